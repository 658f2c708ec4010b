"""A recording made ready to draw, and kept so."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ...analysis.anti_trigger import sta_lta
from ...analysis.disturbances import AS_A_RULE, TRANSIENT_LIMITS, disturbances_of
from ...analysis.settings import Settings, WindowSettings
from ...analysis.windows import selection_filter
from ...errors import SettingsError
from ...figures.envelope import Envelope
from ...figures.traces import Ratio
from ...options import values_of
from ...waveforms.recording import Recording
from ..translation import tr


class Traces(NamedTuple):
    """`problem` says why traces that should be filtered are raw."""

    envelope: Envelope
    ratio: Ratio
    problem: str


class TraceCache:
    def __init__(self) -> None:
        self._latest: tuple[Any, Traces] | None = None

    def traces(self, recording: Recording, settings: Settings, filtered: bool) -> Traces:
        inputs = (recording, values_of(settings, WindowSettings), settings.f_min, settings.f_max, filtered)
        if self._latest is None or self._latest[0] != inputs:
            self._latest = (inputs, _prepared(recording, settings, filtered))
        return self._latest[1]


def _prepared(recording: Recording, settings: Settings, filtered: bool) -> Traces:
    shown, problem = recording, ""
    try:
        shown = selection_filter(recording, settings) if filtered else recording
    except SettingsError as error:
        problem = str(error)
    if settings.select_on == "auto":
        found = disturbances_of(recording, settings.f_min, settings.f_max)
        loudness = np.repeat(found.loudness.astype(np.float32), found.step)[: recording.n_samples]
        values = np.broadcast_to(loudness, (len(recording.header.components), len(loudness)))
        measure, limits = tr("Level"), (0.0, TRANSIENT_LIMITS[AS_A_RULE])
    else:
        values, measure, limits = sta_lta(shown, settings), "STA/LTA", (settings.ratio_min, settings.ratio_max)
    return Traces(Envelope(shown), Ratio(Envelope(Recording(recording.header, values)), *limits, measure), problem)
