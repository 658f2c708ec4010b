"""Tools that work sample by sample: pre-processing, and the squared amplitude."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..waveforms.recording import Recording
from .settings import SignalSettings
from .steps import format_steps, parse_steps
from .table import Table, by_part
from .time_window import cut, excerpt, prepared
from .timeline import time_before, timeline
from .units import GRAVITY, Unit


def preprocess(recording: Recording, settings: SignalSettings | None = None) -> Table:
    """The traces after the settings' steps, beside what they were before."""
    settings = settings or SignalSettings()
    steps, after = parse_steps(settings.steps), excerpt(recording, settings, gaps=True)
    before = None
    if steps:
        stretches = timeline(recording.header, steps)
        start, end = (time and time_before(time, stretches) for time in (settings.start, settings.end))
        named = prepared(recording, SignalSettings(units=settings.units))
        before = cut(named, start, end, gaps=True).traces()
    peaks = by_part("peak", np.fmax.reduce(np.abs(after.samples), axis=1), after.units, after.components)
    title = f"{after.title}: {format_steps(steps)}" if steps else after.title
    return replace(after.traces(), title=title, facts=tuple(peaks), before=before)


def squared_amplitude(recording: Recording, settings: SignalSettings | None = None) -> Table:
    """The square of each component about its mean, and the running sum of that times the sample interval.

    The significant duration runs from 5 to 95 % of the sum. An acceleration also gives the Arias intensity.
    """
    window = excerpt(recording, settings or SignalSettings())
    squares, parts, time = np.square(window.centred), window.components, window.time
    sums = np.cumsum(squares, axis=1) / window.recording.sample_rate
    squared = window.units and (f"{window.units}²" if window.units.isalpha() else f"({window.units})²")
    summed = squared and f"{squared}·s"
    durations = [
        np.ptp(np.interp([0.05 * row[-1], 0.95 * row[-1]], row, time.values)) if row[-1] else np.nan for row in sums
    ]
    facts = [*by_part("total", sums[:, -1], summed, parts), *by_part("significant_duration", durations, "s", parts)]
    unit = Unit.parse(window.units)
    if unit.physical and unit.derivative == 2:
        facts += by_part("arias_intensity", np.pi / (2 * GRAVITY) * unit.scale**2 * sums[:, -1], "m/s", parts)
    curves = [*by_part("squared", squares, squared, parts), *by_part("running_sum", sums, summed, parts)]
    return Table(window.title, time, tuple(curves), tuple(facts), window.notes)
