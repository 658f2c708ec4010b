"""The columns that hold a table's coordinates, however they are laid out."""

from __future__ import annotations

import difflib
import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Optional

from ...errors import HvsrError
from ...findings.finding import Finding
from ...text import names
from ...text.angles import axis_of, parse_angle
from ...text.numbers import is_missing, readings
from ...text.table import Table
from ...text.units import stated_factor

Pairs = Sequence[Optional[tuple[float, float]]]

_WKT = re.compile(r"(?:multi)?point\s*z?m?\s*\(+\s*(\S+)\s+([^\s)]+).*", re.IGNORECASE)
_PAIR_NAMES = (
    *("coordinates", "coords", "coord", "coordinate", "coordenadas", "coordonnees", "koordinaten", "koordinat"),
    *("position", "posizione", "posicion", "location", "ubicacion", "gps", "wgs84"),
)
# The surest first.
_BETWEEN_A_PAIR = (r"\s*[;/|]\s*", r",\s+", r"(?<=[NS])[\s,]*", r"(?<=[EWO])[\s,]*", r"\s+", ",")
_MARKS = str.maketrans({"°": " deg ", "º": " deg ", "'": " min ", "′": " min ", '"': " sec ", "″": " sec "})
_PARTS = (
    r"[dg]|degs?|degrees?|grad(i|os?)?|degres?|derajat",
    r"m|mm|mins?|minut(es?|i|os?|en)|primi|menit",
    r"s|ss|secs?|seconds?|second(i|es)|seg(undos?)?|sek(unden)?|detik",
)
_FILLER = re.compile(r"\d+|wgs\d*|gps|dec(imal)?|column")
_NEGATIVE_SIDES = {"lon": ("w", "west", "oeste", "ovest", "ouest"), "lat": ("s", "south", "sur", "sud", "sul")}
_SIDES = {"n", "north", "e", "east", *_NEGATIVE_SIDES["lon"], *_NEGATIVE_SIDES["lat"]}
_LETTER_O = re.compile(r"(?<![A-Za-z])[Oo]$|^[Oo](?![A-Za-z])")


