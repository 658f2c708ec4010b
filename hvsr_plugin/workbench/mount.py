"""The workbench's place in the QGIS window."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import Qt, QTimer

from ..qgis_bridge.layers import surveys_in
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
        QgsProject.instance().layersAdded.connect(self._wait_to_follow)
        self.dock.visibilityChanged.connect(self._wait_to_follow)
        self.dock.session.opened.connect(self._activate_layer)

    def show(self) -> None:
        self.dock.setUserVisible(True)
        self._follow_active_layer()

    def unmount(self) -> None:
        self._settled.stop()
        self._iface.currentLayerChanged.disconnect(self._wait_to_follow)
        QgsProject.instance().layersAdded.disconnect(self._wait_to_follow)
        self.dock.visibilityChanged.disconnect(self._wait_to_follow)
        self.dock.release()
        self._iface.removeDockWidget(self.dock)
        self.dock.deleteLater()

    def _wait_to_follow(self) -> None:
        self._settled.start(0)

    def _follow_active_layer(self) -> None:
        """With no survey open, any of the project's will do."""
        session = self.dock.session
        if not self.dock.isVisible() or session.task:
            return
        others = [] if session.path else QgsProject.instance().layerTreeRoot().layerOrder()
        for _, path in surveys_in([self._iface.activeLayer(), *others])[:1]:
            if session.path is None or session.path.resolve() != path:
                session.open(path)

    def _activate_layer(self) -> None:
        if self.dock.link.layer is not None:
            self._iface.setActiveLayer(self.dock.link.layer)
