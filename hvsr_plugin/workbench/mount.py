"""The workbench's place in the QGIS window."""

from __future__ import annotations

from contextlib import suppress
from typing import Any

from qgis.core import QgsMapLayer, QgsProject
from qgis.PyQt.QtCore import Qt, QTimer

from ..errors import HvsrError
from ..maps.layers import file_and_table
from ..survey.storage.store import open_survey
from .dock import Workbench

_LEAST_WIDTH = 730


class Mount:
    """Docks the workbench, and has it follow the survey whose sites are the active layer."""

    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self.dock = Workbench(QgsProject.instance(), iface.mapCanvas(), iface.messageBar())
        window = iface.mainWindow()
        iface.addTabifiedDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.dock, [], True)
        self.dock.show()
        window.layout().activate()
        window.resizeDocks([self.dock], [max(_LEAST_WIDTH, window.width() // 2)], Qt.Orientation.Horizontal)
        # The active layer also changes while a project is being read or cleared, and is then no choice.
        self._settled = QTimer(self.dock)
        self._settled.setSingleShot(True)
        self._settled.timeout.connect(self._follow_active_layer)
        iface.currentLayerChanged.connect(self._wait_to_follow)
        self.dock.session.opened.connect(self._activate_layer)

    def show(self) -> None:
        self.dock.setUserVisible(True)
        self._open_survey_of([self._iface.activeLayer()])
        if self.dock.session.path is None:
            self._open_survey_of(list(QgsProject.instance().mapLayers().values()))

    def unmount(self) -> None:
        self._settled.stop()
        self._iface.currentLayerChanged.disconnect(self._wait_to_follow)
        self.dock.release()
        self._iface.removeDockWidget(self.dock)
        self.dock.deleteLater()

    def _wait_to_follow(self) -> None:
        self._settled.start(0)

    def _follow_active_layer(self) -> None:
        if self.dock.isVisible():
            self._open_survey_of([self._iface.activeLayer()])

    def _activate_layer(self) -> None:
        if self.dock.link.layer is not None:
            self._iface.setActiveLayer(self.dock.link.layer)

    def _open_survey_of(self, layers: list[QgsMapLayer | None]) -> None:
        session = self.dock.session
        for path, table in (file_and_table(layer) for layer in layers if layer is not None):
            if path is None or table != "sites" or path.suffix.lower() != ".gpkg":
                continue
            if session.task or (session.path and session.path.resolve() == path):
                return
            with suppress(HvsrError):  # An export has a table of sites too, and is no survey.
                with open_survey(path):
                    pass
                session.open(path)
                return
