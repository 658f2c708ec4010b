"""The job that writes each site's windows and settings as HVPROC's two input files."""

from __future__ import annotations

import os
from pathlib import Path

from ...errors import HvsrError, SurveyError
from ...feedback import Feedback, counted, stop_if_cancelled
from ...files import PathLike
from ...outputs.ownership import voucher
from ...outputs.writing import all_or_none, announce, written_whole
from ...survey.model import Report, StoredRecording
from ...survey.recordings import windows_across_steps
from ...survey.site_task import spans_in_use
from ...survey.storage.site_settings import settings_of
from ...survey.storage.store import SiteChoice, Survey, open_survey
from ..site_files import file_stems, write_lines
from .importing import seconds_into
from .parfile import parfile_lines
from .window_list import GSE, OTHER_FORMAT, Listed, ListedWindow, code_of, header_of, list_line


@all_or_none()
def export_hvproc(
    survey: PathLike, folder: PathLike, *, sites: SiteChoice = None, feedback: Feedback | None = None
) -> Report:
    """Write SITE.win, with the windows in use, and SITE.par for each site. Paths are relative to `folder`."""
    feedback, target, report = feedback or Feedback(), Path(folder).resolve(), Report()
    with open_survey(survey) as opened:
        chosen = opened.sites(sites)
        stems = file_stems(chosen)
        for done, site in enumerate(chosen, 1):
            stop_if_cancelled(feedback)
            try:
                lines = [line for each in opened.recordings(site.id) for line in _lines(opened, each, target, feedback)]
            except HvsrError as error:
                report.failures.append(f"{site.name}: {error}")
                feedback.error(report.failures[-1])
                continue
            if lines:
                with written_whole(target / f"{stems[site.id]}.win") as path:
                    write_lines(path, lines)
                    parameters = parfile_lines(settings_of(opened, site.id), target)
                    write_lines(path.with_suffix(".par"), [voucher(path), *parameters])
                report.done.append(site.name)
            else:
                feedback.warning(f"{site.name} has no windows, and is left out.")
            feedback.progress(done, len(chosen), "Writing window lists")
    if not report.done and not report.failures:
        raise SurveyError(f"No site of {Path(survey).name} has windows to export. Select windows first.")
    announce(feedback, f"Wrote the windows and settings of {counted(len(report.done), 'site')} to {target}.")
    return report


def _lines(survey: Survey, recording: StoredRecording, folder: Path, feedback: Feedback) -> list[str]:
    windows = windows_across_steps(recording, survey.windows(recording.id), feedback, to_file=True)
    spans, source = spans_in_use(windows).tolist(), recording.source
    if not spans:
        return []
    code, path = code_of(source.format), source.paths[0]
    try:
        file = Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # Another drive, on Windows.
        file = str(path)
    listed, offset = Listed(f"./{file}" if file.startswith("#") else file), 0.0
    if code == GSE or source.selector or recording.reading.station or recording.reading.channels:
        listed = listed._replace(channels=tuple(recording.reading.channel_labels), station=recording.station)
    if code == GSE or source.paths[1:]:
        header = header_of(listed, path)
        offset = seconds_into(recording, header)
        if code == GSE and not listed.channels:
            labels = tuple("".join(each.label.split()) for each in header.channels)
            listed = listed._replace(channels=labels if len(labels) == 3 else ())

    if code == OTHER_FORMAT or source.paths[1:]:
        feedback.warning(f"HVPROC cannot read {source.name} as it is. For HVPROC, convert it to SAF and list that.")
    if recording.steps or recording.reading.orientation is not None:
        feedback.warning(f"A window list cannot say how {source.name} was pre-processed or turned.")
    return [list_line(ListedWindow(listed, start - offset, end - offset), code) for start, end in spans]
