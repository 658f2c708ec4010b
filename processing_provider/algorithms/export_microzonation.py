from __future__ import annotations

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterCrs,
    QgsProcessingParameterFileDestination,
)

from ...hvsr_plugin.maps.layers import sites_uri
from ..algorithm import Call, Values
from ..surveys import SitesAlgorithm

_FORMATS = "GeoPackage (*.gpkg);;Shapefile (*.shp);;GeoJSON (*.geojson);;KML (*.kml);;CSV (*.csv)"


class ExportMicrozonation(SitesAlgorithm):
    """Writes the sites, with their results and style, to a GeoPackage, Shapefile, GeoJSON, KML or CSV file.

    The file's ending picks the format. KML is always in WGS 84. An export never replaces a survey, and never
    leaves a half-written file.
    """

    ID = "exportmicrozonation"
    TITLE = "Export microzonation layers"
    ICON = "export"

    def define(self) -> None:
        self.add_sites(returned=False)
        self.addParameter(QgsProcessingParameterCrs("CRS", "CRS (WGS 84 unless set)", optional=True))
        self.addParameter(QgsProcessingParameterFileDestination("OUTPUT", "Exported file", _FORMATS))
        self.addOutput(QgsProcessingOutputVectorLayer("SITES", "Sites"))

    def work(self, call: Call) -> Values:
        from ...hvsr_plugin.exchange.export import export_survey

        output, chosen = call.get(self.parameterAsFileOutput, "OUTPUT"), call.get(self.parameterAsCrs, "CRS")
        known = chosen.authid().startswith(("EPSG:", "ESRI:"))
        crs = chosen.authid() if known else chosen.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT2_2019)
        call.engine(
            lambda feedback: export_survey(self.survey, output, sites=self.sites, crs=crs or None, feedback=feedback)
        )
        call.feedback.progress(1, 1, "Exporting")
        return {"OUTPUT": output, "SITES": sites_uri(self.survey)}
