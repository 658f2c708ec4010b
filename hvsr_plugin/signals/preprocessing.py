"""What each step does. Every function returns a new recording, steps over gaps, and leaves its input as it is."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from datetime import timedelta
from fractions import Fraction

import numpy as np
from scipy import fft, signal

from ..analysis.filtering import butterworth, runs_of
from ..errors import RecordingError, SettingsError
from ..waveforms.recording import Header, Recording
from .samples import SPLICED, between_gaps, facing_north, rows_of, sample_span, samples_of, with_samples
from .steps import Step, parse_steps
from .units import EXAMPLES, Unit, times_seconds

# The anti-alias filter is flat to this share of the lower Nyquist frequency, and down by so much at it.
_FLAT_SHARE = 0.8
_STOP_DECIBELS = 80
_LARGEST_RATIO_TERM = 1000
_MOST_SAMPLES = 200_000_000
_Shapes = dict[str, Callable[[int], np.ndarray]]
_SMOOTHINGS: _Shapes = {"moving-average": np.ones, "triangle": np.bartlett, "hanning": np.hanning}
_TAPERS: _Shapes = {"cosine": np.hanning, "triangle": np.bartlett, "hamming": np.hamming, "blackman": np.blackman}


def apply_steps(recording: Recording, steps: str | Iterable[Step]) -> Recording:
    """The recording after some steps, such as "detrend; bandpass 0.5 10". The original is untouched."""
    for step in parse_steps(steps) if isinstance(steps, str) else steps:
        recording = globals()[step.FUNCTION](recording, **step.to_dict())
    return recording


def calibrate(
    recording: Recording, factor: float, units: str, z: float = 1.0, n: float = 1.0, e: float = 1.0
) -> Recording:
    own = np.array([[{"Z": z, "N": n, "1": n, "E": e, "2": e}.get(each, 1.0)] for each in recording.header.components])
    return with_samples(recording, samples_of(recording) * (factor * own), units=units)


def convert(recording: Recording, units: str) -> Recording:
    old, new = physical_unit(recording, "a change of units"), Unit.parse(units)
    if old.derivative != new.derivative:
        first = "integrate" if old.derivative > new.derivative else "differentiate"
        raise SettingsError(f"{recording.name} is in {old}, which cannot become {new}. Put the step '{first}' first.")
    return calibrate(recording, old.scale / new.scale, str(new))


def physical_unit(recording: Recording, purpose: str) -> Unit:
    """The recording's unit, which `purpose` needs to be one of motion."""
    unit = Unit.parse(recording.header.units)
    if not unit.physical:
        known = f"is in {recording.header.units!r}" if recording.header.units else "does not give its units"
        raise SettingsError(
            f"{recording.name} {known}, and {purpose} needs units of motion, such as {EXAMPLES}. If the samples "
            "are in such units, name them (--units). If they are counts, add the step 'calibrate FACTOR UNITS' "
            "(--steps)."
        )
    return unit


def remove_offset(recording: Recording, until: float | None = None) -> Recording:
    samples = samples_of(recording)
    quiet = np.ma.masked_invalid(samples[:, : sample_span(recording.header, 0, until)[1]])
    if until is not None and not quiet.count(axis=1).all():
        raise SettingsError(f"{recording.name} has only a gap until {until:g} s. Take the offset until later.")
    return with_samples(recording, samples - quiet.mean(axis=1, keepdims=True).filled(0))


def remove_trend(recording: Recording, degree: int = 1) -> Recording:
    samples, time = samples_of(recording).copy(), np.linspace(-1, 1, recording.n_samples)
    for trace in samples:
        present = np.isfinite(trace)
        if present.any():
            terms = np.polynomial.legendre.legvander(time[present], degree)
            trace[present] -= terms @ np.linalg.lstsq(terms.T @ terms, terms.T @ trace[present], rcond=None)[0]
    return with_samples(recording, samples)


def decimate(recording: Recording, factor: int) -> Recording:
    return resample(recording, recording.sample_rate / factor)


