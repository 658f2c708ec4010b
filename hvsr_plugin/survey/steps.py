"""The job that stores pre-processing steps with a survey's recordings."""

from __future__ import annotations

import json
from collections.abc import Iterable, Sequence

from ..errors import HvsrError, RecordingError, SurveyError
from ..feedback import Feedback, counted, stop_if_cancelled
from ..files import PathLike
from ..signals.preprocessing import apply_steps
from ..signals.steps import Step, encode_steps, format_steps, parse_steps
from ..signals.timeline import moved, timeline
from ..waveforms import archives
from .model import AUTOMATIC, IN_USE, Report, StoredRecording
from .recordings import file_header, open_original, steps_of
from .storage import geopackage
from .storage.ratio_results import mark_ratios_stale
from .storage.store import SiteChoice, Survey, open_survey

_CHANGED = "The pre-processing changed."


def set_steps(
    survey: PathLike,
    steps: str | Iterable[Step],
    *,
    sites: SiteChoice = None,
    recording: str | int | None = None,
    append: bool = False,
    feedback: Feedback | None = None,
) -> Report:
    """Store steps, such as "detrend; highpass 0.1", to be applied whenever the sites' recordings are read.

    They replace the earlier steps, unless they `append` to them, so no steps at all restore the original.
    `recording`, a file's name or an id, limits them to one recording. They are tried on each first, and one
    that cannot take them stays as it was. Windows follow their samples, and are dropped where those are cut.
    """
    feedback, report = feedback or Feedback(), Report()
    wanted = parse_steps(steps) if isinstance(steps, str) else list(steps)
    with open_survey(survey, write=True) as opened:
        chosen = _chosen(opened, sites, recording)
        for done, (site, stored) in enumerate(chosen, 1):
            stop_if_cancelled(feedback)
            try:
                changed = _change(opened, stored, [*(steps_of(stored) if append else []), *wanted], feedback)
            except SurveyError:
                raise
            except HvsrError as error:
                report.failures.append(f"{site}: {error}")
                feedback.error(report.failures[-1])
            else:
                names = report.done if changed else report.unchanged
                names += [] if site in names else [site]
            feedback.progress(done, len(chosen), "Setting steps")
    return report


def read_steps(survey: PathLike, *, sites: SiteChoice = None) -> list[tuple[str, str, str]]:
    """For each recording: its site, its name, and its steps as they would be typed."""
    with open_survey(survey) as opened:
        return [(site, each.source.name, format_steps(steps_of(each))) for site, each in _chosen(opened, sites, None)]


def _chosen(survey: Survey, sites: SiteChoice, recording: str | int | None) -> list[tuple[str, StoredRecording]]:
    held = [(site.name, stored) for site in survey.sites(sites) for stored in survey.recordings(site.id)]
    chosen = [
        (site, each)
        for site, each in held
        if recording in (None, each.id, each.source.name, *(path.name for path in each.source.paths))
    ]
    if recording is not None and not chosen:
        examples = ", ".join(each.source.name for _, each in held[:5])
        raise SurveyError(f"These sites have no recording called {recording!r}. Theirs include {examples}.")
    return chosen


def _change(survey: Survey, stored: StoredRecording, steps: Sequence[Step], feedback: Feedback) -> bool:
    encoded = encode_steps(steps)
    if encoded == list(stored.steps):
        return False
    header = file_header(stored)
    if steps or all(map(archives.exists, stored.source.paths)):
        original = open_original(stored)
        header = original.header
        apply_steps(original, steps)
    try:
        old = timeline(header, steps_of(stored))
    except (RecordingError, ValueError):
        # Where the earlier steps put the samples is not known, so no window can be trusted.
        old = []
    new, windows, lost = timeline(header, steps), [], 0
    for window in survey.windows(stored.id):
        span = (window.start, window.end) if old == new else moved(window.start, window.end, old, new)
        windows += [window._replace(start=span[0], end=span[1])] if span else []
        lost += not span and ((window.origin, window.state) != (AUTOMATIC, IN_USE) or stored.selection is None)
    with survey.transaction():
        # The windows must be selected again even if later steps undo these, since some may be gone by then.
        row = {"steps": json.dumps(encoded) if encoded else None, "selection": stored.selection and "outdated"}
        geopackage.update(survey.db, "recordings", stored.id, row)
        if stored.site is not None:
            survey.mark_stale(stored.site, _CHANGED)
            mark_ratios_stale(survey, stored.site, _CHANGED)
        survey.set_windows(stored, windows)
    if lost:
        feedback.warning(
            f"{stored.source.name}: dropped {counted(lost, 'window')} that you had added, imported or rejected, "
            "since the steps cut into them."
        )
    return True
