"""Files are written as drafts beside their places, and take those places together when the job has succeeded."""

from __future__ import annotations

import shutil
import sys
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import BinaryIO

from ..errors import CancelledError, HvsrError
from ..feedback import Feedback
from .ownership import may_replace, sign

# What goes with a file and is not worth refusing it for: where the user has their own, that stays.
_COMPANIONS = (".qml", ".qgs", ".log")
# What other programs derive from a file, and would go on showing for the new one.
_OF_RASTERS = {ending: (f"{ending}.aux.xml", f"{ending}.ovr") for ending in (".tif", ".tiff")}
_DERIVED = {".shp": (".qix", ".sbn", ".sbx", ".qpj", ".idm", ".ind"), **_OF_RASTERS}

# Takes a draft, its target and where to keep the earlier file. Returns how to undo what it did.
Install = Callable[[Path, Path, Path], Callable[[], object]]


@dataclass
class _Job:
    scratch: dict[Path, Path] = field(default_factory=dict)
    new_folders: list[Path] = field(default_factory=list)
    changes: dict[Path, tuple[Path, Install]] = field(default_factory=dict)
    news: list[tuple[Feedback, str]] = field(default_factory=list)
    confirmed: set[Path] = field(default_factory=set)
    failure: BaseException | None = None

    def room_beside(self, target: Path) -> Path:
        """Not from `tempfile`: on Windows, what leaves its folders stays closed to other users."""
        if target.parent not in self.scratch:
            self.new_folders += [each for each in reversed(target.parents) if not each.exists()]
            self.scratch[target.parent] = target.parent / f".hvsr-{uuid.uuid4().hex[:8]}"
        room = self.scratch[target.parent] / str(len(self.changes))
        room.mkdir(parents=True, exist_ok=True)
        return room


_JOB: ContextVar[_Job | None] = ContextVar("job", default=None)


@contextmanager
def all_or_none() -> Iterator[_Job]:
    """What the block writes takes its place when the outermost such block succeeds. It also decorates a job."""
    if job := _JOB.get():
        yield job
        return
    token = _JOB.set(job := _Job())
    try:
        yield job
        if job.failure:
            raise job.failure
        _install_all(job)
    except CancelledError:
        raise CancelledError("Cancelled. No file was changed.") from None
    finally:
        _JOB.reset(token)
        for folder in job.scratch.values():
            shutil.rmtree(folder, ignore_errors=True)
        for folder in reversed(job.new_folders):
            with suppress(OSError):
                folder.rmdir()
    for feedback, text in job.news:
        feedback.info(text)


@contextmanager
def written_whole(target: Path, install: Install | None = None) -> Iterator[Path]:
    """Yield a path to write in place of `target`. Files that are written beside it, such as its style, go with it.

    A caller that brings its own way to `install` answers itself for what it replaces.
    """
    target = target.absolute()
    with all_or_none() as job:
        try:
            with _explained(target):
                if target.is_dir():
                    raise HvsrError(f"{target} is a folder. Give the name of a file to write.")
                checked = bool(install) or target in job.confirmed
                if not checked and target.suffix.lower() != ".csv":
                    _require_ours(target, None)
                draft = job.room_beside(target) / target.name
                job.changes[target] = draft, install or _move
                yield draft
                _queue(job, target, draft, checked=checked)
        except BaseException as error:
            job.failure = error  # Even if the job passes over it.
            raise


@contextmanager
def confirmed(target: Path) -> Iterator[None]:
    """Within the block, a file may be replaced whoever made it, because its user was asked and said so."""
    with all_or_none() as job:
        job.confirmed.add(target.absolute())
        yield


def remove(file: Path) -> None:
    """Have an earlier output go when the new ones come."""
    with all_or_none() as job, _explained(file):
        if file.exists() and file not in job.changes:
            job.changes[file] = job.room_beside(file) / file.name, _move


def announce(feedback: Feedback, text: str) -> None:
    """Say that something was written, once it is."""
    with all_or_none() as job:
        job.news.append((feedback, text))


def _queue(job: _Job, target: Path, draft: Path, *, checked: bool) -> None:
    for part in sorted(draft.parent.iterdir()):
        place = target.with_name(part.name)
        if part == draft:
            known = checked
        elif part.suffix in _COMPANIONS and not may_replace(place):
            continue
        else:  # The pieces of what is ours are ours.
            known = target.exists() and part.suffix != ".par"
        if not known:
            _require_ours(place, part)
        sign(part)
        job.changes.setdefault(place, (part, _move))
    for ending in _DERIVED.get(target.suffix.lower(), ()):
        remove(target.with_suffix(ending))


def _require_ours(file: Path, draft: Path | None) -> None:
    if not may_replace(file, draft):
        raise HvsrError(f"{file} is there already and is no output of ours. Move it, or choose another name.")


def _install_all(job: _Job) -> None:
    done: list[Callable[[], object]] = []
    try:
        # A GeoPackage is the dearest to put back, so it comes last.
        for target, (draft, install) in sorted(job.changes.items(), key=lambda each: each[1][1] is not _move):
            with _explained(target):
                done.append(install(draft, target, draft.with_name(f".earlier-{len(done)}")))
    except BaseException as error:
        for undo in reversed(done):
            try:
                undo()
            except (OSError, HvsrError):
                kept, job.scratch = ", ".join(map(str, job.scratch.values())), {}
                raise HvsrError(f"{error} Nor could the earlier files be put back. They are in {kept}.") from error
        raise


def _move(draft: Path, target: Path, earlier: Path) -> Callable[[], object]:
    """The name is never without a file, so a crash loses nothing."""
    if not target.exists():
        draft.replace(target)
        return target.unlink
    shutil.copy2(target, earlier)
    if not draft.exists():
        target.unlink()
        return partial(earlier.replace, target)
    _put(draft, target, earlier)
    return partial(_put, earlier, target, None)


def _put(source: Path, target: Path, earlier: Path | None) -> None:
    """Windows will not replace a file that is open, as QGIS keeps its layers' files, but lets it be written over."""
    try:
        source.replace(target)
    except PermissionError:
        if not sys.platform.startswith("win"):
            raise
        with target.open("r+b") as stream:
            try:
                _write_over(stream, source)
            except OSError:
                if earlier:
                    _write_over(stream, earlier)
                raise


def _write_over(stream: BinaryIO, source: Path) -> None:
    stream.seek(0)
    stream.write(source.read_bytes())
    stream.truncate()
    stream.flush()


@contextmanager
def _explained(target: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise HvsrError(
            f"{target} cannot be written: {error.strerror or error}. Close any program that has it open, "
            "or choose a folder that you can write to and that has free space."
        ) from error
