"""Units of ground motion, and how integration and differentiation change them."""

from __future__ import annotations

import re
from typing import NamedTuple

GRAVITY = 9.80665
_METRES = {"km": 1e3, "m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "nm": 1e-9, "in": 0.0254, "ft": 0.3048}
_ACCELERATIONS = {"g": GRAVITY, "mg": GRAVITY / 1e3, "%g": GRAVITY / 1e2, "gal": 1e-2, "mgal": 1e-5}
_SPELLINGS = (
    (r"[\s()\[\]^]|\*\*", ""),
    ("²", "2"),
    ("³", "3"),
    ("[µμ]|micro(?=m)", "u"),
    ("seconds?|secs?", "s"),
    ("met(?:er|re)s?", "m"),
    ("^(count|gal)s?", r"\1"),
    ("/ss$", "/s2"),
    (r"[*.·]?s-(\d)", r"/s\1"),
)
_BASE_AND_TIME = re.compile(r"(.*?)((?:[/*·]s\d?)*)$")
_UNKNOWN = "unknown"
EXAMPLES = "g, gal, m/s2, cm/s, nm/s or mm"


class Unit(NamedTuple):
    """`base` times seconds to the `power`."""

    base: str
    power: int

    @classmethod
    def parse(cls, text: str) -> Unit:
        """
        >>> Unit.parse("CM/SEC/SEC"), Unit.parse("m/s**2") == Unit.parse("m s-2")
        (Unit(base='cm', power=-2), True)
        """
        word = text.lower()
        for pattern, replacement in _SPELLINGS:
            word = re.sub(pattern, replacement, word)
        base, time = _BASE_AND_TIME.findall(word)[0]
        power = sum(int(n or 1) * (-1 if sign == "/" else 1) for sign, n in re.findall(r"(.)s(\d?)", time))
        return cls({"count": "counts", "": _UNKNOWN}.get(base, base), power)

    @property
    def physical(self) -> bool:
        """Whether it measures motion, as counts and volts do not."""
        return self.base in _METRES or self.base in _ACCELERATIONS

    @property
    def scale(self) -> float:
        """One of it, in metres and seconds."""
        return {**_METRES, **_ACCELERATIONS}[self.base]

    @property
    def derivative(self) -> int:
        """Of a physical unit: 0 for a displacement, 1 for a velocity and 2 for an acceleration."""
        return (2 if self.base in _ACCELERATIONS else 0) - self.power

    def times_seconds(self, power: int) -> Unit:
        """
        >>> str(Unit.parse("cm/s2").times_seconds(1)), str(Unit.parse("counts").times_seconds(2))
        ('cm/s', 'counts·s2')
        """
        if self.base == "gal":
            return Unit("cm", self.power - 2 + power)
        return Unit(self.base, self.power + power)

    def as_length(self) -> tuple[Unit, float]:
        """The same quantity in a unit that is built on a length, and the factor that converts to it."""
        if self.base in _ACCELERATIONS and self.base != "gal":
            return Unit("m", self.power - 2), self.scale
        return self, 1.0

    def __str__(self) -> str:
        if not self.power:
            return "" if self.base == _UNKNOWN else self.base
        return f"{self.base}{'/' if self.power < 0 else '·'}s{abs(self.power) if abs(self.power) > 1 else ''}"


def times_seconds(units: str, power: int) -> str:
    return str(Unit.parse(units).times_seconds(power))
