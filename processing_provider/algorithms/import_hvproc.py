from __future__ import annotations

from qgis.core import QgsProcessingParameterFile

from ..algorithm import EXCHANGE, Call, Values
from ..folders import AddingAlgorithm


class ImportHvproc(AddingAlgorithm):
    """Brings J-SESAME's window lists and parameter files into a survey.

    Listed files that the survey lacks are loaded. The listed windows replace a recording's own. They are manual, so
    'Compute H/V' uses them as they are.

    The parameter file applies to the listed sites or, with no list, to the whole survey. Without one, each list's
    sites take the .par file of the list's name, if there is one.
    """

    ID = "importhvproc"
    TITLE = "Import HVPROC windows and parameters"
    GROUP = EXCHANGE
    ICON = "windows"

    def define(self) -> None:
        folder = QgsProcessingParameterFile.Behavior.Folder
        self.addParameter(QgsProcessingParameterFile("WINFILE", "Window list", optional=True))
        self.addParameter(QgsProcessingParameterFile("INPUT", "Or a folder of .win files", folder, optional=True))
        self.addParameter(QgsProcessingParameterFile("PARFILE", "Parameter file", optional=True))
        self.add_survey()

    def work(self, call: Call) -> Values:
        from ...hvsr_plugin.exchange.hvproc.importing import import_hvproc

        lists, parfile = [path for path in map(call.text, ("WINFILE", "INPUT")) if path], call.text("PARFILE") or None
        self.write(call, lambda feedback: import_hvproc(self.survey, lists, parfile=parfile, feedback=feedback))
        return self.outputs(call)
