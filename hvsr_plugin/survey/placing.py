"""Giving a site its position."""

from __future__ import annotations

from ..errors import SettingsError
from ..files import PathLike
from .storage.geopackage import point_blob
from .storage.store import Survey, open_survey


def place_site(survey: PathLike, site: str, lon: float, lat: float) -> None:
    """Place or move a site, in WGS 84 degrees."""
    with open_survey(survey, write=True) as opened:
        move_site(opened, opened.site(site).id, lon, lat)


def move_site(survey: Survey, site: int, lon: float, lat: float) -> None:
    if not (abs(lon) <= 180 and abs(lat) <= 90):
        raise SettingsError(f"{lon:g}, {lat:g} is not a position. Give the longitude, then the latitude, in degrees.")
    survey.set_findings(site, survey.site(site).findings, geom=point_blob(lon, lat))
