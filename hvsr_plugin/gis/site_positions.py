"""Putting sites in the CRS that the user asks for."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Optional

import numpy as np
import pyproj

from ..errors import SettingsError
from ..feedback import Feedback
from ..survey.model import Site
from ..survey.stations.geodesy import WGS84, is_meant_for, position_of
from .crs import moved

Position = Optional[tuple[float, float]]
# National standards stretch a UTM zone this far beyond its edges.
_DEGREES_BEYOND_ITS_AREA = 6


def positions(sites: Sequence[Site], crs: pyproj.CRS, feedback: Feedback) -> list[Position]:
    """Each site's x and y, or None. `feedback` hears if the CRS is meant for another part of the world."""
    advice = f"Give a CRS that covers them, such as {WGS84} or their UTM zone."
    xy = moved(np.array([(site.lon, site.lat) for site in sites], dtype=float), WGS84, crs.srs)
    points = [None if site.lon is None else (x, y) for site, (x, y) in zip(sites, xy.tolist())]
    if not np.isfinite([point for point in points if point]).all():
        raise SettingsError(f"The sites lie where {crs.name} does not reach. {advice}")
    if not all(is_meant_for(crs, each, _DEGREES_BEYOND_ITS_AREA) for each in map(position_of, sites) if each):
        feedback.warning(f"Sites lie far outside the area of {crs.name}, so distances in it are wrong. {advice}")
    return points
