"""SEG-2 (Pullan 1990, Geophysics 55): a block of keys, then for each trace a block of keys and its samples."""

from __future__ import annotations

import struct
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np

from ...errors import RecordingError
from ...findings.finding import Finding
from ...text.decoding import decode
from ..archives import open_file
from ..ascii.header_values import number, place_at, plausible_start, start_time, value_of
from ..ascii.textfile import bytes_left
from ..labels import UNKNOWN, role_of
from ..recording import PIECE
from ..settings import ReadSettings
from ..trace import SELF_TESTS, SIDE_FILES, Head, NotARecordingError, Piece, Place, Trace, Warn, check_count

NAME = "SEG-2"
_ORDERS = {b"\x55\x3a": "<", b"\x3a\x55": ">"}
_TRACE_MARK, _FIXED_BYTES = 0x4422, 32
_PACKED = 3
# By format code: the type of its words, and the bytes of four samples. SEG-D's packed form has five words for four.
_FORMS = {1: ("i2", 8), 2: ("i4", 16), _PACKED: ("i2", 10), 4: ("f4", 16), 5: ("f8", 32)}
_DIRECTION = r"((REGISTRATION|RECEIVER|SENSOR|TRACE)_)?(DIRECTION|COMPONENT|ORIENTATION)$"
_MOST_CHANNELS_OF_A_STATION = 8


class _Block(NamedTuple):
    """A trace's detail. Of its `declared` samples, the file has those `found`."""

    keys: dict[str, str]
    position: int
    declared: int
    found: int
    form: int
    order: str


def recognises(head: Head) -> bool:
    order = _ORDERS.get(head.raw[:2])
    return bool(order and len(head.raw) >= _FIXED_BYTES and head.raw[8] in (1, 2) and b"\0" in head.raw[2:4])


def describe(path: Path, settings: ReadSettings) -> list[Trace]:
    blocks, warnings = _blocks(path)
    if all(each.keys.get("TRACE_TYPE", "").upper().startswith(("TEST", "CALIB")) for each in blocks):
        raise NotARecordingError(f"{path.name} is the instrument's self-test. Give its recordings.", SELF_TESTS)
    directions = [value_of(each.keys, _DIRECTION) for each in blocks]
    roles = [role_of(each) for each in directions]
    if set(roles) == {UNKNOWN} and len(blocks) > _MOST_CHANNELS_OF_A_STATION and not settings.channels:
        raise NotARecordingError(
            f"{path.name} is a spread of {len(blocks)} geophones. If three are one sensor's, set channels "
            "(--channels) to the numbers of its vertical, north and east.",
            SIDE_FILES,
        )
    start, place = _start(blocks[0].keys, path, warnings), _place(blocks[0].keys)
    traces = []
    for index, (block, direction, role) in enumerate(zip(blocks, directions, roles), 1):
        keys, step = block.keys, number(block.keys.get("SAMPLE_INTERVAL", ""))
        if not step:
            raise RecordingError(f"{path.name} gives no SAMPLE_INTERVAL for trace {index}. Export it again.")
        factor = number(keys.get("DESCALING_FACTOR", ""))
        trace = Trace(
            path,
            NAME,
            direction if role != UNKNOWN and roles.count(role) == 1 else str(index),
            role,
            float(f"{1 / step:.12g}"),
            block.found,
            plausible_start(start and start + (number(keys.get("DELAY", "")) or 0)),
            value_of(keys, "STATION_NAME") or value_of(keys, "STATION_CODE"),
            alias=str(index),
            units="counts" if block.form <= _PACKED else "",
            calibration=factor or 1.0,
            calibrated_units=keys.get("SCALE_UNIT", "mV"),
            place=place,
            keys=keys,
            warnings=tuple(warnings),
            detail=block,
        )
        traces.append(trace)
    return traces


