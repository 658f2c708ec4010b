"""A building's frequency and damping, from the correlation of its ambient vibration."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import fft, optimize, signal

from ..analysis.filtering import butterworth
from ..errors import RecordingError, SettingsError
from ..waveforms.recording import Recording
from .correlation import coefficients, title_of, windows_of
from .pairs import matching_rows
from .preprocessing import butterworth_filter
from .settings import BuildingSettings
from .table import Series, Table

# The filter round a mode, and the first lags, in which the correlation of the noise still shows.
_BAND, _ORDER = 1.6, 2
_CYCLES_SKIPPED = 1
_SEGMENTS = 16
_LEAST_PROMINENCE = 6.0
_FIT_UNTIL = 0.3
_FEWEST_CYCLES, _MOST_CYCLES = 3, 60
_LARGEST_MISFIT = 0.1
_LOWEST_DAMPING = 0.002
# With fewer decay times than this in the window, damping is uncertain by more than about a fifth.
_DECAYS_WANTED = 100


class _Decay(NamedTuple):
    frequency: float
    damping: float
    misfit: float
    curve: np.ndarray

    def times_in(self, duration: float) -> float:
        """How many times the decay to 1/e fits into a duration."""
        return 2 * np.pi * self.frequency * self.damping * duration


def building_response(
    recording: Recording, other: Recording | None = None, settings: BuildingSettings | None = None
) -> Table:
    """The frequency and damping of each horizontal's strongest mode, from ambient vibration in a building.

    Under broad-band forcing, the correlation at positive lags decays as the building would if it were let go. A
    damped cosine is fitted to it. With `other`, from a lower floor, the cross-correlation is used.
    """
    settings = settings or BuildingSettings()
    first, second, _ = windows_of(recording, other, settings)
    rate, duration = first.recording.sample_rate, first.recording.header.duration
    rows = matching_rows(first.recording, second.recording)
    rows = [each for each in rows if each[0] != "Z"] or rows
    if settings.f_min >= rate / 2:
        raise SettingsError(f"{first.title} holds nothing above {rate / 2:g} Hz, its Nyquist frequency. Lower f_min.")
    peaks = {part: _strongest_mode(first.samples[row], rate, settings) for part, row, _ in rows}
    if not any(peaks.values()):
        raise RecordingError(
            f"{first.title} shows no resonance from {settings.f_min:g} to {settings.f_max:g} Hz. Change f_min and "
            "f_max, or record for longer and on the top floor."
        )
    reach = round(min(3 * _MOST_CYCLES / min(filter(None, peaks.values())), duration / 4) * rate)
    lags = np.arange(reach + 1) / rate
    curves, facts, notes, shown = [], [], list(first.notes), 0
    for part, row, its_row in rows:
        if not (peak := peaks[part]):
            notes.append(f"{part} shows no resonance from {settings.f_min:g} to {settings.f_max:g} Hz.")
            continue
        band = (peak / _BAND, peak * _BAND if peak * _BAND < 0.45 * rate else None)
        one, two = (butterworth_filter(each.recording, *band, order=_ORDER).data for each in (first, second))
        if np.isnan(values := coefficients(one[row], two[its_row], reach)).any():
            raise RecordingError(f"{second.title}: {part} does not move. Check the sensor, or leave this file out.")
        decay = _fitted_decay(values, rate, peak, butterworth(first.recording, *band, _ORDER))
        shown = max(shown, 3 * np.flatnonzero(np.isfinite(decay.curve))[-1])
        curves += [Series("correlation", values[reach:], "", part), Series("fitted", decay.curve, "", part)]
        facts += [
            Series("frequency", decay.frequency, "Hz", part),
            Series("damping", decay.damping, "", part),
            Series("misfit", decay.misfit, "", part),
        ]
        notes += [f"{part}: {doubt}" for doubt in _doubts(decay, duration)]
    curves = [each._replace(values=each.values[:shown]) for each in curves]
    return Table(title_of(first, second), Series("lag", lags[:shown], "s"), tuple(curves), tuple(facts), tuple(notes))


def _strongest_mode(trace: np.ndarray, rate: float, settings: BuildingSettings) -> float | None:
    """The highest peak of the power spectrum that stands well above its surroundings."""
    length = max(len(trace) // _SEGMENTS, 8)
    frequency, power = signal.welch(trace, rate, nperseg=length, detrend="linear")
    level = np.log(np.maximum(np.convolve(power, [0.25, 0.5, 0.25], "same"), np.finfo(float).tiny))
    peaks = signal.find_peaks(level, prominence=np.log(_LEAST_PROMINENCE))[0]
    peaks = peaks[(frequency[peaks] >= settings.f_min) & (frequency[peaks] <= settings.f_max) & (peaks > 3)]
    return float(frequency[peaks[power[peaks].argmax()]]) if len(peaks) and np.ptp(trace) else None


def _fitted_decay(values: np.ndarray, rate: float, guess: float, sections: np.ndarray) -> _Decay:
    """Fit a correlation, whose middle is lag 0, of traces that went through a filter forwards and backwards.

    The model is a damped cosine to each side, put through the same filter so that this does not bias the damping.
    """
    reach = len(values) // 2
    envelope, cycle = np.abs(signal.hilbert(values))[reach:], rate / guess
    first = round(_CYCLES_SKIPPED * cycle)
    faded = first + np.flatnonzero(envelope[first:] < _FIT_UNTIL * envelope[first]).min(initial=reach)
    stop = min(round(np.clip(faded, first + _FEWEST_CYCLES * cycle, _MOST_CYCLES * cycle)), reach)
    last = min(3 * stop, reach)
    n_fft = fft.next_fast_len(4 * last)
    gain = np.abs(signal.sosfreqz(sections, n_fft, whole=True)[1]) ** 4
    fitted_lags = np.r_[first:stop, 1 - stop : 1 - first]

    def model(frequency: float, damping: float, lags: np.ndarray) -> np.ndarray:
        pole = 2 * np.pi * frequency * (1j * np.sqrt(1 - damping**2) - damping) / rate
        wave = fft.ifft(fft.fft(np.exp(pole * np.arange(2 * last)), n_fft) * gain)
        terms = np.column_stack([wave.real, wave.imag])
        terms = np.hstack([terms, np.roll(terms[::-1], 1, axis=0)])
        return terms[lags] @ np.linalg.lstsq(terms[fitted_lags], values[reach + fitted_lags], rcond=None)[0]

    # The phase's advance gives the frequency closely enough for the fit not to slip a cycle.
    phase = np.unwrap(np.angle(signal.hilbert(values)[reach + first : reach + stop]))
    advance = np.polyfit(np.arange(first, stop) / rate, phase, 1)[0] / (2 * np.pi)
    start = [np.clip(advance, guess / 1.2, guess * 1.2), min(cycle / (2 * np.pi * stop), 0.2)]
    largest = np.abs(values).max()
    frequency, damping = optimize.least_squares(
        lambda trial: (model(trial[0], trial[1], fitted_lags) - values[reach + fitted_lags]) / largest,
        start,
        bounds=([guess / _BAND, 0], [guess * _BAND, 0.5]),
        x_scale=start,
    ).x.tolist()

    # Two close modes fade together as one well-damped mode would, and then swell again.
    onward = model(frequency, damping, np.arange(first, last))
    misfit = np.abs(onward - values[reach + first : reach + last]).max() / largest
    fitted = np.full(reach + 1, np.nan)
    fitted[first:stop] = onward[: stop - first]
    return _Decay(frequency, damping, float(misfit), fitted)


def _doubts(decay: _Decay, duration: float) -> list[str]:
    if decay.damping < _LOWEST_DAMPING and decay.misfit < _LARGEST_MISFIT:
        return [f"{decay.frequency:.3g} Hz barely decays, as a machine's tone does. Set f_min and f_max to avoid it."]
    doubts, decays = [], decay.times_in(duration)
    # Chance alone moves a correlation by one over the root of twice the decay times in the window.
    if decay.damping < _LOWEST_DAMPING or decay.misfit > max(_LARGEST_MISFIT, 4 / np.sqrt(2 * decays)):
        doubts.append("one mode fits the decay poorly, so do not trust the damping. Two modes may lie close together.")
    elif decays < _DECAYS_WANTED:
        wanted = duration * _DECAYS_WANTED / decays
        doubts.append(f"the damping is uncertain from only {duration:.0f} s. Use {wanted:.0f} s or more.")
    return doubts
