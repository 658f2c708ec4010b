"""Picking samples out of a recording, and making a recording of new ones."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ..analysis.filtering import runs_of
from ..errors import RecordingError, SettingsError
from ..waveforms.recording import COMPONENT_NAMES, Header, Recording

# A key of the header, set once an interval is closed up: the clock no longer holds for the samples after it.
SPLICED = "SPLICED"
HORIZONTALS = "NE12"
_SQUARE_WITHIN = 5.0


def samples_of(recording: Recording) -> np.ndarray:
    """Every sample as a float, with a row a component. Not to be written to."""
    return np.asarray(recording.block(0, recording.n_samples), dtype=float)


def with_samples(recording: Recording, samples: np.ndarray, **changes: Any) -> Recording:
    """New samples under the recording's header, with `changes` to that."""
    header = recording.header
    channels = dict(zip(header.components, header.channels))
    if changes.get("components", header.components) != header.components:
        known = all(each in channels for each in changes["components"])
        header = replace(header, components=changes["components"], channels=())
        header = replace(header, channels=tuple(map(channels.__getitem__, header.components))) if known else header
    if "units" in changes:
        changes["channels"] = tuple(replace(each, units=changes["units"]) for each in header.channels)
    return Recording(replace(header, n_samples=samples.shape[1], **changes), samples)


def horizontal_rows(header: Header) -> list[int]:
    """The rows of two horizontals that are at right angles, or are not known not to be. Else none."""
    rows = [row for row, each in enumerate(header.components) if each in HORIZONTALS]
    azimuths = [azimuth for row in rows if (azimuth := header.channels[row].azimuth) is not None]
    askew = len(azimuths) == 2 and abs((azimuths[1] - azimuths[0]) % 180 - 90) > _SQUARE_WITHIN
    return rows if len(rows) == 2 and not askew else []


def facing_north(recording: Recording) -> Recording:
    """Two horizontals that point elsewhere, turned to N and E. Any other recording is returned as it is."""
    header = recording.header
    azimuths = [azimuth for row in horizontal_rows(header) if (azimuth := header.channels[row].azimuth) is not None]
    if len(header.components) != 2 or len(azimuths) != 2 or header.components == "NE":
        return recording
    angles = np.radians(azimuths)
    samples = np.linalg.solve(np.column_stack([np.cos(angles), np.sin(angles)]), samples_of(recording))
    return with_samples(recording, samples, components="NE")


def between_gaps(recording: Recording, change: Callable[[np.ndarray], np.ndarray], **changes: Any) -> Recording:
    """The recording with `change` applied to each unbroken stretch of each component."""
    samples = samples_of(recording).copy()
    for trace in samples:
        for start, stop in runs_of(np.isfinite(trace)):
            trace[start:stop] = change(trace[start:stop])
    return with_samples(recording, samples, **changes)


def sample_span(header: Header, start: float | None, end: float | None) -> tuple[int, int]:
    """The first sample of an interval in seconds, and the one after its last. It may reach past the end."""
    start, end = start or 0.0, header.duration if end is None else end
    first, stop = (round(min(time, header.duration) * header.sample_rate) for time in (start, end))
    if not 0 <= first < stop:
        raise SettingsError(
            f"{header.source.name} has no sample from {start:g} to {end:g} s: it lasts {header.duration:g} s, at "
            f"{header.sample_rate:g} Hz. Give a start and a later end within that, in seconds from its first sample."
        )
    return first, stop


def require_no_gap(recording: Recording, first_second: float = 0.0) -> None:
    gaps = runs_of(~np.isfinite(samples_of(recording)).all(axis=0))
    if len(gaps):
        start, end = first_second + gaps[0] / recording.sample_rate
        raise RecordingError(
            f"{recording.name} has a gap from {start:g} to {end:g} s. Choose a start and an end that leave it "
            "out, or add the step 'bridge' to draw a line across it."
        )


def rows_of(recording: Recording, components: str, purpose: str) -> list[int]:
    """The rows that hold some components, all of which `purpose` needs."""
    present = recording.header.components
    if missing := [COMPONENT_NAMES[each] for each in components if each not in present]:
        raise RecordingError(
            f"{recording.name} has no {' or '.join(missing)} component, which {purpose} needs. Give the files "
            "of its components together."
        )
    return [present.index(each) for each in components]
