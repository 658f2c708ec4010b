"""From paths to recordings, whatever their format."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from ..errors import RecordingError
from ..feedback import Feedback, stop_if_cancelled
from ..files import PathLike
from . import saf
from .recording import Header, Recording, Source
from .settings import ReadSettings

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


def scan(paths: Iterable[PathLike], settings: ReadSettings, feedback: Feedback | None = None) -> Scan:
    """Read the headers of files, and of everything below folders."""
    feedback = feedback or Feedback()
    named = [Path(path).absolute() for path in paths]
    files = list(dict.fromkeys(file for path in named for file in _files_at(path)))
    found = Scan()
    for done, path in enumerate(files, 1):
        stop_if_cancelled(feedback)
        _scan_file(path, path in named, settings, found)
        feedback.progress(done, len(files), "Reading headers")
    return found


def read_source(source: Source, settings: ReadSettings) -> Recording:
    """Read a recording that `scan` found."""
    with _opening(source.paths[0]):
        return saf.read(source.paths[0], settings)


def read_recordings(*paths: PathLike, settings: ReadSettings | None = None) -> list[Recording]:
    """Read every recording in some files or folders. Any file that cannot be read is an error."""
    settings = settings or ReadSettings()
    found = scan(paths, settings)
    if problems := [*found.refused, *(why for _, why in found.broken)]:
        raise RecordingError("\n".join(problems))
    if not found.headers:
        raise RecordingError(f"No recording was found in {', '.join(map(str, paths))}. Check the path.")
    return [read_source(header.source, settings) for header in found.headers]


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


def _scan_file(path: Path, named: bool, settings: ReadSettings, found: Scan) -> None:
    try:
        with _opening(path), path.open("rb") as stream:
            head = stream.read(4096)
    except RecordingError as error:
        found.refused.append(str(error))
        return
    if saf.recognises(head):
        try:
            with _opening(path):
                found.headers.append(saf.read_header(path, settings))
        except RecordingError as error:
            found.broken.append((Source((path,), saf.NAME), str(error)))
    elif named or path.suffix.lower() == ".saf":
        cause = "is not a recording in a format that is known" if head else "is empty"
        found.refused.append(f"{path.name} {cause}. Export it from the instrument again, as SAF.")
    else:
        found.skipped.append(path)


@contextmanager
def _opening(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise RecordingError(f"{path} cannot be read: {error.strerror or error}. Check the path.") from error
