"""Signs in a curve that the sensor, not the ground, made it."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations

import numpy as np

from ..findings.finding import Finding
from .filtering import runs_of
from .peaks import LOWEST_PEAK
from .relief import Relief
from .result import Curve, Result
from .rivals import AS_HIGH

# Ground raises H/V in bands. A ratio this far from 1 at three frequencies in four points to a channel.
_HORIZONTALS_APART = 4.0
_VERTICAL_APART = 6.0
# Over a narrower range of frequencies, one resonance can fill the curve.
_WIDE_ENOUGH = 10.0
_WEAKER_THAN_BOTH = 1.5
# A sensor's own noise is level and alike on all components, and far below the ground's at higher frequencies.
_FLOOR_LEVEL, _FLOOR_ALIKE, _FLOOR_UNDER, _FLOOR_REACH = 2.0, 1.45, 10.0, 2.5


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


def swapped_channels(result: Result, relief: Relief) -> Iterator[Finding]:
    """A horizontal that is much the weakest of the three, where that would make the best peak, is the vertical."""
    curve = result.curve
    own = relief.level[relief.place_of(result.f0)] if result.f0 else 0.0
    with np.errstate(divide="ignore", invalid="ignore"):
        north, east = (relief.of(curve.frequency, np.log(each)) for each in (curve.hv_ns, curve.hv_ew))
    for name, weak, other in (("N", north, east), ("E", east, north)):
        if np.isfinite(weak).all() and np.isfinite(other).all():
            would_be = np.logaddexp(0, 2 * other) / 2 - np.log(2) / 2 - weak
            would_be[np.minimum(0, other) - weak - 3 * relief.error < np.log(_WEAKER_THAN_BOTH if result.f0 else 1)] = 0
            if would_be.max() > max(np.log(LOWEST_PEAK), own + np.log(AS_HIGH)):
                yield Finding("swapped-channels", component=name, frequency=relief.frequency[would_be.argmax()])
                return


def below_its_band(result: Result, relief: Relief) -> Iterator[Finding]:
    first, vertical = relief.first, relief.vertical
    floor = np.abs(relief.level) < np.log(_FLOOR_ALIKE) + 2 * relief.error
    floor &= vertical < vertical.max() - np.log(_FLOOR_UNDER) / (1 if result.f0 else 2)
    floor[:first] = floor[vertical.argmax() :] = False
    if result.f0:
        floor &= np.abs(vertical - np.mean(relief.around(vertical, first, 1.5)[1])) < np.log(_FLOOR_LEVEL)
    for start, stop in runs_of(floor)[::-1]:
        low, high = relief.frequency[[start, stop - 1]]
        matters = (result.f0 or 0) < _FLOOR_REACH * high and (result.settings.f0_min or 0) < high
        if high >= 2 * low and (start == first or not result.f0) and matters and not result.manual:
            yield Finding("below-its-band", frequency=high)
            return
