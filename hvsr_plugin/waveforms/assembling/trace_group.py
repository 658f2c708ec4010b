"""Traces that are, or may become, one recording."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from datetime import timedelta
from pathlib import Path
from typing import TypeVar

from ..labels import tell_three_apart
from ..recording import EPOCH, Source
from ..trace import Trace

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
    def is_complete(self) -> bool:
        return tell_three_apart(trace.role for trace in self.traces)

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


def split_by(items: Iterable[_Item], key: Callable[[_Item], Hashable]) -> list[list[_Item]]:
    """The items that share each key, in the order of their coming."""
    found = defaultdict(list)
    for item in items:
        found[key(item)].append(item)
    return list(found.values())
