"""What an inversion gives: many models that all fit, and never one best model."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from ..findings.finding import Finding
from .model import Model


class Bounds(NamedTuple):
    """A median, and the interval that holds 90 %. They are numbers, or arrays alike."""

    median: Any
    low: Any
    high: Any


def bounds_of(samples: np.ndarray) -> Bounds:
    """Along the first axis. The ranks are those between which one more sample would fall nine times in ten.

    >>> [round(each, 6) for each in bounds_of(np.arange(1, 100))]
    [50.0, 5.0, 95.0]
    """
    count = len(samples)
    shares = np.clip((np.array([0.5, 0.05, 0.95]) * (count + 1) - 1) / max(count - 1, 1), 0, 1)
    found = np.quantile(samples, shares, axis=0)
    return Bounds(*(found.tolist() if found.ndim == 1 else found))


@dataclass(frozen=True, eq=False)
class Ensemble:
    """Equally likely `models` of a site, and as many from the `prior`, which knows neither curve nor constraint.

    `observed` is the H/V that was fitted, as the quadratic merge measures it, and `curves` has a row for each model.
    `misfit` is the RMS difference of ln H/V, for the median model. Unless `constrained`, velocities and depths are
    only assumed, and no ground class may be given.
    """

    models: Model
    prior: Model
    frequency: np.ndarray
    observed: np.ndarray
    curves: np.ndarray
    misfit: float
    constrained: bool
    findings: tuple[Finding, ...] = ()

    @property
    def depth(self) -> Bounds:
        """To the base that resonates, in m. Its Vs may be under the building codes' 800 m/s."""
        return bounds_of(self.models.depth)

    @property
    def vs30(self) -> Bounds:
        return bounds_of(self.models.vs30)

    def profile(self, depths: np.ndarray) -> Bounds:
        """Vs at each of these depths."""
        return _profile(self.models, depths)

    def prior_profile(self, depths: np.ndarray) -> Bounds:
        return _profile(self.prior, depths)


def _profile(models: Model, depths: np.ndarray) -> Bounds:
    layer = (models.tops[:, 1:, None] <= np.ravel(depths)).sum(axis=1)
    return bounds_of(np.take_along_axis(models.vs, layer, axis=1))
