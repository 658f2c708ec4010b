from __future__ import annotations

from dataclasses import replace

from qgis.core import QgsProcessingParameterDefinition, QgsProcessingParameterFileDestination

from ...hvsr_plugin.deliverables.report.settings import KeptText, ReportSettings
from ...hvsr_plugin.options import options_of
from ..algorithm import Call, Values
from ..folders import FolderAlgorithm
from ..parameters import SAVED_SETTINGS_HELP, add_option, add_processing_options, given_options, processing_changes


class RunSurvey(FolderAlgorithm):
    """Takes a folder of recordings to an F0 map: loads them, selects windows, computes H/V and symbolises.

    Start here. Choose the folder, name the survey, and run. A bad file fails its own site, whose 'message'
    field says why; the others go on. Running again works only on what is new or has changed.

    If the recordings hold no coordinates, give a station table or a layer of points.

    Name an export or a report to go on to those. The survey's zones are then made, or made again if they are outdated
    and you have not edited them.
    """

    ID = "runsurvey"
    TITLE = "Folder to F0 map"

    def help_paragraphs(self) -> list[str]:
        return [*super().help_paragraphs(), SAVED_SETTINGS_HELP]

    def define(self) -> None:
        self.add_folder()
        add_processing_options(self, tucked_away=True)
        for each in options_of(KeptText):
            add_option(self, each.name.upper(), replace(each, label=f"Report: {each.label.lower()}", advanced=True))
        for name, label, formats in (
            ("EXPORT", "Go on to the export", "GeoPackage (*.gpkg)"),
            ("REPORT", "Go on to the report", "PDF (*.pdf);;Word (*.docx)"),
        ):
            onward = QgsProcessingParameterFileDestination(name, label, formats, None, True, False)
            onward.setFlags(onward.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
            self.addParameter(onward)
        self.add_kept_zones()

    def prepare_work(self, call: Call) -> None:
        super().prepare_work(call)
        self.base_map = None
        if "REPORT" in self.files:
            from ...hvsr_plugin.qgis_bridge.base_map import base_map_of

            self.base_map = base_map_of(call.context.project())

    def work(self, call: Call) -> Values:
        from ...hvsr_plugin.deliverables.delivery import check_deliverables, deliver
        from ...hvsr_plugin.survey.run import run_survey

        folder, loading, settings = call.text("INPUT"), self.loading(call), processing_changes(call)
        table, export, report = self.placing, self.files.get("EXPORT"), self.files.get("REPORT")
        check_deliverables(self.survey, export, report)
        self.write(
            call,
            lambda feedback: run_survey(
                self.survey, folder, loading=loading, settings=settings, feedback=feedback, **table
            ),
        )
        if not (export or report):
            return self.outputs(call)
        asked: Values = {"settings": ReportSettings(**given_options(call, KeptText)), "base_map": self.base_map}
        call.engine(lambda feedback: deliver(self.survey, export=export, report=report, feedback=feedback, **asked))
        return {**self.outputs(call), "EXPORT": export, "REPORT": report, "ZONES": self.shown_zones(self.survey)}
