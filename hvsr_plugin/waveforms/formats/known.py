"""Finding a file's format from its content."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from types import ModuleType

from ...errors import RecordingError
from ...text.decoding import decode
from ..archives import is_archive, read_start
from ..settings import ReadSettings
from ..trace import (
    LARGEST_FILE,
    OTHER_FILES,
    PACKED_FILES,
    SIDE_FILES,
    UNREADABLE,
    Head,
    NeedsObspyError,
    NotARecordingError,
    Piece,
    Trace,
    Warn,
    no_samples,
)
from . import (
    cityshark,
    columns,
    esm,
    grilla,
    gse,
    knet,
    miniseed,
    minishark,
    peer,
    sac,
    saf,
    seg2,
    side_files,
    through_obspy,
    uff,
)

# The surest signs come first.
_FORMATS: tuple[ModuleType, ...] = (
    saf,
    miniseed,
    seg2,
    sac,
    gse,
    uff,
    peer,
    knet,
    esm,
    minishark,
    cityshark,
    grilla,
    columns,
)
_HEAD_BYTES = 1 << 14
_PACKED = re.compile(rb"\x1f\x8b|Rar!|7z\xbc\xaf|BZh\d1AY|\xfd7zXZ|.{257}ustar", re.DOTALL)

_EXPORT = "Export it from the instrument again, as SAF or miniSEED."
_OBSPY = "Install ObsPy, which reads it, or export it as miniSEED or SAF."
# Files with these endings are never skipped without a word.
_WAYS_OUT = {
    r"\.(saf|m(ini)?seed\d?|msd|sac|gse\d?|zen|cma|uff|[avd]t2|se?g2)": _EXPORT,
    r"\.(gcf|se?gy|segd|fcnt|evt)": _OBSPY,
    r"\.trc": "If it is a Tromino's own file, export it from Grilla as ASCII or SAF.",
}


class ArchiveError(RecordingError):
    """A zip archive, whose files are to be described in its place."""


class BrokenFileError(RecordingError):
    """A file in a known `format` whose header cannot be used."""

    format = ""


def describe(path: Path, settings: ReadSettings) -> list[Trace]:
    """A file's traces: at least one, each with samples."""
    try:
        raw, size = read_start(path, _HEAD_BYTES)
        if is_archive(path, raw):
            raise ArchiveError(f"{path.name} is an archive now. Load it again.")
        head = Head(raw, _text_of(raw).replace("\r\n", "\n").replace("\r", "\n"))
        # A tar file shows the start of the first file in it.
        module = None if _PACKED.match(raw) else next((each for each in _FORMATS if each.recognises(head)), None)
        if module is None and (
            _PACKED.match(raw) or not (through_obspy.may_recognise(head) and through_obspy.format_of(path))
        ):
            raise _unknown(path, head)
        if size > LARGEST_FILE:
            why = (
                f"{path.name} has {size / 1e9:.0f} GB, and the limit is {LARGEST_FILE / 1e9:.0f} GB. Cut it into days."
            )
            raise _broken(why, module or through_obspy)
        return _describe(module or through_obspy, path, head, settings)
    except OSError as error:
        raise NotARecordingError(cannot_be_read(path, error), UNREADABLE) from error


def samples(traces: Sequence[Trace], warn: Warn) -> Iterator[Piece]:
    """The samples of some traces of one file."""
    module = next(each for each in (*_FORMATS, through_obspy) if traces[0].format == each.NAME)
    try:
        yield from module.samples(traces, warn)
    except OSError as error:
        raise RecordingError(cannot_be_read(traces[0].path, error)) from error


def cannot_be_read(path: Path, error: OSError) -> str:
    way_out = "Check its permissions." if isinstance(error, PermissionError) else "Check the path."
    return f"{path} cannot be read: {error.strerror or error}. {way_out}"


def _text_of(raw: bytes) -> str:
    """Working out an encoding is wasted on samples."""
    is_binary = raw[:6].isdigit() and b"\0" in raw[6:64]
    return raw.decode("latin-1") if is_binary else decode(raw)


def _describe(module: ModuleType, path: Path, head: Head, settings: ReadSettings) -> list[Trace]:
    try:
        if traces := [trace for trace in module.describe(path, settings) if trace.n_samples > 0]:
            return traces
        if module is miniseed:
            why = f"{path.name} is SEED with no samples, such as a log or a response. Check the path."
            raise NotARecordingError(why, SIDE_FILES)
        raise no_samples(path)
    except NotARecordingError:
        raise
    except NeedsObspyError as error:
        if through_obspy.is_installed():
            return _describe(through_obspy, path, head, settings)
        why = f"{error}. {_OBSPY}"
    except RecordingError as error:
        why = str(error)
    if module is columns:
        # Some of ObsPy's formats are columns too, below a header that only it understands.
        if (
            re.match(r"[A-Za-z_ .]+:", head.text)
            and through_obspy.may_recognise(head)
            and through_obspy.format_of(path)
        ):
            return _describe(through_obspy, path, head, settings)
        if kind := side_files.kind_of_table(path, head.text):
            raise NotARecordingError(why if kind == OTHER_FILES else side_files.refusal(path), kind)
    raise _broken(why, module)


def _broken(why: str, module: ModuleType) -> BrokenFileError:
    broken = BrokenFileError(why)
    broken.format = module.NAME
    return broken


def _unknown(path: Path, head: Head) -> NotARecordingError:
    way_out = next((text for ending, text in _WAYS_OUT.items() if re.fullmatch(ending, path.suffix.lower())), "")
    kind = UNREADABLE if way_out else SIDE_FILES if side_files.is_named_as_one(path) else OTHER_FILES
    if not head.raw:
        text = f"is empty. {_EXPORT}"
    elif head.raw.startswith(b"PK\3\4"):
        text = "is a workbook or a document. Save its sheet as CSV."
    elif _PACKED.match(head.raw) and kind != SIDE_FILES:
        text, kind = "is an archive of another kind than zip. Unpack it.", PACKED_FILES
    else:
        tried = way_out == _OBSPY and through_obspy.is_installed()
        text = f"is not a recording in a format that is known. {_EXPORT if tried else way_out or _EXPORT}"
    return NotARecordingError(f"{path.name} {text}", kind)
