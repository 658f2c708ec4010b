"""Rows of numbers in a text file, below a header of any kind."""

from __future__ import annotations

import io
import re
from collections import Counter
from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np

from ...errors import RecordingError
from ...findings.finding import Finding
from ...text.decoding import decode
from ..trace import Warn, no_samples
from .decimal_rows import parse_decimal_rows
from .dialect import Dialect, is_row
from .integer_rows import parse_integer_rows
from .textfile import blocks, bytes_left, open_text, plain_numbers, read_line

_LONGEST_HEADER, _LONGEST_HEADER_LINE = 5000, 1000
_ROWS_TO_JUDGE_BY = 40
# More unreadable lines than both of these, and the file is not what its first rows made it seem.
_MOST_BAD_LINES, _MOST_BAD_SHARE = 20, 0.01
_MISSING = {b"", b"NA", b"N/A", b"#N/A", b"NULL", b"NONE", b"--"}
_IN_THOUSANDS = re.compile(rb"[+-]?[1-9]\d{0,2}(?:\.\d{3})+")


@dataclass(frozen=True)
class Rows:
    """Where a file's rows begin and how they are spelled. `sample` holds the first few.

    Where only some cells are `used`, the others may hold anything, and any that follow them may be missing.
    """

    path: Path
    position: int
    first_line: int
    width: int
    dialect: Dialect
    sample: Sequence[bytes]
    n_bytes: int
    used: tuple[int, ...] = ()


def split_text(path: Path, *, ragged: bool = False) -> tuple[list[str], Rows]:
    """A file's header lines, and its rows. Of `ragged` ones, only the first three cells count."""
    with open_text(path) as stream:
        lines: list[str] = []
        rows: dict[int, bytes] = {}
        positions = []
        while len(rows) < _ROWS_TO_JUDGE_BY and len(lines) < _LONGEST_HEADER:
            positions.append(stream.tell())
            if not (line := read_line(stream)):
                break
            if is_row(line.encode()):
                rows[len(lines)] = line.encode()
            lines.append(line.strip("\r\n")[:_LONGEST_HEADER_LINE])
        if not rows:
            raise no_samples(path)
        dialect = Dialect.of(list(rows.values()))
        widths = {index: len(dialect.cells(row)[: 3 if ragged else None]) for index, row in rows.items()}
        width = Counter(widths.values()).most_common(1)[0][0]
        first = _first_row(lines, widths, width)
        while first and dialect.is_damaged_row(lines[first - 1].encode(), lines[max(first - 2, 0)].encode(), width):
            first -= 1
        stream.seek(positions[first])
        sample = [row for index, row in rows.items() if index >= first]
        found = Rows(path, positions[first], first + 1, width, dialect, sample, bytes_left(stream), (0, 1, 2) * ragged)
    _refuse_thousands(found)
    return lines[:first], found


def count_rows(rows: Rows, declared: int = 0) -> int:
    """The header's count where the file's size bears it out, and else the count of lines."""
    by_size = rows.n_bytes * len(rows.sample) / sum(map(len, rows.sample))
    if 0.8 * by_size < declared < 1.2 * by_size:
        return declared
    with open_text(rows.path) as stream:
        stream.seek(rows.position)
        return sum(text.count(b"\n") + (not text.endswith(b"\n")) for text in blocks(stream))


def read_rows(rows: Rows, warn: Warn, declared: int = 0) -> Generator[np.ndarray, None, None]:
    """Blocks of rows. A line that cannot be read is a row of NaN, or is left out if no good row follows it."""
    with open_text(rows.path) as stream:
        stream.seek(rows.position)
        yield from _Reader(rows, declared).read(stream, warn)


def _first_row(lines: list[str], widths: dict[int, int], width: int) -> int:
    """Lines of numbers are part of the header if they are of another width, or if more text follows at once."""
    fitting = [index for index, own in widths.items() if own == width]
    for index in fitting:
        following = next((each for each in range(index + 1, len(lines)) if lines[each].strip()), index)
        marked = index > 0 and lines[index - 1].startswith("####")
        if following in widths or marked:
            return index
    return fitting[0]


def _refuse_thousands(rows: Rows) -> None:
    """16,644 beside 987 may be a thousand times what it seems."""
    has_marks = re.search(rb"[.,]", b"".join(rows.sample))
    for column in zip(*map(rows.dialect.cells, rows.sample)) if has_marks else ():
        marked = [cell for cell in column if b"." in cell]
        if len(marked) >= 8 and all(map(_IN_THOUSANDS.fullmatch, marked)) and len(set(column) - set(marked)) >= 3:
            raise RecordingError(
                f"{rows.path.name}: numbers such as {marked[0].decode()} seem to have a thousands separator, which "
                "cannot be told from a decimal one. Save the file again without it."
            )


