from __future__ import annotations

from ..algorithm import Call, Values
from ..folders import FolderAlgorithm
from ..parameters import SAVED_SETTINGS_HELP, add_processing_options, processing_changes


class RunSurvey(FolderAlgorithm):
    """Takes a folder of recordings to an F0 map: loads them, selects windows, computes H/V and symbolises.

    Start here. Choose the folder, name the survey, and run. A bad file fails its own site, whose 'message'
    field says why; the others go on. Running again works only on what is new or has changed.

    If the recordings hold no coordinates, give a station table or a layer of points.
    """

    ID = "runsurvey"
    TITLE = "Folder to F0 map"

    def help_paragraphs(self) -> list[str]:
        return [*super().help_paragraphs(), SAVED_SETTINGS_HELP]

    def define(self) -> None:
        self.add_folder()
        add_processing_options(self, tucked_away=True)

    def work(self, call: Call) -> Values:
        from ...hvsr_plugin.survey.run import run_survey

        folder, loading, settings = call.text("INPUT"), self.loading(call), processing_changes(call)
        table = self.placing
        self.write(
            call,
            lambda feedback: run_survey(
                self.survey, folder, loading=loading, settings=settings, feedback=feedback, **table
            ),
        )
        return self.outputs(call)
