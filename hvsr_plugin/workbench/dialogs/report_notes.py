"""Where the analyst writes the report's own sections, comments on sites, and adds photographs."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from qgis.PyQt.QtCore import QSize, Qt
from qgis.PyQt.QtGui import QIcon, QPixmap
from qgis.PyQt.QtWidgets import (
    QDialog,
    QDialogButtonBox,
    QFileDialog,
    QGridLayout,
    QHBoxLayout,
    QInputDialog,
    QListWidget,
    QListWidgetItem,
    QMessageBox,
    QPlainTextEdit,
    QProgressDialog,
    QPushButton,
    QWidget,
)

from ...deliverables.document.pictures import PICTURE_ENDINGS
from ...deliverables.report.notes import add_photos, caption_photo, read_notes, remove_photos, write_note
from ...errors import HvsrError
from ...feedback import Feedback
from ...survey.storage.report_notes import COMMENT, PHOTO, SECTION, Note, load_picture
from ...survey.storage.results import read_sites
from ...survey.storage.store import open_survey
from ..labels import plain_label
from ..translation import tr

_THUMBNAIL = 56


class NotesDialog(QDialog):
    """A text is saved when another is chosen, and when the dialog closes. One that cannot be saved stays in view."""

    def __init__(self, survey: Path, parent: QWidget) -> None:
        super().__init__(parent)
        self.setObjectName("hvsrNotes")
        self.setWindowTitle(tr("Sections, comments and photographs") + f" – {survey.name}")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self._survey, self._notes, self._photos = survey, list[Note](), list[Note]()
        self._subjects, self._row = list[Note](), -1
        self.subjects, self.text, self.photos = QListWidget(), QPlainTextEdit(), QListWidget()
        self.said = plain_label()
        self.said.setStyleSheet("color: #d55e00")
        self.photos.setIconSize(QSize(_THUMBNAIL, _THUMBNAIL))
        self.photos.setToolTip(tr("Double-click a photograph to write its caption."))
        self._lay_out()
        self._attempt(self._fill)
        self.subjects.currentRowChanged.connect(self._turn_to)
        self.photos.itemChanged.connect(self._caption)
        self.subjects.setCurrentRow(0)

    def add_section(self, title: str) -> None:
        section = Note(SECTION, title=" ".join(title.split()))
        if section.title and self._save():
            if section not in self._subjects:
                row = sum(each.kind == SECTION for each in self._subjects)
                self._row += self._row >= row
                self._list(row, section)
            self.subjects.setCurrentRow(self._subjects.index(section))
            self.text.setFocus()

    def add_photos(self, files: list[str], site: str | None) -> None:
        feedback = _Progress(self)
        if files and self._attempt(lambda: add_photos(self._survey, files, site=site, feedback=feedback)):
            self.said.setText(" ".join(feedback.warnings))
            self._show_photos()
        feedback.bar.close()

    def done(self, result: int) -> None:
        buttons, question = QMessageBox.StandardButton, tr("Your last text could not be saved. Close, and lose it?")
        if (
            self._save()
            or QMessageBox.question(self, "HVSR", question, buttons.Yes | buttons.No, buttons.No) == buttons.Yes
        ):
            super().done(result)

    def _lay_out(self) -> None:
        def buttons(*actions: tuple[str, Callable[[], object]]) -> QWidget:
            row = QHBoxLayout(holder := QWidget())
            row.setContentsMargins(0, 0, 0, 0)
            for label, act in actions:
                row.addWidget(button := QPushButton(label))
                button.setAutoDefault(False)
                button.clicked.connect(lambda _, act=act: act())
            return holder

        self._photo_buttons = buttons(
            (tr("Add photographs…"), self._ask_for_files), (tr("Remove photograph"), self._remove_photo)
        )
        close, grid = QDialogButtonBox(QDialogButtonBox.StandardButton.Close), QGridLayout(self)
        close.rejected.connect(self.reject)
        grid.addWidget(self.subjects, 0, 0, 2, 1)
        grid.addWidget(
            buttons((tr("New section…"), self._ask_for_title), (tr("Folder of photographs…"), self._ask_for_folder)),
            2,
            0,
        )
        for row, widget in enumerate((self.text, self.photos, self._photo_buttons)):
            grid.addWidget(widget, row, 1)
        grid.addWidget(self.said, 3, 0, 1, 2)
        grid.addWidget(close, 4, 0, 1, 2)
        grid.setColumnStretch(1, 1)
        self.resize(820, 520)

    def _fill(self) -> None:
        sections = [Note(SECTION, title=note.title) for note in read_notes(self._survey) if note.kind == SECTION]
        sites = [Note(COMMENT, site.name) for site in read_sites(self._survey)]
        for row, subject in enumerate(sections + sites):
            self._list(row, subject)

    def _list(self, row: int, subject: Note) -> None:
        self._subjects.insert(row, subject)
        label = tr("Section: {}") if subject.kind == SECTION else tr("Site: {}")
        self.subjects.blockSignals(True)
        self.subjects.insertItem(row, label.format(subject.title or subject.site))
        self.subjects.blockSignals(False)

    def _attempt(self, change: Callable[[], object]) -> bool:
        try:
            change()
            self._notes = read_notes(self._survey)
        except HvsrError as error:
            self.said.setText(str(error))
            return False
        self.said.clear()
        return True

    def _kept_text(self) -> str:
        return next((note.text for note in self._notes if note[:3] == self._subjects[self._row][:3]), "")

    def _save(self) -> bool:
        text = self.text.toPlainText().strip()
        if self._row < 0 or text == self._kept_text():
            return True
        subject = self._subjects[self._row]
        return self._attempt(lambda: write_note(self._survey, text, site=subject.site, section=subject.title))

    def _turn_to(self, row: int) -> None:
        if row == self._row:
            return
        if not self._save():
            self.subjects.setCurrentRow(self._row)
            return
        self._row, is_site = row, bool(self._subjects[row].site)
        self.text.setPlainText(self._kept_text())
        self.text.setPlaceholderText(
            tr("Your comment, for this site's sheet.")
            if is_site
            else tr("A line is a paragraph. Start it with ## for a heading, or - for an item. No text, no section.")
        )
        self.photos.setEnabled(is_site)
        self._photo_buttons.setEnabled(is_site)
        self._show_photos()

    def _show_photos(self) -> None:
        self.photos.clear()
        self._photos = [note for note in self._notes if note[:2] == (PHOTO, self._subjects[self._row].site)]
        with suppress(HvsrError), open_survey(self._survey) as survey:
            for note in self._photos:
                (picture := QPixmap()).loadFromData(load_picture(survey, note))
                item = QListWidgetItem(QIcon(picture), note.text or note.title)
                item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
                self.photos.addItem(item)

    def _caption(self, item: QListWidgetItem) -> None:
        self._attempt(lambda: caption_photo(self._survey, self._photos[self.photos.row(item)], item.text()))

    def _remove_photo(self) -> None:
        if (row := self.photos.currentRow()) >= 0:
            photo = self._photos[row]
            if self._attempt(lambda: remove_photos(self._survey, photo.site, [photo.title])):
                self._show_photos()

    def _ask_for_title(self) -> None:
        self.add_section(
            QInputDialog.getText(self, tr("New section"), tr("Its title, such as Geology or Conclusions"))[0]
        )

    def _ask_for_files(self) -> None:
        kinds = f"{tr('Pictures')} (*{' *'.join(PICTURE_ENDINGS)})"
        files = QFileDialog.getOpenFileNames(self, tr("Add photographs"), str(self._survey.parent), kinds)[0]
        self.add_photos(files, self._subjects[self._row].site)

    def _ask_for_folder(self) -> None:
        title = tr("A folder of photographs whose names start with their sites' names")
        self.add_photos(
            list(filter(None, [QFileDialog.getExistingDirectory(self, title, str(self._survey.parent))])), None
        )


class _Progress(Feedback):
    def __init__(self, parent: QWidget) -> None:
        self.warnings: list[str] = []
        self.bar = QProgressDialog(tr("Reading photographs"), tr("Cancel"), 0, 1, parent)
        self.bar.setWindowModality(Qt.WindowModality.WindowModal)
        self.bar.setMinimumDuration(500)

    def progress(self, done: int, total: int, stage: str) -> None:
        self.bar.setMaximum(total)
        self.bar.setValue(done)

    def warning(self, text: str) -> None:
        self.warnings.append(text)

    def cancelled(self) -> bool:
        return self.bar.wasCanceled()
