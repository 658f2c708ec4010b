"""The nine criteria of the SESAME guidelines (2004)."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from .peaks import CYCLES_A_WINDOW, FALL_WITHIN, LOWEST_PEAK, troughs_beside, window_peaks
from .result import Criterion, Curve


def sesame_criteria(
    curve: Curve, index: int, window_length: float, n_windows: int, f0_sd: float | None, rivals: np.ndarray
) -> tuple[Criterion, ...]:
    """The tests of the peak at `index`. `rivals` marks the frequencies at which another peak could be F0."""
    frequency, f0, a0 = curve.frequency, curve.frequency[index], curve.hv[index]
    epsilon, theta = stability_limits(f0)
    trough_below, trough_above = troughs_beside(frequency, curve.hv, index)
    scatter = curve.hv_sd[(frequency >= f0 / 2) & (frequency <= 2 * f0)].max()
    near = rivals & (frequency >= f0 / FALL_WITHIN) & (frequency <= f0 * FALL_WITHIN)
    bounds = np.array([curve.hv * curve.hv_sd, curve.hv / curve.hv_sd])
    shift = np.abs(window_peaks(frequency, bounds, near) / f0 - 1).max() * 100
    return (
        _test("R1", "F0 > 10 / window length (Hz)", f0, ">", CYCLES_A_WINDOW / window_length),
        _test("R2", "Cycles in all windows > 200", window_length * n_windows * f0, ">", 200),
        _test("R3", "Largest σA from F0/2 to 2·F0", scatter, "<", 3 if f0 < 0.5 else 2),
        _test("C1", "Lowest H/V from F0/4 to F0 < A0/2", trough_below, "<", a0 / 2),
        _test("C2", "Lowest H/V from F0 to 4·F0 < A0/2", trough_above, "<", a0 / 2),
        _test("C3", "A0 > 2", a0, ">", LOWEST_PEAK),
        _test("C4", "Shift of the peaks of A·σA and A/σA (%)", shift, "<", 5),
        _test("C5", "σf < ε (Hz)", np.nan if f0_sd is None else f0_sd, "<", epsilon * f0),
        _test("C6", "σA at F0 < θ", curve.hv_sd[index], "<", theta),
    )


def is_reliable(criteria: Sequence[Criterion]) -> bool:
    return all(each.passed for each in criteria if each.code.startswith("R"))


def is_clear(criteria: Sequence[Criterion]) -> bool:
    return sum(each.passed for each in criteria if each.code.startswith("C")) >= 5


def stability_limits(f0: float) -> tuple[float, float]:
    """ε as a share of F0, and θ.

    >>> stability_limits(2.0), stability_limits(2.1)
    ((0.1, 1.78), (0.05, 1.58))
    """
    for top, limits in ((0.2, (0.25, 3.0)), (0.5, (0.20, 2.5)), (1.0, (0.15, 2.0))):
        if f0 < top:
            return limits
    return (0.10, 1.78) if f0 <= 2 else (0.05, 1.58)


def _test(code: str, description: str, value: float, must_be: str, limit: float) -> Criterion:
    passed = bool(value > limit if must_be == ">" else value < limit)
    return Criterion(code, description, float(value) if np.isfinite(value) else None, float(limit), passed)
