"""Taking drift, settling and tilt out of a recording.

The trend is a cubic spline: the samples are averaged at its knots, and those averages are low-passed. That is a
zero-phase high-pass of the samples, at a tenth of the cost of filtering them all.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from ..waveforms.recording import PIECE, Recording
from .filtering import runs_of
from .levels import levels_of
from .products import product

_KNOTS_A_CYCLE = 10
# The trend holds the share exp(−(f / corner)⁶) of each frequency. The corner is this share of the lowest one kept.
_CORNER = 0.7
_REACH_IN_CYCLES = 8
_AT_A_TIME = 32
# The knots that shape the first and the last samples, but have no mean of their own.
_BEFORE, _AFTER = 3, 7
# A step makes the means' third difference this many times its usual size, over a few knots.
_STEP, _LONGEST_STEP = 30.0, 10
# Single precision is twice as quick. It serves where the level is under this many of the usual changes from one sample
# to the next, and so rounds to a ten-thousandth of those.
_SINGLE_UP_TO, _GLANCE = 1000.0, 16


@dataclass(eq=False)
class _Trend:
    """Four of the `weights` in a row shape each stretch of `step` samples. The block made last is kept."""

    lowest: float
    step: int
    rate: float
    precision: Any
    means: np.ndarray
    latest: tuple[int, np.ndarray] = field(default_factory=lambda: (0, np.empty((0, 0))))

    @cached_property
    def weights(self) -> np.ndarray:
        return _weights(self.means, self.lowest / self.rate)


_TRENDS: WeakKeyDictionary[Recording, _Trend] = WeakKeyDictionary()


def without_drift(recording: Recording, lowest: float) -> Recording:
    """What lies above `lowest` Hz, unchanged, and little of what is slower. Read it with `block`."""
    return _DriftFree(recording.header, np.empty((0, 0)), recording, _trend(recording, lowest))


def trend_of(recording: Recording, lowest: float) -> tuple[int, np.ndarray]:
    """What `without_drift` takes away: a number of samples, and each component's level at steps of that many."""
    trend = _trend(recording, lowest)
    return trend.step, trend.weights[:, 2:]


def slow_samples(recording: Recording, lowest: float) -> tuple[float, np.ndarray]:
    """A rate of about ten times `lowest`, and the samples at that rate, drift and all."""
    trend = _trend(recording, lowest)
    return trend.rate, trend.means


def _trend(recording: Recording, lowest: float) -> _Trend:
    trend = _TRENDS.get(recording)
    if trend is None or trend.lowest != lowest:
        step = min(max(round(recording.sample_rate / lowest / _KNOTS_A_CYCLE), 1), PIECE)
        precision = _precision_for(recording)
        means = _knot_means(recording, step, precision)
        trend = _TRENDS[recording] = _Trend(lowest, step, recording.sample_rate / step, precision, means)
    return trend


def _precision_for(recording: Recording) -> Any:
    """From a look at some short stretches, all through the recording. Gaps and stuck stretches ask for double."""
    for start, stop in recording.pieces():
        block = recording.block(start, stop)
        some = block[:, np.arange(0, stop - start - _GLANCE, 64 * _GLANCE)[:, None] + np.arange(_GLANCE)]
        with np.errstate(invalid="ignore"):
            level, change = np.abs(some[:, :, 0]), np.abs(np.diff(some)).max(axis=2)
        if not ((level < _SINGLE_UP_TO * change) & (change > 1e-25) & (change < 1e25)).all():
            return np.float64
    return np.float32


