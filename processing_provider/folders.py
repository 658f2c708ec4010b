"""The bases of the algorithms that add files to a survey."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from qgis.core import QgsProcessingOutputVectorLayer, QgsProcessingParameterFile, QgsProcessingParameterFileDestination

from ..hvsr_plugin.options import options_of
from ..hvsr_plugin.qgis_bridge.layers import is_temporary
from ..hvsr_plugin.survey.loading.settings import LoadSettings
from .algorithm import Call, Values
from .parameters import add_option, given_options
from .stations import add_station_parameters, station_values
from .surveys import SurveyAlgorithm


class AddingAlgorithm(SurveyAlgorithm):
    """Adds to the survey `OUTPUT`, which is made if it does not exist."""

    def add_survey(self) -> None:
        survey = QgsProcessingParameterFileDestination(
            "OUTPUT", "Survey (added to, if it exists)", "GeoPackage (*.gpkg)"
        )
        survey.setMetadata({"widget_wrapper": {"dontconfirmoverwrite": True}})
        self.addParameter(survey)
        self.addOutput(QgsProcessingOutputVectorLayer("SITES", "Sites"))

    def prepare_work(self, call: Call) -> None:
        self.survey = Path(self.files["OUTPUT"]).absolute()
        self.placing = station_values(call) if self.parameterDefinition("STATIONS") else {}

    def outputs(self, call: Call) -> Values:
        if is_temporary(self.survey):
            call.feedback.warning(
                "This survey is temporary, and goes when QGIS closes. To keep it, press Save As in the workbench."
            )
        return {"OUTPUT": str(self.survey), "SITES": self.shown_sites()}


class FolderAlgorithm(AddingAlgorithm):
    """Adds the folder `INPUT` to the survey `OUTPUT`."""

    def add_folder(self) -> None:
        folder = QgsProcessingParameterFile.Behavior.Folder
        self.addParameter(QgsProcessingParameterFile("INPUT", "Folder of recordings", folder))
        self.add_survey()
        add_station_parameters(self)
        for each in options_of(LoadSettings):
            shown = replace(each, advanced=each.name != "group_by")
            add_option(self, each.name.upper(), shown, unset=True)

    def loading(self, call: Call) -> Values:
        return given_options(call, LoadSettings)
