"""What will become of the files that are being added: their sites, recordings and positions, and what is left out."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import Future
from html import escape
from typing import Any

from qgis.PyQt.QtCore import Qt, QTimer, pyqtSignal
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import (
    QHeaderView,
    QListWidget,
    QListWidgetItem,
    QSplitter,
    QTreeWidget,
    QTreeWidgetItem,
    QVBoxLayout,
    QWidget,
)

from ...desktop_words import in_desktop_words
from ...errors import HvsrError
from ...feedback import Feedback
from ...survey.loading.preview import Preview
from ...survey.model import Site, StoredRecording
from ...waveforms.left_out import once_a_kind
from ..labels import OneLine
from ..state.background import Background
from ..translation import tr

_PAUSE_MS = 400
_ALARM, _FAINT = QColor("#d55e00"), QColor("#777777")

Job = Callable[[Feedback], Preview]


class _Stoppable(Feedback):
    def __init__(self, show: Callable[[int, int], None]) -> None:
        self.stopped, self._show = False, show

    def progress(self, done: int, total: int, stage: str) -> None:
        if done % 50 == 0 and not self.stopped:
            self._show(done, total)

    def cancelled(self) -> bool:
        return self.stopped


class PreviewPanel(QWidget):
    """`job` gives the work to do for what is typed now. It runs off the main thread, soon after each `refresh`."""

    shown = pyqtSignal(object)
    _progressed = pyqtSignal(int, int)

    def __init__(self, job: Callable[[], Job]) -> None:
        super().__init__()
        self._job, self._running = job, _Stoppable(self._progressed.emit)
        self._background, self._timer = Background(self), QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.timeout.connect(self._start)
        self.summary, self.sites, self.notes = OneLine(bold=True), QTreeWidget(), QListWidget()
        self._progressed.connect(self._show_progress)
        self.sites.setHeaderLabels(
            [tr("Site"), tr("Recording"), tr("Start (UTC)"), tr("Minutes"), tr("Latitude, longitude")]
        )
        self.sites.setUniformRowHeights(True)
        self.sites.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.sites.header().setStretchLastSection(False)
        self.sites.header().setSectionResizeMode(1, QHeaderView.ResizeMode.Stretch)
        self.notes.setWordWrap(True)
        self.notes.setAlternatingRowColors(True)
        self.notes.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
        self.notes.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        parts = QSplitter(Qt.Orientation.Vertical)
        parts.addWidget(self.sites)
        parts.addWidget(self.notes)
        parts.setSizes([250, 250])
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.summary)
        layout.addWidget(parts, 1)

    @property
    def busy(self) -> bool:
        return self._timer.isActive() or self._background.busy

    def refresh(self) -> None:
        self._running.stopped = True
        self.summary.say(tr("Reading the files…"))
        self.sites.setEnabled(False)
        self._timer.start(_PAUSE_MS if self.sites.topLevelItemCount() else 0)

    def stop(self) -> None:
        self._running.stopped = True
        self._timer.stop()
        self._background.stop()

    def _start(self) -> None:
        try:
            job = self._job()
        except HvsrError as error:
            self._refuse(error)
            return
        running = self._running = _Stoppable(self._progressed.emit)
        self._background.submit(lambda: job(running), lambda future: self._finish(future, running))

    def _show_progress(self, done: int, total: int) -> None:
        if self._background.busy:
            self.summary.say(tr("Reading the files: {} of {}…").format(done, total))

    def _finish(self, future: Future[Any], running: _Stoppable) -> None:
        if running.stopped:
            return
        try:
            self._show(future.result())
        except HvsrError as error:
            self._refuse(error)

    def _refuse(self, error: HvsrError) -> None:
        self.summary.say(tr("Nothing can be added."))
        self.sites.clear()
        self._list([(line, _ALARM) for line in str(error).splitlines()])

    def _show(self, preview: Preview) -> None:
        sites = [site for site in preview.sites if any(each.digest for each in preview.recordings[site.id])]
        readable = [each.id for own in preview.recordings.values() for each in own if each.digest]
        counts = {
            tr("Sites: {}."): len(sites),
            tr("New recordings: {}."): len(preview.new.intersection(readable)),
            tr("Not on the map: {}."): sum(site.lon is None for site in sites) or None,
            tr("Left out: {}."): len(preview.unused) + len(preview.skipped) or None,
            tr("Cannot be read: {}."): len(preview.failures) or None,
        }
        self.summary.say("   ".join(text.format(count) for text, count in counts.items() if count is not None))
        self.sites.clear()
        self.sites.addTopLevelItems([_item(site, preview.recordings[site.id], preview) for site in preview.sites])
        self.sites.setRootIsDecorated(any(len(own) > 1 for own in preview.recordings.values()))
        self.sites.expandAll()
        self.sites.setEnabled(True)
        for column in (0, 2, 3, 4):
            self.sites.resizeColumnToContents(column)
        self.sites.setColumnWidth(0, min(self.sites.columnWidth(0), 180))
        # The list of sites shows which have no position.
        warnings = [each for each in preview.warnings if each.code != "not-placed"]
        failures = [(each, _ALARM) for each in once_a_kind(preview.failures)]
        self._list([*failures, *((each, None) for each in (*preview.left_out, *warnings))])
        self.shown.emit(preview)

    def _list(self, lines: Sequence[tuple[str, QColor | None]]) -> None:
        self.notes.clear()
        for text, colour in lines:
            item = QListWidgetItem(in_desktop_words(text), self.notes)
            if colour is not None:
                item.setForeground(colour)
        self.notes.setVisible(bool(lines))


def _item(site: Site, recordings: Sequence[StoredRecording], preview: Preview) -> QTreeWidgetItem:
    """A site of one recording takes one line."""
    item = QTreeWidgetItem([site.name, tr("{} recordings").format(len(recordings))])
    item.setText(4, tr("none") if site.lon is None else f"{site.lat:.5f}, {site.lon:.5f}")
    if site.lon is None:
        item.setForeground(4, _ALARM)
    for each in recordings:
        line = QTreeWidgetItem(item) if recordings[1:] else item
        line.setText(1, each.source.name)
        line.setText(2, (each.start or "")[:16].replace("T", " "))
        line.setText(3, f"{each.duration / 60:.{int(each.duration < 600)}f}" if each.duration else "")
        line.setToolTip(1, f"<p>{escape(str(each.source.paths[0]))}</p>")
        if not each.digest:
            line.setText(2, tr("cannot be read"))
            line.setForeground(2, _ALARM)
        elif each.id not in preview.new:
            line.setText(1, tr("{} (loaded already)").format(each.source.name))
            line.setForeground(1, _FAINT)
    return item
