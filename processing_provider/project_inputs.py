"""What an algorithm takes from QGIS. All of it is read on the main thread, before the work starts."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingFeatureSourceDefinition, QgsVectorLayer
from qgis.PyQt.QtCore import QUrl

from ..hvsr_plugin.errors import HvsrError, SettingsError
from ..hvsr_plugin.qgis_bridge.layers import file_and_table, refuse_unsaved_edits
from ..hvsr_plugin.qgis_bridge.transforms import crs_text

if TYPE_CHECKING:
    from ..hvsr_plugin.gis.layers import Layer
    from .algorithm import Call

LAYER_DESTINATIONS = ("vectorDestination", "rasterDestination")


class ProjectInputs:
    """Each dictionary is by parameter, and holds those that are set. `files` are the ones to write."""

    def __init__(self, call: Call) -> None:
        self.sources: dict[str, tuple[Any, str, Path | None, str, str]] = {}
        self.rasters: dict[str, str] = {}
        self.crss: dict[str, str] = {}
        self.files: dict[str, str] = {}
        finders = {"source": self._find_source, "raster": self._find_raster, "crs": self._find_crs}
        for parameter in call.algorithm.parameterDefinitions():
            if parameter.isDestination():
                self._find_file(call, parameter)
            elif parameter.type() in finders:
                finders[parameter.type()](call, parameter.name())

    def layer(self, name: str) -> Layer | None:
        """The features of an input: the selected ones, if the user asked for that. A worker may call this."""
        from ..hvsr_plugin.qgis_bridge.features import layer_of

        if name not in self.sources:
            return None
        source, crs, file, table, key = self.sources[name]
        return layer_of(source, crs, file, sites=table == "sites", key=key)

    def _find_source(self, call: Call, name: str) -> None:
        source = call.get(call.algorithm.parameterAsSource, name)
        if source is None:
            if is_set(call.values.get(name)):
                raise HvsrError(call.algorithm.invalidSourceError(call.values, name))
            return
        layer = whole_layer(call, name)
        file, table = file_and_table(layer) if layer is not None else (None, "")
        key = ""
        if layer is not None and file is not None and file.suffix.lower() == ".gpkg":
            key = next((layer.fields()[at].name() for at in layer.primaryKeyAttributes()), "")
        if layer is not None and layer.providerType() == "delimitedtext":
            file = Path(QUrl(layer.source()).toLocalFile())
        self.sources[name] = (source, crs_text(source.sourceCrs()), file, table, key)

    def _find_raster(self, call: Call, name: str) -> None:
        layer = call.get(call.algorithm.parameterAsRasterLayer, name)
        if layer is not None and layer.providerType() == "gdal":
            self.rasters[name] = layer.source()
        elif is_set(call.values.get(name)):
            label = call.algorithm.parameterDefinition(name).description()
            raise HvsrError(f"{label}: give a raster file, such as a GeoTIFF.")

    def _find_crs(self, call: Call, name: str) -> None:
        given = call.values.get(name)
        if text := crs_text(call.get(call.algorithm.parameterAsCrs, name)):
            self.crss[name] = text
        elif isinstance(given, str) and is_set(given):
            raise SettingsError(f"The CRS {given[:60]!r} is not known. Give a code such as EPSG:32633.")

    def _find_file(self, call: Call, parameter: Any) -> None:
        algorithm, name = call.algorithm, parameter.name()
        is_layer = parameter.type() in LAYER_DESTINATIONS
        if path := call.get(algorithm.parameterAsOutputLayer if is_layer else algorithm.parameterAsFileOutput, name):
            self.files[name] = path
            refuse_unsaved_edits(Path(path), call.context.project())


def whole_layer(call: Call, name: str) -> QgsVectorLayer | None:
    """The layer of a feature source, whatever is selected in it."""
    value = call.values.get(name)
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        value = value.source.valueAsString(call.context.expressionContext())[0]
    return call.algorithm.parameterAsVectorLayer({name: value}, name, call.context)


def is_set(value: Any) -> bool:
    return value is not None and str(value) not in ("", "NULL")
