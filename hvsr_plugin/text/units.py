"""The unit in a column's name or after a number, for every table."""

from __future__ import annotations

import math
import re

from ..errors import HvsrError
from .names import words_of

FOOT = 0.3048
# By the unit that the engine works in: the spellings of the others, and one of each in it.
_UNITS = {
    "m": {
        r"m|mt|met(er|re|ro)s?|metri|m(a|am|b)sl|mslm|msnm|mbg[ls]|mdpl": 1.0,
        r"km|kilomet(er|re)s?": 1e3,
        r"dm|decimet(er|re)s?": 0.1,
        r"cm|centimet(er|re)s?": 0.01,
        r"mm|millimet(er|re)s?": 1e-3,
        r"ft|feet|foot|ft(a|am|b)sl|ftbg[ls]|pies|pieds|piedi|fuss|'": FOOT,
        r"usft|ftus": 1200 / 3937,
        r"in|inch(es)?": FOOT / 12,
        r"yds?|yards?": 3 * FOOT,
        r"fathoms?": 6 * FOOT,
        r"mi|miles?": 5280 * FOOT,
    },
    "Hz": {r"hz|hertz|cps|1/s": 1.0, r"mhz": 1e-3, r"khz": 1e3, r"rad/s": 1 / math.tau, r"cpm|rpm": 1 / 60},
    "s": {r"s|secs?|seconds?": 1.0, r"ms|msec|milliseconds?": 1e-3},
    "m/s": {r"m/s(ec)?|mps": 1.0, r"km/s(ec)?": 1e3, r"cm/s(ec)?": 0.01, r"ft/s(ec)?|fps": FOOT},
    "°": {r"deg(rees?)?": 1.0, r"rad(ians?)?": 180 / math.pi, r"gons?": 0.9},
}
# What else stands alone in brackets.
_REMARK = re.compile(
    r".*\d.*|[abm]?[ms]sl|asl|slm|bg[ls]|agl|gps|d[est]m|srtm|lidar|mean|median|avg|average|min|max|total|approx|"
    r"est(imated)?|meas(ured)?|obs(erved)?|calc(ulated)?|picked|manual|auto|h/?v|hvsr|borehole|bedrock|[fatzh]"
)
_BRACKETS = re.compile(r"[(\[{](.*?)[)\]}]")
_WORD = re.compile(r"[^\W_]+(?:/[^\W_]+)?|'")
_AFTER_A_NUMBER = re.compile(r"(.*\d)\s*([^\W\d_]+(?:/s)?|')\.?")


def stated_factor(column: str, unit: str) -> float | None:
    """What turns a column's values into `unit`, if its name gives a unit of that kind.

    >>> [stated_factor(each, "m") for each in ("Depth [ft]", "height_cm", "depth in km", "z (m a.s.l.)", "depth")]
    [0.3048, 0.01, 1000.0, 1.0, None]
    """
    bare = _BRACKETS.sub(" ", column)
    after = _WORD.findall(re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?i:(?<=[a-z]{4})(?=(ft|feet)\s*$))", " ", bare).casefold())
    for words in (_bracketed(column), after[1:]):
        # "In" is the inch only where no unit follows it.
        words = [word for word in words[:-1] if word != "in"] + words[-1:]
        if found := [each for word in words if (each := _factor(word, unit))]:
            return found[0]
    return None


def factor_of(table: str, column: str, unit: str) -> float:
    """As `stated_factor`, and 1 where the name gives no unit. One of another kind, or one unknown, is refused."""
    if factor := stated_factor(column, unit):
        return factor
    words = _bracketed(column)
    if words[1:] or not words or _REMARK.fullmatch(words[0]) or words_of(column)[0] == words[0]:
        return 1.0
    raise HvsrError(
        f"{table}: the column {column} must be in {unit}, and '{words[0]}' cannot be turned into that. Convert its "
        f"values or, if that is no unit, put ({unit}) in its place."
    )


def without_unit(cell: str, unit: str) -> tuple[str, float | None]:
    """A cell's number, and what turns it into `unit` if it has a unit of its own.

    >>> without_unit("40 ft", "m"), without_unit("40", "m")
    (('40', 0.3048), ('40', None))
    """
    found = _AFTER_A_NUMBER.fullmatch(cell)
    factor = found and _factor(found[2].casefold(), unit)
    return (found[1], factor) if found and factor else (cell, None)


def _bracketed(column: str) -> list[str]:
    return _WORD.findall(" ".join(_BRACKETS.findall(column)).casefold().replace("′", "'"))


def _factor(word: str, unit: str) -> float | None:
    return next((factor for spellings, factor in _UNITS[unit].items() if re.fullmatch(spellings, word)), None)
