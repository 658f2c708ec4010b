from __future__ import annotations

import glob
from typing import ClassVar

from qgis.core import (
    QgsProcessing,
    QgsProcessingOutputFile,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterCrs,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFileDestination,
)

from ...hvsr_plugin.deliverables.settings import ExportSettings
from ...hvsr_plugin.qgis_bridge.layers import sites_uri
from ...hvsr_plugin.qgis_bridge.refresh import SurveyChange, survey_changes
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
    KEPT_AS: ClassVar = {"OUTPUT": "export.gpkg"}

    def define(self) -> None:
        self.add_sites(returned=False)
        self.addParameter(QgsProcessingParameterCrs("CRS", "CRS (WGS 84 unless set)", optional=True))
        add_options(self, ExportSettings)
        polygons = [QgsProcessing.SourceType.TypeVectorPolygon]
        self.addParameter(QgsProcessingParameterFeatureSource("AREA", "Study area", polygons, optional=True))
        self.addParameter(QgsProcessingParameterFileDestination("OUTPUT", "Exported file", _FORMATS))
        self.addOutput(QgsProcessingOutputVectorLayer("SITES", "Sites"))
        self.addOutput(QgsProcessingOutputFile("PROJECT", "QGIS project"))

    def work(self, call: Call) -> Values:
        from ...hvsr_plugin.deliverables.export import export_survey

        inputs: Values = {
            "crs": self.given.crss.get("CRS"),
            "settings": ExportSettings(**given_options(call, ExportSettings)),
            "area": self.given.layer("AREA"),
        }
        target = call.engine(
            lambda feedback: export_survey(
                self.survey, self.files["OUTPUT"], sites=self.sites, feedback=feedback, **inputs
            )
        )
        for file in (target, *target.parent.glob(f"{glob.escape(target.stem)}_f0*.tif")):
            survey_changes().changed.emit(SurveyChange(file, remade=("zones", "contours")))
        call.feedback.progress(1, 1, "Exporting")
        project = str(target.with_suffix(".qgs")) if target.suffix.lower() == ".gpkg" else None
        return {"OUTPUT": self.files["OUTPUT"], "SITES": sites_uri(self.survey), "PROJECT": project}
