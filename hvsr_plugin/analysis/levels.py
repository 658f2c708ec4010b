"""The mean and the extremes of each component, and whether a recording can give H/V at all."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from weakref import WeakKeyDictionary

import numpy as np

from ..errors import RecordingError
from ..findings.finding import as_finding
from ..waveforms.assembling.faults import find_faults
from ..waveforms.recording import COMPONENT_NAMES, COMPONENTS, Recording, require_three_components

# A live component nearly always moves within this many samples, which saves looking at the rest.
_FIRST_LOOK = 256


@dataclass(frozen=True)
class Levels:
    """`mean` is a column with a value a component. Gaps are left out."""

    mean: np.ndarray
    has_gaps: bool


_MEASURED: WeakKeyDictionary[Recording, Levels] = WeakKeyDictionary()


def levels_of(recording: Recording) -> Levels:
    if recording not in _MEASURED:
        _MEASURED[recording] = _measure(recording)
    return _MEASURED[recording]


def largest_swing(recording: Recording) -> np.ndarray:
    """How far each component gets from its mean."""
    mean, (lowest, highest) = levels_of(recording).mean.ravel(), _extremes(recording, recording.pieces())
    return np.maximum(highest - mean, mean - lowest)


def clipping_levels(recording: Recording) -> list[list[float]]:
    """For each component, the limits at which its samples pile up. Turning a sensor to north hides them."""
    header = recording.header
    said = map(as_finding, header.warnings if header.source.paths else find_faults(recording).warnings)
    if not any(each.code == "clipped" for each in said):
        return [[] for _ in header.components]
    limits = np.column_stack(_extremes(recording, recording.pieces()))
    counts = sum((recording.block(*span)[:, None] == limits[..., None]).sum(axis=2) for span in recording.pieces())
    return [own[reached].tolist() for own, reached in zip(limits, np.greater(counts, 2))]


def require_three_live_components(recording: Recording) -> None:
    require_three_components(recording, "H/V")
    alive = np.less(*_extremes(recording, [(0, min(_FIRST_LOOK, recording.n_samples))]))
    if not alive.all():
        alive = np.less(*_extremes(recording, recording.pieces()))
    if dead := [COMPONENT_NAMES[each] for each, moves in zip(COMPONENTS, alive) if not moves]:
        raise RecordingError(
            f"{recording.name}: the {' and the '.join(dead)} component is dead: its samples never change. "
            "Check the sensor and its cable, and record again."
        )


def _measure(recording: Recording) -> Levels:
    total, count = np.zeros((2, len(recording.header.components)))
    for start, stop in recording.pieces():
        block = recording.block(start, stop)
        sums = np.einsum("cs->c", block, dtype=float)
        if np.isfinite(sums).all():
            count += stop - start
        else:
            valid = np.isfinite(block)
            count += valid.sum(axis=1)
            sums = block.sum(axis=1, where=valid)
        total += sums
    return Levels((total / np.maximum(count, 1))[:, None], bool((count < recording.n_samples).any()))


def _extremes(recording: Recording, pieces: Iterable[tuple[int, int]]) -> tuple[np.ndarray, np.ndarray]:
    n_components = len(recording.header.components)
    lowest, highest = np.full(n_components, np.inf), np.full(n_components, -np.inf)
    for start, stop in pieces:
        block = recording.block(start, stop)
        low, high = block.min(axis=1, initial=np.inf), block.max(axis=1, initial=-np.inf)
        if not np.isfinite([low, high]).all():
            valid = np.isfinite(block)
            low, high = block.min(axis=1, where=valid, initial=np.inf), block.max(axis=1, where=valid, initial=-np.inf)
        lowest, highest = np.minimum(lowest, low), np.maximum(highest, high)
    return lowest, highest
