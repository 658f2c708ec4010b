"""Files of one unlabelled channel each, whose paths differ in nothing but a component's letter."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from ..labels import UNKNOWN, role_of, tell_three_apart
from ..trace import Trace


def with_roles_from_siblings(traces: Sequence[Trace]) -> list[Trace]:
    """One file that ends in U says nothing, but three that end in U, N and E do."""
    in_file = Counter(trace.path for trace in traces)
    sets: dict[tuple[Path, str, str], dict[Trace, str]] = defaultdict(dict)
    for trace in traces:
        if trace.label in (UNKNOWN, trace.role) and in_file[trace.path] == 1 and not trace.self_contained:
            for rest, word in _cuts(trace.path):
                if (role := role_of(word)) in "ZNEXY":
                    sets[rest][trace] = role
    named = {}
    for (folder, before, after), roles in sets.items():
        if len(roles) == 3 and tell_three_apart(roles.values()) and not tell_three_apart(each.role for each in roles):
            stations = {each.station for each in roles}
            station = stations.pop() if len(stations) == 1 else Path(before + after).stem.strip(" ._-") or folder.name
            for trace, role in roles.items():
                named[trace] = replace(trace, label=role, role=role, station=station, sensor=before + after)
    return [named.get(trace, trace) for trace in traces]


def _cuts(path: Path) -> Iterator[tuple[tuple[Path, str, str], str]]:
    """Each way to take a word from a path, with what is left: from its ends, or its folder."""
    name, stop = path.name, len(path.stem)
    for length in (1, 2, 4, 5, 8):
        for end in dict.fromkeys((len(name), stop, length)):
            if end - length >= 0 and name[end - length : end].isalpha():
                yield (path.parent, name[: end - length], name[end:]), name[end - length : end]
    yield (path.parent.parent, "", name), path.parent.name
