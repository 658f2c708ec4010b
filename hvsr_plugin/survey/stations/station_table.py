"""A station table, from whatever kind of file or layer."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Union

from ...errors import HvsrError
from ...feedback import Feedback, counted
from ...files import PathLike
from ...text import names
from ...text.table import Table, read_table
from .geodesy import Crs, Position
from .point_files import LAYER_ENDINGS, MARKUP_ENDINGS, Points, read_markup, read_points
from .positions import Positions

# A file, or the content of a layer that a front has read.
Stations = Union[PathLike, Points, Table]

_FOOT = 0.3048
# What Cyrillic, Greek or Chinese in a legacy code page looks like when it is read as Windows-1252.
_GARBLED = re.compile("[\xa1-\xff]{4}")


@dataclass(frozen=True)
class StationTable:
    """Each row's position and elevation. `others` are the columns that gave neither."""

    table: Table
    positions: list[Position | None]
    elevations: list[float | None]
    others: list[str]


def read_stations(source: Stations, crs: Crs | None, feedback: Feedback) -> StationTable:
    """`crs` is that of the coordinates, where the source does not name its own."""
    content = source if isinstance(source, (Points, Table)) else _read_file(os.fspath(source))
    table = content.table if isinstance(content, Points) else content
    if not len(table):
        raise HvsrError(f"{table.name} has no rows. Give a table with a row for each site.")
    if isinstance(content, Points):
        reader = Positions(table, Crs(content.crs) if content.crs else crs)
        positions = reader.from_points(content.xy)
    else:
        reader = Positions(table, crs)
        positions = reader.from_columns()
    feedback.info(f"Read {counted(len(table), 'row')} of {table.name}, with {reader.how}.")
    for warning in reader.warnings:
        feedback.warning(warning)
    if garbled := next((cell for row in table.rows for cell in row if _GARBLED.search(cell)), None):
        feedback.warning(f"{table.name} has text such as {garbled[:20]!r}. If that is garbled, save it as UTF-8.")
    column, elevations = _elevations(table, feedback)
    others = [each for each in table.columns if each not in (*reader.used, column) and any(table.texts(each))]
    return StationTable(table, positions, elevations, others)


def _read_file(source: str) -> Points | Table:
    file, _, layer = source.partition("|layername=")
    path = Path(file)
    if path.suffix.lower() in MARKUP_ENDINGS:
        return read_markup(path)
    return read_points(path, layer) if path.suffix.lower() in LAYER_ENDINGS else read_table(path)


def _elevations(table: Table, feedback: Feedback) -> tuple[str | None, list[float | None]]:
    if column := table.find(*names.ELEVATION):
        words = set(names.words_of(column))
        scale = _FOOT if words & {"ft", "feet"} else 1000 if "km" in words else 1
        try:
            return column, [value and value * scale for value in table.numbers(column)]
        except HvsrError as error:
            feedback.warning(f"{error} Until then the column is kept as text, and gives no elevation.")
    return None, [None] * len(table)
