"""Reasons to doubt F0, or the lack of one, that show in the curves themselves."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ..findings.finding import Finding
from .curve_ends import past_the_ends, peaks_below
from .filtering import runs_of
from .peaks import HIGHEST_BELIEVED, LOWEST_PEAK, in_search_range
from .plausibility import below_its_band, swapped_channels
from .relief import SHELVES_BELOW, Hill, Relief
from .result import Result
from .rivals import PLATEAU, plateau_at, rivals_of
from .smoothing import variance_by_chance

# The variance of ln H/V between windows, beyond what chance gives, of a peak that comes and goes.
_UNSTEADY = 0.13
_NEARLY_A_PEAK = 1.8
# Ground with no peak has an H/V of about 1. Far less may be a gain that has pressed a peak under 2.
_VERTICAL_TOO_STRONG = 1.6
# How far a machine raises the vertical over its flanks; and how far a peak too sharp for soil tops its relief.
_VERTICAL_RAISED, _TOO_SHARP = 1.5, 1.5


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
    of_the_sensor = [*swapped_channels(result, relief), *below_its_band(result, relief)]
    of_the_peak = _about_no_peak(result, relief, hills) if result.f0 is None else _about_f0(result, relief, hills)
    return [*of_the_sensor, *of_the_peak, *past_the_ends(result, relief, hills, searched)]


def _about_f0(result: Result, relief: Relief, hills: list[Hill]) -> Iterator[Finding]:
    f0, a0 = result.f0 or 0.0, result.a0 or 0.0
    at, own = relief.place_of(f0), relief.hill_at(f0)
    if a0 > HIGHEST_BELIEVED:
        yield Finding("too-high", height=a0, frequency=f0)
        if result.polarisation and result.polarisation.strength > 0.5:
            yield Finding("one-direction", azimuth=result.polarisation.azimuth)
    if _like_a_machine(result, relief, at) and not any(each.code == "tone-distorts" for each in result.findings):
        yield Finding("wandering-machine", frequency=f0)
    if (excess := _excess_scatter(result, relief)[at]) > _UNSTEADY:
        yield Finding("unsteady", frequency=f0, factor=np.exp(np.sqrt(excess)))
    if result.manual:
        return
    if rival := max(rivals_of(result, relief, hills, own), key=lambda each: each[1], default=None):
        yield Finding("rival-peak", frequency=rival[0], height=rival[1], f0=f0, a0=a0)
    if plateau := plateau_at(relief, own.index if own else at):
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
    at = at_times.argmax()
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
    elif at_times.max() > np.log(1.25 * LOWEST_PEAK) and not high[at]:
        yield Finding("unsteady", frequency=relief.frequency[at], factor=np.exp(np.sqrt(excess[at])))
    elif high.any() and not result.peaks:
        start, stop = max(runs_of(high), key=lambda run: run[1] - run[0])
        low, top = relief.frequency[[start, stop - 1]]
        if relief.level[relief.first : start + 1].min() > np.log(1.5) and top < SHELVES_BELOW * 1.5:
            if top > 1.5 * low and not peaks_below(relief, hills):
                yield Finding("wind-hides", frequency=top)
        elif top > PLATEAU * low and relief.level[start:stop].max() > np.log(LOWEST_PEAK):
            yield Finding("plateau", low=low, high=top)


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
