"""The job that computes the standard spectral ratio of a survey's sites to one of them."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import closing

from ..errors import HvsrError, RecordingError, SettingsError
from ..feedback import Feedback, counted
from ..files import PathLike
from ..signals.settings import RatioSettings
from ..signals.spectral_ratio import standard_spectral_ratio
from ..signals.table import Table
from ..symbology.classes import Classes
from ..symbology.spectral_ratio import ratio_style
from .model import FAILED, Report, Site, StoredRecording
from .parallel import in_parallel
from .recordings import open_recording
from .storage.ratio_results import RATIO_COLUMNS, REFERENCE, forget_ratio, load_ratio, make_room, save_ratio
from .storage.schema import SITE_ALIASES
from .storage.store import SiteChoice, Survey, open_survey
from .storage.styles import save_style

STYLE_NAME = "HVSR spectral ratio"


def compute_spectral_ratios(
    survey: PathLike,
    reference: str | int,
    *,
    sites: SiteChoice = None,
    settings: RatioSettings | None = None,
    show: bool = True,
    feedback: Feedback | None = None,
) -> Report:
    """Divide each site's spectra by those of the `reference` site, and write the peak on the site.

    With `show`, the survey's default style becomes one that draws these peaks round those of H/V.
    A site that fails keeps its earlier ratio, and `ssr_msg` says why it failed.
    """
    chosen_settings, feedback, report = settings or RatioSettings(), feedback or Feedback(), Report()
    with open_survey(survey, write=True) as opened:
        base = opened.site(reference)
        chosen = [(site, opened.recordings(site.id)) for site in opened.sites(sites) if site.id != base.id]
        if not chosen:
            raise SettingsError(f"{base.name} is the reference. Choose at least one other site to compare with it.")
        references = [open_recording(each) for each in _required(base, opened.recordings(base.id))]

        def ratio_of(task: tuple[Site, list[StoredRecording]]) -> Table:
            recordings = [open_recording(each) for each in _required(*task)]
            return standard_spectral_ratio(recordings, references, chosen_settings)

        with closing(in_parallel(ratio_of, chosen, None, feedback)) as finished:
            for done, ((site, _), future) in enumerate(finished, 1):
                try:
                    outcome: Table | HvsrError = future.result()
                except HvsrError as error:
                    outcome = error
                with opened.transaction():
                    make_room(opened)
                    if isinstance(outcome, Table):
                        save_ratio(opened, site, base, outcome, chosen_settings)
                    else:
                        _save_failure(opened, site, outcome)
                _tell(site, outcome, report, feedback)
                feedback.progress(done, len(chosen), "Computing spectral ratios")
        if report.done:
            with opened.transaction():
                _mark_reference(opened, base)
                _save_style(opened, show)
    feedback.info(f"{counted(len(report.done), 'site')} done, {len(report.failures)} failed.")
    return report


def _required(site: Site, recordings: Sequence[StoredRecording]) -> Sequence[StoredRecording]:
    if not recordings:
        raise RecordingError(f"{site.name} has no recording. Load one, or choose another site.")
    return recordings


def _save_failure(survey: Survey, site: Site, error: HvsrError) -> None:
    earlier = " The values are those of the earlier ratio." if load_ratio(survey, site) else ""
    survey.update_site(site.id, ssr_status=FAILED, ssr_msg=f"{error}{earlier}")


def _tell(site: Site, outcome: Table | HvsrError, report: Report, feedback: Feedback) -> None:
    if isinstance(outcome, HvsrError):
        report.failures.append(f"{site.name}: {outcome}")
        feedback.error(report.failures[-1])
        return
    report.done.append(site.name)
    if outcome.notes:
        feedback.warning(f"{site.name}: {' '.join(outcome.notes)}")


def _mark_reference(survey: Survey, reference: Site) -> None:
    """It keeps a ratio of its own to another site. A site that nothing refers to any longer is no reference."""
    used = {row[0] for row in survey.db.execute("SELECT reference FROM spectral_ratios")}
    for site in survey.sites():
        if site.fields["ssr_status"] == REFERENCE and site.id not in used:
            forget_ratio(survey, site.id)
    if load_ratio(survey, reference) is None:
        survey.update_site(reference.id, ssr_status=REFERENCE, ssr_msg="")


def _save_style(survey: Survey, show: bool) -> None:
    sites = survey.sites()
    peaks = [site.fields["ssr_f0"] for site in sites] + [site.f0 for site in sites if site.status != FAILED]
    aliases = {**SITE_ALIASES, **{column.name: column.alias for column in RATIO_COLUMNS}}
    save_style(survey.db, "sites", STYLE_NAME, ratio_style(Classes.fitted_to(peaks), aliases), make_default=show)
