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
_HARMONICS = 11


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
            # A sensor that is locked or unplugged for a while makes the rest of its record look like a burst.
            share, loudness = self.burst.mean(), np.median(self.loudness[self.burst])
            code = "two-levels" if share > 0.5 or (share > 0.2 and loudness * _DEAD_BELOW > 1) else "burst"
            found.append(Finding(code, recording.name, seconds=np.count_nonzero(self.burst) * seconds))
        if strictness > AS_A_RULE and (self.loudness > TRANSIENT_LIMITS[AS_A_RULE]).any():
            found.append(Finding("tests-relaxed", recording.name, limit=TRANSIENT_LIMITS[strictness]))
        return found


def disturbances_of(recording: Recording, lowest: float, highest: float) -> Disturbances:
    """Judged on what lies between two frequencies."""
    step, trend = trend_of(recording, lowest)
    with np.errstate(invalid="ignore", over="ignore"):  # What is infinite counts as a gap.
        power, clipped = _band_powers(recording, lowest, highest, step)
    total = power.sum(axis=1)
    gap = ~np.isfinite(total).all(axis=0)
    unfit = clipped | gap
    if unfit.any():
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
            loudness[ticks], burst[ticks] = _judged(brief if len(ticks) == len(unfit) else brief.take(ticks, axis=2))
    return Disturbances(step, recording.n_samples, loudness, burst, unfit, gap)


def _judged(power: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Loudness and bursts, from the power by direction, band and tick."""
    usual = _quantile(power, 0.5)[..., None]
    over_usual = power / np.where(usual > 0, usual, np.inf)
    over_usual[:, :2] /= _SLOW_BANDS_EASED**2
    # Capped, so that a passing car makes no burst. A burst may fill more than half of the record.
    logs = np.log(np.maximum(over_usual[:, -2:, ::_BRIEF], _DEAD_BELOW**2))
    capped = np.minimum(logs - _quantile(logs, 0.25)[..., None], 2 * np.log(_BURST_CAP))
    lasting = _running_mean(capped, _LONG // _BRIEF).max(axis=(0, 1)) / 2
    burst = np.zeros(power.shape[2], dtype=bool)
    for start, stop in runs_of(lasting > np.log(_BURST_FROM)):
        if (stop - start) * _BRIEF > 1.5 * _LONG and lasting[start:stop].max() > np.log(_BURST_LIMIT):
            burst[start * _BRIEF : stop * _BRIEF] = True
    return np.sqrt(over_usual.max(axis=(0, 1))), burst


def _band_powers(recording: Recording, lowest: float, highest: float, step: int) -> tuple[np.ndarray, np.ndarray]:
    """The power by component, band and tick; and which ticks are clipped."""
    kernels, bands = _kernels(step, int(min(2 * highest * step / recording.sample_rate, step)))
    steady, limits = without_drift(recording, lowest), clipping_levels(recording)
    n_ticks = -(-recording.n_samples // step)
    power, clipped = np.empty((len(limits), len(bands), n_ticks), np.float32), np.zeros(n_ticks, dtype=bool)
    for first in range(0, n_ticks, PIECE // step):
        span = first * step, (first + PIECE // step) * step
        for row, (trace, raw) in enumerate(zip(steady.block(*span), recording.block(*span))):
            harmonics = _harmonics(trace, kernels)
            own = power[row, :, first : first + harmonics.shape[1]]
            product(np.square(harmonics, out=harmonics).T, bands.T, own.T)
            own[:, _stuck(raw, step)] = 0
            for limit in limits[row]:
                clipped[first + np.flatnonzero(raw == limit) // step] = True
    return power, clipped


def _harmonics(trace: np.ndarray, kernels: np.ndarray) -> np.ndarray:
    """By kernel and tick. The slow kernels span two ticks, and the halves of each are summed into its first."""
    step = len(kernels)
    whole, rest = divmod(len(trace), step)
    harmonics = np.empty((kernels.shape[1], whole + bool(rest)), dtype=np.float32)
    product(trace[: whole * step].reshape(-1, step), kernels, harmonics[:, :whole].T)
    if rest:
        harmonics[:, -1] = np.resize(trace[-rest:], step) @ kernels
    first_halves, second_halves = harmonics[:_SLOW, :-1], harmonics[_SLOW : 2 * _SLOW, 1:]
    first_halves += np.where(np.isnan(second_halves), -first_halves, second_halves)
    harmonics[:_SLOW, -1] *= 0
    return harmonics


def _stuck(trace: np.ndarray, step: int) -> np.ndarray:
    """The ticks whose raw samples hold one value. The trend's ringing would hide that."""
    ticks = trace[: len(trace) // step * step].reshape(-1, step)
    maybe = np.flatnonzero(ticks[:, 0] == ticks[:, 1]) if step > 4 else np.zeros(0, np.intp)
    return maybe[(ticks[maybe] == ticks[maybe, :1]).all(axis=1)]


@lru_cache(maxsize=8)
def _kernels(step: int, highest: int) -> tuple[np.ndarray, np.ndarray]:
    """What a tick's samples are multiplied by, and the matrix that sums the squares of that into bands.

    The two slow bands are tapered, or a geophone's far stronger high frequencies would drown what disturbs them.
    The others take some harmonics of a cosine transform, below the `highest`. What lies between leaks into them.
    """
    phase = np.pi * (np.arange(2 * step) + 0.5) / step
    slow = np.sin(phase / 2) ** 2 * np.array([np.ones(2 * step), np.cos(phase), np.sin(phase)])
    harmonic = np.unique(np.geomspace(_QUICK_BANDS[0], max(highest - 1, 2), _HARMONICS).round())[: max(highest - 2, 0)]
    kernels = np.vstack([slow[:, :step], slow[:, step:], np.cos(np.outer(harmonic, phase[:step]))]).T
    band = np.array([0, 1, 1, -1, -1, -1, *(1 + np.searchsorted(_QUICK_BANDS, harmonic, side="right"))])
    sums = band == np.arange(band.max() + 1)[:, None]
    return np.ascontiguousarray(kernels * np.sqrt(2 / step), np.float32), sums.astype(np.float32)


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
        padded = np.zeros((*values.shape[:-1], n + span), values.dtype)
        padded[..., span // 2 : span // 2 + n] = values
        return sum((padded[..., shift : shift + n] for shift in range(1, span)), padded[..., :n]) / span
    sums = np.zeros((*values.shape[:-1], n + 1))
    np.cumsum(values, axis=-1, out=sums[..., 1:])
    low, high = (np.clip(np.arange(n) + shift, 0, n) for shift in (-(span // 2), span - span // 2))
    return (sums.take(high, axis=-1) - sums.take(low, axis=-1)) / (high - low)
