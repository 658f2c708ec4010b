"""The signal tools' results as CSV, written and read back.

The first column is the axis, and each later one a curve, headed `quantity part [member] (unit)`. From the column
`source` on, only the first row is filled: it holds the single values and the warnings.
"""

from __future__ import annotations

import csv
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count, zip_longest
from pathlib import Path

import numpy as np

from ..errors import HvsrError
from ..files import PathLike
from ..text import table as text
from ..text.decoding import decode, read_bytes
from ..text.delimited import cleaned, possible_delimiters, split_rows
from ..text.spreadsheet import save_csv
from .table import Series, Table

_SOURCE = "source"
_AXES = ("time", "frequency", "period", "lag")
_AXIS = re.compile(rf"({'|'.join(_AXES)}) ?\(\w+\)", re.IGNORECASE)
_HEADER_WITHIN = 60
_HEADING = re.compile(r"(\w+)(?: ([ZNEH12?]{1,2}))?(?: ?\[(.*)\])?(?: ?\((.*)\))?")


def write_signal_table(table: Table, path: PathLike) -> None:
    """Write a signal tool's numbers as CSV."""
    series = (table.axis, *table.curves)
    names = [*(each.heading for each in series), _SOURCE, *(each.heading for each in table.facts), "warnings"]
    once = [[table.title], *([each.values] for each in table.facts), [" ".join(table.notes)]]
    save_csv(Path(path), names, zip_longest(*(each.values.tolist() for each in series), *once))


def read_signal_table(path: PathLike) -> Table:
    """The curves that `write_signal_table` wrote, also after a spreadsheet has saved them again."""
    cells = _cells(Path(path))
    names = [name.lower() for name in cells.columns]
    columns = cells.columns[: names.index(_SOURCE)] if _SOURCE in names else cells.columns
    # A spreadsheet can add columns with no name, for the rows' numbers or for nothing.
    columns = tuple(name for name in columns if not re.fullmatch(r"(column \d+)?", name))
    headings = [found for name in columns if (found := _HEADING.fullmatch(_in_usual_case(name)))]
    if len(headings) < max(len(columns), 2) or headings[0][1] not in _AXES or not len(cells):
        raise HvsrError(
            f"{cells.name} is not the saved result of a signal tool, whose first column is {' or '.join(_AXES)}, "
            "with curves after it. Give a CSV file that one of them wrote."
        )
    axis, *curves = (
        Series(found[1], _numbers(cells, name), found[4] or "", found[2] or "", found[3] or "")
        for name, found in zip(columns, headings)
    )
    if np.isnan(axis.values).any():
        raise HvsrError(f"{cells.where(int(np.isnan(axis.values).argmax()))} has no {axis.quantity}. Mend that row.")
    said = cells.texts(cells.columns[names.index("warnings")]) if "warnings" in names else []
    notes = tuple(f"{cells.name}: {note}" for note in said if note)
    return Table(Path(path).stem, axis, tuple(curves), notes=notes)


def read_signal_tables(paths: Sequence[Path]) -> list[Table]:
    """Files of one name are titled with as many of their folders as tell them apart."""
    names = [(*path.absolute().parent.parts, path.stem) for path in paths]
    tables = []
    for path, own in zip(paths, names):
        others = [each for each in names if each != own]
        depth = next(n for n in count(1) if all(each[-n:] != own[-n:] for each in others))
        tables.append(replace(read_signal_table(path), title="/".join(own[-depth:])))
    return tables


def _cells(path: Path) -> text.Table:
    """The header is known by its axis, since the rows below it can be too empty to tell it by."""
    raw = read_bytes(path)
    content = "" if raw.startswith(b"PK") else cleaned(decode(raw))
    for delimiter in possible_delimiters(content) if content else []:
        with suppress(csv.Error):
            rows = [(line, cells) for line, cells in split_rows(content, delimiter) if any(cells)]
            for index, (_, header) in enumerate(rows[:_HEADER_WITHIN]):
                if len(header) > 1 and any(_AXIS.fullmatch(cell) for cell in header[:2]):
                    return _below(header, rows[index + 1 :], path.name, delimiter)
    return text.read_table(path)


def _below(header: list[str], rows: list[tuple[int, list[str]]], name: str, delimiter: str) -> text.Table:
    remarks = {line for line, cells in rows if cells[0].startswith("#") and not any(cells[1:])}
    body = [(line, cells) for line, cells in rows if cells != header and line not in remarks]
    for line, cells in body:
        if any(cells[len(header) :]):
            raise HvsrError(f"{name}, line {line} has more values than there are column names. Mend that line.")
    padded = [[*cells, *[""] * (len(header) - len(cells))] for _, cells in body]
    return text.Table(name, tuple(header), padded, [line for line, _ in body], delimiter)


def _in_usual_case(heading: str) -> str:
    return re.sub(r"^(\w+)( \w\w?\b)?", lambda found: found[1].lower() + (found[2] or "").upper(), heading)


def _numbers(cells: text.Table, column: str) -> np.ndarray:
    try:
        # Many times quicker, for a file that is as it was written.
        values = np.array([float(cell or "nan") for cell in cells.texts(column)])
    except ValueError:
        values = np.array(cells.numbers(column), dtype=float)
    return np.where(np.isfinite(values), values, np.nan)
