"""The part of a measured curve that the ground made, and so may be fitted."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..analysis.peaks import FALL_WITHIN, LOWEST_PEAK
from ..analysis.relief import Relief, relief_of, standard_error
from ..analysis.result import Result
from ..analysis.smoothing import variance_by_chance
from ..errors import HvsrError
from .inversion_settings import InversionSettings

# Steps in ln f: up to some times the peak's frequency, above that, and among the ceilings.
_NEAR_STEP, _NEAR_UP_TO, _FAR_STEP, _CEILING_STEP = 0.115, 5.0, 0.17, 0.4
_CEILINGS, _FEWEST, _HIGHEST = 4, 5, 20.0
_MACHINERY_WITHIN = 1.15
# The variance of ln H/V between windows, beyond chance, of a hump that wind makes.
_GUSTY = 0.1
_CALM, _RISES_AGAIN = np.log(1.5), np.log(1.4)


@dataclass(frozen=True, eq=False)
class Band:
    """H/V as the quadratic merge measures it, and the `error` of its logarithm that the windows show.

    The first `ceilings` points lie below the band. Wind and tilt may have raised them, so a model need only stay under
    them. `peak` is the lowest resonance that is believed, in Hz, and `high_below` where there may be a lower one.
    """

    frequency: np.ndarray
    hv: np.ndarray
    error: np.ndarray
    ceilings: int
    peak: float | None
    high_below: float | None


def band_of(result: Result, settings: InversionSettings) -> Band:
    hv = as_quadratic(result)
    known = np.isfinite(hv) & (hv > 0) & (result.curve.frequency > 0)
    frequency, hv, gusts = result.curve.frequency[known], hv[known], _gusts(result)[known]
    if len(frequency) < _FEWEST:
        raise HvsrError(f"The curve has only {len(frequency)} values, too few to fit. Compute it at more frequencies.")
    said = {each.code: each.values for each in result.findings}
    relief = relief_of(frequency, hv)
    if settings.fit_from and not result.manual:
        peak = _lowest_hill(result, relief, settings.fit_from)
    else:
        peak = None if "wind" in said else _lowest_peak(result, relief, relief.of(frequency, gusts))

    # A recorder's filter and a sensor's own noise bend the curve's ends.
    top = frequency[-1] * (0.8 if "highest-lowered" in said else 1)
    bottom = max(frequency[0], min(said.get("below-its-band", {}).get("frequency", 0), (peak or np.inf) / 1.3, top / 4))
    high = min(settings.fit_to, frequency[-1]) if settings.fit_to else min(top, max(_HIGHEST, 3 * (peak or 0)))
    low = max(settings.fit_from or max(min(_foot(relief, peak), high / 2.5), bottom), frequency[0])
    peak = peak if peak and low / 1.3 <= peak <= high * 1.3 else None

    bend = np.clip(_NEAR_UP_TO * (peak or low), low, max(low, high))
    logs = np.concatenate([_steps(low, bend, _NEAR_STEP)[:-1], _steps(bend, high, _FAR_STEP)])
    below = np.log(low) - _CEILING_STEP * np.arange(_CEILINGS, 0, -1)
    logs = np.concatenate([below[below >= np.log(bottom)], logs])
    for tone in (each.frequency for each in result.peaks if each.machinery and each.frequency != result.f0):
        logs = logs[np.abs(logs - np.log(tone)) > np.log(_MACHINERY_WITHIN)]
    ceilings = int(np.count_nonzero(logs < np.log(low) - 1e-9))
    if high <= low or len(logs) - ceilings < _FEWEST:
        raise HvsrError(
            f"Too little of the curve lies between {low:.3g} and {high:.3g} Hz to fit. It runs from {frequency[0]:.3g} "
            f"to {frequency[-1]:.3g} Hz. Widen the band (fit_from, fit_to), or the curve (f_min, f_max)."
        )

    def sampled(values: np.ndarray) -> np.ndarray:
        return np.interp(logs[:, None] + np.linspace(-0.04, 0.04, 9), np.log(frequency), values).mean(axis=1)

    of_the_mean = np.nan_to_num(standard_error(result.curve.hv_sd[known], max(result.n_windows, 1)), posinf=0)
    error = np.sqrt(sampled(of_the_mean**2 + gusts / 4))
    return Band(np.exp(logs), np.exp(sampled(np.log(hv))), error, ceilings, peak, _high_below(relief, bottom, low))


def as_quadratic(result: Result) -> np.ndarray:
    """The curve as the quadratic merge would have measured it, which is what a model predicts."""
    curve, merge = result.curve, result.settings.merge
    if merge != "quadratic" and np.isfinite(curve.hv_ns + curve.hv_ew).any():
        return np.hypot(curve.hv_ns, curve.hv_ew) / np.sqrt(2)
    return curve.hv / np.sqrt(2) if merge == "total-energy" else curve.hv


def _gusts(result: Result) -> np.ndarray:
    """The variance of ln H/V between windows that steady noise does not explain, or 0 where that is not known."""
    curve = result.curve
    if result.n_windows < 5 or not 0 < result.window_length < np.inf:
        return np.zeros(len(curve.frequency))
    by_chance = variance_by_chance(result.settings, curve.frequency, result.window_length, result.n_windows)
    return np.clip(np.nan_to_num(np.log(curve.hv_sd) ** 2 - by_chance), 0, 1)


def _lowest_peak(result: Result, relief: Relief, gusts: np.ndarray) -> float | None:
    """F0, or a steady and well-formed peak under it, below which the curve comes right down. A pick stands."""
    if result.f0 is None or result.manual:
        return result.f0

    def is_calm(at: int) -> bool:
        return bool(gusts[at] < _GUSTY and relief.around(relief.level, at, FALL_WITHIN)[0].min() < _CALM)

    natural = (each.frequency for each in result.peaks if each.well_formed and not each.machinery)
    return min([result.f0, *(each for each in natural if is_calm(relief.place_of(each)))])


def _lowest_hill(result: Result, relief: Relief, start: float) -> float | None:
    """Whoever sets the band's start vouches for all that lies above it, and for nothing below."""
    tones = np.log([each.frequency for each in result.peaks if each.machinery])
    hills = [
        each.frequency
        for each in relief.hills
        if each.height > LOWEST_PEAK
        and each.significant
        and (np.abs(tones - np.log(each.frequency)) > np.log(_MACHINERY_WITHIN)).all()
    ]
    return min((each for each in (result.f0, *hills) if each and each >= start), default=None)


