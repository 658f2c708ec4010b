"""A survey's layers in QGIS."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from qgis.core import (
    QgsDataProvider,
    QgsFeatureRenderer,
    QgsMapLayer,
    QgsProcessingUtils,
    QgsProject,
    QgsProviderRegistry,
    QgsReadWriteContext,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QStandardPaths
from qgis.PyQt.QtXml import QDomDocument

from ..errors import HvsrError, SurveyError


def sites_uri(survey: Path) -> str:
    return f"{survey}|layername=sites"


def file_and_table(layer: QgsMapLayer) -> tuple[Path | None, str]:
    """Where a layer is stored. A survey opened by its bare path shows its first table, the sites."""
    if layer.providerType() == "gdal":
        return Path(layer.source()).resolve(), ""
    if layer.providerType() != "ogr":
        return None, ""
    parts = QgsProviderRegistry.instance().decodeUri("ogr", layer.source())
    return Path(parts.get("path", "")).resolve(), parts.get("layerName") or "sites"


def layers_of(survey: Path, layers: Iterable[QgsMapLayer], table: str | None = None) -> list[QgsVectorLayer]:
    file = survey.resolve()
    stored = [(layer, *file_and_table(layer)) for layer in layers]
    return [layer for layer, path, name in stored if path == file and table in (None, name)]


def visible_layers(project: QgsProject) -> list[QgsMapLayer]:
    """Those on the map, from the top."""
    tree = project.layerTreeRoot()
    return [layer for layer in tree.layerOrder() if layer in tree.checkedLayers() and layer.isSpatial()]


def surveys_in(layers: Iterable[QgsMapLayer | None]) -> list[tuple[QgsVectorLayer, Path]]:
    """The layers that are a survey's sites, each with its file. An export has a table of sites too, and is none."""
    from ..survey.storage.schema import holds_a_survey

    found = []
    for layer in layers:
        path, table = (None, "") if layer is None else file_and_table(layer)
        with suppress(HvsrError, OSError):
            if path and table == "sites" and path.suffix.lower() == ".gpkg" and holds_a_survey(path):
                found.append((layer, path))
    return found


def is_temporary(file: Path) -> bool:
    """Whether QGIS deletes a file when it closes."""
    return Path(QgsProcessingUtils.tempFolder()).resolve() in file.resolve().parents


def lasting_survey(recordings: Path, project: QgsProject) -> Path:
    """A name for the survey of a folder: beside the saved project, beside the folder, or among the user's documents."""
    from ..survey.default_paths import survey_for

    documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
    places = [project.absolutePath(), recordings.parent, documents]
    return survey_for(recordings, [Path(each) for each in places if each and not is_temporary(Path(each, "x"))])


def open_sites(survey: Path) -> QgsVectorLayer:
    """A new layer of the sites, in the style that the survey holds."""
    layer = QgsVectorLayer(sites_uri(survey), f"{survey.stem} sites", "ogr")
    if not layer.isValid():
        raise SurveyError(f"QGIS cannot open the sites of {survey}. Check that it is a survey.")
    return layer


def show_sites(survey: Path, project: QgsProject) -> QgsVectorLayer:
    """The project's layer of the sites, added if it has none."""
    shown = layers_of(survey, project.mapLayers().values(), "sites")
    return shown[0] if shown else project.addMapLayer(open_sites(survey))


def show_zones(survey: Path, project: QgsProject) -> QgsVectorLayer | None:
    """The project's layer of the zones that a survey keeps, added to the map beneath its sites if it has none."""
    from ..survey.storage.kept_maps import zones_table

    if not (table := zones_table(survey)):
        return None
    if shown := layers_of(survey, project.mapLayers().values(), table):
        return shown[0]
    layer = project.addMapLayer(QgsVectorLayer(f"{survey}|layername={table}", "Zones", "ogr"), False)
    root = project.layerTreeRoot()
    above = next(filter(None, map(root.findLayer, layers_of(survey, project.mapLayers().values(), "sites"))), None)
    parent = root if above is None else above.parent()
    parent.insertLayer(0 if above is None else parent.children().index(above) + 1, layer)
    return layer


def repoint_layers(old: Path, new: Path, project: QgsProject) -> None:
    """Have a survey's layers show its copy. They keep their styles and their places."""
    for layer in layers_of(old, project.mapLayers().values()):
        address = f"{new}|layername={file_and_table(layer)[1]}"
        name = f"{new.stem} sites" if layer.name() == f"{old.stem} sites" else layer.name()
        subset = layer.subsetString()
        layer.setDataSource(address, name, "ogr", QgsDataProvider.ProviderOptions())
        layer.setSubsetString(subset)


def refuse_unsaved_edits(survey: Path, project: QgsProject | None, table: str | None = None) -> None:
    for layer in layers_of(survey, project.mapLayers().values() if project else [], table):
        if isinstance(layer, QgsVectorLayer) and layer.isModified():
            raise SurveyError(
                f"The layer '{layer.name()}' of {survey.name} has unsaved edits. Save or discard them, and run again."
            )


def refuse_unsaved_zones(survey: Path, project: QgsProject | None) -> None:
    from ..survey.storage.kept_maps import zones_table

    if survey.suffix.lower() == ".gpkg" and (table := zones_table(survey)):
        refuse_unsaved_edits(survey, project, table)


def apply_style(layer: QgsMapLayer, qml: str) -> None:
    """Take a style's symbols and labels, and leave the layer's forms, fields and actions as they are."""
    categories = QgsMapLayer.StyleCategory.Symbology | QgsMapLayer.StyleCategory.Labeling
    applied, why = layer.importNamedStyle(_parsed(qml), categories)
    if not applied:
        raise HvsrError(f"The style of '{layer.name()}' could not be applied: {why}. Run 'Symbolise F0'.")
    layer.emitStyleChanged()


def wears(layer: QgsVectorLayer, qml: str) -> bool:
    """Whether a layer still has a style's symbols, untouched by the user."""
    element = _parsed(qml).documentElement().firstChildElement("renderer-v2")
    stored = QgsFeatureRenderer.load(element, QgsReadWriteContext())
    return stored is not None and layer.renderer() is not None and _as_text(stored) == _as_text(layer.renderer())


def _parsed(qml: str) -> QDomDocument:
    document = QDomDocument()
    document.setContent(qml)
    return document


def _as_text(renderer: QgsFeatureRenderer) -> list[str]:
    document = QDomDocument()
    document.appendChild(renderer.save(document, QgsReadWriteContext()))
    # Attributes come in no fixed order, and each symbol layer gets a random id.
    words = document.toString().replace("/>", " ").replace(">", " ").split()
    return sorted(word for word in words if not word.startswith("id="))
