"""NIED's K-NET and KiK-net text: 17 lines of header, then one component's counts."""

from __future__ import annotations

import re
from pathlib import Path

from ...errors import RecordingError
from ...findings.finding import Finding
from ..ascii import running_values
from ..ascii.header_values import number, place_at, sample_rate, start_time
from ..labels import UNKNOWN, role_of
from ..settings import ReadSettings
from ..trace import Head, Trace

NAME = "K-NET"
_SIGNS = re.compile(r"\s*Origin Time.*?\n\s*Station Code.*?\n\s*Record Time", re.DOTALL | re.IGNORECASE)
_LINE = re.compile(r"(Origin Time|Station Code|Record Time|Last Correction|Scale Factor|.*?[.)](?=\s))\s*(.*)", re.I)
_SCALE = re.compile(r"(.*?)\((\w+)\)\s*/(.*)")
# KiK-net numbers its channels: those down the borehole, and then those at the surface.
_NUMBERED = dict(zip("123456", ("NS1", "EW1", "UD1", "NS2", "EW2", "UD2")))
# The record time is Japan's, and the logger stamps it 15 s after the first sample.
_AFTER_THE_START = 9 * 3600 + 15

samples = running_values.samples


def recognises(head: Head) -> bool:
    return bool(_SIGNS.match(head.text[:2000]))


def describe(path: Path, settings: ReadSettings) -> list[Trace]:
    lines, values = running_values.split_header(path)
    keys = {" ".join(found[1].upper().split()): found[2] for found in map(_LINE.fullmatch, lines) if found}
    warnings: list[str] = []
    rate = sample_rate(keys.get("SAMPLING FREQ(HZ)", ""), path, settings, "Sampling Freq(Hz) <Hz>", warnings)
    scale = _SCALE.fullmatch(keys.get("SCALE FACTOR", ""))
    if not scale or not (full := number(scale[1])) or not (counts := number(scale[3])):
        raise RecordingError(f"{path.name} gives no Scale Factor that can be read. Download it again.")
    declared = round(min(max(number(keys.get("DURATION TIME(S)", "")) or 0, 0) * rate, 1e15))
    values = values._replace(declared=declared, count_key="its duration in samples", scale=full / counts)
    label = _NUMBERED.get(keys.get("DIR.", "")) or keys.get("DIR.", "").replace("-", "") or UNKNOWN
    stamped, buried = start_time(keys.get("RECORD TIME", ""), path, warnings), label.endswith("1")
    trace = Trace(
        path,
        NAME,
        label,
        role_of(label.rstrip("12")),
        rate,
        values.n_samples,
        stamped and stamped - _AFTER_THE_START,
        keys.get("STATION CODE", ""),
        sensor="borehole" if buried else "",
        band="HN",
        second_choice=buried,
        units=scale[2],
        place=place_at(*(number(keys.get(f"STATION {each}", "")) for each in ("LAT.", "LONG.", "HEIGHT(M)"))),
        keys=keys,
        warnings=(*warnings, *[Finding("borehole-sensor", path.stem)] * buried),
        detail=values,
    )
    return [trace]