class Coordinates:
    """`lon`, `lat`, `x` and `y` name columns of `table`, in which each holds a whole coordinate.

    `used` gathers the columns that went into those that were read.
    """

    def __init__(self, table: Table, warn: Callable[[str], None]) -> None:
        self.table, self._warn = table, warn
        self.used: list[str] = []
        self._parts: dict[str, list[str]] = {}
        self._split_geometry()
        self.lon, self.lat, self.x, self.y = map(self._column, (names.LONGITUDE, names.LATITUDE, names.X, names.Y))
        self.lon, self.lat = self.lon or self._misspelt(names.LONGITUDE), self.lat or self._misspelt(names.LATITUDE)
        if self.lon == self.lat or not (self.lon and self.lat):
            self.lon = self.lat = None
        if not (self.lon or (self.x and self.y) or self._split_pairs()):
            raise HvsrError(
                f"{table.name} has no columns of coordinates. Its columns are {', '.join(table.columns[:30])}. "
                "Call two of them lon and lat, or x and y."
            )

    def chosen(self, prefer_xy: bool) -> tuple[str, str]:
        has_degrees = self.lon and any(self.table.texts(self.lon))
        pair = (self.x, self.y) if self.x and self.y and (prefer_xy or not has_degrees) else (self.lon, self.lat)
        return pair[0] or "", pair[1] or ""

    def in_dms(self, column: str) -> bool:
        cells = [cell for cell in self.table.texts(column) if not is_missing(cell)]
        return column in self._parts or 2 * sum(bool("°" in cell or axis_of(cell)) for cell in cells) > len(cells)

    def lengths(self, x: str, y: str, metres_in_a_unit: float) -> Pairs:
        """In the unit of their CRS, which they are in already unless their names give another."""
        self.used += [x, y]
        stated = [stated_factor(column, "m") for column in (x, y)]
        scales = [(own or other or metres_in_a_unit) / metres_in_a_unit for own, other in (stated, stated[::-1])]
        # Feet, beside a CRS in survey feet, are that CRS's.
        across, up = (1.0 if abs(scale - 1) < 1e-5 else scale for scale in scales)
        pairs = zip(*(self.table.numbers(column, warn=self._warn) for column in (x, y)))
        return [None if a is None or b is None else (a * across, b * up) for a, b in pairs]

    def degrees(self, lon: str, lat: str) -> Pairs:
        """Cells that name their hemispheres may be in either column."""
        self.used += [lon, lat, *self._parts.get(lon, ()), *self._parts.get(lat, ())]
        self._settle_letter_o(lon, lat)
        table, pairs = self.table, list[Optional[tuple[float, float]]]()
        cells = zip(table.texts(lon), table.texts(lat))
        for row, (x, y, own) in enumerate(zip(self._signed(lon, "lon"), self._signed(lat, "lat"), cells)):
            axes = [axis_of(cell) for cell in own]
            if x is None or y is None:
                pairs.append(None)
            elif axes[0] and axes[0] == axes[1]:
                self._warn(Finding("no-place-in-row", table.name, line=table.lines[row], texts=own))
                pairs.append(None)
            else:
                pairs.append((y, x) if axes[0] == "lat" or axes[1] == "lon" else (x, y))
        return pairs

    def _set(self, column: str, cells: Sequence[str]) -> str:
        table = self.table
        at = table.columns.index(column) if column in table.columns else len(table.columns)
        rows = [[*row[:at], cell, *row[at + 1 :]] for row, cell in zip(table.rows, cells)]
        self.table = replace(table, columns=(*table.columns[:at], column, *table.columns[at + 1 :]), rows=rows)
        return column

    def _split_geometry(self) -> None:
        """QGIS saves a layer as CSV with a column of POINT (x y)."""
        column = self.table.find("wkt", "wktgeom", "geometry", "geom")
        found = [_WKT.fullmatch(cell) for cell in self.table.texts(column)] if column else []
        if column and any(found):
            self.used.append(column)
            rows = [[*(point.groups() if point else ("", "")), *row] for point, row in zip(found, self.table.rows)]
            self.table = replace(self.table, columns=("x", "y", *self.table.columns), rows=rows)

    def _column(self, usual: Sequence[str]) -> str | None:
        """Minutes and seconds in columns of their own are put behind the degrees."""
        table = self.table
        kinds = {column: _kind(column, usual) for column in table.columns}
        named = [next((each for each, kind in kinds.items() if kind == (True, part)), None) for part in range(3)]
        found = names.find_name([each for each in table.columns if not (named[0] and each in named[1:])], usual)
        degrees = next((each for each in (named[0], found) if each and _are_whole_degrees(table.texts(each))), None)
        if degrees is None:
            return found or named[0]
        parts = [degrees]
        for part in (1, 2):
            beside = table.columns[table.columns.index(parts[-1]) + 1 :][:1]
            fitting = (each for each in beside if kinds[each] in ((False, part), (False, None), (True, None)))
            column = named[part] or next(fitting, None)
            if column is None or column in parts:
                break
            # A column that is called minutes is never passed over, whatever it holds.
            if kinds[column] != (bool(named[part]), part) and not _are_mostly_below(table.texts(column), 60):
                break
            parts.append(column)
        if not parts[1:]:
            return found or degrees
        self._parts[degrees] = parts[1:]
        return self._set(degrees, [_joined(*cells) for cells in zip(*map(table.texts, parts))])

    def _misspelt(self, usual: Sequence[str]) -> str | None:
        for column in self.table.columns:
            words = [word for word in names.words_of(column) if word[0] == "l" and len(word) > 5]
            close = [difflib.get_close_matches(word, ("longitude", "latitude"), 1, 0.75) for word in words]
            if list(usual[:1]) in close and column not in (self.lon, self.lat):
                return column
        return None

    def _split_pairs(self) -> bool:
        """Both coordinates in one cell. The latitude is first, as maps on the web give it, unless something says."""
        table = self.table
        orders = {column: _order_in(column) for column in table.columns}
        for column in (*filter(orders.get, orders), *filter(None, map(table.find, _PAIR_NAMES))):
            cells = table.texts(column)
            pairs = [_halves(cell) for cell in cells]
            found = [pair for pair in pairs if pair]
            if 2 * len(found) < max(sum(not is_missing(cell) for cell in cells), 1):
                continue
            # A cell that cannot be split is left whole, to be named as one that cannot be read.
            first, second = zip(*(pair or (cell and f"{cell} ?", "") for pair, cell in zip(pairs, cells)))
            both = [self._set(f"{column} #{place}", own) for place, own in ((1, first), (2, second))]
            self.used += [column, *both]
            if orders[column] == "xy" or not any(map(_is_angle, found[0])):
                self.x, self.y = both
            else:
                self.lon, self.lat = both if orders[column] == "lonlat" else both[::-1]
                if not orders[column] and not any(map(axis_of, found[0])):
                    self._warn(Finding("latitude-first", table.name, column=column))
            return True
        return False

    def _settle_letter_o(self, lon: str, lat: str) -> None:
        """O is west in Spanish, Italian, French and Portuguese, and east in German and Dutch."""
        for column in (lon, *self._hemisphere_columns(lon, "lon")):
            cells = self.table.texts(column)
            marked = [row for row, cell in enumerate(cells) if _LETTER_O.search(cell)]
            others = {axis_of(cell) and cell.upper().strip("0123456789 .,°'\"")[:1] for cell in cells if cell} - {None}
            # Alone among plain numbers, it is a mistyped zero.
            if not marked or (not others and 2 * len(marked) <= sum(map(bool, cells))):
                continue
            at = [_LETTER_O.sub("", self.table.texts(each)[marked[0]]) for each in (lon, lat)]
            east = "E" not in others and ("W" in others or _speaks_german_or_dutch(at))
            self._set(column, [_LETTER_O.sub(" E " if east else " W ", cell).strip() for cell in cells])
            self._warn(Finding("o-is-east" if east else "o-is-west", self.table.name))

    def _hemisphere_columns(self, column: str, axis: str) -> list[str]:
        """Those that hold only a coordinate's hemisphere: the next, or one that is named as if it did."""
        table, usual = self.table, names.LONGITUDE if axis == "lon" else names.LATITUDE
        after = table.columns[table.columns.index(self._parts.get(column, [column])[-1]) + 1 :][:1]
        telling = {*usual, "ns", "ew", "hem", "hemi", "hemisphere", "dir"}
        named = [each for each in table.columns if telling & {*names.words_of(each), "".join(names.words_of(each))}]
        return [each for each in (*after, *named) if _are_hemispheres(table.texts(each), axis)][:1]

    def _signed(self, column: str, axis: str) -> list[float | None]:
        """The hemisphere may be in the column's name, as in 'Longitude (W)', or in a column of its own."""
        table, negative = self.table, _NEGATIVE_SIDES[axis]
        sides = set(names.words_of(column)) & _SIDES
        flips = [bool(sides) and sides <= set(negative)] * len(table)
        for beside in self._hemisphere_columns(column, axis):
            self.used.append(beside)
            flips = [cell.lower() in negative for cell in table.texts(beside)]
        angles = table.angles(column, self._warn)
        return [-abs(angle) if angle and flip else angle for angle, flip in zip(angles, flips)]


