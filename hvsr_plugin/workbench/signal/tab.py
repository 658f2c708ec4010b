"""The signal tools, applied to the chosen time window of the current recording."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Future
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from qgis.PyQt.QtWidgets import QApplication, QComboBox, QDialog, QHBoxLayout, QVBoxLayout, QWidget

from ...deliverables.signal_files import Outputs
from ...errors import HvsrError
from ...figures.signals import facts_text
from ...options import options_of
from ...outputs.writing import confirmed
from ...packages import explain_missing_packages
from ...signals.settings import RatioSettings
from ...signals.steps import parse_steps
from ...signals.table import Table
from ...signals.table_files import read_signal_tables
from ...signals.tools import RECORDINGS, RESULTS, TOOLS, Tool
from ...survey.model import Report, StoredRecording
from ...survey.recordings import open_recording
from ...waveforms.recording import Recording
from ..actions import action, toolbar
from ..labels import OneLine
from ..state.background import Background
from ..state.current import Current
from ..translation import tr
from .dialogs import ValuesDialog, ask_for_results, ask_where_to_save
from .steps_row import StepsRow
from .view import SignalView

# The tab has these from the traces and from its own line.
_NOT_ASKED = ("steps", "start", "end")


class _Request(NamedTuple):
    """All that a result depends on."""

    tool: Tool
    values: dict[str, Any]
    recording: Recording | None = None
    steps: str = ""
    span: tuple[float, float] | None = None
    second: StoredRecording | None = None
    files: Sequence[Path] = ()


class SignalTab(QWidget):
    """While it shows, `table` follows the tool, its settings, the steps and the time window."""

    def __init__(self, current: Current) -> None:
        super().__init__()
        self._current, self._session = current, current.session
        self.background = Background(self)
        self.table: Table | None = None
        self._values: dict[str, dict[str, Any]] = {name: {} for name in TOOLS}
        self._files: Sequence[Path] = ()
        self._request: _Request | None = None
        self._working: Future[Any] | None = None

        self.tools, self.seconds = _short_box(), _short_box()
        for tool in TOOLS.values():
            self.tools.addItem(tr(tool.title), tool.name)
        self.tools.setMaxVisibleItems(len(TOOLS))
        self.steps, self.view = StepsRow(current), SignalView(self.background)
        self.facts, self.notes = OneLine(small=True), OneLine(small=True, bold=True)
        self._enlarged = QDialog(self)
        self._large_view = SignalView(self.background, titled=True)
        self._actions = {
            name: action(self, f"Signal{name}", text, act, picture)
            for name, text, act, picture in (
                ("Open", tr("Choose saved results…"), self._choose_files, "/mActionFileOpen"),
                ("Settings", tr("The tool's settings…"), self._ask_settings, "/mActionOptions"),
                ("Sites", tr("Write every site's ratio to this reference onto the map"), self._map_ratios, "compute"),
                ("Enlarge", tr("Show in a window of its own"), self._enlarge, "/mActionZoomFullExtent"),
                ("Copy", tr("Copy the picture"), self._copy, "/mActionEditCopy"),
                ("Save", tr("Save the figure, the numbers or the recording…"), self._save, "/mActionFileSave"),
            )
        }
        self._lay_out()
        self.tools.currentIndexChanged.connect(self._show_tool)
        self.seconds.activated.connect(self._refresh)
        self.steps.changed.connect(self._refresh)
        self.view.double_clicked.connect(self._actions["Enlarge"].trigger)
        current.changed.connect(self._refresh)
        self._session.listed.connect(self._list_seconds)
        self._show_tool()

    @property
    def tool(self) -> Tool:
        return TOOLS[self.tools.currentData()]

    def release(self) -> None:
        for view in (self.view, self._large_view):
            view.show_table(None)
        self.background.stop()

    def showEvent(self, event: object) -> None:
        super().showEvent(event)
        self._refresh()

    def _lay_out(self) -> None:
        bar, top = toolbar(), QHBoxLayout()
        bar.addActions(list(self._actions.values()))
        top.setContentsMargins(2, 0, 0, 0)
        top.setSpacing(2)
        for widget in (self.tools, self.seconds, bar):
            top.addWidget(widget, int(widget is not bar))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 1, 0, 0)
        layout.setSpacing(0)
        layout.addLayout(top)
        for widget in (self.steps, self.view, self.facts, self.notes):
            layout.addWidget(widget, int(widget is self.view))
        QVBoxLayout(self._enlarged).addWidget(self._large_view)
        self._enlarged.setWindowTitle(tr("Signal"))
        self._enlarged.resize(1000, 640)

    def _show_tool(self) -> None:
        tool = self.tool
        self.tools.setToolTip(f"<p>{tr(tool.help)}</p>")
        self.seconds.setVisible(tool.second is not None)
        self.seconds.setToolTip(tr(tool.second.label) if tool.second else "")
        self.steps.setVisible(tool.takes != RESULTS)
        self._actions["Open"].setVisible(tool.takes == RESULTS)
        self._actions["Sites"].setVisible(tool.takes == RECORDINGS)
        self._refresh()

    def _list_seconds(self) -> None:
        chosen = self.seconds.currentData()
        self.seconds.clear()
        self.seconds.addItem(tr("No second recording"), 0)
        for site in sorted(self._session.sites.values(), key=lambda site: site.name):
            for stored in self._session.recordings[site.id]:
                self.seconds.addItem(f"{site.name}: {stored.source.name}", stored.id)
        self.seconds.setCurrentIndex(max(self.seconds.findData(chosen), 0))
        self._refresh()

    def _second(self) -> StoredRecording | None:
        held = (each for own in self._session.recordings.values() for each in own)
        return next((each for each in held if self.tool.second and each.id == self.seconds.currentData()), None)

    def _refresh(self) -> None:
        if not self.isVisible() and not self._enlarged.isVisible():
            return
        current, tool = self._current, self.tool
        request = _Request(tool, self._values[tool.name], files=self._files)
        if tool.takes != RESULTS:
            request = _Request(*request[:2], current.recording, self.steps.text, current.time_window, self._second())
        self._actions["Sites"].setEnabled(request.second is not None)
        wait = self._why_not_yet(request)
        if request == self._request and not wait:
            return
        if self._working:
            self._working.cancel()
        self._request, self._working = request, None
        self._show(None, wait or tr("Working…"))
        if not wait:
            self._working = self.background.submit(partial(_work, request), self._finish)

    def _why_not_yet(self, request: _Request) -> str:
        current = self._current
        if request.tool.takes == RESULTS:
            return "" if request.files else tr("Choose saved results with the button above.")
        if current.stored is None:
            return tr("Choose a site that has a recording.")
        if request.recording is None:
            return (current.review and current.review.problems.get(current.stored.id)) or tr("Reading…")
        if request.tool.second and request.tool.second.required and request.second is None:
            return tr("Choose the reference site's recording in the list above.")
        return ""

    def _finish(self, future: Future[Table]) -> None:
        if future is self._working:
            try:
                self._show(future.result())
            except HvsrError as error:
                self._show(None, str(error))

    def _show(self, table: Table | None, words: str = "") -> None:
        self.table = table
        for view in (self.view, *([self._large_view] if self._enlarged.isVisible() else [])):
            view.say(words or tr("Drawing…"))
            view.show_table(table)
        self.facts.say("; ".join(filter(None, [facts_text(table), table.title])) if table else "")
        self.notes.say(" ".join(table.notes) if table else "")
        self.notes.setVisible(bool(table and table.notes))
        for name in ("Enlarge", "Save"):
            self._actions[name].setEnabled(table is not None)

    def _ask_settings(self) -> None:
        tool = self.tool

        def take(values: dict[str, Any]) -> None:
            tool.settings(**values)
            self._values[tool.name] = values
            self._refresh()

        options = [each for each in options_of(tool.settings) if each.name not in _NOT_ASKED]
        values = tool.settings(**self._values[tool.name]).to_dict()
        ValuesDialog(self, tr(tool.title), tr(tool.help), options, values, take).open()

    def _choose_files(self) -> None:
        self._files, self._request = ask_for_results(self) or self._files, None
        self._refresh()

    def _enlarge(self) -> None:
        self._enlarged.show()
        self._large_view.show_table(self.table)

    def _copy(self) -> None:
        if self.table is not None:
            QApplication.clipboard().setPixmap(self.view.label.grab())

    def _save(self) -> None:
        table, site = self.table, self._current.site
        endings = ["png", "svg", "pdf", "csv", *(["saf"] if table and table.recording else [])]
        path = ask_where_to_save(self, f"{site.name if site else ''} {self.tool.name}", endings)
        if path is None or table is None:
            return
        kind = {".csv": "numbers", ".saf": "recording"}.get(path.suffix.lower(), "figure")
        held = [file for own in self._session.recordings.values() for each in own for file in each.source.paths]
        outputs = Outputs(**{kind: path})

        def saved(future: Future[None]) -> None:
            with self._session.guarded():
                future.result()
                self._session.inform(tr("Saved {}").format(path))

        with self._session.guarded():
            outputs.check(held)
            self.background.submit(partial(confirmed(path)(outputs.write), table), saved)

    def _map_ratios(self) -> None:
        path, reference, values = self._session.path, self._second(), self._values[self.tool.name]
        steps = self.steps.text
        if path is None or reference is None or (site := reference.site) is None:
            return

        def job(feedback: Any) -> Report:
            from ...survey.spectral_ratios import compute_spectral_ratios

            return compute_spectral_ratios(path, site, settings=RatioSettings(**values, steps=steps), feedback=feedback)

        def finished(report: Report) -> None:
            text = tr("Sites with a spectral ratio: {}. Without: {}.").format(len(report.done), len(report.failures))
            (self._session.warn if report.failures else self._session.inform)(" ".join([text, *report.failures[:1]]))

        self._session.run(tr("Computing spectral ratios"), job, finished)


def _short_box() -> QComboBox:
    """Its longest entry does not widen the dock."""
    box = QComboBox()
    box.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
    box.setMinimumContentsLength(8)
    return box


def _work(request: _Request) -> Table:
    tool, values = request.tool, dict(request.values)
    with explain_missing_packages():
        from ...signals.timeline import time_after, timeline

        if request.recording is None:
            return tool.run(read_signal_tables(request.files), [], tool.settings(**values))
        if request.span and not values.get("events"):
            # The window was chosen on the traces, which do not have the steps that are being tried.
            stretches = timeline(request.recording.header, parse_steps(request.steps))
            start, end = (time_after(each, stretches) for each in request.span)
            if start >= end:
                raise HvsrError(tr("These steps cut out the chosen time window. Choose another, or zoom out."))
            values.update(start=start, end=end)
        seconds = [open_recording(request.second)] if request.second else []
        return tool.run([request.recording], seconds, tool.settings(**values, steps=request.steps))
