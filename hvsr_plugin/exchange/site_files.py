"""Files that are written, or read, one for each site."""

from __future__ import annotations

import os
from collections.abc import Iterable, Sequence
from pathlib import Path

from ..errors import HvsrError
from ..files import PathLike, safe_file_name
from ..survey.model import Site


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


def files_in(paths: PathLike | Iterable[PathLike], ending: str) -> list[Path]:
    """The files that are named, and those with this ending below the folders that are."""
    files = []
    for place in map(Path, [paths] if isinstance(paths, (str, os.PathLike)) else paths):
        below = sorted(each for each in place.rglob("*") if each.suffix.lower() == ending and each.name[0] != ".")
        if place.is_dir() and not below:
            raise HvsrError(f"{place} holds no {ending} file. Check the path, or name the files themselves.")
        files += below if place.is_dir() else [place]
    return list(dict.fromkeys(each.absolute() for each in files))
