"""Adding an algorithm's layers to the project.

Processing is handed their addresses, and opens them on the main thread. A layer that a worker opened would
stop reprojecting when that worker retires.
"""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from qgis import utils
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProject,
)
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QThread, QTimer

from ..hvsr_plugin.qgis_bridge.layers import layers_of, surveys_in
from ..hvsr_plugin.qgis_bridge.map_view import frame_sites, sink_beneath_points
from ..hvsr_plugin.qgis_bridge.transforms import crs_text

# A post-processor that Python no longer refers to does nothing.
_WAITING: list[_Arrival] = []


class ResultLayer(NamedTuple):
    """`table` is empty where the file can hold only one layer."""

    output: str
    file: str
    table: str
    title: str

    @property
    def address(self) -> str:
        return f"{self.file}|layername={self.table}" if self.table else self.file


def load_on_completion(result: ResultLayer, context: QgsProcessingContext) -> None:
    """A layer that the project has already is not added again."""
    project = context.project()
    if project is None or result.address in context.layersToLoadOnCompletion():
        return
    if not layers_of(Path(result.file), project.mapLayers().values(), result.table or None):
        details = QgsProcessingContext.LayerDetails(result.title, project, result.output)
        details.forceName = True
        _WAITING[:] = [*(each for each in _WAITING if not sip.isdeleted(each)), _Arrival()]
        details.setPostProcessor(_WAITING[-1])
        context.addLayerToLoadOnCompletion(result.address, details)


class _Arrival(QgsProcessingLayerPostProcessorInterface):
    def __init__(self) -> None:
        super().__init__()
        self._from_a_worker = QThread.currentThread() != QgsApplication.instance().thread()

    def postProcessLayer(
        self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        layer.loadDefaultStyle()  # Processing opens a layer without it.
        if self._from_a_worker:  # A model runs wholly on one, and its next step may have opened this layer there.
            text = crs_text(layer.crs())
            QgsCoordinateReferenceSystem.invalidateCache()
            layer.setCrs(QgsCoordinateReferenceSystem())
            layer.setCrs(QgsCoordinateReferenceSystem(text))
        layer.emitStyleChanged()
        layer.triggerRepaint()
        identity = layer.id()
        QTimer.singleShot(0, lambda: _make_room(identity))


def _make_room(identity: str) -> None:
    project = QgsProject.instance()
    layer = project.mapLayer(identity)
    if surveys_in([layer]):
        frame_sites(layer, project, utils.iface and utils.iface.mapCanvas())
    elif layer is not None:
        sink_beneath_points(layer, project)
