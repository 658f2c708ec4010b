"""Reasons to doubt F0, or the lack of one, that show in the curves themselves."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..findings.finding import Finding
from .filtering import runs_of
from .peaks import LOWEST_PEAK, in_search_range, local_maxima, stands_alone
from .relief import SHELVES_BELOW, Hill, Relief
from .result import Result
from .smoothing import variance_by_chance

_HIGHEST_BELIEVED = 12.0
# A rival has this share of F0's height. Where it may be the fundamental, this share of the logarithm is enough.
_AS_HIGH, _NEARLY_AS_HIGH = 0.75, 0.6
_RIVAL_PROMINENCE = 0.15
_APART = 1.25
# A resonance has H/V this high, and this level, over a trough in the vertical this deep within this factor.
_HIDDEN_PEAK, _TERRACE, _TROUGH, _TROUGH_WITHIN = 2.5, 1.6, 1.8, 2.0
# A higher peak is one of its own beyond a valley this deep, unless it lies, and is as weak, as an overtone would be.
_VALLEY, _OVERTONE_WITHIN, _OVERTONE_UNDER = 1.8, 0.08, 0.55
# A top is level within this share. It is a plateau if it spans this factor; or a lesser one, and most of its hill.
_LEVEL, _PLATEAU, _NARROW_PLATEAU = 0.92, 2.0, 1.45
# The variance of ln H/V between windows, beyond what chance gives, of a peak that comes and goes.
_UNSTEADY = 0.13
_NEARLY_A_PEAK = 1.8
# Ground with no peak has an H/V of about 1. Far less may be a gain that has pressed a peak under 2.
_VERTICAL_TOO_STRONG = 1.6
# How far a machine raises the vertical over its flanks; and how far a peak too sharp for soil tops its relief.
_VERTICAL_RAISED, _TOO_SHARP = 1.5, 1.5
_WEAKER_THAN_BOTH = 1.5
# Most recordings have some wind or tilt below this frequency, in Hz. Above it, a shelf that towers over F0 is a doubt.
_USUAL_WIND_BELOW, _TOWERS = 0.5, 1.8
# A sensor's own noise is level and alike on all components, and far below the ground's at higher frequencies.
_FLOOR_LEVEL, _FLOOR_ALIKE, _FLOOR_UNDER, _FLOOR_REACH = 2.0, 1.45, 10.0, 2.5


def doubts_about(result: Result, relief: Relief) -> list[Finding]:
    """A search range that the user narrowed is taken at its word: nothing outside it is a rival."""
    searched = in_search_range(relief.frequency, result.settings)
    if result.settings.f0_min is None:
        searched[: relief.first] = True
    tones = [peak.frequency for peak in result.peaks if peak.machinery]
    hills = [
        each
        for each in relief.hills
        if searched[each.index] and not any(abs(np.log(tone / each.frequency)) < np.log(1.15) for tone in tones)
    ]
    of_the_sensor = [*_swapped(result, relief), *_below_its_band(result, relief)]
    of_the_peak = _about_no_peak(result, relief, hills) if result.f0 is None else _about_f0(result, relief, hills)
    return [*of_the_sensor, *of_the_peak, *_beyond(result, relief, hills, searched)]


def _about_f0(result: Result, relief: Relief, hills: list[Hill]) -> Iterator[Finding]:
    f0, a0 = result.f0 or 0.0, result.a0 or 0.0
    at, own = relief.place_of(f0), relief.hill_at(f0)
    if a0 > _HIGHEST_BELIEVED:
        yield Finding("too-high", height=a0, frequency=f0)
        if result.polarisation and result.polarisation.strength > 0.5:
            yield Finding("one-direction", azimuth=result.polarisation.azimuth)
    if _like_a_machine(result, relief, at) and not any(each.code == "tone-distorts" for each in result.findings):
        yield Finding("wandering-machine", frequency=f0)
    if (excess := _excess_scatter(result, relief)[at]) > _UNSTEADY:
        yield Finding("unsteady", frequency=f0, factor=np.exp(np.sqrt(excess)))
    if result.manual:
        return
    if rival := max(_rivals(result, relief, hills, own), key=lambda each: each[1], default=None):
        yield Finding("rival-peak", frequency=rival[0], height=rival[1], f0=f0, a0=a0)
    if plateau := _plateau(relief, own.index if own else at):
        yield plateau
    elif own is None or not own.is_peak():
        yield Finding("wind" if own and own.shelf else "ripple", frequency=f0)


def _about_no_peak(result: Result, relief: Relief, hills: list[Hill]) -> Iterator[Finding]:
    if result.manual:
        return
    searched = in_search_range(relief.frequency, result.settings)
    searched[: relief.first] = False
    excess = _excess_scatter(result, relief)
    at_times = np.where(searched & (excess > _UNSTEADY), relief.level + np.sqrt(np.maximum(excess, 0)), 0)
    weak = [
        each
        for each in hills
        if each.is_peak(0 if each.trough or each.prominence > np.log(2) else _NEARLY_A_PEAK)
        and each.index >= relief.first
    ]
    high = searched & (relief.level - relief.error > np.log(_NEARLY_A_PEAK))
    if (usual := np.median(relief.level[relief.first :])) < -np.log(_VERTICAL_TOO_STRONG):
        if not any(each.code == "weak-component" for each in result.findings):
            yield Finding("weak-component", weak="H", ratio=np.exp(-usual), strong="the vertical")
    elif weak:
        top = max(weak, key=lambda each: each.height)
        yield Finding("weak-peak", frequency=top.frequency, height=top.height)
    elif at_times.max() > np.log(1.25 * LOWEST_PEAK) and not high[at := at_times.argmax()]:
        yield Finding("unsteady", frequency=relief.frequency[at], factor=np.exp(np.sqrt(excess[at])))
    elif high.any() and not result.peaks:
        start, stop = max(runs_of(high), key=lambda run: run[1] - run[0])
        low, top = relief.frequency[[start, stop - 1]]
        if relief.level[relief.first : start + 1].min() > np.log(1.5) and top < SHELVES_BELOW * 1.5:
            if top > 1.5 * low and not _lower_peaks(relief, hills):
                yield Finding("wind-hides", frequency=top)
        elif top > _PLATEAU * low and relief.level[start:stop].max() > np.log(LOWEST_PEAK):
            yield Finding("plateau", low=low, high=top)


def _beyond(result: Result, relief: Relief, hills: list[Hill], searched: np.ndarray) -> Iterator[Finding]:
    """What may lie past the ends of the curve."""
    if result.manual:
        return
    level, first = relief.level, relief.first
    own = level[relief.place_of(result.f0)] if result.f0 else 0.0
    least = max(np.log(LOWEST_PEAK), own + np.log(_AS_HIGH))
    if lower := [each for each in _lower_peaks(relief, hills) if np.log(each.height) > _NEARLY_AS_HIGH * own]:
        yield Finding("peak-below", frequency=lower[-1].frequency, height=lower[-1].height)
    elif result.f0 and searched[first] and level[first] > least and result.f0 > 1.5 * relief.frequency[first]:
        dip = first + int(level[first : relief.place_of(result.f0)].argmin())
        end = relief.frequency[min(_end_of_run(level > least, first), dip)]
        steep = level[first] - relief.around(level, first, 2)[1].min() > np.log(2)
        if level[relief.place_of(_USUAL_WIND_BELOW) : dip].max(initial=0) > own + np.log(_TOWERS):
            yield Finding("wind-hides", frequency=end)
        elif steep and not first and level[0] > own:  # With no look below, it may as well be the flank of a peak.
            yield Finding("maybe-below", frequency=end, height=np.exp(level[0]))
        else:
            yield Finding("climbs-low", frequency=end)
    if searched[-1] and level[-1] >= (flank := relief.around(level, len(level) - 1, 1.5)[0]).max() - 0.05:
        rising = level[-1] - flank.min() > np.log(1.25)
        if rising and level[-1] > (least if result.f0 else np.log(0.8 * LOWEST_PEAK)):
            yield Finding("peak-above", frequency=result.curve.frequency[-1], height=result.curve.hv[-1])


def _lower_peaks(relief: Relief, hills: list[Hill]) -> list[Hill]:
    """Below the curve's range. The look there is rough, so such a peak must stand out more."""
    return [
        each
        for each in hills
        if each.index <= relief.first
        and each.is_peak(2.5)
        and each.prominence > np.log(1.5)
        and each.height < _HIGHEST_BELIEVED
    ]


