"""Gaps, and channels that are dead or clipped, as they were recorded: turning to north would hide them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...findings.finding import Finding
from ..recording import COMPONENT_NAMES, Recording

_FEWEST_CLIPPED = 5
# Extremes are taken over stretches of this many samples, so that counting them need look at few.
_STRETCH = 1 << 13


@dataclass
class _Extreme:
    """A channel's highest sample, or minus its lowest, and how often it comes."""

    sign: int
    level: float = -np.inf
    count: int = 0

    def see(self, samples: np.ndarray, value: float) -> None:
        """`value` is the extreme of these samples."""
        if self.sign * value > self.level:
            self.level, self.count = self.sign * value, 0
        if self.sign * value == self.level:
            self.count += np.count_nonzero(samples == value)


@dataclass(frozen=True)
class Faults:
    """`dead` has a truth value for each row."""

    dead: list[bool]
    warnings: list[Finding]


def find_faults(recording: Recording) -> Faults:
    header = recording.header
    extremes = [(_Extreme(1), _Extreme(-1)) for _ in header.components]
    n_missing = 0
    for start, stop in recording.pieces():
        block = recording.block(start, stop)
        edges = np.arange(0, stop - start, _STRETCH)
        highs, lows = np.maximum.reduceat(block, edges, axis=1), np.minimum.reduceat(block, edges, axis=1)
        if np.isnan(highs).any():
            n_missing += np.count_nonzero(np.isnan(block).any(axis=0))
            highs, lows = np.fmax.reduceat(block, edges, axis=1), np.fmin.reduceat(block, edges, axis=1)
        for samples, pair, *of_stretches in zip(block, extremes, highs, lows):
            for extreme, values in zip(pair, of_stretches):
                value = extreme.sign * np.fmax.reduce(extreme.sign * values)
                for edge in edges[values == value].tolist():
                    extreme.see(samples[edge : edge + _STRETCH], value)

    spans = [top.level + bottom.level for top, bottom in extremes]
    warnings = []
    if n_missing:
        warnings.append(Finding("gaps", recording.name, seconds=n_missing / header.sample_rate))
    for row, (letter, channel) in enumerate(zip(header.components, header.channels)):
        if count := sum(each.count for each in extremes[row] if _piles_up(recording, row, each, spans[row])):
            warnings.append(
                Finding("clipped", recording.name, component=COMPONENT_NAMES.get(letter, channel.label), count=count)
            )
    return Faults([not span > 0 for span in spans], warnings)


def _piles_up(recording: Recording, row: int, extreme: _Extreme, span: float) -> bool:
    """Whether samples stay at an extreme, and come there far more often than to the value next to it."""
    if extreme.count < _FEWEST_CLIPPED or not span > 0:
        return False
    next_to_it, n_stays = _Extreme(1), 0
    for start, stop in recording.pieces():
        samples = extreme.sign * recording.block(start, stop)[row]
        at_limit = samples == extreme.level
        n_stays += np.count_nonzero(at_limit[1:] & at_limit[:-1])
        next_to_it.see(samples, samples.max(where=samples < extreme.level, initial=-np.inf))
    return n_stays >= 2 and extreme.count > 2 * next_to_it.count and extreme.level - next_to_it.level < span / 4
