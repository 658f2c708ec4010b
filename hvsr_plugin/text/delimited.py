"""The cells of a text table, whatever separates them."""

from __future__ import annotations

import csv
import io
import re

from .xlsx import Rows

BLANKS = " "
_DELIMITERS = ("\t", ";", ",", "|", BLANKS)
_DECLARED = re.compile(r"\"?sep=(.)\"?[^\w\n]*\n", re.IGNORECASE)
_INVISIBLE = re.compile("[\ufeff\u200b\u200e\u200f\0\x1a]")


def cleaned(text: str) -> str:
    return _INVISIBLE.sub("", re.sub(r"\r*\n|\r", "\n", text))


def possible_delimiters(text: str) -> list[str]:
    """The one that Excel's `sep=` line declares, or else all that occur."""
    declared = _DECLARED.match(text)
    return [declared[1]] if declared else [each for each in _DELIMITERS if each in text] or [","]


def split_rows(text: str, delimiter: str) -> Rows:
    """Each row with the line on which it starts. A quote that is never closed raises csv.Error."""
    if delimiter == BLANKS:
        text = re.sub(r"[\t\xa0]", " ", text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows, line = [], 1
    for cells in reader:
        rows.append((line, [cell.strip() for cell in cells]))
        if reader.line_num > line and _is_unclosed(text, line):
            raise csv.Error(f"a quote on line {line} is never closed")
        line = reader.line_num + 1
    return rows[1:] if _DECLARED.match(text) else rows


def _is_unclosed(text: str, line: int) -> bool:
    """Whether the row that starts on this line takes in all the rest, for want of a quote."""
    return text.split("\n", line - 1)[-1].count('"') == 1