def _rivals(result: Result, relief: Relief, hills: list[Hill], own: Hill | None) -> Iterator[tuple[float, float]]:
    """The frequency and the height of each other peak that could be F0."""
    f0 = result.f0 or 0.0
    at = own.index if own else relief.place_of(f0)
    level = relief.level[at]
    for peak in result.peaks:  # A twin can be too close to make a hill of its own.
        twin = (
            np.log(_APART) < abs(np.log(peak.frequency / f0)) < np.log(2) and stands_alone(peak) and not peak.machinery
        )
        if twin and relief.level[relief.place_of(peak.frequency)] > level + np.log(_AS_HIGH):
            yield peak.frequency, peak.amplitude
    proven = relief.trough_near(f0, _APART)
    if not proven:
        for frequency, height in _hidden_peaks(result, relief):
            if abs(np.log(frequency / f0)) > np.log(_APART) and np.log(height) > level / 3:
                yield frequency, height
    for hill in hills:
        if hill is own or hill.index <= relief.first or hill.prominence < _RIVAL_PROMINENCE or not hill.is_peak(1):
            continue
        height, ratio = np.log(hill.height), hill.frequency / f0
        if ratio < 1:
            may_be_f0 = hill.frequency > _USUAL_WIND_BELOW or height > level + np.log(_OVERTONE_UNDER)
        else:
            overtone = min(abs(ratio / 3 - 1), abs(ratio / 5 - 1)) < _OVERTONE_WITHIN
            apart = relief.level[at : hill.index + 1].min() < height - np.log(_VALLEY)
            may_be_f0 = apart and not proven and not (overtone and height < level + np.log(_OVERTONE_UNDER))
        if height > level + np.log(_AS_HIGH) or (
            hill.height > LOWEST_PEAK and may_be_f0 and height > _NEARLY_AS_HIGH * level
        ):
            yield _top_of(result, hill)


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


