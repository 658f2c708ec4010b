"""Signs in a curve that the sensor, not the ground, made it."""

from __future__ import annotations

from itertools import combinations

import numpy as np

from ..findings.finding import Finding
from .result import Curve

# Ground raises H/V in bands. A ratio this far from 1 at three frequencies in four points to a channel.
_HORIZONTALS_APART = 4.0
_VERTICAL_APART = 6.0
# Over a narrower range of frequencies, one resonance can fill the curve.
_WIDE_ENOUGH = 10.0


def sensor_faults(curve: Curve) -> list[str]:
    spectra = {"Z": curve.z, "N": curve.n, "E": curve.e}
    for first, second in combinations(spectra, 2):
        if np.abs(spectra[first] / spectra[second] - 1).max() < 1e-5:
            return [Finding("same-signal", first=first, second=second)]
    if curve.frequency[-1] < _WIDE_ENOUGH * curve.frequency[0]:
        return []
    horizontal = np.maximum(curve.n, curve.e)
    for ratio, limit, weak, strong in (
        (curve.n / curve.e, _HORIZONTALS_APART, "E", "N"),
        (curve.e / curve.n, _HORIZONTALS_APART, "N", "E"),
        (horizontal / curve.z, _VERTICAL_APART, "Z", "the horizontals"),
        (curve.z / horizontal, _VERTICAL_APART, "H", "the vertical"),
    ):
        if np.count_nonzero(ratio > limit) > 0.75 * len(ratio):
            return [Finding("weak-component", weak=weak, ratio=np.median(ratio), strong=strong)]
    return []
