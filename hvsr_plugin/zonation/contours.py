"""Lines of equal value on a grid."""

from __future__ import annotations

import math

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from shapely.geometry import LineString

from .grid import Grid

_MOST_LEVELS = 12
_SERIES = (
    (1, 1.2, 1.4, 1.6, 1.8, 2, 2.5, 3, 3.5, 4, 5, 6, 7, 8, 9),
    (1, 1.25, 1.6, 2, 2.5, 3.15, 4, 5, 6.3, 8),
    (1, 2, 5),
    (1,),
)


def contour_lines(grid: Grid, values: np.ndarray, level: float) -> list[LineString]:
    """They end where the values are NaN."""
    known = values[np.isfinite(values)]
    if not known.size or not known.min() < level < known.max():
        return []
    drawn = Figure().add_subplot().contour(grid.x, grid.y, np.ma.masked_invalid(values), [level])
    lines = (LineString(points) for points in drawn.allsegs[0] if len(points) > 1)
    return [line for line in lines if line.length > 0]


def round_levels(low: float, high: float, *, logarithmic: bool) -> list[float]:
    """About ten round values between two.

    >>> round_levels(0.8, 7, logarithmic=True)
    [1.0, 1.25, 1.6, 2.0, 2.5, 3.15, 4.0, 5.0, 6.3]
    """
    if high - low <= 1e-6 * abs(high):
        return []
    if not logarithmic or high < 2.5 * low:
        ticks = MaxNLocator(10, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high)
        return [float(f"{tick:.10g}") for tick in ticks if low < tick < high]
    decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)))
    for series in _SERIES:
        levels = [level for decade in decades for step in series if low < (level := float(f"{step}e{decade}")) < high]
        if len(levels) <= _MOST_LEVELS:
            break
    return levels
