"""Choosing the windows of a site's recordings.

Windows are an array with one row each: the start and the end, in seconds from the first sample.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence, Sized
from functools import cache
from typing import NamedTuple, TypeVar

import numpy as np

from ..errors import RecordingError, SettingsError
from ..feedback import counted
from ..findings.finding import Finding, as_finding
from ..waveforms.recording import Recording
from .anti_trigger import quiet_samples
from .disturbances import AS_A_RULE, TRANSIENT_LIMITS, disturbances_of
from .filtering import filtered, runs_of
from .levels import clipping_levels, levels_of, require_three_live_components
from .settings import Settings, WindowSettings

FEWEST_SAMPLES = 8
WHY_NO_WINDOW = ("too-short", "no-sound-window", "no-unbroken-window", "no-quiet-window", "recording-left-out")
_COSTS_LITTLE = 0.9
_Windows = TypeVar("_Windows", bound=Sequence[Sized])


class Selection(NamedTuple):
    """For each of a site's recordings, its windows and what there is to say of them."""

    windows: list[np.ndarray]
    notes: list[list[Finding]]


def choose_windows(recordings: Sequence[Recording], settings: Settings) -> Selection:
    """Windows of the settings' own length."""
    for recording in recordings:
        require_three_live_components(recording)
    notes: list[list[Finding]] = [[] for _ in recordings]
    if settings.select_on == "first-file":
        first = _windows_of(recordings[0], settings)
        chosen = [first[fits(recording, first)] for recording in recordings]
    elif settings.select_on == "auto" and settings.reject:
        chosen, notes = _undisturbed_windows(recordings, settings)
    else:
        chosen = [_windows_of(recording, settings) for recording in recordings]

    for index, (recording, windows) in enumerate(zip(recordings, chosen)):
        if not len(windows):
            notes[index] = [_why_no_window(recording, settings)]
        elif settings.drop_short and len(windows) < settings.min_windows:
            left_out = Finding("recording-left-out", recording.name, count=len(windows), wanted=settings.min_windows)
            chosen[index], notes[index] = windows[:0], [left_out]
    if settings.same_count:
        fewest = min((len(windows) for windows in chosen if len(windows)), default=0)
        chosen = [windows[:fewest] for windows in chosen]
    return Selection(chosen, notes)


def strictest_that_serves(windows_under: Callable[[int], _Windows], wanted: int) -> tuple[_Windows, int]:
    """The windows of some recordings under the strictest tests that leave enough, and how far those were relaxed.

    An ordinary record keeps half of its length. Bursts and the largest transients come in only to spare a site
    from having next to nothing.
    """
    under, last = cache(windows_under), len(TRANSIENT_LIMITS)

    def count(strictness: int) -> int:
        return sum(map(len, under(strictness)))

    enough = max(count(last) / 2, min(wanted, count(last) * 3 / 4))
    if count(0) >= max(enough, _COSTS_LITTLE * count(AS_A_RULE) - 1):
        return under(0), 0
    chosen = next((each for each in range(AS_A_RULE, last) if count(each) >= enough), None)
    if chosen is None and count(last - 1) < min(wanted, count(last)) / 2:
        chosen = last
    elif chosen is None:
        chosen = last - 1 if count(last - 1) * _COSTS_LITTLE > count(AS_A_RULE) else AS_A_RULE
    return under(chosen), chosen


def windows_within(runs: np.ndarray, length: int, step: int, rate: float) -> np.ndarray:
    """As many windows of `length` samples, `step` apart, as fit in each run of samples."""
    starts = [np.arange(start, stop - length + 1, step) for start, stop in runs[runs[:, 1] - runs[:, 0] >= length]]
    return (np.concatenate([[], *starts])[:, None] + [0, length]) / rate


def on_the_grid(runs: np.ndarray, length: int, step: int) -> np.ndarray:
    """Runs that start where back-to-back windows would, wherever that loses none. A transient then moves few others."""
    starts, stops = runs.T
    later = -(-starts // step) * step
    alike = (stops - length - later) // step == (stops - length - starts) // step
    return np.column_stack([np.where(alike, later, starts), stops])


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


def warnings_that_count(recording: Recording, windows: np.ndarray) -> list[str]:
    """Those of its header. Clipping is no concern once the windows are known to keep off it."""
    warnings = recording.header.warnings
    others = [each for each in warnings if as_finding(each).code != "clipped"]
    if len(others) == len(warnings) or not any(limits := clipping_levels(recording)):
        return list(warnings)
    for start, length in zip(*sample_spans(recording, windows)):
        if any(np.isin(trace, own).any() for trace, own in zip(recording.block(start, start + length), limits)):
            return list(warnings)
    return others


def require_windows(windows: Sequence[np.ndarray], notes: Sequence[str]) -> None:
    if not any(len(each) for each in windows):
        raise RecordingError(" ".join(notes) or "No window is in use. Restore one, or select windows again.")


def _length_and_step(recording: Recording, settings: WindowSettings) -> tuple[int, int]:
    length = round(settings.window_length * recording.sample_rate)
    if length < FEWEST_SAMPLES:
        raise SettingsError(
            f"{recording.name}: a window of {settings.window_length:g} s holds only "
            f"{counted(length, 'sample')}. Make window_length longer."
        )
    return length, max(1, round(length * (1 - settings.in_force()["overlap"] / 100)))


def _windows_of(recording: Recording, settings: WindowSettings) -> np.ndarray:
    spacing = _length_and_step(recording, settings)
    runs = runs_of(_quiet(recording, settings)) if settings.reject else _unbroken(recording)
    return windows_within(runs, *spacing, recording.sample_rate)


def _undisturbed_windows(recordings: Sequence[Recording], settings: Settings) -> Selection:
    spacings = [_length_and_step(recording, settings) for recording in recordings]
    found = [disturbances_of(recording, settings.f_min, settings.f_max) for recording in recordings]

    def windows_under(strictness: int) -> list[np.ndarray]:
        return [
            windows_within(on_the_grid(each.usable(strictness), *spacing), *spacing, recording.sample_rate)
            for recording, spacing, each in zip(recordings, spacings, found)
        ]

    windows, strictness = strictest_that_serves(windows_under, settings.min_windows)
    notes = [each.findings(recording, strictness) for recording, each in zip(recordings, found)]
    return Selection(windows, notes)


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
    if settings.reject and settings.select_on == "auto":
        return Finding("no-sound-window", recording.name, length=settings.window_length)
    if not settings.reject:
        return Finding("no-unbroken-window", recording.name, length=settings.window_length)
    return Finding("no-quiet-window", recording.name, length=settings.window_length)
