"""MiniShark: CityShark's keys, each behind a `#`, then the vertical and two horizontals."""

from __future__ import annotations

import re
from pathlib import Path

from ..ascii import column_traces as columns
from ..settings import ReadSettings
from ..trace import Head, Trace
from .cityshark import describe_shark

NAME = "MiniShark"
_SIGN = re.compile(r"^\s*#\s*(Mini\s?shark|Sample rate \(sps\))", re.IGNORECASE | re.MULTILINE)
_ORDER = (
    "its horizontals are read as north, then east, though accounts of MiniShark's order differ. Only results by "
    "direction depend on that: set columns (--columns) to Z,N,E or Z,E,N."
)

samples = columns.samples


def recognises(head: Head) -> bool:
    return bool(_SIGN.search(head.text[:3000]))


def describe(path: Path, settings: ReadSettings) -> list[Trace]:
    return describe_shark(path, settings, NAME, _ORDER)
