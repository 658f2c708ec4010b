"""The project's own layers as a base map, with their attribution."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsExpressionContextUtils,
    QgsMapLayer,
    QgsMapRendererParallelJob,
    QgsMapSettings,
    QgsProject,
    QgsRectangle,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize
from qgis.PyQt.QtGui import QColor, QImage

from ..outputs.ownership import are_our_columns, may_replace
from .engine_thread import on_main_thread
from .layers import file_and_table, visible_layers

_DPI = 200


class BaseMap:
    """Make it on the main thread. `render` may be called on any, and fetches only what the layers themselves do."""

    def __init__(self, project: QgsProject, layers: Sequence[QgsMapLayer]) -> None:
        self.attribution = attribution_of(layers)
        self._project, self._ids = project, [layer.id() for layer in layers]

    def render(self, crs: str, bounds: Sequence[float], size: Sequence[int]) -> np.ndarray:
        """Rows of RGBA pixels, from the north. `bounds` are west, south, east and north; `size` is width and height."""
        return on_main_thread(lambda: _pixels(self._picture(crs, bounds, size)))

    def _picture(self, crs: str, bounds: Sequence[float], size: Sequence[int]) -> QImage:
        (west, south, east, north), (width, height) = map(float, bounds), map(int, size)
        settings, project = QgsMapSettings(), self._project
        settings.setLayers([layer for layer in map(project.mapLayer, self._ids) if layer is not None])
        settings.setDestinationCrs(QgsCoordinateReferenceSystem(crs))
        settings.setTransformContext(project.transformContext())
        settings.setPathResolver(project.pathResolver())
        # QGIS has square pixels, and would widen the bounds to keep them so.
        settings.setOutputSize(QSize(width, max(round(width * (north - south) / (east - west)), 1)))
        settings.setOutputDpi(_DPI)
        settings.setExtent(QgsRectangle(west, south, east, north))
        settings.setBackgroundColor(QColor(0, 0, 0, 0))
        context = project.createExpressionContext()
        context.appendScope(QgsExpressionContextUtils.mapSettingsScope(settings))
        settings.setExpressionContext(context)
        job = QgsMapRendererParallelJob(settings)
        job.start()
        job.waitForFinished()
        return job.renderedImage().scaled(width, height)


def base_map_of(project: QgsProject | None, shown: QgsMapLayer | None = None) -> BaseMap | None:
    """The visible layers, but for this product's results and `shown`, which the caller draws. None if none is."""
    layers = (
        [each for each in visible_layers(project) if each is not shown and not is_a_result(each)] if project else []
    )
    return BaseMap(project, layers) if layers else None


def is_a_result(layer: QgsMapLayer) -> bool:
    file, table = file_and_table(layer)
    if not isinstance(layer, QgsVectorLayer):
        return bool(file and file.suffix.lower() in (".tif", ".tiff") and file.is_file() and may_replace(file))
    names = set(layer.fields().names()) - {"fid"}
    return table == "valori_hvsr" or are_our_columns(names, styled=len(names) == 1)


def attribution_of(layers: Iterable[QgsMapLayer]) -> str:
    """What their properties say under Attribution, or else their metadata under Rights."""
    said: list[str] = []
    for layer in layers:
        holder = layer.serverProperties() if hasattr(layer.serverProperties(), "attribution") else layer  # From 3.38.
        said += [holder.attribution()] if holder.attribution().strip() else layer.metadata().rights()
    return "; ".join(dict.fromkeys(" ".join(text.split()) for text in said if text.strip()))


def _pixels(image: QImage) -> np.ndarray:
    image = image.convertToFormat(QImage.Format.Format_RGBA8888)
    cells = image.constBits().asstring(image.width() * image.height() * 4)
    return np.frombuffer(cells, np.uint8).reshape(image.height(), image.width(), 4).copy()
