from __future__ import annotations

from pathlib import Path
from typing import ClassVar

from qgis.core import (
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterFolderDestination,
)

from ...hvsr_plugin.deliverables.settings import ItalianSettings
from ...hvsr_plugin.qgis_bridge.refresh import SurveyChange, survey_changes
from ..algorithm import MICROZONATION, Call, Values
from ..parameters import add_options, given_options
from ..result_layers import ResultLayer
from ..surveys import SitesAlgorithm


class ExportItalian(SitesAlgorithm):
    """Writes the H/V results in the tables of the Italian microzonation standard, with its map symbols.

    The folder is the one that CNR-IGAG's MzS Tools imports: Indagini, with Ind_pu.shp and CdI_Tabelle.sqlite.

    The GeoPackage has sito_puntuale (EPSG:32633), indagini_puntuali, parametri_puntuali, curve and hvsr, with
    the fields and identifiers of MzS Tools, and the layer valori_hvsr in the standard's colours and
    sizes. Sites with no position, and stale or failed ones, are left out.

    The fields that need your judgement, such as a measurement's quality class, are left empty.
    """

    ID = "exportitalian"
    TITLE = "Export to the Italian standard (MS)"
    GROUP = MICROZONATION
    ICON = "export"
    KEPT_AS: ClassVar = {"OUTPUT": "ms.gpkg", "FOLDER": "ms"}

    def define(self) -> None:
        self.add_sites(returned=False)
        add_options(self, ItalianSettings)
        self.addParameter(QgsProcessingParameterFileDestination("OUTPUT", "Tables", "GeoPackage (*.gpkg)"))
        self.addParameter(QgsProcessingParameterFolderDestination("FOLDER", "Folder for MzS Tools", optional=True))
        self.addOutput(QgsProcessingOutputVectorLayer("MAP", "H/V values"))

    def work(self, call: Call) -> Values:
        from ...hvsr_plugin.deliverables.italian import MAP_LAYER, write_italian

        output = self.files["OUTPUT"]
        settings = ItalianSettings(**given_options(call, ItalianSettings))
        call.engine(lambda log: write_italian(self.survey, list(self.files.values()), self.sites, settings, log))
        call.feedback.progress(1, 1, "Exporting")
        if Path(output).is_dir():
            return {**self.files, "FOLDER": output, "MAP": None}
        layer = ResultLayer("MAP", output, MAP_LAYER, "H/V values (MS)")
        survey_changes().changed.emit(SurveyChange(Path(output)))
        self.show_layer(layer)
        return {**self.files, "MAP": layer.address}
