from __future__ import annotations

from typing import ClassVar

from qgis.core import QgsProcessingParameterFileDestination

from ...hvsr_plugin.deliverables.report.settings import ReportSettings
from ..algorithm import Call, Values
from ..points import PointsAlgorithm


class WriteReport(PointsAlgorithm):
    """Writes a PDF report: the map with its zones, tables of zones and sites, the method, and a page for each site.

    A site's page has its traces and windows, curve, spectra, azimuth plot and SESAME checklist. It shows the stored
    result, and says if that is stale or failed. Where the recordings are missing, it has the curves alone.

    Any other point layer with an F0 field gets the map, the zones and the tables.
    """

    ID = "writereport"
    TITLE = "Write PDF report"
    ICON = "report"
    KEPT_AS: ClassVar = {"OUTPUT": "report.pdf"}
    SETTINGS = ReportSettings

    def define(self) -> None:
        self.add_points()
        self.add_settings()
        self.add_area()
        self.addParameter(QgsProcessingParameterFileDestination("OUTPUT", "Report", "PDF (*.pdf)"))

    def work(self, call: Call) -> Values:
        from ...hvsr_plugin.deliverables.report.job import write_report

        inputs = {**self.inputs(call), "area": self.given.layer("AREA")}
        call.engine(lambda feedback: write_report(**inputs, feedback=feedback))
        return self.written(call)
