"""A law of Vs against depth in the cover, which the constrained sites teach the others."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from ..findings.finding import Finding
from .model import Model

FEWEST_SITES = 3
_EXPONENTS = np.linspace(0, 0.6, 61)
# What is expected of sediments before any site is seen: the exponent with its deviation, and the scatter in ln Vs,
# which counts for two sites.
_USUAL_EXPONENT, _EXPONENT_SD, _USUAL_SCATTER, _WORTH_SITES = 0.25, 0.12, 0.2, 2
_LEAST_SCATTER = 0.1


class Lesson(NamedTuple):
    """A site's ln of the average Vs down to some depths, of which the last is its base, and how well each is known."""

    depths: np.ndarray
    ln_vs: np.ndarray
    weights: np.ndarray

    @classmethod
    def of(cls, models: Model) -> Lesson:
        depths = np.minimum([[5.0], [30.0], [np.inf]], np.atleast_1d(models.depth))
        ln_vs = np.log([models.average_vs(each) for each in depths]).reshape(3, -1)
        return cls(np.median(depths, axis=1), np.median(ln_vs, axis=1), 1 / (ln_vs.var(axis=1) + _LEAST_SCATTER**2))


class VelocityLaw(NamedTuple):
    """Vs = v0 (1 + z)^exponent, from `n_sites` whose bases lie from `shallowest` to `deepest`.

    `vs_error` and `depth_error` are RMS errors in ln, at each site when it is left out of the fit. `scatter` is the
    deviation of ln Vs that is allowed at another site.
    """

    v0: float
    exponent: float
    scatter: float
    vs_error: float
    depth_error: float
    n_sites: int
    shallowest: float
    deepest: float

    def __str__(self) -> str:
        return f"Vs = {self.v0:.0f} (1 + z)^{self.exponent:.2f}"

    def finding(self, subject: str) -> Finding:
        errors = {"vs_error": np.expm1(self.vs_error), "depth_error": np.expm1(self.depth_error)}
        return Finding("velocity-law", subject, law=str(self), count=self.n_sites, **errors)


def fit_velocity_law(lessons: Sequence[Lesson]) -> VelocityLaw:
    """From at least `FEWEST_SITES`. It is rounded, so that a trifle at one site does not outdate all the others."""
    depths, ln_vs, weights = np.array(lessons).transpose(1, 0, 2)
    misses, depth_misses = [], []
    for site, others in enumerate(~np.eye(len(lessons), dtype=bool)):
        v0, exponent = _fitted(depths[others], ln_vs[others], weights[others])
        off = ln_vs[site] - np.log(v0 * _average(depths[site], exponent))
        misses.append(np.average(off**2, weights=weights[site]))
        seconds = depths[site, -1] / np.exp(ln_vs[site, -1])
        reached = (1 + v0 * (1 - exponent) * seconds) ** (1 / (1 - exponent)) - 1
        depth_misses.append(np.log(reached / depths[site, -1]) ** 2)
    v0, exponent = _fitted(depths, ln_vs, weights)
    scatter = np.sqrt((np.sum(misses) + _WORTH_SITES * _USUAL_SCATTER**2) / (len(lessons) + _WORTH_SITES))
    return VelocityLaw(
        round(v0),
        round(exponent, 2),
        round(float(np.clip(scatter, _LEAST_SCATTER, 1)), 2),
        float(np.sqrt(np.mean(misses))),
        float(np.sqrt(np.mean(depth_misses))),
        len(lessons),
        float(depths[:, -1].min()),
        float(depths[:, -1].max()),
    )


def _fitted(depths: np.ndarray, ln_vs: np.ndarray, weights: np.ndarray) -> tuple[float, float]:
    """A site's depths err together, so between them they weigh as one."""
    shares = weights.ravel() / depths.shape[1]
    rest = ln_vs.ravel() - np.log(_average(depths.ravel(), _EXPONENTS[:, None]))
    levels = np.average(rest, axis=1, weights=shares)
    best = np.argmin((rest - levels[:, None]) ** 2 @ shares + ((_EXPONENTS - _USUAL_EXPONENT) / _EXPONENT_SD) ** 2)
    return float(np.exp(levels[best])), float(_EXPONENTS[best])


def _average(depth: np.ndarray, exponent: Any) -> np.ndarray:
    """Of (1 + z)^exponent, by travel time."""
    return depth * (1 - exponent) / ((1 + depth) ** (1 - exponent) - 1)