def _high_below(relief: Relief, bottom: float, low: float) -> float | None:
    """Where the part that is left out is highest, if that could be a peak."""
    level = np.where((relief.frequency >= bottom) & (relief.frequency < low), relief.level, -np.inf)
    is_high = level.max() > max(np.log(LOWEST_PEAK), relief.level[relief.place_of(low)] + _RISES_AGAIN)
    return float(relief.frequency[level.argmax()]) if is_high else None


def _foot(relief: Relief, peak: float | None) -> float:
    """Where the curve leaves the valley below its peak: the higher the valley, the more of the flank is given up.

    With no peak, it is where the curve first comes down from any wind.
    """
    if peak is None:
        return float(relief.frequency[(relief.level < max(_CALM, relief.level.min() + 0.2)).argmax()])
    at = relief.place_of(peak)
    flank = relief.around(relief.level, at, FALL_WITHIN)[0][::-1]
    valley, rise = flank.min(), flank[0] - flank.min()
    foot = valley + np.clip(valley, 0.15 * rise, 0.6 * rise)
    return float(relief.frequency[at - (flank <= foot).argmax()])


def _steps(low: float, high: float, step: float) -> np.ndarray:
    return np.linspace(np.log(low), np.log(high), max(round(np.log(high / low) / step), 0) + 1)
