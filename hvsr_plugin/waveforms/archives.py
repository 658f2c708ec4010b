"""Opening a file that may lie in a zip archive, whose path then runs through it: day1.zip/P1.saf.

Nothing is unpacked beside the archive, and the archive is not held open. A file that is being read is expanded in
memory or, if it is large, in a temporary file that has no name.
"""

from __future__ import annotations

import errno
import io
import os
import re
import shutil
import struct
import tempfile
import threading
import weakref
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache
from pathlib import Path
from typing import IO, Any, NamedTuple

from ..errors import RecordingError

MOST_FILES, LARGEST_MEMBER, LARGEST_CONTENT = 100_000, 4 * 10**9, 64 * 10**9
# Noise packs to a tenth at best, but a short dead channel packs to nothing.
MOST_EXPANSION, ANY_EXPANSION_UP_TO = 100, 10**8
_LONGEST_DIRECTORY = 400 * MOST_FILES
_IN_MEMORY = 12 << 20
_DOCUMENTS = re.compile(
    r"\.((xls|doc|ppt)[xmb]|od[tspg]|kmz|qgz|npz|jar|whl|apk|epub|numbers|pages|gpy)", re.IGNORECASE
)
_DAMAGE = (zipfile.BadZipFile, zlib.error, struct.error, EOFError, ValueError, OverflowError, NotImplementedError)


class _Archive(NamedTuple):
    """One state of an archive."""

    path: Path
    size: int
    changed: int


def is_archive(path: Path, start: bytes) -> bool:
    """Workbooks and the like are zip files too."""
    zipped = start.startswith((b"PK\3\4", b"PK\5\6")) and not _DOCUMENTS.fullmatch(path.suffix)
    return zipped or path.suffix.lower() == ".zip"


def members(path: Path) -> list[Path]:
    """The files in an archive. One that is past the limits is refused from its directory alone."""
    if holder(path) != path:
        raise RecordingError(
            f"{path.name} is an archive nested in {holder(path).name}, and is not opened. Unpack the outer one."
        )
    return [path.joinpath(*parts) for parts in sorted(_directory(_state(path)))]


def holder(path: Path) -> Path:
    """The archive that a file lies in, or else that file."""
    there = next((each for each in (path, *path.parents) if os.path.exists(each)), path)  # noqa: PTH110
    return there if os.path.isfile(there) else path  # noqa: PTH113


def exists(path: Path) -> bool:
    return stamp(path) is not None


def stamp(path: Path) -> tuple[int, int] | None:
    """A file's size, and its time of change or its checksum. None if it is not there."""
    try:
        status = path.stat()
    except OSError:
        try:
            entry = _located(path)[1]
        except (OSError, RecordingError):
            return None
        return entry.file_size, entry.CRC
    return status.st_size, status.st_mtime_ns


def open_file(path: Path, buffering: int = -1) -> Any:
    try:
        return path.open("rb", buffering)
    except (FileNotFoundError, NotADirectoryError):
        content = _expanded(*_located(path), os.getpid())
    return io.BytesIO(content) if isinstance(content, bytes) else io.BufferedReader(_View(content))


def read_start(path: Path, count: int) -> tuple[bytes, int]:
    """A file's first bytes and its size, without expanding the rest."""
    try:
        with path.open("rb", buffering=0) as stream:
            return stream.read(count), os.fstat(stream.fileno()).st_size
    except (FileNotFoundError, NotADirectoryError):
        archive, entry = _located(path)
    with _opened(archive, entry) as member:
        return member.read(count), entry.file_size


@contextmanager
def on_disk(path: Path) -> Iterator[Path]:
    """For a library that must be given a real file."""
    if holder(path) == path:
        yield path
        return
    with tempfile.TemporaryDirectory(prefix="hvsr-") as folder:
        with open_file(path) as stream, (Path(folder) / "recording").open("wb") as copy:
            shutil.copyfileobj(stream, copy)
        yield Path(folder) / "recording"


def _state(path: Path) -> _Archive:
    status = path.stat()
    return _Archive(path, status.st_size, status.st_mtime_ns)


def _located(path: Path) -> tuple[_Archive, zipfile.ZipInfo]:
    if (file := holder(path)) != path:
        archive = _state(file)
        if entry := _directory(archive).get(path.parts[len(file.parts) :]):
            return archive, entry
    raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), str(path))


