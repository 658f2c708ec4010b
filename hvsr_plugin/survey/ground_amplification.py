"""The job that shakes each site's models with the user's records."""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import Executor
from contextlib import closing
from dataclasses import replace
from functools import partial

from ..errors import SurveyError
from ..feedback import Feedback, counted
from ..files import PathLike
from ..findings.finding import Finding
from ..ground.amplification import Amplification, shake
from ..ground.model import Model
from ..ground.motions import Motion, Records, read_motions
from ..ground.settings import AmplificationSettings
from ..ground.site_ground import ASSUMED
from .ground_jobs import tell_by_kind, workers_feedback
from .model import Report
from .parallel import in_parallel
from .storage.ground_results import load_ground, save_ground, stored_key
from .storage.store import SiteChoice, open_survey


def amplify_sites(
    survey: PathLike,
    records: Records,
    *,
    sites: SiteChoice = None,
    settings: AmplificationSettings | None = None,
    executor: Executor | None = None,
    feedback: Feedback | None = None,
) -> Report:
    """Keep each modelled site's surface spectrum, and write its three factors onto it. They go when its model does."""
    settings, feedback, report = settings or AmplificationSettings(), feedback or Feedback(), Report()
    motions = read_motions(records, settings, feedback)
    with open_survey(survey, write=True) as opened:
        chosen = [(site, load_ground(opened, site.id)) for site in opened.sites(sites)]
        tasks = [(at, each.models) for at, (_, each) in enumerate(chosen) if each.models and not each.stale]
        if not tasks:
            raise SurveyError("None of these sites has a current model. Run 'Model the ground' (hvsr ground) first.")
        if lacking := [site.name for site, each in chosen if not each.models or each.stale]:
            feedback.warning(Finding("no-model", sites=lacking))
        said, work = [], partial(_shaken, motions, settings, workers_feedback(executor, feedback))
        with closing(in_parallel(work, tasks, executor, feedback)) as finished:
            for done, ((at, _), future) in enumerate(finished, 1):
                (site, ground), found = chosen[at], future.result()
                save_ground(opened, site.id, replace(ground, amplification=found), stored_key(opened, site.id))
                report.done.append(site.name)
                said += [(site.name, each) for each in found.findings]
                feedback.progress(done, len(tasks), "Shaking the ground")
    tell_by_kind(said, feedback)
    if assumed := [chosen[at][0].name for at, _ in tasks if chosen[at][1].source == ASSUMED]:
        feedback.warning(Finding("assumed-at-sites", sites=assumed))
    feedback.info(f"{counted(len(report.done), 'site')} shaken by {counted(len(motions), 'record')}.")
    return report


def _shaken(
    motions: Sequence[Motion], settings: AmplificationSettings, feedback: Feedback, task: tuple[int, Model]
) -> Amplification:
    return shake(task[1], motions, settings, feedback)
