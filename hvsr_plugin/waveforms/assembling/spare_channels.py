"""What a digitiser stores beside a station's main three channels, and would only spoil its H/V."""

from __future__ import annotations

from collections import defaultdict
from pathlib import Path
from typing import NamedTuple

from .trace_group import Group, split_by

# By the second letter of a SEED code: seismometers, geophones, low-gain seismometers, accelerometers.
_INSTRUMENT_RANKS = {"H": 3, "P": 2, "L": 2, "N": 1}
_LOWEST_USEFUL_RATE = 20
_SHARE_OF_A_STRAY_PIECE = 0.05


class _Rank(NamedTuple):
    seismic: bool
    complete: bool
    first_choice: bool
    fast: bool
    instrument: int
    rate: float


def spare_groups(groups: list[Group]) -> list[Group]:
    coded = [group for group in groups if group.first.band]
    spare = [each for same in split_by(coded, lambda group: group.first.station.upper()) for each in _outranked(same)]
    return list(dict.fromkeys([*spare, *_stray_pieces(coded)]))


def _outranked(groups: list[Group]) -> list[Group]:
    """A station's health channels, and its lower rates, accelerometers and borehole while its best sensor ran."""
    if len(set(map(_kind, groups))) == 1:
        return []
    ranks = {group: _rank(group) for group in groups}
    complete = [group for group in groups if group.is_complete]

    def beats(best: Group, group: Group) -> bool:
        together = best.begin <= group.end and group.begin <= best.end
        is_health = ranks[best].seismic and not (ranks[group].seismic or ranks[group].fast)
        return _kind(best) != _kind(group) and ranks[best] > ranks[group] and (together or is_health)

    return [group for group in groups if any(beats(best, group) for best in complete)]


def _kind(group: Group) -> tuple[str, bool]:
    return group.first.band, group.first.second_choice


def _rank(group: Group) -> _Rank:
    instrument, rate = _INSTRUMENT_RANKS.get(group.first.band[1:], 0), group.first.rate
    return _Rank(
        instrument > 0, group.is_complete, not group.first.second_choice, rate >= _LOWEST_USEFUL_RATE, instrument, rate
    )


def _stray_pieces(groups: list[Group]) -> list[Group]:
    """A few records that lack components, from a restart or a damaged header, in a whole recording's files."""
    longest: dict[Path, float] = defaultdict(float)
    for group in groups:
        for path in group.paths if group.is_complete else ():
            longest[path] = max(longest[path], group.end - group.begin)
    return [
        group
        for group in groups
        if not group.is_complete
        and all(group.end - group.begin < _SHARE_OF_A_STRAY_PIECE * longest[path] for path in group.paths)
    ]
