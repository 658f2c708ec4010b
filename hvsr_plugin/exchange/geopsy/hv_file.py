"""A .hv file, with the .log beside it that holds its parameters."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import numpy as np

from ...analysis.result import Curve, Result, WindowStatistics
from ...analysis.settings import Settings
from ...errors import HvsrError, SettingsError
from ...findings.finding import Finding
from ...gis.outputs import checked_output
from ...outputs.ownership import voucher
from ...outputs.writing import written_whole
from ...survey.imported import Origin
from ...text.decoding import read_lines
from ...text.numbers import parse_number
from ..site_files import write_lines

_KEY = re.compile(
    r"#\s*(number of windows for f0|number of windows|f0 from average|f0 from windows|position)\s*[=:]?(.*)"
)
_LOG_START = "### Parameters ###"
_MERGES = {"Squared": "quadratic", "Energy": "total-energy", "Azimuth": "azimuth", "Geometric": "geometric"}
_FEWEST_ROWS = 3


@dataclass(frozen=True)
class HvFile:
    """`settings` are the `geopsy` preset, changed by what the log says. `xy` is the header's position, if any.

    Grilla's files also give a `position` in degrees, and the site's `code`.
    """

    curve: Curve
    settings: Settings
    origin: Origin
    xy: tuple[float, float] | None
    position: tuple[float, float] | None = None
    code: str = ""


def read_hv(path: Path) -> HvFile:
    keys: dict[str, list[float]] = {}
    rows: list[list[float]] = []
    for number, text in enumerate(read_lines(path), 1):
        line = text.replace('"', "").strip().lower()
        if found := _KEY.match(re.sub(r"\s+", " ", line)):
            with suppress(ValueError):
                keys[found[1]] = _numbers(found[2])
        elif line.strip(";,") and not line.startswith(("#", "freq")):
            rows.append(_row(line, len(rows[0]) if rows else None, f"{path.name}, line {number}"))
    curve, notes = curve_of(rows, path.name)
    log = _read_log(path)
    expected = log.pop("n_frequencies", len(rows))
    if len(rows) < expected:
        notes.append(Finding("curve-cut-short", found=len(rows), expected=expected))
    n_windows = _first(keys, "number of windows") or log.get("n_windows")
    log.pop("n_windows", None)
    origin = Origin(
        path.name,
        int(n_windows) if n_windows and n_windows < 1e9 else None,
        log.get("window_length"),
        _first(keys, "f0 from average"),
        _spread(keys.get("f0 from windows", []), int(_first(keys, "number of windows for f0") or n_windows or 0)),
        tuple(notes),
    )
    x, y, *_ = [*keys.get("position", []), 0.0, 0.0]
    return HvFile(curve, settings_of(log, curve), origin, (x, y) if x or y else None)


def write_hv(target: Path, result: Result, position: Sequence[float] = (0, 0, 0)) -> None:
    """Write a curve as Geopsy does, and its log unless another program's has that name."""
    curve, spread = result.curve, result.f0_windows
    header = ["GEOPSY output version 1.1", f"Number of windows = {result.n_windows}"]
    header += [f"f0 from average\t{result.f0:.6g}"] if result.f0 else []
    header.append(f"Number of windows for f0 = {spread.count}")
    if spread.mean:
        bounds = (spread.mean, spread.mean - (spread.sd or 0), spread.mean + (spread.sd or 0))
        header.append("\t".join(["f0 from windows", *(f"{each:.6g}" for each in bounds)]))
        header.append(f"Peak amplitude\t{np.interp(spread.mean, curve.frequency, curve.hv):.6g}")
    header += ["Position\t" + " ".join(f"{each:.11g}" for each in position), "Category\tDefault"]
    factor = np.nan_to_num(curve.hv_sd, nan=1.0)
    rows = np.column_stack([curve.frequency, curve.hv, curve.hv / factor, curve.hv * factor]).tolist()
    lines = [f"# {line}" for line in (*header, "Frequency\tAverage\tMin\tMax")]
    with written_whole(checked_output(target, [".hv"])) as path:
        write_lines(path, [*lines, *("\t".join(f"{each:.7g}" for each in row) for row in rows)])
        write_lines(
            path.with_suffix(".log"), [_LOG_START, *_log_lines(result), "### End Parameters ###", voucher(path)]
        )


def _log_lines(result: Result) -> list[str]:
    """Nothing is claimed for a curve that was itself imported, but for the length of its windows."""
    settings = result.settings
    lengths = ("WINDOW_MIN_LENGTH(s)", "WINDOW_MAX_LENGTH(s)") if result.window_length else ()
    values: dict[str, Any] = dict.fromkeys(lengths, f"{result.window_length:g}")
    if len(result.windows):
        merge = next((name for name, own in _MERGES.items() if own == settings.merge), settings.merge)
        values.update({"HORIZONTAL COMPONENTS": merge, "HORIZONTAL AZIMUTH": f"{settings.azimuth:g}"})
        if settings.smoothing == "konno-ohmachi":
            values.update({"SMOOTHING TYPE": "KonnoOmachi", "SMOOTHING CONSTANT": f"{settings.bandwidth:g}"})
    return [f"{key}={value}" for key, value in values.items()]


