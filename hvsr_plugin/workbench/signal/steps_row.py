"""The line in which pre-processing steps are tried, and from which they are stored with a recording."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QHBoxLayout, QLineEdit, QMenu, QToolButton, QWidget

from ...errors import RecordingError
from ...feedback import Feedback, Noting
from ...options import Option, options_of
from ...signals.steps import STEPS, STEPS_HELP, Step, format_steps, parse_steps
from ...survey.recordings import steps_of
from ..actions import action, add_labelled, toolbar
from ..state.current import Current
from ..translation import tr
from .dialogs import ValuesDialog

_STORED = Option(None, "Steps", STEPS_HELP, str, name="steps")


class StepsRow(QWidget):
    """`text` holds the steps that are being tried, after those that the recording already has."""

    changed = pyqtSignal()

    def __init__(self, current: Current) -> None:
        super().__init__()
        self._current, self._session = current, current.session
        self._known: dict[int, Any] = {}
        self.line = QLineEdit()
        self.line.setObjectName("hvsrSteps")
        self.line.setToolTip(f"<p>{tr(STEPS_HELP)}</p>")
        self.line.setClearButtonEnabled(True)
        self.line.editingFinished.connect(self.changed)
        self.line.textEdited.connect(lambda text: text or self.changed.emit())

        menu, add = QMenu(self), QToolButton()
        menu.setToolTipsVisible(True)
        for name, step in STEPS.items():
            menu.addAction(action(self, f"Step_{name}", name, partial(self._ask, step), tip=tr(step.__doc__ or "")))
        add.setText(tr("Add step"))
        add.setMenu(menu)
        add.setAutoRaise(True)
        add.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        tip = tr("Keep these steps with the recording, so that its H/V uses them too. The file is untouched.")
        self._store = action(self, "StoreSteps", tr("Store"), self._store_tried, tip=tip)
        bar = toolbar()
        add_labelled(bar, self._store, [action(self, "EditSteps", tr("Edit the stored steps…"), self._edit_stored)])
        layout = QHBoxLayout(self)
        layout.setContentsMargins(2, 0, 0, 0)
        layout.setSpacing(2)
        for widget in (self.line, add, bar):
            layout.addWidget(widget, int(widget is self.line))
        current.changed.connect(self._refresh)
        self._session.listed.connect(self._forget_outdated_edits)

    @property
    def text(self) -> str:
        return self.line.text()

    def _stored_text(self) -> str:
        try:
            return format_steps(steps_of(self._current.stored)) if self._current.stored else ""
        except RecordingError:
            return tr("steps that cannot be read")

    def _refresh(self) -> None:
        stored = self._stored_text()
        hint = tr("Steps to try, as in: detrend; bandpass 0.5 10")
        self.line.setPlaceholderText(tr("More steps, after: {}").format(stored) if stored else hint)
        self._store.setEnabled(self._current.stored is not None)

    def _ask(self, step: type[Step]) -> None:
        def add(values: dict[str, Any]) -> None:
            self.line.setText("; ".join(filter(None, [self.text.strip("; "), str(step(**values))])))
            self.changed.emit()

        if options_of(step):
            ValuesDialog(self, step.NAME, tr(step.__doc__ or ""), options_of(step), {}, add).open()
        else:
            add({})

    def _store_tried(self) -> None:
        with self._session.guarded():
            if steps := parse_steps(self.text):
                self._set(steps, append=True)
            else:
                self._session.inform(tr("Add a step first."))

    def _edit_stored(self) -> None:
        about = tr("These are applied whenever the recording is read. With none, it is as its file has it.")
        ValuesDialog(
            self,
            tr("Stored steps"),
            f"{about}\n\n{tr(STEPS_HELP)}",
            [_STORED],
            {"steps": self._stored_text()},
            lambda values: self._set(parse_steps(values["steps"]), append=False),
        ).open()

    def _set(self, steps: list[Step], *, append: bool) -> None:
        path, stored = self._session.path, self._current.stored
        if path is None or stored is None:
            return

        def job(feedback: Feedback) -> tuple[list[str], list[str]]:
            from ...survey.steps import set_steps

            said = Noting(feedback)
            return set_steps(path, steps, recording=stored.id, append=append, feedback=said).failures, said.warnings

        def finished(outcome: tuple[list[str], list[str]]) -> None:
            failures, warnings = outcome
            for text in (*failures, *warnings):
                self._session.warn(text)
            if append and not failures:
                self.line.clear()
                self.changed.emit()

        self._session.run(tr("Storing the steps"), job, finished)

    def _forget_outdated_edits(self) -> None:
        """An edit's times were those of the earlier steps, so undoing it could put a window on other samples."""
        recordings = [each for own in self._session.recordings.values() for each in own]
        changed = {each.site for each in recordings if self._known.get(each.id, each.steps) != each.steps}
        self._known = {each.id: each.steps for each in recordings}
        for history in (self._session.undoable, self._session.redoable):
            history[:] = [edit for edit in history if edit.site not in changed]
        if self._current.stored and self._current.stored.site in changed:
            self._current.chosen = ()
            self._current.zoom_to(None)
