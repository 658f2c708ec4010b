"""Window rejection in the frequency domain, after Cox, Cheng, Vantassel and Manuel (2020)."""

from __future__ import annotations

import numpy as np

from .averages import average
from .peaks import window_peaks

_MOST_ROUNDS = 50
_SETTLED = 0.01


def without_outliers(
    frequency: np.ndarray, curves: np.ndarray, allowed: np.ndarray, sigmas: float, kind: str
) -> np.ndarray:
    """Which windows to keep, by where each one's highest peak lies among the `allowed` frequencies.

    Windows beyond `sigmas` deviations of ln F0 go, round after round, until the distance from their median to
    the peak of the mean curve and the deviation both settle.
    """
    logs = np.log(window_peaks(frequency, curves, allowed))
    kept = np.isfinite(logs)
    if np.count_nonzero(kept) < 3:
        return np.ones(len(curves), dtype=bool)

    def spread() -> tuple[float, float, float]:
        mean_peak = window_peaks(frequency, average(curves[kept], kind)[0][None], allowed)[0]
        centre = logs[kept].mean()
        return centre, logs[kept].std(ddof=1), abs(np.exp(centre) - mean_peak)

    centre, sigma, distance = spread()
    for _ in range(_MOST_ROUNDS):
        within = kept & (np.abs(logs - centre) <= sigmas * sigma + 1e-12)
        if (within == kept).all() or np.count_nonzero(within) < 2:
            break
        kept, earlier_sigma, earlier_distance = within, sigma, distance
        centre, sigma, distance = spread()
        if abs(distance - earlier_distance) <= _SETTLED * earlier_distance and abs(sigma - earlier_sigma) < _SETTLED:
            break
    return kept
