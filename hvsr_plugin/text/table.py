"""Tables as spreadsheets save them: CSV with any separator and a title above the header, and XLSX."""

from __future__ import annotations

import csv
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from pathlib import Path
from typing import NamedTuple, Optional, Union

from ..errors import HvsrError
from ..feedback import first_few
from ..files import PathLike
from ..findings.finding import Finding
from .angles import parse_angle
from .decoding import decode, read_bytes
from .delimited import cleaned, possible_delimiters, split_rows
from .names import count_usual, find_name
from .numbers import is_missing, readings
from .units import factor_of, stated_factor, without_unit
from .xlsx import NumberCell, Rows, read_sheets

Value = Union[str, int, float, None]
Warn = Callable[[str], None]

_HEADER_WITHIN = 60
_UNIT = re.compile(
    r"[(\[].*[)\]]||-+|=+|°\s*[nsew]?|['′\"″]+|deg\w*|grad\w*|min(ut\w+)?|se[cg](ond\w*|undos)?|primi|d|dd|dms|"
    r"[kcm]?m|met(er|re)s|m a\.?s\.?l\.?|ft|feet|[km]?hz|m?s|m/s",
    re.IGNORECASE,
)
# A first cell that only looks like a remark: a numbered site, or a spreadsheet's error in any language.
_NO_REMARK = re.compile(r"#\d.*|#N/?[A-Z]|#[^\sa-z]+[!?]")
_TOTAL = re.compile(r"(grand )?(total|totale|totaal|sum|summe|gesamt|average|mean):?", re.IGNORECASE)
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class Table:
    """Named columns of text. `lines` holds each row's line in the file, and `name` the file's name."""

    name: str
    columns: tuple[str, ...]
    rows: Sequence[Sequence[str]]
    lines: Sequence[int]
    delimiter: str = ""

    def __len__(self) -> int:
        return len(self.rows)

    def where(self, row: int) -> str:
        """A row, as messages call it."""
        return f"{self.name}, {'line' if self.delimiter else 'row'} {self.lines[row]}"

    def find(self, *usual: str) -> str | None:
        """The column with one of these names, whatever its case, accents, punctuation and unit. See `names`."""
        return find_name(self.columns, usual)

    def require(self, *usual: str) -> str:
        column = self.find(*usual)
        if column is None:
            raise HvsrError(
                f"{self.name} has no column called {' or '.join(usual[:3])}. Its columns are "
                f"{', '.join(self.columns[:30])}. Rename one of them."
            )
        return column

    def texts(self, column: str) -> list[str]:
        index = self.columns.index(column)
        return [row[index] for row in self.rows]

    def numbers(self, column: str, unit: str = "", warn: Warn | None = None) -> list[float | None]:
        """None where a cell is empty or says 'n/a'. The column's other cells settle what 1,234 means.

        They are turned into `unit` from the one that the column's name or the cell gives. With `warn`, a cell that
        cannot be read is named and is None, unless most cannot. Without it, that is an error.
        """
        factor = factor_of(self.name, column, unit) if unit else 1.0
        cells = [without_unit(cell, unit) if unit else (cell, None) for cell in self.texts(column)]
        found = [_readings(cell) for cell, _ in cells]
        marks = {mark for each in found if len(each) == 1 for mark in each}
        return self._read(column, lambda row: self._number(found[row], marks) * (cells[row][1] or factor), warn)

    def angles(self, column: str, warn: Warn | None = None) -> list[float | None]:
        """Degrees, however they are written. `warn` is as for `numbers`."""
        if stated_factor(column, "°") not in (None, 1):
            return self.numbers(column, "°", warn)
        cells = self.texts(column)

        def angle(row: int) -> float:
            try:
                return parse_angle(cells[row])
            except ValueError:
                raise ValueError("is not in degrees. Write it like 45.5042 or 45°30'15\"N") from None

        return self._read(column, angle, warn)

    def values(self, column: str) -> list[Value]:
        """Whole numbers, numbers or text, whichever all the cells are. Codes such as 007 stay text."""
        cells = self.texts(column)
        as_text: list[Value] = [str(cell) or None for cell in cells]
        if any(re.match(r"0\d|[+-]?\d{16}", cell) for cell in cells) or all(map(is_missing, cells)):
            return as_text
        try:
            numbers = self.numbers(column)
        except HvsrError:
            return as_text
        whole = all(is_missing(cell) or re.fullmatch(r"-?\d+", cell) for cell in cells)
        return [int(number) if whole and number is not None else number for number in numbers]

    def _read(self, column: str, read: Callable[[int], float], warn: Warn | None) -> list[float | None]:
        cells, values, bad = self.texts(column), list[Optional[float]](), {}
        for row, cell in enumerate(cells):
            try:
                values.append(None if is_missing(cell) else read(row))
            except ValueError as why:
                values.append(None)
                bad[row] = why
        if not bad:
            return values
        first, *others = bad
        if warn is None or len(bad) > len(values) - values.count(None):
            raise HvsrError(f"{self.where(first)}: {cells[first][:40]!r} in the column {column} {bad[first]}.")
        warn(Finding("bad-cell", self.name, line=self.lines[first], text=cells[first][:40], column=column))
        if others:
            lines = first_few([self.lines[row] for row in others])
            warn(Finding("more-bad-cells", self.name, column=column, lines=lines))
        return values

    def _number(self, found: dict[str, float], marks: set[str]) -> float:
        if not found:
            raise ValueError("is not a number. Mend it, or leave the cell empty")
        if len(set(found.values())) == 1:
            return next(iter(found.values()))
        own = min(found, key=lambda mark: abs(found[mark]))
        if own in marks or (not marks and own not in self._grouping_marks and (own == "." or self._has_decimal_commas)):
            return found[own]
        if self._grouping_marks == {own}:
            return max(found.values(), key=abs)
        raise ValueError(f"may be {found['.']:g} or {found[',']:g}. Save the table without marks between thousands")

    @cached_property
    def _has_decimal_commas(self) -> bool:
        marks = {mark for row in self.rows for cell in row if len(found := readings(cell)) == 1 for mark in found}
        return "," in marks or (self.delimiter != "," and not marks) or self.delimiter == ";"

    @cached_property
    def _grouping_marks(self) -> set[str]:
        """The marks between the thousands, in the numbers that have a decimal mark too."""
        both = (readings(cell) for row in self.rows for cell in row if "." in cell and "," in cell)
        return {"," if mark == "." else "." for found in both for mark in found}


