from __future__ import annotations

from ...hvsr_plugin.errors import SettingsError
from ...hvsr_plugin.feedback import Feedback
from ...hvsr_plugin.options import Option
from ..algorithm import Call, Values
from ..parameters import add_option, option_value
from ..surveys import SitesAlgorithm

_OPTIONS = {
    "RECORDING": Option(
        None,
        "Recording",
        "One of its files, with as many folders as tell it from others. Empty for the selected sites.",
        str,
    ),
    "ACTION": Option("move", "What to do", "Moving sites merges them.", str, choices=("move", "drop")),
    "TARGET": Option(
        None, "Site to move to", "It is made if there is none of this name.", str, when=("action", "move")
    ),
}


class Rearrange(SitesAlgorithm):
    """Drops a recording or the selected sites from a survey, or moves them to another site.

    Name a recording, or else select sites and tick 'Selected features only'. Sites that are moved to another are
    merged with it. No file is deleted, and loading a folder again leaves out what was dropped. The workbench does
    the same by dragging, and with Remove.
    """

    ID = "rearrange"
    TITLE = "Drop, move or merge"
    ICON = "load"

    def define(self) -> None:
        self.add_sites()
        for name, option in _OPTIONS.items():
            add_option(self, name, option)

    def work(self, call: Call) -> Values:
        from ...hvsr_plugin.survey import rearranging, site_edits

        recording, action, target = (option_value(call, name, option) for name, option in _OPTIONS.items())
        if not recording and self.sites is None:
            raise SettingsError("Name a recording, or select sites and tick 'Selected features only'.")
        if action != "drop" and not target:
            raise SettingsError("Name the site to move to.")

        def job(feedback: Feedback) -> None:
            with site_edits.editing(self.survey, feedback) as survey:
                if action == "drop" and recording:
                    site_edits.drop(survey, [recording])
                elif action == "drop":
                    rearranging.remove_sites(survey, self.sites or ())
                elif recording:
                    site_edits.move(survey, [recording], target)
                else:
                    site_edits.merge(survey, self.sites or (), target)

        self.write(call, job)
        return {"OUTPUT": self.shown_sites()}
