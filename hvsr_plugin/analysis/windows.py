"""Choosing the windows of a site's recordings.

Windows are an array with one row each: the start and the end, in seconds from the first sample.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..errors import RecordingError, SettingsError
from ..feedback import counted
from ..findings.finding import Finding
from ..waveforms.recording import Recording
from .anti_trigger import quiet_samples
from .filtering import filtered, runs_of
from .levels import levels_of, require_three_live_components
from .settings import WindowSettings

FEWEST_SAMPLES = 8


def choose_windows(
    recordings: Sequence[Recording], settings: WindowSettings
) -> tuple[list[np.ndarray], dict[int, Finding]]:
    """The windows of each of a site's recordings and, by a recording's index, why it has none."""
    for recording in recordings:
        require_three_live_components(recording)
    if settings.select_on == "first-file":
        first = _windows_of(recordings[0], settings)
        chosen = [first[fits(recording, first)] for recording in recordings]
    else:
        chosen = [_windows_of(recording, settings) for recording in recordings]

    notes = {}
    for index, (recording, windows) in enumerate(zip(recordings, chosen)):
        if not len(windows):
            notes[index] = _why_no_window(recording, settings)
        elif settings.drop_short and len(windows) < settings.min_windows:
            notes[index] = Finding(
                "recording-left-out", recording.name, count=len(windows), wanted=settings.min_windows
            )
            chosen[index] = windows[:0]
    if settings.same_count:
        fewest = min((len(windows) for windows in chosen if len(windows)), default=0)
        chosen = [windows[:fewest] for windows in chosen]
    return chosen, notes


def selection_filter(recording: Recording, settings: WindowSettings) -> Recording:
    """The filtered traces on which windows can be selected. Read them with `block`."""
    low = None if settings.filter_type == "low-pass" else settings.filter_low
    high = None if settings.filter_type == "high-pass" else settings.filter_high
    return filtered(recording, low, high, settings.filter_order)


def sample_spans(recording: Recording, windows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each window's first sample and its count of samples."""
    starts = np.rint(windows[:, 0] * recording.sample_rate).astype(np.intp)
    return starts, np.rint((windows[:, 1] - windows[:, 0]) * recording.sample_rate).astype(np.intp)


def fits(recording: Recording, windows: np.ndarray) -> np.ndarray:
    """Whether each window lies within the recording and spans no gap."""
    starts, lengths = sample_spans(recording, windows)
    runs = _unbroken(recording)
    if not len(runs):
        return np.zeros(len(windows), dtype=bool)
    run = np.searchsorted(runs[:, 0], starts, side="right") - 1
    return (run >= 0) & (starts + lengths <= runs[run, 1]) & (lengths >= FEWEST_SAMPLES)


def require_windows(windows: Sequence[np.ndarray], notes: Sequence[str]) -> None:
    if not any(len(each) for each in windows):
        raise RecordingError(" ".join(notes) or "No window is in use. Restore one, or select windows again.")


def _windows_of(recording: Recording, settings: WindowSettings) -> np.ndarray:
    length = round(settings.window_length * recording.sample_rate)
    if length < FEWEST_SAMPLES:
        raise SettingsError(
            f"{recording.name}: a window of {settings.window_length:g} s holds only "
            f"{counted(length, 'sample')}. Make window_length longer."
        )
    step = max(1, round(length * (1 - settings.in_force()["overlap"] / 100)))
    runs = runs_of(_quiet(recording, settings)) if settings.reject else _unbroken(recording)
    starts = [np.arange(start, stop - length + 1, step) for start, stop in runs[runs[:, 1] - runs[:, 0] >= length]]
    return (np.concatenate([[], *starts])[:, None] + [0, length]) / recording.sample_rate


def _present(recording: Recording) -> np.ndarray:
    present = np.ones(recording.n_samples, dtype=bool)
    if levels_of(recording).has_gaps:
        for start, stop in recording.pieces():
            present[start:stop] = np.isfinite(recording.block(start, stop)).all(axis=0)
    return present


def _unbroken(recording: Recording) -> np.ndarray:
    return runs_of(_present(recording)) if levels_of(recording).has_gaps else np.array([[0, recording.n_samples]])


def _quiet(recording: Recording, settings: WindowSettings) -> np.ndarray:
    usable = _present(recording)
    if settings.select_on != "filtered":
        usable &= quiet_samples(recording, settings)
    if settings.select_on in ("filtered", "common"):
        usable &= quiet_samples(selection_filter(recording, settings), settings)
    return usable


def _why_no_window(recording: Recording, settings: WindowSettings) -> Finding:
    if recording.header.duration < settings.window_length:
        return Finding("too-short", recording.name, seconds=recording.header.duration, length=settings.window_length)
    if not settings.reject:
        return Finding("no-unbroken-window", recording.name, length=settings.window_length)
    return Finding("no-quiet-window", recording.name, length=settings.window_length)