def _kind(column: str, usual: Sequence[str]) -> tuple[bool, int | None] | None:
    """Whether a name gives this axis, and which of degrees, minutes and seconds; None if it says anything else."""
    words = [
        word for word in names.words_of(column.replace("''", '"').translate(_MARKS)) if not _FILLER.fullmatch(word)
    ]
    axis = "|".join(usual)
    for text in ("".join(words), "".join(word for word in words if word not in _SIDES)):
        for part, spellings in (*enumerate(_PARTS), (None, "")):
            if found := re.fullmatch(rf"({axis})?(?:{spellings})({axis})?", text):
                return bool(found[1] or found[2]), part
    # A row of units below the names adds to each.
    bare = re.sub(r"(?<=\S) \([^()]*\)$", "", column)
    return kind if bare != column and (kind := _kind(bare, usual)) and kind[1] is not None else None


def _sizes(cells: Sequence[str]) -> list[float | None]:
    found = [readings(re.sub(r"[°º'′\"″]|^[NSEWO]\s*|\s*[NSEWO]$", "", cell)) for cell in cells if not is_missing(cell)]
    return [min(map(abs, each.values()), default=None) for each in found]


def _are_whole_degrees(cells: Sequence[str]) -> bool:
    return 2 * sum(size is not None and size.is_integer() and size <= 360 for size in _sizes(cells)) > len(
        _sizes(cells)
    )


