"""Which traces make one recording: those of one sensor that run together or follow on."""

from __future__ import annotations

import math
import os
from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence
from pathlib import Path

from ..labels import split_file_name
from ..trace import Trace
from .siblings import with_roles_from_siblings
from .spare_channels import spare_groups
from .trace_group import Group, split_by

# In seconds: the longest break between files, and within one, that is a gap and not the end of a recording.
BETWEEN_FILES = 10.0
WITHIN_A_FILE = 600.0
# Files that follow on may repeat a few records. A longer overlap is a copy, or another instrument with the same code.
_LONGEST_OVERLAP = 60.0
_SAME_PLACE_DEGREES = 0.0005
_SAME_RATE = 1e-4


def same_rate(one: float, other: float) -> bool:
    return math.isclose(one, other, rel_tol=_SAME_RATE)


def join(traces: Sequence[Trace]) -> tuple[list[Group], list[Group]]:
    """The recordings, in the order of their first traces, and what lay beside them and is not used."""
    groups, traces = [], with_roles_from_siblings(traces)
    for same_sensor in split_by(traces, _sensor_of):
        parts = [part for in_file in split_by(same_sensor, lambda trace: trace.path) for part in _parts(in_file)]
        found = [each for near in split_by(parts, lambda part: part.first.path.parent) for each in _in_one_folder(near)]
        # Archives keep each component in a folder of its own.
        groups += [group for group in found if group.is_complete]
        groups += _joined([group for group in found if not group.is_complete])
    order = {trace: index for index, trace in enumerate(traces)}
    groups.sort(key=lambda group: min(map(order.__getitem__, group.traces)))
    spare = spare_groups(groups)
    unused = set(spare)
    groups = [group for group in groups if group not in unused]
    _give_selectors([*groups, *_spare_only_here(groups, spare)])
    return groups, spare


def _sensor_of(trace: Trace) -> Hashable:
    return trace.path if trace.self_contained else (trace.format, trace.station.upper(), trace.sensor, trace.band)


def _in_one_folder(parts: list[Group]) -> list[Group]:
    """Files with one name but for the component come first, since instruments may share a code and a time."""
    namesakes = split_by(parts, lambda part: split_file_name(part.first.path)[0]) if len(parts) > 1 else [parts]
    return _joined([group for same_name in namesakes for group in _joined(same_name)])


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


def _spare_only_here(groups: list[Group], spare: list[Group]) -> list[Group]:
    """Those that would be recordings again when a recording that shares their file is read on its own."""
    in_file = defaultdict(list)
    for each in spare:
        for path in each.paths:
            in_file[path].append(each)
    found: dict[Group, None] = {}
    for group in groups if spare else []:
        beside = dict.fromkeys(each for path in group.paths for each in in_file[path])
        found.update(dict.fromkeys(beside.keys() - set(spare_groups([group, *beside]))))
    return list(found)


def _give_selectors(groups: list[Group]) -> None:
    """Name the recordings that share a file with another."""
    by_path = Counter(path for group in groups for path in group.paths)
    by_code = Counter((path, group.code) for group in groups for path in group.paths)
    for group in groups:
        if any(by_code[path, group.code] > 1 for path in group.paths):
            group.selector = group.timed_code
        elif any(by_path[path] > 1 for path in group.paths):
            group.selector = group.code
