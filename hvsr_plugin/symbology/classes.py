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
_WITHOUT_VALUES = (0.5, 1.0, 2.0, 5.0, 10.0)
# Viridis, by van der Walt and Smith (CC0): its lightness rises steadily, so it reads without colour vision.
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

    def filter(self, index: int, field: str) -> str:
        """The QGIS expression that picks a class."""
        lower = [f'"{field}" >= {self.breaks[index - 1]!r}'] if index else []
        upper = [f'"{field}" < {self.breaks[index]!r}'] if index < len(self.breaks) else []
        return " AND ".join(lower + upper)

    def colour(self, index: int) -> str:
        return ramp_colour(index / len(self.breaks))


def ramp_colour(share: float) -> str:
    """The colour, as #rrggbb, a `share` of the way along the ramp."""
    position = share * (len(_VIRIDIS) - 1)
    below = min(int(position), len(_VIRIDIS) - 2)
    mixed = (round(a + (b - a) * (position - below)) for a, b in zip(_VIRIDIS[below], _VIRIDIS[below + 1]))
    return "#" + "".join(f"{channel:02x}" for channel in mixed)
