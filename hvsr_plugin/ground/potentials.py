"""What the P-SV solvers share: how the potentials φ and ψ of one layer continue into the next.

Depth is scaled by the angular frequency, and p is the horizontal slowness. The displacements are u = pφ − ψ' and
w = φ' − pψ, and the tractions σ = 2μp·u − ρφ and τ = 2μp·w + ρψ.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .model import Model


def across_interface(p: np.ndarray, stiffer: np.ndarray, denser: np.ndarray) -> tuple[np.ndarray, ...]:
    """The 2 × 2 matrix, row by row, that takes both (φ, ψ') and (ψ, φ') up through an interface.

    `stiffer` is 2 (μ above − μ below) / ρ above, and `denser` is ρ below / ρ above.
    """
    jump = stiffer * p
    first = denser + jump * p
    return first, -jump, p * (first - 1), 1 - jump * p


def slowest_wave(model: Model) -> np.ndarray:
    """A speed that every mode exceeds: just under the Rayleigh wave's in the softest and heaviest of the materials."""
    shear = (model.density * model.vs**2).min(axis=-1)
    squeezed = np.minimum(1, 2 * (1 - (model.vs / model.vp).max(axis=-1) ** 2))
    return 0.86 * np.sqrt(squeezed * shear / model.density.max(axis=-1))


def in_batches(model: Model, size: int) -> Iterator[Model]:
    """The models, a row each, `size` at a time."""
    columns = np.broadcast_arrays(model.thickness, model.vs, model.vp, model.density, model.damping)
    rows = [np.asarray(each, float).reshape(-1, each.shape[-1]) for each in columns]
    for first in range(0, max(len(rows[0]), 1), max(size, 1)):
        yield Model(*(each[first : first + max(size, 1)] for each in rows))
