"""Where a survey and what is made from it are kept, unless the user says otherwise."""

from __future__ import annotations

import os
import stat
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import count
from pathlib import Path

from ..errors import HvsrError
from ..files import safe_file_name
from .storage.store import open_survey


def survey_for(recordings: Path, places: Sequence[Path]) -> Path:
    """The survey that has a folder's recordings already, or else a new name in the first of `places` that takes one."""
    name = f"{safe_file_name(recordings.name or 'survey')}.gpkg"
    usable = [place for place in places if can_write_in(place)] or [Path.home()]
    for place in usable:
        for path in _numbered(place / name):
            if not path.exists():
                break
            if _has_recordings_in(path, recordings):
                return path
    return free_path(usable[0] / name)


def free_path(wanted: Path) -> Path:
    """That name, with a number if it is taken."""
    return next(path for path in _numbered(wanted) if not path.exists())


def can_write_in(folder: Path) -> bool:
    """A folder that is marked read-only is left alone, even by a user who could write there."""
    return folder.is_dir() and os.access(folder, os.W_OK | os.R_OK) and bool(folder.stat().st_mode & stat.S_IWUSR)


def _numbered(path: Path) -> Iterator[Path]:
    return (path if number == 1 else path.with_name(f"{path.stem}-{number}{path.suffix}") for number in count(1))


def _has_recordings_in(path: Path, folder: Path) -> bool:
    with suppress(HvsrError), open_survey(path) as survey:
        return any(folder.resolve() in each.source.paths[0].parents for each in survey.recordings())
    return False
