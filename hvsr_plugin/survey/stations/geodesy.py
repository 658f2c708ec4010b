"""Positions in WGS 84 degrees: how to get them from another CRS, and how far apart they are."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from ...errors import SettingsError

if TYPE_CHECKING:
    import pyproj

# Longitude and latitude.
Position = tuple[float, float]

WGS84 = "EPSG:4326"
EARTH_RADIUS = 6_371_000.0
# Zones are often used somewhat beyond their edges.
_MARGIN_DEGREES = 4.0


def position_of(thing: Any) -> Position | None:
    """The position of a site, a recording or a header."""
    return None if thing.lon is None or thing.lat is None else (thing.lon, thing.lat)


def metres_between(one: Any, others: Any) -> Any:
    """Great-circle distances from a position to another, or to rows of them.

    >>> round(float(metres_between((179.9995, 0), (-179.9995, 0))))
    111
    """
    (lon, lat), (lons, lats) = np.radians(one), np.radians(others).T
    haversine = np.sin((lats - lat) / 2) ** 2 + np.cos(lat) * np.cos(lats) * np.sin((lons - lon) / 2) ** 2
    return 2 * EARTH_RADIUS * np.arcsin(np.sqrt(np.clip(haversine, 0, 1)))


def shown_distance(metres: float) -> str:
    return f"{metres:.0f} m" if metres < 2000 else f"{metres / 1000:.0f} km"


def parsed(crs: str) -> pyproj.CRS:
    """In QGIS, call this on the engine's thread only."""
    import pyproj

    try:
        return pyproj.CRS.from_user_input(f"EPSG:{crs.strip()}" if crs.strip().isdigit() else crs)
    except pyproj.exceptions.CRSError:
        raise SettingsError(f"The CRS {crs[:60]!r} is not known. Give a code such as EPSG:32633.") from None


def map_crs(text: str) -> pyproj.CRS:
    """A CRS in which a site has an x and a y."""
    crs = parsed(text)
    if not (crs.is_projected or crs.is_geographic):
        raise SettingsError(f"{crs.name} is not a CRS for maps. Give one such as EPSG:32633.")
    return crs.sub_crs_list[0] if crs.is_compound else crs


def is_meant_for(crs: pyproj.CRS, position: Position, margin: float = _MARGIN_DEGREES) -> bool:
    """Whether a position is within `margin` degrees of where a CRS is meant to be used, as far as it says."""
    area = crs.area_of_use
    if area is None:
        return True
    width = (area.east - area.west) % 360 or 360
    across = (position[0] - area.west + margin) % 360 <= width + 2 * margin
    return bool(across and area.south - margin <= position[1] <= area.north + margin)


class Crs:
    """A CRS that a user named. Its x is always the easting or the longitude."""

    def __init__(self, text: str) -> None:
        import pyproj

        self._crs = map_crs(text)
        try:
            self._transformer = pyproj.Transformer.from_crs(self._crs, WGS84, always_xy=True)
        except pyproj.exceptions.ProjError as error:
            raise SettingsError(f"{self._crs.name} is not tied to the Earth. Give one such as EPSG:32633.") from error
        self.name: str = self._crs.name
        self.geographic: bool = self._crs.is_geographic
        # The metres in one unit of a projected CRS.
        self.unit: float = self._crs.axis_info[0].unit_conversion_factor

    def position(self, x: float, y: float) -> Position | None:
        lon, lat = self._transformer.transform(x, y)
        return ((lon - 360 if lon > 180 else lon), lat) if abs(lon) <= 360 and abs(lat) <= 90 else None

    def position_from_metres(self, x: float, y: float) -> Position | None:
        return self.position(x / self.unit, y / self.unit)

    def covers(self, position: Position | None) -> bool:
        return position is not None and is_meant_for(self._crs, position)
