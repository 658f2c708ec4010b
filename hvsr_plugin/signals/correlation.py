"""Auto- and cross-correlation."""

from __future__ import annotations

import numpy as np
from scipy import fft, signal

from ..findings.finding import Finding
from ..waveforms.recording import Recording
from .pairs import matching_rows, simultaneous_windows
from .samples import rows_of
from .settings import CorrelationSettings, PairSettings
from .steadying import USUAL_LOWEST
from .table import Series, Table
from .time_window import Excerpt, excerpt

_SLOW_BELOW, _WEAK = 1.0, 0.3


def correlation(
    recording: Recording, other: Recording | None = None, settings: CorrelationSettings | None = None
) -> Table:
    """Correlation coefficients against lag. At a positive lag, the recording comes after the other."""
    settings = settings or CorrelationSettings()
    first, second, late = windows_of(recording, other, settings)
    if not settings.steps:  # Whoever gives steps has chosen the band.
        first, second = (each.steadied(min(USUAL_LOWEST, 2 / settings.max_lag)) for each in (first, second))
    rows = matching_rows(first.recording, second.recording)
    if settings.pair:
        one, two = list(settings.pair.upper())
        row, its_row = rows_of(first.recording, one, "this pair") + rows_of(second.recording, two, "this pair")
        rows = [(one + two, row, its_row)]
    rate = first.recording.sample_rate
    reach = round(min(settings.max_lag * rate, first.recording.n_samples - 1, second.recording.n_samples - 1))
    lags = np.arange(-reach, reach + 1) / rate + late
    curves, facts, notes, slow, weak = [], [], [], [], []
    for part, row, its_row in rows:
        values = coefficients(first.samples[row], second.samples[its_row], reach)
        curves.append(Series("correlation", values, "", part))
        if np.isnan(values).any():
            notes.append(f"{part} does not move, so it has no correlation.")
        elif other is not None or settings.pair:
            best = np.abs(values).argmax()
            facts += [Series("best_lag", float(lags[best]), "s", part), Series("best", float(values[best]), "", part)]
            if best in (0, 2 * reach):
                notes.append(f"{part} correlates best at the longest lag. Raise max_lag.")
            if abs(values[best]) < _WEAK:
                weak.append(part)
            elif not settings.steps and max(_slow_share(first, row), _slow_share(second, its_row)) > 0.5:
                slow.append(part)
    notes += [Finding("slow-motion", parts=slow, frequency=_SLOW_BELOW)] if slow else []
    notes += [Finding("weak-correlation", parts=weak, limit=_WEAK)] if weak else []
    title = first.title if other is None else title_of(first, second)
    said = tuple(dict.fromkeys([*first.notes, *second.notes, *notes]))
    return Table(title, Series("lag", lags, "s"), tuple(curves), tuple(facts), said)


def _slow_share(window: Excerpt, row: int) -> float:
    """Of a component's power, what is so slow that it says little of a lag."""
    power = np.square(np.abs(fft.rfft(window.centred[row])))
    return float(power[: round(_SLOW_BELOW * window.recording.header.duration)].sum() / power.sum())


def windows_of(recording: Recording, other: Recording | None, settings: PairSettings) -> tuple[Excerpt, Excerpt, float]:
    """As `simultaneous_windows`, or the recording's window twice."""
    if other is not None:
        return simultaneous_windows(recording, other, settings)
    window = excerpt(recording, settings)
    return window, window, 0.0


def title_of(first: Excerpt, second: Excerpt) -> str:
    return first.title if first is second else f"{first.title}, with {second.recording.name}"


def coefficients(one: np.ndarray, two: np.ndarray, reach: int) -> np.ndarray:
    """At lags of -`reach` to `reach` samples. NaN if either does not move."""
    if not np.ptp(one) or not np.ptp(two):
        return np.full(2 * reach + 1, np.nan)
    one, two = one - one.mean(), two - two.mean()
    sums = signal.correlate(one, two, method="fft")[len(two) - 1 - reach : len(two) + reach]
    return sums / (np.linalg.norm(one) * np.linalg.norm(two))
