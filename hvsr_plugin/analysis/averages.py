"""Averaging over windows."""

from __future__ import annotations

import numpy as np

from .result import Curve
from .spectra import WindowSpectra

_VALUES_AT_A_TIME = 1 << 20


def average(values: np.ndarray, kind: str) -> tuple[np.ndarray, np.ndarray]:
    """The mean over the first axis, and the sample deviation as a factor. `kind` is "log" or "linear".

    >>> [float(round(each, 3)) for each in average(np.array([1.0, 4.0]), "log")]
    [2.0, 2.665]
    """
    return _average(np.log(values) if kind == "log" else np.array(values, dtype=float), kind)


def _average(values: np.ndarray, kind: str) -> tuple[np.ndarray, np.ndarray]:
    """Of values that are logarithms already, where `kind` asks for those. They are overwritten."""
    mean = values.sum(axis=0) / len(values)
    values -= mean
    deviation = np.sqrt(np.einsum("i...,i...->...", values, values) / (len(values) - 1 or np.nan))
    return (np.exp(mean), np.exp(deviation)) if kind == "log" else (mean, 1 + deviation / mean)


def mean_curve(spectra: WindowSpectra, used: np.ndarray) -> Curve:
    kind = spectra.transforms.settings.average
    columns = np.empty((6, 2, len(spectra.frequency)))
    rows = slice(None) if used.all() else used
    step = max(1, _VALUES_AT_A_TIME // len(used))
    for first in range(0, len(spectra.frequency), step):
        band = slice(first, first + step)
        z, n, e, h = (each[rows, band] for each in (spectra.z, spectra.n, spectra.e, spectra.h))
        z, n, e, h = map(np.log if kind == "log" else np.copy, (z, n, e, h))
        over = np.subtract if kind == "log" else np.divide
        columns[:, :, band] = [_average(values, kind) for values in (over(h, z), over(n, z), over(e, z), z, n, e)]
    return Curve(spectra.frequency, *columns.reshape(12, -1))
