"""The job that models the ground under a survey. The constrained sites go first, and teach the others."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from ..analysis.result import Result
from ..errors import CancelledError, HvsrError, SurveyError
from ..feedback import Feedback, counted
from ..files import PathLike
from ..findings.finding import Finding
from ..gis.layers import LayerSource
from ..ground.constraints import Constraints
from ..ground.ensemble import Ensemble
from ..ground.inversion import invert
from ..ground.inversion_settings import InversionSettings
from ..ground.site_ground import ASSUMED, BY_LAW, SiteGround
from ..ground.survey_settings import GroundSettings
from ..ground.velocity_law import VelocityLaw
from ..options import values_of
from ..survey.ground_jobs import tell_by_kind, workers_feedback
from ..survey.model import STALE, Report, Site
from ..survey.parallel import in_parallel
from ..survey.storage.ground_fields import curve_key
from ..survey.storage.ground_results import (
    ground_record,
    ground_settings,
    load_ground,
    note_in_record,
    outdate,
    save_ground,
    stored_key,
)
from ..survey.storage.results import load_result
from ..survey.storage.store import SiteChoice, Survey, open_survey
from ..version import VERSION
from .ground_constraints import constraints_at_sites
from .ground_laws import groups_of, laws_for

# A law is extrapolated at a site this many times deeper or shallower than all that it was fitted to.
_BEYOND = 1.5
_CURVE_IN_DOUBT = "curve-in-doubt"


class _Task(NamedTuple):
    site: int
    result: Result
    constraints: Constraints


def model_ground(
    survey: PathLike,
    constraints: LayerSource | None = None,
    *,
    sites: SiteChoice = None,
    crs: str | None = None,
    settings: GroundSettings | Mapping[str, Any] | None = None,
    forget_constraints: bool = False,
    executor: Executor | None = None,
    feedback: Feedback | None = None,
) -> Report:
    """Invert each site's curve, and write depth to bedrock, Vs30, Vs,eq and the ground class onto the site.

    `constraints` replace those that the survey keeps, and `crs` is theirs if they do not say. `settings` may be only
    those to change. What is up to date is not inverted again, and a hand-made model stays.
    """
    feedback = feedback or Feedback()
    with open_survey(survey, write=True) as opened:
        chosen, everywhere = opened.sites(sites), opened.sites()
        if not any(site.computed for site in chosen):
            raise SurveyError(f"None of these sites of {opened.path.name} has a current curve. Compute H/V first.")
        used = settings if isinstance(settings, GroundSettings) else ground_settings(opened).changed(settings or {})
        current = [site for site in everywhere if site.computed]
        groups = groups_of(opened, current, used.law_by)
        if constraints is None:
            known = {} if forget_constraints else _kept_constraints(opened)
        else:
            known = constraints_at_sites(constraints, everywhere, used.reach, crs, feedback)
        note_in_record(opened, settings=used.to_dict(), constraints=_to_keep(opened, known))
        if lacking := [site.name for site in everywhere if not site.computed and (site in chosen or site.id in known)]:
            feedback.warning(Finding("no-curve-to-model", sites=lacking))

        run = _Run(opened, used, executor, feedback)
        fixed = {site.id: known[site.id] for site in current if site.id in known and known[site.id].fix_velocities}
        pupils = [site.id for site in current if site.id not in fixed and site.fields.get("g_source") == BY_LAW]
        run.invert(fixed, set(fixed), "Inverting the constrained sites", pupils)
        laws = laws_for(opened, current, set(fixed), groups, feedback)
        # A flat curve shows no cover that a law could speak of.
        run.laws = {site.id: laws[site.id] for site in current if site.id in laws and site.id not in fixed and site.f0}
        others = {
            site.id: _with_law(known.get(site.id, Constraints()), run.laws.get(site.id))
            for site in current
            if site.id not in fixed
        }
        run.invert(others, {site.id for site in chosen}, "Inverting the sites")
        _sum_up(opened, chosen, feedback)
    report = run.report
    feedback.info(
        f"{counted(len(report.done), 'site')} inverted, {len(report.unchanged)} up to date, "
        f"{len(report.failures)} failed."
    )
    return report


class _Run:
    def __init__(self, survey: Survey, settings: GroundSettings, executor: Executor | None, feedback: Feedback) -> None:
        self._survey, self._executor, self._feedback = survey, executor, feedback
        self._settings = InversionSettings(**values_of(settings, InversionSettings))
        self.laws: dict[int, VelocityLaw] = {}
        self.report = Report()

    def invert(
        self, constraints: Mapping[int, Constraints], wanted: set[int], stage: str, pupils: Sequence[int] = ()
    ) -> None:
        """Those that are out of date are stale until their turn comes, if they are `wanted`. So are their `pupils`."""
        survey, names = self._survey, self._survey.site_names()
        keys, waiting = {site: self._key(site, each) for site, each in constraints.items()}, []
        with survey.transaction():
            for site, key in keys.items():
                earlier = load_ground(survey, site)
                if earlier.ensemble and stored_key(survey, site) == key:
                    self._save(site, earlier, key)
                    self.report.unchanged += [names[site]] * (site in wanted)
                    continue
                if earlier.own and not earlier.stale:
                    self._save(site, replace(earlier, ensemble=None), None)
                elif earlier.models:
                    outdate(survey, site)
                waiting += [site] * (site in wanted)
            for site in pupils if waiting else ():
                outdate(survey, site)
        tasks = (_Task(site, result, constraints[site]) for site in waiting if (result := load_result(survey, site)))
        work = partial(_inverted, self._settings, workers_feedback(self._executor, self._feedback))
        with closing(in_parallel(work, tasks, self._executor, self._feedback)) as finished:
            for done, ((site, *_), future) in enumerate(finished, 1):
                earlier = load_ground(survey, site)
                ground = replace(
                    earlier, ensemble=None, failure="", amplification=earlier.amplification if earlier.own else None
                )
                try:
                    ground = replace(ground, ensemble=future.result())
                    self.report.done.append(names[site])
                except CancelledError:
                    raise
                except HvsrError as error:
                    ground = replace(ground, failure=str(error))
                    self.report.failures.append(f"{names[site]}: {error}")
                    self._feedback.error(self.report.failures[-1])
                self._save(site, ground, keys[site])
                self._feedback.progress(done, len(waiting), stage)

    def _save(self, site: int, ground: SiteGround, key: str | None) -> None:
        row, law = self._survey.site(site), self.laws.get(site)
        notes = [Finding("no-base")] * (not row.f0)
        if law and ground.ensemble:
            notes.append(Finding("by-law", law=str(law), count=law.n_sites))
            if not law.shallowest / _BEYOND <= ground.ensemble.depth.median <= law.deepest * _BEYOND:
                notes.append(Finding("beyond-the-law", low=law.shallowest, high=law.deepest))
        if ensemble := ground.ensemble:  # The survey knows whether a person has settled the curve's doubts.
            found = [each for each in ensemble.findings if each.code != _CURVE_IN_DOUBT]
            ground = replace(
                ground, ensemble=replace(ensemble, findings=(*found, *[Finding(_CURVE_IN_DOUBT)] * row.review))
            )
        save_ground(self._survey, site, replace(ground, taught=law is not None, notes=tuple(notes)), key)

    def _key(self, site: int, constraints: Constraints) -> str:
        given: list[Any] = [curve_key(self._survey.db, site), VERSION, self._settings.to_dict(), constraints.to_dict()]
        dispersion = b""
        if file := given[-1].pop("dispersion"):
            with suppress(OSError):
                dispersion = Path(file).read_bytes()
        return hashlib.blake2b(json.dumps(given).encode() + dispersion, digest_size=12).hexdigest()


def _inverted(settings: InversionSettings, feedback: Feedback, task: _Task) -> Ensemble:
    return invert(task.result, task.constraints, settings, feedback)


def _with_law(own: Constraints, law: VelocityLaw | None) -> Constraints:
    return own.changed({"law_v0": law.v0, "law_exponent": law.exponent, "law_scatter": law.scatter}) if law else own


def _to_keep(survey: Survey, known: Mapping[int, Constraints]) -> dict[int, Any]:
    """A file is kept both relative to the survey and as it is, since the survey may move with it or alone."""
    return {
        site: [each.to_dict(), each.dispersion and survey.relative(Path(each.dispersion))]
        for site, each in known.items()
    }


def _kept_constraints(survey: Survey) -> dict[int, Constraints]:
    known = {}
    for site, (values, file) in ground_record(survey).get("constraints", {}).items():
        beside = {"dispersion": survey.absolute(file)} if file and survey.absolute(file).is_file() else {}
        known[int(site)] = Constraints(**{**values, **beside})
    return known


def _sum_up(survey: Survey, sites: Sequence[Site], feedback: Feedback) -> None:
    said, assumed = [], []
    for site in sites:
        if site.computed and (ground := load_ground(survey, site.id)).models:
            said += [(site.name, each) for each in ground.doubts]
            assumed += [site.name] * (ground.source == ASSUMED)
    tell_by_kind(said, feedback)
    if assumed:
        feedback.warning(Finding("assumed-at-sites", sites=assumed))
    if stale := [site.name for site in survey.sites() if site.computed and site.fields.get("g_status") == STALE]:
        feedback.warning(Finding("models-outdated", sites=stale))
