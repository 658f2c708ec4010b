"""Sites that lie far from all the others, as one does after a slip in its coordinates."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...findings.finding import Finding
from ..model import Site
from .geodesy import metres_between, position_of, shown_distance

_NEVER_FAR_WITHIN = 3000.0
_TIMES_THE_SPREAD = 10.0


def stray_warnings(sites: Sequence[Site]) -> list[Finding]:
    """A site is a stray if its nearest neighbour is ten times further than half the sites are from their centre."""
    placed = [site for site in sites if position_of(site)]
    if len(placed) < 3:
        return []
    points = np.array([position_of(site) for site in placed])
    centre = np.median(points, axis=0)
    centre = points[metres_between(centre, points).argmin()]
    from_centre = metres_between(centre, points)
    limit = max(_NEVER_FAR_WITHIN, _TIMES_THE_SPREAD * float(np.median(from_centre)))
    warnings = []
    for index in np.flatnonzero(from_centre > limit):
        distances = np.delete(metres_between(points[index], points), index)
        lon, lat = points[index]
        slips = {
            "Its longitude and latitude look swapped.": (lat, lon),
            "Its longitude seems to have the wrong sign.": (-lon, lat),
            "Its latitude seems to have the wrong sign.": (lon, -lat),
        }
        slip = next((text for text, meant in slips.items() if metres_between(centre, meant) <= limit), "")
        if slip or distances.min() > limit:
            far = f"{shown_distance(distances.min())} from every other site"
            far = far if distances.min() > limit else f"{shown_distance(from_centre[index])} from most sites"
            warnings.append(Finding("stray", placed[index].name, distance=far, guess=slip or "Check its coordinates."))
    return warnings
