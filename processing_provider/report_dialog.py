"""The report's dialog, which shows in grey what the survey keeps, and leads to the analyst's own text."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path

from qgis.PyQt.QtWidgets import QComboBox, QLineEdit, QPushButton, QWidget

from ..hvsr_plugin.deliverables.report.settings import KeptText
from ..hvsr_plugin.errors import HvsrError
from ..hvsr_plugin.options import options_of
from ..hvsr_plugin.packages import explain_missing_packages
from ..hvsr_plugin.survey.storage.schema import holds_a_survey
from .algorithm import Algorithm
from .dialog import Dialog
from .project_inputs import is_set


class ReportDialog(Dialog):
    def __init__(self, algorithm: Algorithm, parent: QWidget | None) -> None:
        self._notes = QPushButton("Your own sections, comments and photographs…")
        self._notes.setObjectName("hvsrReportNotes")
        self._notes.setAutoDefault(False)
        self._notes.clicked.connect(self._edit_notes)
        self._survey: Path | None = None
        super().__init__(algorithm, parent)
        above = self._wrappers["FIELD"].wrappedWidget()
        layout = above.parentWidget().layout()
        layout.insertWidget(layout.indexOf(above) + 1, self._notes)
        self.algorithmFinished.connect(lambda *_: self._show_kept())

    def _follow_inputs(self) -> None:
        super()._follow_inputs()
        file, earlier, self._survey = self._input_file(), self._survey, None
        with suppress(HvsrError, OSError):
            self._survey = file if holds_a_survey(file) else None
        self._notes.setEnabled(self._survey is not None)
        if self._survey != earlier:
            self._show_kept()

    def _show_kept(self) -> None:
        with suppress(HvsrError), explain_missing_packages():
            from ..hvsr_plugin.deliverables.report.kept import load_kept

            kept = load_kept(self._survey)
            for option in options_of(KeptText):
                text = kept.texts.get(option.name) or next(iter(option.choices), "")
                self._hint(option.name, option.labelled(text))
            for name in ("logo", "signature"):
                self._hint(name, "Kept in the survey" if name in kept.pictures else "")

    def _hint(self, name: str, text: str) -> None:
        widget = self._wrappers[name.upper()].wrappedWidget()
        if isinstance(widget, QComboBox):
            for index in range(widget.count()):
                if not is_set(widget.itemData(index)):
                    widget.setItemText(index, f"As it is ({text})")
        else:
            (widget if isinstance(widget, QLineEdit) else widget.lineEdit()).setPlaceholderText(text)

    def _edit_notes(self) -> None:
        from ..hvsr_plugin.workbench.dialogs.report_notes import NotesDialog

        if self._survey:
            NotesDialog(self._survey, self).open()
