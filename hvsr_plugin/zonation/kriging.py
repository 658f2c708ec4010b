"""Kriging with an unknown mean and, if wanted, a covariate as external drift."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.linalg import cholesky, solve_triangular
from scipy.spatial import cKDTree

from .neighbours import compact_groups, edges, nearest
from .variogram import Variogram

_ALL_AT_ONCE = 500
_GROUP, _NEIGHBOURS = 20, 40
_NUMBERS_A_STEP = 500_000


class Kriging:
    """Estimates of the ground, with the variance of their difference from a new measurement.

    `drift` has a column of ones, and one for the covariate. Up to 500 sites, this is exact. Beyond that, the
    drift is estimated once, and a target's residual from the hundred or so sites around it.
    """

    def __init__(self, xy: np.ndarray, values: np.ndarray, drift: np.ndarray, variogram: Variogram) -> None:
        self.xy, self.values, self.drift, self.variogram = xy, values, drift, variogram
        self._tree = cKDTree(xy)
        blocks = compact_groups(xy, _ALL_AT_ONCE)
        columns = np.column_stack([drift, values])
        whitened = np.vstack([self._whitener(block) @ columns[block] for block in blocks])
        self._trend_covariance = np.linalg.inv(whitened[:, :-1].T @ whitened[:, :-1])
        self.trend = self._trend_covariance @ whitened[:, :-1].T @ whitened[:, -1]
        self._residuals = values - drift @ self.trend
        self._groups = blocks if len(blocks) == 1 else compact_groups(xy, _GROUP)
        self._group_of = np.empty(len(xy), int)
        for number, group in enumerate(self._groups):
            self._group_of[group] = number
        self._around = blocks if len(blocks) == 1 else self._neighbourhoods()

    def predict(self, targets: np.ndarray, drift: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        estimate, variance = np.empty((2, len(targets)))
        for sites, chosen in self._shared_out(targets):
            whitener = self._whitener(sites)
            columns = whitener @ np.column_stack([self.drift[sites], self._residuals[sites]])
            for part in _steps(chosen, sites):
                links = self.variogram.covariance(targets[part], self.xy[sites]) @ whitener.T
                kriged = links @ columns
                estimate[part] = drift[part] @ self.trend + kriged[:, -1]
                unmet = drift[part] - kriged[:, :-1]
                variance[part] = ((unmet @ self._trend_covariance) * unmet).sum(1) - np.einsum("ij,ij->i", links, links)
        return estimate, np.maximum(variance + self.variogram.sill, 0) + self.variogram.nugget

    def estimate(self, targets: np.ndarray, drift: np.ndarray) -> np.ndarray:
        """Without the variance, which is most of the work."""
        estimate = drift @ self.trend
        for sites, chosen in self._shared_out(targets):
            whitener = self._whitener(sites)
            weights = whitener.T @ (whitener @ self._residuals[sites])
            for part in _steps(chosen, sites):
                estimate[part] += self.variogram.covariance(targets[part], self.xy[sites]) @ weights
        return estimate

    def left_out(self) -> tuple[np.ndarray, np.ndarray]:
        """Each site as the others predict it, in closed form (Dubrule 1983)."""
        estimate, variance = np.empty((2, len(self.xy)))
        for group, sites in zip(self._groups, self._around):
            whitener, own = self._whitener(sites), np.searchsorted(sites, group)
            inverse = (whitener.T @ whitener)[own]
            pull = inverse @ self.drift[sites]
            precision = inverse[np.arange(len(own)), own] - ((pull @ self._trend_covariance) * pull).sum(1)
            variance[group] = 1 / np.maximum(precision, 1e-9 / (self.variogram.sill + self.variogram.nugget))
            estimate[group] = self.values[group] - inverse @ self._residuals[sites] * variance[group]
        return estimate, variance

    def error_covariance(self, targets: np.ndarray, drift: np.ndarray) -> np.ndarray:
        """Between the errors of the estimates of the ground at some targets, with all the sites at once."""
        root = cholesky(self.variogram.among(self.xy), lower=True, overwrite_a=True)
        links = solve_triangular(root, self.variogram.covariance(self.xy, targets), lower=True)
        terms = solve_triangular(root, self.drift, lower=True)
        unmet = drift - links.T @ terms
        of_trend = unmet @ np.linalg.solve(terms.T @ terms, unmet.T)
        return self.variogram.covariance(targets, targets) - links.T @ links + of_trend

    def _whitener(self, sites: np.ndarray) -> np.ndarray:
        root = cholesky(self.variogram.among(self.xy[sites]), lower=True)
        return solve_triangular(root, np.eye(len(sites)), lower=True)

    def _neighbourhoods(self) -> list[np.ndarray]:
        """Natural neighbours join the nearest, so that a gap between survey lines is kriged from both sides."""
        pairs, close = edges(self.xy), nearest(self._tree, self.xy, _NEIGHBOURS)[1]
        touched = self._group_of[pairs]
        across = [pairs[(touched == number).any(axis=1)] for number in range(len(self._groups))]
        return [np.union1d(close[group], close[far, :4]) for group, far in zip(self._groups, across)]

    def _shared_out(self, targets: np.ndarray) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        owners = self._group_of[self._tree.query(targets)[1]]
        order = np.argsort(owners, kind="stable")
        shares = np.split(order, np.searchsorted(owners[order], np.arange(1, len(self._groups))))
        return ((sites, chosen) for sites, chosen in zip(self._around, shares) if len(chosen))


def _steps(targets: np.ndarray, sites: np.ndarray) -> list[np.ndarray]:
    return np.array_split(targets, 1 + len(targets) * len(sites) // _NUMBERS_A_STEP)
