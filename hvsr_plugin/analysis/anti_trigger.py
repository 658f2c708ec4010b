"""J-SESAME's tests for the samples that a window may hold: STA/LTA, saturation and noisy windows."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..waveforms.recording import Recording
from .levels import largest_swing, levels_of
from .settings import WindowSettings


def quiet_samples(recording: Recording, settings: WindowSettings) -> np.ndarray:
    """Whether each sample passes the tests on every component."""
    quiet = np.ones(recording.n_samples, dtype=bool)
    loudest = largest_swing(recording) * settings.saturation_level / 100
    noisiest = _largest_lta(recording, settings) * settings.noisy_level / 100 if settings.noisy_test else None
    for start, stop in recording.pieces():
        piece = quiet[start:stop]
        for row, (amplitude, sta, lta) in enumerate(_averages(recording, settings, start, stop)):
            if settings.saturation_test:
                piece &= amplitude <= loudest[row]
            if noisiest is not None:
                piece &= lta <= noisiest[row]
            with np.errstate(invalid="ignore", divide="ignore"):
                ratio = np.divide(sta, lta, out=sta)
            piece &= ratio >= settings.ratio_min
            piece &= ratio <= settings.ratio_max
    return quiet


def sta_lta(recording: Recording, settings: WindowSettings) -> np.ndarray:
    """The STA/LTA ratio of each component at each sample."""
    ratio = np.empty((len(recording.header.components), recording.n_samples))
    for start, stop in recording.pieces():
        for row, (_, sta, lta) in enumerate(_averages(recording, settings, start, stop)):
            with np.errstate(invalid="ignore", divide="ignore"):
                np.divide(sta, lta, out=ratio[row, start:stop])
    return ratio


def _largest_lta(recording: Recording, settings: WindowSettings) -> np.ndarray:
    largest = [
        [np.fmax.reduce(lta) for _, _, lta in _averages(recording, settings, start, stop)]
        for start, stop in recording.pieces()
    ]
    return np.fmax.reduce(largest, axis=0)


def _averages(
    recording: Recording, settings: WindowSettings, start: int, stop: int
) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """For each component, the absolute amplitude about the mean, and its centred short and long averages."""
    spans = [max(1, round(span * recording.sample_rate)) for span in (settings.sta, settings.lta)]
    reach = min(spans[1], 2 * recording.n_samples)
    first = max(start - reach, 0)
    levels = levels_of(recording)
    wanted = slice(start - first, stop - first)
    for trace, mean in zip(recording.block(first, stop + reach), levels.mean):
        amplitude = trace - mean
        np.abs(amplitude, out=amplitude)
        if levels.has_gaps:
            valid = np.isfinite(amplitude)
            sums, counts = _running_sum(np.where(valid, amplitude, 0)), _running_sum(valid)
            with np.errstate(invalid="ignore", divide="ignore"):
                sta, lta = (_centred_mean(sums, span) / _centred_mean(counts, span) for span in spans)
        else:
            sums = _running_sum(amplitude)
            sta, lta = (_centred_mean(sums, span) for span in spans)
        yield amplitude[wanted], sta[wanted], lta[wanted]


def _running_sum(values: np.ndarray) -> np.ndarray:
    sums = np.empty(len(values) + 1)
    sums[0] = 0
    np.cumsum(values, out=sums[1:])
    return sums


def _centred_mean(sums: np.ndarray, span: int) -> np.ndarray:
    """The mean over `span` samples around each one, from their running sum. The ends use what there is."""
    n = len(sums) - 1
    before = span // 2
    mean = np.empty(n)
    if span <= n:
        middle = mean[before : before + n - span + 1]
        np.subtract(sums[span:], sums[:-span], out=middle)
        middle *= 1 / span
        ends = np.r_[:before, before + len(middle) : n]
    else:
        ends = np.arange(n)
    low, high = np.maximum(ends - before, 0), np.minimum(ends - before + span, n)
    mean[ends] = (sums[high] - sums[low]) / (high - low)
    return mean
