"""A rough look at H/V below a curve's range, to tell a peak there from the wind and tilt that never come down."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from .averages import mean_curve
from .drift import slow_samples
from .peaks import LOWEST_PEAK
from .products import product
from .relief import Relief, relief_of, standard_error
from .result import Curve
from .spectra import WindowSpectra
from .transforms import Transforms

_LOOK_BELOW = 4.0
_POINTS = 12
_SHARES = np.geomspace(1 / _LOOK_BELOW, 1, _POINTS, endpoint=False)
_SAMPLES_A_WINDOW = 256
_FEWEST_WINDOWS = 5


def curve_and_relief(spectra: WindowSpectra, used: np.ndarray) -> tuple[Curve, Relief]:
    """The mean of some windows, and its relief, which reaches below it."""
    if (found := spectra.latest.get(used.tobytes())) is None:
        curve = mean_curve(spectra, used)
        error = standard_error(curve.hv_sd, np.count_nonzero(used))
        # Taking out the drift has done most of the work already. Otherwise the look needs a reason.
        starts_high = curve.hv[curve.frequency <= 2 * curve.frequency[0]].max() > LOWEST_PEAK
        below = (
            _curve_below(spectra.transforms) if starts_high or spectra.transforms.settings.offset == "auto" else None
        )
        found = curve, relief_of(curve.frequency, curve.hv, error, curve.z, below)
        spectra.latest.clear()
        spectra.latest[used.tobytes()] = found
    return found


def _curve_below(transforms: Transforms) -> tuple[np.ndarray, np.ndarray] | None:
    """Frequencies and H/V, or None if the recordings are too short. A median over all of them, so it needs no tests."""
    lowest, ratios = transforms.settings.f_min, []
    if transforms.frequencies[0] < lowest * 0.999:
        return None
    for index in dict.fromkeys(transforms.recording_of.tolist()):
        rate, samples = slow_samples(transforms.recordings[index], lowest)
        starts = np.arange(
            0, samples.shape[1] - _SAMPLES_A_WINDOW, max(_SAMPLES_A_WINDOW // 2, samples.shape[1] // 200)
        )
        if len(starts):
            kernels, near = _kernels(rate / lowest)
            # Differences take out the drift, and scale the three components alike.
            windows = np.diff(samples).take(starts[:, None] + np.arange(_SAMPLES_A_WINDOW), axis=1)
            power = product(np.square(product(windows.reshape(-1, _SAMPLES_A_WINDOW), kernels)), near)
            z, n, e = power.reshape(3, len(starts), _POINTS)
            alive = (np.minimum(z, n + e) > 0).all(axis=1)
            ratios += list((n + e)[alive] / 2 / z[alive])
    if len(ratios) < _FEWEST_WINDOWS:
        return None
    return lowest * _SHARES, np.sqrt(np.sort(ratios, axis=0)[len(ratios) // 2])


@lru_cache(maxsize=8)
def _kernels(rate: float) -> tuple[np.ndarray, np.ndarray]:
    """Tapered cosines and sines of the bins, and the matrix that sums them into bands. `rate` is in units of f_min."""
    bins = np.arange(1, _SAMPLES_A_WINDOW // 2)
    near = np.abs(np.log(bins[:, None] * rate / _SAMPLES_A_WINDOW / _SHARES)) < 0.2
    phases = 2 * np.pi * np.outer(np.arange(_SAMPLES_A_WINDOW), bins[near.any(axis=1)]) / _SAMPLES_A_WINDOW
    waves = np.hstack([np.cos(phases), np.sin(phases)]) * np.hanning(_SAMPLES_A_WINDOW)[:, None] ** 2
    return waves - waves.mean(axis=0), np.tile(near[near.any(axis=1)], (2, 1)).astype(float)
