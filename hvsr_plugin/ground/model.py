"""A stack of layers over a half-space, or many such stacks at once."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np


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
