"""The user's earthquake records, as the horizontal motions that shake a model."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from os import PathLike as OsPath
from typing import NamedTuple, Union

import numpy as np

from ..errors import RecordingError
from ..feedback import Feedback, stop_if_cancelled
from ..files import PathLike
from ..findings.finding import Finding
from ..signals.response_spectra import as_acceleration
from ..signals.samples import samples_of, with_samples
from ..signals.units import EXAMPLES, GRAVITY, Unit
from ..waveforms.reading import read_recordings
from ..waveforms.recording import Recording
from ..waveforms.settings import ReadSettings
from .settings import AmplificationSettings

Records = Union[PathLike, Recording, Iterable[Union[PathLike, Recording]]]

_LONGEST_SECONDS = 900
_STRONGEST_G = 5


class Motion(NamedTuple):
    """`acceleration` is in g."""

    name: str
    rate: float
    acceleration: np.ndarray


def read_motions(records: Records, settings: AmplificationSettings, feedback: Feedback) -> list[Motion]:
    """Each horizontal component, scaled as the settings ask. Files are read singly, so none is turned."""
    motions: list[Motion] = []
    vertical: list[str] = []
    reading = ReadSettings(sample_rate=settings.sample_rate)
    for each in [records] if isinstance(records, (str, OsPath, Recording)) else records:
        stop_if_cancelled(feedback)
        for recording in [each] if isinstance(each, Recording) else read_recordings(each, settings=reading):
            vertical += [recording.name] if recording.header.components == "Z" else []
            if settings.units and not Unit.parse(recording.header.units).physical:
                recording = with_samples(recording, samples_of(recording), units=settings.units)
            motions += _horizontals(recording, settings.pga, feedback)
    if not motions:
        raise RecordingError(
            f"There is no horizontal record in {', '.join(vertical) or 'the input'}. Give one or more."
        )
    if vertical:
        feedback.warning(Finding("vertical-records", records=vertical))
    return motions


def _horizontals(recording: Recording, pga: float | None, feedback: Feedback) -> Iterator[Motion]:
    header = recording.header
    if header.duration > _LONGEST_SECONDS:
        raise RecordingError(f"{recording.name} lasts {header.duration:.0f} s. Give an earthquake's record, not noise.")
    for warning in header.warnings:
        feedback.warning(warning)
    for component, channel, trace in zip(header.components, header.channels, _in_g(recording, pga, feedback)):
        if component == "Z":
            continue
        name = recording.name + (f" ({channel.label})" if len(header.components) > 1 else "")
        if not np.isfinite(trace).all() or not np.ptp(trace):
            raise RecordingError(f"{name} has a gap, or no motion. Give a whole record.")
        centred = trace - trace.mean()
        peak = float(np.abs(centred).max())
        if not pga and peak > _STRONGEST_G:
            raise RecordingError(f"{name} reaches {peak:.3g} g, which no earthquake has. Check its units (--units).")
        yield Motion(name, header.sample_rate, centred * (pga / peak if pga else 1))


def _in_g(recording: Recording, pga: float | None, feedback: Feedback) -> np.ndarray:
    if Unit.parse(recording.header.units).physical:
        ground, notes = as_acceleration(recording)
        for note in notes:
            feedback.info(note)
        return samples_of(ground) * Unit.parse(ground.header.units).scale / GRAVITY
    if not pga:
        raise RecordingError(
            f"{recording.name} does not give units of motion, such as {EXAMPLES}. Name them (--units), or give the "
            "peak acceleration to scale it to (--pga)."
        )
    feedback.warning(Finding("taken-as-acceleration", recording.name))
    return samples_of(recording)
