"""Convolution, and deconvolution with a water level, by a response or by another recording."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy import fft

from ..errors import RecordingError, SettingsError
from ..waveforms.recording import Recording
from .pairs import matching_rows, require_one_rate, simultaneous_windows
from .preprocessing import taper_weights
from .response_files import read_response
from .samples import require_no_gap, samples_of, with_samples
from .settings import ConvolutionSettings, DeconvolutionSettings
from .table import Series, Table, by_part
from .time_window import Excerpt, excerpt

_TAPER_PERCENT = 5.0


def convolve(
    recording: Recording, other: Recording | None = None, settings: ConvolutionSettings | None = None
) -> Table:
    """The recording through a response, or its sum of products with all of `other`, which makes it longer."""
    settings = settings or ConvolutionSettings()
    window = excerpt(recording, settings)
    length = window.recording.n_samples + (other.n_samples - 1 if other else 0)
    return _through(window, other, settings, length, lambda response: response)


def deconvolve(
    recording: Recording, other: Recording | None = None, settings: DeconvolutionSettings | None = None
) -> Table:
    """The recording with a response, or `other`, divided out of its spectrum."""
    settings = settings or DeconvolutionSettings()
    level = settings.water_level / 100
    if not settings.simultaneous:
        window = excerpt(recording, settings)
        return _through(window, other, settings, window.recording.n_samples, lambda each: _inverse(each, level))
    if other is None or settings.response or settings.sensor_frequency:
        raise SettingsError("A simultaneous deconvolution takes a second recording, and no response. Give only that.")

    first, second, late = simultaneous_windows(recording, other, settings)
    parts, rows, its_rows = zip(*matching_rows(first.recording, second.recording))
    length = min(first.recording.n_samples, second.recording.n_samples)
    n_fft, reach, weights = fft.next_fast_len(2 * length, True), length // 2, taper_weights(length, _TAPER_PERCENT)
    above, below = (fft.rfft(each.centred[:, :length] * weights, n_fft) for each in (first, second))
    samples = fft.irfft(above[list(rows)] * _inverse(below[list(its_rows)], level), n_fft)
    samples = np.roll(samples, reach, axis=1)[:, : 2 * reach + 1]
    lags = Series("lag", np.arange(-reach, reach + 1) / first.recording.sample_rate + late, "s")
    units = settings.result_units or ""
    result = with_samples(first.recording, samples, components="".join(parts), units=units, start=None)
    facts = by_part("best_lag", lags.values[np.abs(samples).argmax(axis=1)], "s", parts)
    curves, title = by_part("signal", samples, units, parts), f"{first.title}, over {other.name}"
    return Table(title, lags, tuple(curves), tuple(facts), first.notes, "traces", result)


def _through(
    window: Excerpt,
    other: Recording | None,
    settings: ConvolutionSettings,
    length: int,
    gain_of: Callable[[np.ndarray], np.ndarray],
) -> Table:
    if [other, settings.response, settings.sensor_frequency].count(None) != 2:
        raise SettingsError(
            "Give exactly one of: a second recording (--other), a response file (--response), and a geophone's "
            "natural frequency (--sensor-frequency)."
        )
    recording, parts, notes = window.recording, window.components, list(window.notes)
    # Padded, so that the end does not wrap round onto the start.
    n_fft = fft.next_fast_len(2 * (recording.n_samples + (other.n_samples if other else 0)), True)
    frequency, samples = fft.rfftfreq(n_fft, 1 / recording.sample_rate), window.samples
    if other is not None:
        require_one_rate(recording, other)
        require_no_gap(other)
        names, rows, its_rows = zip(*matching_rows(recording, other))
        parts, samples = "".join(names), samples[list(rows)]
        response = fft.rfft(samples_of(other)[list(its_rows)], n_fft)
    elif settings.response:
        response, more = read_response(Path(settings.response), frequency)
        notes += more
    else:
        s = 1j * frequency / settings.sensor_frequency
        response = s**2 / (s**2 + 2 * settings.sensor_damping * s + 1)

    if (np.abs(samples.mean(axis=1)) > samples.std(axis=1)).any():
        notes.append(f"{recording.name} has a large offset, which rings at both ends. Add the steps 'offset; taper'.")
    changed = fft.irfft(fft.rfft(samples, n_fft) * gain_of(response), n_fft)[:, :length]
    # Only a geophone's response is known to have no units of its own.
    units = settings.result_units or (window.units if settings.sensor_frequency else "")
    result = Excerpt(with_samples(recording, changed, components=parts, units=units), window.start, window.title)
    return replace(result.traces(), notes=tuple(notes), before=window.traces())


def _inverse(response: np.ndarray, level: float) -> np.ndarray:
    """One over a response whose amplitude is raised to `level` times its largest, and whose phase is kept."""
    amplitude = np.abs(response)
    largest = amplitude.max(axis=-1, keepdims=True)
    if not largest.all():
        raise RecordingError("The divisor is zero everywhere, so nothing can be divided by it. Give another.")
    return np.where(amplitude > 0, np.exp(-1j * np.angle(response)), 0) / np.maximum(amplitude, level * largest)
