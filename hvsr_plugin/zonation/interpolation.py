"""The three interpolators, each with its 95 % bounds and its cross-validation."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree
from scipy.special import stdtrit

from ..errors import HvsrError
from .kriging import Kriging
from .neighbours import nearest, tapered_weights, triangles
from .settings import INVERSE_DISTANCE, KRIGING, TRIANGULATION, VARIOGRAM_MODELS, InterpolationSettings, KrigingSettings
from .variogram import FEWEST_FOR_ANISOTROPY, Variogram, fit_variogram

FEWEST_SITES, FEWEST_WITH_COVARIATE = 3, 5
_INVERSE_DISTANCE_SITES = 16
# A smooth model overshoots on ground that is not, so it must have a clearly lower error than the rough one:
# by this many standard errors or, since a few sites cannot show that, under this share of it.
_SMOOTH_MUST_GAIN, _SMOOTH_BY_FAR = 2.5, 0.6
_NORMAL_KURTOSIS = 3
# The kriging variance is rescaled by this many sites around, and the survey as a whole counts as this many more.
_LOCAL_SITES, _GLOBAL_WEIGHT = 30, 3.0


class Estimate(NamedTuple):
    """95 % of new measurements should lie within `margin` of `value`."""

    value: np.ndarray
    margin: np.ndarray


@dataclass(frozen=True)
class Validation:
    """How well each site is predicted by the others: the RMS and mean errors, and the share within the bounds."""

    rms: float
    bias: float
    coverage: float


class Interpolator:
    """`xy` holds distinct places, near the origin. Only kriging uses a covariate."""

    def __init__(self, xy: np.ndarray, values: np.ndarray) -> None:
        self.xy, self.values, self._tree = xy, values, cKDTree(xy)

    def predict(self, targets: np.ndarray, covariate: np.ndarray | None = None) -> Estimate:
        return Estimate(self._at(targets), np.full(len(targets), self._margin))

    def left_out(self) -> Estimate:
        return Estimate(self._left_out, np.full(len(self.xy), self._margin))

    def validation(self) -> Validation:
        estimate = self.left_out()
        errors = estimate.value - self.values
        covered = np.abs(errors) <= estimate.margin + 1e-12
        return Validation(float(np.sqrt(np.mean(errors**2))), float(errors.mean()), float(covered.mean()))

    def _at(self, targets: np.ndarray) -> np.ndarray:
        raise NotImplementedError

    @cached_property
    def _left_out(self) -> np.ndarray:
        raise NotImplementedError

    @cached_property
    def _margin(self) -> float:
        """A method with no model of its error gets one margin everywhere, from its cross-validation."""
        return float(stdtrit(len(self.xy) - 1, 0.975) * np.sqrt(np.mean((self._left_out - self.values) ** 2)))


class InverseDistance(Interpolator):
    def __init__(self, xy: np.ndarray, values: np.ndarray, power: float) -> None:
        super().__init__(xy, values)
        self._power = power

    def _at(self, targets: np.ndarray, skip_own: bool = False) -> np.ndarray:
        distances, sites = nearest(self._tree, targets, _INVERSE_DISTANCE_SITES + 1, skip_own=skip_own)
        return (tapered_weights(distances, self._power, _INVERSE_DISTANCE_SITES) * self.values[sites]).sum(axis=1)

    @cached_property
    def _left_out(self) -> np.ndarray:
        return self._at(self.xy, skip_own=True)


class Triangulation(Interpolator):
    """Linear within the Delaunay triangles, and the nearest site's value outside them."""

    def __init__(self, xy: np.ndarray, values: np.ndarray) -> None:
        super().__init__(xy, values)
        self.mesh = triangles(xy)

    def _at(self, targets: np.ndarray) -> np.ndarray:
        estimate = self.values[self._tree.query(targets)[1]]
        if self.mesh is not None:
            found = self.mesh.find_simplex(targets)
            inside = found >= 0
            affine = self.mesh.transform[found[inside]]
            shares = np.einsum("ijk,ik->ij", affine[:, :2], targets[inside] - affine[:, 2])
            corners = self.values[self.mesh.simplices[found[inside]]]
            estimate[inside] = (np.column_stack([shares, 1 - shares.sum(axis=1)]) * corners).sum(axis=1)
        return estimate

    @cached_property
    def _left_out(self) -> np.ndarray:
        """Taking a site away changes only the triangles among its neighbours."""
        estimate = self.values[nearest(self._tree, self.xy, 1, skip_own=True)[1][:, 0]]
        if self.mesh is not None:
            starts, others = self.mesh.vertex_neighbor_vertices
            for site, ring in enumerate(np.split(others, starts[1:-1])):
                if len(ring) > 2:
                    hole = Triangulation(self.xy[ring] - self.xy[site], self.values[ring])
                    estimate[site] = hole._at(np.zeros((1, 2)))[0]
        return estimate


