"""SAC, binary in either byte order or as text: one component a file."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...errors import RecordingError
from ..archives import open_file
from ..ascii.header_values import day_of_year, place_at, plausible_start
from ..ascii.textfile import bytes_left, open_text, read_line, read_values
from ..labels import UNKNOWN, role_at, split_code, split_file_name
from ..recording import PIECE
from ..settings import ReadSettings
from ..trace import Head, Piece, Trace, Warn, check_count

NAME = "SAC"
_HEADER_BYTES, _N_FLOATS, _N_INTEGERS = 632, 70, 40
_UNSET = -12345
_FLOATS = {"DELTA": 0, "SCALE": 3, "B": 5, "STLA": 31, "STLO": 32, "STEL": 33, "CMPAZ": 57, "CMPINC": 58}
_VERSION, _NPTS, _IFTYPE, _IDEP, _LEVEN = 6, 9, 15, 16, 35
_POSSIBLE = {_VERSION: (6, 7), _LEVEN: (0, 1, -1, _UNSET), _IFTYPE: (1, 2, 3, 4, 51, _UNSET)}
_TEXTS = {"KSTNM": 0, "KHOLE": 24, "KCMPNM": 160, "KNETWK": 168}
_UNITS = {6: "nm", 7: "nm/s", 8: "nm/s²", 50: "V"}
_NUMBER = re.compile(r"[+-]?[\d.]+(?:[eE][+-]?\d+)?|nan", re.IGNORECASE)


class _Data(NamedTuple):
    """`dtype` is empty for text."""

    position: int
    declared: int
    dtype: str


def recognises(head: Head) -> bool:
    return bool(
        _byte_order(head.raw) or _text_numbers([line for line in head.text[:4000].splitlines() if line.strip()])
    )


def describe(path: Path, settings: ReadSettings) -> list[Trace]:
    floats, integers, text, data, room = _header(path)
    if integers[_IFTYPE] in (2, 3, 51) or integers[_LEVEN] == 0:
        raise RecordingError(f"{path.name} holds a spectrum or unevenly spaced samples. Export an even time series.")
    values = {name: floats[at] for name, at in _FLOATS.items() if floats[at] != _UNSET and math.isfinite(floats[at])}
    names = {name: text[at : at + 8].partition("\0")[0].replace(str(_UNSET), "").strip() for name, at in _TEXTS.items()}
    if values.get("DELTA", 0) <= 0:
        raise RecordingError(f"{path.name} gives no sample interval. Set DELTA in its header.")
    stem, in_name = split_file_name(path)
    label, band, role, azimuth = _direction(names["KCMPNM"], in_name, values.get("CMPAZ"), values.get("CMPINC"))
    year, day, hour, minute, second, milli = integers[:6]
    reference = day_of_year(year + 1900 * (0 <= year < 100), day, hour, minute, second + max(milli, 0) / 1000)
    trace = Trace(
        path,
        NAME,
        label,
        role,
        _rate(values["DELTA"]),
        min(data.declared, room),
        None if reference is None else plausible_start(reference + values.get("B", 0)),
        names["KSTNM"] or stem,
        sensor=".".join(filter(None, (names["KNETWK"], names["KHOLE"]))),
        band=band,
        azimuth=azimuth,
        units=_UNITS.get(integers[_IDEP], ""),
        stated_gain=values.get("SCALE") or 1.0,
        place=place_at(values.get("STLA"), values.get("STLO"), values.get("STEL")),
        keys={**names, **{name: f"{value:.7g}" for name, value in values.items()}},
        detail=data,
    )
    return [trace]


def samples(traces: Sequence[Trace], warn: Warn) -> Iterator[Piece]:
    path, data, offset = traces[0].path, traces[0].detail, 0
    for values in _values(path, data):
        yield Piece(0, offset, values)
        offset += len(values)
    check_count(path, "NPTS", data.declared, offset, warn)


def _values(path: Path, data: _Data) -> Iterator[np.ndarray]:
    with open_file(path) if data.dtype else open_text(path) as stream:
        stream.seek(data.position)
        if not data.dtype:
            yield from read_values(stream, path)
            return
        left = data.declared  # Version 7 has a footer beyond them.
        while count := len(raw := stream.read(4 * min(left, PIECE))) // 4:
            yield np.frombuffer(raw, data.dtype, count)
            left -= count


def _byte_order(raw: bytes) -> str:
    for order in "<>" if len(raw) >= _HEADER_BYTES else "":
        integers = np.frombuffer(raw, f"{order}i4", _N_INTEGERS, 4 * _N_FLOATS)
        if integers[_NPTS] >= 0 and all(integers[at] in values for at, values in _POSSIBLE.items()):
            return order
    return ""


def _text_numbers(lines: list[str]) -> tuple[list[float], list[int]] | None:
    """The 14 lines of five floats and 8 of five integers that begin a text file."""
    rows = [_NUMBER.findall(line.replace(",", ".")) for line in lines[:22]]
    if len(lines) < 30 or any(len(row) != 5 for row in rows):
        return None
    words = [word for row in rows for word in row]
    try:
        floats, integers = list(map(float, words[:_N_FLOATS])), list(map(int, words[_N_FLOATS:]))
    except ValueError:
        return None
    return (floats, integers) if integers[_VERSION] in (6, 7) and _UNSET in integers else None


def _header(path: Path) -> tuple[list[float], list[int], str, _Data, int]:
    """The header's three parts, where the samples are, and how many the file has room for."""
    with open_file(path) as binary:
        raw = binary.read(_HEADER_BYTES)
        if order := _byte_order(raw):
            # The shortest decimals that give each single-precision number.
            floats = [float(str(each)) for each in np.frombuffer(raw, f"{order}f4", _N_FLOATS)]
            integers = np.frombuffer(raw, f"{order}i4", _N_INTEGERS, 4 * _N_FLOATS).tolist()
            data = _Data(_HEADER_BYTES, integers[_NPTS], f"{order}f4")
            return floats, integers, raw[440:].decode("latin-1"), data, bytes_left(binary) // 4
    with open_text(path) as stream:
        lines: list[str] = []
        while len(lines) < 30 and (line := read_line(stream)):
            lines += [line.rstrip("\r\n")] if line.strip() or len(lines) >= 22 else []
        if not (numbers := _text_numbers(lines)):
            raise RecordingError(f"{path.name}: its SAC header is cut short. Export the recording again.")
        text = "".join(line.ljust(24)[:24] for line in lines[22:])
        return *numbers, text, _Data(stream.tell(), numbers[1][_NPTS], ""), bytes_left(stream) // 2


def _rate(delta: float) -> float:
    """DELTA has seven digits, so 1/DELTA is taken as the round rate that it stands for."""
    rounded = float(f"{1 / delta:.5g}")
    return rounded if math.isclose(rounded * delta, 1, rel_tol=5e-7) else 1 / delta


def _direction(
    label: str, in_name: str, azimuth: float | None, incidence: float | None
) -> tuple[str, str, str, float | None]:
    """The label, band, role and azimuth: from the header's label, or else its angles, or else the file's name."""
    band, role = split_code(label)
    by_angle = UNKNOWN
    if incidence in (0, 180) and (role in "?3" or not label):
        by_angle = "Z"
    elif incidence == 90 and azimuth is not None and role == UNKNOWN:
        by_angle = role_at(azimuth)
    # Some writers leave both angles at 0 on every component, so a name counts for more.
    if role == UNKNOWN and in_name:
        label, (band, role) = in_name, split_code(in_name)
    elif by_angle != UNKNOWN:
        role, label = by_angle, label or ("Z" if by_angle == "Z" else f"{azimuth:g}")
    unset = role in "Z?" or incidence == 0 or (role == "E" and azimuth == 0)
    return label or UNKNOWN, band, role, None if unset else azimuth
