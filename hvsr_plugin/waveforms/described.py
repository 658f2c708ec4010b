"""The traces of the files that were scanned last, so that reading them next need not describe them again."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from ..options import values_of
from . import archives
from .formats import known
from .settings import ReadSettings
from .trace import Trace

# What is kept of a file is at most a twentieth of its size.
_MOST_FILES, _MOST_BYTES = 600, 10**9


class _Kept(NamedTuple):
    stamp: tuple[int, int]
    settings: tuple[object, ...]
    traces: list[Trace]


_KEPT: dict[Path, _Kept] = {}


def describe_anew(path: Path, settings: ReadSettings) -> list[Trace]:
    _KEPT.pop(path, None)
    stamp = archives.stamp(path)
    traces = known.describe(path, settings)
    if stamp:
        _KEPT[path] = _Kept(stamp, _values(settings), traces)
        if len(_KEPT) % 50 == 0 or stamp[0] > _MOST_BYTES / 200:
            _forget_the_oldest()
    return traces


def described(path: Path, settings: ReadSettings) -> list[Trace]:
    """Each is kept for one reading, as long as its file is unchanged."""
    kept = _KEPT.pop(path, None)
    if kept and kept.stamp == archives.stamp(path) and kept.settings == _values(settings):
        return kept.traces
    return known.describe(path, settings)


def _values(settings: ReadSettings) -> tuple[object, ...]:
    return tuple(values_of(settings, ReadSettings).values())


def _forget_the_oldest() -> None:
    total = 0
    for count, (path, kept) in enumerate(reversed(_KEPT.copy().items())):
        total += kept.stamp[0]
        if count >= _MOST_FILES or total > _MOST_BYTES:
            _KEPT.pop(path, None)
