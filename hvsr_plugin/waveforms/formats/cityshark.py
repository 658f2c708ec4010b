"""CityShark: `Key: value` lines up to `Maximum amplitude`, then Z, N and E for each sensor."""

from __future__ import annotations

import re
from pathlib import Path

from ...errors import RecordingError
from ...findings.finding import Finding
from ..ascii import column_traces as columns
from ..ascii.header_values import count, keys_of, place_in, sample_rate, start_time, value_of
from ..ascii.rows import Rows, split_text
from ..settings import UNUSED, ReadSettings
from ..trace import Head, Trace

NAME = "CityShark"
_SIGNS = [
    re.compile(rf"^\s*(?:{keys})\s*:", re.IGNORECASE | re.MULTILINE)
    for keys in ("Original file name|ReadCity version|Station serial number", "Maximum amplitude|Sample number")
]

samples = columns.samples


def recognises(head: Head) -> bool:
    return all(sign.search(head.text[:3000]) for sign in _SIGNS)


def describe(path: Path, settings: ReadSettings) -> list[Trace]:
    return describe_shark(path, settings, NAME)


def describe_shark(path: Path, settings: ReadSettings, name: str, note: str = "") -> list[Trace]:
    """The serial number is the instrument's and not the site's, so these files have no station code."""
    lines, rows = split_text(path)
    keys = keys_of(lines)
    warnings: list[str] = []
    rate = sample_rate(value_of(keys, "SAMPL(E|ING) RATE"), path, settings, "Sample rate: <Hz>", warnings)
    roles = _roles(rows, settings, warnings)
    day = value_of(keys, "STARTING DATE")
    start = start_time(day and f"{day} {value_of(keys, 'STARTING TIME')}", path, warnings, day_first=True)
    place = place_in(keys, path, warnings)
    return columns.column_traces(
        rows,
        roles,
        declared=count(value_of(keys, "SAMPLE NUMBER")),
        count_key="its sample number",
        format=name,
        rate=rate,
        start=start,
        units="counts",
        place=place,
        keys=keys,
        warnings=(
            *warnings,
            *([Finding("order-assumed", path.name, what=note)] if note and not settings.columns else []),
        ),
    )


def _roles(rows: Rows, settings: ReadSettings, warnings: list[str]) -> list[str]:
    columns.require_three_columns(rows)
    name, roles = rows.path.name, settings.column_roles
    if roles and not (set(roles) >= set("ZNE") and len(roles) <= rows.width):
        raise RecordingError(
            f"{name}: columns ({settings.columns}) must name Z, N and E among its {rows.width}. Change it."
        )
    if roles and roles.index("Z") % 3:
        warnings.append(Finding("vertical-overruled", name, columns=settings.columns))
    if not roles and rows.width > 3:
        warnings.append(Finding("first-sensor" if rows.width >= 6 else "extra-columns", name, count=rows.width))
    return [*(roles or "ZNE"), *[UNUSED] * rows.width][: rows.width]
