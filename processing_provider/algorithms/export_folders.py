from __future__ import annotations

from collections.abc import Callable
from typing import ClassVar

from qgis.core import QgsProcessingParameterFolderDestination

from ...hvsr_plugin.deliverables.settings import CurveTableSettings
from ..algorithm import EXCHANGE, SURVEY, Call, Values
from ..parameters import add_options, given_options
from ..surveys import SitesAlgorithm


class _FolderExport(SitesAlgorithm):
    GROUP = EXCHANGE
    ICON = "export"

    def define(self) -> None:
        self.add_sites(returned=False)
        self.addParameter(QgsProcessingParameterFolderDestination("OUTPUT", "Folder for the files"))

    def export(self, call: Call, job: Callable[..., object], **more: object) -> Values:
        folder = self.files["OUTPUT"]
        call.engine(lambda feedback: job(self.survey, folder, sites=self.sites, feedback=feedback, **more))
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


class ExportCurves(_FolderExport):
    """Writes each site's merged, N/Z and E/Z curves and its average spectra as CSV, with all peaks and SESAME tests.

    It can add each window's ratios and spectra, and H/V by azimuth. Columns that end in _sd are factors.
    """

    ID = "exportcurves"
    TITLE = "Export curves"
    GROUP = SURVEY
    KEPT_AS: ClassVar = {"OUTPUT": "curves"}

    def define(self) -> None:
        super().define()
        add_options(self, CurveTableSettings)

    def work(self, call: Call) -> Values:
        from ...hvsr_plugin.deliverables.curve_tables import export_curves

        return self.export(call, export_curves, settings=CurveTableSettings(**given_options(call, CurveTableSettings)))
