"""A stack of layers over a half-space, or many such stacks at once."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

# From this Vs, in m/s, Eurocode 8 and NTC 2018 take the ground for bedrock.
ROCK_VS = 800.0


@dataclass(frozen=True, eq=False)
class Model:
    """The last axis runs down the layers, and any before it over models. The last layer is the half-space.

    `thickness` is in m, and 0 for the half-space. Velocities are in m/s, `density` in kg/m³, and `damping` a fraction.
    """

    thickness: np.ndarray
    vs: np.ndarray
    vp: np.ndarray
    density: np.ndarray
    damping: np.ndarray

    def __getitem__(self, which: Any) -> Model:
        """Some of a batch of models."""
        return Model(*(each[which] for each in vars(self).values()))

    @property
    def tops(self) -> np.ndarray:
        """The depth at which each layer starts."""
        return np.cumsum(self.thickness, axis=-1) - self.thickness

    @property
    def depth(self) -> np.ndarray:
        """Of the half-space: the base that resonates, whatever its Vs."""
        return self.thickness[..., :-1].sum(axis=-1)

    @property
    def vs30(self) -> np.ndarray:
        return self.average_vs(30.0)

    @property
    def rock_depth(self) -> np.ndarray:
        """Of the building codes' bedrock, or infinite. A stiff bed with softer ground under it, above 30 m, is none."""
        tops, soft = self.tops, self.vs < ROCK_VS
        soft &= (self.thickness > 0) | (np.arange(tops.shape[-1]) == tops.shape[-1] - 1)
        last_soft = np.where(soft & (tops < 30), tops, -1.0).max(axis=-1, keepdims=True)
        return np.where((self.vs >= ROCK_VS) & (tops > last_soft), tops, np.inf).min(axis=-1)

    @property
    def vs_eq(self) -> np.ndarray:
        """NTC 2018's average Vs: down to the bedrock, and at most 30 m. On bare rock it is Vs30."""
        cover = self.rock_depth
        return self.average_vs(np.where(cover > 0, np.minimum(cover, 30.0), 30.0))

    def average_vs(self, depth: Any) -> np.ndarray:
        """A depth over the shear wave's time to it. `depth` is one for all the models, or one for each.

        >>> round(float(layered([10, 0], [100, 400]).average_vs(30)))
        200
        """
        bottom = np.asarray(depth, float)
        crossed = np.maximum(bottom[..., None] - self.tops, 0)
        crossed[..., :-1] = np.minimum(crossed[..., :-1], self.thickness[..., :-1])
        return bottom / (crossed / self.vs).sum(axis=-1)


def layered(thickness: Any, vs: Any, vp: Any = None, density: Any = None, damping: Any = None) -> Model:
    """A model with usual values wherever one is None or NaN.

    From soft soil to rock, Poisson's ratio falls from 0.45 to 0.25 and the density rises from 1700 to 2650 kg/m³.
    The damping is 2 %, and 1 % in the half-space.
    """
    speed = np.array(vs, float)
    poisson = np.interp(np.log(speed), np.log([150, 1500]), [0.45, 0.25])
    usual_damping = np.full(speed.shape, 0.02)
    usual_damping[..., -1] = 0.01

    def given_or(given: Any, usual: Any) -> np.ndarray:
        values = np.array(given, float)
        return np.where(np.isnan(values), usual, values)

    return Model(
        given_or(thickness, np.zeros(speed.shape)),
        speed,
        given_or(vp, speed * np.sqrt((2 - 2 * poisson) / (1 - 2 * poisson))),
        given_or(density, np.interp(np.log(speed), np.log([100, 400, 800, 3000]), [1700, 1950, 2150, 2650])),
        given_or(damping, usual_damping),
    )
