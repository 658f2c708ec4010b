from __future__ import annotations

from qgis.core import QgsProcessingParameterBoolean

from ...hvsr_plugin.analysis.settings import WindowSettings
from ..algorithm import Call, Values
from ..parameters import SAVED_SETTINGS_HELP, add_options, given_options
from ..surveys import SitesAlgorithm


class SelectWindows(SitesAlgorithm):
    """Selects the stationary windows of each recording, as J-SESAME does.

    A window is kept where the ratio of the short-term to the long-term average amplitude (STA/LTA) stays within
    its bounds on all three components, with no saturation and no gap. If that changes a site's windows, its
    result is marked stale.
    """

    ID = "selectwindows"
    TITLE = "Select windows"
    ICON = "windows"

    def help_paragraphs(self) -> list[str]:
        return [*super().help_paragraphs(), SAVED_SETTINGS_HELP]

    def define(self) -> None:
        self.add_sites()
        add_options(self, WindowSettings, unset=True)
        self.addParameter(QgsProcessingParameterBoolean("KEEP_EDITS", "Keep manual edits of windows", True))

    def work(self, call: Call) -> Values:
        from ...hvsr_plugin.survey.compute import select_windows

        settings, keep = given_options(call, WindowSettings), call.get(self.parameterAsBoolean, "KEEP_EDITS")
        self.write(
            call,
            lambda feedback: select_windows(
                self.survey, sites=self.sites, settings=settings, keep_edits=keep, feedback=feedback
            ),
        )
        return {"OUTPUT": self.shown_sites()}
