from __future__ import annotations

from pathlib import Path

from qgis.core import QgsProcessingOutputHtml, QgsProcessingParameterFolderDestination, QgsProcessingParameterString

from ...hvsr_plugin.errors import RecordingError
from ...hvsr_plugin.feedback import Feedback
from ...hvsr_plugin.options import Option
from ...hvsr_plugin.signals.settings import RatioSettings
from ..algorithm import SIGNALS, Call, Values
from ..figure_pages import page_with
from ..parameters import add_option, add_options, given_options, option_value
from ..surveys import SitesAlgorithm

_SHOW = Option(True, "Show the peaks on the map", "Round those of H/V. 'Symbolise F0' goes back to H/V alone.", bool)


class SiteRatios(SitesAlgorithm):
    """Divides each site's spectra by those of a reference site, over simultaneous noise or earthquakes.

    The peak frequency and the amplification are written onto the sites as ssr_f0 and ssr_amp, and the curves are
    kept in the survey. Each site's figure lays its ratio over its H/V. Where a site fails, ssr_msg says why.
    """

    ID = "siteratios"
    TITLE = "Standard spectral ratio of sites"
    GROUP = SIGNALS

    def define(self) -> None:
        self.add_sites()
        self.addParameter(QgsProcessingParameterString("REFERENCE", "Name of the reference site"))
        add_options(self, RatioSettings)
        add_option(self, "SHOW", _SHOW)
        self.addParameter(QgsProcessingParameterFolderDestination("FOLDER", "Numbers and figures", optional=True))
        self.addOutput(QgsProcessingOutputHtml("VIEW", "Spectral ratios of the sites: figures"))

    def work(self, call: Call) -> Values:
        from ...hvsr_plugin.deliverables.signal_files import write_site_tables
        from ...hvsr_plugin.survey.spectral_ratios import compute_spectral_ratios
        from ...hvsr_plugin.survey.storage.ratio_results import read_spectral_ratios

        reference, folder = call.text("REFERENCE").strip(), self.files.get("FOLDER")
        settings = RatioSettings(**given_options(call, RatioSettings))
        show = option_value(call, "SHOW", _SHOW) is not False

        def job(feedback: Feedback) -> list[Path]:
            report = compute_spectral_ratios(
                self.survey, reference, sites=self.sites, settings=settings, show=show, feedback=feedback
            )
            if not report.done:
                raise RecordingError(f"No site has a spectral ratio. {report.failures[0]}")
            return write_site_tables(read_spectral_ratios(self.survey, sites=self.sites), folder) if folder else []

        figures = self.write(call, job, restyle=show)
        return {"OUTPUT": self.shown_sites(), "FOLDER": folder, "VIEW": page_with(figures) if figures else None}
