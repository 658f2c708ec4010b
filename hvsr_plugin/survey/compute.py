"""The jobs that select a survey's windows and compute its H/V."""

from __future__ import annotations

import json
from collections.abc import Collection, Iterator, Sequence
from concurrent.futures import Executor, Future
from contextlib import closing
from dataclasses import replace
from typing import Any

from ..analysis.settings import Settings
from ..feedback import Feedback, counted
from ..files import PathLike
from ..findings.finding import Finding
from .imported import origin_of, rejudge
from .model import FAILED, NEW, Report, Site
from .neighbours import compare_with_neighbours
from .parallel import in_parallel
from .site_task import SiteOutcome, SiteTask, spans_in_use, work_on_site
from .storage import geopackage
from .storage.results import save_result, stored_inputs, stored_state_key
from .storage.schema import NO_RESULT
from .storage.site_settings import SettingsChange, change_settings, pick_of, settings_of, survey_settings
from .storage.store import SiteChoice, Survey, open_survey
from .storage.styles import fit_first_classes


def select_windows(
    survey: PathLike,
    *,
    sites: SiteChoice = None,
    settings: SettingsChange = None,
    keep_edits: bool = True,
    executor: Executor | None = None,
    feedback: Feedback | None = None,
) -> Report:
    """Select windows automatically. Windows that the user added, rejected or deleted stay so if `keep_edits`.

    `settings` are saved: as the survey's, or as those of the chosen `sites` alone.
    """
    with open_survey(survey, write=True) as opened:
        plan: dict[str, Any] = {"reselect": True, "keep_edits": keep_edits, "compute": False}
        return process_sites(opened, sites, settings, executor, feedback or Feedback(), **plan)


def compute_hv(
    survey: PathLike,
    *,
    sites: SiteChoice = None,
    settings: SettingsChange = None,
    executor: Executor | None = None,
    feedback: Feedback | None = None,
) -> Report:
    """Compute H/V, selecting windows where there are none or their settings changed. Current sites are skipped.

    `settings` are saved: as the survey's, or as those of the chosen `sites` alone.
    """
    with open_survey(survey, write=True) as opened:
        return process_sites(opened, sites, settings, executor, feedback or Feedback())


def process_sites(
    survey: Survey,
    choice: SiteChoice,
    settings: SettingsChange,
    executor: Executor | None,
    feedback: Feedback,
    told: Collection[str] = (),
    **plan: bool,
) -> Report:
    """Work on sites in parallel, and save each in a transaction of its own.

    `plan` holds `SiteTask`'s switches. The failures in `told` have been reported already.
    """
    for copy in survey.copied_sites():
        survey.set_findings(copy, [], **NO_RESULT, status=NEW, n_recs=0)
    if rows := survey.rows_without_files():
        feedback.warning(Finding("no-file", rows=rows))
    sites = {site.id: site for site in survey.sites(choice)}
    change_settings(survey, settings, None if choice is None else list(sites))
    stage = "Computing H/V" if plan.get("compute", True) else "Selecting windows"
    report, n_failed = Report(), 0
    tasks = _tasks_to_do(survey, list(sites.values()), plan, report, feedback)
    with closing(in_parallel(work_on_site, tasks, executor, feedback)) as finished:
        for task, future in finished:
            outcome = _outcome_of(task, future)
            with survey.transaction():
                _save(survey, sites[task.site], outcome)
            _tell(sites[task.site], outcome, told, report, feedback)
            n_failed += bool(outcome.errors)
            if (done := len(report.done) + len(report.unchanged) + n_failed) < len(sites):
                feedback.progress(done, len(sites), stage)
    feedback.progress(len(sites), len(sites), stage)
    for name, finding in compare_with_neighbours(survey):
        feedback.warning(f"{name}: {finding}")
    place = {site.name: index for index, site in enumerate(sites.values())}
    report.done.sort(key=place.__getitem__)
    if any(site.status in (NEW, FAILED) for site in sites.values()):
        fit_first_classes(survey, feedback)
    feedback.info(f"{counted(len(report.done), 'site')} done, {len(report.unchanged)} unchanged, {n_failed} failed.")
    return report


def task_of(survey: Survey, site: Site, common: Settings | None = None) -> SiteTask:
    recordings = survey.recordings(site.id)
    windows = {recording.id: survey.windows(recording.id) for recording in recordings}
    settings = settings_of(survey, site.id, common)
    return SiteTask(site.id, site.name, recordings, windows, settings, pick_of(survey, site.id))


