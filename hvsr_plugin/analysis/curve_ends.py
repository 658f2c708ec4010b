"""What may lie past the ends of a curve."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..findings.finding import Finding
from .filtering import end_of_run
from .peaks import HIGHEST_BELIEVED, LOWEST_PEAK
from .relief import Hill, Relief
from .result import Result
from .rivals import AS_HIGH, NEARLY_AS_HIGH, USUAL_WIND_BELOW

# Above the usual wind, a shelf that is this many times as high as F0 may hide a better peak.
_TOWERS = 1.8


def past_the_ends(result: Result, relief: Relief, hills: list[Hill], searched: np.ndarray) -> Iterator[Finding]:
    if result.manual:
        return
    level, first = relief.level, relief.first
    own = level[relief.place_of(result.f0)] if result.f0 else 0.0
    least = max(np.log(LOWEST_PEAK), own + np.log(AS_HIGH))
    if lower := [each for each in peaks_below(relief, hills) if np.log(each.height) > NEARLY_AS_HIGH * own]:
        yield Finding("peak-below", frequency=lower[-1].frequency, height=lower[-1].height)
    elif result.f0 and searched[first] and level[first] > least and result.f0 > 1.5 * relief.frequency[first]:
        dip = first + int(level[first : relief.place_of(result.f0)].argmin())
        end = relief.frequency[min(end_of_run(level > least, first), dip)]
        steep = level[first] - relief.around(level, first, 2)[1].min() > np.log(2)
        if level[relief.place_of(USUAL_WIND_BELOW) : dip].max(initial=0) > own + np.log(_TOWERS):
            yield Finding("wind-hides", frequency=end)
        elif steep and not first and level[0] > own:  # With no look below, it may as well be the flank of a peak.
            yield Finding("maybe-below", frequency=end, height=np.exp(level[0]))
        else:
            yield Finding("climbs-low", frequency=end)
    if searched[-1] and level[-1] >= (flank := relief.around(level, len(level) - 1, 1.5)[0]).max() - 0.05:
        rising = level[-1] - flank.min() > np.log(1.25)
        if rising and level[-1] > (least if result.f0 else np.log(0.8 * LOWEST_PEAK)):
            yield Finding("peak-above", frequency=result.curve.frequency[-1], height=result.curve.hv[-1])


def peaks_below(relief: Relief, hills: list[Hill]) -> list[Hill]:
    """Below the curve's range. The look there is rough, so such a peak must stand out more."""
    return [
        each
        for each in hills
        if each.index <= relief.first
        and each.is_peak(2.5)
        and each.prominence > np.log(1.5)
        and each.height < HIGHEST_BELIEVED
    ]
