"""Comparing each site's F0 with its neighbours'. It gives findings, and never changes a value."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ..findings.finding import Finding
from .model import NO_PEAK_FOUND, OK
from .storage import site_findings
from .storage.geopackage import point_of
from .storage.store import Survey

CODES = ("unlike-neighbours", "neighbours-peak", "neighbours-have-peaks")
_NEAREST, _FEWEST = 6, 3
# Neighbours lie within this many times the survey's usual distance to a site's third nearest, and within this far.
_REACH, _FARTHEST_KM = 2.5, 5.0
# A site is unlike its neighbours if it is this far beyond them all, and further than they are from each other.
_UNLIKE = np.log(1.5)
# Another peak agrees with them if it is this near to their range.
_AGREES = np.log(1.15)
_KM_A_RADIAN = 6371.0
_AT_A_TIME = 256


def compare_with_neighbours(survey: Survey, only: int | None = None) -> list[tuple[str, Finding]]:
    """Renew these findings on every site, or `only` on one. Returns the new ones, with their sites' names."""
    rows = survey.db.execute(
        "SELECT fid, name, geom, f0, f0_manual, flags FROM sites WHERE status IN (?, ?) ORDER BY fid",
        (OK, NO_PEAK_FOUND),
    ).fetchall()
    placed = [(row, point) for row in rows if (point := point_of(row["geom"]))]
    logs = np.log([row["f0"] if (row["f0"] or 0) > 0 else np.nan for row, _ in placed])
    asked = [index for index, (row, _) in enumerate(placed) if only in (None, row["fid"]) and not row["f0_manual"]]
    found = {
        placed[index][0]["fid"]: _finding(survey, placed[index][0]["fid"], logs[index], logs[near])
        for index, near in neighbourhoods([point for _, point in placed], asked)
    }
    new = []
    with survey.transaction():
        for row in (each for each in rows if only in (None, each["fid"])):
            finding = found.get(row["fid"])
            if finding or set(CODES) & set((row["flags"] or "").split(",")):
                earlier = site_findings.load(survey.db, row["fid"])
                others = [each for each in earlier if each.code not in CODES]
                if list(earlier) != (now := [finding, *others] if finding else others):
                    survey.set_findings(row["fid"], now)
                    new += [(row["name"], finding)] if finding else []
    return new


def unlike(own: float, others: np.ndarray, peaks: Sequence[float]) -> Finding | None:
    """`own` and `others` are ln F0, or NaN for no peak. `peaks` are the site's, in Hz."""
    known = np.sort(others[np.isfinite(others)])
    if len(known) < _FEWEST:
        return None
    told = {"low": np.exp(known[0]), "high": np.exp(known[-1]), "count": len(known)}
    if np.isnan(own):
        alike = len(known) == len(others) > _FEWEST and known[-1] - known[0] < 2 * _UNLIKE
        return Finding("neighbours-have-peaks", **told) if alike else None
    # One neighbour may have made the same mistake.
    core = known[1:-1] if len(known) > _FEWEST + 1 else known
    agreeing = [each for each in np.log(peaks) if core[0] - _AGREES < each < core[-1] + _AGREES]
    if agreeing and max(core[0] - own, own - core[-1]) > max(_AGREES + np.log(1.2), (core[-1] - core[0]) / 2):
        best = min(agreeing, key=lambda each: abs(each - np.median(core)))
        told = {"low": np.exp(core[0]), "high": np.exp(core[-1]), "count": len(core)}
        return Finding("neighbours-peak", f0=np.exp(own), frequency=np.exp(best), **told)
    # Beside rock, F0 climbs as the cover thins.
    beyond = max(known[0] - own, own - known[-1] if len(known) == len(others) else 0)
    return Finding("unlike-neighbours", f0=np.exp(own), **told) if beyond > max(_UNLIKE, np.ptp(core)) else None


def _finding(survey: Survey, site: int, own: float, others: np.ndarray) -> Finding | None:
    if len(others) < _FEWEST or np.abs(others - own).max() < _AGREES:
        return None
    peaks = survey.db.execute("SELECT frequency FROM peaks WHERE site = ? AND NOT machinery", (site,))
    return unlike(own, others, [row[0] for row in peaks])


def neighbourhoods(points: Sequence[Sequence[float]], asked: Sequence[int]) -> Iterator[tuple[int, np.ndarray]]:
    """Each of the `asked` points' indices, with those of its neighbours."""
    if len(points) <= _FEWEST:
        return
    lon, lat = np.radians(points).T
    places = _KM_A_RADIAN * np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])

    def nearest(indices: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        distances = np.sqrt(sum(np.square(axis[indices, None] - axis) for axis in places))
        distances[np.arange(len(indices)), indices] = np.inf
        near = np.argpartition(distances, min(_NEAREST, len(points) - 1))[:, : min(_NEAREST, len(points) - 1)]
        return near, np.take_along_axis(distances, near, axis=1)

    sample = np.arange(0, len(points), 1 + len(points) // _AT_A_TIME)
    reach = min(_REACH * np.median(np.sort(nearest(sample)[1])[:, _FEWEST - 1]), _FARTHEST_KM)
    for first in range(0, len(asked), _AT_A_TIME):
        indices = np.array(asked[first : first + _AT_A_TIME])
        for index, near, distances in zip(indices.tolist(), *nearest(indices)):
            yield index, near[distances <= reach]