def save_outcome(survey: Survey, site: Site, outcome: SiteOutcome) -> None:
    """Of a site that was worked on alone."""
    _save(survey, site, outcome)
    compare_with_neighbours(survey, site.id)


def _save(survey: Survey, site: Site, outcome: SiteOutcome) -> None:
    """A failure never replaces an earlier result: the site keeps it, and says that it failed."""
    task = outcome.task
    has_earlier = stored_state_key(survey, site.id) is not None
    for recording in outcome.read:
        if recording.id in outcome.selected:
            survey.set_windows(recording, task.windows[recording.id])
            said = json.dumps([each.to_dict() for each in outcome.selected[recording.id]])
            geopackage.update(
                survey.db, "recordings", recording.id, {"selection": task.selection_key(recording), "notes": said}
            )

    notes = list(outcome.errors)
    if outcome.result and not (outcome.errors and _earlier_result_used_more(survey, outcome)):
        save_result(survey, site.id, outcome.result, _inputs(survey, outcome), outcome.state_key)
        if outcome.errors:
            notes.append(Finding("partial-result", count=len(outcome.read)))
        notes += outcome.result.findings
    elif outcome.errors:
        notes += [Finding("earlier-result")] if has_earlier else []
    elif has_earlier:
        if site.status == FAILED:
            survey.start_anew(site.id, "The windows changed.")
        return
    else:
        count = sum(len(spans_in_use(windows)) for windows in task.windows.values())
        survey.update_site(site.id, status=NEW, n_windows=count)
    survey.set_findings(site.id, notes, **({"status": FAILED} if outcome.errors else {}))


def _earlier_result_used_more(survey: Survey, outcome: SiteOutcome) -> bool:
    """Whether the stored result rests on a recording that could not be read this time."""
    used = {each["id"] for each in stored_inputs(survey, outcome.task.site).get("recordings", [])}
    return any(each.id in used and each not in outcome.read for each in outcome.task.recordings)


def _tasks_to_do(
    survey: Survey, sites: Sequence[Site], plan: dict[str, Any], report: Report, feedback: Feedback
) -> Iterator[SiteTask]:
    common = survey_settings(survey)
    for site in sites:
        task = replace(task_of(survey, site, common), **plan)
        if not task.recordings and origin_of(survey, site.id):
            if task.compute and rejudge(survey, site):
                report.done.append(site.name)
                continue
        elif not task.recordings:
            feedback.warning(f"{site.name} has no recording, so there is nothing to do for it.")
        elif (
            task.reselect or not survey.site(site.id).computed or stored_state_key(survey, site.id) != task.state_key()
        ):
            yield task
            continue
        report.unchanged.append(site.name)


def _outcome_of(task: SiteTask, future: Future[SiteOutcome]) -> SiteOutcome:
    try:
        return future.result()
    except Exception as error:
        # One odd file must not cost a whole survey its run.
        files = ", ".join(recording.source.name for recording in task.recordings)
        why = f"{files} could not be processed ({type(error).__name__}: {error}). Please report this as a bug."
        return SiteOutcome(task, errors=[Finding("failed", task.name, why=why)])


def _inputs(survey: Survey, outcome: SiteOutcome) -> dict[str, Any]:
    recordings = [
        {
            "id": each.id,
            "paths": [survey.relative(path) for path in each.source.paths],
            "format": each.source.format,
            "selector": each.source.selector,
            "digest": each.digest,
            "reading": each.reading.to_dict(),
            "steps": each.steps,
            "windows": spans_in_use(outcome.task.windows[each.id]).tolist(),
        }
        for each in outcome.read
    ]
    return {"recordings": recordings, "pick": outcome.task.pick}


def _tell(site: Site, outcome: SiteOutcome, told: Collection[str], report: Report, feedback: Feedback) -> None:
    for error in (each for each in outcome.errors if each not in told):
        report.failures.append(f"{site.name}: {error}")
        feedback.error(report.failures[-1])
    if outcome.errors:
        return
    report.done.append(site.name)
    notes = outcome.result.notes if outcome.result else [n for each in outcome.selected.values() for n in each]
    if notes:
        feedback.warning(f"{site.name}: {' '.join(notes)}")
