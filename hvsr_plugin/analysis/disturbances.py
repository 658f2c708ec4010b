"""Where a recording is unlike itself: transients, bursts of minutes, and stretches that are dead or at a limit."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from ..findings.finding import Finding
from ..waveforms.recording import PIECE, Recording
from .drift import trend_of, without_drift
from .filtering import runs_of
from .levels import clipping_levels
from .products import product

# The loudest that a transient may be, against the usual level: where that costs little, as a rule, and when relaxed.
TRANSIENT_LIMITS, AS_A_RULE = (4.0, 6.0, 12.0, 24.0), 1
# Tilt leaks little into the curve, and on a broadband sensor is seldom still, so the slow bands may be louder.
_SLOW_BANDS_EASED = 2.0
# A burst stays over the first of these, against the quieter quarter of the record, and reaches the second.
_BURST_FROM, _BURST_LIMIT, _BURST_CAP = 2.5, 4.0, 5.0
_DEAD_BELOW = 0.05
# A level this many of its own deviations from its median, and of the noise's, is a sensor that is off its scale.
_OFF_SCALE, _OFF_SCALE_OVER_NOISE = 100.0, 1000.0
# In ticks, of which a cycle of the lowest frequency has ten: with the defaults 3 s, a minute and an hour.
_BRIEF, _LONG, _AN_AGE = 6, 120, 7200
# The slow bands take this many kernels. The others start at these harmonics of a tick: with the defaults, in Hz.
_SLOW, _QUICK_BANDS = 3, (2, 6)
_MOST_HARMONICS = 32


@dataclass(frozen=True, eq=False)
class Disturbances:
    """A value for each tick of `step` samples.

    `loudness` is the amplitude over the usual one, in the band and the direction where that is highest.
    `unfit` marks what no relaxing admits: each `gap`, and what is dead, clipped or off the sensor's scale.
    """

    step: int
    n_samples: int
    loudness: np.ndarray
    burst: np.ndarray
    unfit: np.ndarray
    gap: np.ndarray

    def usable(self, strictness: int) -> np.ndarray:
        """The runs of samples that pass one of `TRANSIENT_LIMITS`, by its index. Past the last, all is let in."""
        out = self.unfit
        if strictness < len(TRANSIENT_LIMITS):
            out = out | self.burst | (self.loudness > TRANSIENT_LIMITS[strictness])
        return np.minimum(runs_of(~out) * self.step, self.n_samples)

    def findings(self, recording: Recording, strictness: int) -> list[Finding]:
        seconds, found = self.step / recording.sample_rate, []
        if (unfit := np.count_nonzero(self.unfit & ~self.gap) * seconds) >= 1:
            found.append(Finding("unfit-stretch", recording.name, seconds=unfit))
        if strictness == len(TRANSIENT_LIMITS):
            return [*found, Finding("tests-dropped", recording.name)]
        if self.burst.any():
            found.append(Finding("burst", recording.name, seconds=np.count_nonzero(self.burst) * seconds))
        if strictness > AS_A_RULE and (self.loudness > TRANSIENT_LIMITS[AS_A_RULE]).any():
            found.append(Finding("tests-relaxed", recording.name, limit=TRANSIENT_LIMITS[strictness]))
        return found


def disturbances_of(recording: Recording, lowest: float, highest: float) -> Disturbances:
    """Judged on what lies between two frequencies."""
    step, trend = trend_of(recording, lowest)
    power, clipped = _band_powers(recording, lowest, highest, step)
    total = power.sum(axis=1)
    gap = ~np.isfinite(total).all(axis=0)
    unfit = clipped | gap
    power[:, :, unfit] = total[:, unfit] = 0
    level = _running_mean(total, _BRIEF)
    usual = np.array([_quantile(moving, 0.25) if (moving := each[each > 0]).size else 0 for each in level])
    unfit |= (level <= _DEAD_BELOW**2 * usual[:, None]).any(axis=0)
    unfit |= _off_scale(trend[:, : len(unfit)], np.sqrt(usual / step))
    if recording.header.components == "ZNE":  # Turning the sensor then changes nothing.
        power[1] += power[2]
        power = power[:2]
    brief = _running_mean(power, _BRIEF)
    loudness, burst = np.zeros(len(unfit)), np.zeros(len(unfit), dtype=bool)
    for ticks in np.array_split(np.flatnonzero(~unfit), max(1, round(len(unfit) / _AN_AGE))):
        if len(ticks):
            loudness[ticks], burst[ticks] = _judged(brief[:, :, ticks])
    return Disturbances(step, recording.n_samples, loudness, burst, unfit, gap)


def _judged(power: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Loudness and bursts, from the power by direction, band and tick."""
    with np.errstate(invalid="ignore", divide="ignore"):
        over_usual = np.nan_to_num(power / _quantile(power, 0.5)[..., None], nan=1, posinf=1)
    over_usual[:, :2] /= _SLOW_BANDS_EASED**2
    # Capped, so that a passing car makes no burst. A burst may fill more than half of the record.
    logs = np.log(np.maximum(over_usual[:, -2:], _DEAD_BELOW**2))
    lasting = _running_mean(np.minimum(logs - _quantile(logs, 0.25)[..., None], 2 * np.log(_BURST_CAP)), _LONG)
    lasting = lasting.max(axis=(0, 1)) / 2
    burst = np.zeros(len(lasting), dtype=bool)
    for start, stop in runs_of(lasting > np.log(_BURST_FROM)):
        burst[start:stop] = stop - start > 1.5 * _LONG and lasting[start:stop].max() > np.log(_BURST_LIMIT)
    return np.sqrt(over_usual.max(axis=(0, 1))), burst