class _Layout(NamedTuple):
    """One way to read a file. The greatest `merit` wins."""

    merit: tuple[float, ...]
    header: int
    rows: Rows
    delimiter: str


def read_table(path: PathLike, warn: Warn | None = None) -> Table:
    """Read a text table or a workbook, recognised by content. Of several sheets, the one most like a list of places.

    With `warn`, a few rows that have more cells than the header are named and left out. Without it, they are an error.
    """
    file = Path(path)
    raw = read_bytes(file)
    if raw.startswith(_OLD_EXCEL):
        raise HvsrError(f"{file.name} is an old or a protected Excel file. Save it as XLSX or CSV, with no password.")
    if raw.startswith(b"PK\x03\x04"):
        layouts = [_layout(rows, "") for rows in read_sheets(raw, file.name)]
        best = max(filter(None, layouts), key=lambda layout: min(layout.merit[0], 3), default=None)
    else:
        best = _text_layout(decode(raw), file.name)
    if best is None:
        raise HvsrError(f"{file.name} has no row of column names. Put one above its values, such as: name, x, y.")
    return _table(best, file.name, warn)


def table_of(name: str, columns: Iterable[str], rows: Iterable[Iterable[object]]) -> Table:
    """A table of values that come from elsewhere, such as a layer."""
    cells = [[_cell(value) for value in row] for row in rows]
    return Table(name, _unique(columns), cells, range(1, len(cells) + 1))


def _cell(value: object) -> str:
    if isinstance(value, float):
        return NumberCell(f"{value:.15g}") if value == value else ""
    return "" if value is None else str(value).strip()


def _text_layout(text: str, name: str) -> _Layout | None:
    if len(re.findall("[\x01-\x08\x0e-\x19]", text[:2000])) > 2:
        raise HvsrError(f"{name} is not a table. Save it as CSV or XLSX.")
    text = cleaned(text)
    start = "\n".join(text.split("\n", 4 * _HEADER_WITHIN)[:-1] or [text]) if len(text) > 50_000 else text
    try:
        tried = [_layout(split_rows(start, each), each) for each in possible_delimiters(start)]
        best = max(filter(None, tried), key=lambda layout: layout.merit, default=None)
        return best and _layout(split_rows(text, best.delimiter), best.delimiter)
    except csv.Error as error:
        raise HvsrError(f"{name} cannot be read as a table: {error}. Save it again from a spreadsheet.") from error


