"""Whether a building's period is near the ground's."""

from __future__ import annotations

import numpy as np

from .settings import EUROCODE_FACTORS, ResonanceSettings

LIKELY, POSSIBLE, UNLIKELY, NO_PEAK, UNKNOWN = "likely", "possible", "unlikely", "no peak", "unknown"
TALLEST_FOR_EUROCODE = 40.0


def building_periods(heights: np.ndarray, storeys: np.ndarray, settings: ResonanceSettings) -> np.ndarray:
    """In seconds. Where the measure that the rule needs is NaN, the other stands in."""
    if settings.rule == "storeys":
        return np.where(np.isnan(storeys), heights / settings.storey_height, storeys) / 10
    heights = np.where(np.isnan(heights), storeys * settings.storey_height, heights)
    if settings.rule_a is not None:
        return settings.rule_a * heights**settings.rule_b
    return EUROCODE_FACTORS[settings.rule] * heights**0.75


def beyond_the_rule(periods: np.ndarray, settings: ResonanceSettings) -> np.ndarray:
    """Which buildings are taller than Eurocode 8's rule allows, if that gave their periods."""
    if settings.rule == "storeys" or settings.rule_a is not None:
        return np.zeros(len(periods), bool)
    return periods > EUROCODE_FACTORS[settings.rule] * TALLEST_FOR_EUROCODE**0.75 * (1 + 1e-9)


def describe_rule(settings: ResonanceSettings) -> str:
    if settings.rule == "storeys":
        return "T = storeys / 10"
    if settings.rule_a is not None:
        return f"T = {settings.rule_a:g} · H^{settings.rule_b:g}"
    return f"T = {EUROCODE_FACTORS[settings.rule]:g} · H^0.75"


def verdicts(periods: np.ndarray, f0: np.ndarray, low: np.ndarray, high: np.ndarray, tolerance: float) -> np.ndarray:
    """Likely within `tolerance` per cent of the ground's period; possible within that of any F0 from low to high."""
    factor = (1 + tolerance / 100) * (1 + 1e-9)

    def near(lowest: np.ndarray, highest: np.ndarray) -> np.ndarray:
        return (periods * lowest <= factor) & (periods * highest >= 1 / factor)

    return np.select([np.isnan(periods * f0), near(f0, f0), near(low, high)], [UNKNOWN, LIKELY, POSSIBLE], UNLIKELY)
