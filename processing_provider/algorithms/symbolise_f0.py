from __future__ import annotations

from ...hvsr_plugin.options import Option
from ..algorithm import Call, Values
from ..parameters import add_option, option_value
from ..surveys import SitesAlgorithm

_STYLE = Option("f0", "Style", "F0 alone, or with each site's polarisation.", str, choices=("f0", "polarisation"))


class SymboliseF0(SitesAlgorithm):
    """Colours the sites by F0 on a log scale, sizes them by A0, and labels them.

    Sites with no peak, an unreliable curve, a stale result or a failure each have a symbol of their own. The
    classes are fitted to the sites, or to the selected ones. The style is stored in the survey as its default,
    so it shows without this plugin; a style of your own stays in the file.
    """

    ID = "symbolisef0"
    TITLE = "Symbolise F0"
    ICON = "symbolise"

    def define(self) -> None:
        self.add_sites()
        add_option(self, "STYLE", _STYLE)

    def work(self, call: Call) -> Values:
        from ...hvsr_plugin.survey.storage.styles import symbolise_f0

        style = option_value(call, "STYLE", _STYLE) or _STYLE.default
        self.write(call, lambda _: symbolise_f0(self.survey, sites=self.sites, style=style), restyle=True)
        call.feedback.progress(1, 1, "Symbolising")
        return {"OUTPUT": self.shown_sites(call)}
