"""Jobs as QGIS background tasks, with progress, cancel, and errors in the message bar."""

from __future__ import annotations

import html
from collections.abc import Callable
from typing import Any

from qgis.core import Qgis, QgsApplication, QgsMessageLog, QgsTask
from qgis.gui import QgsMessageBar
from qgis.PyQt.QtCore import pyqtSignal

from ...desktop_words import in_desktop_words
from ...errors import CancelledError, HvsrError
from ...feedback import Feedback
from ...qgis_bridge.engine_thread import on_engine_thread

_TITLE = "HVSR"
# QGIS keeps no Python reference to a task, and one that is collected while it runs crashes.
_RUNNING: set[JobTask] = set()


class JobTask(QgsTask):
    """Runs `job`, then gives its outcome to `then` on the main thread. `ended` comes first, however it went."""

    ended = pyqtSignal()

    def __init__(
        self, title: str, job: Callable[[Feedback], Any], then: Callable[[Any], None], messages: QgsMessageBar
    ) -> None:
        super().__init__(title, QgsTask.Flag.CanCancel)
        self._job, self._then, self._messages = job, then, messages
        self._outcome: Any = None
        self._error: Exception | None = None
        self._abandoned = False

    def start(self) -> None:
        _RUNNING.add(self)
        QgsApplication.taskManager().addTask(self)

    def abandon(self) -> None:
        """Cancel, and tell no one of the end."""
        self._abandoned = True
        self.cancel()

    def run(self) -> bool:
        try:
            self._outcome = on_engine_thread(self._job, _TaskFeedback(self))
        except Exception as error:
            self._error = error
        return self._error is None

    def finished(self, succeeded: bool) -> None:
        _RUNNING.discard(self)
        if self._abandoned:
            return
        self.ended.emit()
        if succeeded:
            self._then(self._outcome)
        elif isinstance(self._error, HvsrError):
            if not isinstance(self._error, CancelledError):
                self._messages.pushCritical(_TITLE, html.escape(in_desktop_words(str(self._error))))
        elif self._error is not None:
            raise self._error


def stop_all_tasks() -> None:
    """Cancel every job, and wait until it has let go of its survey."""
    for task in list(_RUNNING):
        task.abandon()
    for task in list(_RUNNING):
        task.waitForFinished()


class _TaskFeedback(Feedback):
    def __init__(self, task: QgsTask) -> None:
        self._task = task

    def progress(self, done: int, total: int, stage: str) -> None:
        self._task.setProgress(100 * done / max(total, 1))

    def warning(self, text: str) -> None:
        QgsMessageLog.logMessage(html.escape(in_desktop_words(text)), _TITLE, Qgis.MessageLevel.Warning, False)

    def error(self, text: str) -> None:
        QgsMessageLog.logMessage(html.escape(in_desktop_words(text)), _TITLE, Qgis.MessageLevel.Critical)

    def cancelled(self) -> bool:
        return self._task.isCanceled()
