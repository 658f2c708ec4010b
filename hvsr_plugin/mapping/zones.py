"""The job that cuts the surveyed area into zones."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from scipy.ndimage import distance_transform_edt
from shapely.ops import unary_union

from ..errors import HvsrError, SettingsError
from ..feedback import Feedback, Noting, counted, stop_if_cancelled
from ..files import PathLike
from ..findings.finding import Finding
from ..gis.layers import Layer, LayerSource, read_layer, survey_of
from ..gis.outputs import check_outputs
from ..gis.points import modelled_field, read_points
from ..gis.vectors import VECTOR_FORMATS, write_layer
from ..options import values_of
from ..outputs.writing import all_or_none, announce
from ..survey.storage.store import open_survey
from ..symbology.ground import CLASS_FIELD
from ..symbology.zones import NO_PEAK_CLASS
from ..zonation.partition import partition
from ..zonation.settings import ZoneSettings
from .fitted_field import fit_ground, study_area
from .ground_zones import classify_ground, in_its_own_terms
from .kept_zones import Record, keep_made_zones, kept_zones
from .surfaces import Gridded, on_grid
from .zone_classes import Classing, classify, stored_curves
from .zone_statistics import SQUARE_METRES_A_HECTARE, Zones, with_figures

__all__ = ["Zones", "make_zones", "zones_of"]


@all_or_none()
def make_zones(
    points: LayerSource,
    output: PathLike | None = None,
    *,
    field: str | None = None,
    crs: str | None = None,
    settings: ZoneSettings | None = None,
    covariate: PathLike | None = None,
    area: LayerSource | None = None,
    curves: PathLike | None = None,
    keep: bool = True,
    again: bool = False,
    feedback: Feedback | None = None,
) -> Zones:
    """Zone the area, and write the zones and a CSV of their mean curves where given. `field` holds F0.

    With `keep`, a survey keeps the zones, and its export, layout and report show them. With `again`, what is not
    given is as it was for the zones that the survey keeps. `field` may also be a ground model's, such as g_vs30 or
    g_class: those zones are never kept.
    """
    settings, feedback = settings or ZoneSettings(), Noting(feedback or Feedback(), quiet=False)
    check_outputs([(output, VECTOR_FORMATS), (curves, [".csv"])], points, covariate, area)
    if again:
        points = read_layer(points, crs)
        last = _last_made(points)
        changes = {
            name: value
            for name, value in values_of(settings, ZoneSettings).items()
            if value != getattr(ZoneSettings(), name)
        }
        points, settings = last.chosen_from(points), ZoneSettings(**{**last.settings, **changes})
        field, covariate, area = field or last.f0_field, covariate or last.covariate, area or last.study_area()
    points = read_layer(points, crs)
    modelled = modelled_field(points, field)
    field = "g_vs30" if modelled == CLASS_FIELD else field
    sites = read_points(points, field, settings=settings, scale=settings.scale, is_f0=not modelled, feedback=feedback)
    ground = fit_ground(sites, settings, feedback, covariate)
    outline = None if area is None else Layer("area", {}, [study_area(area, sites)], sites.crs)
    gridded = on_grid(ground, settings.cell_size, outline, feedback)
    zones, classing = zones_of(gridded, settings, feedback, modelled)
    zones = zones.with_caveats(feedback.warnings)
    stop_if_cancelled(feedback)
    if output:
        written = write_layer(zones.layer, output, zones.curve_table(), feedback=feedback)
        announce(feedback, f"Wrote {counted(len(zones.layer), 'zone')} to {written}.")
    if curves and zones.curves:
        announce(feedback, f"Wrote the zones' mean curves to {write_layer(zones.curve_table(), curves)}.")
    elif curves:
        feedback.warning("Only a survey's own sites have curves, so their table is not written.")
    if keep and not modelled and (survey := survey_of(sites.layer)):
        copy = Path(output).absolute() if output else None
        keep_made_zones(survey, zones.layer, ground, classing, outline, copy, feedback)
    return zones


def _last_made(sites: Layer) -> Record:
    if survey := survey_of(sites):
        with open_survey(survey) as opened:
            if kept := kept_zones(opened):
                return kept.record
    raise SettingsError(f"{sites.name} keeps no zones to make again. Make them anew.")


def zones_of(
    gridded: Gridded, settings: ZoneSettings, feedback: Feedback, modelled: str | None = None
) -> tuple[Zones, Classing]:
    points, curves = gridded.ground.points, stored_curves(gridded.ground.points)
    if modelled:
        classing, claims = classify_ground(gridded, modelled == CLASS_FIELD, settings, feedback)
    else:
        classing, claims = classify(gridded, settings, curves, feedback)
    legend, hectares = [NO_PEAK_CLASS, *classing.legend], settings.min_area
    min_area = (gridded.ground.spacing / 2) ** 2 if hectares is None else hectares * SQUARE_METRES_A_HECTARE
    if np.isnan(gridded.estimate.value[gridded.near]).any():
        gridded, claims = _without_gaps(gridded, claims)
    found = partition(gridded.grid, gridded.area, [gridded.flatness, *claims], min_area)
    found.sort(key=lambda zone: (legend[zone[0]] is NO_PEAK_CLASS, zone[0], -zone[1].area))
    names, polygons = [f"Z{number}" for number in range(1, len(found) + 1)], [polygon for _, polygon in found]
    feedback.info(f"The minimum zone area is {min_area / SQUARE_METRES_A_HECTARE:.3g} ha.")
    if small := [name for name, polygon in zip(names, polygons) if polygon.area < min_area]:
        feedback.warning(Finding("small-zones", zones=small[:20]))
    drawn = Layer("zones", {"zone": names, "class": [legend[label].label for label, _ in found]}, polygons, points.crs)
    zones = with_figures(drawn, points, gridded, classing, curves, feedback)
    return in_its_own_terms(zones, points.field) if modelled else zones, classing


def _without_gaps(gridded: Gridded, claims: list[np.ndarray]) -> tuple[Gridded, list[np.ndarray]]:
    """Take the cells that the covariate does not cover out of the area, and carry the claims on over them."""
    blank = np.isnan(gridded.estimate.value)
    covered = partition(gridded.grid, gridded.area, [blank - 0.5], 0)
    area = unary_union([polygon for label, polygon in covered if label])
    if area.is_empty:
        raise HvsrError("The covariate covers too little of the area. Leave it out, or give a larger one.")
    closest = tuple(distance_transform_edt(blank, return_distances=False, return_indices=True))
    return gridded._replace(area=area), [np.where(gridded.near, claim[closest], np.nan) for claim in claims]
