from __future__ import annotations

from collections.abc import Callable
from typing import ClassVar

from qgis.core import QgsProcessingParameterFolderDestination

from ..algorithm import EXCHANGE, Call, Values
from ..surveys import SitesAlgorithm


class _FolderExport(SitesAlgorithm):
    GROUP = EXCHANGE
    ICON = "export"

    def define(self) -> None:
        self.add_sites(returned=False)
        self.addParameter(QgsProcessingParameterFolderDestination("OUTPUT", "Folder for the files"))

    def export(self, call: Call, job: Callable[..., object]) -> Values:
        folder = self.files["OUTPUT"]
        call.engine(lambda feedback: job(self.survey, folder, sites=self.sites, feedback=feedback))
        return {"OUTPUT": folder}


class ExportHvproc(_FolderExport):
    """Writes each site's windows and settings as a window list and a parameter file for HVPROC.

    The settings that HVPROC lacks go in a section that it ignores, so importing the files brings everything back.
    """

    ID = "exporthvproc"
    TITLE = "Export HVPROC windows and parameters"
    KEPT_AS: ClassVar = {"OUTPUT": "hvproc"}

    def work(self, call: Call) -> Values:
        from ...hvsr_plugin.exchange.hvproc.exporting import export_hvproc

        return self.export(call, export_hvproc)


class ExportGeopsy(_FolderExport):
    """Writes each site's curve as a Geopsy .hv file, with a .log that gives its window length.

    A site whose result is stale or failed is left out. To match Geopsy's numbers, compute with the 'geopsy' preset.
    """

    ID = "exportgeopsy"
    TITLE = "Export Geopsy curves"
    KEPT_AS: ClassVar = {"OUTPUT": "geopsy"}

    def work(self, call: Call) -> Values:
        from ...hvsr_plugin.exchange.geopsy.exporting import export_geopsy

        return self.export(call, export_geopsy)
