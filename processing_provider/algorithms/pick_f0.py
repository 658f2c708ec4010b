from __future__ import annotations

from ...hvsr_plugin.errors import SettingsError
from ...hvsr_plugin.options import Option
from ..algorithm import Call, Values
from ..parameters import add_option, option_value
from ..surveys import SitesAlgorithm

_F0 = Option(None, "F0", "0 declares no peak. Empty returns to the automatic choice.", float, unit="Hz", low=0)


class PickF0(SitesAlgorithm):
    """Sets F0 by hand on the selected sites, or declares that they have no peak.

    Select the sites and tick 'Selected features only'. The pick is judged by the SESAME tests like any peak, and
    survives recomputing. Leave F0 empty to return to the automatic choice.
    """

    ID = "pickf0"
    TITLE = "Pick F0"
    ICON = "compute"

    def define(self) -> None:
        self.add_sites()
        add_option(self, "F0", _F0)

    def work(self, call: Call) -> Values:
        from ...hvsr_plugin.survey.review import pick_f0

        f0 = option_value(call, "F0", _F0)
        if f0 is not None and self.sites is None:
            raise SettingsError("This would give every site one F0. Select some, and tick 'Selected features only'.")
        self.write(call, lambda feedback: pick_f0(self.survey, self.sites, f0, feedback=feedback))
        return {"OUTPUT": self.shown_sites()}
