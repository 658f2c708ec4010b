"""The base of the algorithms that take any point layer, and write files of their own."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsMapLayer,
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterVectorDestination,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QUrl

from ..hvsr_plugin.errors import HvsrError
from ..hvsr_plugin.maps.layers import file_and_table, layers_of, refuse_unsaved_edits
from .algorithm import MICROZONATION, Algorithm, Call, Values, as_processing_errors
from .parameters import add_options, given_options

if TYPE_CHECKING:
    from ..hvsr_plugin.exchange.gis.layers import Layer

Kind = QgsProcessing.SourceType


class PointsAlgorithm(Algorithm):
    """A subclass gives `SETTINGS`, and declares its layers and files with the `add_` methods."""

    GROUP = MICROZONATION
    SETTINGS: type

    def add_points(self, values: str = "F0 field") -> None:
        self.add_layer("INPUT", "Sites, or any point layer", Kind.TypeVectorPoint)
        self.add_field("FIELD", f"{values} (f0 unless set)", "INPUT")

    def add_settings(self) -> None:
        add_options(self, self.SETTINGS)

    def add_layer(self, name: str, label: str, kind: Any, *, optional: bool = False) -> None:
        self.addParameter(QgsProcessingParameterFeatureSource(name, label, [kind], optional=optional))

    def add_field(self, name: str, label: str, layer: str) -> None:
        self.addParameter(QgsProcessingParameterField(name, label, parentLayerParameterName=layer, optional=True))

    def add_raster(self, name: str = "COVARIATE", label: str = "Covariate for kriging, such as a DEM") -> None:
        self.addParameter(QgsProcessingParameterRasterLayer(name, label, optional=True))

    def add_area(self) -> None:
        self.add_layer("AREA", "Study area", Kind.TypeVectorPolygon, optional=True)

    def add_layer_output(self, name: str, label: str, kind: Any, *, optional: bool = False) -> None:
        self.addParameter(QgsProcessingParameterVectorDestination(name, label, kind, optional=optional))

    def add_raster_output(self, name: str, label: str, *, optional: bool = False) -> None:
        self.addParameter(QgsProcessingParameterRasterDestination(name, label, optional=optional))

    def add_file_output(self, name: str, label: str, formats: str = "PNG (*.png);;SVG (*.svg);;PDF (*.pdf)") -> None:
        self.addParameter(QgsProcessingParameterFileDestination(name, label, formats, None, True, False))

    def add_numbers(self, **labels: str) -> None:
        for name, label in labels.items():
            self.addOutput(QgsProcessingOutputNumber(name, label))

    def prepareAlgorithm(self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> bool:
        """All that looks at the project's layers is done here, on the main thread."""
        call = Call(self, values, context, feedback)
        self._sources: dict[str, tuple[Any, Path | None, str, str]] = {}
        self.rasters: dict[str, str] = {}
        self.files: dict[str, str] = {}
        self._not_written: set[str] = set()
        with as_processing_errors():
            for parameter in self.parameterDefinitions():
                name = parameter.name()
                if parameter.type() == "source":
                    self._find_source(call, name)
                elif parameter.type() == "raster":
                    self._find_raster(call, name)
                elif parameter.isDestination() and (path := call.get(self.parameterAsOutputLayer, name)):
                    self.files[name] = path
                    refuse_unsaved_edits(Path(path), context.project())
        return True

    def postProcessAlgorithm(self, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> Values:
        """Processing would open the outputs' bare paths without their styles, so it is handed layers."""
        waiting, project = context.layersToLoadOnCompletion(), context.project()
        for name, path in self.files.items():
            for shown in layers_of(Path(path), project.mapLayers().values() if project else []):
                shown.reload()
                shown.triggerRepaint()
            details = waiting.pop(path, None)
            if details is not None and name not in self._not_written:
                layer = self._opened(name, path)
                waiting[context.temporaryLayerStore().addMapLayer(layer).id()] = details
        context.setLayersToLoadOnCompletion(waiting)
        return {}

    def has(self, name: str) -> bool:
        return name in self._sources

    def layer(self, name: str) -> Layer | None:
        """The features of an input: the selected ones, if the user asked for that."""
        from ..hvsr_plugin.maps.features import layer_of

        if name not in self._sources:
            return None
        source, file, table, key = self._sources[name]
        return layer_of(source, file, sites=table == "sites", key=key)

    def inputs(self, call: Call) -> Values:
        """The keywords that all the jobs take."""
        settings = self.SETTINGS(**given_options(call, self.SETTINGS))
        field = call.text("FIELD") or None
        return {"points": self.layer("INPUT"), "output": self.files["OUTPUT"], "field": field, "settings": settings}

    def written(self, call: Call) -> Values:
        call.feedback.progress(1, 1, "Writing")
        return {name: path for name, path in self.files.items() if name not in self._not_written}

    def not_written(self, *names: str) -> None:
        self._not_written.update(names)

    def _find_source(self, call: Call, name: str) -> None:
        value, source = call.values.get(name), call.get(self.parameterAsSource, name)
        if source is None:
            if _is_set(value):
                raise HvsrError(self.invalidSourceError(call.values, name))
            return
        if isinstance(value, QgsProcessingFeatureSourceDefinition):
            value = value.source.valueAsString(call.context.expressionContext())[0]
        layer = self.parameterAsVectorLayer({name: value}, name, call.context)
        file, table = file_and_table(layer) if layer else (None, "")
        in_geopackage = file is not None and file.suffix.lower() == ".gpkg"
        key = next((layer.fields()[at].name() for at in layer.primaryKeyAttributes()), "") if in_geopackage else ""
        if layer and layer.providerType() == "delimitedtext":
            file = Path(QUrl(layer.source()).toLocalFile())
        self._sources[name] = (source, file, table, key)

    def _find_raster(self, call: Call, name: str) -> None:
        layer = call.get(self.parameterAsRasterLayer, name)
        if layer is not None and layer.providerType() == "gdal":
            self.rasters[name] = layer.source()
        elif _is_set(call.values.get(name)):
            raise HvsrError(f"{self.parameterDefinition(name).description()}: give a raster file, such as a GeoTIFF.")

    def _opened(self, name: str, path: str) -> QgsMapLayer:
        parameter = self.parameterDefinition(name)
        if parameter.type() == "rasterDestination":
            return QgsRasterLayer(path, parameter.description())
        return QgsVectorLayer(path, parameter.description(), "ogr")


def _is_set(value: Any) -> bool:
    return value is not None and str(value) not in ("", "NULL")
