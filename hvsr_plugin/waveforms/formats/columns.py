"""General columns (CSV, TSV, text, .zen, .cma), whose meaning comes from their labels or from the settings."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...errors import RecordingError
from ...feedback import counted
from ...findings.finding import Finding
from ..ascii import column_traces
from ..ascii.dialect import STAMP, is_row
from ..ascii.header_values import count, keys_of, number, place_in, plausible_start, sample_rate, start_time, value_of
from ..ascii.rows import Rows, read_rows, split_text
from ..labels import UNKNOWN, bearing_of, role_of, split_file_name, tell_three_apart
from ..settings import TIME, UNUSED, ReadSettings
from ..trace import SIDE_FILES, Head, NotARecordingError, Piece, Trace, Warn, check_count
from . import side_files
from .column_labels import column_labels, roles_of, time_unit, units_of
from .time_column import Pace, Timeline, pace_of

NAME = "columns"
_FEWEST_ROWS = 8
_RATE_KEYS = r"(SAMPL(E|ING)|SAMP)[ _.-]*(RATE|FREQ)|(FS|SPS|RATE|FREQUENZA DI CAMP\w+|SAMPLES PER SECOND)\b"
_STEP_KEYS = r"(SAMPL(E|ING)[ _-]*(INTERVAL|PERIOD)|TIME[ _-]*STEP|DT|DELTA)\b"
_RATE_IN_WORDS = re.compile(r"SAMPL(?:E|ED|ING)(?: RATE| FREQUENCY)?(?: AT| OF)? ([\d.,]+ ?(?:K?HZ|SPS))")


class _Timed(NamedTuple):
    """A trace's detail, in a file with a time column."""

    column: column_traces.Column
    time_number: int
    pace: Pace


def recognises(head: Head) -> bool:
    lines = head.text.splitlines()
    if "\0" in head.text[:1000] or head.text.startswith("TIMESERIES"):
        return False
    return sum(1 for _ in islice((line for line in lines if is_row(line.encode())), _FEWEST_ROWS)) == _FEWEST_ROWS


def describe(path: Path, settings: ReadSettings) -> list[Trace]:
    lines, rows = split_text(path)
    keys, labels = keys_of(lines), column_labels(lines, rows.width)
    kind = "" if tell_three_apart(roles_of(labels)) else side_files.kind_by_header(path, "\n".join(lines) + "\n")
    if kind:
        raise NotARecordingError(side_files.refusal(path), kind)
    warnings: list[str] = []
    roles = _roles(rows, labels, settings, warnings)
    if UNKNOWN in roles and side_files.is_smooth(rows):
        raise NotARecordingError(side_files.refusal(path), SIDE_FILES)
    if UNUSED in roles:
        rows = replace(rows, used=tuple(index for index, role in enumerate(roles) if role != UNUSED))
    start = start_time(_stated_start(keys), path, warnings)
    stated, pace = _stated_rate(keys, lines), None
    if TIME in roles:
        label = labels[roles.index(TIME)] if labels else ""
        pace, rate, first_time = _timing(rows, roles.index(TIME), label, stated, settings, warnings)
        start = start or first_time
    else:
        rate = sample_rate(stated, path, settings, "Sample rate: <Hz>", warnings)
    place, whole = place_in(keys, path, warnings), len(set(roles) - {TIME, UNUSED}) >= 3
    traces = column_traces.column_traces(
        rows,
        roles,
        declared=count(value_of(keys, "(NPTS|NDAT|NUMBER OF SAMPLES)$")),
        count_key="its count of samples",
        format=NAME,
        rate=rate,
        start=start,
        station=value_of(keys, "(STATION|SITE)([ _](CODE|NAME|ID))?$") or ("" if whole else split_file_name(path)[0]),
        self_contained=whole,
        place=place,
        keys=keys,
        warnings=tuple(warnings),
    )
    return [
        replace(
            trace,
            units=units_of(labels[trace.detail.number] if labels else "") or value_of(keys, "UNITS?$"),
            azimuth=bearing_of(labels[trace.detail.number]) if labels and trace.role in "12" else None,
            detail=_Timed(trace.detail, roles.index(TIME), pace) if pace else trace.detail,
        )
        for trace in traces
    ]


def samples(traces: Sequence[Trace], warn: Warn) -> Iterator[Piece]:
    if not isinstance(traces[0].detail, _Timed):
        yield from column_traces.samples(traces, warn)
        return
    (rows, _, declared, count_key), time_number, pace = traces[0].detail
    timeline, n_rows = Timeline(rows.path, pace, _is_stamp(rows, time_number)), 0
    n_untimed = 0
    for block in read_rows(rows, warn, declared):
        timed = np.abs(block[:, time_number]) < 1e30
        if not timed.all():
            n_untimed += np.count_nonzero(np.isfinite(block[~timed, traces[0].detail.column.number]))
            block = block[timed]
        n_rows += len(block)
        for first, stop, offset in timeline.runs(block[:, time_number]) if len(block) else []:
            for index, trace in enumerate(traces):
                yield Piece(index, offset, block[first:stop, trace.detail.column.number])
    timeline.finish(warn)
    if n_untimed:
        warn(Finding("untimed-rows", rows.path.name, count=n_untimed))
    check_count(rows.path, count_key, declared, n_rows, warn)