class FittedKriging(Interpolator):
    """Kriging whose bounds follow the ground's local roughness.

    One variogram is too timid on a plateau and too bold in a valley. So its variance is multiplied by the mean
    squared, standardised, cross-validation error of the sites around. A variogram that the user gives is not.
    """

    def __init__(
        self, xy: np.ndarray, values: np.ndarray, settings: KrigingSettings, covariate: np.ndarray | None = None
    ) -> None:
        super().__init__(xy, values)
        self._standard = None if covariate is None else (covariate.mean(), covariate.std())
        drift = self.drift(xy, covariate)
        self._given = settings.variogram_range is not None
        self.kriging = _best_kriging(xy, values, drift, settings)
        self._crossed, self._variance = self.kriging.left_out()
        self._squared_scores = (self._crossed - values) ** 2 / self._variance

    def drift(self, targets: np.ndarray, covariate: np.ndarray | None) -> np.ndarray:
        if self._standard is None or covariate is None:
            return np.ones((len(targets), 1))
        return np.column_stack([np.ones(len(targets)), (covariate - self._standard[0]) / self._standard[1]])

    def predict(self, targets: np.ndarray, covariate: np.ndarray | None = None) -> Estimate:
        value, variance = self.kriging.predict(targets, self.drift(targets, covariate))
        return Estimate(value, np.sqrt(variance) * self.deviations(targets))

    def left_out(self) -> Estimate:
        return Estimate(self._crossed, np.sqrt(self._variance) * self.deviations(self.xy, skip_own=True))

    def deviations(self, targets: np.ndarray, *, skip_own: bool = False) -> np.ndarray:
        """How many kriging deviations the 95 % bounds lie from the estimate: Student's t times the local scale."""
        if self._given:
            return np.full(len(targets), 1.959964)
        distances, sites = nearest(self._tree, targets, _LOCAL_SITES + 1, skip_own=skip_own)
        reach = distances[:, -1:] * max(1 + 1e-6, (_LOCAL_SITES / distances.shape[1]) ** 0.5)
        weights = (1 - (distances / reach) ** 2) ** 2
        total = weights.sum(axis=1)
        scale = (_GLOBAL_WEIGHT + (weights * self._squared_scores[sites]).sum(axis=1)) / (_GLOBAL_WEIGHT + total)
        most = max(len(self.xy) - self.kriging.drift.shape[1] - 2, 1)
        freedom = np.minimum(_GLOBAL_WEIGHT + total**2 / (weights**2).sum(axis=1), most)
        steps = np.arange(1, _LOCAL_SITES + _GLOBAL_WEIGHT + 2)
        return np.sqrt(scale) * np.interp(freedom, steps, stdtrit(steps, 0.975))


def _best_kriging(xy: np.ndarray, values: np.ndarray, drift: np.ndarray, settings: KrigingSettings) -> Kriging:
    """The plain model, isotropic and exponential, unless the sites show that another is better."""
    if settings.variogram_range is not None:
        given = Variogram(settings.variogram, settings.variogram_range, settings.sill or 0, settings.nugget or 0)
        return Kriging(xy, values, drift, given)
    models = VARIOGRAM_MODELS if settings.variogram == "auto" else (settings.variogram,)
    tried = [Kriging(xy, values, drift, fit_variogram(xy, values, drift, each, anisotropic=False)) for each in models]
    crossed = [each.left_out() for each in tried]
    errors = [estimate - values for estimate, _ in crossed]
    best = -1 if _clearly_smaller(errors[-1], errors[0]) else 0
    if not settings.anisotropy or len(xy) < FEWEST_FOR_ANISOTROPY:
        return tried[best]
    # Where a few sites make most of the error, as in a valley, the likelihood takes their direction for the ground's.
    scores = errors[best] ** 2 / crossed[best][1]
    kurtosis = np.mean(scores**2) / max(scores.mean() ** 2, 1e-30)
    stretched = fit_variogram(xy, values, drift, models[best], caution=max(kurtosis / _NORMAL_KURTOSIS, 1))
    directed = Kriging(xy, values, drift, stretched)
    return directed if np.linalg.norm(directed.left_out()[0] - values) < np.linalg.norm(errors[best]) else tried[best]


def _clearly_smaller(errors: np.ndarray, others: np.ndarray) -> bool:
    """Site by site, and not squared, which would leave it to the few worst sites."""
    gains, size, other_size = np.abs(others) - np.abs(errors), np.linalg.norm(errors), np.linalg.norm(others)
    at_most_sites = gains.mean() > _SMOOTH_MUST_GAIN * gains.std() / len(gains) ** 0.5
    return bool(size < (1 if at_most_sites else _SMOOTH_BY_FAR) * other_size)


def interpolators(
    xy: np.ndarray, values: np.ndarray, settings: InterpolationSettings, covariate: np.ndarray | None = None
) -> dict[str, Interpolator]:
    """Every method that these sites allow, by name. The chosen one is among them."""
    if covariate is not None and np.ptp(covariate) <= 1e-9 * np.abs(covariate).max():
        raise HvsrError("The covariate is the same at every site, so it explains nothing. Leave it out.")
    mesh = Triangulation(xy, values)
    if mesh.mesh is None and settings.method == TRIANGULATION:
        raise HvsrError("The sites lie on one line, so they make no triangle. Use kriging or inverse distance.")
    return {
        KRIGING: FittedKriging(xy, values, settings, covariate),
        INVERSE_DISTANCE: InverseDistance(xy, values, settings.power),
        **({} if mesh.mesh is None else {TRIANGULATION: mesh}),
    }


def memberships(xy: np.ndarray, labels: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """How far each target belongs to each label of the sites, a row a label: about 0 to 1, and 1 in sum.

    It is indicator kriging, with a variogram that is linear over the survey and so has nothing to fit.
    """
    extent = max(float(np.hypot(*np.ptp(xy, axis=0))), 1.0)
    variogram, constant = Variogram("exponential", 4 * extent, 1.0, 1e-5), np.ones((len(xy), 1))
    models = (Kriging(xy, 1.0 * (labels == label), constant, variogram) for label in range(1, labels.max() + 1))
    shares = np.array([model.estimate(targets, np.ones((len(targets), 1))) for model in models]).reshape(
        -1, len(targets)
    )
    return np.vstack([1 - shares.sum(axis=0), shares])
