"""Zones with their figures, which follow from the polygons as they are, whoever drew them."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ..feedback import Feedback, stop_if_cancelled
from ..findings.about_maps import CAVEATS
from ..findings.finding import Finding, as_finding
from ..gis.layers import Layer, nullable
from ..gis.points import Points, named
from ..older_packages import made_valid
from ..symbology.zones import NO_PEAK_CLASS, ZONE_ALIASES, ZoneClass, classes_of, zone_style
from ..zonation import neighbours
from ..zonation.curves import MeanCurve, mean_curve, weighted_moments
from ..zonation.grid import Grid, inside, parts
from .fitted_field import FittedField
from .surfaces import Gridded
from .zone_classes import Classing, Curves

SQUARE_METRES_A_HECTARE = 1e4
# The fields that are worked out. The rest are the zone's name, its class, and the user's own.
FIGURES = tuple(name for name in ZONE_ALIASES if name not in ("zone", "class"))
_COUNTS = ("n_sites", "n_other")
_SAMPLES_A_ZONE, _MOST_SAMPLES_A_SIDE = 10_000, 500
_SLIVER = 1e-3


@dataclass(frozen=True, eq=False)
class Zones:
    """`layer` has a feature a zone. `curves` and `classes` go by a zone's name; only a survey has curves.

    `ground` is None if the sites are too few to interpolate. `legend` has each class once, in order.
    """

    layer: Layer
    curves: dict[str, MeanCurve]
    classes: dict[str, ZoneClass]
    ground: FittedField | None
    legend: list[ZoneClass]

    def with_caveats(self, warnings: Iterable[str]) -> Zones:
        """Their style then holds those of the warnings that must stand beside a map of them."""
        caveats = json.dumps([each.to_dict() for each in caveats_among(warnings)])
        return replace(self, layer=replace(self.layer, style=zone_style(self.legend, caveats=caveats)))

    def curve_table(self) -> Layer:
        zones = [zone for zone, curve in self.curves.items() for _ in curve.frequency]
        columns = {
            name: [value for curve in self.curves.values() for value in nullable(getattr(curve, name))]
            for name in MeanCurve._fields
        }
        return Layer("zone_curves", {"zone": zones, **columns}, [None] * len(zones), "", kinds={"zone": str})


def caveats_among(warnings: Iterable[str]) -> list[Finding]:
    """From the gravest."""
    caveats = (each for each in map(as_finding, warnings) if each.code in CAVEATS)
    return sorted(caveats, key=lambda each: CAVEATS.index(each.code))


def with_figures(
    drawn: Layer, points: Points, gridded: Gridded | None, classing: Classing, curves: Curves, feedback: Feedback
) -> Zones:
    """`drawn` is in the points' CRS. Each of its polygons has a `zone` name of its own, and a `class`."""
    names, labels = drawn.columns["zone"], drawn.columns["class"]
    polygons = [unary_union(parts(made_valid(shape), "Polygon")) for shape in drawn.geometries]
    counted, ours = points.used | points.no_peak, [each.label for each in (NO_PEAK_CLASS, *classing.legend)]
    homes, rows, means = _homes(points, polygons), [], {}
    strays = np.zeros(len(homes), bool)
    for index, (name, label, polygon) in enumerate(zip(names, labels, polygons)):
        stop_if_cancelled(feedback)
        own = homes == index
        others = own & (classing.site_classes != ours.index(label)) if label in ours else None
        strays |= False if others is None else others
        has_peak = label != NO_PEAK_CLASS.label and (label in ours or (own & points.used).any() or not own.any())
        members = np.flatnonzero(own & (points.used if has_peak else points.no_peak))
        figures, mean = _figures(points, polygon, members, curves)
        counts = {"n_sites": int(own.sum()), "n_other": None if others is None else int(others.sum())}
        mapped = _mapped(gridded, polygon) if has_peak and gridded else None
        rows.append({"area_ha": polygon.area / SQUARE_METRES_A_HECTARE, **counts, **figures, "f0_map": mapped})
        if mean:
            means[name] = mean
    if unseen := [name for name, row in zip(names, rows) if not row["n_sites"]]:
        feedback.warning(Finding("unmeasured-zones", zones=unseen[:20]))
    if gridded:  # A site beyond the study area is meant to be in no zone.
        counted[counted] = inside(gridded.area, *points.xy[counted].T)
    for code, chosen in (("sites-across-borders", strays), ("sites-outside-zones", counted & (homes < 0))):
        if chosen.any():
            feedback.warning(Finding(code, sites=named(points.layer, chosen)))
    _tell_of_faults(drawn, polygons, feedback)
    classes = classes_of(labels, classing.legend)
    columns = {"zone": names, "class": labels, **{name: [row[name] for row in rows] for name in FIGURES}}
    columns.update({name: values for name, values in drawn.columns.items() if name not in columns})
    kinds = {**drawn.kinds, **{name: int if name in _COUNTS else float for name in FIGURES}, "zone": str, "class": str}
    layer = Layer("zones", columns, drawn.geometries, points.crs, zone_style(classes.values()), kinds)
    by_name = {name: classes[label] for name, label in zip(names, labels)}
    return Zones(layer, means, by_name, gridded and gridded.ground, list(classes.values()))


