"""The site, recording and window that the workbench shows."""

from __future__ import annotations

from collections.abc import Iterable
from concurrent.futures import Future
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...analysis.result import Result
from ...analysis.settings import Settings
from ...errors import SurveyError
from ...survey.compute import save_outcome, task_of
from ...survey.imported import rejudge
from ...survey.model import DELETED, Site, StoredRecording, Window
from ...survey.site_in_memory import Review, Reviewer, WindowKey
from ...survey.site_task import SiteOutcome, SiteTask
from ...survey.storage.results import load_result
from ...survey.undoable_edits import Edit, OwnedWindow, WindowEdit
from ...waveforms.recording import Recording
from ..translation import tr
from .background import Background
from .session import Session
from .trace_cache import TraceCache, Traces


class _Loaded(NamedTuple):
    review: Review
    traces: Traces | None


class Current(QObject):
    """Read `stored`, `recording` and `time_window` on `changed`. Each is None where there is nothing to show.

    The stored result shows at once. The samples follow from the background, where edits are also computed.
    """

    changed = pyqtSignal()
    windows_changed = pyqtSignal()  # An edit is stored, and its result is on its way.

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.session = session
        self.background = Background(self)
        self.task: SiteTask | None = None
        self.result: Result | None = None
        self.review: Review | None = None
        self.traces: Traces | None = None
        self.stored: StoredRecording | None = None
        self.chosen: tuple[WindowKey, ...] = ()  # The last was chosen last.
        self.zoom: tuple[float, float] | None = None
        self.filtered = False
        self._reviewer, self._trace_cache = Reviewer(), TraceCache()
        self._loading: Future[Any] | None = None
        self._computing: dict[int, Future[Any]] = {}
        session.opened.connect(lambda: self.show(None))
        session.listed.connect(self._reread)
        session.edited.connect(self._follow_edit)
        session.leaving.connect(self._finish_edits)

    @property
    def site(self) -> Site | None:
        return self.session.sites.get(self.task.site) if self.task else None

    @property
    def recording(self) -> Recording | None:
        """The samples of `stored`, once they are read."""
        return self.review.recordings.get(self.stored.id) if self.review and self.stored else None

    @property
    def time_window(self) -> tuple[float, float] | None:
        """In seconds: the window that was chosen last, or else the stretch that the traces are zoomed to."""
        return self.window[:2] if self.window else self.zoom

    @property
    def windows(self) -> list[Window]:
        """Those of `stored` that are not deleted."""
        own = self.task.windows[self.stored.id] if self.task and self.stored else []
        return [each for each in own if each.state != DELETED]

    @property
    def chosen_windows(self) -> list[OwnedWindow]:
        """Of all the site's recordings."""
        own = self.task.windows.items() if self.task and self.chosen else ()
        known = {(key, *each[:2]): (key, each) for key, windows in own for each in windows if each.state != DELETED}
        return [known[key] for key in self.chosen if key in known]

    @property
    def window(self) -> Window | None:
        """The one of `stored` that was chosen last."""
        return next((each for own, each in self.chosen_windows[::-1] if self.stored and own == self.stored.id), None)

    @property
    def rows(self) -> tuple[int, ...]:
        """The chosen windows' places among the review's spectra."""
        places = {key: at for at, key in enumerate(self.review.rows)} if self.review and self.review.spectra else {}
        return tuple(places[key] for key in self.chosen if key in places)

    @property
    def used(self) -> np.ndarray:
        if not (self.review and self.task and self.site):
            return np.zeros(0, dtype=bool)
        return self.review.used(self.task, self.result if self.site.computed else None)

    def show(self, site: int | None, recording: int | None = None) -> None:
        same_site = self.task is not None and self.task.site == site
        if same_site and (recording is None or (self.stored and self.stored.id == recording)):
            return
        if not same_site:
            self.review = None
        self.traces, self.zoom, self.chosen = None, None, ()
        self._read(site, recording)

    def choose(self, windows: Iterable[WindowKey]) -> None:
        """The traces follow to another recording, unless one of these is on the recording that shows."""
        chosen = tuple(dict.fromkeys([*windows][::-1]))[::-1]
        if chosen and self.task and self.stored and self.stored.id not in {each[0] for each in chosen}:
            self.show(self.task.site, chosen[-1][0])
        self.chosen = chosen
        self.changed.emit()

    def zoom_to(self, span: tuple[float, float] | None) -> None:
        self.zoom = span
        self.changed.emit()

    def show_filtered(self, filtered: bool) -> None:
        self.filtered = filtered
        self._load()

    def editable_task(self) -> SiteTask:
        """An edit is computed at once, so it is refused where that could only fail."""
        if self.task is None:
            raise SurveyError(tr("Choose a site in the tree or on the map."))
        if self.review and not self.review.live:
            raise SurveyError(" ".join(self.review.problems.values()))
        return self.task

    def _reread(self) -> None:
        self._read(self.site.id if self.site else None, self.stored.id if self.stored else None)

    def _read(self, site: int | None, recording: int | None) -> None:
        earlier, self.task, self.result = self.stored, None, None
        if site in self.session.sites and site is not None:
            with self.session.guarded(), self.session.reading() as survey:
                self.task, self.result = task_of(survey, self.session.sites[site]), load_result(survey, site)
        own = self.task.recordings if self.task else []
        self.stored = next((each for each in own if each.id == recording), own[0] if own else None)
        if self.stored is None or (earlier and earlier.id != self.stored.id):
            self.traces = self.zoom = None
        if self.stored is None:
            self.review = None
        self.chosen = tuple((own, *each[:2]) for own, each in self.chosen_windows)
        self._load()
        self.changed.emit()

    def _load(self) -> None:
        if self._loading:
            self._loading.cancel()
        self._loading = None
        if self.task and self.stored:
            # The windows' curves are those behind the mean that shows, even if the settings have since changed.
            settings = self.result.settings if self.result else self.task.settings
            work = partial(self._read_samples, self.task, settings, self.stored.id, self.filtered)
            self._loading = self.background.submit(work, self._show_samples)
        else:
            self._reviewer, self._trace_cache = Reviewer(), TraceCache()

    def _read_samples(self, task: SiteTask, settings: Settings, recording: int, filtered: bool) -> _Loaded:
        review = self._reviewer.review(task, settings)
        samples = review.recordings.get(recording)
        return _Loaded(review, self._trace_cache.traces(samples, task.settings, filtered) if samples else None)

    def _show_samples(self, future: Future[_Loaded]) -> None:
        if future is self._loading:
            with self.session.guarded():
                self.review, self.traces = future.result()
                self.changed.emit()

    def _follow_edit(self, edit: Edit) -> None:
        touched = edit.recordings if isinstance(edit, WindowEdit) else []
        self.show(edit.site, touched[0] if touched and not (self.stored and self.stored.id in touched) else None)
        if not edit.outdates:
            return self.changed.emit()
        with self.session.guarded():
            if self.session.recordings[edit.site]:
                return self._compute(edit)
            with self.session.writing(edit.site) as survey:
                rejudge(survey, survey.site(edit.site))
        return self._reread()

    def _compute(self, edit: Edit) -> None:
        with self.session.reading() as survey:
            task = self.task = task_of(survey, self.session.sites[edit.site])
        if isinstance(edit, WindowEdit):
            self.chosen = tuple((own, *each[:2]) for own, each in edit.after if each.state != DELETED)
        if superseded := self._computing.get(task.site):
            superseded.cancel()
        work = partial(self._reviewer.compute, task)
        self._computing[task.site] = self.background.submit(work, partial(self._save, task))
        self.windows_changed.emit()

    def _save(self, task: SiteTask, future: Future[SiteOutcome]) -> None:
        if self._computing.get(task.site) is not future:
            return
        del self._computing[task.site]
        with self.session.guarded():
            outcome = future.result()
            with self.session.writing(task.site) as survey:
                site = survey.site(task.site)
                if task_of(survey, site).state_key() == task.state_key():  # Nothing else changed it meanwhile.
                    save_outcome(survey, site, outcome)
        if self.task and self.task.site == task.site:
            self._reread()

    def _finish_edits(self) -> None:
        if self._computing:
            self.background.settle()
