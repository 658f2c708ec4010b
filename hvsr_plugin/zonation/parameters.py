"""What follows from a site's F0: its period class, and the thickness of its sediments."""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from ..errors import HvsrError
from .settings import PUBLISHED_LAWS, ParameterSettings

# Zhao et al. (2006), in seconds. Each limit opens the class above it.
PERIOD_LIMITS, PERIOD_CLASSES = (0.2, 0.4, 0.6), ("I", "II", "III", "IV")
_FEWEST_BOREHOLES = 4


def period_class(f0: float) -> str:
    """
    >>> period_class(5.1), period_class(5.0), period_class(1.0)
    ('I', 'II', 'IV')
    """
    return PERIOD_CLASSES[bisect_right(PERIOD_LIMITS, round(1 / f0, 12))]


@dataclass(frozen=True, eq=False)
class ThicknessLaw:
    """h = a · F0^b, in metres and hertz."""

    a: float
    b: float

    def thickness(self, f0: np.ndarray) -> np.ndarray:
        return self.a * f0**self.b

    def __str__(self) -> str:
        return f"h = {self.a:.4g} · F0^{self.b:.4g}"


@dataclass(frozen=True, eq=False)
class FittedLaw(ThicknessLaw):
    """A straight line through ln h against ln F0 at some boreholes. `ln_sd` is their deviation from it."""

    f0: np.ndarray
    depths: np.ndarray
    ln_sd: float
    r_squared: float

    @property
    def f0_range(self) -> tuple[float, float]:
        return float(self.f0.min()), float(self.f0.max())

    def figures(self) -> dict[str, float]:
        fit = {"a": self.a, "b": self.b, "ln_sd": self.ln_sd, "r_squared": self.r_squared, "count": len(self.f0)}
        return {**fit, "f0_min": self.f0_range[0], "f0_max": self.f0_range[1]}

    def bounds(self, f0: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """95 % of new boreholes should find a thickness between these."""
        known, count = np.log(self.f0), len(self.f0)
        leverage = 1 / count + (np.log(f0) - known.mean()) ** 2 / (count * known.var())
        factor = np.exp(np.minimum(stdtrit(count - 2, 0.975) * self.ln_sd * np.sqrt(1 + leverage), 50))
        return self.thickness(f0) / factor, self.thickness(f0) * factor

    def outside(self, f0: np.ndarray) -> np.ndarray:
        return (f0 < self.f0_range[0]) | (f0 > self.f0_range[1])


def chosen_law(settings: ParameterSettings) -> ThicknessLaw | None:
    if settings.vs is not None:
        return ThicknessLaw(settings.vs / 4, -1.0)
    if settings.law_a is not None and settings.law_b is not None:
        return ThicknessLaw(settings.law_a, settings.law_b)
    return ThicknessLaw(*PUBLISHED_LAWS[settings.law]) if settings.law else None


def fit_law(f0: np.ndarray, depths: np.ndarray) -> FittedLaw:
    if len(f0) < _FEWEST_BOREHOLES:
        raise HvsrError(
            f"A law needs {_FEWEST_BOREHOLES} boreholes or more with both F0 and a thickness, and there are {len(f0)}. "
            "Add some, or give a velocity or a published law."
        )
    x, y = np.log(f0), np.log(depths)
    slope, intercept = np.polyfit(x, y, 1) if np.ptp(x) > 0.01 else (0.0, 0.0)
    if slope > -1e-6:
        raise HvsrError(
            "The thickness at these boreholes does not fall as F0 rises, so no law fits them. Check the fields, or "
            "add boreholes over a wider range of F0."
        )
    squares = float(np.sum((y - intercept - slope * x) ** 2))
    ln_sd, explained = (squares / (len(x) - 2)) ** 0.5, 1 - squares / float(len(y) * y.var())
    return FittedLaw(float(np.exp(intercept)), float(slope), f0, depths, ln_sd, explained)
