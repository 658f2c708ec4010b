"""The job that writes each site's curve as a .hv file."""

from __future__ import annotations

from pathlib import Path

from ...errors import SurveyError
from ...feedback import Feedback, counted, stop_if_cancelled
from ...files import PathLike
from ...outputs.writing import all_or_none, announce
from ...survey.model import FAILED, STALE, Report
from ...survey.storage.results import load_result
from ...survey.storage.store import SiteChoice, open_survey
from ..site_files import file_stems
from .hv_file import write_hv


@all_or_none()
def export_geopsy(
    survey: PathLike, folder: PathLike, *, sites: SiteChoice = None, feedback: Feedback | None = None
) -> Report:
    """Write SITE.hv and SITE.log for each site whose result is current. Positions are in WGS 84 degrees."""
    feedback, report = feedback or Feedback(), Report()
    with open_survey(survey) as opened:
        chosen = opened.sites(sites)
        stems = file_stems(chosen)
        for done, site in enumerate(chosen, 1):
            stop_if_cancelled(feedback)
            result = None if site.status in (STALE, FAILED) else load_result(opened, site.id)
            if result is None:
                feedback.warning(f"{site.name} is left out: its status is '{site.status}'.")
            else:
                position = [value or 0 for value in (site.lon, site.lat, site.fields["elevation"])]
                write_hv(Path(folder) / f"{stems[site.id]}.hv", result, position)
                report.done.append(site.name)
            feedback.progress(done, len(chosen), "Writing curves")
    if not report.done:
        raise SurveyError(f"No site of {Path(survey).name} has a current curve to export. Compute H/V first.")
    announce(feedback, f"Wrote {counted(len(report.done), 'curve')} to {folder}.")
    return report
