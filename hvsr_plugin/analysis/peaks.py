"""Finding a curve's peaks, and choosing F0 among them."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .result import Peak, WindowStatistics
from .settings import PeakSettings

LOWEST_PEAK, HIGHEST_BELIEVED = 2.0, 12.0
CYCLES_A_WINDOW = 10.0
FALL_WITHIN = 4.0
_WINDOW_PEAK_WITHIN = 1.5
_VALUES_AT_A_TIME = 1 << 20


def local_maxima(curves: np.ndarray) -> np.ndarray:
    """Where each curve along the last axis has a maximum. An end is never one; a level top counts once."""
    slope = np.sign(np.diff(curves))
    if not slope.all():
        # Each level step takes the slope of the next step that has one.
        steps = np.where(slope != 0, np.arange(slope.shape[-1]), slope.shape[-1] - 1)
        slope = np.take_along_axis(slope, np.minimum.accumulate(steps[..., ::-1], axis=-1)[..., ::-1], -1)
    maxima = np.zeros(curves.shape, dtype=bool)
    maxima[..., 1:-1] = (slope[..., :-1] > 0) & (slope[..., 1:] < 0)
    return maxima


def in_search_range(frequency: np.ndarray, settings: PeakSettings) -> np.ndarray:
    return (frequency >= (settings.f0_min or 0)) & (frequency <= (settings.f0_max or np.inf))


def troughs_beside(frequency: np.ndarray, hv: np.ndarray, index: int) -> tuple[float, float]:
    """The curve's lowest value within a factor of 4 below the frequency at `index`, and above it."""
    first = np.searchsorted(frequency, frequency[index] / FALL_WITHIN)
    stop = np.searchsorted(frequency, frequency[index] * FALL_WITHIN, side="right")
    return float(hv[first : index + 1].min()), float(hv[index:stop].min())


def find_peaks(frequency: np.ndarray, hv: np.ndarray, window_length: float, settings: PeakSettings) -> list[Peak]:
    """Every maximum above 2 in the search range, from low to high frequency."""
    tops = np.flatnonzero(local_maxima(hv) & (hv > LOWEST_PEAK) & in_search_range(frequency, settings))
    firsts = np.searchsorted(frequency, frequency[tops] / FALL_WITHIN)
    stops = np.searchsorted(frequency, frequency[tops] * FALL_WITHIN, side="right")
    well_formed = (frequency[tops] > CYCLES_A_WINDOW / window_length) & (
        _higher_low(hv, firsts, tops, stops) < hv[tops] / 2
    )
    return list(map(Peak, *(each.tolist() for each in (frequency[tops], hv[tops], prominences(hv, tops), well_formed))))


def choose_f0(peaks: Sequence[Peak]) -> Peak | None:
    """The highest well-formed peak, else the most prominent. Never one that machinery makes."""
    natural = [peak for peak in peaks if not peak.machinery]
    well_formed = [peak for peak in natural if peak.well_formed]
    if well_formed:
        return max(well_formed, key=lambda peak: peak.amplitude)
    return max(natural, key=lambda peak: peak.prominence, default=None)


def stands_alone(peak: Peak) -> bool:
    """Whether a peak is more than a ripple on another: it loses a fifth of its height before any higher one."""
    return peak.prominence >= peak.amplitude / 5


def window_peaks(frequency: np.ndarray, curves: np.ndarray, allowed: np.ndarray) -> np.ndarray:
    """The frequency of each curve's highest maximum among the `allowed` columns, or NaN."""
    heights = np.where(local_maxima(curves) & allowed, curves, -np.inf)
    return np.where(np.isfinite(heights.max(axis=1)), frequency[heights.argmax(axis=1)], np.nan)


def band_near(frequency: np.ndarray, f0: float) -> tuple[slice, np.ndarray]:
    """The columns in which windows' peaks near `f0` are sought, with one to spare at each end, and their mask."""
    near = (frequency >= f0 / _WINDOW_PEAK_WITHIN) & (frequency <= f0 * _WINDOW_PEAK_WITHIN)
    columns = np.flatnonzero(near)
    band = slice(max(columns[0] - 1, 0), columns[-1] + 2)
    return band, near[band]


def window_statistics(peaks: np.ndarray) -> WindowStatistics:
    peaks = peaks[np.isfinite(peaks)]
    if not len(peaks):
        return WindowStatistics()
    logs = np.log(peaks)
    sd, ln_sd = (float(each.std(ddof=1)) if len(peaks) > 1 else None for each in (peaks, logs))
    return WindowStatistics(float(peaks.mean()), sd, float(np.exp(logs.mean())), ln_sd, len(peaks))


def prominences(hv: np.ndarray, tops: np.ndarray) -> np.ndarray:
    """Each maximum's height above the higher of the two lowest points that separate it from higher ground."""
    found, step = np.empty(len(tops)), max(1, _VALUES_AT_A_TIME // len(hv))
    places = np.arange(len(hv))
    for first in range(0, len(tops), step):
        some = tops[first : first + step]
        higher, before = hv > hv[some, None], places < some[:, None]
        start = np.where(higher & before, places, 0).max(axis=1)
        stop = np.where(higher & ~before, places, len(hv)).min(axis=1)
        found[first : first + step] = hv[some] - _higher_low(hv, start, some, stop)
    return found


def _higher_low(hv: np.ndarray, starts: np.ndarray, tops: np.ndarray, stops: np.ndarray) -> np.ndarray:
    """For each top, the higher of the curve's lowest value from its start, and of that up to its stop."""
    lows = np.minimum.reduceat(np.append(hv, np.inf), np.array([starts, tops + 1, tops, stops]).T.ravel())
    return np.maximum(lows[::4], lows[2::4])
