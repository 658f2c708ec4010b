"""Other frequencies that could as well be F0: rival peaks, and plateaus."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..findings.finding import Finding
from .filtering import end_of_run
from .peaks import LOWEST_PEAK, in_search_range, local_maxima, stands_alone
from .relief import Hill, Relief
from .result import Result

# A rival has this share of F0's height. Where it may be the fundamental, this share of the logarithm is enough.
AS_HIGH, NEARLY_AS_HIGH = 0.75, 0.6
_RIVAL_PROMINENCE = 0.15
_APART = 1.25
# A resonance has H/V this high, and this level, over a trough in the vertical this deep within this factor.
_HIDDEN_PEAK, _TERRACE, _TROUGH, _TROUGH_WITHIN = 2.5, 1.6, 1.8, 2.0
# A higher peak is one of its own beyond a valley this deep, unless it lies, and is as weak, as an overtone would be.
_VALLEY, _OVERTONE_WITHIN, _OVERTONE_UNDER = 1.8, 0.08, 0.55
# A top is level within this share. It is a plateau if it spans this factor; or a lesser one, and most of its hill.
_LEVEL, PLATEAU, _NARROW_PLATEAU = 0.92, 2.0, 1.45
# Most recordings have some wind or tilt below this frequency, in Hz.
USUAL_WIND_BELOW = 0.55


def rivals_of(result: Result, relief: Relief, hills: list[Hill], own: Hill | None) -> Iterator[tuple[float, float]]:
    """The frequency and the height of each other peak that could be F0."""
    f0 = result.f0 or 0.0
    at = own.index if own else relief.place_of(f0)
    level = relief.level[at]
    for peak in result.peaks:  # A twin can be too close to make a hill of its own.
        near = np.log(_APART) < abs(np.log(peak.frequency / f0)) < np.log(2)
        high = relief.level[relief.place_of(peak.frequency)] > level + np.log(AS_HIGH)
        if near and high and stands_alone(peak) and not peak.machinery:
            yield peak.frequency, peak.amplitude
    proven = relief.trough_near(f0, _APART)
    if not proven:
        for frequency, height in _hidden_peaks(result, relief):
            if abs(np.log(frequency / f0)) > np.log(_APART) and np.log(height) > level / 3:
                yield frequency, height
    for hill in hills:
        if hill is own or hill.index <= relief.first or hill.prominence < _RIVAL_PROMINENCE:
            continue
        if not hill.significant or (hill.shelf and hill.frequency < USUAL_WIND_BELOW):
            continue
        height, ratio = np.log(hill.height), hill.frequency / f0
        if ratio < 1:
            may_be_f0 = hill.frequency > USUAL_WIND_BELOW or height > level + np.log(_OVERTONE_UNDER)
        else:
            overtone = min(abs(ratio / 3 - 1), abs(ratio / 5 - 1)) < _OVERTONE_WITHIN
            apart = relief.level[at : hill.index + 1].min() < height - np.log(_VALLEY)
            may_be_f0 = apart and not proven and not (overtone and height < level + np.log(_OVERTONE_UNDER))
        if height > level + np.log(AS_HIGH) or (
            hill.height > LOWEST_PEAK and may_be_f0 and height > NEARLY_AS_HIGH * level
        ):
            yield _top_of(result, hill)


def plateau_at(relief: Relief, at: int) -> Finding | None:
    def span(share: float, within: float) -> np.ndarray:
        joined = relief.level > relief.level[at] + np.log(within)
        first, last = end_of_run(joined, at, -1), end_of_run(joined, at)
        near = relief.level[first : last + 1] - relief.level[at]
        return relief.frequency[first + np.flatnonzero((near > np.log(share)) & (near < -np.log(share)))[[0, -1]]]

    (low, high), (foot, far_foot) = span(_LEVEL, 0.85), span(0.6, 0.6)
    width = np.log(high / low)
    if width > np.log(PLATEAU) or (width > np.log(_NARROW_PLATEAU) and width > 0.6 * np.log(far_foot / foot)):
        return Finding("plateau", low=low, high=high)
    return None


def _hidden_peaks(result: Result, relief: Relief) -> Iterator[tuple[float, float]]:
    """A higher peak beside it can leave a resonance a mere terrace, but cannot take its trough in the vertical."""
    high = (relief.level > np.log(_HIDDEN_PEAK)) & in_search_range(relief.frequency, result.settings)
    for bottom in np.flatnonzero(local_maxima(-relief.vertical) & high):
        depth = min(map(np.max, relief.around(relief.vertical, bottom, _TROUGH_WITHIN))) - relief.vertical[bottom]
        terrace = np.ptp(np.concatenate(relief.around(relief.level, bottom, _APART))) < np.log(_TERRACE)
        if depth > np.log(_TROUGH) and terrace:
            yield relief.frequency[bottom], np.exp(relief.level[bottom])


def _top_of(result: Result, hill: Hill) -> tuple[float, float]:
    near = np.flatnonzero(np.abs(np.log(result.curve.frequency / hill.frequency)) < 0.12)
    if not len(near):
        return hill.frequency, hill.height
    top = near[result.curve.hv[near].argmax()]
    return result.curve.frequency[top], result.curve.hv[top]
