"""How a text file spells its rows of numbers: separators, decimal commas, quotes and time stamps."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from .textfile import plain_numbers

_DATE = rb"(?:\d{1,4}[-/.](?:\d\d?|[A-Za-z]{3})[-/.]\d{1,4}|\d\d? [A-Za-z]{3,9} \d{4}|[A-Za-z]{3,9} \d\d?,? \d{4})"
_CLOCK = rb"\d\d?:\d\d:\d\d"
STAMP = re.compile(rb"(?:%s[T_ \t;,\"]+)?%s(?:[.,]\d+)?(?: ?[AP]M)?(?:Z|[+-]\d\d:\d\d)?" % (_DATE, _CLOCK))
_AROUND_THE_CLOCK = re.compile(rb"%s[T_ \t;,\"]+(?=%s)|Z|[+-]\d\d:\d\d| ?[AP]M" % (_DATE, _CLOCK))

_BETWEEN_CELLS = re.compile(rb"[\s;,|\"]+")
_NUMBER = re.compile(rb"[+-]?(?:(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?|nan|inf)", re.IGNORECASE)
_ONE_COMMA_NUMBER = re.compile(rb"[+-]?\d*,?\d+(?:[eE][+-]?\d+)?|nan|[\d:/.T-]+:\d\d(?:,\d+)?", re.IGNORECASE)
# The usual row, which needs none of the care that the others do.
_PLAIN_ROW = re.compile(rb" *-?\d+(?:\.\d+)?(?: +-?\d+(?:\.\d+)?)* *\r?\n?")
_TEXT_CELL = re.compile(rb'"?[A-Za-z][\w.-]*"?[;,\t]')
_QUOTED = re.compile(rb'"[^"]*"')


def is_row(line: bytes) -> bool:
    """Whether a line holds only numbers and time stamps, or has three of them first or after one cell of text."""
    if _PLAIN_ROW.fullmatch(line):
        return True
    plain = plain_numbers(STAMP.sub(b"0", line) if b":" in line else line)
    cells = [cell for cell in _BETWEEN_CELLS.split(plain) if cell]
    if len(cells) > 3 and _TEXT_CELL.match(plain) and all(map(_NUMBER.fullmatch, cells[1:4])):
        return True
    return bool(cells) and all(map(_NUMBER.fullmatch, cells[:3]))


@dataclass(frozen=True)
class Dialect:
    """`separator` is empty where only blanks part the cells. A comma that is no separator is a decimal one."""

    separator: bytes = b""
    has_stamps: bool = False

    @classmethod
    def of(cls, rows: Sequence[bytes]) -> Dialect:
        text = _QUOTED.sub(b"0", plain_numbers(b"\n".join(rows)))
        separator = next((each for each in (b";", b"|") if text.count(each) > len(rows) / 2), b"")
        if not separator and b"," in text and not all(map(_ONE_COMMA_NUMBER.fullmatch, text.split())):
            n_odd = sum(b"," in word and not _ONE_COMMA_NUMBER.fullmatch(word) for word in text.split())
            separator = b"," if n_odd > len(rows) / 10 else b""
        if not separator and b"\t" in text:
            separator = b"\t"
        return cls(separator, any(b":" in row and STAMP.search(row) for row in rows))

    def plain(self, text: bytes) -> bytes:
        """With decimal points and no quotes. A time stamp becomes one number, HHMMSS.SSS."""
        if self.has_stamps:
            text = _AROUND_THE_CLOCK.sub(lambda found: b'"' * (found[0].count(b'"') % 2), text).replace(b":", b"")
        if self.separator != b",":
            text = text.replace(b",", b".") if b"," in text else text
            return text.replace(b'"', b"") if b'"' in text else text
        if b'"' in text:
            parts = text.split(b'"')
            parts[1::2] = [part.replace(b",", b".") for part in parts[1::2]]
            text = b"".join(parts)
        return text

    def blank_separated(self, plain: bytes) -> bytes:
        return plain.replace(self.separator, b" ") if self.separator.strip() else plain

    def cells(self, line: bytes) -> list[bytes]:
        """A line's cells, up to the last that is not empty."""
        if not self.separator and _PLAIN_ROW.fullmatch(line):
            return line.split()
        plain = plain_numbers(self.plain(line))
        if not self.separator.strip():
            return plain.split()
        plain = plain.rstrip(self.separator + b" \t\r\n")
        return [cell.strip() for cell in plain.split(self.separator)] if plain else []

    def is_damaged_row(self, line: bytes, above: bytes, width: int) -> bool:
        """Whether a line is a row but for one cell, or has numbers in it and stands where the first row should."""
        cells, labels = self.cells(line), self.cells(above)
        if re.search(rb"^\s*[#%]|[:=]", self.plain(line)):
            return False
        n_numbers = sum(1 for cell in cells if _NUMBER.fullmatch(cell))
        if len(cells) == width > 2 and n_numbers >= width - 1:
            return True
        below_labels = (
            len(labels) == width and not any(map(_NUMBER.fullmatch, labels)) and not re.search(rb"[:=]", above)
        )
        mostly_digits = len(re.findall(rb"\d", line)) > len(re.findall(rb"[A-Za-z]", line))
        return mostly_digits and (below_labels or above.startswith(b"####"))
