"""The frequencies at which a curve is given."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from ..errors import SettingsError
from ..findings.finding import Finding
from .settings import CurveSettings

_ROUNDING = 1e-9


def output_frequencies(settings: CurveSettings, duration: float, nyquist: float) -> tuple[np.ndarray, list[Finding]]:
    """The frequencies for windows of `duration` seconds, and a note for each limit that had to move."""
    bins = np.arange(1, int(nyquist * duration + _ROUNDING) + 1) / duration
    if settings.spacing == "fft":
        return bins, []

    low, high, notes = settings.f_min, settings.f_max, []
    if low < bins[0] * (1 - _ROUNDING):
        low = bins[0]
        notes.append(Finding("lowest-raised", wanted=settings.f_min, used=low, seconds=duration))
    if high > nyquist * (1 + _ROUNDING):
        high = nyquist
        notes.append(Finding("highest-lowered", wanted=settings.f_max, used=high))

    if settings.spacing == "fft_red":
        frequencies = bins[(bins >= low * (1 - _ROUNDING)) & (bins <= high * (1 + _ROUNDING))]
    else:
        frequencies = _spaced(settings.spacing, low, high, settings.n_frequencies).copy()
    if low >= high or len(frequencies) < 2:
        raise SettingsError(
            f"These windows hold {bins[0]:.3g} to {nyquist:g} Hz in steps of {bins[0]:.3g} Hz, which leaves no "
            f"curve between {settings.f_min:g} and {settings.f_max:g} Hz. Change f_min and f_max."
        )
    return frequencies, notes


@lru_cache(maxsize=8)
def _spaced(spacing: str, low: float, high: float, count: int) -> np.ndarray:
    return np.geomspace(low, high, count) if spacing == "log" else np.linspace(low, high, count)
