"""The mean and the extremes of each component, and whether a recording can give H/V at all."""

from __future__ import annotations

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from ..errors import RecordingError
from ..waveforms.recording import COMPONENT_NAMES, COMPONENTS, Recording
from .memory import reuse_freed_memory


@dataclass(frozen=True)
class Levels:
    """One value a component, as columns. Gaps are left out."""

    mean: np.ndarray
    lowest: np.ndarray
    highest: np.ndarray
    has_gaps: bool

    @property
    def largest_swing(self) -> np.ndarray:
        return np.maximum(self.highest - self.mean, self.mean - self.lowest)


_MEASURED: WeakKeyDictionary[Recording, Levels] = WeakKeyDictionary()


def levels_of(recording: Recording) -> Levels:
    if recording not in _MEASURED:
        reuse_freed_memory()
        _MEASURED[recording] = _measure(recording)
    return _MEASURED[recording]


def require_three_live_components(recording: Recording) -> None:
    if missing := [COMPONENT_NAMES[each] for each in COMPONENTS if each not in recording.header.components]:
        raise RecordingError(
            f"{recording.name} has no {' or '.join(missing)} component, and H/V needs all three. "
            "Give the files of the three components together."
        )
    levels = levels_of(recording)
    alive = (levels.highest > levels.lowest).ravel()
    if dead := [COMPONENT_NAMES[each] for each, moves in zip(COMPONENTS, alive) if not moves]:
        raise RecordingError(
            f"{recording.name}: the {' and the '.join(dead)} component is dead: its samples never change. "
            "Check the sensor and its cable, and record again."
        )


def _measure(recording: Recording) -> Levels:
    shape = (len(recording.header.components), 1)
    total, count = np.zeros(shape), np.zeros(shape)
    lowest, highest = np.full(shape, np.inf), np.full(shape, -np.inf)
    for start, stop in recording.pieces():
        block = recording.block(start, stop)
        with np.errstate(invalid="ignore"):
            sums = block.sum(axis=1, keepdims=True)
        if np.isfinite(sums).all():
            count += stop - start
            low, high = block.min(axis=1, keepdims=True), block.max(axis=1, keepdims=True)
        else:
            valid = np.isfinite(block)
            count += valid.sum(axis=1, keepdims=True)
            sums = block.sum(axis=1, keepdims=True, where=valid)
            low = block.min(axis=1, keepdims=True, where=valid, initial=np.inf)
            high = block.max(axis=1, keepdims=True, where=valid, initial=-np.inf)
        total += sums
        lowest, highest = np.minimum(lowest, low), np.maximum(highest, high)
    return Levels(total / np.maximum(count, 1), lowest, highest, bool((count < recording.n_samples).any()))
