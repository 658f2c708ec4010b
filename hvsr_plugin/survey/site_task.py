"""One site's work, as plain data in and out, so that any thread, process or machine can do it."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..analysis.hv import site_spectra, summarise
from ..analysis.lengthening import select_site_windows
from ..analysis.levels import require_three_live_components
from ..analysis.result import Result
from ..analysis.settings import Settings, WindowSettings
from ..analysis.spectra import WindowSpectra
from ..analysis.windows import WHY_NO_WINDOW, require_windows
from ..errors import HvsrError, RecordingError
from ..findings.finding import Finding
from ..options import values_of
from ..version import VERSION
from ..waveforms.recording import Recording
from .model import AUTOMATIC, IN_USE, MANUAL, StoredRecording, Window
from .recordings import open_recording, stamp_of


@dataclass(frozen=True)
class SiteTask:
    """`windows` is by recording id. `reselect` selects windows even where those stored are current."""

    site: int
    name: str
    recordings: Sequence[StoredRecording]
    windows: Mapping[int, Sequence[Window]]
    settings: Settings
    pick: float | None = None
    reselect: bool = False
    keep_edits: bool = True
    compute: bool = True

    def selection_key(self, recording: StoredRecording) -> str:
        """Identifies all that a recording's automatic windows depend on."""
        settings, values = self.settings, values_of(self.settings, WindowSettings)
        jointly = settings.same_count or settings.select_on in ("first-file", "auto") or settings.lengthen
        if settings.select_on == "auto" or settings.lengthen:
            values.update({name: getattr(settings, name) for name in ("f_min", "f_max", "f0_min", "f0_max")})
        else:
            del values["lengthen"]  # The keys in the first release's surveys lack it.
        return _key(values, [_content(each) for each in (self.recordings if jointly else [recording])])

    def needs_selection(self, recording: StoredRecording) -> bool:
        if recording.selection is None:
            return self.reselect or not self.windows[recording.id]
        return self.reselect or recording.selection != self.selection_key(recording)

    def state_key(self) -> str:
        """Identifies all that the result depends on, down to each file's time of change."""
        responses = (self.settings.response_z, self.settings.response_n, self.settings.response_e)
        return _key(
            VERSION,
            self.settings.to_dict(),
            self.pick,
            stamp_of(tuple(Path(path) for path in responses if path)),
            [
                (_content(each), stamp_of(each.source.paths), spans_in_use(self.windows[each.id]).tolist())
                for each in self.recordings
            ],
        )


@dataclass
class SiteOutcome:
    """`task` has the windows as they are now. `read` holds the recordings that could be read, in order."""

    task: SiteTask
    selected: dict[int, list[Finding]] = field(default_factory=dict)
    read: list[StoredRecording] = field(default_factory=list)
    result: Result | None = None
    state_key: str = ""
    errors: list[Finding] = field(default_factory=list)


def work_on_site(
    task: SiteTask,
    opener: Callable[[StoredRecording], Recording] = open_recording,
    earlier: WindowSpectra | None = None,
) -> SiteOutcome:
    """`opener` and `earlier` let a caller that holds the samples and their spectra save making them again."""
    outcome, recordings = SiteOutcome(task), []
    stamps = task.state_key()
    for stored in task.recordings:
        try:
            recording = opener(stored)
            require_three_live_components(recording)
        except HvsrError as error:
            outcome.errors.append(Finding("failed", stored.source.name, why=str(error)))
        else:
            recordings.append(recording)
            outcome.read.append(stored)
    if recordings:
        try:
            _compute(outcome, recordings, _select(outcome, recordings, earlier))
        except HvsrError as error:
            outcome.errors.append(Finding("failed", task.name, why=str(error)))
    # A file that changed while it was being read leaves the result looking outdated, as it is.
    outcome.state_key = outcome.task.state_key() if stamps == task.state_key() else ""
    return outcome


def spans_in_use(windows: Sequence[Window]) -> np.ndarray:
    return np.array(sorted(window[:2] for window in windows if window.state == IN_USE)).reshape(-1, 2)


def with_edits_kept(spans: np.ndarray, earlier: Sequence[Window]) -> list[Window]:
    """New automatic windows beside what the user did to the earlier ones.

    A new window is dropped if it reaches into what the user rejected, or is mostly covered by a manual one.
    One that was there before stays, whatever its neighbours' fate.
    """
    edits = [window for window in earlier if window.origin == MANUAL or window.state != IN_USE]
    untouched = set(earlier) - set(edits)

    def clashes(new: Window, edit: Window) -> bool:
        shared = min(new.end, edit.end) - max(new.start, edit.start)
        return shared > ((new.end - new.start) / 2 if edit.state == IN_USE else 0)

    fresh = [Window(start, end, AUTOMATIC, IN_USE) for start, end in spans.tolist()]
    return sorted(edits + [new for new in fresh if new in untouched or not any(clashes(new, e) for e in edits)])


def _select(
    outcome: SiteOutcome, recordings: Sequence[Recording], earlier: WindowSpectra | None
) -> WindowSpectra | None:
    """Returns the latest spectra."""
    task = outcome.task
    if not any(task.needs_selection(stored) for stored in outcome.read):
        return earlier
    (chosen, notes), earlier = select_site_windows(recordings, task.settings, earlier)
    windows = dict(task.windows)
    for index, (stored, spans) in enumerate(zip(outcome.read, chosen)):
        if task.needs_selection(stored):
            windows[stored.id] = with_edits_kept(spans, windows[stored.id] if task.keep_edits else [])
            outcome.selected[stored.id] = notes[index]
    outcome.task = replace(task, windows=windows)
    return earlier


def _compute(outcome: SiteOutcome, recordings: Sequence[Recording], earlier: WindowSpectra | None) -> None:
    task = outcome.task
    spans = [spans_in_use(task.windows[stored.id]) for stored in outcome.read]
    notes = [
        note
        for stored, own in zip(outcome.read, spans)
        for note in outcome.selected.get(stored.id, stored.notes)
        if not (len(own) and note.code in WHY_NO_WINDOW)
    ]
    require_windows(spans, notes)
    if task.compute:
        try:
            spectra, warnings = site_spectra(recordings, task.settings, spans, earlier)
            result = summarise(spectra, task.settings, pick=task.pick)
        except MemoryError:
            raise RecordingError(f"{recordings[0].name} needs more memory than is free. Run fewer jobs.") from None
        outcome.result = replace(result, notes=(*warnings, *notes, *result.notes))


def _content(recording: StoredRecording) -> list[Any]:
    return [recording.digest, recording.reading.to_dict(), recording.steps]


def _key(*parts: Any) -> str:
    return hashlib.blake2b(json.dumps(parts, sort_keys=True).encode(), digest_size=12).hexdigest()
