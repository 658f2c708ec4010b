"""From paths to recordings, whatever their format."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from ..errors import RecordingError
from ..feedback import Feedback, counted, stop_if_cancelled
from ..files import PathLike
from ..findings.finding import Finding
from . import archives
from .allocator import reuse_freed_memory
from .assembling.assembly import assemble, with_header
from .assembling.joining import Group, join
from .assembling.trace_layout import lay_out
from .copies import Form, find_copies
from .described import describe_anew, described
from .folders import DATABASE_ENDINGS, files_below, folders_to_show, is_hidden
from .formats import known
from .left_out import once_a_kind, skipped_findings
from .recording import COMPONENTS, Header, Recording, Source
from .settings import ReadSettings
from .trace import NOT_CHOSEN, OTHER_FILES, PACKED_FILES, UNREADABLE, NotARecordingError, Trace


@dataclass
class Scan:
    """What some files and folders hold.

    `broken` recordings are in a known format but cannot be read. `refused` says why each file that was named,
    or that is called like a recording, is none. `skipped` has the kind of each other file, as a finding's code.
    `notes` are lines for the log.
    """

    headers: list[Header] = field(default_factory=list)
    broken: list[tuple[Source, str]] = field(default_factory=list)
    refused: list[str] = field(default_factory=list)
    skipped: dict[Path, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    @property
    def problems(self) -> list[str]:
        return [*self.refused, *(why for _, why in self.broken)]

    def nothing_found(self, paths: Iterable[PathLike]) -> RecordingError:
        none, skipped = f"No recording was found in {', '.join(map(str, paths))}.", skipped_findings(self.skipped)
        return RecordingError(
            "\n".join(once_a_kind(self.problems)) or f"{none} {' '.join(skipped) or 'Check the path.'}"
        )


def scan(paths: Iterable[PathLike], settings: ReadSettings, feedback: Feedback | None = None) -> Scan:
    """Read the headers of files, and of everything below folders and in zip archives."""
    feedback, found = feedback or Feedback(), Scan()
    named = dict.fromkeys(Path(path).absolute() for path in paths)
    files = list(dict.fromkeys(file for path in named for file in _files_at(path, found)))
    traces: list[Trace] = []
    errors: dict[Path, RecordingError] = {}
    for done, path in enumerate(files, 1):  # An archive adds to them.
        stop_if_cancelled(feedback)
        try:
            traces += _traces_or_members(path, settings, files)
        except RecordingError as error:
            errors[path] = error.with_traceback(None)
        feedback.progress(done, len(files), "Reading headers")

    depths, (groups, spare) = folders_to_show(files), join(traces)
    for path, why in errors.items():
        _note(why, Source((path,), folders=depths.get(path, 0)), path in named, bool(groups), found)
    for group in groups:
        source = group.source
        source = replace(source, folders=depths[source.paths[0]]) if source.paths[0] in depths else source
        try:
            found.headers.append(lay_out(group.traces, source, settings).header)
        except RecordingError as error:
            found.broken.append((source, Finding("failed", source.name, why=source.worded(str(error)))))
    found.notes += _notes(groups, spare)
    return found


def read_source(source: Source, settings: ReadSettings) -> Recording:
    """Read a recording that `scan` found. With no selector, it is the first that the files hold."""
    reuse_freed_memory()
    with _errors_of(source):
        group = _group_of(source, settings)
        return assemble(group.traces, replace(source, format=group.first.format), settings)


def first_samples(source: Source, settings: ReadSettings) -> np.ndarray:
    """The start of a recording's vertical, or else of its first channel. No more of it is decoded."""
    with _errors_of(source):
        trace, slot = next(iter(lay_out(_group_of(source, settings).traces, source, settings).slots.items()))
        for piece in known.samples([trace], lambda _: None):
            if len(values := piece.values[max(-slot.offset - piece.offset, 0) :]):
                return values
    return np.empty(0)


def read_recordings(*paths: PathLike, settings: ReadSettings | None = None) -> list[Recording]:
    """Read every recording in some files, folders or zip archives. Any file that cannot be read is an error.

    The same samples in several forms are one recording, with a warning that names the others.
    """
    settings = settings or ReadSettings()
    found = scan(paths, settings)
    if found.problems or not found.headers:
        raise found.nothing_found(paths)
    recordings = _without_copies([read_source(header.source, settings) for header in found.headers])
    return [_with_its_neighbours_named(recording, found.headers) for recording in recordings]


@contextmanager
def _errors_of(source: Source) -> Iterator[None]:
    """A reader knows a file by its name alone."""
    try:
        yield
    except RecordingError as error:
        error.args = (source.worded(str(error)),)
        raise


def _group_of(source: Source, settings: ReadSettings) -> Group:
    groups, _ = join([trace for path in source.paths for trace in _chosen(described(path, settings), settings)])
    fitting = [group for group in groups if source.selector in ("", group.code, group.timed_code)]
    if not fitting:
        raise RecordingError(f"{source.name} is not in its files any more. Load them again.")
    # The files may also hold the ends of other recordings, which go on in files that are not among these.
    return max(fitting, key=lambda group: len(group.paths))