@dataclass(frozen=True, eq=False)
class _DriftFree(Recording):
    """Once the drift is gone, single precision holds all that a digitiser gives."""

    original: Recording
    trend: _Trend

    def block(self, start: int, stop: int) -> np.ndarray:
        stop, step, precision = min(stop, self.n_samples), self.trend.step, self.trend.precision
        first, samples = self.trend.latest
        if not first <= start <= stop <= first + samples.shape[1] or not len(samples):
            first = start // step * step
            raw = self.original.block(first, stop)
            samples = np.empty(raw.shape, dtype=np.float32)
            knots = self.trend.weights[:, first // step : -(-stop // step) + 3].astype(precision)
            shapes = np.stack([knots[:, shift : knots.shape[1] - 3 + shift] for shift in range(4)], axis=2)
            scratch, spline = np.empty((shapes.shape[1], step), precision), _spline(step).astype(precision)
            for trace, shape, out in zip(raw, shapes, samples):
                trend = product(shape, spline, scratch).ravel()[: len(trace)]
                np.subtract(trace, trend, out=out, dtype=precision, casting="same_kind")
            self.trend.latest = first, samples
        return samples[:, start - first : stop - first]


def _knot_means(recording: Recording, step: int, precision: Any) -> np.ndarray:
    """Each component's mean under the spline of each knot that has all its samples."""
    whole, parts = recording.n_samples // step, []
    if whole < 5:
        return levels_of(recording).mean.repeat(2, axis=1)
    averaging = np.ascontiguousarray(_spline(step).T / step, precision)
    for first in range(0, whole, PIECE // step):
        block = recording.block(first * step, min(first + PIECE // step, whole) * step)
        with np.errstate(invalid="ignore"):
            parts.append([product(trace.astype(precision, copy=False).reshape(-1, step), averaging) for trace in block])
    quarters = np.concatenate(parts, axis=1, dtype=float)
    quarters[np.isinf(quarters)] = np.nan
    return quarters[:, :-3, 3] + quarters[:, 1:-2, 2] + quarters[:, 2:-1, 1] + quarters[:, 3:, 0]


def _weights(means: np.ndarray, lowest: float) -> np.ndarray:
    """The low-passed means, with knots beyond both ends. `lowest` is in cycles a knot.

    Each stretch between gaps and steps is filtered alone, so that nothing rings. Mirroring carries its slope on.
    """
    band = _filter_band(lowest)
    weights = np.full((len(means), means.shape[1] + _BEFORE + _AFTER), np.nan)
    for row, out in zip(means, weights):
        for start, stop in runs_of(np.isfinite(row) & ~_at_steps(row)):
            out[start : stop + _BEFORE + _AFTER] = _filtered(row[start:stop] - row[start], band) + row[start]
        if len(known := np.flatnonzero(np.isfinite(out))) < len(out):
            out[:] = np.interp(np.arange(len(out)), known, out[known]) if len(known) else 0
    return weights


def _filtered(values: np.ndarray, band: np.ndarray) -> np.ndarray:
    """With the values that mirroring gives before and after them."""
    length, width = band.shape
    count = len(values) + _BEFORE + _AFTER
    before = (length - width) // 2 + _BEFORE
    after = -(-count // width) * width + length - width - before - len(values)
    if len(values) > max(before, after):
        padded = np.concatenate(
            [2 * values[0] - values[before:0:-1], values, 2 * values[-1] - values[-2 : -2 - after : -1]]
        )
    else:
        padded = np.pad(values, (before, after), "reflect", reflect_type="odd")
    rows: np.ndarray = np.ndarray((-(-count // width), length), float, padded, strides=(8 * width, 8))
    return product(np.ascontiguousarray(rows), band).ravel()[:count]


def _at_steps(means: np.ndarray) -> np.ndarray:
    """The knots across which the level jumps."""
    jerk, found = np.abs(np.diff(means, 3)), np.zeros(len(means), dtype=bool)
    some = jerk[:: 1 + len(jerk) // 256]
    if len(some := np.sort(some[np.isfinite(some)])):
        for start, stop in runs_of(jerk > _STEP * some[len(some) // 2]):
            found[start + 1 : stop + 2] = stop - start <= _LONGEST_STEP
    return found


@lru_cache(maxsize=8)
def _filter_band(lowest: float) -> np.ndarray:
    """The filter as a matrix, which gives several knots at a time. It also undoes the droop of the splines."""
    reach = int(np.clip(_REACH_IN_CYCLES / lowest, 20, 1000))
    frequency = np.fft.rfftfreq(8 * reach, 1.0)
    response = np.exp(-((frequency / (_CORNER * min(lowest, 0.25))) ** 6)) / np.sinc(frequency) ** 8
    taps = np.roll(np.fft.irfft(response), reach)[: 2 * reach + 1]
    return np.array(
        [np.pad(taps / taps.sum(), (shift, _AT_A_TIME - 1 - shift)) for shift in range(_AT_A_TIME)]
    ).T.copy()


@lru_cache(maxsize=8)
def _spline(step: int) -> np.ndarray:
    """The four cubic B-splines that reach into a stretch, at its samples."""
    t = (np.arange(step) + 0.5) / step
    u = 1 - t
    return np.array([u**3, 4 - 6 * t**2 + 3 * t**3, 4 - 6 * u**2 + 3 * u**3, t**3]) / 6
