"""Any other format that ObsPy reads, where it is installed. ObsPy reads a whole file at once."""

from __future__ import annotations

import glob
import importlib.util
import re
import threading
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from ...errors import RecordingError
from ..archives import on_disk
from ..ascii.header_values import plausible_start
from ..labels import UNKNOWN, split_code
from ..recording import PIECE
from ..settings import ReadSettings
from ..trace import Head, Piece, Trace, Warn

NAME = "ObsPy"
# Reading a pickle runs its code. A WAV file in a survey's folder is a spoken note.
_NEVER = ("PICKLE", "WAV")
# ObsPy takes nearly any bytes for these.
_UNSURE = ("WIN",)
_EVERYDAY_FILES = re.compile(
    rb"\xff\xd8\xff|\x89PNG|GIF8|%PDF|PK\x03\x04|\x1f\x8b|SQLite|II\*\0|MM\0\*|RIFF|\xd0\xcf\x11\xe0|....ftyp|\0\0'\n"
    rb"|(\xef\xbb\xbf)?\s*[<{]",
    re.DOTALL,
)
_ONE_AT_A_TIME = threading.Lock()  # Its C libraries keep global state.


def is_installed() -> bool:
    return importlib.util.find_spec("obspy") is not None


def may_recognise(head: Head) -> bool:
    """Importing ObsPy and trying its formats is slow, so photos, documents and prose are spared it."""
    if len(head.raw) < 256 or _EVERYDAY_FILES.match(head.raw) or not is_installed():
        return False
    return "\0" in head.text or len(re.findall(r"[\d\s.+-]", head.text)) > 0.7 * len(head.text)


def format_of(path: Path) -> str:
    """ObsPy's name for a file's format, or nothing."""
    try:
        from obspy.core.util.base import ENTRY_POINTS
        from obspy.core.util.misc import buffered_load_entry_point
    except Exception:  # One that does not suit this numpy or setuptools fails in many ways.
        return ""
    with on_disk(path) as file:
        for name, entry in ENTRY_POINTS["waveform"].items():
            if name not in _NEVER and _says_yes(buffered_load_entry_point, entry.dist.name, name, file):
                return name if name not in _UNSURE or _is_readable(file, name) else ""
    return ""


def describe(path: Path, settings: ReadSettings) -> list[Trace]:
    kind = format_of(path)
    stream = _read(path, kind, headonly=True)
    if not any(trace.stats.npts for trace in stream):
        stream = _read(path, kind)
    unlabelled = not any(trace.stats.channel for trace in stream)
    traces = []
    for index, stats in enumerate(trace.stats for trace in stream):
        label = str(index + 1) if unlabelled else stats.channel or UNKNOWN
        band, role = ("", UNKNOWN) if unlabelled else split_code(label)
        traces.append(
            Trace(
                path,
                NAME,
                label,
                role,
                float(stats.sampling_rate),
                int(stats.npts),
                plausible_start(stats.starttime.timestamp or None),
                stats.station,
                sensor=".".join(filter(None, (stats.network, stats.location))),
                band=band,
                calibration=float(stats.calib) or 1.0,
                keys={"FORMAT": kind},
                detail=(stream[index].id, stats.starttime.timestamp, index if unlabelled else None),
            )
        )
    return traces


def samples(traces: Sequence[Trace], warn: Warn) -> Iterator[Piece]:
    stream = _read(traces[0].path, traces[0].keys["FORMAT"])
    for index, trace in enumerate(traces):
        name, start, place = trace.detail
        # A format may join its blocks differently when only the headers are read.
        for found in stream[place : place + 1] if place is not None else [each for each in stream if each.id == name]:
            shift = round((found.stats.starttime.timestamp - start) * trace.rate)
            values = np.ma.filled(found.data.astype(float), np.nan)
            for first in range(max(-shift, 0), min(len(values), trace.n_samples - shift), PIECE):
                yield Piece(index, first + shift, values[first : min(first + PIECE, trace.n_samples - shift)])


def _says_yes(load: Any, package: str, name: str, path: Path) -> bool:
    try:
        with _ONE_AT_A_TIME, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return bool(load(package, f"obspy.plugin.waveform.{name}", "isFormat")(str(path)))
    except Exception:
        return False


def _is_readable(path: Path, kind: str) -> bool:
    try:
        return bool(_read(path, kind))
    except RecordingError:
        return False


def _read(path: Path, kind: str, headonly: bool = False) -> Any:
    if not kind:
        raise RecordingError(f"{path.name} is in no format that ObsPy reads. Export it again as miniSEED or SAF.")
    import obspy

    try:
        with on_disk(path) as file, _ONE_AT_A_TIME, warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return obspy.read(glob.escape(str(file)), kind, headonly=headonly, check_compression=False)
    except Exception as error:
        raise RecordingError(f"ObsPy cannot read {path.name} as {kind}: {error}. Copy or export it again.") from error
