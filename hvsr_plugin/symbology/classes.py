"""Classes of F0 on a log scale, and their colours."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass

# Round numbers that are evenly spaced on a log axis (Renard's series), from fine to coarse.
_R20 = (1, 1.12, 1.25, 1.4, 1.6, 1.8, 2, 2.24, 2.5, 2.8, 3.15, 3.55, 4, 4.5, 5, 5.6, 6.3, 7.1, 8, 9)
_SERIES = (_R20, _R20[::2], _R20[::4], (1, 2, 5), (1, 3.15), (1,))
_MOST_CLASSES = 8
_LEAST_APART = 0.08
_WITHOUT_VALUES = (0.5, 1.0, 2.0, 5.0, 10.0)
# Viridis, by van der Walt and Smith (CC0): its lightness rises steadily, so it reads without colour vision.
# Its yellow end is not used, since QGIS paints what is selected yellow.
_SHORT_OF_YELLOW = 0.8
_VIRIDIS = (
    (68, 1, 84), (71, 45, 123), (59, 82, 139), (44, 114, 142), (33, 145, 140),
    (40, 174, 128), (94, 201, 98), (173, 220, 48), (253, 231, 37),
)  # fmt: skip


@dataclass(frozen=True)
class Classes:
    """Classes between `breaks`, each of which opens the class above it. The outer two have no end."""

    breaks: tuple[float, ...]

    @classmethod
    def fitted_to(cls, values: Iterable[float | None]) -> Classes:
        """The finest round classes that cover some positive values.

        >>> Classes.fitted_to([0.6, 9.0]).breaks
        (0.63, 1.0, 1.6, 2.5, 4.0, 6.3)
        """
        known = [value for value in values if value is not None and 0 < value < math.inf]
        if not known:
            return cls(_WITHOUT_VALUES)
        low, high = min(known), max(known)
        decades = range(math.floor(math.log10(low)), math.floor(math.log10(high)) + 1)
        for series in _SERIES:
            steps = [float(f"{step}e{decade}") for decade in decades for step in series]
            breaks = [step for step in steps if low < step <= high]
            if len(breaks) < _MOST_CLASSES:
                break
        if len(breaks) < 2:
            steps = [float(f"{step}e{decade}") for decade in (*decades, decades[-1] + 1) for step in _R20]
            breaks = steps[bisect_right(steps, low) - 1 : bisect_right(steps, high) + 1]
        return cls(tuple(breaks))

    def __len__(self) -> int:
        return len(self.breaks) + 1

    def index_of(self, value: float) -> int:
        return bisect_right(self.breaks, value)

    def label(self, index: int, unit: str) -> str:
        if index == 0:
            return f"< {self.breaks[0]:g} {unit}".strip()
        if index == len(self.breaks):
            return f"≥ {self.breaks[-1]:g} {unit}".strip()
        return f"{self.breaks[index - 1]:g} – {self.breaks[index]:g} {unit}".strip()

    def filter(self, index: int, value: str) -> str:
        """The QGIS expression that picks a class, from one that gives the value."""
        lower = [f"{value} >= {self.breaks[index - 1]!r}"] if index else []
        upper = [f"{value} < {self.breaks[index]!r}"] if index < len(self.breaks) else []
        return " AND ".join(lower + upper)

    def colour(self, index: int) -> str:
        return ramp_colour(index / len(self.breaks))

    def colours_like(self, other: Classes) -> list[str]:
        """Each class in the colour that its middle has among `other`, unless two would then look alike."""
        places, own = [other._place_of(middle) for middle in self._middles()], range(len(self))
        if any(high - low < _LEAST_APART for low, high in zip(places, places[1:])) and self != other:
            return [self.colour(index) for index in own]
        return [ramp_colour(place) for place in places]

    def _middles(self) -> list[float]:
        """As logarithms. An outer class is taken to be as wide as its neighbour."""
        edges = [math.log(each) for each in self.breaks]
        first, last = (edges[1] - edges[0], edges[-1] - edges[-2]) if edges[1:] else (math.log(2), math.log(2))
        edges = [edges[0] - first, *edges, edges[-1] + last]
        return [(low + high) / 2 for low, high in zip(edges, edges[1:])]

    def _place_of(self, logarithm: float) -> float:
        """How far along the ramp a value lies."""
        middles = self._middles()
        below = min(max(bisect_right(middles, logarithm) - 1, 0), len(middles) - 2)
        within = (logarithm - middles[below]) / (middles[below + 1] - middles[below])
        return (below + min(max(within, 0), 1)) / len(self.breaks)


def ramp_colour(share: float) -> str:
    """The colour, as #rrggbb, a `share` of the way along the ramp."""
    position = share * _SHORT_OF_YELLOW * (len(_VIRIDIS) - 1)
    below = min(int(position), len(_VIRIDIS) - 2)
    mixed = (round(a + (b - a) * (position - below)) for a, b in zip(_VIRIDIS[below], _VIRIDIS[below + 1]))
    return "#" + "".join(f"{channel:02x}" for channel in mixed)
