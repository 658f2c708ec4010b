"""Which limits between classes a survey can draw."""

from __future__ import annotations

from collections.abc import Sequence
from math import comb

import numpy as np

# Values that differ by less than this, as logarithms, are one ground: repeated measurements differ as much.
ALIKE = 0.1
_LEAST_RIGHT, _LEAST_TOLD_APART, _BY_CHANCE = 0.7, 0.65, 0.03
# Too few sites to rule out chance by their classes may do so by an error under this share of their spread.
_PLAIN_PATTERN = 0.6


def share_classed_right(measured: np.ndarray, predicted: np.ndarray, limits: Sequence[float]) -> float:
    return float(np.mean(np.digitize(measured, limits) == np.digitize(predicted, limits)))


def supported_limits(measured: np.ndarray, predicted: np.ndarray, limits: Sequence[float]) -> list[float]:
    """Those of some rising limits that cross-validation supports. `predicted` is each site's value from the others.

    The weakest limit goes, until each parts its two classes and most sites are predicted in their own.

    >>> f0 = np.array([1.0, 1.1, 1.3, 1.2, 1.3, 4.2, 3.9, 4.1, 3.8, 4.4])
    >>> supported_limits(f0, np.repeat([1.2, 4.1], 5), [1.25, 2.5, 4])
    [2.5]
    """
    kept = list(limits)
    while kept:
        merits = [_told_apart(measured, predicted, kept, index) for index in range(len(kept))]
        weak = [index for index, merit in enumerate(merits) if merit < _LEAST_TOLD_APART]
        if not weak and share_classed_right(measured, predicted, kept) >= _LEAST_RIGHT:
            break
        # Of two that are equally weak, the one in the wider gap between the sites stays.
        ranks = [(merit, np.abs(np.log(measured / limit)).min()) for merit, limit in zip(merits, kept)]
        del kept[ranks.index(min(ranks))]
    logs = np.log([measured, np.maximum(predicted, measured.min())])
    plain = np.sqrt(np.mean(np.diff(logs, axis=0) ** 2)) < _PLAIN_PATTERN * logs[0].std()
    return kept if plain or any(_chance(measured >= limit, predicted >= limit) < _BY_CHANCE for limit in kept) else []


def _told_apart(measured: np.ndarray, predicted: np.ndarray, limits: list[float], index: int) -> float:
    """The mean, over the two classes beside a limit, of the share of their sites that is predicted on their side."""
    classes, above = np.digitize(measured, limits), predicted >= limits[index]
    lower, upper = classes == index, classes == index + 1
    if min(lower.sum(), upper.sum()) < 2:
        return 0.0
    # Noise alone parts the sites on the two sides of a limit, but not their predictions.
    for values, least in ((measured, ALIKE), (predicted, ALIKE / 2)):
        if np.median(values[upper]) < np.median(values[lower]) * np.exp(least):
            return 0.0
    return float(np.mean(~above[lower]) + np.mean(above[upper])) / 2


def _chance(these: np.ndarray, those: np.ndarray) -> float:
    """That two unrelated divisions of the sites agree as well (Fisher's exact test, on one side)."""
    count, ones, others, both = len(these), int(these.sum()), int(those.sum()), int((these & those).sum())
    ways = (comb(ones, n) * comb(count - ones, others - n) for n in range(both, others + 1))
    return sum(ways) / comb(count, others)
