"""SESAME ASCII format: `KEY = value` lines, a line of `####---`, then three columns."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from ...errors import RecordingError
from ...findings.finding import Finding
from ...text.angles import axis_of, parse_angle
from ..ascii import column_traces as columns
from ..ascii.header_values import count, number, place_at, sample_rate, start_time
from ..ascii.rows import split_text
from ..labels import UNKNOWN, role_of
from ..settings import UNUSED, ReadSettings
from ..trace import Head, Piece, Place, Trace, Warn

NAME = "SAF"
_SIGNS = re.compile(r"SESAME\s+ASCII|\nSAMP_FREQ\s*=")
_KEY = re.compile(r"\s*([^#=:][^=:]*)[=:](.*)")
_ORDER_NOTE = "SAF coordinates were read with STA_X as the {} and STA_Y as the {}. coordinate_order changes that."
_HIGHEST_KM = 9


def recognises(head: Head) -> bool:
    return bool(_SIGNS.search("\n" + head.text[:4000].partition("\0")[0].upper()))


def describe(path: Path, settings: ReadSettings) -> list[Trace]:
    lines, rows = split_text(path)
    keys = _keys(lines)
    warnings: list[str] = []
    rate = sample_rate(keys.get("SAMP_FREQ", ""), path, settings, "SAMP_FREQ = <Hz>", warnings)
    columns.require_three_columns(rows)
    roles = _roles(keys, rows.width, path, warnings)
    azimuth = _azimuth(keys, roles, path, warnings)
    place, note = _place(keys, path, settings, warnings)
    start = start_time(keys.get("START_TIME", ""), path, warnings, day_first=False)
    _number(keys, "GAIN", path)
    traces = columns.column_traces(
        rows,
        roles,
        declared=count(keys.get("NDAT", "")),
        count_key="NDAT",
        format=NAME,
        rate=rate,
        start=start,
        station=keys.get("STA_CODE") or keys.get("STATION_NAME", ""),
        units=keys.get("UNITS", ""),
        place=place,
        keys=keys,
        note=note,
        warnings=tuple(warnings),
    )
    return [replace(trace, azimuth=azimuth) if trace.role == "N" else trace for trace in traces]


def samples(traces: Sequence[Trace], warn: Warn) -> Iterator[Piece]:
    gain = number(traces[0].keys.get("GAIN", "")) or 1
    for piece in columns.samples(traces, warn):
        yield piece if gain == 1 else piece._replace(values=piece.values / gain)


def _keys(lines: list[str]) -> dict[str, str]:
    keys: dict[str, str] = {}
    for line in lines:
        if (found := _KEY.fullmatch(line)) and not line.lstrip().startswith("#"):
            key, value = " ".join(found[1].upper().split()), found[2].strip().strip('"')
            keys[key] = value or keys.get(key, "")
    return keys


def _number(keys: dict[str, str], key: str, path: Path) -> float | None:
    value = number(keys.get(key, ""))
    if value is None and keys.get(key):
        raise RecordingError(f"{path.name}: {key} is {keys[key]!r}, which is not a number. Mend that line.")
    return value


def _roles(keys: dict[str, str], width: int, path: Path, warnings: list[str]) -> list[str]:
    """By the labels as far as they tell, and for the rest in the format's order: vertical, north, east."""
    first = 1 if "CH0_ID" not in keys and "CH3_ID" in keys else 0
    labels = [keys.get(f"CH{first + column}_ID", "") for column in range(width)]
    roles = [{"1": "N", "2": "E"}.get(role, role) for role in map(role_of, labels)]
    roles = [role if role in "ZNE" else UNKNOWN for role in roles]
    if width > 3:
        if any(roles.count(each) != 1 for each in "ZNE"):
            raise RecordingError(
                f"{path.name} has {width} columns, and its header does not say which three to use. Label them "
                "V, N and E in lines such as 'CH0_ID = V', counting columns from 0."
            )
        return [UNUSED if role == UNKNOWN else role for role in roles]
    numbered = "Z" not in roles and labels[0][-1:] == "1" and roles[0] != UNKNOWN  # 1 may as well be the vertical.
    if numbered or any(roles.count(each) > 1 for each in "ZNE"):
        warnings.append(Finding("odd-labels", path.name, labels=labels))
        return list("ZNE")
    if {"X", "Y"} <= set(map(role_of, labels)):
        warnings.append(Finding("first-is-north", path.name, labels=labels))
    left = iter([each for each in "ZNE" if each not in roles])
    return [next(left) if role == UNKNOWN else role for role in roles]


def _azimuth(keys: dict[str, str], roles: list[str], path: Path, warnings: list[str]) -> float:
    """NORTH_ROT is the azimuth of "the first horizontal", which is in doubt where east comes before north."""
    azimuth = _number(keys, "NORTH_ROT", path) or 0.0
    if azimuth % 360 and roles.index("E") < roles.index("N"):
        meant = "east" if azimuth == 90 else "north"
        warnings.append(Finding("east-first", path.name, azimuth=azimuth, meant=meant))
        return azimuth if meant == "north" else 0.0
    return azimuth


def _place(keys: dict[str, str], path: Path, settings: ReadSettings, warnings: list[str]) -> tuple[Place, str]:
    """The position, and the note that says which order was used."""
    texts = [keys.get("STA_X", ""), keys.get("STA_Y", "")]
    if not all(texts) or not re.search(r"[1-9]", "".join(texts)):
        return Place(), ""
    elevation = number(keys.get("STA_Z", ""))
    if elevation is not None:
        elevation *= 1000 if abs(elevation) < _HIGHEST_KM else 1  # Many write metres where the format wants km.
    local = number(keys.get("STA_COORD_TYPE", "")) == 1
    try:
        x, y = (number(text) if local else parse_angle(text) for text in texts)
    except ValueError:
        x = y = None
    if x is not None and y is not None:
        if local:
            return Place(elevation=elevation, local_xy=(x * 1000, y * 1000)), ""
        lon_first = _lon_first(texts, x, path, settings, warnings)
        place = place_at(y, x, elevation) if lon_first else place_at(x, y, elevation)
        if place != Place():
            return place, _ORDER_NOTE.format(*("latitude", "longitude")[:: -1 if lon_first else 1])
    warnings.append(Finding("bad-saf-position", path.name, texts=texts, unit="kilometres" if local else "degrees"))
    return Place(), ""


def _lon_first(texts: list[str], x: float, path: Path, settings: ReadSettings, warnings: list[str]) -> bool:
    if axis_of(texts[0]) or axis_of(texts[1]):
        return axis_of(texts[0]) == "lon" or axis_of(texts[1]) == "lat"
    if settings.coordinate_order == "auto" and abs(x) > 90:
        warnings.append(Finding("longitude-first", path.name))
        return True
    return settings.coordinate_order == "lon-lat"
