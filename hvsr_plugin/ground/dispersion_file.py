"""A measured Rayleigh dispersion curve: a table with named columns, or bare rows as Geopsy's Dinver takes them."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from ..errors import HvsrError
from ..files import PathLike
from ..text.decoding import read_lines
from ..text.numbers import readings
from ..text.table import Table, read_table
from ..text.units import stated_factor

_USUAL_ERROR, _LEAST_ERROR, _MOST_ERROR = 0.05, 0.02, 0.5
_SLOWEST, _FASTEST, _FEWEST = 30.0, 5000.0, 3
# One mode does not rise by this much, in logarithms, within as much in frequency.
_JUMP = 0.25
# A spreadsheet's error, such as #N/A, is no remark.
_REMARK = re.compile(r"#(?!N/A|[A-Z/0]+[!?]).*")
_NAMES = {
    "frequency": r"\bf\b|^fre|\bfre[qc]",
    "period": r"^period",
    "error": r"std|\bsd\b|sigma|dev|err|uncert|\bcov\b",
    "slowness": r"slow|lentezza|lentitud",
    "velocity": r"veloc|\bvel\b|speed|phase|^(v|c|vr|cr|vph)\b",
}


@dataclass(frozen=True, eq=False)
class Dispersion:
    """Phase velocity in m/s at rising frequencies in Hz. `error` is the deviation of its logarithm."""

    frequency: np.ndarray
    velocity: np.ndarray
    error: np.ndarray

    def thinned(self, most: int) -> Dispersion:
        """Means over `most` even steps of ln f. A step with no point stays empty."""
        logs = np.log(self.frequency)
        step = np.round((logs - logs[0]) / max(logs[-1] - logs[0], 1e-9) * (most - 1))
        columns = np.log([self.frequency, self.velocity, self.error])
        return Dispersion(*np.exp([columns[:, step == each].mean(axis=1) for each in np.unique(step)]).T)


def read_dispersion(path: PathLike) -> Dispersion:
    """Rows of frequency (Hz), phase velocity (m/s) or slowness (s/m), and optionally a deviation.

    The deviation is in the value's own unit, or a factor such as 1.05. Without one, it is 5 %.
    """
    file = Path(path)
    table = _named_table(file) or _bare_table(file)
    roles = _roles(table)
    if len(table) < _FEWEST:
        raise HvsrError(
            f"{file.name} holds no dispersion curve. Give {_FEWEST} or more rows of frequency (Hz), phase velocity "
            "(m/s) and, if it is known, the deviation."
        )

    def numbers(role: str, unit: str = "") -> np.ndarray:
        return np.array(table.numbers(roles[role], unit), float)

    with np.errstate(divide="ignore", invalid="ignore"):
        frequency = numbers("frequency", "Hz") if "frequency" in roles else 1 / numbers("period", "s")
        if "velocity" in roles:
            value = velocity = numbers("velocity", "m/s")
        else:
            value = numbers("slowness")
            velocity = (1000 if re.search(r"s\W?km|ms\W?m\b", roles["slowness"].lower()) else 1) / value
        error = np.full(len(table), np.nan)
        if "error" in roles:
            unit = stated_factor(roles["error"], "m/s") or stated_factor(roles.get("velocity", ""), "m/s") or 1.0
            error = _as_share(numbers("error"), value / unit, roles["error"])
    rows = np.flatnonzero(~np.isnan(velocity))
    for row in rows:
        if fault := _fault(frequency[row], velocity[row], error[row]):
            raise HvsrError(f"{table.where(row)}: {fault}")
    rows = rows[np.argsort(frequency[rows], kind="stable")]
    along, up = np.diff(np.log([frequency[rows], velocity[rows]]))
    if ((along < _JUMP) & (np.where(along > 0, up, np.abs(up)) > _JUMP)).any() or len(
        np.unique(frequency[rows])
    ) < _FEWEST:
        raise HvsrError(
            f"{file.name} does not give one velocity at each of {_FEWEST} or more frequencies. If it holds several "
            "modes, keep the fundamental Rayleigh mode alone."
        )
    error = np.maximum(np.where(error > 0, error, _USUAL_ERROR), _LEAST_ERROR)
    return Dispersion(frequency[rows], velocity[rows], error[rows])


def _roles(table: Table) -> dict[str, str]:
    roles: dict[str, str] = {}
    for column in table.columns:
        words = column.lower().replace("_", " ")
        if role := next((role for role, names in _NAMES.items() if re.search(names, words)), None):
            roles.setdefault(role, column)
    return roles


def _named_table(file: Path) -> Table | None:
    """None where no names tell which column is which."""
    try:
        table = read_table(file)
    except HvsrError:
        return None
    roles = _roles(table)
    speed, timed = roles.get("velocity") or roles.get("slowness"), roles.keys() & {"frequency", "period"}
    if speed and re.search(r"group|grup|love", speed.lower()):
        raise HvsrError(f"{file.name} gives {speed}. Give the phase velocity of the fundamental Rayleigh mode.")
    if not timed and re.search(r"wave.?(length|number)|lambda|λ|depth", " ".join(table.columns).lower()) and speed:
        raise HvsrError(f"{file.name} has no column of frequencies. Add one: the velocity over the wavelength.")
    # Between blanks, a name of several words would be taken for several columns.
    split_apart = table.delimiter == " " and not any(row[-1] for row in table.rows)
    return table if speed and timed and not split_apart else None


def _bare_table(file: Path) -> Table:
    """The columns by their place. A second one that is all under 0.05 is slowness. Words may only come first."""
    rows, lines = [], []
    for number, line in enumerate(read_lines(file), 1):
        text = _REMARK.sub("", line).replace('"', "").strip(" \t\xa0;,|")
        apart = r"\s*[;|]\s*|,?\s+" if re.search(r"[;|]|[^,\s]\s", text) else r"\s*,\s*"
        cells = re.split(apart, text)
        if len(cells) > 1 and all(map(readings, cells[:2])):
            rows.append([*cells, ""][:3])
            lines.append(number)
        elif re.search(r"\d", text) and (rows or _is_spoiled_row(cells)):
            raise HvsrError(f"{file.name}, line {number}: {text[:50]!r} is not a frequency and a velocity. Mend it.")
    is_slowness = all(min(readings(row[1]).values()) < 0.05 for row in rows)
    return Table(file.name, ("frequency", "slowness" if is_slowness else "velocity", "deviation"), rows, lines, ";")


def _is_spoiled_row(cells: list[str]) -> bool:
    """As against a title, which may hold a number too."""
    ends_in_numbers = len(cells) > 2 and all(map(readings, cells[-2:]))
    return ends_in_numbers or bool(readings(cells[0]) and re.search(r"\d", "".join(cells[1:2])))


def _as_share(deviation: np.ndarray, value: np.ndarray, column: str) -> np.ndarray:
    """No velocity is known to 1 or 2 m/s at every frequency, so such deviations are factors, and less are fractions."""
    given = deviation[deviation > 0]
    if "%" in column or "percent" in column.lower():
        return deviation / 100
    if not stated_factor(column, "m/s") and ((given >= 1) & (given < 2)).all():
        return np.log(np.where(deviation == 0, 1, deviation))
    if not stated_factor(column, "m/s") and (given < 1).all():
        shares = deviation / value
        return shares if _LEAST_ERROR / 10 < np.nanmedian(shares[deviation > 0]) < _MOST_ERROR else deviation
    return deviation / value


def _fault(frequency: float, velocity: float, error: float) -> str:
    if np.isnan(frequency):
        return "the frequency is missing. Give it, or remove the row."
    if not 0.01 <= frequency <= 500:
        return f"{frequency:g} cannot be a frequency in Hz. Check the unit, and the order of the columns."
    if not _SLOWEST <= velocity <= _FASTEST:
        return (
            f"{velocity:g} cannot be a phase velocity in m/s. Give m/s or a slowness in s/m, or name the columns with "
            "their units, as in: frequency (Hz), velocity (km/s)."
        )
    if error < 0 or error > _MOST_ERROR:
        return f"the deviation comes to {error:.0%} of the value. Give it in the same unit, or as a factor like 1.05."
    return ""
