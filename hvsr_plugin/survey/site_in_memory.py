"""One site held in memory, so that its windows can be looked at and changed without reading its files again."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..analysis.hv import averaged_windows, site_spectra
from ..analysis.levels import require_three_live_components
from ..analysis.peaks import local_maxima
from ..analysis.result import Curve, Result
from ..analysis.settings import Settings
from ..analysis.spectra import WindowSpectra
from ..errors import HvsrError
from ..waveforms.recording import Recording
from .model import DELETED, IN_USE, StoredRecording, Window
from .recordings import open_recording, stamp_of
from .site_task import SiteOutcome, SiteTask, work_on_site

# A window, whatever its state: its recording's id, its start and its end.
WindowKey = tuple[int, float, float]


@dataclass(frozen=True, eq=False)
class Review:
    """What could be read of a site, and why the rest could not, by recording id.

    `spectra` has a row for each of `rows`: the windows in use and the rejected ones. `live` lists the recordings
    that can give H/V, in the spectra's order.
    """

    recordings: Mapping[int, Recording]
    problems: Mapping[int, str]
    live: tuple[int, ...]
    spectra: WindowSpectra | None
    rows: tuple[WindowKey, ...]

    def used(self, task: SiteTask, current: Result | None) -> np.ndarray:
        """The rows that count in the mean. Only a `current` result knows which were outliers."""
        if self.spectra is None:
            return np.zeros(0, dtype=bool)
        in_use = {(each, *window[:2]) for each, own in task.windows.items() for window in own if window.state == IN_USE}
        used = self.spectra.valid & np.array([row in in_use for row in self.rows])
        if current and current.settings.reject_outliers and not self.problems:
            used &= averaged_windows(self.spectra, current)
        return used


class Reviewer:
    """Keeps the recordings and spectra of the site that it saw last. For one thread at a time."""

    def __init__(self) -> None:
        self._opened: dict[int, tuple[Any, Recording]] = {}
        self._spectra: tuple[Any, WindowSpectra | None] = (None, None)

    def compute(self, task: SiteTask) -> SiteOutcome:
        """Just what `compute_hv` would make of the site."""
        return work_on_site(task, self._open, self._spectra[1])

    def review(self, task: SiteTask, settings: Settings) -> Review:
        self._opened = {each.id: self._opened[each.id] for each in task.recordings if each.id in self._opened}
        recordings, problems = {}, {}
        for stored in task.recordings:
            try:
                recordings[stored.id] = self._open(stored)
                require_three_live_components(recordings[stored.id])
            except HvsrError as error:
                problems[stored.id] = str(error)
        live = tuple(each for each in recordings if each not in problems)
        spans = [sorted({window[:2] for window in task.windows[each] if window.state != DELETED}) for each in live]
        inputs = ([recordings[each] for each in live], settings, spans)
        if inputs != self._spectra[0]:
            self._spectra = (inputs, _spectra_if_any(*inputs, self._spectra[1]))
        rows = tuple((each, *span) for each, own in zip(live, spans) for span in own)
        return Review(recordings, problems, live, self._spectra[1], rows)

    def _open(self, stored: StoredRecording) -> Recording:
        state = (stored.source, stored.digest, stored.reading, stored.steps, stamp_of(stored.source.paths))
        if stored.id not in self._opened or self._opened[stored.id][0] != state:
            self._opened[stored.id] = (state, open_recording(stored))
        return self._opened[stored.id][1]


def _spectra_if_any(
    recordings: list[Recording], settings: Settings, spans: list[Any], earlier: WindowSpectra | None
) -> WindowSpectra | None:
    try:
        return site_spectra(recordings, settings, spans, earlier)[0]
    except HvsrError:  # The traces still show, and computing the site says what is wrong.
        return None


def window_at(windows: list[Window], time: float) -> Window | None:
    """Of the windows that hold a time, the one whose middle is nearest."""
    holding = [each for each in windows if each.start <= time <= each.end]
    return min(holding, key=lambda each: abs(each.start + each.end - 2 * time), default=None)


def pick_between(curve: Curve, low: float, high: float, frequency: float) -> float:
    """The curve's highest maximum between two frequencies, or else its point nearest to `frequency`."""
    tops = np.flatnonzero(local_maxima(curve.hv) & (curve.frequency >= low) & (curve.frequency <= high))
    index = tops[curve.hv[tops].argmax()] if len(tops) else np.abs(curve.frequency - frequency).argmin()
    return float(curve.frequency[index])
