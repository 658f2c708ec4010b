from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessing,
    QgsProcessingOutputFile,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterCrs,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFileDestination,
)

from ...hvsr_plugin.errors import HvsrError, SettingsError
from ...hvsr_plugin.exchange.deliverables.settings import ExportSettings
from ...hvsr_plugin.maps.layers import refuse_unsaved_edits, sites_uri
from ...hvsr_plugin.maps.refresh import SurveyChange, survey_changes
from ..algorithm import Call, Values
from ..parameters import add_options, given_options
from ..surveys import SitesAlgorithm

_FORMATS = "GeoPackage (*.gpkg);;Shapefile (*.shp);;GeoJSON (*.geojson);;KML (*.kml);;CSV (*.csv)"


class ExportMicrozonation(SitesAlgorithm):
    """Writes the sites, with their results and style, to a GeoPackage, Shapefile, GeoJSON, KML or CSV file.

    The file's ending picks the format. A GeoPackage also gets the zones, the F0 contours and the settings used.
    Beside it go rasters of F0 and its uncertainty, and a QGIS project that opens without this plugin. With too few
    sites for a surface, the log says so and the sites are written alone. KML is always in WGS 84.

    An export never replaces a survey or your other layers in the GeoPackage, and never leaves a half-written file.
    """

    ID = "exportmicrozonation"
    TITLE = "Export microzonation layers"
    ICON = "export"

    def define(self) -> None:
        self.add_sites(returned=False)
        self.addParameter(QgsProcessingParameterCrs("CRS", "CRS (WGS 84 unless set)", optional=True))
        add_options(self, ExportSettings)
        polygons = [QgsProcessing.SourceType.TypeVectorPolygon]
        self.addParameter(QgsProcessingParameterFeatureSource("AREA", "Study area", polygons, optional=True))
        self.addParameter(QgsProcessingParameterFileDestination("OUTPUT", "Exported file", _FORMATS))
        self.addOutput(QgsProcessingOutputVectorLayer("SITES", "Sites"))
        self.addOutput(QgsProcessingOutputFile("PROJECT", "QGIS project"))

    def locate(self, call: Call) -> Path:
        self._output = call.get(self.parameterAsFileOutput, "OUTPUT")
        refuse_unsaved_edits(Path(self._output), call.context.project())
        return super().locate(call)

    def work(self, call: Call) -> Values:
        from ...hvsr_plugin.exchange.deliverables.export import export_survey
        from ...hvsr_plugin.maps.features import layer_of

        area = call.get(self.parameterAsSource, "AREA")
        if area is None and call.text("AREA"):
            raise HvsrError(self.invalidSourceError(call.values, "AREA"))
        inputs: Values = {
            "crs": self._crs(call),
            "settings": ExportSettings(**given_options(call, ExportSettings)),
            "area": None if area is None else layer_of(area, None, sites=False),
        }
        target = call.engine(
            lambda feedback: export_survey(self.survey, self._output, sites=self.sites, feedback=feedback, **inputs)
        )
        survey_changes().changed.emit(SurveyChange(target))
        call.feedback.progress(1, 1, "Exporting")
        project = str(target.with_suffix(".qgs")) if target.suffix.lower() == ".gpkg" else None
        return {"OUTPUT": self._output, "SITES": sites_uri(self.survey), "PROJECT": project}

    def _crs(self, call: Call) -> str | None:
        chosen = call.get(self.parameterAsCrs, "CRS")
        if not chosen.isValid() and call.text("CRS"):
            raise SettingsError(f"The CRS {call.text('CRS')[:60]!r} is not known. Give a code such as EPSG:32633.")
        known = chosen.authid().startswith(("EPSG:", "ESRI:"))
        return chosen.authid() if known else chosen.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT2_2019) or None
