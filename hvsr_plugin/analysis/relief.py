"""A curve as an analyst sees it: its hills, without the ripples."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .peaks import FALL_WITHIN, LOWEST_PEAK, local_maxima, prominences

_STEPS_A_DECADE = 100
_SMOOTHED_OVER = 0.1
# In natural logarithms: the dip that parts a hill from higher ground, and its rise over the ground around it.
_LEAST_PROMINENCE = 0.1
_LEAST_RISE = np.log(1.4)
_SIGNIFICANT = 4.0
# A hill is closed on the low side if the curve comes down to this share of it. Wind and tilt never come down.
_CLOSED_AT = 0.6
# The vertical is this much stronger on both sides, within a factor of 3, where a resonance has a trough in it.
_TROUGH, _TROUGH_WITHIN = 2.0, 3.0
# Wind and tilt make shelves below this frequency, in Hz.
SHELVES_BELOW = 2.0


class Hill(NamedTuple):
    """A maximum of the relief, at its `index`. It spans from `low` to `high` Hz, where its flanks end or halve."""

    index: int  # type: ignore[assignment]
    frequency: float
    height: float
    prominence: float
    low: float
    high: float
    significant: bool
    shelf: bool
    trough: bool

    def holds(self, frequency: float) -> bool:
        return self.low <= frequency <= self.high

    def is_peak(self, lowest: float = LOWEST_PEAK) -> bool:
        return self.height > lowest and self.significant and not self.shelf


@dataclass(frozen=True, eq=False)
class Relief:
    """Logarithms, smoothed over a tenth of a decade, at evenly spaced `logs` of the frequency.

    The curve itself starts at the index `first`. What lies before that is a rough look below its range.
    `error` is the standard error of `level`, and is 0 where that is not known.
    """

    logs: np.ndarray
    level: np.ndarray
    error: np.ndarray
    vertical: np.ndarray
    first: int = 0

    @cached_property
    def frequency(self) -> np.ndarray:
        return np.exp(self.logs)

    @cached_property
    def hills(self) -> list[Hill]:
        tops = np.flatnonzero(local_maxima(self.level))
        rises = zip(tops.tolist(), prominences(self.level, tops).tolist())
        return [
            self._hill(top, rise)
            for top, rise in rises
            if rise >= (_LEAST_PROMINENCE if self.level[top] > _LEAST_RISE else np.log(2))
        ]

    def hill_at(self, frequency: float) -> Hill | None:
        holding = [each for each in self.hills if each.holds(frequency)]
        return min(holding, key=lambda each: abs(np.log(each.frequency / frequency)), default=None)

    def trough_near(self, frequency: float, within: float) -> bool:
        """Whether the vertical's trough has its bottom within a factor of a frequency."""
        hill = self.hill_at(frequency)
        if hill is None or not hill.trough:
            return False
        below, above = self.around(self.vertical, hill.index, _TROUGH_WITHIN)
        bottom = hill.index + 1 - len(below) + np.concatenate([below, above[1:]]).argmin()
        return bool(abs(self.logs[bottom] - np.log(frequency)) < np.log(within))

    def place_of(self, frequency: float) -> int:
        return int(np.abs(self.logs - np.log(frequency)).argmin())

    def around(self, values: np.ndarray, index: int, factor: float) -> tuple[np.ndarray, np.ndarray]:
        """The values within a factor of frequency below an index, and above it. Both hold the index's own."""
        reach = round(np.log10(factor) * _STEPS_A_DECADE)
        return values[max(index - reach, 0) : index + 1], values[index : index + reach + 1]

    def of(self, frequency: np.ndarray, values: np.ndarray) -> np.ndarray:
        """Other values along the curve, smoothed alike."""
        return _smoothed(np.log(frequency), values, self.logs)

    def _hill(self, top: int, prominence: float) -> Hill:
        level = self.level
        below, above = self.around(level, top, FALL_WITHIN)
        rise = level[top] - min(np.sort(side)[len(side) // 3] for side in (below, above))
        trough = min(side.max() for side in self.around(self.vertical, top, _TROUGH_WITHIN)) - self.vertical[top]
        has_trough = bool(trough > np.log(_TROUGH))
        is_open = below.min() > level[top] + np.log(_CLOSED_AT) and self.frequency[top] < SHELVES_BELOW
        return Hill(
            top,
            float(self.frequency[top]),
            float(np.exp(level[top])),
            prominence,
            float(self.frequency[top - _flank(below[::-1])]),
            float(self.frequency[top + _flank(above)]),
            significant=bool(rise > max(_LEAST_RISE, _SIGNIFICANT * self.error[top])),
            shelf=bool(is_open and not has_trough),
            trough=has_trough,
        )


def relief_of(
    frequency: np.ndarray,
    ratio: np.ndarray,
    error: np.ndarray | None = None,
    vertical: np.ndarray | None = None,
    below: tuple[np.ndarray, np.ndarray] | None = None,
) -> Relief:
    """`error` is that of ln `ratio`. `below` holds the frequencies and the ratio under the curve's range."""
    own, step = np.log(frequency), np.log(10) / _STEPS_A_DECADE
    first = 0 if below is None else int((own[0] - np.log(below[0][0])) / step)
    logs = own[0] + step * np.arange(-first, int((own[-1] - own[0]) / step + 1e-6) + 1)
    with np.errstate(divide="ignore", invalid="ignore"):
        axis, values = own, np.log(np.maximum(ratio, 1e-9))
        if below is not None:
            axis, values = np.concatenate([np.log(below[0]), own]), np.concatenate([np.log(below[1]), values])
        unknown = np.full(len(logs), np.nan)
        return Relief(
            logs,
            _smoothed(axis, values, logs),
            np.nan_to_num(unknown if error is None else _smoothed(own, error, logs)),
            unknown if vertical is None else _smoothed(own, np.log(vertical), logs),
            first,
        )


def highest_peak(
    frequency: np.ndarray,
    ratio: np.ndarray,
    lowest: float,
    error: np.ndarray | None = None,
    allowed: np.ndarray | bool = True,
) -> int | None:
    """The index of a ratio's highest `allowed` maximum that lies on a peak above `lowest`. It may have holes."""
    known = np.isfinite(ratio) & (ratio > 0) & (frequency > 0)
    if np.count_nonzero(known) < 3:
        return None
    relief = relief_of(frequency[known], ratio[known], None if error is None else np.nan_to_num(error[known]))
    on_a_peak = np.zeros(len(frequency), dtype=bool)
    for hill in (each for each in relief.hills if each.is_peak(lowest)):
        on_a_peak |= (frequency >= hill.low) & (frequency <= hill.high)
    tops = np.flatnonzero(local_maxima(ratio) & on_a_peak & allowed)
    return int(tops[ratio[tops].argmax()]) if len(tops) else None


def standard_error(deviation: np.ndarray, count: int | np.ndarray) -> np.ndarray:
    """Of the logarithm of a mean of `count` curves, whose `deviation` is a factor. NaN with one curve."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.log(deviation) / np.sqrt(np.where(count > 1, count, np.nan))


def _smoothed(axis: np.ndarray, values: np.ndarray, at: np.ndarray) -> np.ndarray:
    """Means over a tenth of a decade, however the axis is spaced. Its ends use what there is."""
    area = np.concatenate([[0], np.cumsum(np.diff(axis) * (values[1:] + values[:-1]) / 2)])
    half, at = np.log(10) * _SMOOTHED_OVER / 2, np.maximum(at, axis[0])
    low, high = np.maximum(at - half, axis[0]), np.minimum(at + half, axis[-1])
    return (np.interp(high, axis, area) - np.interp(low, axis, area)) / (high - low)


def _flank(away: np.ndarray) -> int:
    """How many steps from a top its flank goes: to half its height, or to the dip before another hill."""
    ends = (away < away[0] - np.log(2)) | (away - np.minimum.accumulate(away) >= _LEAST_PROMINENCE)
    return int(away[: ends.argmax() + 1 if ends.any() else None].argmin())