def resample(recording: Recording, rate: float) -> Recording:
    """The filter has no delay and the first sample keeps its time, so every instant stays where it was."""
    up, down = rate_ratio(recording.header, rate)
    if up == down:
        return recording
    length, beta = signal.kaiserord(_STOP_DECIBELS, (1 - _FLAT_SHARE) / max(up, down))
    weights = signal.firwin(length | 1, (1 + _FLAT_SHARE) / 2 / max(up, down), window=("kaiser", beta))
    samples = np.full((len(recording.header.components), -(-recording.n_samples * up // down)), np.nan)
    for old, new in zip(samples_of(recording), samples):
        for start, stop in runs_of(np.isfinite(old)):
            # A stretch starts where the two grids of samples meet.
            meeting = -(-start // down)
            if len(stretch := old[meeting * down : stop]) > 1:
                level = stretch.mean()
                changed = signal.resample_poly(stretch - level, up, down, window=weights, padtype="reflect")
                new[meeting * up : meeting * up + len(changed)] = changed + level
        if up < down:
            # A gap shorter than the new interval must not vanish between two samples.
            new[np.flatnonzero(~np.isfinite(old)) * up // down] = np.nan
    return with_samples(recording, samples, sample_rate=rate)


def rate_ratio(header: Header, rate: float) -> tuple[int, int]:
    """The new rate over the old, as a fraction in its lowest terms."""
    exact = rate / header.sample_rate
    ratio = Fraction(exact).limit_denominator(_LARGEST_RATIO_TERM)
    if abs(ratio / exact - 1) > 1e-7 or ratio.numerator > _LARGEST_RATIO_TERM:
        raise SettingsError(
            f"{header.source.name} cannot go from {header.sample_rate:g} to {rate:g} Hz. Choose a rate in a simple "
            f"ratio to its own, such as {header.sample_rate / 2:g} Hz."
        )
    if not 2 <= header.n_samples * exact <= _MOST_SAMPLES:
        raise SettingsError(
            f"{header.source.name} would have {header.n_samples * exact:.3g} samples at {rate:g} Hz. Choose a "
            f"rate nearer to its own, {header.sample_rate:g} Hz."
        )
    return ratio.numerator, ratio.denominator


def trim(recording: Recording, start: float | None = None, end: float | None = None) -> Recording:
    first, stop = sample_span(recording.header, start, end)
    clock = recording.header.start and recording.header.start + timedelta(seconds=first / recording.sample_rate)
    return with_samples(recording, recording.block(first, stop), start=clock)


def delete_interval(recording: Recording, start: float, end: float, fill: str = "gap") -> Recording:
    first, stop = sample_span(recording.header, start, end)
    if stop - first == recording.n_samples:
        raise SettingsError(f"Deleting {start:g} to {end:g} s leaves nothing of {recording.name}. Delete less.")
    if fill == "close" and first == 0:
        return trim(recording, end)
    if fill == "close":
        keys = {**recording.header.keys, **({SPLICED: "yes"} if stop < recording.n_samples else {})}
        return with_samples(recording, np.delete(samples_of(recording), np.s_[first:stop], axis=1), keys=keys)
    samples = samples_of(recording).copy()
    samples[:, first:stop] = np.nan
    if fill == "line":
        samples[:, first:stop] = bridge_gaps(with_samples(recording, samples)).data[:, first:stop]
    return with_samples(recording, samples)


def bridge_gaps(recording: Recording) -> Recording:
    samples = samples_of(recording).copy()
    for trace in samples:
        present = np.isfinite(trace)
        if not present.any():
            raise RecordingError(f"{recording.name} has a component with no sample at all. Check the file.")
        trace[~present] = np.interp(np.flatnonzero(~present), np.flatnonzero(present), trace[present])
    return with_samples(recording, samples)


def taper(recording: Recording, percent: float = 5.0, shape: str = "cosine") -> Recording:
    return between_gaps(recording, lambda trace: trace * taper_weights(len(trace), percent, shape))


def taper_weights(length: int, percent: float, shape: str = "cosine") -> np.ndarray:
    width = int(length * percent / 100)
    weights, ramp = np.ones(length), _TAPERS[shape](2 * width + 1)[:width]
    weights[:width], weights[length - width :] = ramp, ramp[::-1]
    return weights


def integrate(recording: Recording, method: str = "time") -> Recording:
    """From 0 at the first sample, and again after each gap. A recording in g comes out in m/s."""
    unit, factor = Unit.parse(recording.header.units).as_length()
    step = factor / recording.sample_rate

    def integral(trace: np.ndarray) -> np.ndarray:
        if method == "time" or len(trace) < 3:
            return np.concatenate([[0], np.cumsum(trace[1:] + trace[:-1])]) * (step / 2)
        cosines, time = fft.dct(trace, 1), np.arange(len(trace))
        sines = fft.idst(cosines[1:-1] / _radians_a_sample(len(trace)), 1)
        return (np.pad(sines, 1) + cosines[0] / (2 * time[-1]) * time) * step

    return between_gaps(recording, integral, units=str(unit.times_seconds(1)))


def differentiate(recording: Recording, method: str = "time") -> Recording:
    def derivative(trace: np.ndarray) -> np.ndarray:
        if len(trace) < 2:
            return np.full(1, np.nan)
        if method == "time" or len(trace) < 3:
            return np.gradient(trace) * recording.sample_rate
        # Without the line between its ends, a trace is a sum of sines, and has no jump to ring.
        line, slope = np.linspace(trace[0], trace[-1], len(trace), retstep=True)
        cosines = fft.dst((trace - line)[1:-1], 1) * _radians_a_sample(len(trace))
        return (fft.idct(np.pad(cosines, 1), 1) + slope) * recording.sample_rate

    return between_gaps(recording, derivative, units=times_seconds(recording.header.units, -1))


def rotate(recording: Recording, azimuth: float, incidence: float = 0.0) -> Recording:
    """The rows keep their names: N holds the motion along `azimuth`, and E that 90° clockwise of it."""
    recording = facing_north(recording)
    samples = samples_of(recording).copy()
    for components, angle in (("NE", azimuth), ("ZN", incidence)):
        if angle % 360:
            rows = rows_of(recording, components, "this rotation")
            cos, sin = np.cos(np.radians(angle)), np.sin(np.radians(angle))
            samples[rows] = np.array([[cos, sin], [-sin, cos]]) @ samples[rows]
    return with_samples(recording, samples, north_rotation=(recording.header.north_rotation - azimuth) % 360)


def butterworth_filter(
    recording: Recording, low: float | None = None, high: float | None = None, order: int = 4, phase: str = "zero"
) -> Recording:
    """A zero-phase filter runs twice, so it halves the amplitude at a corner, where a causal one leaves 71 %."""
    sections = butterworth(recording, low, high, order)
    slowest = min(corner for corner in (low, high) if corner is not None)
    if slowest * recording.header.duration < 0.1:
        raise SettingsError(
            f"{recording.name} lasts {recording.header.duration:g} s, too short for a filter corner of {slowest:g} "
            f"Hz. Raise the corner to {1 / recording.header.duration:.2g} Hz or more."
        )
    margin = round(3 * order * recording.sample_rate / slowest)

    def passed(trace: np.ndarray) -> np.ndarray:
        if phase == "causal":
            # As if the first value had always been there, so that an offset does not ring.
            return signal.sosfilt(sections, trace, zi=signal.sosfilt_zi(sections) * trace[0])[0]
        return signal.sosfiltfilt(sections, trace, padtype="even", padlen=min(margin, len(trace) - 1))

    return between_gaps(recording, passed)


def smooth(recording: Recording, points: int, shape: str = "moving-average") -> Recording:
    if points > recording.n_samples:
        raise SettingsError(f"{recording.name} has only {recording.n_samples} samples. Smooth over fewer points.")
    return between_gaps(recording, lambda trace: running_mean(trace, points, shape))


def running_mean(values: np.ndarray, points: int, shape: str) -> np.ndarray:
    """The weighted mean around each value. Near an end, it is the mean of the values that there are.

    >>> running_mean(np.array([0.0, 0, 4, 0, 0]), 3, "triangle").tolist()
    [0.0, 1.0, 2.0, 1.0, 0.0]
    """
    weights = _SMOOTHINGS[shape]((points | 1) + 2)[1:-1]
    # Direct sums, since an FFT's rounding would swamp the small values of a spectrum.
    centred = slice(len(weights) // 2, len(weights) // 2 + len(values))
    return np.convolve(values, weights)[centred] / np.convolve(np.ones(len(values)), weights)[centred]


def _radians_a_sample(length: int) -> np.ndarray:
    """The frequencies of the sine transform of a trace's inner samples."""
    return np.pi * np.arange(1, length - 1) / (length - 1)
