"""Which traces make one recording: those of one sensor that run together or follow on."""

from __future__ import annotations

import math
import os
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from pathlib import Path
from typing import TypeVar

from .orientation import is_complete
from .recording import EPOCH, Source
from .trace import Trace

# In seconds: the longest break between files, and within one, that is a gap and not the end of a recording.
BETWEEN_FILES = 10.0
WITHIN_A_FILE = 600.0
# Files that follow on may repeat a few records. A longer overlap is a copy, or another instrument with the same code.
_LONGEST_OVERLAP = 60.0
_SAME_PLACE_DEGREES = 0.0005
_SAME_RATE = 1e-4
_INSTRUMENT_RANKS = {"H": 3, "P": 2, "L": 2, "N": 1}

_Item = TypeVar("_Item")


@dataclass(eq=False)
class Group:
    """Traces, with the span of time that each label covers."""

    traces: list[Trace] = field(default_factory=list)
    spans: dict[str, tuple[float, float]] = field(default_factory=dict)
    begin: float = math.inf
    end: float = -math.inf
    selector: str = ""

    def add(self, traces: Iterable[Trace]) -> Group:
        for trace in traces:
            self.traces.append(trace)
            begin, end = self.spans.get(trace.label, (math.inf, -math.inf))
            self.spans[trace.label] = min(begin, trace.begin), max(end, trace.end)
            self.begin, self.end = min(self.begin, trace.begin), max(self.end, trace.end)
        return self

    @property
    def first(self) -> Trace:
        return self.traces[0]

    @property
    def paths(self) -> tuple[Path, ...]:
        return tuple(sorted({trace.path for trace in self.traces}))

    @property
    def source(self) -> Source:
        return Source(self.paths, self.first.format, self.selector)

    @property
    def code(self) -> str:
        return " ".join(filter(None, (self.first.station, self.first.sensor, self.first.band))) or "unnamed"

    @property
    def timed_code(self) -> str:
        return f"{self.code} from {EPOCH + timedelta(seconds=self.begin):%Y-%m-%d %H:%M:%S.%f}"[:-3]


def same_rate(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=_SAME_RATE)


def join(traces: Sequence[Trace]) -> tuple[list[Group], list[Group]]:
    """The recordings, in the order of their first traces, and the other sensors' that ran beside them."""
    groups = []
    for same_sensor in _by(traces, _sensor_of):
        parts = [part for in_file in _by(same_sensor, lambda trace: trace.path) for part in _parts(in_file)]
        found = [each for near in _by(parts, lambda part: part.first.path.parent) for each in _joined(near)]
        # Archives keep each component in a folder of its own.
        groups += [group for group in found if is_complete(group.traces)]
        groups += _joined([group for group in found if not is_complete(group.traces)])
    order = {trace: index for index, trace in enumerate(traces)}
    groups.sort(key=lambda group: min(map(order.__getitem__, group.traces)))
    spare = [each for at_station in _by(groups, _station_of) for each in _outranked(at_station)]
    unused = set(spare)
    groups = [group for group in groups if group not in unused]
    _give_selectors(groups)
    return groups, spare


def _by(items: Iterable[_Item], key: Callable[[_Item], Hashable]) -> list[list[_Item]]:
    found = defaultdict(list)
    for item in items:
        found[key(item)].append(item)
    return list(found.values())


def _sensor_of(trace: Trace) -> Hashable:
    return trace.path if trace.self_contained else (trace.format, trace.station.upper(), trace.sensor, trace.band)


def _station_of(group: Group) -> Hashable:
    return (group.first.station.upper(), group.first.sensor) if group.first.band else group


def _parts(traces: list[Trace]) -> list[Group]:
    """One file's traces of one sensor, parted at long breaks and where the rate changes."""
    parts: list[Group] = []
    for trace in sorted(traces, key=lambda trace: trace.begin):
        if not parts or trace.begin > parts[-1].end + WITHIN_A_FILE or not _rates_allow(parts[-1], trace):
            parts.append(Group())
        parts[-1].add([trace])
    return parts


def _rates_allow(group: Group, trace: Trace) -> bool:
    """Components that ran together stay together at any rates, to be refused with that cause."""
    own = next((each for each in group.traces if each.label == trace.label), None)
    if own:
        return same_rate(own.rate, trace.rate)
    return same_rate(group.first.rate, trace.rate) or trace.begin < group.end


def _joined(parts: list[Group]) -> list[Group]:
    groups: list[Group] = []
    running: list[Group] = []
    for part in sorted(parts, key=lambda part: part.begin):
        running = [group for group in running if part.begin <= group.end + BETWEEN_FILES]
        if fitting := [group for group in running if _fits(group, part)]:
            max(fitting, key=lambda group: _likeness(group.traces[-1].path, part.first.path)).add(part.traces)
        else:
            groups.append(part)
            running.append(part)
    return groups


def _fits(group: Group, part: Group) -> bool:
    for label in group.spans.keys() & part.spans.keys():
        (begin, end), (next_begin, next_end) = group.spans[label], part.spans[label]
        shorter = min(end - begin, next_end - next_begin)
        if min(end, next_end) - max(begin, next_begin) > min(_LONGEST_OVERLAP, shorter / 2):
            return False
    here, there = group.first.place[:2], part.first.place[:2]
    moved = any(a is not None and b is not None and abs(a - b) > _SAME_PLACE_DEGREES for a, b in zip(here, there))
    return not moved and _rates_allow(group, part.first)


def _likeness(one: Path, other: Path) -> int:
    """How much two paths share at their two ends."""
    texts = [str(one), str(other)]
    return len(os.path.commonprefix(texts)) + len(os.path.commonprefix([text[::-1] for text in texts]))


def _outranked(groups: list[Group]) -> list[Group]:
    """Lower rates, accelerometers and state-of-health channels that ran beside a station's main three."""
    if len({group.first.band for group in groups}) == 1:
        return []
    complete = [(_rank(group), group) for group in groups if is_complete(group.traces)]
    return [
        group
        for group in groups
        for own in [_rank(group)]
        if any(
            rank > own and best.first.band != group.first.band and best.begin <= group.end and group.begin <= best.end
            for rank, best in complete
        )
    ]


def _rank(group: Group) -> tuple[bool, bool, bool, int, float]:
    instrument, rate = _INSTRUMENT_RANKS.get(group.first.band[1:], 0), group.first.rate
    return instrument > 0, is_complete(group.traces), rate >= 20, instrument, rate


def _give_selectors(groups: list[Group]) -> None:
    """Name the recordings that share a file with another."""
    by_path = Counter(path for group in groups for path in group.paths)
    by_code = Counter((path, group.code) for group in groups for path in group.paths)
    for group in groups:
        if any(by_code[path, group.code] > 1 for path in group.paths):
            group.selector = group.timed_code
        elif any(by_path[path] > 1 for path in group.paths):
            group.selector = group.code
