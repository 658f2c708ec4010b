"""What the lines above general columns say that each column holds."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from ..labels import UNKNOWN, bearing_of, role_at, role_of
from ..settings import TIME

_TIME = re.compile(r"\W*(T|UTC|SEC(OND)?S?|MS|(\w+[ _])?(DATE)?(TIME|TEMPO|TEMPS|TIEMPO|ZEIT)\w*)(?![A-Z]).*")
_UNITS = {
    r"MS|MSEC|MILLIS\w*": 1e-3,
    r"[UΜ]S|USEC|MICROS\w*": 1e-6,
    r"NS|NANOS\w*": 1e-9,
    r"S|SECS?|SECOND\w*": 1.0,
    r"MIN\w*": 60.0,
    r"H|HRS?|HOURS?": 3600.0,
    r"DAYS?": 86400.0,
}
_LEAD = re.compile(r"^[\s#%/!]*((COLUMN|CHANNEL|COMPONENT)S?( ORDER| NAMES| LABELS)?\s*[:=])?", re.IGNORECASE)
_WORD_WITH_UNIT = re.compile(r"[^\s(\[]+(?:\s*[(\[].*?[)\]])?")
_LINES_SEARCHED = 40
# Shorter steps may be minutes or days, and longer ones milliseconds or a count of samples.
_STEPS_IN_SECONDS = (1 / 2500, 0.5)


def column_labels(lines: Sequence[str], width: int) -> list[str]:
    """One label a column, from the line that names the most of them; or none."""
    lines = [line for line in lines[-_LINES_SEARCHED:] if line.strip(" \t;,")]
    fitting = [labels for line in reversed(lines) for labels in _splits(line) if len(labels) == width]
    return max(fitting, key=lambda labels: len(set(roles_of(labels)) - {UNKNOWN}), default=[])


def roles_of(labels: Sequence[str]) -> list[str]:
    """T is the time, unless it follows a radial or longitudinal column."""
    roles = [role_of(label) if (azimuth := bearing_of(label)) is None else role_at(azimuth) for label in labels]
    timed = [index for index, label in enumerate(labels) if _TIME.fullmatch(label.upper())]
    for order, index in enumerate(timed):
        if roles[index] != "2" or "1" not in roles[:index]:
            roles[index] = UNKNOWN if order else TIME
    return roles


def time_unit(label: str, step: float = 0) -> float | None:
    """The seconds in one unit of time, if the label says or if the step between samples can only be in seconds.

    >>> time_unit("Time (ms)"), time_unit("time", 0.01), time_unit("time", 10)
    (0.001, 1.0, None)
    """
    words = re.findall(r"[^\W\d_]+", label.upper())
    named = (unit for word in words for names, unit in _UNITS.items() if re.fullmatch(names, word))
    return next(named, 1.0 if _STEPS_IN_SECONDS[0] <= step < _STEPS_IN_SECONDS[1] else None)


def units_of(label: str) -> str:
    found = re.search(r"[(\[](.*?)[)\]]", label)
    return found[1].strip() if found else ""


def _splits(line: str) -> Iterator[list[str]]:
    text = _LEAD.sub("", line).replace('"', "").rstrip(" \t;,|")
    for labels in (*(text.split(mark) for mark in ";\t,|"), re.split(r"\s\s+", text), _WORD_WITH_UNIT.findall(text)):
        labels = [label.strip() for label in labels]
        yield labels
        # A date and a time of day in two cells are read as one.
        yield [label for label in labels if label.upper() not in ("DATE", "DATA", "DATUM", "FECHA")]
