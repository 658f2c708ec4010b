"""Where new measurements would improve a kriged map most."""

from __future__ import annotations

import numpy as np

from .interpolation import FittedKriging


def best_places(
    model: FittedKriging, places: np.ndarray, covariate: np.ndarray | None, count: int
) -> tuple[list[int], list[float]]:
    """Which of some evenly spread places to measure, in order, and the share of the variance left after each.

    Each is the one that most lowers the map's mean variance over all the places, given those before it. That
    depends on where a measurement is made and not on its value, so it is known beforehand.
    """
    errors = model.kriging.error_covariance(places, model.drift(places, covariate))
    weights = model.deviations(places) ** 2
    variogram = model.kriging.variogram
    noise, before = max(variogram.nugget, 1e-9 * variogram.sill), weights @ errors.diagonal()
    chosen: list[int] = []
    left = []
    for _ in range(min(count, len(places))):
        gains = weights @ errors**2 / (np.maximum(errors.diagonal(), 0) + noise)
        gains[chosen] = -1
        best = int(gains.argmax())
        errors -= np.outer(errors[best], errors[best] / (errors[best, best] + noise))
        chosen.append(best)
        left.append(float(max(weights @ errors.diagonal(), 0) / before))
    return chosen, left
