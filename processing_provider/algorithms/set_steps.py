from __future__ import annotations

from ...hvsr_plugin.options import Option
from ...hvsr_plugin.signals.steps import STEPS_HELP
from ..algorithm import SIGNALS, Call, Values
from ..parameters import add_option, option_value
from ..surveys import SitesAlgorithm

_OPTIONS = {
    "STEPS": Option(None, "Steps (none restores the original)", STEPS_HELP, str),
    "APPEND": Option(False, "Add to the present steps", "Otherwise they are replaced.", bool),
    "RECORDING": Option(None, "Only the recording with this file name", "Unless set, all of each site's.", str),
}


class SetSteps(SitesAlgorithm):
    """Stores pre-processing steps with the sites' recordings. They are applied whenever a recording is read.

    The files are untouched. Each recording is tried first, and one that cannot take the steps stays as it was.
    A site whose steps change is stale until its H/V is computed again. Windows follow their samples where steps
    move those in time.
    """

    ID = "setsteps"
    TITLE = "Set pre-processing of sites"
    GROUP = SIGNALS

    def help_paragraphs(self) -> list[str]:
        return [*super().help_paragraphs(), STEPS_HELP]

    def define(self) -> None:
        self.add_sites()
        for name, option in _OPTIONS.items():
            add_option(self, name, option)

    def work(self, call: Call) -> Values:
        from ...hvsr_plugin.survey.steps import set_steps

        steps, append, recording = (option_value(call, name, option) for name, option in _OPTIONS.items())
        self.write(
            call,
            lambda feedback: set_steps(
                self.survey, steps or "", sites=self.sites, recording=recording, append=bool(append), feedback=feedback
            ),
        )
        return {"OUTPUT": self.shown_sites()}
