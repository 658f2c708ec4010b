"""Giving a site its position."""

from __future__ import annotations

from collections.abc import Sequence

from ..errors import SettingsError
from ..feedback import Feedback, first_few
from ..files import PathLike
from ..findings.finding import Finding
from ..waveforms.assembling.trace_group import split_by
from .model import Site
from .neighbours import compare_with_neighbours
from .storage.geopackage import point_blob
from .storage.store import SAME_POINT, Survey, open_survey


def place_site(survey: PathLike, site: str, lon: float, lat: float) -> None:
    """Place or move a site, in WGS 84 degrees."""
    with open_survey(survey, write=True) as opened, opened.transaction():
        move_site(opened, opened.site(site).id, lon, lat)
        review_positions(opened, Feedback())


def review_positions(survey: Survey, feedback: Feedback) -> None:
    """Renew what is said of the sites beside each other, after some were placed, moved or removed."""
    for warning in mark_shared_points(survey, survey.sites()):
        feedback.warning(warning)
    for name, finding in compare_with_neighbours(survey):
        feedback.warning(f"{name}: {finding}")


def mark_shared_points(survey: Survey, sites: Sequence[Site]) -> list[Finding]:
    """Say on each of all the `sites` whether others are on its point. Returns what is new of that."""
    news: dict[Finding, None] = {}
    for own in split_by(
        sites, lambda site: site.id if site.lon is None else (round(site.lon, 6), round(site.lat or 0, 6))
    ):
        wanted = [Finding(SAME_POINT, sites=first_few([site.name for site in own], 8))] if own[1:] else []
        for site in own:
            if [each for each in site.findings if each.code == SAME_POINT] != wanted:
                survey.set_shared_point(site.id, site.findings, wanted)
                news.update(dict.fromkeys(wanted))
    return list(news)


def move_site(survey: Survey, site: int, lon: float, lat: float) -> None:
    if not (abs(lon) <= 180 and abs(lat) <= 90):
        raise SettingsError(f"{lon:g}, {lat:g} is not a position. Give the longitude, then the latitude, in degrees.")
    survey.set_findings(site, survey.site(site).findings, geom=point_blob(lon, lat))
