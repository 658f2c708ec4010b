"""Telling the peaks that a machine's tone makes from those of the ground.

A tone is a line in the unsmoothed spectra, narrower than any soil resonance. A peak is flagged if taking such
lines out of the spectra takes the peak, or most of its height, away. A soil peak that merely carries a tone
stays, with a note.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..findings.finding import Finding
from .averages import average
from .peaks import LOWEST_PEAK, choose_f0, local_maxima
from .result import Peak
from .spectra import WindowSpectra, smoothed_spectra, with_hann_taper

# A line is compared with its flanks, which start this far away: some bins, or a share of its frequency.
_FLANK_BINS = 3
_FLANK_SHARE = 0.015
# The power over its flanks that makes a line, in the horizontals and in the vertical.
_LINE_CONTRAST = 4.0
_VERTICAL_CONTRAST = 2.0
# A line that the vertical lacks must be twice as sharp as a resonance with this damping could be.
_LEAST_SOIL_DAMPING = 0.02
_SEARCH_WITHIN = 1.5
_SAME_PEAK_WITHIN = 1.1
# A peak's height with the tones, over its height without them.
_AFFECTED = 1.15
_DOMINATED = 2.0


def flag_machinery(spectra: WindowSpectra, used: np.ndarray, peaks: Sequence[Peak]) -> tuple[list[Peak], list[str]]:
    """The peaks with their flags, and a note if a tone distorts the one that is left as F0."""
    natural = _curve_without_tones(spectra, used, peaks) if peaks else None
    if natural is None:
        return list(peaks), []
    frequency = spectra.frequency
    survivors = np.flatnonzero(local_maxima(natural) & (natural > LOWEST_PEAK))

    def change(peak: Peak) -> float:
        return float(peak.amplitude / natural[np.searchsorted(frequency, peak.frequency)])

    def twins(peak: Peak) -> np.ndarray:
        return survivors[np.abs(np.log(frequency[survivors] / peak.frequency)) < np.log(_SAME_PEAK_WITHIN)]

    flagged = [
        replace(peak, machinery=change(peak) > (_DOMINATED if len(twins(peak)) else _AFFECTED)) for peak in peaks
    ]
    chosen = choose_f0(flagged)
    if chosen is None:
        left = survivors
    else:
        left = twins(chosen) if not 1 / _AFFECTED < change(chosen) < _AFFECTED else survivors[:0]
    if not len(left):
        return flagged, []
    top = left[natural[left].argmax()]
    return flagged, [Finding("tone-distorts", frequency=frequency[top])]


def _curve_without_tones(spectra: WindowSpectra, used: np.ndarray, peaks: Sequence[Peak]) -> np.ndarray | None:
    """The mean H/V once the tones near the peaks are levelled, or None if there are none."""
    gains = _gains_by_recording(
        spectra, used, peaks[0].frequency / _SEARCH_WITHIN, peaks[-1].frequency * _SEARCH_WITHIN
    )
    if not gains:
        return None
    ratios = spectra.hv
    for batch in spectra.transforms:
        kept = used[batch.rows]
        if batch.recording in gains and kept.any():
            values = with_hann_taper(batch.values[:, kept]) * gains[batch.recording][:, None, :]
            z, _, _, h = smoothed_spectra(replace(batch, values=values), spectra.transforms.settings)
            ratios[batch.rows[kept]] = h / z
    return average(ratios[used], spectra.transforms.settings.average)[0]


def _gains_by_recording(spectra: WindowSpectra, used: np.ndarray, low: float, high: float) -> dict[int, np.ndarray]:
    """For each recording with tones between two frequencies, the factor by component and bin that levels them."""
    totals: dict[int, np.ndarray] = {}
    bands: dict[int, tuple[slice, int]] = {}
    for batch in spectra.transforms:
        n_bins = batch.values.shape[2]
        first = max(int(low / batch.bin_width) - 3 * _FLANK_BINS, 1)
        band = slice(first, min(int(high / batch.bin_width) + 3 * _FLANK_BINS, n_bins))
        values = with_hann_taper(batch.values[:, used[batch.rows], band])
        power = np.square(np.abs(values), dtype=float)
        # Each window counts equally, so that one loud window makes no line.
        shares = np.einsum("cwb,w->cb", power, 1 / power.sum(axis=(0, 2)))
        totals[batch.recording] = totals.get(batch.recording, 0) + shares
        bands[batch.recording] = band, n_bins

    gains = {}
    for recording, power in totals.items():
        band, n_bins = bands[recording]
        n_windows = np.count_nonzero(used & (spectra.transforms.recording_of == recording))
        bins = np.arange(band.start, band.stop)
        if n_windows and (in_tone := _tones(power, bins, n_windows)).any():
            gains[recording] = np.ones((3, n_bins))
            for row, spectrum in enumerate(power):
                level = np.exp(np.interp(bins, bins[~in_tone], np.log(spectrum[~in_tone])))
                gains[recording][row, band] = np.sqrt(np.minimum(level / spectrum, 1))
    return gains


def _tones(power: np.ndarray, bins: np.ndarray, n_windows: int) -> np.ndarray:
    """Which bins of the mean power spectra belong to a line. The ends never do."""
    reach = np.maximum(_FLANK_BINS, np.rint(bins * _FLANK_SHARE)).astype(np.intp)
    # The mean of few windows is rough, and has lines by chance.
    roughness = 1 + 8 / n_windows
    vertical, horizontal = (each / _flanks(each, reach) / roughness for each in (power[0], power[1] + power[2]))
    sharpest_soil = 1 + (4 / 3 * reach / (_LEAST_SOIL_DAMPING * bins)) ** 2
    lines = (horizontal > _LINE_CONTRAST) & ((vertical > _VERTICAL_CONTRAST) | (horizontal > 2 * sharpest_soil))

    in_tone = np.zeros(len(bins), dtype=bool)
    for line in np.flatnonzero(lines):
        in_tone[max(line - 2 * reach[line], 1) : min(line + 2 * reach[line] + 1, len(bins) - 1)] = True
    return in_tone


def _flanks(spectrum: np.ndarray, reach: np.ndarray) -> np.ndarray:
    """For each bin, the higher of the two sides' mean levels from one to two reaches away."""
    sums = np.concatenate([[0], np.cumsum(spectrum)])
    at = np.arange(len(spectrum))
    sides = []
    for low, high in ((at - 2 * reach, at - reach + 1), (at + reach, at + 2 * reach + 1)):
        low, high = np.minimum(np.maximum(low, 0), len(at) - 1), np.minimum(np.maximum(high, 1), len(at))
        sides.append((sums[high] - sums[low]) / (high - low))
    return np.maximum(np.maximum(*sides), sums[-1] * 1e-15)
