"""The job that says where to measure next."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from shapely.geometry import Point
from shapely.geometry.base import BaseGeometry

from ..errors import HvsrError
from ..feedback import Feedback, counted, stop_if_cancelled
from ..files import PathLike
from ..findings.finding import Finding
from ..gis.crs import moved
from ..gis.layers import Layer, LayerSource, nullable
from ..gis.outputs import check_outputs
from ..gis.points import read_points
from ..gis.vectors import VECTOR_FORMATS, write_layer
from ..options import values_of
from ..survey.stations.geodesy import WGS84
from ..symbology.results import proposal_style
from ..zonation.grid import Grid
from ..zonation.interpolation import FittedKriging
from ..zonation.next_sites import best_places
from ..zonation.settings import InterpolationSettings, KrigingSettings, ProposalSettings
from .fitted_field import fit_ground, study_area

_CANDIDATES = 2000
_ALIASES = {
    "rank": "Rank",
    "name": "Name",
    "lon": "Longitude (WGS 84)",
    "lat": "Latitude (WGS 84)",
    "value": "Expected value",
    "low": "Lower 95 % bound",
    "high": "Upper 95 % bound",
    "gain_pct": "Fall of the map's mean variance, with those before it (%)",
}


def propose_sites(
    points: LayerSource,
    output: PathLike | None = None,
    *,
    field: str | None = None,
    crs: str | None = None,
    settings: ProposalSettings | None = None,
    covariate: PathLike | None = None,
    area: LayerSource | None = None,
    feedback: Feedback | None = None,
) -> Layer:
    """The new sites that most lower the kriging variance over the study area, or else the surveyed one."""
    settings, feedback = settings or ProposalSettings(), feedback or Feedback()
    check_outputs([(output, VECTOR_FORMATS)], points, covariate, area)
    sites = read_points(points, field, crs=crs, settings=settings, feedback=feedback)
    ground = fit_ground(sites, InterpolationSettings(**values_of(settings, KrigingSettings)), feedback, covariate)
    places = _spread_over(ground.area(None) if area is None else study_area(area, sites))
    drift, far = ground.covariate_at(places), ground.beyond(places)
    wanted = (far | (ground.flatness(places) <= 0)) & (True if drift is None else np.isfinite(drift))
    if wanted.sum() < settings.count or not isinstance(ground.model, FittedKriging):
        raise HvsrError(
            "Too little of the area has a peak and a covariate. Check the study area, or ask for fewer sites."
        )
    if far.all():
        feedback.warning(Finding("area-far-away"))
    stop_if_cancelled(feedback)
    places = places[wanted]
    chosen, left = best_places(
        ground.model, places - ground.origin, None if drift is None else drift[wanted], settings.count
    )
    xy, ranks = places[chosen], list(range(1, len(chosen) + 1))
    columns: dict[str, Any] = {
        "rank": ranks,
        "name": [f"NEW{rank:02}" for rank in ranks],
        **dict(zip(("lon", "lat"), map(nullable, moved(xy, sites.crs, WGS84).T.round(6)))),
        **{name: nullable(values) for name, values in ground.at(xy, feedback)._asdict().items()},
        "gain_pct": [100 * (1 - share) for share in left],
    }
    result = Layer("next_sites", columns, [Point(each) for each in xy.tolist()], sites.crs, proposal_style(_ALIASES))
    feedback.info(f"{counted(len(chosen), 'new site')} would lower the map's mean variance by {1 - left[-1]:.0%}.")
    if output:
        feedback.info(f"Wrote them to {write_layer(result, output)}.")
    return result


def _spread_over(area: BaseGeometry) -> np.ndarray:
    west, south, east, north = area.bounds
    cell = max(math.sqrt(area.area / _CANDIDATES), max(east - west, north - south) / 4000)
    grid = Grid.over(area, cell, cell)
    return grid.centres(grid.mask(area))