def _roles(rows: Rows, labels: list[str], settings: ReadSettings, warnings: list[str]) -> list[str]:
    name, own = rows.path.name, roles_of(labels) or [UNKNOWN] * rows.width
    if chosen := column_traces.chosen_roles(rows, settings):
        if any(role in "ZNE" and other not in (role, UNUSED) for role, other in zip(own, chosen)):
            warnings.append(Finding("labels-overruled", name, labels=labels, columns=settings.columns))
        return chosen
    if TIME not in own and own[0] == UNKNOWN and rows.width in (2, 4) and _holds_times(rows):
        own[0] = TIME
    named = [role for role in own if role not in (UNKNOWN, TIME)]
    others = [index for index, role in enumerate(own) if role != TIME]
    if len(others) == 1:
        own[others[0]] = named[0] if named else role_of(split_file_name(rows.path)[1])
        return own
    if len(others) == 3 and not named and rows.path.suffix.lower() == ".zen":
        warnings.append(Finding("order-from-ending", name))
        return [TIME] * (rows.width - 3) + list("ZEN")
    if len(named) == len(set(named)) > 1 and (len(others) == 2 or tell_three_apart(named)):
        return [UNUSED if role == UNKNOWN else role for role in own]
    timed = f" The times are in column {own.index(TIME) + 1}." if TIME in own else ""
    raise RecordingError(
        f"{name} has {counted(rows.width, 'column')}{' (' + ', '.join(labels) + ')' if labels else ''}, and does not "
        "say which is the vertical, north and east one. See in the instrument's manual, since a wrong vertical gives "
        "a false F0. Then set columns (--columns) to a letter for each column, in their order and with commas between: "
        f"Z for the vertical, N and E for the horizontals, T for the time, and _ for any other.{timed}"
        f"{'' if settings.sample_rate else ' Set sample_rate (--sample-rate) too, if the file does not give it.'}"
        " Load such files on their own, since that order is used for all that are given."
    )


def _first_times(rows: Rows, number: int) -> np.ndarray:
    with closing(read_rows(rows, lambda _: None)) as blocks:
        return np.concatenate([np.empty(0), *(block[:, number] for block in islice(blocks, 3))])


def _holds_times(rows: Rows) -> bool:
    return pace_of(_first_times(rows, 0), _is_stamp(rows, 0)) is not None


def _is_stamp(rows: Rows, number: int) -> bool:
    found = STAMP.search(rows.sample[0])
    return bool(found and len(rows.dialect.cells(rows.sample[0][: found.start()])) == number)


def _timing(
    rows: Rows, number: int, label: str, stated: str, settings: ReadSettings, warnings: list[str]
) -> tuple[Pace, float, float | None]:
    """The time column's pace, the sample rate, and the time of the first sample where the column gives it."""
    path, times, is_stamp = rows.path, _first_times(rows, number), _is_stamp(rows, number)
    pace = pace_of(times, is_stamp)
    if pace is None:
        raise RecordingError(
            f"{path.name}: the times in column {number + 1} do not rise. Sort the rows by time, or leave that "
            "column out with columns (--columns) and set sample_rate (--sample-rate)."
        )
    if pace.uneven:
        warnings.append(Finding("uneven-times", path.name))
    unit = 1.0 if is_stamp else time_unit(label, pace.step)
    if unit is None and not stated and not settings.sample_rate:
        raise RecordingError(
            f"{path.name}: column {number + 1} rises by {pace.step:g} a row, in no stated unit. Label it, as in "
            "'Time (ms)', or set sample_rate (--sample-rate)."
        )
    rate = sample_rate(stated or (repr(pace.rate(unit)) if unit else ""), path, settings, "Sample rate: <Hz>", warnings)
    if unit and not math.isclose(rate, pace.rate(unit), rel_tol=0.01):
        raise RecordingError(
            f"{path.name}: its header gives {rate:g} samples a second, and its times {pace.rate(unit):g}. Mend the "
            "header, or leave the times out with columns (--columns)."
        )
    if stamp := is_stamp and STAMP.search(rows.sample[0]):
        text = stamp[0].decode()
        text = re.sub(r"(:\d\d),\d+$", r"\1", text) if rows.dialect.separator == b"," else text
        dated = not re.match(r"\d\d?:", text)
        return pace, rate, start_time(text, path, warnings) if dated else None
    return pace, rate, plausible_start(float(times[0] * unit)) if unit and times[0] * unit > 1e8 else None


def _stated_rate(keys: dict[str, str], lines: list[str]) -> str:
    for key, value in keys.items():
        if re.match(_RATE_KEYS, key) and number(value):
            unit = time_unit(f"{key} {value}")
            if unit and unit < 1:  # Some call the interval a rate.
                return repr(1 / unit / (number(value) or 1))
            return value + (" kHz" if "KHZ" in key else "")
        step = number(value) if re.match(_STEP_KEYS, key) else None
        if step and (unit := time_unit(f"{key} {value}", step)):
            return f"{1 / step / unit:.12g}"
    found = _RATE_IN_WORDS.search(" ".join(lines).upper())
    return found[1] if found else ""


def _stated_start(keys: dict[str, str]) -> str:
    day, clock = value_of(keys, r"(START(ING)?[ _]?)?DATE$"), value_of(keys, r"(START(ING)?([ _]?TIME)?|TIME)\b")
    is_clock_only = re.fullmatch(r"[\d:.,]{0,12}", clock) and ":" in clock
    return (day and f"{day} {clock}") if is_clock_only or not clock else clock if len(clock) > 7 else ""
