"""From paths to recordings, whatever their format."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from pathlib import Path

from ..errors import RecordingError
from ..feedback import Feedback, counted, stop_if_cancelled
from ..files import PathLike
from ..findings.finding import Finding
from .allocator import reuse_freed_memory
from .assembling.assembly import assemble, with_header
from .assembling.joining import Group, join
from .assembling.trace_layout import lay_out
from .formats import known
from .recording import COMPONENTS, Header, Recording, Source
from .settings import ReadSettings
from .trace import Trace

# Never opened: on POSIX, closing any handle on a database drops this process's locks on it.
_DATABASE_ENDINGS = (".gpkg", ".gpkg-wal", ".gpkg-shm", ".gpkg-journal", ".gpkg-lock")


@dataclass
class Scan:
    """What some files and folders hold.

    `broken` recordings are in a known format but cannot be read. `refused` says why each file that was named,
    or that is called like a recording, is none. `skipped` are the photos and notes. `notes` are lines for the log.
    """

    headers: list[Header] = field(default_factory=list)
    broken: list[tuple[Source, str]] = field(default_factory=list)
    refused: list[str] = field(default_factory=list)
    skipped: list[Path] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def problems(self) -> list[str]:
        return [*self.refused, *(why for _, why in self.broken)]


class _NotChosenError(RecordingError):
    """A file that holds none of the station or channels that the settings ask for."""


def scan(paths: Iterable[PathLike], settings: ReadSettings, feedback: Feedback | None = None) -> Scan:
    """Read the headers of files, and of everything below folders."""
    feedback = feedback or Feedback()
    named = dict.fromkeys(Path(path).absolute() for path in paths)
    files = list(dict.fromkeys(file for path in named for file in _files_at(path)))
    found, traces = Scan(), []
    for done, path in enumerate(files, 1):
        stop_if_cancelled(feedback)
        traces += _scan_file(path, path in named, settings, found)
        feedback.progress(done, len(files), "Reading headers")

    groups, spare = join(traces)
    for group in groups:
        try:
            found.headers.append(lay_out(group.traces, group.source, settings).header)
        except RecordingError as error:
            found.broken.append((group.source, str(error)))
    found.notes += _notes(groups, spare)
    return found


def read_source(source: Source, settings: ReadSettings) -> Recording:
    """Read a recording that `scan` found. With no selector, it is the first that the files hold."""
    reuse_freed_memory()
    groups, _ = join([trace for path in source.paths for trace in _chosen(known.describe(path, settings), settings)])
    fitting = [group for group in groups if source.selector in ("", group.code, group.timed_code)]
    if not fitting:
        raise RecordingError(f"{source.name} is not in its files any more. Load them again.")
    # The files may also hold the ends of other recordings, which go on in files that are not among these.
    group = max(fitting, key=lambda group: len(group.paths))
    return assemble(group.traces, replace(source, format=group.first.format), settings)


def read_recordings(*paths: PathLike, settings: ReadSettings | None = None) -> list[Recording]:
    """Read every recording in some files or folders. Any file that cannot be read is an error."""
    settings = settings or ReadSettings()
    found = scan(paths, settings)
    if found.problems:
        raise RecordingError("\n".join(found.problems))
    if not found.headers:
        raise nothing_found(paths)
    recordings = [read_source(header.source, settings) for header in found.headers]
    return [_with_its_neighbours_named(recording, found.headers) for recording in recordings]


def nothing_found(paths: Iterable[PathLike]) -> RecordingError:
    return RecordingError(f"No recording was found in {', '.join(map(str, paths))}. Check the path.")


def _with_its_neighbours_named(recording: Recording, headers: list[Header]) -> Recording:
    """Whoever names one file expects one site, and would average all its stations without knowing."""
    own = recording.header
    if not own.source.selector:
        return recording
    stations = dict.fromkeys(each.station for each in headers if each.source.paths[0] in own.source.paths)
    if len(stations) < 2:
        return recording
    warning = Finding("several-stations", own.source.paths[0].name, stations=stations)
    return with_header(recording, replace(own, warnings=(*own.warnings, warning)))


def _files_at(path: Path) -> list[Path]:
    if not path.is_dir():
        return [path]
    return sorted(
        file
        for file in path.rglob("*")
        if file.is_file()
        and not file.name.lower().endswith(_DATABASE_ENDINGS)
        and not any(part.startswith(".") for part in file.relative_to(path).parts)
    )


def _scan_file(path: Path, named: bool, settings: ReadSettings, found: Scan) -> list[Trace]:
    if path.name.lower().endswith(_DATABASE_ENDINGS):
        found.refused.append(f"{path.name} is part of a GeoPackage, not a recording. Give the recordings' folder.")
        return []
    try:
        traces = _chosen(known.describe(path, settings), settings)
    except known.NotARecordingError as error:
        if named or error.looks_like_one:
            found.refused.append(str(error))
        else:
            found.skipped.append(path)
    except known.BrokenFileError as error:
        found.broken.append((Source((path,), error.format), str(error)))
    except _NotChosenError as error:
        if named:
            found.refused.append(str(error))
        else:
            found.skipped.append(path)
    else:
        return [trace if trace.self_contained else replace(trace, detail=None) for trace in traces]
    return []


def _chosen(traces: list[Trace], settings: ReadSettings) -> list[Trace]:
    """Those of the station and channels that the settings name."""
    if traces[0].self_contained:
        return traces
    name = traces[0].path.name
    if settings.station:
        stations = ", ".join(dict.fromkeys(trace.station for trace in traces))
        traces = [trace for trace in traces if trace.station.upper() == settings.station.strip().upper()]
        if not traces:
            raise _NotChosenError(f"{name} has no station {settings.station}, only {stations}. Set station to one.")
    if not settings.channels:
        return traces
    roles = dict(zip(settings.channel_labels, COMPONENTS))
    chosen = [
        replace(trace, role=role, band="")
        for trace in traces
        if (role := roles.get("".join(trace.label.upper().split())))
    ]
    if not chosen:
        labels = ", ".join(dict.fromkeys(trace.label for trace in traces))
        raise _NotChosenError(f"{name} has none of the channels {settings.channels}, only {labels}. Set channels anew.")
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
        labels = ", ".join(sorted({label for group in spare for label in group.spans}))
        notes.append(
            f"Other sensors and stray pieces beside a station's main three channels are not used ({labels}; in "
            f"{spare[0].source.name}, for one). Set channels to choose another sensor."
        )
    return notes
