"""Putting sites in the CRS that the user asks for."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Optional

import numpy as np
import pyproj

from ..errors import SettingsError
from ..feedback import Feedback
from ..survey.model import Site
from .crs import WGS84, moved, parsed

Position = Optional[tuple[float, float]]
# National standards stretch a UTM zone this far beyond its edges.
_DEGREES_BEYOND_ITS_AREA = 6


def map_crs(text: str) -> pyproj.CRS:
    """A CRS in which a site has an x and a y."""
    crs = parsed(text)
    if not (crs.is_projected or crs.is_geographic):
        raise SettingsError(f"{crs.name} is not a CRS for maps. Give one such as EPSG:32633.")
    return crs.sub_crs_list[0] if crs.is_compound else crs


def positions(sites: Sequence[Site], crs: pyproj.CRS, feedback: Feedback) -> list[Position]:
    """Each site's x and y, or None. `feedback` hears if the CRS is meant for another part of the world."""
    advice = f"Give a CRS that covers them, such as {WGS84} or their UTM zone."
    xy = moved(np.array([(site.lon, site.lat) for site in sites], dtype=float), WGS84, crs.srs)
    points = [None if site.lon is None else (x, y) for site, (x, y) in zip(sites, xy.tolist())]
    if not np.isfinite([point for point in points if point]).all():
        raise SettingsError(f"The sites lie where {crs.name} does not reach. {advice}")
    if crs.area_of_use and not all(_near(site, *crs.area_of_use.bounds) for site in sites):
        feedback.warning(f"Sites lie far outside the area of {crs.name}, so distances in it are wrong. {advice}")
    return points


def _near(site: Site, west: float, south: float, east: float, north: float) -> bool:
    if site.lon is None or site.lat is None:
        return True
    margin, span = _DEGREES_BEYOND_ITS_AREA, (east - west) % 360 or 360
    return south - margin <= site.lat <= north + margin and (site.lon - west + margin) % 360 <= span + 2 * margin
