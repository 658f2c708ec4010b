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
from ...findings.finding import Finding
from ...text import names
from ...text.table import Table, read_table
from .geodesy import Crs, Position
from .point_files import LAYER_ENDINGS, MARKUP_ENDINGS, Points, read_markup, read_points
from .positions import Positions

# A file, or the content of a layer that a front has read.
Stations = Union[PathLike, Points, Table]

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
    content = source if isinstance(source, (Points, Table)) else _read_file(os.fspath(source), feedback)
    table = content.table if isinstance(content, Points) else content
    if not len(table):
        raise HvsrError(f"{table.name} has no rows. Give a table with a row for each site.")
    if isinstance(content, Points):
        reader = Positions(table, Crs(content.crs) if content.crs else crs, feedback.warning)
        positions = reader.from_points(content.xy)
    else:
        reader = Positions(table, crs, feedback.warning)
        positions = reader.from_columns()
    feedback.info(f"Read {counted(len(table), 'row')} of {table.name}, with {reader.how}.")
    if garbled := next((cell for row in table.rows for cell in row if _GARBLED.search(cell)), None):
        feedback.warning(Finding("garbled", table.name, text=garbled[:20]))
    column, elevations = _elevations(table, feedback)
    others = [each for each in table.columns if each not in (*reader.used, column) and any(table.texts(each))]
    return StationTable(table, positions, elevations, others)


def _read_file(source: str, feedback: Feedback) -> Points | Table:
    file, _, layer = source.partition("|layername=")
    path = Path(file)
    if path.suffix.lower() in MARKUP_ENDINGS:
        return read_markup(path)
    return read_points(path, layer) if path.suffix.lower() in LAYER_ENDINGS else read_table(path, feedback.warning)


def _elevations(table: Table, feedback: Feedback) -> tuple[str | None, list[float | None]]:
    if column := table.find(*names.ELEVATION):
        try:
            return column, table.numbers(column, "m", feedback.warning)
        except HvsrError:
            feedback.warning(Finding("bad-elevations", table.name, column=column))
    return None, [None] * len(table)