def _tell_of_faults(drawn: Layer, polygons: Sequence[BaseGeometry], feedback: Feedback) -> None:
    names = drawn.columns["zone"]
    if crossed := [name for name, shape in zip(names, drawn.geometries) if not (shape and shape.is_valid)]:
        feedback.warning(Finding("zones-invalid", zones=crossed[:20]))
    least = _SLIVER * min(polygon.area for polygon in polygons)
    if sum(polygon.area for polygon in polygons) - unary_union(polygons).area > max(least, 1):
        overlapping = [
            name
            for name, one in zip(names, polygons)
            if any(other is not one and one.intersection(other).area > _SLIVER * one.area for other in polygons)
        ]
        if overlapping:
            feedback.warning(Finding("zones-overlap", zones=overlapping[:20]))


def _homes(points: Points, polygons: list[BaseGeometry]) -> np.ndarray:
    """The index of each counted site's zone, or -1. A site on a border, or in an overlap, is in the smaller zone."""
    homes = np.full(len(points.xy), -1)
    for margin in (0, neighbours.SAME_PLACE_METRES):
        for index, polygon in sorted(enumerate(polygons), key=lambda each: each[1].area):
            waiting = np.flatnonzero((points.used | points.no_peak) & (homes < 0))
            if waiting.size and polygon.area:
                homes[waiting[inside(polygon.buffer(margin) if margin else polygon, *points.xy[waiting].T)]] = index
    return homes


def _figures(
    points: Points, polygon: BaseGeometry, members: np.ndarray, curves: Curves
) -> tuple[dict[str, Any], MeanCurve | None]:
    """Each site weighs as much as the part of the zone that is nearest to it (Cheng et al. 2021)."""
    weights = np.empty(0)
    if members.size:
        groups = neighbours.places(points.xy[members])
        tree = cKDTree(neighbours.mean_by(groups, points.xy[members]))
        owners = tree.query(_spread_over(polygon))[1]
        weights = (np.maximum(np.bincount(owners, minlength=tree.n), 0.5) / np.bincount(groups))[groups]
    (f0, f0_sd), (a0, a0_sd) = (_lognormal(values[members], weights) for values in (points.values, points.a0))
    fields = {"f0": f0, "f0_ln_sd": f0_sd, "t0": f0 and 1 / f0, "a0": a0, "a0_ln_sd": a0_sd}
    drawn = np.array([site in curves for site in members], bool)
    return fields, mean_curve([curves[site] for site in members[drawn]], weights[drawn])


def _spread_over(polygon: BaseGeometry) -> np.ndarray:
    """Not the surface's cells: a zone may reach beyond the surface, or there may be none."""
    west, south, east, north = polygon.bounds
    cell = max(math.sqrt(polygon.area / _SAMPLES_A_ZONE), max(east - west, north - south) / _MOST_SAMPLES_A_SIDE)
    grid = Grid(west, north, cell, math.ceil((north - south) / cell), math.ceil((east - west) / cell))
    return grid.centres(grid.mask(polygon))


def _mapped(gridded: Gridded, polygon: BaseGeometry) -> float | None:
    values = gridded.estimate.value[gridded.grid.cells_in(polygon)] if polygon.area else np.empty(0)
    return _lognormal(values, np.ones(len(values)))[0]


def _lognormal(values: np.ndarray, weights: np.ndarray) -> tuple[float | None, float | None]:
    known = values > 0
    if not known.any():
        return None, None
    mean, deviation = weighted_moments(np.log(values[known]), weights[known])
    return float(np.exp(mean)), float(deviation) if np.isfinite(deviation) else None