@lru_cache(maxsize=8)
def _directory(archive: _Archive) -> dict[tuple[str, ...], zipfile.ZipInfo]:
    name, entries = archive.path.name, None
    try:
        with archive.path.open("rb") as stream:
            stream.seek(max(archive.size - (1 << 17), 0))
            end = stream.read()
            (length,) = struct.unpack_from("<I", end, end.rindex(b"PK\5\6") + 12)
            if length <= _LONGEST_DIRECTORY or length == 0xFFFFFFFF:
                entries = [each for each in zipfile.ZipFile(stream).infolist() if each.filename[-1:] not in "/\\"]
    except _DAMAGE as error:
        raise _damaged(name) from error
    if why := f"holds over {MOST_FILES:,} files" if entries is None else _refusal(entries, archive.size):
        raise RecordingError(f"{name} {why}, so it is not opened. If you trust it, unpack it, and give its folder.")
    return {parts: each for each in entries or () if (parts := _parts(each.filename))}


def _refusal(entries: list[zipfile.ZipInfo], size: int) -> str:
    total = sum(each.file_size for each in entries)
    if len(entries) > MOST_FILES:
        return f"holds over {MOST_FILES:,} files"
    if total > LARGEST_CONTENT or any(each.file_size > LARGEST_MEMBER for each in entries):
        limits = f"{LARGEST_CONTENT / 1e9:g} GB in all, or {LARGEST_MEMBER / 1e9:g} GB a file"
        return f"expands to {total / 1e9:,.1f} GB, past the limit of {limits}"
    for whole, packed in [(total, size), *((each.file_size, each.compress_size) for each in entries)]:
        if whole > max(ANY_EXPANSION_UP_TO, MOST_EXPANSION * packed):
            return f"expands to {total / 1e6:,.0f} MB, past the limit of {MOST_EXPANSION} times its size"
    if any(each.flag_bits & 1 for each in entries):
        return "has a password"
    if any(each.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for each in entries):
        return "is packed by another method than Deflate"
    return ""


def _parts(name: str) -> tuple[str, ...]:
    """A name that stays below the archive on every system."""
    return tuple(part for part in re.split(r"[/\\]", name.replace(":", "_")) if part not in ("", ".", ".."))


def _damaged(name: str) -> RecordingError:
    return RecordingError(f"{name} is a damaged zip archive, or is cut short. Copy it again.")


@contextmanager
def _opened(archive: _Archive, entry: zipfile.ZipInfo) -> Iterator[IO[bytes]]:
    """`ZipFile.open` would need the whole directory to be read again for each file."""
    try:
        with archive.path.open("rb") as stream:
            stream.seek(max(entry.header_offset, 0))
            stream.seek(sum(struct.unpack("<26xHH", stream.read(30))), os.SEEK_CUR)
            yield zipfile.ZipExtFile(stream, "r", entry)  # type: ignore[misc]
    except _DAMAGE as error:
        raise RecordingError(f"{_parts(entry.filename)[-1]} cannot be read: {_damaged(archive.path.name)}") from error


class _Spilled:
    def __init__(self, member: IO[bytes]) -> None:
        self.stream, self.lock = tempfile.TemporaryFile(prefix="hvsr-"), threading.Lock()  # noqa: SIM115
        weakref.finalize(self, self.stream.close)
        shutil.copyfileobj(member, self.stream)
        self.size = self.stream.tell()
        self.stream.flush()


# A reader opens its file several times, and a recording often has three. A forked process makes its own.
@lru_cache(maxsize=4)
def _expanded(archive: _Archive, entry: zipfile.ZipInfo, process: int) -> bytes | _Spilled:
    with _opened(archive, entry) as member:
        return member.read(_IN_MEMORY + 1) if entry.file_size <= _IN_MEMORY else _Spilled(member)


class _View(io.RawIOBase):
    """A position of one's own in a file that others read too."""

    def __init__(self, file: _Spilled) -> None:
        self._file, self._position = file, 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._position = offset + (0, self._position, self._file.size)[whence]
        return self._position

    def readinto(self, buffer: Any) -> int:
        with self._file.lock:
            self._file.stream.seek(self._position)
            count = self._file.stream.readinto(buffer)
        self._position += count
        return count
