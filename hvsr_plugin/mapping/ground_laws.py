"""Which sites teach which: a velocity-depth law for the survey, or for each zone or group of sites."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

from shapely.geometry import Point

from ..errors import SettingsError
from ..feedback import Feedback
from ..findings.finding import Finding
from ..gis.crs import moved_shapes
from ..ground.survey_settings import KEPT_ZONES, WHOLE_SURVEY
from ..ground.velocity_law import FEWEST_SITES, Lesson, VelocityLaw, fit_velocity_law
from ..survey.model import Site
from ..survey.stations.geodesy import WGS84
from ..survey.storage.ground_results import load_ground, note_in_record
from ..survey.storage.store import Survey
from ..text.names import find_name
from .kept_zones import kept_zones

_ENOUGH_SITES, _POOR_ERROR = 6, 0.3
# A poor fit of the curve only widens the bounds, and so lowers the weight.
_UNFIT = ("constraint-missed", "dispersion-missed")


def groups_of(survey: Survey, sites: Sequence[Site], law_by: str) -> dict[int, str]:
    """The name of each site's group, if it is in one."""
    if law_by.lower() == WHOLE_SURVEY:
        return {}
    if law_by.lower() == KEPT_ZONES:
        if (kept := kept_zones(survey)) is None:
            raise SettingsError(f"{survey.path.name} keeps no zones. Make them first, or set law_by to 'survey'.")
        zones = kept.layer
        shapes = list(zip(zones.columns["zone"], moved_shapes(list(zones.geometries), zones.crs, WGS84)))
        points = {site.id: Point(site.lon, site.lat) for site in sites if site.lon is not None}
        return {
            site: name for site, point in points.items() for name, shape in shapes if shape and shape.intersects(point)
        }
    if (field := find_name(list(sites[0].fields), [law_by])) is None:
        raise SettingsError(f"The sites have no field called {law_by}. Set law_by to one, or to 'survey' or 'zones'.")
    return {site.id: name for site in sites if site.fields[field] is not None and (name := str(site.fields[field]))}


def laws_for(
    survey: Survey, sites: Sequence[Site], constrained: Collection[int], groups: Mapping[int, str], feedback: Feedback
) -> dict[int, VelocityLaw]:
    """The law of each site that has one. The survey keeps them by group, with the whole survey's under ''."""
    lessons = _lessons(survey, sites, constrained, feedback)
    laws: dict[str, VelocityLaw] = {}
    for group in ("", *sorted(set(groups.values()))):
        own = [lesson for site, lesson in lessons.items() if group in ("", groups.get(site))]
        if len(own) >= FEWEST_SITES:
            laws[group] = fit_velocity_law(own)
            _tell(group or survey.path.stem, laws[group], feedback)
    note_in_record(survey, laws={group: law._asdict() for group, law in laws.items()})
    if not laws:
        if (constrained or lessons) and len(sites) > len(constrained):
            feedback.warning(Finding("no-law", count=len(lessons), fewest=FEWEST_SITES))
        return {}
    if lacking := sorted(set(groups.values()) - set(laws)):
        feedback.warning(Finding("groups-without-law", groups=lacking, fewest=FEWEST_SITES))
    return {site.id: laws.get(groups.get(site.id, ""), laws[""]) for site in sites}


def _lessons(
    survey: Survey, sites: Sequence[Site], constrained: Collection[int], feedback: Feedback
) -> dict[int, Lesson]:
    lessons, unfit = {}, []
    for site in sites:
        ground = load_ground(survey, site.id)
        if ground.own and ground.measured and ground.own.depth > 0:
            lessons[site.id] = Lesson.of(ground.own)
        elif site.id in constrained and ground.ensemble:
            if site.f0 and not any(each.code in _UNFIT for each in ground.ensemble.findings):
                lessons[site.id] = Lesson.of(ground.ensemble.models)
            else:
                unfit.append(site.name)
    if unfit:
        feedback.warning(Finding("not-teaching", sites=unfit))
    return lessons


def _tell(subject: str, law: VelocityLaw, feedback: Feedback) -> None:
    feedback.info(law.finding(subject))
    if law.vs_error > _POOR_ERROR:
        feedback.warning(Finding("poor-law", subject))
    elif law.n_sites < _ENOUGH_SITES:
        feedback.warning(Finding("rough-law", subject, count=law.n_sites))
