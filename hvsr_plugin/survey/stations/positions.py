"""A table's coordinates, as positions in WGS 84."""

from __future__ import annotations

import re
from collections.abc import Callable

from ...errors import HvsrError
from ...feedback import first_few
from ...findings.finding import Finding
from ...text.table import Table
from ...text.units import stated_factor
from .coordinate_columns import Coordinates, Pairs
from .geodesy import WGS84, Crs, Position, parsed


class Positions:
    """Reads a table's positions. `used` gathers the columns that gave them, and `how` says so for the log."""

    def __init__(self, table: Table, crs: Crs | None, warn: Callable[[str], None]) -> None:
        self._table, self._crs, self._warn = table, crs, warn
        self.used: list[str] = []
        self.how = ""

    def from_columns(self) -> list[Position | None]:
        crs = self._crs = self._crs or self._crs_in_table()
        columns = Coordinates(self._table, self._warn)
        columns.used += self.used
        self.used, projected = columns.used, crs is not None and not crs.geographic
        lon, lat = columns.chosen(projected)
        plain_xy = lon == columns.x and not columns.in_dms(lon)
        if (plain_xy and (projected or stated_factor(lon, "m"))) or _beyond_degrees(columns.table, lon, lat):
            return self._from_projected(columns.lengths(lon, lat, crs.unit if crs else 1.0), f"{lon} and {lat}")
        if plain_xy and crs is None:
            self._warn(Finding("taken-as-degrees", self._table.name, x=lon, y=lat))
        self.how = f"{lon} as the longitude and {lat} as the latitude"
        return self._from_degrees(columns.degrees(lon, lat))

    def from_points(self, xy: Pairs) -> list[Position | None]:
        known_degrees = self._crs.geographic if self._crs else all(max(map(abs, each)) <= 360 for each in xy if each)
        if not known_degrees:
            return self._from_projected(xy, "its points")
        self.how = "its points in degrees"
        return self._from_degrees(xy)

    def _crs_in_table(self) -> Crs | None:
        column = self._table.find("epsg", "crs", "srid", "epsgcode")
        codes = set(filter(None, self._table.texts(column))) if column else set()
        if len(codes) > 1:
            raise HvsrError(f"{self._table.name} mixes several CRSs in its column {column}. Make a table for each.")
        self.used += [column] if column else []
        return Crs(codes.pop()) if codes else None

    def _from_degrees(self, pairs: Pairs) -> list[Position | None]:
        table, xy = self._table, [None if each == (0, 0) else each for each in pairs]
        wrong = [row for row, each in enumerate(xy) if each and abs(each[1]) > 90]
        if wrong and all(abs(each[0]) <= 90 for each in xy if each) and 2 * len(wrong) >= sum(map(bool, xy)):
            xy = _swapped(xy)
            self._warn(Finding("columns-swapped", table.name))
        for row, each in enumerate(xy):
            if each and abs(each[1]) > 90 and abs(each[0]) <= 90 and abs(each[1]) <= 360:
                xy[row] = each[1], each[0]
                self._warn(Finding("row-swapped", table.name, line=table.lines[row], value=each[1]))
            elif each and not (abs(each[1]) <= 90 and -180 <= each[0] <= 360):
                xy[row] = None
                self._warn(
                    Finding("no-place-in-row", table.name, line=table.lines[row], texts=[f"{n:g}" for n in each])
                )
        if self._crs and self._crs.geographic:
            return [each and self._crs.position(*each) for each in xy]
        return [each and (each[0] - 360 if each[0] > 180 else each[0], each[1]) for each in xy]

    def _from_projected(self, pairs: Pairs, what: str) -> list[Position | None]:
        table, crs = self._table, self._crs
        xy = [None if each == (0, 0) else each for each in pairs]
        if crs is None or crs.geographic:
            raise HvsrError(
                f"{table.name}: {what} are not in degrees. Give their projected CRS (--crs), such as EPSG:32633."
            )
        if any(xy) and all(abs(each[0]) <= 180 and abs(each[1]) <= 180 for each in xy if each):
            self._warn(Finding("look-like-degrees", table.name))
        self.how = f"{what} in {crs.name}"
        straight, turned = ([each and crs.position(*each) for each in order] for order in (xy, _swapped(xy)))
        if not any(map(crs.covers, straight)) and any(map(crs.covers, turned)):
            self._warn(Finding("swapped-for-crs", table.name, crs=crs.name))
            straight = turned
        if outside := [table.lines[row] for row, each in enumerate(xy) if each and not crs.covers(straight[row])]:
            self._warn(Finding("rows-outside-crs", table.name, crs=crs.name, lines=first_few(outside)))
        return straight


def points_in(table: Table, crs: str | None, warn: Callable[[str], None]) -> tuple[Pairs, str]:
    """Each row's coordinates in their own CRS, and that CRS if it is known.

    Longitude and latitude serve unless a projected `crs` is given and there is an x and a y.
    """
    columns, projected = Coordinates(table, warn), bool(crs and parsed(crs).is_projected)
    x, y = columns.chosen(projected)
    if x == columns.x and not columns.in_dms(x):
        return columns.lengths(x, y, Crs(crs).unit if crs and projected else 1.0), crs or ""
    return columns.degrees(x, y), crs if crs and not projected else WGS84


def _beyond_degrees(table: Table, *columns: str) -> bool:
    """Whether most values are too large for degrees. A few that are, are slips."""
    try:
        values = [abs(value) for column in columns for value in table.numbers(column, warn=lambda _: None) if value]
    except HvsrError:
        cells = [cell for column in columns for cell in table.texts(column) if cell]
        return sum(bool(re.fullmatch(r"-?\d{5,}([.,]\d*)?", cell)) for cell in cells) > len(cells) / 2
    return sum(value > 360 for value in values) >= max(len(values) / 2, 1)


def _swapped(xy: Pairs) -> list[tuple[float, float] | None]:
    return [each and (each[1], each[0]) for each in xy]
