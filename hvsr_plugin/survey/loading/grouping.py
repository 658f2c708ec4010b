"""Which site a recording belongs to."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable
from itertools import count, product
from typing import NamedTuple

from ...feedback import Feedback
from ...waveforms.recording import Source
from ..model import Site, StoredRecording
from ..stations.geodesy import EARTH_RADIUS, Position
from ..stations.loaded_values import Ledger
from ..storage.store import Survey
from .settings import LoadSettings

_Point = tuple[float, float, float]
_NEIGHBOURS = list(product((-1, 0, 1), repeat=3))


class Member(NamedTuple):
    """What decides a recording's site. If it is `listed`, a station table gave its code."""

    source: Source
    code: str
    position: Position | None
    elevation: float | None = None
    listed: bool = False


class Grouping:
    """Finds each recording its site, adding sites as they are needed.

    A site is known by the codes and positions of its recordings, so renaming or moving it changes nothing.
    """

    def __init__(self, survey: Survey, ledger: Ledger, settings: LoadSettings, feedback: Feedback) -> None:
        self._survey, self._ledger, self._settings, self._feedback = survey, ledger, settings, feedback
        self._names = {site.name.casefold() for site in survey.sites()}
        self._numbers: dict[str, count[int]] = defaultdict(lambda: count(2))
        self._by_code: dict[str, dict[int, None]] = defaultdict(dict)
        self._unplaced: dict[str, dict[int, None]] = defaultdict(dict)
        self._placed: set[int] = set()
        # Positions by the cube of space that they are in, whose side is the site radius.
        self._cells: dict[tuple[int, ...], dict[_Point, list[int]]] = defaultdict(lambda: defaultdict(list))

    def settle(self, sites: Iterable[Site], recordings: Iterable[StoredRecording]) -> None:
        """Take note of sites that are there, and of the recordings that stay in them. None joins an unassigned file."""
        alone = set()
        for recording in recordings:
            if recording.unassigned:
                alone.add(recording.site)
            elif recording.site is not None:
                self.join(recording.site, self.member(recording))
        for site in sites:
            if site.id not in alone:
                self.join(site.id, Member(Source(), site.name, None))

    def member(self, recording: StoredRecording) -> Member:
        listing = self._ledger.listings.get(recording.id)
        code = listing.label if listing else recording.station
        return Member(recording.source, code, self._ledger.position(recording), listed=bool(listing))

    def site_for(self, member: Member) -> int:
        site = self.find(member)
        if site is None:
            site = self._add_site(member)
        self.join(site, member)
        return site

    def find(self, member: Member) -> int | None:
        by, code = self._settings.group_by, member.code.casefold()
        if by == "distance" and member.position:
            return self._nearest(member.position)
        if by != "station" or not self._by_code.get(code):
            return None
        namesakes = self._by_code[code]
        near = self._nearest(member.position, namesakes) if member.position else None
        unplaced = next((each for each in self._unplaced[code] if each not in self._placed), None)
        return near or unplaced or (next(iter(namesakes)) if member.listed or not member.position else None)

    def join(self, site: int, member: Member) -> None:
        if member.position and site not in self._placed:
            self._placed.add(site)
            point = self._point(member.position)
            self._cells[tuple(map(math.floor, point))][point].append(site)
        if member.code:
            self._by_code[member.code.casefold()][site] = None
            if site not in self._placed:
                self._unplaced[member.code.casefold()][site] = None

    def free_name(self, member: Member) -> str:
        stem = member.source.paths[0].stem
        name = wanted = stem if self._settings.group_by == "file" and not member.listed else member.code or stem
        while name.casefold() in self._names:
            name = f"{wanted}_{next(self._numbers[wanted])}"
        self._names.add(name.casefold())
        return name

    def _nearest(self, position: Position, among: dict[int, None] | None = None) -> int | None:
        point = self._point(position)
        x, y, z = map(math.floor, point)
        near = [
            (math.dist(point, other), site)
            for dx, dy, dz in _NEIGHBOURS
            for other, sites in self._cells.get((x + dx, y + dy, z + dz), {}).items()
            for site in sites
            if among is None or site in among
        ]
        distance, site = min(near, default=(math.inf, 0))
        return site if distance <= 1 else None

    def _point(self, position: Position) -> _Point:
        """From the Earth's centre, in site radii."""
        lon, lat = map(math.radians, position)
        radius = EARTH_RADIUS / self._settings.site_radius
        return radius * math.cos(lat) * math.cos(lon), radius * math.cos(lat) * math.sin(lon), radius * math.sin(lat)

    def _add_site(self, member: Member) -> int:
        name = self.free_name(member)
        if self._settings.group_by == "station" and self._by_code.get(member.code.casefold()):
            self._feedback.warning(
                f"{member.source.name} has the station code {member.code}, but lies over "
                f"{self._settings.site_radius:g} m from that site, so it becomes site {name}. Raise site_radius "
                "to keep such recordings together."
            )
        return self._ledger.add_site(name, member.position, member.elevation)