def _band_powers(recording: Recording, lowest: float, highest: float, step: int) -> tuple[np.ndarray, np.ndarray]:
    """The power by component, band and tick; and which ticks are clipped."""
    n_harmonics = int(np.clip(2 * highest * step / recording.sample_rate, 1, min(step, _MOST_HARMONICS)))
    kernels, bands = _kernels(step, n_harmonics)
    steady, limits = without_drift(recording, lowest), clipping_levels(recording)
    n_ticks = -(-recording.n_samples // step)
    power, clipped = np.empty((len(limits), bands.shape[1], n_ticks)), np.zeros(n_ticks, dtype=bool)
    for first in range(0, n_ticks, PIECE // step):
        span = first * step, (first + PIECE // step) * step
        for row, (trace, raw) in enumerate(zip(steady.block(*span), recording.block(*span))):
            harmonics = _harmonics(trace, kernels)
            power[row, :, first : first + len(harmonics)] = product(np.square(harmonics, out=harmonics), bands).T
            power[row][:, first + np.flatnonzero(_stuck(raw, step))] = 0
            for limit in limits[row]:
                clipped[first + np.flatnonzero(raw == limit) // step] = True
    return power, clipped


def _harmonics(trace: np.ndarray, kernels: np.ndarray) -> np.ndarray:
    """By tick and kernel. The slow kernels span two ticks, and the halves of each are summed into its first."""
    step = len(kernels)
    whole, rest = divmod(len(trace), step)
    harmonics = np.empty((whole + bool(rest), kernels.shape[1]), dtype=np.float32)
    product(trace[: whole * step].reshape(-1, step), kernels, harmonics[:whole])
    if rest:
        harmonics[-1] = np.pad(trace[-rest:], (0, step - rest), "symmetric") @ kernels
    second_halves = harmonics[1:, _SLOW : 2 * _SLOW]
    harmonics[:-1, :_SLOW] += np.where(np.isnan(second_halves), -harmonics[:-1, :_SLOW], second_halves)
    harmonics[-1, :_SLOW] *= 0
    return harmonics


def _stuck(trace: np.ndarray, step: int) -> np.ndarray:
    """Ticks whose raw samples hold one value, by a look at a few. The trend's ringing would hide that."""
    few = trace[: len(trace) // step * step].reshape(-1, step)[:, :: max(1, step // 4)].T
    return np.equal(few[1:], few[0]).all(axis=0) & (step > 4)


@lru_cache(maxsize=8)
def _kernels(step: int, count: int) -> tuple[np.ndarray, np.ndarray]:
    """What a tick's samples are multiplied by, and the matrix that sums the squares of that into bands.

    The two slow bands are tapered, or a geophone's far stronger high frequencies would drown what disturbs them.
    The others are the harmonics of a cosine transform.
    """
    phase = np.pi * (np.arange(2 * step) + 0.5) / step
    slow = np.sin(phase / 2) ** 2 * np.array([np.ones(2 * step), np.cos(phase), np.sin(phase)])
    harmonic = np.arange(_QUICK_BANDS[0], count)
    kernels = np.vstack([slow[:, :step], slow[:, step:], np.cos(np.outer(harmonic, phase[:step]))]).T * np.sqrt(
        2 / step
    )
    band = np.array([0, 1, 1, -1, -1, -1, *(1 + np.searchsorted(_QUICK_BANDS, harmonic, side="right"))])
    return np.ascontiguousarray(kernels, np.float32), (band[:, None] == np.arange(band.max() + 1)).astype(np.float32)


def _off_scale(trend: np.ndarray, noise: np.ndarray) -> np.ndarray:
    away = np.abs(trend - _quantile(trend, 0.5)[:, None])
    off = (away > np.maximum(_OFF_SCALE * _quantile(away, 0.5), _OFF_SCALE_OVER_NOISE * noise)[:, None]).any(axis=0)
    return off & (off.mean() < 1 / 3)  # For longer, it is where the sensor rests.


def _quantile(values: np.ndarray, share: float) -> np.ndarray:
    """Along the last axis. Neighbouring ticks are alike, so every few suffice."""
    some = values[..., :: 1 + values.shape[-1] // 512]
    place = int(some.shape[-1] * share)
    return np.partition(some, place)[..., place]


def _running_mean(values: np.ndarray, span: int) -> np.ndarray:
    """Centred, along the last axis. The ends use what there is."""
    n = values.shape[-1]
    if span <= _BRIEF:  # A running sum would lose the quiet ticks that follow a huge one.
        padded = np.zeros((*values.shape[:-1], n + span))
        padded[..., span // 2 : span // 2 + n] = values
        return sum((padded[..., shift : shift + n] for shift in range(1, span)), padded[..., :n]) / span
    sums = np.zeros((*values.shape[:-1], n + 1))
    np.cumsum(values, axis=-1, out=sums[..., 1:])
    low, high = (np.clip(np.arange(n) + shift, 0, n) for shift in (-(span // 2), span - span // 2))
    return (sums.take(high, axis=-1) - sums.take(low, axis=-1)) / (high - low)
