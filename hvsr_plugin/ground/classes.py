"""The building codes' ground classes, as far as Vs decides them. The limits come from secondary sources."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..text.units import FOOT
from .model import ROCK_VS, Model

# NTC 2018 has no class under 100 m/s, and asks for a study of the site.
UNCLASSIFIED = "none"
# From the stiffest.
CLASSES = {
    "ec8": ("A", "B", "C", "D", "E"),
    "ntc2018": ("A", "B", "C", "D", "E", UNCLASSIFIED),
    "nehrp": ("A", "B", "C", "D", "E"),
    "asce7-22": ("A", "B", "BC", "C", "CD", "D", "DE", "E"),
    "sni1726": ("SA", "SB", "SC", "SD", "SE"),
}
# The depth that is averaged, and the limits between the classes.
_BY_VELOCITY = {
    "nehrp": (30.0, (1500, 760, 360, 180)),
    "asce7-22": (100 * FOOT, tuple(FOOT * each for each in (5000, 3000, 2100, 1450, 1000, 700, 500))),
    "sni1726": (30.0, (1500, 750, 350, 175)),
}


def class_probabilities(models: Model, code: str = "ec8") -> dict[str, float]:
    """The share of the models in each class that has any, from the likeliest."""
    counts = np.bincount(np.ravel(_class_index(models, code)))
    likeliest = sorted(np.flatnonzero(counts), key=lambda index: (-counts[index], -index))
    return {CLASSES[code][index]: float(counts[index] / counts.sum()) for index in likeliest}


def ground_class(models: Model, code: str = "ec8") -> tuple[str, float]:
    """The likeliest class of one model or an ensemble, and its probability."""
    return next(iter(class_probabilities(models, code).items()))


def _class_index(models: Model, code: str) -> np.ndarray:
    if code in _BY_VELOCITY:
        depth, limits = _BY_VELOCITY[code]
        return _rank(models.average_vs(depth), limits)
    cover, vs_eq = _exact(models.rock_depth), _exact(models.vs_eq)
    if code == "ec8":
        vs30 = _exact(models.vs30)
        is_rock, is_shallow = (vs30 > ROCK_VS) & (cover <= 5), (cover >= 5) & (cover <= 20) & (vs_eq < 360)
        return np.select([is_rock, is_shallow, vs30 >= 360, vs30 >= 180], [0, 4, 1, 2], 3)
    return np.select([cover <= 3, vs_eq >= 360, vs_eq < 100, cover <= 30, vs_eq >= 180], [0, 1, 5, 4, 2], 3)


def _rank(vs: np.ndarray, limits: Sequence[float]) -> np.ndarray:
    """A value on a limit has the softer class, but for the last limit."""
    speed, (*upper, lowest) = _exact(vs), _exact(np.array(limits))
    return np.sum([speed <= limit for limit in upper], axis=0) + (speed < lowest)


def _exact(values: np.ndarray) -> np.ndarray:
    """So that rounding does not carry a round value across a limit."""
    return np.round(values, 6)
