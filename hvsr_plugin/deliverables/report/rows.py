"""What the map and the summary table know of each site, whether of a survey or of any layer of points."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...gis.points import NO_PEAK, UNRELIABLE, USED, Values
from ...survey.model import STALE
from ...symbology.quantities import A0_NAMES

_SAYS = {"1": True, "1.0": True, "true": True, "yes": True, "0": False, "0.0": False, "false": False, "no": False}


class Row(NamedTuple):
    """`state` is as in `Values`. `x` and `y` are in metres, and NaN with no position."""

    name: str
    x: float
    y: float
    state: str
    f0: float | None
    a0: float | None
    f0_sd: float | None
    n_windows: float | None
    reliable: bool | None
    clear: bool | None
    review: bool | None

    @property
    def placed(self) -> bool:
        return math.isfinite(self.x)

    @property
    def current(self) -> bool:
        """Whether it has an F0 that follows from its inputs."""
        return self.f0 is not None and self.state in (USED, UNRELIABLE)


def rows_of(points: Values, xy: np.ndarray) -> list[Row]:
    """A failed site's values are left out: they come from an earlier run, or from only some of its recordings."""
    layer = points.layer
    shown = np.isin(points.states, [USED, UNRELIABLE, STALE])

    def numbers(column: str | None, kept: np.ndarray = shown) -> list[float | None]:
        values = layer.numbers(column).tolist() if column else [math.nan] * len(layer)
        return [value if keep and value > 0 else None for value, keep in zip(values, kept)]

    def verdicts(name: str, kept: np.ndarray = shown) -> list[bool | None]:
        values = layer.columns.get(layer.find(name) or "", [None] * len(layer))
        return [_SAYS.get(str(value).strip().lower()) if keep else None for value, keep in zip(values, kept)]

    columns = (
        *xy.T.tolist(),
        points.states.tolist(),
        *map(numbers, (points.field, layer.find(*A0_NAMES), layer.find("f0sd"))),
        numbers(layer.find("nwindows"), shown | (points.states == NO_PEAK)),
        *map(verdicts, ("reliable", "clear")),
        verdicts("review", np.ones(len(layer), bool)),
    )
    return [Row(*values) for values in zip(layer.labels(), *columns)]
