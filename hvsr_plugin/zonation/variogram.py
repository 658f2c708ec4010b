"""Matérn covariances, and their fit by restricted maximum likelihood (Patterson and Thompson 1971)."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.optimize import minimize
from scipy.spatial.distance import cdist

from .neighbours import compact_groups, spacing

_BLOCK_ABOVE, _BLOCK, _MOST_BLOCKS = 500, 160, 16
_NUGGET_RATIOS = (1e-6, 100.0)
_SMALLEST_VARIANCE = 1e-12
FEWEST_FOR_ANISOTROPY = 30
# The deviation of a normal prior on ln(anisotropy): the sites must give evidence for a direction.
_USUAL_ANISOTROPY = 0.27


@dataclass(frozen=True)
class Variogram:
    """γ(d) = nugget + sill · (1 − correlation(d / range)). The correlation is about 0.05 at the range.

    `range` holds along `azimuth` (degrees clockwise from north), and is `anisotropy` times shorter across it.
    """

    model: str
    range: float
    sill: float
    nugget: float
    anisotropy: float = 1.0
    azimuth: float = 0.0

    def covariance(self, these: np.ndarray, those: np.ndarray) -> np.ndarray:
        """Between the ground at two sets of places, so without the nugget."""
        sine, cosine = math.sin(math.radians(self.azimuth)), math.cos(math.radians(self.azimuth))
        to_ranges = np.array([[sine, cosine], [cosine, -sine]]) * [1, self.anisotropy] / self.range
        return self.sill * _correlation(self.model, cdist(these @ to_ranges, those @ to_ranges))

    def among(self, xy: np.ndarray) -> np.ndarray:
        """The covariances of measurements at some sites."""
        matrix = self.covariance(xy, xy)
        matrix[np.diag_indices(len(xy))] += max(self.nugget, 1e-9 * self.sill)
        return matrix

    def __str__(self) -> str:
        reach = f"range {self.range:.0f} m"
        if self.anisotropy > 1.005:
            reach += f" along N{self.azimuth:.0f}°E and {self.range / self.anisotropy:.0f} m across"
        return f"{self.model}, {reach}, sill {self.sill:.3g}, nugget {self.nugget:.3g}"


def _correlation(model: str, ranges: np.ndarray) -> np.ndarray:
    if model == "exponential":
        return np.exp(-3 * ranges)
    scaled = 4.75 * ranges
    return (1 + scaled) * np.exp(-scaled)


def fit_variogram(
    xy: np.ndarray, values: np.ndarray, drift: np.ndarray, model: str, *, anisotropic: bool = True, caution: float = 1
) -> Variogram:
    """The likeliest variogram of the residuals from `drift`, which has a column a term.

    The range is bounded by the survey's own scales, since a trend would carry it off without end. A large survey
    is cut into compact blocks, which count as independent. `caution` narrows the prior on the anisotropy.
    """
    groups = compact_groups(xy, _BLOCK if len(xy) > _BLOCK_ABOVE else len(xy))
    columns = np.column_stack([drift, values - values.mean()])
    blocks = [(xy[each], columns[each]) for each in groups[:: math.ceil(len(groups) / _MOST_BLOCKS)]]
    reaches = np.log([spacing(xy), 4 * np.hypot(*np.ptp(xy, axis=0))])
    stretches = [(-1.5, 1.5)] * 2 if anisotropic and len(xy) >= FEWEST_FOR_ANISOTROPY else []

    def cost(point: np.ndarray) -> float:
        return (
            _deviance(_shape(model, *point), blocks)[0]
            + float(point[2:] @ point[2:]) * (caution / _USUAL_ANISOTROPY) ** 2
        )

    grid = product(np.linspace(reaches[0], reaches[1], 6)[1:-1], np.log([1e-4, 1e-2, 0.5]), *[[0.0]] * len(stretches))
    start, bounds = min(map(np.array, grid), key=cost), [reaches, np.log(_NUGGET_RATIOS), *stretches]
    best = minimize(cost, start, method="L-BFGS-B", bounds=bounds, options={"eps": 1e-4, "ftol": 1e-6, "maxiter": 40})
    shape = _shape(model, *best.x)
    sill = _deviance(shape, blocks)[1]
    return replace(shape, sill=sill, nugget=sill * shape.nugget)


def _shape(model: str, ln_range: float, ln_ratio: float, northwards: float = 0, diagonally: float = 0) -> Variogram:
    """With a sill of 1. Anisotropy is a vector at twice its azimuth, which is smooth where there is none."""
    stretch, azimuth = math.hypot(northwards, diagonally), math.degrees(math.atan2(diagonally, northwards)) / 2
    return Variogram(model, math.exp(ln_range + stretch / 2), 1, math.exp(ln_ratio), math.exp(stretch), azimuth % 180)


def _deviance(shape: Variogram, blocks: list[tuple[np.ndarray, np.ndarray]]) -> tuple[float, float]:
    """−2 ln of the restricted likelihood, but for a constant, and the sill that makes it least."""
    whitened, log_determinant = [], 0.0
    for xy, columns in blocks:
        root = cholesky(shape.among(xy), lower=True, check_finite=False)
        whitened.append(solve_triangular(root, columns, lower=True, check_finite=False))
        log_determinant += 2 * np.log(root.diagonal()).sum()
    stacked = np.vstack(whitened)
    diagonal = np.maximum(np.abs(np.diagonal(np.linalg.qr(stacked, mode="r"))), 1e-30)
    freedom = len(stacked) - (stacked.shape[1] - 1)
    sill = max(float(diagonal[-1]) ** 2 / freedom, _SMALLEST_VARIANCE)
    return freedom * math.log(sill) + log_determinant + 2 * np.log(diagonal[:-1]).sum(), sill
