"""The survey that the workbench has open: reading it, writing to it, its jobs and its undo history."""

from __future__ import annotations

import html
from collections import defaultdict
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsProject
from qgis.gui import QgsMessageBar
from qgis.PyQt.QtCore import QObject, pyqtSignal, pyqtSlot

from ...desktop_words import in_desktop_words
from ...errors import HvsrError, SurveyError
from ...feedback import Feedback
from ...packages import explain_missing_packages
from ...qgis_bridge.layers import refuse_unsaved_edits, repoint_layers
from ...qgis_bridge.refresh import SurveyChange, survey_changes
from ...survey.copying import copy_survey
from ...survey.model import Site, StoredRecording
from ...survey.storage.store import Survey, open_survey
from ...survey.storage.styles import default_style, refresh_style
from ...survey.undoable_edits import Edit
from ..translation import tr
from .tasks import JobTask

_TITLE = "HVSR"
_NOTICE_SECONDS = 6


class Session(QObject):
    """No connection to the file stays open, so Processing and other programs can use it meanwhile."""

    opened = pyqtSignal()  # Another survey, or none.
    listed = pyqtSignal()  # Any site or recording may have changed.
    site_changed = pyqtSignal(int)
    edited = pyqtSignal(object)
    leaving = pyqtSignal()  # The last moment to write, before a job takes the survey or it closes.
    task_changed = pyqtSignal()

    def __init__(self, project: QgsProject, messages: QgsMessageBar, parent: QObject) -> None:
        super().__init__(parent)
        self.project, self._messages = project, messages
        self.path: Path | None = None
        self.sites: dict[int, Site] = {}
        self.recordings: dict[int | None, list[StoredRecording]] = defaultdict(list)
        self.task: JobTask | None = None
        self.undoable: list[Edit] = []
        self.redoable: list[Edit] = []
        self._announcing = False
        self._styled: Path | None = None
        survey_changes().changed.connect(self._changed_elsewhere)
        project.cleared.connect(self.close)

    def release(self) -> None:
        self.close()
        survey_changes().changed.disconnect(self._changed_elsewhere)
        self.project.cleared.disconnect(self.close)

    def open(self, path: Path) -> None:
        with self.guarded():
            with open_survey(path) as survey:
                self.close()
                self.path = survey.path
                self._list(survey)
            self.opened.emit()
            self.listed.emit()

    def move_to(self, path: Path) -> None:
        """Copy the survey, and go on in the copy with the same layers and undo history."""
        old = self._writable_path()
        self.leaving.emit()
        copy_survey(old, path)
        history = self.undoable, self.redoable
        repoint_layers(old, path, self.project)
        self.open(path)
        self.undoable, self.redoable = history
        self.listed.emit()

    @pyqtSlot()
    def close(self) -> None:
        if self.path is None:
            return
        self.leaving.emit()
        if self.task:
            self.task.abandon()
            self._set_task(None)
        self.path, self.sites, self.recordings = None, {}, defaultdict(list)
        self.undoable, self.redoable = [], []
        self.opened.emit()
        self.listed.emit()

    @pyqtSlot()
    def reload(self) -> None:
        if self.path is not None:
            with self.guarded(), self.reading() as survey:
                self._list(survey)
            self.listed.emit()

    @contextmanager
    def guarded(self) -> Iterator[None]:
        """What the user can mend goes to the message bar, and ends the block."""
        try:
            with explain_missing_packages():
                yield
        except HvsrError as error:
            self.warn(str(error))

    def warn(self, text: str) -> None:
        self._messages.pushMessage(_TITLE, html.escape(in_desktop_words(text)), Qgis.MessageLevel.Warning, 0)

    def inform(self, text: str) -> None:
        self._messages.pushMessage(_TITLE, html.escape(in_desktop_words(text)), Qgis.MessageLevel.Info, _NOTICE_SECONDS)

    @contextmanager
    def reading(self) -> Iterator[Survey]:
        with open_survey(self._required_path()) as survey:
            yield survey

    @contextmanager
    def writing(self, site: int | None = None, *, show: bool = True) -> Iterator[Survey]:
        """One transaction, on one `site` or on anything. With `show`, the map follows."""
        path = self._writable_path()
        with open_survey(path, write=True) as survey, survey.transaction():
            old_style = default_style(survey.db, "sites")
            yield survey
            if site is None or self._styled != path:  # An earlier release may have written its style.
                refresh_style(survey)
            change = SurveyChange(path, old_style, default_style(survey.db, "sites"))
            changed = None if site is None else survey.site(site)
        if show or change.old_style != change.new_style:
            self._announce(change)
        self._styled = path
        if changed is None:
            self.reload()
        else:
            self.sites[changed.id] = changed
            self.site_changed.emit(changed.id)

    def edit(self, edit: Edit) -> None:
        with self.guarded():
            self._apply(edit)
            self.undoable.append(edit)
            self.redoable.clear()
            self.edited.emit(edit)

    def undo(self) -> None:
        self._take_back(self.undoable, self.redoable)

    def redo(self) -> None:
        self._take_back(self.redoable, self.undoable)

    def run(self, title: str, job: Callable[[Feedback], Any], then: Callable[[Any], None]) -> None:
        """Run a job that writes to the survey as a background task. What it finished shows even if it stops."""
        with self.guarded():
            path = self._writable_path()
            self.leaving.emit()

            def announced(feedback: Feedback) -> Any:
                old_style = _stored_style(path)
                try:
                    return job(feedback)
                finally:
                    changes.changed.emit(SurveyChange(path, old_style, _stored_style(path)))

            changes, task = survey_changes(), JobTask(title, announced, then, self._messages)
            task.ended.connect(lambda: self._set_task(None))
            self._set_task(task)
            task.start()

    def _take_back(self, source: list[Edit], target: list[Edit]) -> None:
        if not source:
            return
        with self.guarded():
            self._writable_path()
            # An edit that no longer fits is dropped, or it would bar the way to those before it.
            edit = source.pop().reverse()
            self._apply(edit)
            target.append(edit)
            self.edited.emit(edit)

    def _apply(self, edit: Edit) -> None:
        # The map waits for the new result, and never flickers through "stale".
        with self.writing(edit.site, show=not edit.outdates) as survey:
            edit.apply(survey)

    def _list(self, survey: Survey) -> None:
        self.sites = {site.id: site for site in survey.sites()}
        self.recordings = defaultdict(list)
        for recording in survey.recordings():
            self.recordings[recording.site].append(recording)
        for history in (self.undoable, self.redoable):
            history[:] = [edit for edit in history if edit.site in self.sites]

    def _required_path(self) -> Path:
        if self.path is None:
            raise SurveyError(tr("No survey is open. Open one, or make a new one."))
        return self.path

    def _writable_path(self) -> Path:
        if self.task:
            raise SurveyError(tr("'{}' is still running. Wait for it, or cancel it.").format(self.task.description()))
        refuse_unsaved_edits(self._required_path(), self.project)
        return self._required_path()

    def _set_task(self, task: JobTask | None) -> None:
        self.task = task
        self.task_changed.emit()

    def _announce(self, change: SurveyChange) -> None:
        self._announcing = True
        try:
            survey_changes().changed.emit(change)
        finally:
            self._announcing = False

    @pyqtSlot(object)
    def _changed_elsewhere(self, change: SurveyChange) -> None:
        if not self._announcing and self.path is not None and change.survey.resolve() == self.path.resolve():
            self.reload()


def _stored_style(path: Path) -> str | None:
    with suppress(SurveyError), open_survey(path) as survey:
        return default_style(survey.db, "sites")
    return None
