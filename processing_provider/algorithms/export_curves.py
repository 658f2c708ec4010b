from __future__ import annotations

from typing import ClassVar

from qgis.core import QgsProcessingParameterFolderDestination

from ...hvsr_plugin.deliverables.curve_settings import CurveTableSettings
from ..algorithm import Call, Values
from ..parameters import add_options, given_options
from ..surveys import SitesAlgorithm


class ExportCurves(SitesAlgorithm):
    """Writes each site's merged, N/Z and E/Z curves and its average spectra as CSV, with all peaks and SESAME tests.

    It can add each window's ratios and spectra, and H/V by azimuth. Columns that end in _sd are factors.
    """

    ID = "exportcurves"
    TITLE = "Export curves"
    ICON = "export"
    KEPT_AS: ClassVar = {"OUTPUT": "curves"}

    def define(self) -> None:
        self.add_sites(returned=False)
        add_options(self, CurveTableSettings)
        self.addParameter(QgsProcessingParameterFolderDestination("OUTPUT", "Folder for the tables"))

    def work(self, call: Call) -> Values:
        from ...hvsr_plugin.deliverables.curve_tables import export_curves

        folder, settings = self.files["OUTPUT"], CurveTableSettings(**given_options(call, CurveTableSettings))
        call.engine(
            lambda feedback: export_curves(self.survey, folder, sites=self.sites, settings=settings, feedback=feedback)
        )
        return {"OUTPUT": folder}
