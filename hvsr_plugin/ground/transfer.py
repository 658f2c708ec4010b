"""Shear waves that rise vertically through damped layers (Kramer 1996, chapter 7)."""

from __future__ import annotations

from typing import Any

import numpy as np

from .model import Model


def sh_transfer(model: Model, frequency: Any) -> np.ndarray:
    """The surface's motion over that of an outcrop of the half-space, as an amplitude, for each model and frequency."""
    return np.abs(shear_waves(model, np.asarray(frequency, float))[0])


def shear_waves(model: Model, frequency: np.ndarray, *, strains: bool = False) -> tuple[np.ndarray, np.ndarray]:
    """The complex transfer function, and if asked the strain amid each layer for a unit velocity of the outcrop.

    The modulus is G(√(1 − 4D²) + 2iD). The rising wave is followed as a ratio from layer to layer, since the wave
    itself overflows in deep, damped ground.
    """
    velocity = (model.vs * np.sqrt(np.sqrt(1 - 4 * model.damping**2) + 2j * model.damping))[..., None]
    impedance = model.density[..., None] * velocity
    delays = model.thickness[..., None] / velocity
    count, shape = model.vs.shape[-1] - 1, (*model.vs.shape[:-1], len(frequency))
    # At a layer's top: the sinking wave over the rising one.
    echo, transfer = np.ones(shape, complex), np.ones(shape, complex)
    passed, strain = np.empty((2, count if strains else 0, *shape), complex)
    for layer in range(count):
        half = np.exp(-1j * np.pi * delays[..., layer, :] * frequency)
        whole, contrast = half * half, impedance[..., layer, :] / impedance[..., layer + 1, :]
        amid = echo * whole
        below = amid * whole
        share = 2 / (1 + contrast + (1 - contrast) * below)
        echo = (1 - contrast + (1 + contrast) * below) * share / 2
        transfer *= whole * share
        if strains:
            passed[layer], strain[layer] = whole * share, half * share * (1 - amid) / (2 * velocity[..., layer, :])
    strain[:-1] *= np.cumprod(passed[:0:-1], axis=0)[::-1]
    return transfer, np.moveaxis(strain, 0, -2)
