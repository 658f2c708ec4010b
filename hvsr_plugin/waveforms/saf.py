"""SESAME ASCII format: `KEY = value` lines, a line of `####---`, then three columns."""

from __future__ import annotations

import math
import re
from dataclasses import replace
from datetime import datetime, timedelta, timezone
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ..errors import RecordingError
from .recording import COMPONENTS, Header, Recording, Source, turn_to_north
from .rows import read_rows
from .settings import ReadSettings

NAME = "SAF"
_SEPARATOR = re.compile(r"#+\s*-{4,}[-#\s]*$")


def recognises(head: bytes) -> bool:
    return b"sesame ascii" in head[:200].lower()


def read_header(path: Path, settings: ReadSettings) -> Header:
    with path.open("rb") as stream:
        keys, _ = _read_keys(stream, path)
        header = _header(keys, path, settings)
        if not 0 < header.n_samples <= path.stat().st_size // len("0 0 0\n"):
            header = replace(header, n_samples=sum(1 for line in stream if line.strip()))
    return header


def read(path: Path, settings: ReadSettings) -> Recording:
    with path.open("rb") as stream:
        keys, n_lines = _read_keys(stream, path)
        header = _header(keys, path, settings)
        blocks = list(read_rows(stream, 3, path.name, n_lines + 1))
    n_samples = sum(map(len, blocks))
    if not n_samples:
        raise RecordingError(f"{path.name} has a header but no samples. Export the recording again.")
    data = np.empty((3, n_samples))
    for row, column in enumerate(_columns(keys)):
        np.concatenate([block[:, column] for block in blocks], out=data[row])
    turn_to_north(data[1:], header.north_rotation)
    if gain := _number(keys, "GAIN", path):
        data /= gain
    warnings = header.warnings
    if header.n_samples and header.n_samples != n_samples:
        warnings += (f"{path.name}: NDAT is {header.n_samples}, but {n_samples} complete rows were read.",)
    return Recording(replace(header, n_samples=n_samples, warnings=warnings), data)


def _read_keys(stream: BinaryIO, path: Path) -> tuple[dict[str, str], int]:
    keys: dict[str, str] = {}
    for number, raw in enumerate(stream, 1):
        try:
            line = raw.decode("utf-8-sig").strip()
        except UnicodeDecodeError:
            line = raw.decode("latin-1").strip()
        if _SEPARATOR.match(line):
            return keys, number
        key, equals, value = line.partition("=")
        if equals and not line.startswith("#"):
            keys[key.strip().upper()] = value.strip()
    raise RecordingError(f"{path.name} has no '####------' line after its header. Add one above the samples.")


def _header(keys: dict[str, str], path: Path, settings: ReadSettings) -> Header:
    rate = _number(keys, "SAMP_FREQ", path)
    if rate is None or rate <= 0:
        raise RecordingError(f"{path.name} gives no sample rate. Add a line 'SAMP_FREQ = <Hz>' to its header.")
    return Header(
        sample_rate=rate,
        n_samples=int(_number(keys, "NDAT", path) or 0),
        source=Source((path,), NAME),
        station=keys.get("STA_CODE") or keys.get("STATION_NAME", ""),
        start=_start(keys.get("START_TIME", "")),
        units=keys.get("UNITS", ""),
        north_rotation=_number(keys, "NORTH_ROT", path) or 0.0,
        keys=keys,
        **_position(keys, path, settings),
    )


def _number(keys: dict[str, str], key: str, path: Path) -> float | None:
    if not keys.get(key):
        return None
    try:
        number = float(keys[key].replace(",", "."))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise RecordingError(f"{path.name}: {key} is {keys[key]!r}, which is not a number. Mend that line.")
    return number


def _start(text: str) -> datetime | None:
    try:
        *whole, seconds = text.replace(",", ".").split()
        year, month, day, hour, minute = map(int, whole)
        return datetime(year, month, day, hour, minute, tzinfo=timezone.utc) + timedelta(seconds=float(seconds))
    except (ValueError, OverflowError):
        return None


def _columns(keys: dict[str, str]) -> list[int]:
    """The columns that hold Z, N and E."""
    labels = [keys.get(f"CH{column}_ID", "").upper() for column in range(3)]
    found = [{"V": "Z", "UD": "Z", "NS": "N", "EW": "E"}.get(label, label[-1:]) for label in labels]
    return [found.index(each) for each in COMPONENTS] if sorted(found) == sorted(COMPONENTS) else [0, 1, 2]


def _position(keys: dict[str, str], path: Path, settings: ReadSettings) -> dict[str, Any]:
    x, y, z = (_number(keys, key, path) for key in ("STA_X", "STA_Y", "STA_Z"))
    if x is None or y is None or x == y == 0:
        return {}
    position: dict[str, Any] = {"elevation": None if z is None else z * 1000}
    if _number(keys, "STA_COORD_TYPE", path) == 1:
        return {**position, "local_xy": (x * 1000, y * 1000)}
    guessed = settings.coordinate_order == "auto" and abs(x) > 90
    lon, lat = (x, y) if guessed or settings.coordinate_order == "lon-lat" else (y, x)
    if abs(lat) > 90 or abs(lon) > 360:
        return {"warnings": (f"{path.name}: STA_X and STA_Y ({x:g}, {y:g}) are not degrees, and are unused.",)}
    if guessed:
        position["warnings"] = (f"{path.name}: STA_X cannot be a latitude, so it is read as the longitude.",)
    return {**position, "lon": lon - 360 if lon > 180 else lon, "lat": lat}
