"""How soil softens and damps as it is strained (Darendeli 2001), at 1 Hz and ten cycles."""

from __future__ import annotations

import numpy as np

_CURVATURE = 0.919
_ATMOSPHERE = 101_325.0
_SCALING = 0.6329 - 0.0057 * np.log(10)
# From Masing's damping of a plain hyperbola to that of one with this curvature, in per cent.
_MASING = [
    np.polyval(each, _CURVATURE)
    for each in ((-0.0005, 0.0002, 0.0003), (0.0805, -0.0710, -0.0095), (-1.1143, 1.8618, 0.2523), (0,))
]
_STRAINS = (1e-7, 0.03)


def darendeli(
    strain: np.ndarray, stress: np.ndarray, plasticity: float, overconsolidation: float
) -> tuple[np.ndarray, np.ndarray]:
    """G/Gmax and the damping, as fractions, at a strain (a fraction) and a mean stress in Pa."""
    pressure = stress / _ATMOSPHERE
    reference = (0.0352 + 0.001 * plasticity * overconsolidation**0.3246) * pressure**0.3483 / 100
    relative = np.clip(strain, *_STRAINS) / reference
    stiffness = 1 / (1 + relative**_CURVATURE)
    hyperbolic = 100 / np.pi * (4 * (relative - np.log1p(relative)) * (1 + relative) / relative**2 - 2)
    least = (0.8005 + 0.0129 * plasticity * overconsolidation**-0.1069) * pressure**-0.2889
    return stiffness, np.minimum((least + _SCALING * stiffness**0.1 * np.polyval(_MASING, hyperbolic)) / 100, 0.45)
