"""The text of the Engineering Strong Motion database and of ITACA: `KEY: value` lines, then one component."""

from __future__ import annotations

import re
from pathlib import Path

from ...errors import RecordingError
from ...findings.finding import Finding
from ..ascii import running_values
from ..ascii.header_values import count, keys_of, number, place_at, start_time, value_of
from ..labels import UNKNOWN, split_code
from ..settings import ReadSettings
from ..trace import SIDE_FILES, Head, NotARecordingError, Trace

NAME = "ESM"
_SIGNS = [
    re.compile(rf"^\s*{key}\s*:", re.IGNORECASE | re.MULTILINE) for key in ("STATION_CODE", "SAMPLING_INTERVAL_S")
]
_SHALLOWEST_BOREHOLE = 5.0

samples = running_values.samples


def recognises(head: Head) -> bool:
    return all(sign.search(head.text[:5000]) for sign in _SIGNS)


def describe(path: Path, settings: ReadSettings) -> list[Trace]:
    lines, values = running_values.split_header(path)
    keys, warnings = keys_of(lines), list[str]()
    quantity = keys.get("DATA_TYPE", "").lower()
    if "spectr" in quantity:
        raise NotARecordingError(f"{path.name} holds a response spectrum. Give the time series.", SIDE_FILES)
    step = number(keys.get("SAMPLING_INTERVAL_S", ""))
    if not step:
        raise RecordingError(f"{path.name} gives no time step. Mend its line SAMPLING_INTERVAL_S.")
    values = values._replace(declared=count(keys.get("NDATA", "")), count_key="NDATA")
    label = value_of(keys, "STREAM|COMPONENT") or UNKNOWN
    band, role = split_code(label)
    buried = abs(number(keys.get("SENSOR_DEPTH_M", "")) or 0) >= _SHALLOWEST_BOREHOLE
    station, position = keys.get("STATION_CODE", ""), ("LATITUDE_DEGREE", "LONGITUDE_DEGREE", "ELEVATION_M")
    trace = Trace(
        path,
        NAME,
        label,
        role,
        float(f"{1 / step:.12g}"),
        values.n_samples,
        start_time(value_of(keys, "DATE_TIME_FIRST_SAMPLE_Y"), path, warnings),
        station,
        sensor=" ".join(filter(None, (keys.get("NETWORK"), keys.get("LOCATION"), quantity))),
        band=band or "HN",
        # Velocity and displacement are made from the acceleration, and come with it.
        second_choice=buried or quantity.startswith(("vel", "dis")),
        units=keys.get("UNITS", ""),
        place=place_at(*(number(keys.get(f"STATION_{each}", "")) for each in position)),
        keys=keys,
        warnings=(*warnings, *[Finding("borehole-sensor", station)] * buried),
        detail=values,
    )
    return [trace]
