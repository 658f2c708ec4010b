"""The job that cuts the surveyed area into zones."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.ndimage import distance_transform_edt
from scipy.spatial import cKDTree
from shapely.geometry import Polygon
from shapely.ops import unary_union

from ..errors import HvsrError
from ..feedback import Feedback, counted, stop_if_cancelled
from ..files import PathLike
from ..findings.finding import Finding
from ..gis.layers import Layer, LayerSource, nullable
from ..gis.outputs import check_outputs
from ..gis.points import Points, named, read_points
from ..gis.vectors import VECTOR_FORMATS, write_layer
from ..outputs.writing import all_or_none, announce
from ..symbology.zones import NO_PEAK_CLASS, ZoneClass, zone_style
from ..zonation import neighbours
from ..zonation.curves import MeanCurve, mean_curve, weighted_moments
from ..zonation.grid import inside
from ..zonation.partition import partition
from ..zonation.settings import ZoneSettings
from .fitted_field import FittedField, fit_ground
from .surfaces import Gridded, on_grid
from .zone_classes import Curves, classify, stored_curves

_SQUARE_METRES_A_HECTARE = 1e4


@dataclass(frozen=True, eq=False)
class Zones:
    """`layer` has a feature a zone. `curves` and `classes` go by a zone's name; only a survey has curves."""

    layer: Layer
    curves: dict[str, MeanCurve]
    classes: dict[str, ZoneClass]
    ground: FittedField

    def curve_table(self) -> Layer:
        zones = [zone for zone, curve in self.curves.items() for _ in curve.frequency]
        columns = {
            name: [value for curve in self.curves.values() for value in nullable(getattr(curve, name))]
            for name in MeanCurve._fields
        }
        return Layer("zone_curves", {"zone": zones, **columns}, [None] * len(zones), "", kinds={"zone": str})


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
    feedback: Feedback | None = None,
) -> Zones:
    """Zone the area, and write the zones and a CSV of their mean curves where given. `field` holds F0."""
    settings, feedback = settings or ZoneSettings(), feedback or Feedback()
    check_outputs([(output, VECTOR_FORMATS), (curves, [".csv"])], points, covariate, area)
    sites = read_points(points, field, crs=crs, settings=settings, scale=settings.scale, is_f0=True, feedback=feedback)
    gridded = on_grid(fit_ground(sites, settings, feedback, covariate), settings.cell_size, area, feedback)
    zones = zones_of(gridded, settings, feedback)
    stop_if_cancelled(feedback)
    if output:
        written = write_layer(zones.layer, output, zones.curve_table())
        announce(feedback, f"Wrote {counted(len(zones.layer), 'zone')} to {written}.")
    if curves and zones.curves:
        announce(feedback, f"Wrote the zones' mean curves to {write_layer(zones.curve_table(), curves)}.")
    elif curves:
        feedback.warning("Only a survey's own sites have curves, so their table is not written.")
    return zones


def zones_of(gridded: Gridded, settings: ZoneSettings, feedback: Feedback) -> Zones:
    points, curves = gridded.ground.points, stored_curves(gridded.ground.points)
    legend, claims, site_classes = classify(gridded, settings, curves, feedback)
    legend = [NO_PEAK_CLASS, *legend]
    hectares = settings.min_area
    min_area = (gridded.ground.spacing / 2) ** 2 if hectares is None else hectares * _SQUARE_METRES_A_HECTARE
    if np.isnan(gridded.estimate.value[gridded.near]).any():
        gridded, claims = _without_gaps(gridded, claims)
    found = partition(gridded.grid, gridded.area, [gridded.flatness, *claims], min_area)
    found.sort(key=lambda zone: (legend[zone[0]] is NO_PEAK_CLASS, zone[0], -zone[1].area))
    names, polygons = [f"Z{number}" for number in range(1, len(found) + 1)], [polygon for _, polygon in found]
    homes, rows, means = _homes(points, polygons), [], {}
    strays = np.zeros(len(homes), bool)
    for index, (name, (label, polygon)) in enumerate(zip(names, found)):
        stop_if_cancelled(feedback)
        strays |= (homes == index) & (site_classes != label)
        counts = {"n_sites": int(np.sum(homes == index)), "n_other": int(np.sum(strays & (homes == index)))}
        members = np.flatnonzero((homes == index) & (points.used if label else points.no_peak))
        statistics, mean = _statistics(gridded, polygon, members, curves, has_peak=bool(label))
        size = polygon.area / _SQUARE_METRES_A_HECTARE
        rows.append({"zone": name, "class": legend[label].label, "area_ha": size, **counts, **statistics})
        if mean:
            means[name] = mean
    feedback.info(f"The minimum zone area is {min_area / _SQUARE_METRES_A_HECTARE:.3g} ha.")
    if small := [name for name, polygon in zip(names, polygons) if polygon.area < min_area]:
        feedback.warning(Finding("small-zones", zones=small[:20]))
    if unseen := [row["zone"] for row in rows if not row["n_sites"]]:
        feedback.warning(Finding("unmeasured-zones", zones=unseen[:20]))
    if strays.any():
        feedback.warning(Finding("sites-across-borders", sites=named(points.layer, strays)))
    style = zone_style([legend[label] for label in dict.fromkeys(label for label, _ in found)])
    layer = Layer("zones", {name: [row[name] for row in rows] for name in rows[0]}, polygons, points.crs, style)
    return Zones(layer, means, {name: legend[label] for name, (label, _) in zip(names, found)}, gridded.ground)