def _are_mostly_below(cells: Sequence[str], limit: float) -> bool:
    return 2 * sum(size is not None and size <= limit for size in _sizes(cells)) > len(_sizes(cells))


def _are_hemispheres(cells: Sequence[str], axis: str) -> bool:
    filled = [cell for cell in cells if not is_missing(cell)]
    return bool(filled) and all(cell.isalpha() and (axis_of(cell) or {"O": "lon"}.get(cell)) == axis for cell in filled)


def _joined(degrees: str, minutes: str, seconds: str = "") -> str:
    """Some put the sign on every part. Whole degrees with no minutes are a slip, and stay unreadable."""
    if is_missing(degrees) or (is_missing(minutes) and not _are_whole_degrees([degrees])):
        return degrees
    sign = "-" if "-" in minutes[:1] + seconds[:1] and re.fullmatch(r"0+", degrees) else ""
    parts = [degrees, minutes.lstrip("-") or "?", "" if is_missing(seconds) else seconds.lstrip("-")]
    return sign + " ".join(map(_without_exponent, parts)).strip()


def _without_exponent(cell: str) -> str:
    found = readings(cell) if "e" in cell.lower() else {}
    return f"{min(found.values(), key=abs):.10f}" if found else cell


def _order_in(column: str) -> str:
    """What a name such as 'Lat, Lon' says of the two numbers in each cell."""
    text = "".join(names.words_of(column))
    lon, lat = re.search("lon|lng", text), re.search("lat", text)
    if lon and lat:
        return "lonlat" if lon.start() < lat.start() else "latlon"
    return "xy" if re.search(r"(^|coord\w*|utm)xy|^xy", text) else ""


def _halves(cell: str) -> tuple[str, str] | None:
    text = cell.strip("()[] ")
    for between in _BETWEEN_A_PAIR:
        cuts = [(text[: cut.start()].strip(" ,"), text[cut.end() :]) for cut in re.finditer(between, text)]
        sound = [pair for pair in cuts if all(_is_angle(half) or readings(half) for half in pair)]
        # Of 42 30 10 15 20 10, the middle.
        even = [pair for pair in sound if len({len(re.findall(r"[\d.]+", half)) for half in pair}) == 1]
        if len(even or sound) == 1:
            return (even or sound)[0]
    return None


def _is_angle(text: str) -> bool:
    try:
        parse_angle(_LETTER_O.sub("W", text))
    except ValueError:
        return False
    return True


def _speaks_german_or_dutch(cells: Sequence[str]) -> bool:
    """Whether a point would be in those countries if it were east, and at sea or in Ireland if it were west."""
    if not all(map(_is_angle, cells)):
        return False
    lon, lat = map(parse_angle, cells)
    return 45.5 < lat < 56 and (2.5 if lat > 50 else 5.2) < lon < 17.5
