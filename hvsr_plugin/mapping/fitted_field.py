"""A field of some sites, fitted so that it can be read anywhere."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree
from shapely.geometry import MultiPoint
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ..errors import HvsrError
from ..feedback import Feedback, counted, stop_if_cancelled
from ..files import PathLike
from ..findings.finding import Finding
from ..gis.crs import moved_shapes
from ..gis.layers import Layer, LayerSource, read_layer
from ..gis.points import NO_PEAK, USED, Points, listed, named
from ..gis.rasters import sample_raster
from ..older_packages import made_valid
from ..zonation import neighbours
from ..zonation.class_limits import ALIKE, share_classed_right
from ..zonation.grid import inside, parts, surveyed_area
from ..zonation.interpolation import (
    FEWEST_SITES,
    FEWEST_WITH_COVARIATE,
    FittedKriging,
    Interpolator,
    Validation,
    interpolators,
    memberships,
)
from ..zonation.settings import KRIGING, TRIANGULATION, InterpolationSettings

_FEW_SITES = 15
_REMOTE = 30  # Spacings.
_TARGETS_A_STEP = 60_000
# No F0 is read more finely than the 1 % between two frequencies of a curve.
_LEAST_LN_MARGIN = 0.01
_LN_DISAGREEMENT = math.log(1.25)


class Bounded(NamedTuple):
    """Estimates, with the bounds of 95 % of new measurements."""

    value: np.ndarray
    low: np.ndarray
    high: np.ndarray


@dataclass(frozen=True, eq=False)
class FittedField:
    """`sites` is where the fit had values. Positions are in `points.crs`, and `covariate` is a raster."""

    points: Points
    settings: InterpolationSettings
    sites: np.ndarray
    model: Interpolator
    validations: dict[str, Validation]
    covariate: Path | None

    @property
    def origin(self) -> np.ndarray:
        return self.sites.mean(axis=0)

    @cached_property
    def measured(self) -> np.ndarray:
        """The sites with a value, and then those with no peak."""
        return np.vstack([self.sites, self.points.xy[self.points.no_peak]])

    @cached_property
    def spacing(self) -> float:
        return neighbours.spacing(self.measured)

    @property
    def reach(self) -> float:
        return self.settings.max_distance or 3 * self.spacing

    def covariate_at(self, targets: np.ndarray) -> np.ndarray | None:
        return sample_raster(self.covariate, targets, self.points.crs) if self.covariate else None

    def at(self, targets: np.ndarray, feedback: Feedback, covariate: np.ndarray | None = None) -> Bounded:
        """NaN where a target has no position, or no value of the covariate."""
        covariate = self.covariate_at(targets) if covariate is None else covariate
        known = np.flatnonzero(np.isfinite(targets.sum(axis=1) + (0 if covariate is None else covariate)))
        value, margin = np.full((2, len(targets)), np.nan)
        for start in range(0, len(known), _TARGETS_A_STEP):
            stop_if_cancelled(feedback)
            part = known[start : start + _TARGETS_A_STEP]
            drift = None if covariate is None else covariate[part]
            value[part], margin[part] = self.model.predict(targets[part] - self.origin, drift)
            if len(known) > _TARGETS_A_STEP:
                feedback.progress(start + len(part), len(known), "Interpolating")
        if not self.points.logarithmic:
            return Bounded(value, value - margin, value + margin)
        margin = np.maximum(margin, _LEAST_LN_MARGIN)
        return Bounded(*np.exp(np.clip([value, value - margin, value + margin], -80, 80)))

    def flatness(self, targets: np.ndarray) -> np.ndarray:
        """Positive where sites with no peak outweigh the others."""
        flat = np.arange(len(self.measured)) >= len(self.sites)
        placed, result = np.isfinite(targets[:, 0]), np.full(len(targets), -1.0)
        if flat.any() and placed.any():
            result[placed] = memberships(self.measured, flat.astype(int), targets[placed])[1] - 0.5
        return result

    def beyond(self, targets: np.ndarray) -> np.ndarray:
        """Which targets are further than the blanking distance from every site, or outside the triangles."""
        placed, far = np.isfinite(targets[:, 0]), np.zeros(len(targets), bool)
        far[placed] = cKDTree(self.measured).query(targets[placed])[0] > self.reach
        if self.settings.method == TRIANGULATION:
            far[placed] |= ~inside(self._hull.buffer(0.01), *targets[placed].T)
        return far

    def area(self, study: LayerSource | None) -> BaseGeometry:
        """What is mapped."""
        outline = None if study is None else study_area(study, self.points)
        area = surveyed_area(self.measured, self.settings.max_distance or self.spacing / 2, self.reach, outline)
        if self.settings.method == TRIANGULATION:
            area = unary_union(parts(area.intersection(self._hull), "Polygon"))
        if area.is_empty:
            raise HvsrError(
                f"No part of the study area is within {self.reach:.0f} m of a site. Check its CRS, or give a longer "
                "blanking distance."
            )
        return area

    @property
    def _hull(self) -> BaseGeometry:
        return MultiPoint(self.measured.tolist()).convex_hull

    @cached_property
    def crossed(self) -> tuple[np.ndarray, np.ndarray]:
        """The value at each of `sites`, and that which the others predict there."""
        both = np.array([self.model.values, self.model.left_out().value])
        # A value that is on a class limit must still be on it after its logarithm.
        measured, predicted = np.exp(both) * (1 + 1e-12) if self.points.logarithmic else both
        return measured, predicted

    def share_classed_right(self, limits: Sequence[float]) -> float:
        return share_classed_right(*self.crossed, limits)

    def summary(self) -> list[str]:
        """The method and each method's error, in words."""
        lines = [f"{self.points.quantity.name} by {self.settings.method} from {counted(len(self.sites), 'site')}."]
        if isinstance(self.model, FittedKriging):
            lines.append(f"Variogram: {self.model.kriging.variogram}.")
        for method, found in self.validations.items():
            error = f"{found.rms:.3g} {self.points.quantity.unit}".strip()
            if self.points.logarithmic:
                error = f"{found.rms:.3f} in ln {self.points.quantity.name} (about {math.expm1(min(found.rms, 9)):.0%})"
            bounds = f"; {found.coverage:.0%} of the sites within their 95% bounds" if method == KRIGING else ""
            lines.append(f"Cross-validation, {method}: RMS error {error}{bounds}.")
        return lines