def _without_gaps(gridded: Gridded, claims: list[np.ndarray]) -> tuple[Gridded, list[np.ndarray]]:
    """Take the cells that the covariate does not cover out of the area, and carry the claims on over them."""
    blank = np.isnan(gridded.estimate.value)
    covered = partition(gridded.grid, gridded.area, [blank - 0.5], 0)
    area = unary_union([polygon for label, polygon in covered if label])
    if area.is_empty:
        raise HvsrError("The covariate covers too little of the area. Leave it out, or give a larger one.")
    closest = tuple(distance_transform_edt(blank, return_distances=False, return_indices=True))
    return gridded._replace(area=area), [np.where(gridded.near, claim[closest], np.nan) for claim in claims]


def _homes(points: Points, polygons: list[Polygon]) -> np.ndarray:
    """The index of each counted site's zone, or -1. A site on a border has one zone."""
    homes = np.full(len(points.xy), -1)
    for margin in (0, neighbours.SAME_PLACE_METRES):
        for index, polygon in enumerate(polygons):
            waiting = np.flatnonzero((points.used | points.no_peak) & (homes < 0))
            if waiting.size:
                homes[waiting[inside(polygon.buffer(margin) if margin else polygon, *points.xy[waiting].T)]] = index
    return homes


def _statistics(
    gridded: Gridded, polygon: Polygon, members: np.ndarray, curves: Curves, *, has_peak: bool
) -> tuple[dict[str, Any], MeanCurve | None]:
    """Each site weighs as much as the part of the zone that is nearest to it (Cheng et al. 2021)."""
    points, grid, cells = gridded.ground.points, gridded.grid, gridded.grid.cells_in(polygon)
    mapped = gridded.estimate.value[cells]
    f0_map, weights = _lognormal(mapped, np.ones(len(mapped)))[0] if has_peak else None, np.empty(0)
    if members.size:
        groups = neighbours.places(points.xy[members])
        tree = cKDTree(neighbours.mean_by(groups, points.xy[members]))
        owners = tree.query(np.column_stack([grid.x[cells[1]], grid.y[cells[0]]]))[1]
        weights = (np.maximum(np.bincount(owners, minlength=tree.n), 0.5) / np.bincount(groups))[groups]
    (f0, f0_sd), (a0, a0_sd) = (_lognormal(values[members], weights) for values in (points.values, points.a0))
    fields = {"f0": f0, "f0_ln_sd": f0_sd, "t0": f0 and 1 / f0, "a0": a0, "a0_ln_sd": a0_sd, "f0_map": f0_map}
    drawn = np.array([site in curves for site in members], bool)
    return fields, mean_curve([curves[site] for site in members[drawn]], weights[drawn])


def _lognormal(values: np.ndarray, weights: np.ndarray) -> tuple[float | None, float | None]:
    known = values > 0
    if not known.any():
        return None, None
    mean, deviation = weighted_moments(np.log(values[known]), weights[known])
    return float(np.exp(mean)), float(deviation) if np.isfinite(deviation) else None
