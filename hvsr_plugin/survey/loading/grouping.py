"""Which site a recording belongs to."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from itertools import count

from ...findings.finding import Finding
from ...waveforms.recording import Source
from ..model import Site
from ..stations.loaded_values import Ledger
from ..storage.store import Survey
from .nearby import Nearby
from .occupations import Member
from .settings import LoadSettings


class Grouping:
    """Finds each recording its site, adding sites as they are needed. `findings` are about those that it added.

    A site is known by the codes and positions of its recordings, so renaming or moving it changes nothing.
    """

    def __init__(self, survey: Survey, ledger: Ledger, settings: LoadSettings) -> None:
        self._ledger, self._settings = ledger, settings
        self._names = {name.casefold() for name in survey.site_names().values()}
        self._numbers: dict[str, count[int]] = defaultdict(lambda: count(2))
        self._by_code: dict[str, dict[int, None]] = defaultdict(dict)
        self._unplaced: dict[str, dict[int, None]] = defaultdict(dict)
        self._by_place: dict[int, int] = {}
        self._placed: set[int] = set()
        self._nearby = Nearby(settings.site_radius)
        self._apart: dict[str, dict[str, None]] = defaultdict(dict)
        self._far: list[Finding] = []

    @property
    def findings(self) -> list[Finding]:
        return [*(Finding("kept-apart", code, sites=names) for code, names in self._apart.items()), *self._far]

    def settle(self, sites: Iterable[Site], members: Iterable[tuple[int, Member]]) -> None:
        """Take note of sites that others may join, and of the recordings that stay in them."""
        for site_id, member in members:
            self.join(site_id, member)
        for site in sites:
            self.join(site.id, Member(Source(), site.name, None))

    def site_for(self, member: Member) -> int:
        site = self.find(member)
        if site is None:
            site = self._ledger.add_site(self.free_name(member), member.position, member.elevation)
        self.join(site, member)
        return site

    def find(self, member: Member) -> int | None:
        by, code = self._settings.group_by, member.code.casefold()
        if by == "distance" and member.position:
            return self._nearby.nearest(member.position)
        if by != "station" or not self._by_code.get(code):
            return None
        namesakes = self._by_code[code]
        near = self._nearby.nearest(member.position, namesakes) if member.position else None
        if member.place is not None:
            return near or self._by_place.get(member.place)
        unplaced = next((each for each in self._unplaced[code] if each not in self._placed), None)
        return near or unplaced or (next(iter(namesakes)) if member.listed or not member.position else None)

    def join(self, site: int, member: Member) -> None:
        if member.position and site not in self._placed:
            self._placed.add(site)
            self._nearby.add(member.position, site)
        if member.place is not None:
            self._by_place.setdefault(member.place, site)
        if member.code:
            self._by_code[member.code.casefold()][site] = None
            if site not in self._placed:
                self._unplaced[member.code.casefold()][site] = None

    def wanted_name(self, member: Member) -> str:
        stem = member.source.paths[0].stem
        return member.name or (stem if self._settings.group_by == "file" and not member.listed else member.code or stem)

    def free_name(self, member: Member) -> str:
        """The name for a site that this member is the first of."""
        name = wanted = self.wanted_name(member)
        if name.casefold() in self._names and member.name and member.code and member.code not in name:
            name = wanted = f"{name}_{member.code}"  # Two recorders may each have had a 001.
        while name.casefold() in self._names:
            name = f"{wanted}_{next(self._numbers[wanted])}"
        self._names.add(name.casefold())
        if self._settings.group_by != "station" or not member.code:
            return name
        if member.place is not None and not member.position:
            self._apart[member.code][name] = None
        elif member.place is None and self._by_code.get(member.code.casefold()) and not member.listed:
            values = {"station": member.code, "radius": self._settings.site_radius, "site": name}
            self._far.append(Finding("code-at-two-places", member.source.name, **values))
        return name

    def give_up(self, name: str) -> None:
        self._names.discard(name.casefold())
