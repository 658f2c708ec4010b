"""The text that Grilla exports from a Tromino: `Key: value` lines and free text, then NS, EW and Z."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

from ...errors import RecordingError
from ...findings.finding import Finding
from ..ascii import column_traces as columns
from ..ascii.header_values import keys_of, place_in, sample_rate, start_time, value_of
from ..ascii.rows import split_text
from ..labels import role_of
from ..settings import ReadSettings
from ..trace import Head, Trace

NAME = "Grilla"
_SIGNS = [
    re.compile(rf"^\s*{key}\s*:", re.IGNORECASE | re.MULTILINE)
    for key in ("(Site ID|Instrument)", "(Start recording|Trace length)")
]
_LENGTH = re.compile(r"(\d{1,4}) ?h ?(\d\d?)\D{1,2}(\d\d?)")

samples = columns.samples


def recognises(head: Head) -> bool:
    return all(sign.search(head.text[:3000]) for sign in _SIGNS)


def describe(path: Path, settings: ReadSettings) -> list[Trace]:
    lines, rows = split_text(path, ragged=True)  # Time marks or further sensors may follow.
    keys = keys_of(lines)
    if any(re.search(r"\bH/V\b.*\t|^\s*freq(uency|\.)?\s*[\[(]?Hz", line, re.IGNORECASE) for line in lines[-3:]):
        raise RecordingError(f"{path.name} holds Grilla's results, not a recording. Export the trace itself as ASCII.")
    warnings: list[str] = []
    rate = sample_rate(value_of(keys, "SAMPLING (RATE|FREQ)"), path, settings, "Sampling rate: <Hz>", warnings)
    columns.require_three_columns(rows)
    start = start_time(value_of(keys, "START RECORDING"), path, warnings, day_first=True)
    place = place_in(keys, path, warnings)
    units = re.search(r"\[(.*?)\]", " ".join(lines[-4:]))
    traces = columns.column_traces(
        rows,
        _roles(lines),
        format=NAME,
        rate=rate,
        start=start,
        # Grilla writes the survey's name, a comma, and the trace's.
        station=value_of(keys, "SITE ID").rpartition(",")[2].strip(),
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


def _roles(lines: list[str]) -> list[str]:
    for line in reversed(lines):
        roles = [role_of(word) for word in re.split(r"[\s;,]+", re.sub(r"\[.*?\]", "", line).strip())[:3]]
        if sorted(roles) == sorted("ZNE"):
            return roles
    return list("NEZ")