def _numbers(text: str) -> list[float]:
    words = re.split(r"[\s;]+" if re.search(r"\d[\s;]+[-+.\dn]", text) else ",", text.strip(" \t;,"))
    return [math.nan if re.search("nan|inf|ind", word) else parse_number(word.strip(", ")) for word in words]


def _row(line: str, width: int | None, where: str) -> list[float]:
    try:
        row = _numbers(line)
    except ValueError:
        row = []
    if len(row) not in ((width,) if width else (2, 4, 5)):
        raise HvsrError(
            f"{where}: {line[:50]!r} is not a row of frequency, average, min and max. Save it from Geopsy again."
        )
    return row


def curve_of(rows: list[list[float]], name: str) -> tuple[Curve, list[str]]:
    table = np.array(rows).reshape(len(rows), -1) if rows else np.empty((0, 2))
    usable = table[(table[:, :2] > 0).all(axis=1)]
    frequency, first = np.unique(usable[:, 0], return_index=True)
    if len(frequency) < _FEWEST_ROWS:
        raise HvsrError(f"{name} holds no H/V curve. Save it from the H/V tool that made it again.")
    if len(frequency) < 0.9 * len(usable):
        raise HvsrError(f"{name} repeats its frequencies, so it holds several curves. Save one curve a file.")
    hv, unknown = usable[first, 1], np.full(len(first), np.nan)
    low, high = usable[first, 2:4].T if table.shape[1] > 2 else (hv, hv)
    if (low > hv * 1.001).any() or (high < hv / 1.001).any():
        raise HvsrError(f"{name}: its average is not between its min and max. Check the order of its columns.")
    arrays = dict.fromkeys((each.name for each in fields(Curve)), unknown)
    arrays.update(frequency=frequency, hv=hv, hv_sd=np.maximum(high / hv, 1) if (high > hv).any() else unknown)
    n_left = len(table) - len(usable)
    return Curve(**arrays), [Finding("empty-rows", count=n_left)] if n_left else []


def _first(keys: dict[str, list[float]], key: str) -> float | None:
    return next((value for value in keys.get(key, [])[:1] if value > 0), None)


def _spread(values: Sequence[float], count: int) -> WindowStatistics:
    """The bounds on F0 from windows are a mean ± σ in some versions, and a median times and over a factor in others."""
    if len(values) != 3 or not (values[1] <= values[0] <= values[2] and values[0] > 0):
        return WindowStatistics()
    centre, low, high = values
    if low == high and count < 2:
        return WindowStatistics(mean=centre, count=count)
    if low <= 0 or abs((low + high) / 2 - centre) <= abs(math.sqrt(low * high) - centre):
        return WindowStatistics(mean=centre, sd=(high - low) / 2, count=count)
    ln_sd = min(math.log(high / low) / 2, 10.0)
    mean = centre * math.exp(ln_sd**2 / 2)
    return WindowStatistics(mean, mean * math.sqrt(math.expm1(ln_sd**2)), centre, ln_sd, count)


def _read_log(path: Path) -> dict[str, Any]:
    """What the log gives of the settings, and `n_windows`. Its keys are spelled differently in each version."""
    log = next((each for each in map(path.with_suffix, (".log", ".LOG")) if each.is_file()), None)
    keys: dict[str, str] = {}
    lengths, in_windows = [], False
    for line in read_lines(log) if log else []:
        key, equals, value = line.rpartition("=")
        in_windows = "time windows ###" in line.lower() and "end" not in line.lower() if "###" in line else in_windows
        if equals:
            keys[re.sub(r"\(.*\)|[^a-z]", "", key.lower())] = value.strip().lower()
        elif in_windows:
            with suppress(ValueError, IndexError):
                lengths.append(_numbers(line)[2])

    def number(key: str) -> float | None:
        with suppress(ValueError):
            return max(parse_number(keys.get(key, "")), 0) or None
        return None

    fixed = keys.get("windowlengthtype", "exactly").startswith("exactly")
    listed = float(np.mean(lengths).round(6)) if lengths and all(each > 0 for each in lengths) else None
    values = {
        "window_length": listed or (number("windowminlength") if fixed else None),
        "n_windows": number("number") or len(lengths),
        "n_frequencies": None if keys.get("steptypefrequency") == "step" else number("samplesnumberfrequency"),
        "bandwidth": number("smoothingconstant") if keys.get("smoothingtype", "").startswith("konno") else None,
        "merge": _MERGES.get(keys.get("horizontalcomponents", "").capitalize()),
        "azimuth": number("horizontalazimuth"),
    }
    return {name: value for name, value in values.items() if value}


def settings_of(log: dict[str, Any], curve: Curve) -> Settings:
    grid = {"f_min": curve.frequency[0], "f_max": curve.frequency[-1]}
    settings = Settings.preset("geopsy").changed({**grid, "flag_machinery": False})
    for name, value in {**log, "n_frequencies": len(curve.frequency)}.items():
        with suppress(SettingsError):
            settings = settings.changed({name: value})
    return settings
