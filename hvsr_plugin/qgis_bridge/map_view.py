"""Making room on the map for a layer that has just been added."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsMapLayer, QgsProject, QgsVectorLayer, QgsWkbTypes

from .layers import file_and_table
from .transforms import utm_zone

_SCALE_FOR_ONE_SITE = 10_000


def frame_sites(sites: QgsVectorLayer, project: QgsProject, canvas: Any) -> None:
    """Zoom to a survey's sites. A project that has nothing else takes their UTM zone, as degrees stretch a map.

    QGIS gives a map the CRS and the extent of its first layer a moment after that is added, so call this later.
    """
    places = [each.geometry().asPoint() for each in sites.getFeatures() if not each.geometry().isEmpty()]
    if not places:
        return
    files = {file_and_table(layer)[0] for layer in project.mapLayers().values() if layer.isSpatial()}
    if len(files) == 1 and (not project.crs().isValid() or project.crs() == sites.crs()):
        project.setCrs(utm_zone(places))
    if canvas is None:
        return
    canvas.setDestinationCrs(project.crs())
    extent = canvas.mapSettings().layerExtentToOutputExtent(sites, sites.extent())
    if len({(place.x(), place.y()) for place in places}) > 1:
        canvas.setExtent(extent.buffered(0.15 * max(extent.width(), extent.height())))
    else:
        canvas.setExtent(extent.buffered(1e-3))
        canvas.zoomScale(_SCALE_FOR_ONE_SITE)
    canvas.refresh()


def sink_beneath_points(layer: QgsMapLayer, project: QgsProject) -> None:
    """Move a layer down the list until it hides no finer one: points lie over lines, and lines over areas."""
    nodes = project.layerTreeRoot().findLayers()
    at = next((index for index, node in enumerate(nodes) if node.layerId() == layer.id()), len(nodes))
    hidden = [node for node in nodes[at + 1 :] if _fineness(node.layer()) > _fineness(layer)]
    if hidden:
        parent = hidden[-1].parent()
        parent.insertChildNode(parent.children().index(hidden[-1]) + 1, nodes[at].clone())
        nodes[at].parent().removeChildNode(nodes[at])


def _fineness(layer: QgsMapLayer | None) -> int:
    kinds = QgsWkbTypes.GeometryType
    if isinstance(layer, QgsVectorLayer):
        return {kinds.PointGeometry: 2, kinds.LineGeometry: 1}.get(layer.geometryType(), 0)
    return 0
