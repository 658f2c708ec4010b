"""Files that are written, or read, one for each site."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

from ..errors import HvsrError
from ..files import PathLike, safe_file_name
from ..survey.model import Site
from ..waveforms.folders import files_below
from ..waveforms.formats.known import cannot_be_read


def file_stems(sites: Sequence[Site]) -> dict[int, str]:
    """A name for each site's files, by its id, that no other site has on any system."""
    stems: dict[str, tuple[int, str]] = {}
    for site in sites:
        stem = safe_file_name(site.name)
        while stem.casefold() in stems:
            stem = f"{stem}_{site.id}"
        stems[stem.casefold()] = site.id, stem
    return dict(stems.values())


def write_lines(path: Path, lines: Iterable[str]) -> None:
    path.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8")


def files_in(
    paths: PathLike | Iterable[PathLike], ending: str, also: Callable[[Path], bool] = lambda _: False
) -> list[Path]:
    """The files that are named, and those below the folders that are, which have this ending or are `also` wanted."""

    def refuse(place: Path, error: OSError) -> None:
        raise HvsrError(cannot_be_read(place, error))

    def is_wanted(file: Path) -> bool:
        return file.suffix.lower() == ending or also(file)

    files = []
    for place in map(Path, [paths] if isinstance(paths, (str, os.PathLike)) else paths):
        below = list(filter(is_wanted, files_below(place, refuse))) if place.is_dir() else [place]
        if not below:
            raise HvsrError(f"{place} holds no {ending} file. Check the path, or name the files themselves.")
        files += below
    return list(dict.fromkeys(each.absolute() for each in files))
