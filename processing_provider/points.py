"""The base of the algorithms that take any point layer, and write files of their own."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingOutputNumber,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterVectorDestination,
)

from ..hvsr_plugin.qgis_bridge.layers import refuse_unsaved_zones
from ..hvsr_plugin.qgis_bridge.refresh import SurveyChange, survey_changes
from ..hvsr_plugin.zonation.settings import ZoneSettings
from .algorithm import MICROZONATION, Algorithm, Call, Values
from .parameters import add_options, given_options
from .result_layers import ResultLayer

Kind = QgsProcessing.SourceType


class LayersAlgorithm(Algorithm):
    """Takes layers and their fields."""

    def add_layer(self, name: str, label: str, kind: Any, *, optional: bool = False) -> None:
        self.addParameter(QgsProcessingParameterFeatureSource(name, label, [kind], optional=optional))

    def add_field(self, name: str, label: str, layer: str) -> None:
        self.addParameter(QgsProcessingParameterField(name, label, parentLayerParameterName=layer, optional=True))


class PointsAlgorithm(LayersAlgorithm):
    """A subclass gives `SETTINGS`, and declares its layers and files with the `add_` methods."""

    GROUP = MICROZONATION
    SETTINGS: type

    def add_points(self, values: str = "F0 field") -> None:
        self.add_layer("INPUT", "Sites, or any point layer", Kind.TypeVectorPoint)
        self.add_field("FIELD", f"{values} (f0 unless set)", "INPUT")

    def add_settings(self) -> None:
        add_options(self, self.SETTINGS)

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

    def prepare_work(self, call: Call) -> None:
        """The sites are taken as they show, but a survey's zones only as they are saved."""
        _, _, file, table, _ = self.given.sources.get("INPUT", (None,) * 5)
        if file and table == "sites" and issubclass(self.SETTINGS, ZoneSettings):
            refuse_unsaved_zones(file, call.context.project())

    def inputs(self, call: Call) -> Values:
        """The keywords that all the jobs take."""
        settings = self.SETTINGS(**given_options(call, self.SETTINGS))
        field, points = call.text("FIELD") or None, self.given.layer("INPUT")
        return {"points": points, "output": self.files.get("OUTPUT"), "field": field, "settings": settings}

    def written(self, call: Call, titles: Mapping[str, str] | None = None, **tables: str) -> Values:
        """The outputs, which the project then shows. `tables` has each vector layer's name within a GeoPackage."""
        from ..hvsr_plugin.gis.geopackage_tables import holds_other_layers

        call.feedback.progress(1, 1, "Writing")
        outputs = dict(self.files)
        for name, path in self.files.items():
            table = tables.get(name, "") if path.lower().endswith(".gpkg") else ""
            survey_changes().changed.emit(SurveyChange(Path(path), remade=(table,)))
            layer = ResultLayer(
                name, path, table, (titles or {}).get(name, self.parameterDefinition(name).description())
            )
            if table and holds_other_layers(Path(path), table):  # The bare path would open one of those.
                outputs[name] = layer.address
            if name in self.wanted:
                self.show_layer(layer)
        return outputs

    def not_written(self, *names: str) -> None:
        for name in names:
            self.files.pop(name, None)
