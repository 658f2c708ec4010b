"""The workbench: the survey's tree beside the current site's traces and results."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from qgis.core import QgsProject
from qgis.gui import QgsDockWidget, QgsMapCanvas, QgsMessageBar
from qgis.PyQt.QtCore import QEvent, Qt
from qgis.PyQt.QtGui import QDragEnterEvent, QDropEvent, QKeyEvent, QKeySequence
from qgis.PyQt.QtWidgets import QSplitter, QVBoxLayout, QWidget

from ..qgis_bridge.layers import is_temporary
from .browser import Browser
from .commands import Commands
from .controls import Controls
from .hover import HoverCard
from .map_link import MapLink
from .signal.tab import SignalTab
from .state.choosing import choose_all, step_window
from .state.current import Current
from .state.remembered import remember_survey
from .state.session import Session
from .translation import tr
from .tree import dropped_paths
from .views.headline import Headline
from .views.result_tabs import ResultTabs
from .views.status_line import StatusLine
from .views.temporary_notice import TemporaryNotice
from .views.traces_view import TracesView


class Workbench(QgsDockWidget):
    """To add a view, give `tabs` a widget that follows `current`. It writes through `session`."""

    def __init__(self, project: QgsProject, canvas: QgsMapCanvas, messages: QgsMessageBar) -> None:
        super().__init__()
        self.setObjectName("hvsrWorkbench")
        self.setAcceptDrops(True)
        self.session = Session(project, messages, self)
        self.current = Current(self.session)
        self.link = MapLink(self.current, canvas)
        self.hover = HoverCard(self.session, self.link)
        self.browser = Browser(self.current)
        self.commands = Commands(self.session, self.browser.tree, self)
        self.controls = Controls(self.current, self.commands, self.browser, self.link)
        self.headline = Headline(self.current)
        self.traces = TracesView(self.current)
        self.tabs = ResultTabs(self.current)
        self.signal = SignalTab(self.current)
        self.tabs.setTabToolTip(self.tabs.addTab(self.signal, tr("Signal")), tr("The signal toolbox"))
        self.status = StatusLine(self.session)
        self.notice = TemporaryNotice(self.session, self.commands.save_as)
        self._lay_out()

        tree, later = self.browser.tree, Qt.ConnectionType.QueuedConnection
        # A dialog that opened within the drop would hold up the program that the files came from.
        tree.files_dropped.connect(self.commands.add, later)
        tree.recordings_dropped.connect(self.commands.move, later)
        self.browser.selected.connect(self.link.select)
        self.browser.selected.connect(self.tabs.overlay_sites)
        self.link.selected.connect(tree.select_sites)
        self.link.placed.connect(self._take_keys)
        for chart in (self.traces.chart, *self.tabs.charts):
            chart.pointed.connect(self.status.read_out)
        self.visibilityChanged.connect(self.link.show_ring)
        self.session.opened.connect(self._name_survey)
        self._name_survey()
        self.current.changed.emit()

    def release(self) -> None:
        """Let go of the survey, the project and the map, before the dock is deleted."""
        self.visibilityChanged.disconnect(self.link.show_ring)
        self.session.release()
        self.current.background.stop()
        self.signal.release()
        self.hover.release()
        self.link.release()

    def event(self, event: QEvent) -> bool:
        # While the focus is here, the workbench's keys come before QGIS's shortcuts, such as its own Ctrl+Z.
        if event.type() == QEvent.Type.ShortcutOverride and self._bound_to(event):
            event.accept()
            return True
        return bool(super().event(event))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if act := self._bound_to(event):
            act()
        else:
            super().keyPressEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setDropAction(Qt.DropAction.CopyAction)
        event.setAccepted(bool(dropped_paths(event.mimeData())))

    def dropEvent(self, event: QDropEvent) -> None:
        self.dragEnterEvent(event)
        self.browser.tree.files_dropped.emit(dropped_paths(event.mimeData()), None)

    def _bound_to(self, event: QKeyEvent) -> Callable[[], object] | None:
        key, held = Qt.Key, event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier
        if event.matches(QKeySequence.StandardKey.Undo):
            return self.session.undo
        if event.matches(QKeySequence.StandardKey.Redo) or (event.key(), held) == (
            key.Key_Y,
            Qt.KeyboardModifier.ControlModifier,
        ):
            return self.session.redo
        in_tree = self.browser.tree.hasFocus()
        if event.matches(QKeySequence.StandardKey.SelectAll) and not in_tree:
            return partial(choose_all, self.current)
        shift = held == Qt.KeyboardModifier.ShiftModifier
        if event.key() in (key.Key_Left, key.Key_Right) and (shift or held == Qt.KeyboardModifier.NoModifier):
            return partial(self._step_window, 1 if event.key() == key.Key_Right else -1, shift)
        keys: dict[int, Callable[[], object]] = {
            key.Key_N: partial(self.browser.step, 1),
            key.Key_P: partial(self.browser.step, -1),
            key.Key_A: self.browser.step_to_attention,
            key.Key_R: self.traces.toggle_window,
            key.Key_C: self.tabs.curve.checked.trigger,
            key.Key_F: self._pick_f0,
            key.Key_Escape: partial(self.current.choose, ()),
            key.Key_Delete: self.commands.remove if in_tree else self.traces.delete_window,
        }
        return keys.get(event.key()) if held == Qt.KeyboardModifier.NoModifier else None

    def _step_window(self, by: int, adding: bool) -> None:
        self.traces.chart.setFocus()  # In the tree, Del would be about the site.
        step_window(self.current, by, adding=adding)

    def _take_keys(self) -> None:
        """After a click on the map, Ctrl+Z would be QGIS's own."""
        self.activateWindow()
        self.traces.chart.setFocus()

    def _pick_f0(self) -> None:
        self.tabs.setCurrentWidget(self.tabs.curve)
        self.tabs.curve.picking.trigger()

    def _lay_out(self) -> None:
        views = QSplitter(Qt.Orientation.Vertical)
        views.addWidget(_column(self.headline, self.traces, stretched=1))
        views.addWidget(self.tabs)
        views.setSizes([4300, 5700])
        sides = QSplitter()
        sides.addWidget(self.browser)
        sides.addWidget(views)
        sides.setStretchFactor(1, 1)
        sides.setSizes([165, 555])
        self.setWidget(_column(self.controls, self.notice, sides, self.status, stretched=2))

    def _name_survey(self) -> None:
        path = self.session.path
        self.setWindowTitle(tr("HVSR workbench") + (f": {path.name}" if path else ""))
        if path and not is_temporary(path):
            remember_survey(path)


def _column(*widgets: QWidget, stretched: int) -> QWidget:
    column = QWidget()
    layout = QVBoxLayout(column)
    layout.setContentsMargins(0, 0, 0, 0)
    layout.setSpacing(1)
    for index, widget in enumerate(widgets):
        layout.addWidget(widget, int(index == stretched))
    return column
