"""A recording made ready to draw, and kept so."""

from __future__ import annotations

from typing import Any, NamedTuple

from ...analysis.anti_trigger import sta_lta
from ...analysis.settings import WindowSettings
from ...analysis.windows import selection_filter
from ...errors import SettingsError
from ...figures.envelope import Envelope
from ...figures.traces import Ratio
from ...options import values_of
from ...waveforms.recording import Recording


class Traces(NamedTuple):
    """`problem` says why traces that should be filtered are raw."""

    envelope: Envelope
    ratio: Ratio
    problem: str


class TraceCache:
    def __init__(self) -> None:
        self._latest: tuple[Any, Traces] | None = None

    def traces(self, recording: Recording, settings: WindowSettings, filtered: bool) -> Traces:
        inputs = (recording, values_of(settings, WindowSettings), filtered)
        if self._latest is None or self._latest[0] != inputs:
            self._latest = (inputs, _prepared(recording, settings, filtered))
        return self._latest[1]


def _prepared(recording: Recording, settings: WindowSettings, filtered: bool) -> Traces:
    problem = ""
    try:
        recording = selection_filter(recording, settings) if filtered else recording
    except SettingsError as error:
        problem = str(error)
    ratio = Envelope(Recording(recording.header, sta_lta(recording, settings)))
    return Traces(Envelope(recording), Ratio(ratio, settings.ratio_min, settings.ratio_max), problem)
