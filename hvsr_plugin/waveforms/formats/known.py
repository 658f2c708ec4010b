"""Finding a file's format from its content."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from types import ModuleType

from ...errors import RecordingError
from ...text.decoding import decode
from ..settings import ReadSettings
from ..trace import LARGEST_FILE, Head, Piece, Trace, Warn, no_samples
from . import peer, saf

# The surest signs come first.
_FORMATS: tuple[ModuleType, ...] = (saf, peer)
_HEAD_BYTES = 1 << 14
_RECORDING_ENDINGS = re.compile(r"\.(saf|m(ini)?seed\d?|msd|sac|gse\d?|gcf|sg2|seg2|trc|zen|cma|uff)", re.IGNORECASE)


class NotARecordingError(RecordingError):
    """A file in no format that is known. In a folder it is skipped, unless it `looks_like_one`."""

    looks_like_one = False


class BrokenFileError(RecordingError):
    """A file in a known `format` whose header cannot be used."""

    format = ""


def describe(path: Path, settings: ReadSettings) -> list[Trace]:
    """A file's traces: at least one, each with samples."""
    head = _head(path)
    module = next((each for each in _FORMATS if each.recognises(head)), None)
    if module is None:
        raise _unknown(path, head)
    try:
        if (size := path.stat().st_size) > LARGEST_FILE:
            raise RecordingError(
                f"{path.name} has {size / 1e9:.0f} GB, and the limit is {LARGEST_FILE / 1e9:.0f} GB. Cut it into days."
            )
        if traces := [trace for trace in module.describe(path, settings) if trace.n_samples > 0]:
            return traces
        raise no_samples(path)
    except OSError as error:
        raise _unreadable(path, error) from error
    except RecordingError as error:
        broken = BrokenFileError(str(error))
        broken.format = module.NAME
        raise broken from None


def samples(traces: Sequence[Trace], warn: Warn) -> Iterator[Piece]:
    """The samples of some traces of one file."""
    module = next(each for each in _FORMATS if traces[0].format == each.NAME)
    try:
        yield from module.samples(traces, warn)
    except OSError as error:
        raise _unreadable(traces[0].path, error) from error


def _head(path: Path) -> Head:
    try:
        with path.open("rb") as stream:
            raw = stream.read(_HEAD_BYTES)
    except OSError as error:
        raise _unreadable(path, error) from error
    return Head(raw, decode(raw))


def _unreadable(path: Path, error: OSError) -> NotARecordingError:
    refusal = NotARecordingError(f"{path} cannot be read: {error.strerror or error}. Check the path.")
    refusal.looks_like_one = True
    return refusal


def _unknown(path: Path, head: Head) -> NotARecordingError:
    cause = "is not a recording in a format that is known" if head.raw else "is empty"
    refusal = NotARecordingError(f"{path.name} {cause}. Export it from the instrument again, as SAF or miniSEED.")
    refusal.looks_like_one = bool(_RECORDING_ENDINGS.fullmatch(path.suffix))
    return refusal
