"""The layers that a print layout draws."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import QgsMapLayer, QgsProject, QgsVectorLayer

from ..errors import HvsrError
from .f0_points import f0_points_style
from .layers import apply_style, file_and_table, visible_layers


def layers_to_print(project: QgsProject, sites: QgsVectorLayer, chosen: Sequence[QgsMapLayer]) -> list[QgsMapLayer]:
    """The sites, and beneath them the chosen layers or else the visible ones."""
    beneath = chosen or visible_layers(project)
    top = _in_project(sites, project)
    others = [_in_project(layer, project) for layer in beneath if layer.isSpatial() and layer.id() != sites.id()]
    return [_coloured(top, project), *(layer for layer in others if layer.source() != sites.source())]


def _in_project(layer: QgsMapLayer, project: QgsProject) -> QgsMapLayer:
    """A layout can keep only the project's layers. One that was given as a file joins them, in its own style."""
    if project.mapLayer(layer.id()):
        return layer
    copy = layer.clone()
    copy.loadDefaultStyle()
    if "|layername=" in layer.source():
        copy.setName(file_and_table(layer)[1].replace("_", " ").capitalize())
    return project.addMapLayer(copy)


def _coloured(sites: QgsVectorLayer, project: QgsProject) -> QgsVectorLayer:
    """Points that all look alike show no F0, so a copy is coloured by it. A style of the user's is left."""
    if sites.renderer() is None or sites.renderer().type() != "singleSymbol":
        return sites
    try:
        style = f0_points_style(sites)
    except HvsrError:
        return sites
    copy = sites.clone()
    copy.setName(f"{sites.name()} by F0")
    apply_style(copy, style)
    return project.addMapLayer(copy)
