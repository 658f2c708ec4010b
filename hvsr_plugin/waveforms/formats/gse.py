"""GSE1 and GSE2: for each channel a WID line, a DAT line, integers as text or in CM6, and a checksum."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np

from ...errors import RecordingError
from ...findings.finding import Finding
from ..ascii.header_values import day_of_year, number, place_at, start_time
from ..ascii.textfile import blocks, open_text, read_line, read_values
from ..labels import UNKNOWN, split_code
from ..settings import ReadSettings
from ..trace import Head, Piece, Trace, Warn, check_count
from .cm6 import decode_cm6

NAME = "GSE"
_SIGN = re.compile(r"^WID[12] +\d", re.MULTILINE)
# CM6 can spell these words, but never a blank.
_MARK = re.compile(rb"\n(?:WID[12] +\d|CHK[12] +-?\d|CHK[12]-\d+\s|STOP\s+(?![^\s]{40})|STOP$)")
_WID2 = re.compile(
    r"WID2 +(?P<start>\d+/ ?\d+/ ?\d+ +\d+: ?\d+: ?[\d.]+) (?P<names>.*) (?P<kind>INTV?|CM\d|AU\w|CSF|FLT) *"
    r"(?P<count>\d{1,12}) +(?P<rate>[\d.]+(?:[eE][+-]?\d+)?)(?P<rest>.*)"
)
_DECIMAL = re.compile(r"[+-]?\d*\.\d*(?:[eE][+-]?\d+)?")
_CHECKSUM_MODULUS = 100_000_000
_GSE1_UNITS = {"1": "nm/s", "2": "nm/s²"}


@dataclass(frozen=True)
class _Data:
    compressed: bool
    n_differences: int
    declared: int
    start: int = 0
    stop: int = 0
    checksum: int | None = None


class _Mark(NamedTuple):
    position: int
    word: bytes


def recognises(head: Head) -> bool:
    return bool(_SIGN.search(head.text))


def describe(path: Path, settings: ReadSettings) -> list[Trace]:
    with open_text(path) as stream:
        marks = _marks(stream)
        traces = [_trace(stream, path, mark, end) for mark, end in zip(marks, marks[1:]) if mark.word == b"WID"]
    return [trace for trace in traces if trace]


def samples(traces: Sequence[Trace], warn: Warn) -> Iterator[Piece]:
    path = traces[0].path
    with open_text(path) as stream:
        for index, trace in enumerate(traces):
            data, offset, checksum = trace.detail, 0, 0
            for values in _integrated(_numbers(stream, trace), data.n_differences):
                if data.compressed:  # Its last line may be filled up.
                    values = values[: max(data.declared - offset, 0)]
                yield Piece(index, offset, values)
                offset += len(values)
                checksum += int(np.nan_to_num(values.sum(dtype=float)))
            check_count(path, f"the count of {trace.label}", data.declared, offset, warn)
            # Writers differ on the sign, and on how the sum wraps.
            if data.checksum is not None and all(
                (checksum + sign * data.checksum) % _CHECKSUM_MODULUS for sign in (1, -1)
            ):
                warn(Finding("bad-checksum", path.name, channel=trace.label))


def _marks(stream: IO[bytes]) -> list[_Mark]:
    """The lines that begin a channel or end its samples, and the file's end."""
    marks, position = [], stream.tell()
    for text in blocks(stream):
        marks += [_Mark(position + found.start(), found[0][1:4]) for found in _MARK.finditer(b"\n" + text)]
        position += len(text)
    # A line of CM6 that spells STOP is followed by the checksum.
    marks = [
        mark
        for mark, after in zip(marks, [*marks[1:], None])
        if mark.word != b"STO" or not after or after.word != b"CHK"
    ]
    return [*marks, _Mark(position, b"")]


def _trace(stream: IO[bytes], path: Path, mark: _Mark, end: _Mark) -> Trace | None:
    stream.seek(mark.position)
    lines: list[str] = []
    while not (line := read_line(stream)).startswith("DAT"):
        if stream.tell() >= end.position or len(lines) > 20:
            return None  # GSE2 announces a channel that has no data in this way.
        lines += [line.rstrip("\r\n")] if line.strip() else []
    start = stream.tell()
    try:
        trace = _gse1(path, lines) if lines[0].startswith("WID1") else _gse2(path, lines)
    except (ValueError, IndexError):
        raise RecordingError(
            f"{path.name}: the header {lines[0][:60]!r} is not laid out as GSE's. Export the recording again."
        ) from None
    stream.seek(end.position)
    checksum = re.match(r"CHK\d *(-?\d{1,18})", read_line(stream))
    data = replace(trace.detail, start=start, stop=end.position, checksum=int(checksum[1]) if checksum else None)
    return replace(trace, n_samples=min(trace.n_samples, end.position - start), detail=data)


