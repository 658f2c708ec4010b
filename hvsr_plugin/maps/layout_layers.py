"""The layers that a print layout draws."""

from __future__ import annotations

from collections.abc import Sequence

from qgis.core import QgsExpression, QgsField, QgsMapLayer, QgsProject, QgsVectorLayer

from ..symbology.classes import Classes
from ..symbology.quantities import F0_NAMES, quantity_of
from ..symbology.results import value_style
from ..text.names import find_name
from .layers import apply_style, file_and_table

_SHOWN_F0 = "f0_shown"
_MOST_LABELS = 60


def layers_to_print(project: QgsProject, sites: QgsVectorLayer, chosen: Sequence[QgsMapLayer]) -> list[QgsMapLayer]:
    """The sites, and beneath them the chosen layers or else the visible ones."""
    tree = project.layerTreeRoot()
    beneath = chosen or [layer for layer in tree.layerOrder() if layer in tree.checkedLayers()]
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
    numeric = {field.name(): field for field in sites.fields() if field.isNumeric()}
    name = find_name(list(numeric), F0_NAMES)
    if name is None or sites.renderer() is None or sites.renderer().type() != "singleSymbol":
        return sites
    copy, field, column = sites.clone(), QgsField(numeric[name]), QgsExpression.quotedColumnRef(name)
    copy.setName(f"{sites.name()} by F0")
    field.setName(_SHOWN_F0)
    # Other programs write 0 or -9999 where they have no F0.
    copy.addExpressionField(f"if({column} > 0, {column}, NULL)", field)
    values = [value for feature in copy.getFeatures() if isinstance(value := feature[_SHOWN_F0], (int, float))]
    labelled = len(values) <= _MOST_LABELS
    apply_style(copy, value_style(_SHOWN_F0, quantity_of("f0"), Classes.fitted_to(values), {}, labelled=labelled))
    return project.addMapLayer(copy)