class _Reader:
    def __init__(self, rows: Rows, declared: int) -> None:
        self._rows, self._declared = rows, declared
        self._line, self._n_rows = rows.first_line, 0
        self._n_bad, self._first_bad = 0, ""
        self._n_waiting = self._n_bad_waiting = 0

    def read(self, stream: IO[bytes], warn: Warn) -> Iterator[np.ndarray]:
        for text in blocks(stream):
            unended = b""
            if not text.endswith(b"\n"):
                whole, end, unended = text.rpartition(b"\n")
                text = whole + end
            yield from self._parse(text)
            # Where rows are missing, the file was cut, and perhaps within a number.
            if (unended := unended.strip(b"\x1a\0")) and self._n_rows + self._n_waiting + 1 >= self._declared:
                yield from self._parse(unended + b"\n")
        name = self._rows.path.name
        if n_gaps := self._n_bad - self._n_bad_waiting:
            others = f", like {n_gaps - 1} more," if n_gaps > 1 else ""
            warn(Finding("bad-lines", name, first=self._first_bad, others=others))
        elif self._n_bad and self._n_rows != self._declared:
            warn(Finding("ends-early", name, first=self._first_bad))

    def _parse(self, text: bytes) -> Iterator[np.ndarray]:
        if not text:
            return
        plain = self._rows.dialect.plain(text)
        spaced = self._rows.dialect.blank_separated(plain)
        block = (parse_decimal_rows if b"." in spaced else parse_integer_rows)(spaced, self._rows.width)
        n_lines = self._count_lines(text) if block is None else len(block)
        if block is None:
            block = self._parse_clean(plain, spaced)
        if block is None:
            block = self._parse_lines(text)
        elif len(block) and self._n_waiting:
            block = np.concatenate([self._gap(), block])
        self._line += n_lines
        self._n_rows += len(block)
        yield block

    @staticmethod
    def _count_lines(text: bytes) -> int:
        return np.count_nonzero(np.frombuffer(text, np.uint8) == ord("\n"))

    def _parse_clean(self, plain: bytes, text: bytes) -> np.ndarray | None:
        """`text` is `plain` with blanks for its separators."""
        width = self._rows.width
        if text.isspace():
            return None
        used: Any = self._rows.used or None
        separator = self._rows.dialect.separator.decode()
        try:
            # With cells that may hold anything, only the separator tells them apart.
            lines, delimiter = (plain, separator or None) if used else (text, None)
            block = np.loadtxt(io.BytesIO(lines), float, None, delimiter, usecols=used, ndmin=2, encoding="latin-1")
        except (ValueError, IndexError):
            return None
        if self._rows.dialect.separator.strip() and len(block) != self._count_lines(text):
            return None  # A row of empty cells is a gap.
        if not used:
            return block if block.shape[1] == width else None
        spread = np.zeros((len(block), width))
        spread[:, used] = block
        return spread

    def _parse_lines(self, text: bytes) -> np.ndarray:
        found: list[Sequence[float]] = []
        lines = text.split(b"\n")[:-1]
        for number, line in enumerate(lines, self._line):
            bare = line.strip(b" \t\r\x1a\0")
            if not bare or bare.startswith((b"#", b"%", b"//")):
                continue
            row = self._parse_line(line.rstrip(b"\r"))
            if row:
                found += [*self._gap().tolist(), row] if self._n_waiting else [row]
                continue
            self._n_waiting += 1
            if row is None:
                self._note_bad(number, bare, self._n_rows + len(lines))
        return np.array(found).reshape(-1, self._rows.width)

    def _parse_line(self, line: bytes) -> list[float] | None:
        """The line's numbers, none where all its cells are empty, or None where it cannot be read."""
        dialect, width = self._rows.dialect, self._rows.width
        used = self._rows.used or range(width)
        plain = plain_numbers(dialect.plain(line))
        cells = dialect.blank_separated(plain).split()
        if not cells:
            return []
        if len(cells) != width and dialect.separator and plain.count(dialect.separator) >= max(used):
            cells = [cell.strip() for cell in plain.split(dialect.separator)]
        if any(cells[width:]) and not self._rows.used:
            return None
        row = [0.0] * width
        try:
            for index in used:
                row[index] = np.nan if cells[index].upper() in _MISSING else float(cells[index])
        except (ValueError, IndexError):
            return None
        return row

    def _gap(self) -> np.ndarray:
        gap = np.full((self._n_waiting, self._rows.width), np.nan)
        self._n_waiting = self._n_bad_waiting = 0
        return gap

    def _note_bad(self, number: int, line: bytes, n_lines: int) -> None:
        self._n_bad += 1
        self._n_bad_waiting += 1
        found = f"line {number}: expected {self._rows.width} numbers but found {decode(line)[:60]!r}"
        self._first_bad = self._first_bad or found
        if self._n_bad > max(_MOST_BAD_LINES, _MOST_BAD_SHARE * n_lines):
            raise RecordingError(
                f"{self._rows.path.name}, {self._first_bad}, and many more lines cannot be read. Mend them, or "
                "export the recording again."
            )
