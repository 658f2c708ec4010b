"""Telling apart the places where one recorder stood, when all its files carry one code.

A wrong split is cheap, and a wrong merge is a wrong number. So recordings are one place only where something says
that they are: their positions, their times, or a code that is a site's own.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple

from ...waveforms.assembling.joining import BETWEEN_FILES
from ...waveforms.assembling.trace_group import split_by
from ...waveforms.labels import is_in_name
from ...waveforms.recording import Source
from ..stations.geodesy import Position
from .nearby import Nearby
from .place_names import distinct_names, is_named_by_its_day, is_only_a_take, stem_of, words_of_place

_DAY = 86400.0
# In seconds: the longest overlap of files that follow on; the longest break in which a sensor cannot have been moved
# and have settled; and the longest outage, between stretches of at least `_LONG_STAY`, of a fixed station.
_OVERLAP, _RESTART, _OUTAGE, _LONG_STAY = 60.0, 240.0, 1800.0, 6 * 3600.0
_MOST_VISITS = 4
_RECENT = 8
_LIKE_A_SITE = re.compile(r"(s|p|pt|site|sito|sitio|point|punto|ponto|titik|hv|hvsr)[ _-]?\d{1,3}[a-z]?", re.IGNORECASE)


class Member(NamedTuple):
    """What decides a recording's site. If it is `listed`, a station table gave its code.

    Where its code is not enough, `place` is shared by those from one place, and `name` is that of their site.
    """

    source: Source
    code: str
    position: Position | None
    elevation: float | None = None
    listed: bool = False
    start: float | None = None
    duration: float = 0.0
    place: int | None = None
    name: str = ""


@dataclass(eq=False)
class _Stay:
    """Members, by their indices, that were recorded at one place. `last` is the latest."""

    first: Member
    last: Member
    words: frozenset[str]
    position: Position | None = None
    indices: list[int] = field(default_factory=list)


def with_places(members: Sequence[Member], radius: float, each_alone: bool = False) -> list[Member]:
    """The members, with a `place` and a `name` for those whose code, or whose file's name, stands for several."""

    def known_by(index: int) -> tuple[bool, str]:
        coded = bool(members[index].code) and not each_alone
        return coded, (members[index].code if coded else members[index].source.paths[0].stem).casefold()

    groups = split_by((index for index, each in enumerate(members) if not each.listed), known_by)
    stays = [_stays(members, own, radius, known_by(own[0])[0]) for own in groups if own[1:]]
    n_single = len(groups) - sum(len(own) > 1 for own in stays)
    one_code_a_site = n_single >= max(2, len(groups) / 2)
    found, numbers = list(members), count()
    for own in stays:
        code = "" if each_alone else own[0].first.code
        if not own[1:] or (code and _is_a_sites_own(code, own, one_code_a_site)):
            continue
        names = distinct_names([each.first.source for each in own], [each.first.start for each in own], code)
        for stay, name, place in zip(own, names, numbers):
            for index in stay.indices:
                found[index] = members[index]._replace(place=place, name=name)
    return found


def _stays(members: Sequence[Member], indices: list[int], radius: float, coded: bool) -> list[_Stay]:
    stays: list[_Stay] = []
    latest: dict[frozenset[str], _Stay] = {}
    nearby, placed = Nearby(radius), list[_Stay]()
    for index in sorted(indices, key=lambda index: members[index].start or 0):
        member = members[index]
        words, position = words_of_place(member.source, member.code), member.position
        earlier = [*filter(None, [latest.get(words)]), *stays[: -_RECENT - 1 : -1]] if coded else []
        unmoved = (
            each for each in earlier if not (position and each.position) or nearby.are_near(position, each.position)
        )
        stay = next((each for each in unmoved if _goes_on(each, member, words)), None)
        if coded and stay is None and position and (near := nearby.nearest(position)) is not None:
            stay = placed[near]
        if stay is None:
            stays.append(stay := _Stay(member, member, words))
        if position and not stay.position:
            stay.position = position
            nearby.add(position, len(placed))
            placed.append(stay)
        stay.indices.append(index)
        stay.last, latest[words] = member, stay
    return stays


def _goes_on(stay: _Stay, member: Member, words: frozenset[str]) -> bool:
    """Whether a recording follows on, or is the next of a fixed station's."""
    last = stay.last
    if member.start is None or last.start is None or member.start <= last.start:
        return False
    pause = member.start - last.start - last.duration
    if pause < -min(_OVERLAP, last.duration / 2):
        return False
    if words != stay.words:
        return pause <= BETWEEN_FILES
    is_long = min(last.start + last.duration - (stay.first.start or 0), member.duration) >= _LONG_STAY
    if pause <= (_OUTAGE if is_long else _RESTART):
        return True
    on_a_schedule = _is_whole_days(member.start - last.start, 5) and is_named_by_its_day(member.source)
    return on_a_schedule or _is_whole_days(member.start, _OVERLAP)


def _is_whole_days(seconds: float, within: float) -> bool:
    return abs((seconds + _DAY / 2) % _DAY - _DAY / 2) <= within


def _is_a_sites_own(code: str, stays: Sequence[_Stay], one_code_a_site: bool) -> bool:
    """A site is visited a few times, and its files are named after it and after nowhere else."""
    sources = [stay.first.source for stay in stays]
    if len(stays) > _MOST_VISITS:
        return False
    if len({stay.words for stay in stays}) > 1:
        # Two towns may each have a P1, but hardly each a MILL.
        is_a_word = code.isalpha() and len(code) > 2
        return one_code_a_site and is_a_word and all(stem_of(each).casefold() == code.casefold() for each in sources)
    named = all(is_in_name(code, "/".join(each.paths[0].parts[-2:])) or is_only_a_take(each) for each in sources)
    # Recorders have letters too, but they put a time or a count in their files' names.
    a_letter = len(code) == 1 and code.isalpha() and not any(re.search(r"\d{3}", stem_of(each)) for each in sources)
    return named and (one_code_a_site or a_letter or bool(_LIKE_A_SITE.fullmatch(code)))
