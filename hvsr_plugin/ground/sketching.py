"""Shaping one model by hand. It is held as rows, in which NaN stands for a usual value."""

from __future__ import annotations

import numpy as np

from .ensemble import Ensemble
from .model_file import LIMITS, rows_of

_THICKNESS, _VS, _VP = range(3)
_THINNEST = 0.2


def first_sketch(f0: float | None, ensemble: Ensemble | None) -> np.ndarray:
    """The ensemble's most typical model, or else one layer that resonates at F0."""
    if ensemble is None:
        rows = np.full((2, 5), np.nan)
        rows[:, :2] = (250 / (4 * f0) if f0 else 2, 250 if f0 else 600), (0, 900)
        return _rounded(rows)
    models = ensemble.models
    traits = np.log([models.depth + 1, models.vs30, models.vs[:, -1]]).T
    off = ((traits - np.median(traits, axis=0)) ** 2).sum(axis=1)
    rows = rows_of(models[int(np.argmin(off + np.var(np.log(ensemble.curves / ensemble.observed), axis=1)))])
    return _rounded(rows[np.append(rows[:-1, _THICKNESS] > 0, True)])


def with_vs(rows: np.ndarray, layer: int, vs: float) -> np.ndarray:
    """Its Vp keeps in step."""
    changed = rows.copy()
    changed[layer, _VS] = np.clip(vs, 30, 4500)
    changed[layer, _VP] = np.clip(rows[layer, _VP] * changed[layer, _VS] / rows[layer, _VS], *LIMITS["vp"])
    changed[layer, _VS : _VP + 1] = _rounded(changed[layer, _VS : _VP + 1])
    return changed


def with_base(rows: np.ndarray, layer: int, depth: float) -> np.ndarray:
    """A layer's base moves between its neighbours, which stay where they are."""
    changed, own = rows.copy(), rows[layer, _THICKNESS]
    both = own + rows[layer + 1, _THICKNESS] if layer + 2 < len(rows) else LIMITS["thickness"][1]
    least = min(_THINNEST, both / 2)
    changed[layer, _THICKNESS] = np.clip(_rounded(depth - rows[:layer, _THICKNESS].sum()), least, both - least)
    if layer + 2 < len(rows):
        changed[layer + 1, _THICKNESS] = round(both - changed[layer, _THICKNESS], 6)
    return changed


def with_split(rows: np.ndarray, layer: int) -> np.ndarray:
    """One layer more, and the same ground."""
    changed = np.insert(rows, layer, rows[layer], axis=0)
    if layer == len(rows) - 1:
        changed[layer, _THICKNESS] = _rounded(max(np.nansum(rows[:, _THICKNESS]) / 5, 5))
    else:
        changed[layer : layer + 2, _THICKNESS] /= 2
    return changed


def without_layer(rows: np.ndarray, layer: int) -> np.ndarray:
    """The layer below rises into its place. Without the half-space, the last layer becomes it."""
    if len(rows) == 1:
        return rows
    changed = np.delete(rows, layer, axis=0)
    if layer < len(changed):
        changed[layer, _THICKNESS] += rows[layer, _THICKNESS]
    changed[-1, _THICKNESS] = 0
    return changed


_rounded = np.vectorize(lambda value: float(f"{value:.3g}"))
