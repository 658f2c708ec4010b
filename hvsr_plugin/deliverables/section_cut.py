"""A section along a line: the curves of the sites near it, side by side."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyproj
from scipy.spatial import cKDTree
from shapely.geometry import LineString, Point
from shapely.ops import linemerge

from ..analysis.result import Curve
from ..errors import HvsrError, SettingsError
from ..feedback import Feedback, counted
from ..gis.crs import moved
from ..gis.layers import LayerSource, read_layer
from ..survey.model import FAILED, STALE, Site
from ..survey.stations.geodesy import WGS84
from ..survey.storage.results import load_result
from ..survey.storage.store import SiteChoice, Survey
from ..zonation.grid import parts
from ..zonation.parameters import ThicknessLaw, chosen_law
from .settings import SectionSettings

# Longitudes and latitudes, in WGS 84.
Vertices = Sequence[tuple[float, float]]

_ROWS, _COLUMNS = 300, 600
# Below 3, the step from F0 to its first higher mode.
_SAME_PEAK_WITHIN = 2.5
_DEPTH_MARGIN = 1.5
# Nothing is shown further from a site than this many of the usual steps between those of the section.
_REACH = 1.5


class Station(NamedTuple):
    """A site, `distance` m along the line and `offset` m off it."""

    site: Site
    distance: float
    offset: float
    curve: Curve


@dataclass(frozen=True, eq=False)
class Section:
    """`hv` has a row for each of `levels` and a column for each of `distance`.

    A level is a frequency or, with a `law`, a depth. `ground` is the elevation at each distance, if it was asked for.
    """

    settings: SectionSettings
    stations: list[Station]
    bends: list[float]
    bearings: tuple[float, float]
    law: ThicknessLaw | None
    distance: np.ndarray
    levels: np.ndarray
    hv: np.ndarray
    ground: np.ndarray | None


def read_line(source: LayerSource, crs: str | None = None) -> Vertices:
    """The one line of a layer. Pieces that join end to end count as one."""
    layer = read_layer(source, crs)
    lines = [part for shape in layer.geometries if shape is not None for part in parts(shape, "LineString")]
    lines = parts(linemerge(lines), "LineString") if len(lines) > 1 else lines
    if len(lines) != 1:
        raise HvsrError(
            f"A section follows one line, and {layer.name} has {len(lines)}. Give a layer with one; in QGIS, select "
            "one and tick 'Selected features only'."
        )
    return [(lon, lat) for lon, lat in moved(np.array(lines[0].coords)[:, :2], layer.crs, WGS84).tolist()]


def line_through(survey: Survey, names: Sequence[str]) -> Vertices:
    sites = [survey.site(name) for name in names]
    if unplaced := [site.name for site in sites if site.lon is None]:
        raise HvsrError(f"Site {unplaced[0]} has no position, so no line goes through it. Place it first.")
    return [(site.lon or 0.0, site.lat or 0.0) for site in sites]


def cut_section(
    survey: Survey, line: Vertices, choice: SiteChoice, settings: SectionSettings, feedback: Feedback
) -> Section:
    if len(set(map(tuple, line))) < 2 or not all(abs(lon) <= 360 and abs(lat) <= 90 for lon, lat in line):
        raise SettingsError("A section needs a line through two places or more. Check the line and its CRS.")
    lons, lats = np.array(line, dtype=float).T
    # Distances from its centre are true in this projection, and near it so are all others.
    flat = pyproj.Proj(proj="aeqd", lon_0=lons[len(line) // 2], lat_0=lats[len(line) // 2], ellps="WGS84")
    corners = np.column_stack(flat(lons, lats))
    corners = corners[np.append(True, np.hypot(*np.diff(corners, axis=0).T) > 0)]
    steps = np.diff(corners, axis=0)
    route = LineString(corners.tolist())
    stations = _stations(survey, survey.sites(choice), flat, route, settings, feedback)

    law = chosen_law(settings.thickness())
    levels = _levels(stations, law, settings)
    frequency = levels if law is None else (levels / law.a) ** (1 / law.b)
    distance = np.linspace(0, route.length, _COLUMNS)
    hv = _blended(stations, distance, frequency, settings.normalise)
    bearings = np.degrees(np.arctan2(*np.array([-steps[0], steps[-1]]).T)) % 360
    bends = np.cumsum(np.hypot(*steps.T))[:-1].tolist()
    ground = _ground(stations, distance) if settings.topography else None
    return Section(settings, stations, bends, (bearings[0], bearings[1]), law, distance, levels, hv, ground)


def _stations(
    survey: Survey,
    sites: Sequence[Site],
    flat: pyproj.Proj,
    route: LineString,
    settings: SectionSettings,
    feedback: Feedback,
) -> list[Station]:
    placed = [(site, Point(flat(site.lon, site.lat))) for site in sites if site.lon is not None]
    places = np.unique(np.array([(point.x, point.y) for _, point in placed]).reshape(-1, 2), axis=0)
    spacing = np.median(cKDTree(places).query(places, 2)[0][:, 1]) if len(places) > 1 else 2
    reach, stations, without = settings.max_offset or max(spacing / 2, 1), [], []
    for site, point in placed:
        if (offset := route.distance(point)) <= reach:
            if site.status != FAILED and (result := load_result(survey, site.id)):
                stations.append(Station(site, route.project(point), offset, result.curve))
            else:
                without.append(site.name)
    if without:
        feedback.warning(f"Left out {counted(len(without), 'site')}, failed or not computed: {', '.join(without)}.")
    if stale := [each.site.name for each in stations if each.site.status == STALE]:
        feedback.warning(f"The results of {', '.join(stale)} are stale. Compute H/V again.")
    if len({round(each.distance, 2) for each in stations}) < 2:
        raise HvsrError(
            f"A section needs curves at two places along the line, and within {reach:.0f} m of it there "
            f"{'is' if len(stations) == 1 else 'are'} {counted(len(stations), 'site')} with one. Move the line, or "
            "raise max_offset."
        )
    feedback.info(f"The section has {counted(len(stations), 'site')} within {reach:.0f} m of the line.")
    return sorted(stations, key=lambda each: each.distance)


def _levels(stations: Sequence[Station], law: ThicknessLaw | None, settings: SectionSettings) -> np.ndarray:
    frequency = np.concatenate([each.curve.frequency for each in stations])
    low, high = frequency[frequency > 0].min(), frequency.max()
    if law is None:
        return np.geomspace(low, high, _ROWS)
    lowest_f0 = min((each.site.f0 for each in stations if each.site.f0), default=low)
    deepest = settings.max_depth or _DEPTH_MARGIN * float(law.thickness(np.array(lowest_f0)))
    return (np.arange(_ROWS) + 0.5) * deepest / _ROWS


def _blended(stations: Sequence[Station], distance: np.ndarray, frequency: np.ndarray, normalise: bool) -> np.ndarray:
    """Each column mixes the curves on its two sides, in ln H/V.

    Plain mixing would show two peaks between two sites. So where their F0s are near, both curves first slide
    along ln f to the F0 in between. At a site, the column is its own curve.
    """
    along = np.array([each.distance for each in stations])
    reach = _REACH * np.median(np.diff(np.unique(along.round(2))))
    hv = np.full((len(frequency), len(distance)), np.nan)
    for column, at in enumerate(distance):
        after = int(np.clip(np.searchsorted(along, at), 1, len(along) - 1))
        left, right = stations[after - 1], stations[after]
        beyond = not along[0] <= at <= along[-1]
        if np.abs(along - at).min() > (reach / _REACH / 2 if beyond else reach):
            continue
        share = float(np.clip((at - left.distance) / (right.distance - left.distance or 1e-9), 0, 1))
        step = (right.site.f0 or np.nan) / (left.site.f0 or np.nan)
        step = step if 1 / _SAME_PEAK_WITHIN <= step <= _SAME_PEAK_WITHIN else 1.0
        sides = ((left, 1 - share, step**-share), (right, share, step ** (1 - share)))
        hv[:, column] = np.exp(
            sum(weight * _ln_hv(each, frequency, slide, normalise) for each, weight, slide in sides if weight)
        )
    return hv


def _ln_hv(station: Station, frequency: np.ndarray, slide: float, normalise: bool) -> np.ndarray:
    curve = station.curve
    known = (curve.frequency > 0) & np.isfinite(curve.hv) & (curve.hv > 0)
    hz, hv = curve.frequency[known], curve.hv[known]
    # A curve with no peak is scaled as if it had the lowest that counts, so that it does not light up.
    top = (station.site.a0 or max(hv.max(), 2)) if normalise else 1
    values = np.interp(np.log(frequency * slide), np.log(hz), np.log(hv / top))
    return np.where((frequency >= hz[0] * 0.999) & (frequency <= hz[-1] * 1.001), values, np.nan)


def _ground(stations: Sequence[Station], distance: np.ndarray) -> np.ndarray:
    if unknown := [each.site.name for each in stations if each.site.fields["elevation"] is None]:
        raise HvsrError(f"{', '.join(unknown[:10])}: no elevation. Fill in the field 'elevation', or drop topography.")
    heights = [each.site.fields["elevation"] for each in stations]
    return np.interp(distance, [each.distance for each in stations], heights)
