"""The workbench's last line: what the cursor reads, a hint, or a job's progress."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QHBoxLayout, QProgressBar, QToolButton, QWidget

from ..labels import OneLine
from ..state.session import Session
from ..translation import tr


class StatusLine(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.text, self.progress, self.cancel = OneLine(small=True), QProgressBar(), QToolButton()
        self.cancel.setText(tr("Cancel"))
        self.progress.setMaximumWidth(220)
        layout = QHBoxLayout(self)
        layout.setContentsMargins(2, 0, 2, 0)
        layout.addWidget(self.text, 1)
        layout.addWidget(self.progress)
        layout.addWidget(self.cancel)
        self.setFixedHeight(self.fontMetrics().height() + 4)
        self.cancel.clicked.connect(lambda: session.task and session.task.cancel())
        session.task_changed.connect(self._follow_task)
        session.listed.connect(lambda: self.read_out(""))
        self._follow_task()

    def read_out(self, text: str) -> None:
        task = self._session.task
        hint = tr("Click a window. For many: Ctrl, Shift, Ctrl+drag, or a stroke across their curves. R rejects them.")
        self.text.say(text or (f"{task.description()}…" if task else hint if self._session.sites else ""))

    def _follow_task(self) -> None:
        task = self._session.task
        self.progress.setValue(0)
        for each in (self.progress, self.cancel):
            each.setVisible(task is not None)
        if task:
            task.progressChanged.connect(self._show_progress)
        self.read_out("")

    def _show_progress(self, percent: float) -> None:
        self.progress.setValue(round(percent))
