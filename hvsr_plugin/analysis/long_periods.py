"""A rough look at H/V below a curve's range, to tell a peak there from the wind and tilt that never come down."""

from __future__ import annotations

import numpy as np

from .drift import slow_samples
from .relief import Relief, relief_of, standard_error
from .spectra import WindowSpectra
from .transforms import Transforms

_LOOK_BELOW = 4.0
_POINTS = 12
_SAMPLES_A_WINDOW = 256
_FEWEST_WINDOWS = 5


def site_relief(spectra: WindowSpectra, hv: np.ndarray, hv_sd: np.ndarray, z: np.ndarray, n_windows: int) -> Relief:
    """The relief of a mean of some of the spectra's windows."""
    return relief_of(spectra.frequency, hv, standard_error(hv_sd, n_windows), z, _curve_below(spectra.transforms))


def _curve_below(transforms: Transforms) -> tuple[np.ndarray, np.ndarray] | None:
    """Frequencies and H/V, or None if the recordings are too short. A median over all of them, so it needs no tests."""
    lowest, ratios = transforms.settings.f_min, []
    frequency = np.geomspace(lowest / _LOOK_BELOW, lowest, _POINTS, endpoint=False)
    if transforms.frequencies[0] < lowest * 0.999:
        return None
    for index in np.unique(transforms.recording_of):
        rate, samples = slow_samples(transforms.recordings[index], lowest)
        if samples.shape[1] <= _SAMPLES_A_WINDOW:
            continue
        # Differences take out the drift, and scale the three components alike.
        windows = np.lib.stride_tricks.sliding_window_view(np.diff(samples), _SAMPLES_A_WINDOW, axis=1)
        windows = windows[:, :: max(_SAMPLES_A_WINDOW // 2, windows.shape[1] // 200)]
        spectra = np.fft.rfft((windows - windows.mean(axis=2, keepdims=True)) * np.hanning(_SAMPLES_A_WINDOW) ** 2)
        bins = np.arange(1, spectra.shape[2]) * rate / _SAMPLES_A_WINDOW
        near = np.abs(np.log(bins[:, None] / frequency)) < 0.2
        z, n, e = np.einsum("cwb,bf->cwf", np.square(np.abs(spectra[:, :, 1:])), near)
        alive = (z > 0).all(axis=1) & (n + e > 0).all(axis=1)
        ratios += list((n + e)[alive] / 2 / z[alive])
    return (frequency, np.sqrt(np.sort(ratios, axis=0)[len(ratios) // 2])) if len(ratios) >= _FEWEST_WINDOWS else None
