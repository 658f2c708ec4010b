from __future__ import annotations

from ..algorithm import Call, Values
from ..parameters import SAVED_SETTINGS_HELP, add_processing_options, processing_changes
from ..surveys import SitesAlgorithm


class ComputeHv(SitesAlgorithm):
    """Computes each site's H/V curve over all its windows, and writes F0, A0 and the SESAME verdicts on it.

    Windows are selected where there are none, or where their settings changed. Sites that are up to date are
    skipped. A site that fails keeps its earlier result, and its 'message' field says why it failed.
    """

    ID = "computehv"
    TITLE = "Compute H/V"
    ICON = "compute"

    def help_paragraphs(self) -> list[str]:
        return [*super().help_paragraphs(), SAVED_SETTINGS_HELP]

    def define(self) -> None:
        self.add_sites()
        add_processing_options(self)

    def work(self, call: Call) -> Values:
        from ...hvsr_plugin.survey.compute import compute_hv

        settings = processing_changes(call)
        self.write(
            call, lambda feedback: compute_hv(self.survey, sites=self.sites, settings=settings, feedback=feedback)
        )
        return {"OUTPUT": self.shown_sites()}
