"""The part of a recording that a tool works on."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..analysis.windows import FEWEST_SAMPLES
from ..errors import RecordingError, SettingsError
from ..waveforms.recording import Recording
from .preprocessing import apply_steps, trim
from .samples import require_no_gap, sample_span, samples_of, with_samples
from .settings import SignalSettings
from .steadying import USUAL_LOWEST, steadied
from .table import Series, Table, by_part


@dataclass(frozen=True, eq=False)
class Excerpt:
    """A time window as a recording of its own, whose first sample was at `start` seconds."""

    recording: Recording
    start: float
    title: str

    @property
    def samples(self) -> np.ndarray:
        return samples_of(self.recording)

    @property
    def centred(self) -> np.ndarray:
        """The samples without their mean."""
        return self.samples - self.samples.mean(axis=1, keepdims=True)

    @property
    def components(self) -> str:
        return self.recording.header.components

    @property
    def units(self) -> str:
        return self.recording.header.units

    @property
    def notes(self) -> tuple[str, ...]:
        return self.recording.header.warnings

    @property
    def time(self) -> Series:
        return Series("time", self.start + np.arange(self.recording.n_samples) / self.recording.sample_rate, "s")

    def steadied(self, lowest: float = USUAL_LOWEST) -> Excerpt:
        return replace(self, recording=steadied(self.recording, lowest))

    def traces(self) -> Table:
        curves = by_part("signal", self.samples, self.units, self.components)
        return Table(self.title, self.time, tuple(curves), notes=self.notes, layout="traces", recording=self.recording)


def prepared(recording: Recording, settings: SignalSettings) -> Recording:
    """The whole recording, in the units that the settings name and after their steps."""
    if settings.units:
        recording = with_samples(recording, samples_of(recording), units=settings.units)
    if len(units := {each.units for each in recording.header.channels} - {""}) > 1:
        raise RecordingError(
            f"The components of {recording.name} are in different units ({', '.join(sorted(units))}). Give them "
            "one at a time."
        )
    return apply_steps(recording, settings.steps or "")


def excerpt(recording: Recording, settings: SignalSettings, *, gaps: bool = False) -> Excerpt:
    """The settings' time window of the prepared recording. Unless `gaps` are allowed, it has none."""
    return cut(prepared(recording, settings), settings.start, settings.end, gaps=gaps)


def cut(recording: Recording, start: float | None, end: float | None, *, gaps: bool = False) -> Excerpt:
    first, stop = sample_span(recording.header, start, end)
    part, rate = trim(recording, start, end), recording.sample_rate
    if part.n_samples < FEWEST_SAMPLES:
        raise SettingsError(
            f"{recording.name}: from {first / rate:g} to {stop / rate:g} s there are fewer than {FEWEST_SAMPLES} "
            "samples. Choose a longer time window."
        )
    if end is not None and end > recording.header.duration + 1 / rate:
        note = f"{recording.name} ends at {stop / rate:g} s, before the end that was asked for, {end:g} s."
        part = replace(part, header=replace(part.header, warnings=(*part.header.warnings, note)))
    if not gaps:
        require_no_gap(part, first / rate)
    whole = part.n_samples == recording.n_samples
    return Excerpt(part, first / rate, recording.name + ("" if whole else f", {first / rate:g} to {stop / rate:g} s"))
