"""The menu's "Open demo survey"."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QTimer

from ..feedback import Feedback
from ..qgis_bridge.layers import show_sites
from ..qgis_bridge.map_view import frame_sites
from .state.tasks import JobTask
from .translation import tr


def open_demo(iface: Any, folder: Path) -> None:
    def make(feedback: Feedback) -> Path:
        from ..survey.demo import make_demo

        return make_demo(folder, feedback=feedback)

    def show(survey: Path) -> None:
        project = QgsProject.instance()
        iface.setActiveLayer(show_sites(survey, project))
        QTimer.singleShot(0, lambda: frame_sites(show_sites(survey, project), project, iface.mapCanvas()))
        text = tr("This survey is synthetic. Nothing was measured here.")
        iface.messageBar().pushInfo("HVSR", text)

    JobTask(tr("Making the demo survey"), make, show, iface.messageBar()).start()
