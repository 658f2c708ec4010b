"""How far models are from each thing that was measured, as minus a log likelihood."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from .constraints import Constraints
from .diffuse_field import diffuse_hv
from .dispersion_file import Dispersion
from .fitted_band import Band
from .model import Model
from .rayleigh import phase_velocity

Misfit = Callable[[Model], np.ndarray]

# How real ln H/V differs from a flat, elastic stack's: by an offset, by swells of this length in ln f, and by point.
_OFFSET, _SWELL, _SWELL_LENGTH, _WHITE = 0.14, 0.19, 0.25, 0.08
_OVER_THE_CEILING = 0.25
# Damping and smoothing keep a measured peak from rising far above this, while an elastic one does.
_BLUNTED_AT = 10.0
_DISPERSION_POINTS, _DISPERSION_LENGTH, _DISPERSION_REACH, _DISPERSION_HALVINGS = 12, 0.4, 2.0, 8
_LAW_CORRELATION = 0.7


def level_of(hv: np.ndarray) -> np.ndarray:
    """The logarithm in which curves are compared."""
    return -0.5 * np.log(hv**-2.0 + _BLUNTED_AT**-2)


def curve_misfit(band: Band) -> Misfit:
    below, observed = band.ceilings, level_of(band.hv)
    swells = _SWELL**2 * _alike(band.frequency[below:], _SWELL_LENGTH)
    weigh = _weigher(_OFFSET**2 + swells + np.diag(_WHITE**2 + band.error[below:] ** 2))

    def misfit(models: Model) -> np.ndarray:
        over = np.nan_to_num(level_of(diffuse_hv(models, band.frequency, rough=True)) - observed, nan=5.0)
        return weigh(over[:, below:]) + np.square(np.maximum(over[:, :below], 0) / _OVER_THE_CEILING).sum(axis=1) / 2

    return misfit


def dispersion_misfit(dispersion: Dispersion) -> Misfit:
    """Half of each point's variance is shared with its neighbours, so that a densely picked curve weighs no more."""
    thinned = dispersion.thinned(_DISPERSION_POINTS)
    shared = _alike(thinned.frequency, _DISPERSION_LENGTH) + np.eye(len(thinned.frequency))
    weigh = _weigher(shared * np.outer(thinned.error, thinned.error) / 2)
    return lambda models: weigh(dispersion_residuals(models, thinned))


def dispersion_residuals(models: Model, dispersion: Dispersion) -> np.ndarray:
    """ln(model / measured) at each frequency, as far as a factor of 2."""
    low, high = dispersion.velocity / _DISPERSION_REACH, dispersion.velocity * _DISPERSION_REACH
    return np.log(phase_velocity(models, dispersion.frequency, low, high, _DISPERSION_HALVINGS) / dispersion.velocity)


def constraint_misfit(constraints: Constraints) -> Misfit:
    def misfit(models: Model) -> np.ndarray:
        total = np.zeros(len(models.vs))
        for measured, error, modelled in compared(models, constraints).values():
            total += (np.log(modelled / measured) / error) ** 2 / 2
        if constraints.law_v0:
            top, whole = law_residuals(models, constraints)
            total += (top**2 + (whole - _LAW_CORRELATION * top) ** 2 / (1 - _LAW_CORRELATION**2)) / 2
        return total

    return misfit


def compared(models: Model, known: Constraints) -> dict[str, tuple[float, float, np.ndarray]]:
    """By the name of each single value that was measured: that value, its error, and each model's."""
    every = {
        "depth": (known.depth, known.depth_error, lambda: models.depth),
        "top_vs": (known.top_vs, known.top_vs_error, lambda: models.average_vs(known.top_depth)),
        "vs30": (known.vs30, known.vs30_error, lambda: models.vs30),
    }
    return {name: (value, error, modelled()) for name, (value, error, modelled) in every.items() if value}


def law_residuals(models: Model, known: Constraints) -> np.ndarray:
    """In units of the law's scatter: of the average Vs of the cover's top 30 m, and of all the cover."""
    depths, power = np.array([np.minimum(models.depth, 30), models.depth]), max(1 - (known.law_exponent or 0), 1e-6)
    by_law = depths * (known.law_v0 or 0) * power / np.expm1(power * np.log1p(depths))
    return np.log([models.average_vs(each) for each in depths] / by_law) / known.law_scatter


def _alike(frequency: np.ndarray, length: float) -> np.ndarray:
    return np.exp(-0.5 * (np.log(frequency[:, None] / frequency) / length) ** 2)


def _weigher(covariance: np.ndarray) -> Callable[[np.ndarray], np.ndarray]:
    """A normal likelihood, whose errors are scaled up where they are too small for the residuals.

    So a curve that no model fits gives wide bounds, where it would else give narrow ones around the least bad model.
    """
    whiten, count = np.linalg.inv(np.linalg.cholesky(covariance)), len(covariance)

    def weigh(residuals: np.ndarray) -> np.ndarray:
        mean_square = np.square(np.einsum("ij,nj->ni", whiten, residuals)).mean(axis=1)
        return count / 2 * (np.minimum(mean_square, 1) + np.log(np.maximum(mean_square, 1)))

    return weigh
