"""Which site a new recording belongs to."""

from __future__ import annotations

import math
from collections import defaultdict
from itertools import count

import numpy as np

from ..feedback import Feedback
from ..waveforms.recording import Header
from .placing import NO_POSITION
from .settings import LoadSettings
from .store import Survey

_EARTH_RADIUS = 6_371_000.0


class Grouping:
    """Finds each recording its site, adding sites as they are needed.

    A site is known by the codes and positions of its recordings, so renaming or moving it changes nothing.
    """

    def __init__(self, survey: Survey, settings: LoadSettings, feedback: Feedback) -> None:
        self._survey, self._settings, self._feedback = survey, settings, feedback
        sites = survey.sites()
        self._names = {site.name.casefold() for site in sites}
        self._by_code: dict[str, list[int]] = defaultdict(list)
        self._positions: dict[int, tuple[float, float]] = {}
        codes: dict[int, set[str]] = {site.id: {site.name} for site in sites}
        for recording in survey.recordings():
            if recording.site in codes and recording.site is not None:
                codes[recording.site].add(recording.station)
                if recording.lon is not None and recording.lat is not None:
                    self._positions.setdefault(recording.site, (recording.lon, recording.lat))
        for site in sites:
            for code in {code.casefold() for code in codes[site.id] if code}:
                self._by_code[code].append(site.id)

    def site_for(self, header: Header) -> int:
        by, code = self._settings.group_by, header.station.casefold()
        position = None if header.lon is None or header.lat is None else (header.lon, header.lat)
        namesakes = self._by_code[code] if code else []
        site = None
        if by == "distance" and position:
            site = self._nearest(position, list(self._positions))
        elif by == "station" and namesakes:
            unplaced = next((each for each in namesakes if each not in self._positions), None)
            site = (self._nearest(position, namesakes) or unplaced) if position else unplaced or namesakes[0]
        if site is None:
            site = self._add_site(header, by == "station" and bool(namesakes))
            namesakes.append(site)
        if position:
            self._positions.setdefault(site, position)
        return site

    def _nearest(self, position: tuple[float, float], sites: list[int]) -> int | None:
        placed = [site for site in sites if site in self._positions]
        if not placed:
            return None
        east, north = (np.array([self._positions[site] for site in placed]) - position).T
        degrees = np.hypot(((east + 180) % 360 - 180) * math.cos(math.radians(position[1])), north)
        near = math.radians(degrees.min()) * _EARTH_RADIUS <= self._settings.site_radius
        return placed[degrees.argmin()] if near else None

    def _add_site(self, header: Header, far_from_namesake: bool) -> int:
        stem = header.source.paths[0].stem
        wanted = stem if self._settings.group_by == "file" else header.station or stem
        names = (wanted if number == 1 else f"{wanted}_{number}" for number in count(1))
        name = next(name for name in names if name.casefold() not in self._names)
        self._names.add(name.casefold())
        if far_from_namesake:
            self._feedback.warning(
                f"{header.source.name} has the station code {header.station}, but lies over "
                f"{self._settings.site_radius:g} m from that site, so it becomes site {name}. Raise site_radius "
                "to keep such recordings together."
            )
        message = NO_POSITION if header.lon is None else ""
        return self._survey.add_site(name, header.lon, header.lat, elevation=header.elevation, message=message)
