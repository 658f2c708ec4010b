"""Universal File Format, data sets 58 and 58b: one function each, of which time histories are read."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import IO, Any, NamedTuple

import numpy as np

from ...errors import RecordingError
from ..ascii.header_values import number, start_time
from ..ascii.textfile import blocks, bytes_left, open_text, read_line, read_values
from ..labels import UNKNOWN, role_of, split_file_name
from ..recording import PIECE
from ..settings import ReadSettings
from ..trace import Head, Piece, Trace, Warn, check_count

NAME = "UFF"
_SIGN = re.compile(r"\A\s*-1 *[\r\n]+ +\d+b?(\s+\d+){0,8}? *[\r\n]")
_DELIMITER = re.compile(rb"\n {0,5}-1 *\r?(?=\n|\Z)")
_DIRECTIONS = {1: "X", 2: "Y", 3: "Z"}
_TIME_RESPONSE, _GENERAL, _TIME_AXIS = 1, 0, 17
_REAL_SIZES = {2: 4, 4: 8}


class _Data(NamedTuple):
    """`dtype` is empty for text."""

    start: int
    stop: int
    declared: int
    dtype: str


def recognises(head: Head) -> bool:
    return bool(_SIGN.match(head.text))


def describe(path: Path, settings: ReadSettings) -> list[Trace]:
    traces = []
    with open_text(path) as stream:
        while _pass_delimiter(stream) is not None:
            kind = read_line(stream).lower().split()
            records = [read_line(stream).rstrip("\r\n") for _ in range(11 if kind[:1] in (["58"], ["58b"]) else 0)]
            start, dtype = stream.tell(), ""
            try:
                if kind[:1] == ["58b"]:
                    dtype = {"1": "<f", "2": ">f"}[kind[1]] if kind[2] == "2" else "?"
                    stream.seek(start + min(max(int(kind[4]), 0), bytes_left(stream)))
                binary_stop, stop = stream.tell(), _pass_delimiter(stream)
                stop = binary_stop if dtype else stream.tell() if stop is None else stop
                traces += _time_history(path, records, _Data(start, stop, 0, dtype)) if records else []
            except (ValueError, IndexError, KeyError):
                raise RecordingError(
                    f"{path.name}: the header of a data set 58 is not laid out as UFF's. Export it again."
                ) from None
    if not traces:
        raise RecordingError(
            f"{path.name} holds no evenly spaced time history, but spectra or other data sets. Export the "
            "time histories themselves, as data set 58."
        )
    return _told_apart(traces)


def samples(traces: Sequence[Trace], warn: Warn) -> Iterator[Piece]:
    path = traces[0].path
    with open_text(path) as stream:
        for index, trace in enumerate(traces):
            data, offset = trace.detail, 0
            stream.seek(data.start)
            for values in _binary(stream, data) if data.dtype else read_values(stream, path, data.stop):
                yield Piece(index, offset, values[: max(data.declared - offset, 0)])  # The last line may be filled up.
                offset += len(values)
            check_count(path, f"the count of {trace.label}", data.declared, min(offset, data.declared), warn)


def _binary(stream: IO[bytes], data: _Data) -> Iterator[np.ndarray]:
    size = np.dtype(data.dtype).itemsize
    while count := len(raw := stream.read(min(data.stop - stream.tell(), size * PIECE))) // size:
        yield np.frombuffer(raw, data.dtype, count)


def _pass_delimiter(stream: IO[bytes]) -> int | None:
    """Move past the next line that holds only -1, and return where it begins."""
    position = stream.tell()
    for text in blocks(stream):
        if found := _DELIMITER.search(b"\n" + text):
            stream.seek(position + found.end())
            return position + found.start()
        position += len(text)
    return None


def _time_history(path: Path, records: list[str], data: _Data) -> list[Trace]:
    function, axis = int(records[5][:5]), int(records[7].split()[0])
    form = re.sub(r"(?<=\d)-", " -", records[6]).replace(",", ".").split()
    size, declared, even = _REAL_SIZES.get(int(form[0])), int(form[1]), int(form[2]) == 1
    step = number(form[4])
    if not (size and even and step and (function == _TIME_RESPONSE or (function, axis) == (_GENERAL, _TIME_AXIS))):
        return []
    if data.dtype == "?":
        raise RecordingError(f"{path.name} holds DEC or IBM floating point, which is not read. Export it as text.")
    entity, node, direction = records[5][31:41].strip(), records[5][41:51].strip(), number(records[5][51:55])
    title = records[0].strip()
    role = next((each for each in (role_of(entity), role_of(title)) if each in "ZNE"), "")
    role = role or _DIRECTIONS.get(abs(int(direction or 0))) or role_of(title)
    step = step * (1e-3 if records[7][47:].strip().lower() == "ms" else 1)
    rounded = float(f"{1 / step:.4g}")  # The step has six digits.
    trace = Trace(
        path,
        NAME,
        title if role == UNKNOWN else role,
        role,
        rounded if abs(rounded * step - 1) < 5e-6 else 1 / step,
        min(declared, (data.stop - data.start) // (size if data.dtype else 2)),
        start_time(records[2], path, []),
        sensor="" if node in ("", "0") else f"node {node}",
        units=records[8][47:].strip().replace("NONE", ""),
        keys={f"ID LINE {index}": line.strip() for index, line in enumerate(records[:5], 1)},
        detail=data._replace(declared=declared, dtype=data.dtype and f"{data.dtype}{size}"),
    )
    return [trace]


def _told_apart(traces: list[Trace]) -> list[Trace]:
    """Sets with no direction are labelled by their place in the file, and a repeated one is another recording.

    A set's date is often that of its writing, so all take the first one's.
    """
    path, start = traces[0].path, traces[0].start
    if len(traces) == 1:
        station, in_name = split_file_name(path)
        named: dict[str, Any] = (
            {"label": in_name, "role": role_of(in_name)} if in_name and traces[0].role == UNKNOWN else {}
        )
        return [replace(traces[0], station=station, **named)]
    one_sensor = len(traces) == len({trace.role for trace in traces}) == 3
    found, seen = [], Counter[tuple[str, str]]()
    for index, trace in enumerate(traces, 1):
        label = str(index) if trace.role == UNKNOWN else trace.label
        sensor = "" if one_sensor or trace.role == UNKNOWN else trace.sensor
        seen[sensor, label] += 1
        sensor += f" run {seen[sensor, label]}" if seen[sensor, label] > 1 else ""
        found.append(replace(trace, label=label, sensor=sensor.strip(), start=start, station=path.stem))
    return found
