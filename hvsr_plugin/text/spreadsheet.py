"""CSV that a spreadsheet opens safely."""

from __future__ import annotations

import csv
import math
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from ..outputs.writing import written_whole

_STARTS_A_FORMULA = ("=", "+", "-", "@")


def save_csv(target: Path, names: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    with written_whole(target) as draft:
        write_csv(draft, names, rows)


def write_csv(path: Path, names: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """UTF-8 with a byte-order mark where there are accents, which Excel needs to read them."""
    table = [[cell(value) for value in row] for row in (names, *rows)]
    plain = all(value.isascii() for row in table for value in row if isinstance(value, str))
    with path.open("w", newline="", encoding="utf-8" if plain else "utf-8-sig") as stream:
        csv.writer(stream).writerows(table)


def cell(value: Any) -> Any:
    """Text that a spreadsheet would run as a formula gets an apostrophe; what is not known is empty.

    >>> cell("=1+1"), cell(-1.5), cell(float("nan"))
    ("'=1+1", -1.5, '')
    """
    if isinstance(value, str):
        return f"'{value}" if value.lstrip().startswith(_STARTS_A_FORMULA) else value
    return "" if value is None or (isinstance(value, float) and math.isnan(value)) else value
