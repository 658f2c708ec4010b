"""Finding a file's format from its content."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from types import ModuleType

from ...errors import RecordingError
from ...text.decoding import decode
from ..settings import ReadSettings
from ..trace import LARGEST_FILE, Head, NeedsObspyError, Piece, Trace, Warn, no_samples
from . import cityshark, columns, grilla, gse, miniseed, minishark, peer, sac, saf, through_obspy, uff

# The surest signs come first.
_FORMATS: tuple[ModuleType, ...] = (saf, miniseed, sac, gse, uff, peer, minishark, cityshark, grilla, columns)
_HEAD_BYTES = 1 << 14

_EXPORT = "Export it from the instrument again, as SAF or miniSEED."
_OBSPY = "Install ObsPy, which reads it, or export it as miniSEED or SAF."
# Files with these endings are never skipped without a word.
_WAYS_OUT = {
    r"\.(saf|m(ini)?seed\d?|msd|sac|gse\d?|zen|cma|uff|[avd]t2)": _EXPORT,
    r"\.(gcf|sg2|seg2|se?gy|segd|fcnt|evt)": _OBSPY,
    r"\.trc": "If it is a Tromino's own file, export it from Grilla as ASCII or SAF.",
}


class NotARecordingError(RecordingError):
    """A file in no format that is known. In a folder it is skipped, unless it `looks_like_one`."""

    looks_like_one = False


class BrokenFileError(RecordingError):
    """A file in a known `format` whose header cannot be used."""

    format = ""


def describe(path: Path, settings: ReadSettings) -> list[Trace]:
    """A file's traces: at least one, each with samples."""
    try:
        with path.open("rb") as stream:
            raw = stream.read(_HEAD_BYTES)
        head = Head(raw, re.sub(r"\r\n?", "\n", decode(raw)))
        module = next((each for each in _FORMATS if each.recognises(head)), None)
        if module is None and not (through_obspy.may_recognise(head) and through_obspy.format_of(path)):
            raise _unknown(path, head)
        return _describe(module or through_obspy, path, head, settings)
    except OSError as error:
        raise _unreadable(path, error) from error


def samples(traces: Sequence[Trace], warn: Warn) -> Iterator[Piece]:
    """The samples of some traces of one file."""
    module = next(each for each in (*_FORMATS, through_obspy) if traces[0].format == each.NAME)
    try:
        yield from module.samples(traces, warn)
    except OSError as error:
        raise _unreadable(traces[0].path, error) from error


def _describe(module: ModuleType, path: Path, head: Head, settings: ReadSettings) -> list[Trace]:
    try:
        if (size := path.stat().st_size) > LARGEST_FILE:
            raise RecordingError(
                f"{path.name} has {size / 1e9:.0f} GB, and the limit is {LARGEST_FILE / 1e9:.0f} GB. Cut it into days."
            )
        if traces := [trace for trace in module.describe(path, settings) if trace.n_samples > 0]:
            return traces
        if module is not miniseed:
            raise no_samples(path)
    except NeedsObspyError as error:
        if through_obspy.is_installed():
            return _describe(through_obspy, path, head, settings)
        why = f"{error}. {_OBSPY}"
    except RecordingError as error:
        why = str(error)
    else:
        raise NotARecordingError(f"{path.name} is SEED with no samples, such as a log or a response. Check the path.")
    if module is columns:
        # Some of ObsPy's formats are columns too, below a header that only it understands.
        if (
            re.match(r"[A-Za-z_ .]+:|Origin Time", head.text)
            and through_obspy.may_recognise(head)
            and through_obspy.format_of(path)
        ):
            return _describe(through_obspy, path, head, settings)
        if columns.is_another_table(path, head):
            raise NotARecordingError(why)
    broken = BrokenFileError(why)
    broken.format = module.NAME
    raise broken


def _unreadable(path: Path, error: OSError) -> NotARecordingError:
    refusal = NotARecordingError(f"{path} cannot be read: {error.strerror or error}. Check the path.")
    refusal.looks_like_one = True
    return refusal


def _unknown(path: Path, head: Head) -> NotARecordingError:
    way_out = next((text for ending, text in _WAYS_OUT.items() if re.fullmatch(ending, path.suffix.lower())), "")
    if not head.raw:
        text = f"is empty. {_EXPORT}"
    elif head.raw.startswith((b"PK\3\4", b"\x1f\x8b")):
        text = "is an archive or a workbook. Unpack it, or save its sheet as CSV."
    else:
        tried = way_out == _OBSPY and through_obspy.is_installed()
        text = f"is not a recording in a format that is known. {_EXPORT if tried else way_out or _EXPORT}"
    refusal = NotARecordingError(f"{path.name} {text}")
    refusal.looks_like_one = bool(way_out)
    return refusal