def _layout(all_rows: Rows, delimiter: str) -> _Layout | None:
    """The header is the row with the most usual names; failing that, the fullest above the numbers."""
    rows = [(line, _trimmed(cells)) for line, cells in all_rows if any(cells)]
    if delimiter == " ":
        rows = [(line, cells[1:] if cells[0] == "#" and count_usual(cells) > 1 else cells) for line, cells in rows]
    ranked, widest = [], max((sum(map(bool, cells)) for _, cells in rows[:_HEADER_WITHIN]), default=0)
    above_the_numbers = True
    for index, (_, cells) in enumerate(rows[:_HEADER_WITHIN]):
        filled = [cell for cell in cells if cell]
        # Between blanks, "site,lon" is a sign of the wrong separator.
        usual = count_usual([cell for cell in filled if delimiter != " " or not re.search(r"\w[,;]\w", cell)])
        n_numbers = sum(bool(readings(cell)) for cell in filled)
        if (usual > 1 and n_numbers < len(filled) / 2) or (above_the_numbers and not n_numbers):
            below = [len(each) for _, each in rows[index + 1 : index + 1 + _HEADER_WITHIN]]
            own = max([len(cells), *(len(each) for _, each in rows[index + 1 : index + 2] if _are_units(each))])
            fit = sum(own / 2 < width <= own for width in below) / max(len(below), 1)
            ranked.append((usual if usual > 1 and fit else 0, len(filled) > 1 and fit > 0.5, len(filled), -index))
        above_the_numbers &= not (n_numbers and len(filled) == widest)
    if not ranked:
        return None
    usual, fits, _, place = max(ranked)
    return _Layout((usual, fits), -place, rows, delimiter)


def _table(layout: _Layout, name: str, warn: Warn | None) -> Table:
    (_, header), *body = layout.rows[layout.header :]
    names = [" ".join(cell.split()) for cell in (header[0].lstrip("#"), *header[1:])]
    if body and _are_units(body[0][1]):
        units = [unit.strip("()[]-=") for unit in _padded(body.pop(0)[1], len(names))]
        names = [f"{each} ({unit})" if unit else each for each, unit in zip(_padded(names, len(units)), units)]
    body = [(line, cells) for line, cells in body if cells != header and not _is_remark(cells)]
    if body[1:] and _TOTAL.fullmatch(body[-1][1][0]):
        body.pop()
    overfull = {line: len(cells) for line, cells in body if layout.delimiter in (",", " ") and len(cells) > len(names)}
    for line, n_cells in overfull.items():
        if warn is None or 2 * len(overfull) > len(body):
            raise HvsrError(
                f"{name}, line {line} has {n_cells} values under {len(names)} column names. Put quotes round "
                f"any value that holds {'a comma' if layout.delimiter == ',' else 'a blank'}, or separate the "
                "columns with semicolons."
            )
        warn(Finding("too-many-cells", name, line=line, found=n_cells, expected=len(names)))
    body = [(line, cells) for line, cells in body if line not in overfull]
    width = max([len(names), *(len(cells) for _, cells in body)])
    cells_by_row = [_padded(cells, width) for _, cells in body]
    return Table(name, _unique(_padded(names, width)), cells_by_row, [line for line, _ in body], layout.delimiter)


def _are_units(cells: list[str]) -> bool:
    return all(_UNIT.fullmatch(cell) for cell in cells)


def _is_remark(cells: list[str]) -> bool:
    return cells[0].startswith(("#", "```")) and (len(cells) == 1 or not _NO_REMARK.fullmatch(cells[0]))


def _readings(cell: str) -> dict[str, float]:
    return dict.fromkeys(".,", float(cell)) if isinstance(cell, NumberCell) else readings(cell)


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max(index for index, cell in enumerate(cells) if cell) + 1]


def _padded(cells: list[str], width: int) -> list[str]:
    return [*cells, *[""] * (width - len(cells))]


def _unique(names: Iterable[str]) -> tuple[str, ...]:
    taken: dict[str, str] = {}
    for place, name in enumerate(names, 1):
        base = name or f"column {place}"
        tries = (base if number == 1 else f"{base} #{number}" for number in count(1))
        free = next(each for each in tries if each.casefold() not in taken)
        taken[free.casefold()] = free
    return tuple(taken.values())