def samples(traces: Sequence[Trace], warn: Warn) -> Iterator[Piece]:
    with open_file(traces[0].path) as stream:
        for index, trace in enumerate(traces):
            block, (kind, size) = trace.detail, _FORMS[trace.detail.form]
            stream.seek(block.position)
            for offset in range(0, block.found, PIECE):
                raw = stream.read(min(PIECE, block.found - offset) * size // 4)
                words = np.frombuffer(raw, block.order + kind, len(raw) // int(kind[1]))
                yield Piece(index, offset, _unpacked(words) if block.form == _PACKED else words)
            check_count(trace.path, "its count of samples", block.declared, block.found, warn)


def _unpacked(words: np.ndarray) -> np.ndarray:
    """A word of four exponents, the first lowest, and then four mantissas in one's complement."""
    groups = words[: len(words) // 5 * 5].reshape(-1, 5).astype(np.int64)
    exponents, mantissas = groups[:, :1] >> [0, 4, 8, 12] & 15, groups[:, 1:]
    return ((mantissas + (mantissas < 0)) << exponents).ravel()


def _blocks(path: Path) -> tuple[list[_Block], list[str]]:
    """The traces that can be read, each with the file's keys under its own."""
    with open_file(path) as stream:
        size, fixed = bytes_left(stream), stream.read(_FIXED_BYTES)
        order = _ORDERS[fixed[:2]]
        room, count = struct.unpack_from(f"{order}HH", fixed, 4)
        raw, end = stream.read(room), fixed[9 : 9 + fixed[8]]
        pointers = np.frombuffer(raw, f"{order}u4", min(count, len(raw) // 4)).tolist()
        common = _keys(stream.read(min(max(min(pointers, default=0) - stream.tell(), 0), 1 << 16)), order, end)
        found = [_block(stream, pointer, size, order, end) for pointer in dict.fromkeys(pointers)]
    blocks = [each._replace(keys={**common, **each.keys}) for each in found if each]
    if not blocks:
        raise RecordingError(f"{path.name} is damaged: none of its SEG-2 traces can be read. Copy it again.")
    lost = count - len(blocks)
    return blocks, [Finding("lost-traces", path.name, count=lost, total=count)] if lost else []


def _block(stream: IO[bytes], pointer: int, size: int, order: str, end: bytes) -> _Block | None:
    stream.seek(pointer)
    mark, length, _, declared, form = struct.unpack_from(f"{order}HHIIB", stream.read(_FIXED_BYTES).ljust(16, b"\0"))
    if mark != _TRACE_MARK or form not in _FORMS or not _FIXED_BYTES <= length < size - pointer:
        return None
    count = min(declared, (size - pointer - length) * 4 // _FORMS[form][1])
    keys = _keys(stream.read(length - _FIXED_BYTES), order, end)
    return _Block(keys, pointer + length, declared, count // 4 * 4 if form == _PACKED else count, form, order)


def _keys(raw: bytes, order: str, end: bytes) -> dict[str, str]:
    """Each string begins with the distance to the next."""
    keys, at = {}, 0
    while at + 2 < len(raw) and (length := struct.unpack_from(f"{order}H", raw, at)[0]) > 2:
        key, _, value = " ".join(decode(b" " + raw[at + 2 : at + length].partition(end)[0]).split()).partition(" ")
        keys[key.upper()], at = value.strip("\0"), at + length
    return keys


def _start(keys: dict[str, str], path: Path, warnings: list[str]) -> float | None:
    """The standard's date and time are local. Some recorders add them in UTC."""
    zone = "_UTC" if keys.get("ACQUISITION_DATE_UTC") and keys.get("ACQUISITION_TIME_UTC") else ""
    day, clock, micro = (keys.get(f"ACQUISITION_{each}{zone}", "") for each in ("DATE", "TIME", "TIME_MICROSECONDS"))
    start = start_time(day and f"{day} {clock}", path, warnings, day_first=True)
    return start and start + (number(micro) or 0) / 1e6


def _place(keys: dict[str, str]) -> Place:
    lat, lon, *_ = [*map(number, keys.get("GPS_POSITION", "").split()), None, None]
    return place_at(lat, lon)
