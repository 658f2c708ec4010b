"""Grouping H/V curves by their shape, and averaging them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.cluster.hierarchy import fcluster, linkage
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.distance import cdist

from ..errors import HvsrError
from .class_limits import ALIKE
from .neighbours import mean_by

_POINTS = 256
_BLUR_OCTAVES = 0.25
_MOST_GROUPS = 8
WEAK_SILHOUETTE = 0.25


class MeanCurve(NamedTuple):
    """A lognormal mean over sites. `hv_sd` is a factor, and NaN for one site."""

    frequency: np.ndarray
    hv: np.ndarray
    hv_sd: np.ndarray


def on_shared_frequencies(curves: Sequence[tuple[np.ndarray, np.ndarray]]) -> tuple[np.ndarray, np.ndarray] | None:
    """The frequencies that all the curves cover, and a row of ln H/V for each. None if they share none."""
    known = [(hz[good], hv[good]) for hz, hv in curves for good in [np.isfinite(hv) & (hv > 0) & (hz > 0)]]
    if not known or any(len(hz) < 2 for hz, _ in known):
        return None
    low, high = max(hz[0] for hz, _ in known), min(hz[-1] for hz, _ in known)
    if low >= high:
        return None
    frequency = np.geomspace(low, high, _POINTS)
    return frequency, np.array([np.interp(np.log(frequency), np.log(hz), np.log(hv)) for hz, hv in known])


def weighted_moments(values: np.ndarray, weights: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The mean of the rows, and their unbiased deviation, which is NaN for one row."""
    shares = weights / weights.sum()
    mean, spare = shares @ values, 1 - shares @ shares
    return mean, np.sqrt(shares @ (values - mean) ** 2 / spare) if spare > 1e-9 else mean * np.nan


def mean_curve(curves: Sequence[tuple[np.ndarray, np.ndarray]], weights: np.ndarray) -> MeanCurve | None:
    shared = on_shared_frequencies(curves)
    return shared and MeanCurve(shared[0], *np.exp(weighted_moments(shared[1], weights)))


def group_curves(curves: Sequence[tuple[np.ndarray, np.ndarray]], count: int | None) -> tuple[np.ndarray, float]:
    """Each curve's group, from 0, by Ward's method; and the mean silhouette, which picks `count` if it is None.

    The level of each ln curve is taken off, and it is blurred, so that near peaks count as more alike than far ones.
    """
    shared = on_shared_frequencies(curves)
    if shared is None:
        raise HvsrError("The curves share no frequencies, so they cannot be compared. Compute them with one range.")
    if count is not None and count > len(curves):
        raise HvsrError(f"{len(curves)} curves cannot make {count} groups. Ask for fewer.")
    frequency, rows = shared
    shapes = gaussian_filter1d(rows, _BLUR_OCTAVES / np.log2(frequency[1] / frequency[0]), axis=1, mode="nearest")
    shapes -= shapes.mean(axis=1, keepdims=True)
    tree, distances = linkage(shapes, "ward"), cdist(shapes, shapes)
    counts = [count] if count else range(2, max(min(_MOST_GROUPS, math.isqrt(len(curves))), 2) + 1)
    tried = [fcluster(tree, each, "maxclust") - 1 for each in counts]
    groups, silhouette = max(((each, _silhouette(distances, each)) for each in tried), key=lambda pair: pair[1])
    # A few curves that are all alike part neatly too, by their noise.
    differ = np.ptp(mean_by(groups, shapes), axis=0).max() > 2 * ALIKE
    return (groups, silhouette) if count or (differ and silhouette >= WEAK_SILHOUETTE) else (0 * groups, 0.0)


def _silhouette(distances: np.ndarray, groups: np.ndarray) -> float:
    """Rousseeuw (1987): near 1 for groups that stand apart, and near 0 for arbitrary ones."""
    if groups.max() == 0:
        return 0.0
    member = groups[:, None] == np.arange(groups.max() + 1)
    sums, sizes = distances @ member, member.sum(axis=0)
    own = sums[member] / np.maximum(sizes[groups] - 1, 1)
    other = np.where(member, np.inf, sums / sizes).min(axis=1)
    return float(np.mean((sizes[groups] > 1) * (other - own) / np.maximum(np.maximum(own, other), 1e-12)))
