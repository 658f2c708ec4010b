"""Telling the peaks that a machine's tone makes from those of the ground.

A tone is a line in the unsmoothed spectra, far narrower than a soil resonance. A peak is flagged if taking
such lines out of the spectra takes the peak away: a soil peak that merely carries a tone stays.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .peaks import LOWEST_PEAK
from .result import Peak
from .spectra import WindowSpectra, smoothed_spectra
from .transforms import Batch

# A line is compared with the spectrum this far to each side: some bins, or a share of its frequency.
_FLANK_BINS = 3
_FLANK_SHARE = 0.015
# The power of a line over its flanks. A resonance with 5 % damping gives at most 1.5 where it is resolved.
_LINE_CONTRAST = 4.0
_VERTICAL_CONTRAST = 2.0
# Below this many cycles a window, a resonance can be as narrow as a tone, so the vertical must show it too.
_RESOLVED_CYCLES = 120
_FEWEST_WINDOWS = 3
_SEARCH_WITHIN = 1.12
_SURVIVING_SHARE = 0.7


def flag_machinery(spectra: WindowSpectra, used: np.ndarray, peaks: Sequence[Peak]) -> list[Peak]:
    if not peaks:
        return []
    frequencies = np.array([peak.frequency for peak in peaks])
    columns = np.searchsorted(spectra.frequency, frequencies)
    drop = np.zeros(len(peaks))
    for batch in spectra.transforms:
        kept = used[batch.rows]
        if np.count_nonzero(kept) < _FEWEST_WINDOWS:
            continue
        gain = _gain_without_tones(batch.values[:, kept], frequencies / batch.bin_width)
        if gain is not None:
            cleaned = replace(batch, values=batch.values[:, kept] * gain[:, None, :])
            drop += _log_hv(spectra, cleaned, columns) - _log_hv(
                spectra, replace(batch, values=batch.values[:, kept]), columns
            )
    shares = np.exp(drop / np.count_nonzero(used))
    return [replace(peak, machinery=_vanishes(peak, share)) for peak, share in zip(peaks, shares)]


def _vanishes(peak: Peak, share: float) -> bool:
    """Whether a peak is gone once it keeps only `share` of its height."""
    left = peak.amplitude * share
    lost = peak.amplitude - left
    return bool(share < _SURVIVING_SHARE and lost > peak.prominence / 2) or bool(share < 0.9 and left < LOWEST_PEAK)


def _log_hv(spectra: WindowSpectra, batch: Batch, columns: np.ndarray) -> np.ndarray:
    z, _, _, h = smoothed_spectra(replace(batch, smoothing=batch.smoothing[columns]), spectra.transforms.settings)
    return np.log(h / z).sum(axis=0)


def _gain_without_tones(values: np.ndarray, peak_bins: np.ndarray) -> np.ndarray | None:
    """For each component and bin, the factor that levels the tones near the peaks; None if there are none."""
    n_bins = values.shape[2]
    first = max(int(peak_bins.min() / _SEARCH_WITHIN**2) - 4 * _FLANK_BINS, 1)
    stop = min(int(peak_bins.max() * _SEARCH_WITHIN**2) + 4 * _FLANK_BINS, n_bins)
    near = values[:, :, first:stop]
    power = np.square(near.real) + np.square(near.imag)
    # Each window counts equally, so that one loud window makes no line.
    power = (power / power.mean(axis=(0, 2), keepdims=True)).mean(axis=1)

    bins = np.arange(first, stop)
    reach = np.maximum(_FLANK_BINS, np.rint(bins * _FLANK_SHARE)).astype(np.intp)
    horizontal = power[1] + power[2]
    contrast = horizontal / _flanks(horizontal, reach)
    in_vertical = power[0] / _flanks(power[0], reach) > _VERTICAL_CONTRAST
    beside_a_peak = (np.abs(np.log(bins[:, None] / peak_bins)) < np.log(_SEARCH_WITHIN)).any(axis=1)
    lines = np.flatnonzero((contrast > _LINE_CONTRAST) & (in_vertical | (bins >= _RESOLVED_CYCLES)) & beside_a_peak)
    if not len(lines):
        return None

    # A strong line leaks through the taper, so its skirts are levelled with it.
    in_tone = np.zeros(len(bins), dtype=bool)
    for line in lines:
        in_tone[max(line - 3 * reach[line], 1) : min(line + 3 * reach[line] + 1, len(bins) - 1)] = True
    gain = np.ones((3, n_bins))
    for row, spectrum in enumerate(power):
        level = np.exp(np.interp(bins, bins[~in_tone], np.log(spectrum[~in_tone])))
        gain[row, first:stop] = np.sqrt(np.minimum(level / spectrum, 1))
    return gain


def _flanks(spectrum: np.ndarray, reach: np.ndarray) -> np.ndarray:
    """For each bin, the higher of the two sides' mean levels from one to two reaches away."""
    sums = np.concatenate([[0], np.cumsum(spectrum)])
    at = np.arange(len(spectrum))
    sides = []
    for low, high in ((at - 2 * reach, at - reach + 1), (at + reach, at + 2 * reach + 1)):
        low, high = np.clip(low, 0, len(at) - 1), np.clip(high, 1, len(at))
        sides.append((sums[high] - sums[low]) / (high - low))
    return np.maximum(np.maximum(*sides), np.finfo(float).tiny)
