from __future__ import annotations

from qgis.core import QgsProcessingOutputNumber, QgsProcessingParameterFile, QgsProcessingParameterFolderDestination

from ...hvsr_plugin.errors import HvsrError, SettingsError
from ...hvsr_plugin.waveforms.settings import ReadSettings
from ..algorithm import EXCHANGE, Algorithm, Call, Values
from ..parameters import add_options, given_options


class ConvertToSaf(Algorithm):
    """Writes recordings of any format as SAF, the format of J-SESAME and HVPROC.

    Give a folder, or one file that holds all three components. In a folder, the files of one recording are
    joined. The horizontals are turned to north. Nothing is replaced but the files of an earlier conversion.
    """

    ID = "converttosaf"
    TITLE = "Convert to SAF"
    GROUP = EXCHANGE
    ICON = "export"

    def define(self) -> None:
        folder = QgsProcessingParameterFile.Behavior.Folder
        self.addParameter(QgsProcessingParameterFile("INPUT", "Folder of recordings", folder, optional=True))
        self.addParameter(QgsProcessingParameterFile("FILE", "Or one file", optional=True))
        add_options(self, ReadSettings)
        self.addParameter(QgsProcessingParameterFolderDestination("OUTPUT", "Folder for the SAF files"))
        self.addOutput(QgsProcessingOutputNumber("N_WRITTEN", "Files written"))

    def work(self, call: Call) -> Values:
        from ...hvsr_plugin.waveforms.convert import convert_to_saf

        paths = [path for path in (call.text("INPUT"), call.text("FILE")) if path]
        if not paths:
            raise SettingsError("There is nothing to convert. Choose a folder of recordings, or one file.")
        output, settings = self.files["OUTPUT"], given_options(call, ReadSettings)
        conversion = call.engine(
            lambda feedback: convert_to_saf(paths, output, settings=ReadSettings(**settings), feedback=feedback)
        )
        if not conversion.written:
            raise HvsrError("\n".join(conversion.failures))
        return {"OUTPUT": output, "N_WRITTEN": len(conversion.written)}
