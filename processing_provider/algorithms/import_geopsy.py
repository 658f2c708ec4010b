from __future__ import annotations

from qgis.core import QgsProcessingParameterFile

from ...hvsr_plugin.exchange.geopsy.settings import ImportSettings
from ..algorithm import EXCHANGE, Call, Values
from ..folders import AddingAlgorithm
from ..parameters import add_options, given_options
from ..stations import add_station_parameters


class ImportGeopsy(AddingAlgorithm):
    """Makes a site of each Geopsy .hv file or Grilla H/V export in a folder, to map an old survey without waveforms.

    A station table or a layer of points places the sites, matched by file name or by a code in it. F0 is read from
    each curve, and can be picked or sought in a range as for any site. A SESAME test that needs what the files do
    not give is left out, and a verdict that hangs on it stays empty.
    """

    ID = "importgeopsy"
    TITLE = "Import Geopsy or Grilla curves"
    GROUP = EXCHANGE
    ICON = "load"

    def define(self) -> None:
        folder = QgsProcessingParameterFile.Behavior.Folder
        self.addParameter(QgsProcessingParameterFile("INPUT", "Folder of curves", folder))
        self.add_survey()
        add_station_parameters(self, also="the files' own positions")
        add_options(self, ImportSettings)

    def work(self, call: Call) -> Values:
        from ...hvsr_plugin.exchange.geopsy.importing import import_geopsy

        folder, given = call.text("INPUT"), {**self.placing, **given_options(call, ImportSettings)}
        self.write(call, lambda feedback: import_geopsy(self.survey, folder, feedback=feedback, **given))
        return self.outputs(call)
