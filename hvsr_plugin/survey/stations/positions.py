"""Finding the coordinates in a table's columns, and putting them in WGS 84."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Optional

from ...errors import HvsrError
from ...text import names
from ...text.angles import axis_of
from ...text.numbers import is_missing
from ...text.table import Table
from .geodesy import Crs, Position

Pairs = Sequence[Optional[tuple[float, float]]]

_WKT = re.compile(r"(?:multi)?point\s*z?m?\s*\(+\s*(\S+)\s+([^\s)]+).*", re.IGNORECASE)
_NEGATIVE_SIDES = {"lon": ("w", "west"), "lat": ("s", "south")}


class Positions:
    """Reads a table's positions. `used` gathers the columns that gave them, and `warnings` what was doubtful."""

    def __init__(self, table: Table, crs: Crs | None) -> None:
        self._table, self._crs = table, crs
        self.used: list[str] = []
        self.warnings: list[str] = []
        self.how = ""

    def from_columns(self) -> list[Position | None]:
        self._crs = self._crs or self._crs_in_table()
        self._split_geometry_column()
        table = self._table
        lon, lat, x, y = (table.find(*usual) for usual in (names.LONGITUDE, names.LATITUDE, names.X, names.Y))
        projected = self._crs is not None and not self._crs.geographic
        if x and y and (projected or not (lon and lat and any(table.texts(lon)))):
            lon, lat = x, y
        elif not (lon and lat):
            raise HvsrError(
                f"{table.name} has no columns of coordinates. Its columns are {', '.join(table.columns[:30])}. "
                "Call two of them lon and lat, or x and y."
            )
        self.used += [lon, lat]
        in_km = all("km" in names.words_of(column) for column in (lon, lat))
        if in_km or self._beyond_degrees(lon, lat) or (projected and lon == x and not self._in_dms(lon)):
            scale = 1000 if in_km else 1
            pairs = zip(table.numbers(lon), table.numbers(lat))
            xy = [None if a is None or b is None else (a * scale, b * scale) for a, b in pairs]
            return self._from_projected(xy, f"{lon} and {lat}")
        if lon == x and self._crs is None and not self._in_dms(lon):
            self.warnings.append(
                f"{table.name}: {lon} and {lat} are taken as degrees. If they are not, give their CRS."
            )
        self.how = f"{lon} as the longitude and {lat} as the latitude"
        return self._from_degrees(self._degrees(lon, lat))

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

    def _split_geometry_column(self) -> None:
        """QGIS saves a layer as CSV with a column of POINT (x y)."""
        table = self._table
        column = table.find("wkt", "wktgeom", "geometry", "geom")
        found = [_WKT.fullmatch(cell) for cell in table.texts(column)] if column else []
        if column and any(found):
            self.used.append(column)
            rows = [[*(point.groups() if point else ("", "")), *row] for point, row in zip(found, table.rows)]
            self._table = replace(table, columns=("x", "y", *table.columns), rows=rows)

    def _beyond_degrees(self, *columns: str) -> bool:
        """Whether most values are too large for degrees. A few that are, are slips."""
        try:
            values = [abs(value) for column in columns for value in self._table.numbers(column) if value]
        except HvsrError:
            cells = [cell for column in columns for cell in self._table.texts(column) if cell]
            return sum(bool(re.fullmatch(r"-?\d{5,}([.,]\d*)?", cell)) for cell in cells) > len(cells) / 2
        return sum(value > 360 for value in values) >= max(len(values) / 2, 1)

    def _in_dms(self, column: str) -> bool:
        return any("°" in cell or axis_of(cell) for cell in self._table.texts(column))

    def _degrees(self, lon: str, lat: str) -> Pairs:
        table, pairs = self._table, []
        for row, (x, y) in enumerate(zip(self._signed(lon, "lon"), self._signed(lat, "lat"))):
            axes = [axis_of(table.rows[row][table.columns.index(column)]) for column in (lon, lat)]
            if axes[0] and axes[0] == axes[1]:
                raise HvsrError(f"{table.where(row)}: both coordinates are in one direction. Mend N, S, E or W.")
            pairs.append(None if x is None or y is None else (y, x) if axes[0] == "lat" or axes[1] == "lon" else (x, y))
        return pairs

    def _signed(self, column: str, axis: str) -> list[float | None]:
        """The hemisphere may be in the column's name, as in 'Longitude (W)', or in the next column."""
        table, negative = self._table, _NEGATIVE_SIDES[axis]
        sides = set(names.words_of(column)) & {"n", "s", "e", "w", "north", "south", "east", "west"}
        flips = [bool(sides) and sides <= set(negative)] * len(table)
        for beside in table.columns[table.columns.index(column) + 1 :][:1]:
            letters = [cell.lower() for cell in table.texts(beside)]
            if any(letters) and all(is_missing(each) or (axis_of(each) == axis and each.isalpha()) for each in letters):
                self.used.append(beside)
                flips = [each in negative for each in letters]
        return [-abs(angle) if angle and flip else angle for angle, flip in zip(table.angles(column), flips)]

    def _from_degrees(self, pairs: Pairs) -> list[Position | None]:
        xy = [None if each == (0, 0) else each for each in pairs]
        wrong = [row for row, each in enumerate(xy) if each and abs(each[1]) > 90]
        if wrong and all(abs(each[0]) <= 90 for each in xy if each) and 2 * len(wrong) >= sum(map(bool, xy)):
            xy, wrong = _swapped(xy), []
            self.warnings.append(f"{self._table.name}: its latitudes are over 90°, so its two columns are swapped.")
        for row, each in enumerate(xy):
            if each and row in wrong:
                if abs(each[0]) > 90:
                    raise HvsrError(f"{self._table.where(row)}: {each[1]:g} cannot be a latitude. Mend that row.")
                xy[row] = each[1], each[0]
                self.warnings.append(f"{self._table.where(row)}: {each[1]:g} cannot be a latitude, so it is swapped.")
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
            self.warnings.append(f"{table.name}: {what} look like degrees. If they are, give no CRS.")
        self.how = f"{what} in {crs.name}"
        straight, turned = ([each and crs.position(*each) for each in order] for order in (xy, _swapped(xy)))
        if not any(map(crs.covers, straight)) and any(map(crs.covers, turned)):
            self.warnings.append(f"{table.name}: {what} lie in the area of {crs.name} only if swapped, so they are.")
            straight = turned
        outside = [row for row, each in enumerate(xy) if each and not crs.covers(straight[row])]
        if outside:
            more = f", as do {len(outside) - 1} more" if outside[1:] else ""
            self.warnings.append(f"{table.where(outside[0])} lies outside the area of {crs.name}{more}. Check the CRS.")
        return straight


def _swapped(xy: Pairs) -> list[tuple[float, float] | None]:
    return [each and (each[1], each[0]) for each in xy]
