"""Averaging curves that have holes."""

from __future__ import annotations

import numpy as np

from ..analysis.averages import average


def mean_and_spread(curves: np.ndarray, kind: str) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each column's mean, sample deviation and count, leaving out NaN.

    With `kind` "log" the mean is geometric and the deviation is a factor. With "linear" it is to add and subtract.
    """
    present = np.isfinite(curves) & ((curves > 0) | (kind != "log"))
    mean, spread = np.full((2, curves.shape[1]), np.nan)
    patterns, pattern_of = np.unique(present, axis=1, return_inverse=True)
    for index, rows in enumerate(patterns.T):
        columns = pattern_of.ravel() == index
        values = curves[np.ix_(rows, columns)]
        if kind == "log" and len(values):
            mean[columns], spread[columns] = average(values, kind)
        elif len(values):
            mean[columns], spread[columns] = values.mean(axis=0), values.std(0, ddof=1) if len(values) > 1 else np.nan
    return mean, spread, present.sum(axis=0)
