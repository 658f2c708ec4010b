"""A survey's surface and zones from one fit, for exports and reports."""

from __future__ import annotations

from dataclasses import dataclass

from ..feedback import Feedback
from ..gis.layers import LayerSource, read_layer
from ..gis.points import read_points
from ..survey.storage.store import SiteChoice
from ..zonation.settings import ZoneSettings
from .fitted_field import fit_ground
from .surfaces import Surface, on_grid, surface_of
from .zones import Zones, zones_of


@dataclass(frozen=True, eq=False)
class Microzonation:
    """`summary` says in words how the surface was made and how well it cross-validates."""

    surface: Surface
    zones: Zones
    settings: ZoneSettings
    summary: list[str]


def microzonation(
    survey: LayerSource,
    *,
    sites: SiteChoice = None,
    settings: ZoneSettings | None = None,
    area: LayerSource | None = None,
    feedback: Feedback | None = None,
) -> Microzonation:
    """The F0 surface, its uncertainty and contours, and the zones, styled and in memory.

    Raises `HvsrError` if the sites are too few.
    """
    settings, feedback = settings or ZoneSettings(), feedback or Feedback()
    points = read_points(read_layer(survey, sites=sites), settings=settings, scale=settings.scale, feedback=feedback)
    gridded = on_grid(fit_ground(points, settings, feedback), settings.cell_size, area, feedback)
    return Microzonation(surface_of(gridded), zones_of(gridded, settings, feedback), settings, gridded.ground.summary())