def _plateau(relief: Relief, at: int) -> Finding | None:
    def span(share: float, within: float) -> np.ndarray:
        joined = relief.level > relief.level[at] + np.log(within)
        first, last = _end_of_run(joined, at, -1), _end_of_run(joined, at)
        near = relief.level[first : last + 1] - relief.level[at]
        return relief.frequency[first + np.flatnonzero((near > np.log(share)) & (near < -np.log(share)))[[0, -1]]]

    (low, high), (foot, far_foot) = span(_LEVEL, 0.85), span(0.6, 0.6)
    width = np.log(high / low)
    if width > np.log(_PLATEAU) or (width > np.log(_NARROW_PLATEAU) and width > 0.6 * np.log(far_foot / foot)):
        return Finding("plateau", low=low, high=high)
    return None


def _end_of_run(mask: np.ndarray, start: int, way: int = 1) -> int:
    """The last index, going one `way` from `start`, up to which `mask` holds."""
    ahead = mask[start::way]
    return start + way * max((len(ahead) if ahead.all() else int(ahead.argmin())) - 1, 0)


def _excess_scatter(result: Result, relief: Relief) -> np.ndarray:
    """The variance of ln H/V between windows, beyond what steady noise gives."""
    curve, count = result.curve, result.n_windows
    if count < 5 or not 0 < result.window_length < np.inf:
        return np.zeros(len(relief.logs))
    by_chance = variance_by_chance(result.settings, curve.frequency, result.window_length, count)
    return np.nan_to_num(relief.of(curve.frequency, np.square(np.log(curve.hv_sd)) - by_chance))


def _like_a_machine(result: Result, relief: Relief, at: int) -> bool:
    """A resonance leaves the vertical alone, or lowers it, and is some percent wide."""
    curve, f0 = result.curve, result.f0 or 0.0
    on_top, *flanks = np.interp(f0 * np.array([1, 1 / 1.25, 1.25]), curve.frequency, curve.z)
    usual_smoothing = result.settings.smoothing == "konno-ohmachi" and result.settings.bandwidth <= 50
    sharp = usual_smoothing and (result.a0 or 0.0) > _TOO_SHARP * np.exp(relief.level[at])
    return bool(on_top > _VERTICAL_RAISED * max(flanks) or sharp)


def _swapped(result: Result, relief: Relief) -> Iterator[Finding]:
    """A horizontal that is much the weakest of the three, where that would make the best peak, is the vertical."""
    curve = result.curve
    own = relief.level[relief.place_of(result.f0)] if result.f0 else 0.0
    with np.errstate(divide="ignore", invalid="ignore"):
        north, east = (relief.of(curve.frequency, np.log(each)) for each in (curve.hv_ns, curve.hv_ew))
    for name, weak, other in (("N", north, east), ("E", east, north)):
        if np.isfinite(weak).all() and np.isfinite(other).all():
            would_be = np.logaddexp(0, 2 * other) / 2 - np.log(2) / 2 - weak
            would_be[np.minimum(0, other) - weak - 3 * relief.error < np.log(_WEAKER_THAN_BOTH if result.f0 else 1)] = 0
            if would_be.max() > max(np.log(LOWEST_PEAK), own + np.log(_AS_HIGH)):
                yield Finding("swapped-channels", component=name, frequency=relief.frequency[would_be.argmax()])
                return


def _below_its_band(result: Result, relief: Relief) -> Iterator[Finding]:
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
