"""The text that Grilla exports from a Tromino: `Key: value` lines and free text, then NS, EW and Z."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

from ...findings.finding import Finding
from ..ascii import column_traces as columns
from ..ascii.header_values import keys_of, place_in, sample_rate, start_time, value_of
from ..ascii.rows import split_text
from ..labels import role_of
from ..settings import ReadSettings
from ..trace import CURVE_FILES, Head, NotARecordingError, Trace

NAME = "Grilla"
_SIGNS = [
    re.compile(rf"^\s*{key}\s*:", re.IGNORECASE | re.MULTILINE)
    for key in ("(Site ID|Instrument)", "(Start recording|Trace length)")
]
_LENGTH = re.compile(r"(\d{1,4}) ?h ?(\d\d?)\D{1,2}(\d\d?)")
_START = re.compile(r".*?Start\s+recording\s*:(.*)", re.IGNORECASE)
_UTC_CLOCK = re.compile(r"UTC.*?(\d\d?):(\d\d):(\d\d(?:[.,]\d+)?)")
_DAY = 86400
RESULT_HEADING = re.compile(r"\W*freq\w*\.?[\s;,\"]*([\[(]Hz[\])])?[\s;,\"]*H/V\b", re.IGNORECASE)

samples = columns.samples


def recognises(head: Head) -> bool:
    return all(sign.search(head.text[:3000]) for sign in _SIGNS)


def describe(path: Path, settings: ReadSettings) -> list[Trace]:
    lines, rows = split_text(path, ragged=True)  # Time marks or further sensors may follow.
    keys = keys_of(lines)
    if any(map(RESULT_HEADING.match, lines)):
        why = f"{path.name} holds Grilla's H/V curve, not a recording. Import it as a curve, with 'hvsr import-geopsy'."
        raise NotARecordingError(why, CURVE_FILES)
    warnings: list[str] = []
    rate = sample_rate(value_of(keys, "SAMPLING (RATE|FREQ)"), path, settings, "Sampling rate: <Hz>", warnings)
    columns.require_three_columns(rows)
    place = place_in(keys, path, warnings)
    start = _start(lines, place.lon, path, warnings)
    units = re.search(r"\[(.*?)\]", " ".join(lines[-4:]))
    traces = columns.column_traces(
        rows,
        _roles(lines),
        format=NAME,
        rate=rate,
        start=start,
        station=trace_name(lines),
        units=units[1] if units else "",
        place=place,
        keys=keys,
        warnings=tuple(warnings),
    )
    length = _LENGTH.match(value_of(keys, "TRACE LENGTH"))
    seconds = sum(int(part) * 60**place for place, part in enumerate(length.groups()[::-1])) if length else 0
    if traces[0].n_samples < (seconds - 2) * rate:
        short = Finding("short-trace", path.name, declared=seconds, found=traces[0].n_samples / rate)
        return [replace(trace, warnings=(*trace.warnings, short)) for trace in traces]
    return traces


def trace_name(lines: list[str]) -> str:
    """Grilla writes the survey's name, a comma, and the trace's, which may be blank."""
    site = next((line for line in lines if re.match(r"\s*Site ID\s*:", line, re.IGNORECASE)), "")
    return site.partition(":")[2].rstrip(";\t").rpartition(",")[2].strip(' \t"')


def _start(lines: list[str], lon: float | None, path: Path, warnings: list[str]) -> float | None:
    """The instrument's own clock gives the date. With a GPS, a second line gives the time of day in UTC."""
    own, *others = [found[1] for found in map(_START.match, lines) if found] or [""]
    local = start_time(own.strip(' \t;,"'), path, warnings, day_first=True)
    clock = next(filter(None, map(_UTC_CLOCK.search, others)), None)
    if local is None or clock is None:
        return local
    of_day = int(clock[1]) * 3600 + int(clock[2]) * 60 + float(clock[3].replace(",", "."))
    expected = local - (lon or 0) / 360 * _DAY
    return of_day + _DAY * round((expected - of_day) / _DAY)


def _roles(lines: list[str]) -> list[str]:
    for line in reversed(lines):
        roles = [role_of(word) for word in re.split(r"[\s;,]+", re.sub(r"\[.*?\]", "", line).strip())[:3]]
        if sorted(roles) == sorted("ZNE"):
            return roles
    return list("NEZ")
