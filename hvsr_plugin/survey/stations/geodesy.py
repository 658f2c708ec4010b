"""Positions in WGS 84 degrees: how to get them from another CRS, and how far apart they are."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...errors import SettingsError

# Longitude and latitude.
Position = tuple[float, float]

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


class Crs:
    """A CRS that a user named. Its x is always the easting or the longitude."""

    def __init__(self, text: str) -> None:
        import pyproj

        try:
            self._crs = pyproj.CRS.from_user_input(f"EPSG:{text}" if text.strip().isdigit() else text)
            if not (self._crs.is_geographic or self._crs.is_projected):
                raise pyproj.exceptions.CRSError(text)
            self._transformer = pyproj.Transformer.from_crs(self._crs, "EPSG:4326", always_xy=True)
        except pyproj.exceptions.ProjError as error:
            raise SettingsError(f"The CRS {text[:60]!r} is not known. Give a code such as EPSG:32633.") from error
        self.name: str = self._crs.name
        self.geographic: bool = self._crs.is_geographic

    def position(self, x: float, y: float) -> Position | None:
        lon, lat = self._transformer.transform(x, y)
        return ((lon - 360 if lon > 180 else lon), lat) if abs(lon) <= 360 and abs(lat) <= 90 else None

    def position_from_metres(self, x: float, y: float) -> Position | None:
        unit = self._crs.axis_info[0].unit_conversion_factor
        return self.position(x / unit, y / unit)

    def covers(self, position: Position | None) -> bool:
        """Whether a position is where this CRS is meant to be used, as far as it says."""
        area = self._crs.area_of_use
        if position is None or area is None:
            return position is not None
        width = (area.east - area.west) % 360 or 360
        across = (position[0] - area.west + _MARGIN_DEGREES) % 360 <= width + 2 * _MARGIN_DEGREES
        return bool(across and area.south - _MARGIN_DEGREES <= position[1] <= area.north + _MARGIN_DEGREES)