def _gse2(path: Path, lines: list[str]) -> Trace:
    """Fields are found by their order, since many writers miss their columns."""
    found = _WID2.match(lines[0])
    if not found:
        raise ValueError(lines[0])
    names = found["names"]
    in_columns = not names[5:6].strip() and not names[9:10].strip() and len(names[:5].split()) <= 1
    station, label, auxiliary = (
        (names[:5].strip(), names[6:9].strip(), names[10:].strip()) if in_columns else [*names.split(), "", "", ""][:3]
    )
    numbers = [number(each) for each in _DECIMAL.findall(re.sub(r"\b[A-DF-Z]\S*|\bE[A-Z]\S*", "", found["rest"]))]
    calibration, period = [*numbers, None, None][:2]
    azimuth, tilt = numbers[-2:] if len(numbers) >= 4 else (None, None)
    band, role = split_code(label)
    if role not in "ZNE" and tilt == 0 and azimuth == -1:
        role = "Z"
    warnings: list[str] = []
    start = start_time(found["start"], path, warnings)
    site = next((line for line in lines if line.startswith("STA2")), "")
    lat, lon = [*map(number, _DECIMAL.findall(site[14:37])), None, None][:2]
    height = next(map(number, _DECIMAL.findall(site[47:])), None)
    return Trace(
        path,
        NAME,
        label or UNKNOWN,
        role,
        float(found["rate"]),
        int(found["count"]),
        start,
        station,
        sensor=auxiliary if auxiliary not in (station, label) else "",
        band=band,
        azimuth=_azimuth(role, azimuth),
        units="counts",
        calibration=_for_velocity(calibration, period),
        calibrated_units="nm/s",
        place=place_at(lat, lon, None if height is None else height * 1000),
        keys={"CALIB": f"{calibration or ''}", "CALPER": f"{period or ''}"},
        warnings=tuple(warnings),
        detail=_data(path, found["kind"], 2 if found["kind"] == "CM6" else 0, int(found["count"])),
    )


def _gse1(path: Path, lines: list[str]) -> Trace:
    first, second = lines[0], lines[1]
    year, day = divmod(int(first[5:13]), 1000)
    hour, minute, whole, milli = (int(first[at : at + size]) for at, size in ((14, 2), (17, 2), (20, 2), (23, 3)))
    label = first[52:54].strip().upper()
    band, role = split_code(label)
    calibration, period, motion = number(second[:9]), number(second[10:17]), second[9:10]
    return Trace(
        path,
        NAME,
        label or UNKNOWN,
        role,
        float(first[55:66]),
        int(first[27:35]),
        day_of_year(year + 1900 * (year < 200), day, hour, minute, whole + milli / 1000),
        first[36:42].strip(),
        band=band,
        azimuth=_azimuth(role, number(second[74:80])),
        units="counts",
        calibration=_for_velocity(calibration, period) if motion == "0" else calibration or 1.0,
        calibrated_units=_GSE1_UNITS.get(motion, "nm/s"),
        place=place_at(number(second[18:27]), number(second[28:37]), number(second[38:47])),
        keys={"CALIB": second[:9].strip(), "CALPER": second[10:17].strip()},
        detail=_data(path, first[74:78].strip(), int(first[79:80].strip() or 0), int(first[27:35])),
    )


def _azimuth(role: str, azimuth: float | None) -> float | None:
    """-1 stands for unknown, and some writers leave 0 on every channel."""
    unset = azimuth is None or azimuth < 0 or role == "Z" or (role == "E" and azimuth == 0)
    return None if unset else azimuth


def _for_velocity(nm_a_count: float | None, period: float | None) -> float:
    return (nm_a_count or 1.0) * 2 * math.pi / (period or 1.0)


def _data(path: Path, kind: str, n_differences: int, declared: int) -> _Data:
    if kind not in ("INT", "INTV", "CM6", "CMP6"):
        raise RecordingError(f"{path.name} holds its samples as {kind}, which is not read. Export it as INT or CM6.")
    return _Data(kind.startswith("CM"), n_differences, declared)


def _numbers(stream: IO[bytes], trace: Trace) -> Iterator[np.ndarray]:
    data = trace.detail
    stream.seek(data.start)
    if not data.compressed:
        yield from read_values(stream, trace.path, data.stop)
        return
    rest = b""
    for text in blocks(stream, data.stop):
        try:
            values, rest = decode_cm6(rest + text)
        except ValueError:
            raise RecordingError(
                f"{trace.path.name}: the compressed samples of {trace.label} are damaged. Copy or export it again."
            ) from None
        yield values


def _integrated(differences: Iterator[np.ndarray], n_times: int) -> Iterator[np.ndarray]:
    carried = [0] * n_times
    for values in differences:
        for level in range(n_times if len(values) else 0):
            values = values.cumsum() + carried[level]
            carried[level] = values[-1]
        yield values