def fit_ground(
    points: Points,
    settings: InterpolationSettings,
    feedback: Feedback,
    covariate: PathLike | None = None,
    covariate_field: str | None = None,
) -> FittedField:
    """`covariate` is a raster, and `covariate_field` a field of the points."""
    if settings.method != KRIGING and (covariate or covariate_field):
        feedback.warning(Finding("covariate-unused"))
        covariate = covariate_field = None
    drift = sample_raster(covariate, points.xy, points.crs) if covariate else None
    if covariate_field:
        drift = points.layer.numbers(points.layer.require(covariate_field, (), "the covariate"))
    used = points.used
    if drift is not None and np.isnan(drift[used]).any():
        feedback.warning(Finding("no-covariate", sites=named(points.layer, used & np.isnan(drift))))
        used = used & np.isfinite(drift)
    groups = neighbours.places(points.xy[used]) if used.any() else np.empty(0, int)
    _require_enough(points, len(set(groups)), drift is not None, feedback)
    values = np.log(points.values[used]) if points.logarithmic else points.values[used]
    _tell_of_repeats(points, used, groups, values, feedback)
    xy, values = neighbours.mean_by(groups, points.xy[used]), neighbours.mean_by(groups, values)
    drift = None if drift is None else neighbours.mean_by(groups, drift[used])
    stop_if_cancelled(feedback)
    models = interpolators(xy - xy.mean(axis=0), values, settings, drift)
    validations = {method: model.validation() for method, model in models.items()}
    ground = FittedField(
        points, settings, xy, models[settings.method], validations, Path(covariate) if covariate else None
    )
    remote = np.zeros(len(used), bool)
    remote[used] = (neighbours.nearest(cKDTree(xy), xy, 1, skip_own=True)[0][:, 0] > _REMOTE * ground.spacing)[groups]
    if remote.any():
        feedback.warning(Finding("remote-sites", sites=named(points.layer, remote)))
    if TRIANGULATION not in models:
        feedback.warning(Finding("sites-in-line"))
    if validations[settings.method].rms > 0.95 * values.std() > (ALIKE / 2 if points.logarithmic else 1e-9):
        feedback.warning(Finding("no-pattern"))
    for line in ground.summary():
        feedback.info(line)
    return ground


def study_area(source: LayerSource, points: Points) -> BaseGeometry:
    return polygons_of(read_layer(source, points.layer.crs), points.crs)


def polygons_of(layer: Layer, crs: str) -> BaseGeometry:
    shapes = moved_shapes([shape for shape in layer.geometries if shape is not None], layer.crs, crs)
    polygons = [part for shape in shapes for part in parts(made_valid(shape), "Polygon")]
    if not polygons:
        raise HvsrError(f"{layer.name} has no polygon, so it cannot be the study area. Give a polygon layer.")
    return unary_union(polygons)


def _require_enough(points: Points, count: int, with_covariate: bool, feedback: Feedback) -> None:
    fewest = FEWEST_WITH_COVARIATE if with_covariate else FEWEST_SITES
    if count < fewest:
        others = [f"{state}: {np.sum(points.states == state)}" for state in sorted(set(points.states) - {USED})]
        raise HvsrError(
            f"There are too few points: {points.layer.name} has a usable {points.field} "
            f"{'and covariate ' if with_covariate else ''}at {counted(count, 'distinct place')}"
            f"{' (' + ', '.join(others) + ')' if others else ''}, and at least {fewest} are needed. Add sites."
        )
    if count < _FEW_SITES:
        feedback.warning(Finding("few-sites", count=count, enough=_FEW_SITES))
    if points.no_peak.any():
        feedback.info(f"{NO_PEAK.capitalize()} at {listed(points.layer, points.no_peak)}: not interpolated.")


def _tell_of_repeats(
    points: Points, used: np.ndarray, groups: np.ndarray, values: np.ndarray, feedback: Feedback
) -> None:
    repeated, discordant = np.zeros((2, len(used)), bool)
    repeated[used] = np.bincount(groups)[groups] > 1
    discordant[used] = 2 * np.abs(values - neighbours.mean_by(groups, values)[groups]) > _LN_DISAGREEMENT
    if repeated.any():
        feedback.info(f"Sites in the same place are averaged: {listed(points.layer, repeated)}.")
    if points.logarithmic and discordant.any():
        feedback.warning(Finding("repeats-differ", sites=named(points.layer, discordant)))
