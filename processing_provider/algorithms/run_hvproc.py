from __future__ import annotations

from qgis.core import QgsProcessingOutputNumber, QgsProcessingParameterFile, QgsProcessingParameterFileDestination

from ..algorithm import EXCHANGE, Algorithm, Call, Values


class RunHvproc(Algorithm):
    """Does what HVPROC does: averages H/V over a list of windows, as a parameter file says, with no survey.

    Where the parameter file is silent, HVPROC's own defaults hold. The _win_### and _sp files that it asks for are
    written beside the output file. A listed recording that is no longer at its path is sought beside the list.
    """

    ID = "hvproc"
    TITLE = "Run HVPROC files"
    GROUP = EXCHANGE
    ICON = "compute"

    def define(self) -> None:
        self.addParameter(QgsProcessingParameterFile("WINFILE", "Window list"))
        self.addParameter(QgsProcessingParameterFile("PARFILE", "Parameter file"))
        kinds = "HVPROC output (*.out);;All files (*.*)"
        self.addParameter(QgsProcessingParameterFileDestination("OUTPUT", "Output file", kinds))
        self.addOutput(QgsProcessingOutputNumber("F0", "F0 (Hz)"))

    def work(self, call: Call) -> Values:
        from ...hvsr_plugin.exchange.hvproc.run import run_hvproc

        files = call.text("WINFILE"), call.text("PARFILE"), self.files["OUTPUT"]
        result = call.engine(lambda feedback: run_hvproc(*files, feedback=feedback))
        return {"OUTPUT": files[2], "F0": result.f0}
