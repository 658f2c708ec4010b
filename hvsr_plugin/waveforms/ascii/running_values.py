"""What the formats share that have a header of text, and then one channel's values from line to line."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from ..trace import Piece, Trace, Warn, check_count
from .dialect import is_row
from .textfile import bytes_left, open_text, read_line, read_values

_LONGEST_HEADER = 300


class Values(NamedTuple):
    """A trace's detail. The file has `room` for no more values, and `count_key` is the header's word for `declared`."""

    position: int
    room: int
    declared: int = 0
    count_key: str = ""
    scale: float = 1.0

    @property
    def n_samples(self) -> int:
        return min(self.declared or self.room // 4, self.room)


def split_header(path: Path) -> tuple[list[str], Values]:
    lines: list[str] = []
    with open_text(path) as stream:
        position = stream.tell()
        while len(lines) < _LONGEST_HEADER and (line := read_line(stream)) and not is_row(line.encode()):
            lines.append(line.strip())
            position = stream.tell()
        stream.seek(position)
        return lines, Values(position, bytes_left(stream) // 2)


def samples(traces: Sequence[Trace], warn: Warn) -> Iterator[Piece]:
    path, detail, offset = traces[0].path, traces[0].detail, 0
    with open_text(path) as stream:
        stream.seek(detail.position)
        for values in read_values(stream, path):
            yield Piece(0, offset, values * detail.scale)
            offset += len(values)
    check_count(path, detail.count_key, detail.declared, offset, warn)
