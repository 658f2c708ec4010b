"""The current recording's traces, on which windows are chosen and edited."""

from __future__ import annotations

from typing import Any

from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QSizePolicy, QVBoxLayout, QWidget

from ...figures.traces import draw_traces
from ...survey.model import IN_USE, MANUAL, Window
from ...survey.site_in_memory import window_at
from ...survey.undoable_edits import adding, deleting, manual_windows, toggling
from ..actions import action, add_labelled, toolbar
from ..charts.chart import ALONG_TIME, Chart, Drawing
from ..charts.drawings import why_no_samples
from ..charts.menu import add_chart_menu
from ..state.choosing import choose_stretch, click_time, key_at
from ..state.current import Current
from ..state.trace_cache import Traces
from ..translation import tr

# A window that is in use, and that the computation left out: an outlier, or one with a dead component.
_LEFT_OUT = "left out"


class TracesView(QWidget):
    def __init__(self, current: Current) -> None:
        super().__init__()
        self._current, self._session = current, current.session
        self._problem = ""
        self.chart = Chart(
            "traces",
            ("z", "n", "e", "ratio", "windows", "rejected", "chosen"),
            takes_drags=True,
            takes_strokes=ALONG_TIME,
        )
        self.recordings = QComboBox()
        self.recordings.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.recordings.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.recordings.setMinimumContentsLength(8)
        self.filtered, self.fixed = QCheckBox(tr("Filtered")), QCheckBox(tr("Fixed length"))
        self.filtered.setToolTip(tr("Show the traces through the filter of the settings. H/V does not use it."))
        self.fixed.setToolTip(tr("Fill what you drag over with windows of the set length, not with one window."))
        self.reject = action(self, "Reject", tr("Reject"), self.toggle_window, "reject", tr("Reject or restore (R)"))
        self.delete = action(self, "Delete", tr("Delete (Del)"), self.delete_window, "/mActionDeleteSelected")
        tip = tr("Dragging chooses windows, and adds none. Holding Ctrl does the same.")
        self.choosing = action(self, "ChooseWindows", tr("Choose"), self._show_mode, "/mActionSelectRectangle", tip)
        self.choosing.setCheckable(True)
        bar = toolbar()
        for each in (self.recordings, self.filtered, self.fixed):
            each.setFocusPolicy(Qt.FocusPolicy.TabFocus)  # A click leaves the workbench's keys working.
            bar.addWidget(each)
        bar.addAction(self.choosing)
        add_labelled(bar, self.reject)
        bar.addAction(self.delete)
        menu = add_chart_menu(self.chart, self._session)
        menu.insertActions(menu.actions()[0], [self.reject, self.delete])
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(bar)
        layout.addWidget(self.chart)

        self.recordings.activated.connect(self._show_recording)
        self.filtered.toggled.connect(current.show_filtered)
        self.chart.clicked.connect(self._choose_at)
        self.chart.menu_wanted.connect(self._choose_for_menu)
        self.chart.stroked.connect(lambda *ends: choose_stretch(current, *(self.chart.values_at(at)[0] for at in ends)))
        self.chart.dragged.connect(self._add)
        self.chart.zoomed.connect(current.zoom_to)
        current.changed.connect(self._refresh)
        current.windows_changed.connect(self._refresh)

    def toggle_window(self) -> None:
        self._edit_chosen(toggling)

    def delete_window(self) -> None:
        self._edit_chosen(deleting)

    def _show_mode(self) -> None:
        self.chart.choosing = self.choosing.isChecked()

    def _edit_chosen(self, make: Any) -> None:
        if windows := self._current.chosen_windows:
            with self._session.guarded():
                self._session.edit(make(self._current.editable_task().site, windows))

    def _add(self, start: float, end: float) -> None:
        stored, recording = self._current.stored, self._current.recording
        if stored is None or recording is None:
            return
        with self._session.guarded():
            task = self._current.editable_task()
            result = self._current.result
            longer = result.settings_as_used if result and result.settings == task.settings else task.settings
            usual = longer.window_length
            added = manual_windows(recording, start, end, usual if self.fixed.isChecked() else None)
            self._session.edit(adding(task.site, stored.id, added, task.windows[stored.id]))
            if (length := added[0].end - added[0].start) < usual / 2:
                text = tr("That window lasts {:.3g} s, and says little below {:.2g} Hz. Ctrl+Z takes it back.")
                self._session.inform(text.format(length, 10 / length))

    def _choose_at(self, point: QPoint, held: Qt.KeyboardModifier) -> None:
        if self._current.traces:
            click_time(self._current, self.chart.values_at(point)[0], held)

    def _choose_for_menu(self, point: QPoint) -> None:
        """The menu of one of several chosen windows is about them all."""
        if key_at(self._current, self.chart.values_at(point)[0]) not in self._current.chosen:
            self._choose_at(point, Qt.KeyboardModifier.NoModifier)

    def _show_recording(self, index: int) -> None:
        if self._current.task:
            self._current.show(self._current.task.site, self.recordings.itemData(index))

    def _refresh(self) -> None:
        current = self._current
        self.recordings.clear()
        for each in current.task.recordings if current.task else []:
            self.recordings.addItem(each.source.name, each.id)
        self.recordings.setCurrentIndex(self.recordings.findData(current.stored and current.stored.id))
        states = [window.state for _, window in current.chosen_windows]
        verb = tr("Restore") if states and IN_USE not in states else tr("Reject")
        self.reject.setText(f"{verb} {len(states)}" if states[1:] else verb)
        for each in (self.reject, self.delete):
            each.setEnabled(bool(states))
        self.chart.set_span(current.zoom)
        self.chart.show_drawing(self._drawing(current.traces) if current.traces else why_no_samples(current))
        if current.traces and current.traces.problem not in ("", self._problem):
            self._session.warn(current.traces.problem)
        self._problem = current.traces.problem if current.traces else ""

    def _drawing(self, traces: Traces) -> Drawing:
        windows, stored, keys = self._shown_windows(), self._current.stored, set(self._current.chosen)
        chosen = [each for each in windows if stored and (stored.id, *each[:2]) in keys]

        def draw(axes: Any, look: Any) -> None:
            span = None if look.frame.x_min is None else (look.frame.x_min, look.frame.x_max)
            draw_traces(axes, traces.envelope, windows, look, span=span, ratio=traces.ratio, chosen=chosen)

        def numbers() -> dict[str, Any]:
            names = ("start_s", "end_s", "origin", "state")
            return {name: [window[index] for window in windows] for index, name in enumerate(names)}

        def read(time: float, _: float) -> str:
            return "   ".join([f"{time:.2f} s", *_samples_at(traces, time), _describe(window_at(windows, time))])

        return Drawing((traces, windows, chosen), draw, numbers, read, traces.envelope.recording.name)

    def _shown_windows(self) -> list[Window]:
        current = self._current
        rows = current.review.rows if current.review else ()
        unused = {
            row[1:]
            for row, used in zip(rows, current.used)
            if not used and current.stored and row[0] == current.stored.id
        }
        return [
            each._replace(state=_LEFT_OUT) if each.state == IN_USE and each[:2] in unused else each
            for each in current.windows
        ]


def _samples_at(traces: Traces, time: float) -> list[str]:
    recording = traces.envelope.recording
    at = min(max(round(time * recording.sample_rate), 0), recording.n_samples - 1)
    values = [f"{name} {row[0]:.4g}" for name, row in zip(recording.header.components, recording.block(at, at + 1))]
    return [*values, f"{traces.ratio.label} {traces.ratio.envelope.recording.block(at, at + 1).max():.2f}"]


def _describe(window: Window | None) -> str:
    if window is None:
        return ""
    state = {IN_USE: tr("in use"), _LEFT_OUT: tr("left out by the computation")}.get(window.state, tr("rejected"))
    text = tr("manual window {:g}–{:g} s, {}") if window.origin == MANUAL else tr("window {:g}–{:g} s, {}")
    return text.format(round(window.start, 1), round(window.end, 1), state)
