"""Numbers, times and positions as the headers of text files spell them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from datetime import datetime, timedelta, timezone
from pathlib import Path

from ...errors import RecordingError
from ...findings.finding import Finding
from ...text.angles import parse_angle
from ..recording import EPOCH
from ..settings import ReadSettings
from ..trace import Place

_NUMBER = re.compile(r"([+-]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:[ED][+-]?\d+)?)\s*(?:[#;!%(\[°].*|[^\d.,]*)", re.IGNORECASE)
_COUNT = re.compile(r"\d{1,3}(?:[.,' \xa0\u202f]\d{3})+")
_KEY_AND_VALUE = re.compile(r"[^\w:=;]{0,40}([^\W\d][^:=\t;]{0,80})[:=\t;](.*)")
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")
_ZONE = re.compile(r"(?<=:\d\d)(?:[.,]\d+)?\s*(?:UTC|GMT)?(([+-])(\d\d?):?(\d\d)?)\s*$")
_PACKED_DATE = re.compile(r"^(\d{4})(\d\d)(\d\d)")
_PACKED_CLOCK = re.compile(r"(?<![\d.,:])(\d\d)(\d\d)(\d\d(?:[.,]\d+)?)\D*$")
_YEARS = range(1900, 2200)


def number(text: str) -> float | None:
    """The number before any unit or remark.

    >>> number("128,0 Hz"), number("1.5D2"), number("fast")
    (128.0, 150.0, None)
    """
    found = _NUMBER.fullmatch(text.replace("−", "-").strip(" \t\"'\xa0"))
    value = float(found[1].upper().replace(",", ".").replace("D", "E")) if found else math.nan
    return value if math.isfinite(value) else None


def count(text: str) -> int:
    """A count, perhaps with thousands separators, or 0."""
    value = number(re.sub(r"\D", "", text) if _COUNT.fullmatch(text) and not text.endswith(".000") else text)
    return int(value) if value and value > 0 else 0


def sample_rate(text: str, path: Path, settings: ReadSettings, line: str, warnings: list[str]) -> float:
    """The header's rate or, where it has none, the settings'. `line` is what the header lacks then."""
    rate = (number(text) or 0) * (1000 if "KHZ" in text.upper() else 1)
    if rate > 0:
        if settings.sample_rate and not math.isclose(rate, settings.sample_rate):
            warnings.append(Finding("own-rate", path.name, rate=rate))
        return rate
    if settings.sample_rate:
        return settings.sample_rate
    cause = f"gives its sample rate as {text!r}" if text else "gives no sample rate"
    raise RecordingError(f"{path.name} {cause}. Put a line '{line}' in its header, or set sample_rate (--sample-rate).")


def keys_of(lines: Iterable[str]) -> dict[str, str]:
    """`Key: value` and `key = value` lines, with the keys in upper case."""
    found = (_KEY_AND_VALUE.fullmatch(line) or _KEY_AND_VALUE.fullmatch(line.replace(",", ";", 1)) for line in lines)
    return {" ".join(each[1].upper().strip('"').split()): each[2].strip(' \t;,:="\xa0') for each in found if each}


def value_of(keys: dict[str, str], pattern: str) -> str:
    """The first value whose key begins as the pattern says."""
    return next((value for key, value in keys.items() if value and re.match(pattern, key)), "")


def start_time(text: str, path: Path, warnings: list[str], *, day_first: bool | None = None) -> float | None:
    """POSIX seconds. `day_first` says how the format writes a date that does not begin with its full year."""
    if not re.search(r"[1-9]", text):
        return None
    try:
        moment, in_doubt = _moment(text.upper().strip(), day_first)
    except (ValueError, OverflowError):
        warnings.append(Finding("bad-start", path.name, text=text))
        return None
    if in_doubt:
        warnings.append(Finding("day-first", path.name, text=text))
    return (moment - EPOCH).total_seconds() or None


def day_of_year(year: int, day: int, hour: int, minute: int, second: float) -> float | None:
    """POSIX seconds, or None if these are no time."""
    if year not in _YEARS or not (0 < day <= 366 and 0 <= hour <= 24 and 0 <= minute <= 60 and 0 <= second < 62):
        return None
    return (
        datetime(year, 1, 1, tzinfo=timezone.utc).timestamp() + (day - 1) * 86400 + hour * 3600 + minute * 60 + second
    )


def plausible_start(start: float | None) -> float | None:
    return start if start is not None and _YEARS[0] <= 1970 + start / (365.25 * 86400) <= _YEARS[-1] else None


def place_at(lat: float | None, lon: float | None, elevation: float | None = None) -> Place:
    """Degrees as a position, or none where they are 0, 0 or a program's mark for unknown."""
    if lat is None or lon is None or lat == lon == 0 or not (abs(lat) <= 90 and -180 <= lon <= 360):
        return Place()
    known = elevation is not None and -900 < elevation < 9000
    return Place(lon - 360 if lon > 180 else lon, lat, elevation if known else None)


def place_in(keys: dict[str, str], path: Path, warnings: list[str]) -> Place:
    """The position that keys such as Latitude, Longitude and Altitude (in metres) give."""
    texts = [value_of(keys, pattern) for pattern in (r"(GPS )?LAT(ITUDE)?\b", r"(GPS )?LON(G|GITUDE)?\b")]
    if not any(re.search(r"[1-9]", text) for text in texts):
        return Place()
    try:
        place = place_at(parse_angle(texts[0]), parse_angle(texts[1]), number(value_of(keys, "ALTITUDE|ELEVATION")))
    except ValueError:
        place = Place()
    if place == Place():
        warnings.append(Finding("bad-position", path.name, texts=texts))
    return place


def _moment(text: str, day_first: bool | None) -> tuple[datetime, bool]:
    shift = timedelta()
    if zone := _ZONE.search(text):
        shift = timedelta(hours=int(zone[3]), minutes=int(zone[4] or 0)) * int(zone[2] + "1")
        text = text[: zone.start(1)]
    named = next((index for index, month in enumerate(_MONTHS, 1) if month in text), None)
    spaced = _PACKED_CLOCK.sub(r" \1 \2 \3", _PACKED_DATE.sub(r"\1 \2 \3 ", text))
    n_date = 2 if named else 3
    *date, rest = re.split(r"\D+", re.sub(r"^\D+", "", spaced) + " ", maxsplit=n_date)
    clock = [*re.findall(r"\d+", rest), "0", "0", "0", "0"]
    numbers = [int(each) for each in date]
    if len(date) < n_date:
        raise ValueError(text)
    year_first = len(date[0]) == 4 or (day_first is False and len(date[-1]) < 4 and not named)
    year = numbers.pop(0 if year_first else -1)
    year += 0 if year >= 100 else 1900 if year >= 70 else 2000
    month, day = (named, *numbers) if named else numbers if year_first or numbers[1] > 12 else numbers[::-1]
    hour, minute, second = int(clock[0]), int(clock[1]), float(f"{clock[2]}.{clock[3]}")
    if re.search(r"(?<![A-Z])[AP]M\b", text):
        hour = hour % 12 + 12 * ("PM" in text)
    if year not in _YEARS or second >= 62:
        raise ValueError(text)
    moment = datetime(year, month, day, hour, minute, tzinfo=timezone.utc) + timedelta(seconds=second) - shift
    return moment, not (year_first or named or day_first) and month != day <= 12 and numbers[1] <= 12
