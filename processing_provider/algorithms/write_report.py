from __future__ import annotations

from typing import Any, ClassVar

from qgis.core import QgsProcessingParameterBoolean, QgsProcessingParameterFileDestination

from ...hvsr_plugin.deliverables.report.settings import KEPT_HELP, ReportSettings
from ..algorithm import Call, Values
from ..points import PointsAlgorithm
from ..project_inputs import whole_layer


class WriteReport(PointsAlgorithm):
    """Writes the report, as PDF or for Word: its cover, maps, tables and method, and a sheet for each site.

    It shows the zones that the survey keeps, over the project's other visible layers. A site's sheet has its traces and
    windows, curve, spectra, azimuth plot, SESAME checklist, notes and photographs. It shows the stored result, and says
    if that is outdated or failed. Where the recordings are missing, it has the curves alone.

    Any other point layer with an F0 field gets the maps, the zones and the tables.
    """

    ID = "writereport"
    TITLE = "Write report"
    ICON = "report"
    KEPT_AS: ClassVar = {"OUTPUT": "report.pdf"}
    SETTINGS = ReportSettings

    def define(self) -> None:
        self.add_points()
        self.add_settings()
        self.addParameter(QgsProcessingParameterBoolean("BASE_MAP", "The project's visible layers as a base map", True))
        self.add_area()
        self.addParameter(QgsProcessingParameterFileDestination("OUTPUT", "Report", "PDF (*.pdf);;Word (*.docx)"))

    def help_paragraphs(self) -> list[str]:
        return [*super().help_paragraphs(), KEPT_HELP]

    def createCustomParametersWidget(self, parent: Any = None) -> Any:
        try:
            from ..report_dialog import ReportDialog
        except ImportError:
            return None
        return ReportDialog(self.create(), parent)

    def prepare_work(self, call: Call) -> None:
        from ...hvsr_plugin.qgis_bridge.base_map import base_map_of

        super().prepare_work(call)
        wanted = call.get(self.parameterAsBoolean, "BASE_MAP")
        self._base_map = base_map_of(call.context.project(), whole_layer(call, "INPUT")) if wanted else None

    def work(self, call: Call) -> Values:
        from ...hvsr_plugin.deliverables.report.job import write_report

        inputs = {**self.inputs(call), "area": self.given.layer("AREA"), "base_map": self._base_map}
        call.engine(lambda feedback: write_report(**inputs, feedback=feedback))
        return self.written(call)
