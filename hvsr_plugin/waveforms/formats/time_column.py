"""A column of times: the sample rate that it shows, and the gaps in it."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ...errors import RecordingError
from ...findings.finding import Finding
from ..trace import MOST_SAMPLES, Warn

_DAY = 86400.0
_STRETCH = 500


@dataclass(frozen=True)
class Pace:
    """The mean step between rows, in the column's unit, how well it is known, and the longest that is no gap."""

    step: float
    error: float
    longest: float
    uneven: bool

    def rate(self, unit: float) -> float:
        """The roundest rate or interval that the times allow, given the column's unit in seconds."""
        interval = self.step * unit
        for digits in range(1, 13):
            for rate in (float(f"{1 / interval:.{digits}g}"), 1 / float(f"{interval:.{digits}g}")):
                if abs(rate * interval - 1) <= self.error:
                    return rate
        return 1 / interval


def steps_between(times: np.ndarray, is_clock: bool) -> np.ndarray:
    """`is_clock` times are HHMMSS.SSS, and start again at midnight."""
    if not is_clock:
        return np.diff(times)
    hours, rest = np.divmod(times, 10000)
    minutes, seconds = np.divmod(rest, 100)
    steps = np.diff(hours * 3600 + minutes * 60 + seconds)
    return np.where(steps < -_DAY / 2, steps + _DAY, steps)


def pace_of(times: np.ndarray, is_clock: bool) -> Pace | None:
    """None if the values do not rise as times do. They may be rounded more coarsely than their step."""
    times = times[np.abs(times) < 1e30]
    steps = steps_between(times, is_clock)
    if not is_clock and (steps > 0).any():
        # The rate is best told before a clock of few digits turns coarse.
        coarse = np.flatnonzero(_ticks(times, steps) > 2 * np.median(steps[steps > 0][:_STRETCH]))
        steps = steps[: max(coarse[0], _STRETCH)] if len(coarse) else steps
    rising = steps[steps > 0]
    if len(rising) < 2 or np.count_nonzero(steps < 0) > len(steps) / 100:
        return None
    usual = np.quantile(rising, 0.9)
    regular = (steps >= 0) & (steps <= 1.25 * max(usual, 1.2 * np.median(rising)))
    ticks = np.flatnonzero(regular & (steps > 0))
    # From the first tick of a coarse clock to its last, so that a part of a second is not counted as a whole one.
    counted = steps[ticks[0] + 1 : ticks[-1] + 1][regular[ticks[0] + 1 : ticks[-1] + 1]]
    if not counted.any():
        return None
    step, spread, n_runs = float(counted.mean()), float(np.ptp(counted)), 1 + np.count_nonzero(~regular)
    error = n_runs * min(spread, 2 * step) / counted.sum() + 1e-9
    n_kinds = len(np.unique((counted / step).round(2)))
    longest = max(1.5 * step, 1.25 * float(counted.max()))
    return Pace(step, min(error, 0.005), longest, bool(n_kinds > 4 and counted.std() > 0.1 * step))


def _ticks(times: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """For each step, by how much the clock moves when it does, or 0 where it moves at every row.

    A clock that is written with a fixed number of digits gets ten times coarser at each power of ten.
    """
    ticks = np.zeros(len(steps))
    if (steps == 0).any():
        decades = np.floor(np.log10(np.maximum(np.abs(times[:-1]), 1e-9)))
        for decade in np.unique(decades[steps == 0]):
            own = steps[decades == decade]
            if (own > 0).any() and np.count_nonzero(own == 0) > len(own) / 10:
                ticks[decades == decade] = np.median(own[own > 0])
    return ticks


class Timeline:
    """Gives each row its place among evenly spaced samples, block after block."""

    def __init__(self, path: Path, pace: Pace, is_clock: bool) -> None:
        self._path, self._pace, self._is_clock = path, pace, is_clock
        self._last: float | None = None
        self._next, self._two_rates, self._longest = 0, False, pace.longest
        self._n_steps, self._elapsed, self._n_back = 0, 0.0, 0

    def runs(self, times: np.ndarray) -> list[tuple[int, int, int]]:
        """The first and the stopping row of each run without a gap, and the offset of its first sample."""
        joined = np.append(times[0] if self._last is None else self._last, times)
        steps, self._last = steps_between(joined, self._is_clock), float(times[-1])
        longest = np.maximum(self._longest, 1.25 * _ticks(joined, steps) * (not self._is_clock))
        self._longest = float(longest[-1])
        broken = (steps < 0) | (steps > longest)
        self._n_back += np.count_nonzero(steps < 0)
        self._n_steps += np.count_nonzero(~broken)
        self._elapsed += steps[~broken].sum()
        self._check_stretches(steps[~broken][1:])
        bounds = sorted({0, *np.flatnonzero(broken).tolist(), len(times)})
        found = []
        for first, stop in zip(bounds, bounds[1:]):
            if broken[first]:
                n_missing = round(float(steps[first]) / self._pace.step) - 1
                # A mistyped time must not become days of gap.
                self._next += min(max(n_missing, 1), MOST_SAMPLES // 10_000)
            found.append((first, stop, self._next))
            self._next += stop - first
        return found

    def _check_stretches(self, steps: np.ndarray) -> None:
        """The pace may itself be a mean of two rates, which the whole file's time would then bear out."""
        spans = steps[: len(steps) // _STRETCH * _STRETCH].reshape(-1, _STRETCH).sum(axis=1)
        expected = _STRETCH * self._pace.step
        self._two_rates |= bool((np.abs(spans - expected) > 0.05 * expected + 2 * self._longest).any())

    def finish(self, warn: Warn) -> None:
        name, expected = self._path.name, self._n_steps * self._pace.step
        if self._two_rates or abs(self._elapsed - expected) > 0.01 * expected + 2 * self._longest:
            raise RecordingError(f"{name}: its times show more than one sample rate. Cut it into a file for each.")
        if self._n_back:
            warn(Finding("times-go-back", name, count=self._n_back))
