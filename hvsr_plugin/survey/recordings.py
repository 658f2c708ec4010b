"""Reading a survey's recordings, and noticing that their files have moved or changed."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Sequence
from pathlib import Path

from ..errors import RecordingError, SettingsError
from ..feedback import Feedback, counted
from ..signals.steps import Step, decode_steps
from ..waveforms import archives
from ..waveforms.reading import read_source
from ..waveforms.recording import Header, Recording, Source, shown
from .model import StoredRecording, Window

_PROBES = 16
_PROBE_BYTES = 2048


def open_recording(stored: StoredRecording) -> Recording:
    """A stored recording's samples, as they were when it was loaded, after its steps."""
    recording = open_original(stored)
    if not stored.steps:
        return recording
    # Imported here, because scipy.signal is slow to load.
    from ..signals.preprocessing import apply_steps

    return apply_steps(recording, steps_of(stored))


def steps_of(stored: StoredRecording) -> list[Step]:
    try:
        return decode_steps(stored.steps)
    except (SettingsError, AttributeError, TypeError) as error:
        raise RecordingError(
            f"The pre-processing steps of {stored.source.name} cannot be read: {error} Set them again or, if a "
            "later release wrote them, update the plugin."
        ) from error


def file_header(stored: StoredRecording) -> Header:
    """The rate and the length of a recording before its steps, as the survey has them."""
    rate = stored.rate or 1.0
    return Header(rate, round((stored.duration or 0) * rate), stored.source)


def windows_across_steps(
    stored: StoredRecording, windows: Sequence[Window], feedback: Feedback, *, to_file: bool = False
) -> list[Window]:
    """Windows from the seconds of a recording's files to those after its steps, or back `to_file`."""
    if not stored.steps:
        return list(windows)
    from ..signals.timeline import moved, timeline

    old, new = (timeline(file_header(stored), steps) for steps in ([], steps_of(stored)))
    spans = [moved(*window[:2], *((new, old) if to_file else (old, new))) for window in windows]
    if cut := spans.count(None):
        feedback.warning(f"{stored.source.name}: left out {counted(cut, 'window')} that its steps cut into.")
    return [window._replace(start=span[0], end=span[1]) for window, span in zip(windows, spans) if span]


def open_original(stored: StoredRecording) -> Recording:
    """A stored recording's samples, before any step."""
    if lost := [path for path in stored.source.paths if not archives.exists(path)]:
        name = shown(lost[0], stored.source.folders)
        raise RecordingError(
            f"{name} is no longer in {lost[0].parent}. Put it back, or load the folder that it is in now. To go on "
            f'without it, drop it: hvsr drop SURVEY "{name}"; in QGIS, Remove in the workbench, or Drop, move or merge.'
        )
    if stored.digest and digest_of(stored.source) != stored.digest:
        raise RecordingError(
            f"{stored.source.name} has changed since it was loaded. Put the original back, or load its folder "
            "again to accept the change."
        )
    return read_source(stored.source, stored.reading)


def digest_of(source: Source) -> str:
    """Identifies files by their sizes and by evenly spread pieces, so that it is quick whatever their length."""
    digest = hashlib.blake2b(source.selector.encode(), digest_size=12)
    for path in source.paths:
        try:
            digest.update(_probes(path))
        except OSError as error:
            raise RecordingError(f"{path} cannot be read: {error.strerror}. Check its permissions.") from error
    return digest.hexdigest()


def stamp_of(paths: tuple[Path, ...]) -> list[tuple[int, int] | None]:
    """Each file's size and time of change: if these are as they were, so is every byte."""
    return [archives.stamp(path) for path in paths]


def _probes(path: Path) -> bytes:
    with archives.open_file(path, buffering=0) as stream:
        size = stream.seek(0, os.SEEK_END)
        pieces = [str(size).encode()]
        for index in range(_PROBES):
            stream.seek(max(size - _PROBE_BYTES, 0) * index // (_PROBES - 1))
            pieces.append(stream.read(_PROBE_BYTES))
    return b"".join(pieces)
