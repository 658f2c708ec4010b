"""What ground is taken to be like before anything is measured: standard normal draws, turned into models.

docs/ground-methods.md states it in words. One draw sets the resonance and one the top's Vs, whatever the others do,
so that what is measured best lies along the axes.
"""

from __future__ import annotations

import numpy as np

from .model import Model, layered

LAYERS = 6
DRAWS = 7 + 2 * LAYERS - 1
# Each is a median and the deviation of its logarithm. They are in Hz, m/s, m/s, m, and none.
_RESONANCE, _TOP_VS, _BASE_OVER_COVER, _WATER_TABLE, _ROUGHNESS = (
    (2.5, 1.4),
    (210, 0.5),
    (600, 0.7),
    (8, 1.8),
    (0.15, 0.5),
)
_EXPONENT = 0.18, 0.13
# In ln Vs, from one layer to the next. A crust is no pavement.
_DEEPEST_DROP = -0.9
_FASTEST_COVER, _FASTEST_BASE, _WATER_VP = 2400.0, 4000.0, 1450.0
# Layers are about equally thick in the logarithm of the depth plus this, in m. So even deep sites have three in 30 m.
_SKIN = 3.0


def models_of(draws: np.ndarray, peak: float | None = None, water_table: tuple[float, float] | None = None) -> Model:
    """A model for each row of `DRAWS` numbers.

    With a `peak`, in Hz, most of them resonate near it, and the rest lower. `water_table` is a depth and its error.
    """
    tone, top, trend, roughness, base, poisson, water = draws.T[:7, :, None]
    widths, steps = draws[:, 7 : 7 + LAYERS], draws[:, 7 + LAYERS :]
    resonance = _lognormal(tone, *_RESONANCE) if peak is None else peak * np.exp(0.25 * tone - _tail(-tone, 1.2))

    shares = np.cumsum(np.exp(0.45 * widths), axis=1)
    shares = np.hstack([0 * tone, shares / shares[:, -1:]])
    jumps = _lognormal(roughness, *_ROUGHNESS) * steps + 0.7 * _tail(steps, 1.5) - 0.4 * _tail(-steps, 1.7)
    # A stiff bed on the base, such as weathered rock, hardly shows in H/V, and so must be allowed for.
    jumps[:, -1] += 0.5 * _tail(steps[:, -1], 0.6)
    # So must soft ground under a dry or compacted crust, or a measurement of the top makes Vs30 too high.
    jumps[:, :2] += 0.15 * _tail(steps[:, :2], 0.5) - 0.4 * _tail(-steps[:, :2], 0.6)
    wander = np.hstack([0 * tone, np.cumsum(jumps.clip(_DEEPEST_DROP), axis=1)])
    exponent = _EXPONENT[0] + _EXPONENT[1] * trend
    top_vs = _lognormal(top, *_TOP_VS)
    depth = top_vs / resonance / 3
    for _ in range(4):
        edges = _SKIN * np.expm1(shares * np.log1p(np.clip(depth, 0.2, 4000) / _SKIN))
        thickness, middle = np.diff(edges), (edges[:, 1:] + edges[:, :-1]) / 2
        shape, in_top = np.exp(wander) * (1 + middle) ** exponent, np.diff(np.minimum(edges, 5))
        vs = _at_most(top_vs * shape * _sum(in_top / shape) / _sum(in_top), _FASTEST_COVER) + 5
        # By Dunkerley's sum, which is a quarter wavelength for one layer.
        period = 4 * np.sqrt(_sum(2 * thickness * middle / vs**2))
        depth = edges[:, -1:] / (period * resonance) ** 1.15
    # What resonates is often no rock, but stiffer sediment.
    rise = _lognormal(base - _tail(-base, 0.4), *_BASE_OVER_COVER)
    base_vs = _at_most(1.2 * vs.max(axis=1, keepdims=True) + rise, _FASTEST_BASE)
    vs = np.hstack([vs, base_vs])

    table = _lognormal(water, *_WATER_TABLE) if water_table is None else water_table[0] + water_table[1] * water
    wet = np.hstack([np.clip((table - edges[:, 1:]) / -thickness, 0, 1), table < edges[:, -1:]])
    dry_vp = vs * (1.6 + _lognormal(poisson, 0.45, 0.7) / (1 + (vs / 1200) ** 2))
    wet_vp = (dry_vp**3 + _WATER_VP**3) ** (1 / 3)
    return layered(np.hstack([thickness, 0 * tone]), vs, 1 / (wet / wet_vp + (1 - wet) / dry_vp))


def _lognormal(draw: np.ndarray, median: float, deviation: float) -> np.ndarray:
    return median * np.exp(deviation * draw)


def _tail(draw: np.ndarray, beyond: float) -> np.ndarray:
    """Nothing for most draws, and much for the rare large ones."""
    return np.maximum(draw - beyond, 0) * 1.3


def _at_most(values: np.ndarray, limit: float) -> np.ndarray:
    return values / (1 + (values / limit) ** 4) ** 0.25


def _sum(values: np.ndarray) -> np.ndarray:
    return values.sum(axis=1, keepdims=True)