def _without_copies(recordings: Sequence[Recording]) -> list[Recording]:
    forms = {Form.of(each.header): each for each in recordings}
    said: dict[Form, list[Finding]] = {form: [] for form in forms}
    for copy in find_copies(forms, lambda form: forms[form].block(0, 1 << 12)[0], forms.__getitem__):
        # Whoever gives a recording with its conversion means one site, whatever their codes.
        is_kept = copy.is_kept and copy.form.source.format == copy.original.source.format
        said[copy.original].append(copy._replace(is_kept=is_kept).finding)
        if not is_kept:
            del said[copy.form]
    return [_warned(forms[form], *own) if own else forms[form] for form, own in said.items()]


def _warned(recording: Recording, *warnings: str) -> Recording:
    return with_header(recording, replace(recording.header, warnings=(*recording.header.warnings, *warnings)))


def _with_its_neighbours_named(recording: Recording, headers: list[Header]) -> Recording:
    """Whoever names one file expects one site, and would average all its stations without knowing."""
    own = recording.header
    if not own.source.selector:
        return recording
    stations = dict.fromkeys(each.station for each in headers if each.source.paths[0] in own.source.paths)
    if len(stations) < 2:
        return recording
    return _warned(recording, Finding("several-stations", own.source.paths[0].name, stations=stations))


def _files_at(path: Path, found: Scan) -> Iterable[Path]:
    def unreadable(place: Path, error: OSError) -> None:
        found.refused.append(Finding("failed", str(place), why=known.cannot_be_read(place, error)))

    return files_below(path, unreadable) if os.path.isdir(path) else [path]  # noqa: PTH112


def _traces_or_members(path: Path, settings: ReadSettings, files: list[Path]) -> list[Trace]:
    if path.name.lower().endswith(DATABASE_ENDINGS):
        raise NotARecordingError(f"{path.name} is part of a GeoPackage, not a recording. Give the recordings' folder.")
    try:
        traces = _chosen(describe_anew(path, settings), settings)
    except known.ArchiveError:
        inner = archives.members(path)
        files += [each for each in inner if not any(map(is_hidden, each.parts[len(path.parts) :]))]
        return []
    # What only decoding needs would take most of a large folder's memory.
    return [trace if trace.self_contained else replace(trace, detail=None) for trace in traces]


def _note(error: RecordingError, source: Source, named: bool, others_are_read: bool, found: Scan) -> None:
    """A side file that is named with the recordings beside it, as a shell's * does, is skipped as in their folder."""
    path, why = source.paths[0], source.worded(str(error))
    kind = error.kind if isinstance(error, NotARecordingError) else UNREADABLE
    failure = Finding("failed", str(path) if why.startswith(str(path)) else source.name, why=why)
    if isinstance(error, known.BrokenFileError):
        found.broken.append((replace(source, format=error.format), failure))
    elif kind == UNREADABLE or (named and (kind in (OTHER_FILES, PACKED_FILES) or not others_are_read)):
        found.refused.append(failure)
    else:
        found.skipped[path] = kind


def _chosen(traces: list[Trace], settings: ReadSettings) -> list[Trace]:
    """Those of the station and channels that the settings name."""
    if traces[0].self_contained:
        return traces
    name = traces[0].path.name
    if settings.station:
        stations = ", ".join(dict.fromkeys(trace.station for trace in traces))
        traces = [trace for trace in traces if trace.station.upper() == settings.station.strip().upper()]
        if not traces:
            why = f"{name} has no station {settings.station}, only {stations}. Set station to one."
            raise NotARecordingError(why, NOT_CHOSEN)
    if not settings.channels:
        return traces
    roles, chosen = dict(zip(settings.channel_labels, COMPONENTS)), []
    for trace in traces:
        if role := roles.get("".join(trace.label.upper().split())) or roles.get(trace.alias):
            overruled = Finding("directions-overruled", name, label=trace.label, channels=settings.channels)
            warnings = (*trace.warnings, *[overruled] * (trace.role == "Z" != role))
            chosen.append(replace(trace, role=role, band="", warnings=warnings))
    if not chosen:
        labels = ", ".join(dict.fromkeys(trace.label for trace in traces))
        why = f"{name} has none of the channels {settings.channels}, only {labels}. Set channels anew."
        raise NotARecordingError(why, NOT_CHOSEN)
    return chosen


def _notes(groups: list[Group], spare: list[Group]) -> list[str]:
    shared = Counter(group.first.note for group in groups if group.first.note)
    notes = [f"{counted(count, 'recording')}: {note}" for note, count in shared.items()]
    if joined := [group for group in groups if len(group.paths) > 1]:
        n_files = len({path for group in joined for path in group.paths})
        notes.append(
            f"{n_files} files were joined, by component and in time, into {counted(len(joined), 'recording')}."
        )
    if spare:
        labels = sorted({label for group in spare for label in group.spans})
        notes.append(Finding("spare-sensors", spare[0].source.name, labels=labels))
    return notes
