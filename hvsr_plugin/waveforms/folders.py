"""The files below a folder, and names that tell them apart."""

from __future__ import annotations

import os
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import count
from pathlib import Path

# Never opened: on POSIX, closing any handle on a database drops this process's locks on it.
DATABASE_ENDINGS = (".gpkg", ".gpkg-wal", ".gpkg-shm", ".gpkg-journal", ".gpkg-lock")


def is_hidden(name: str) -> bool:
    """What systems keep for themselves, deleted files among them."""
    return name.startswith(".") or name.upper() in ("__MACOSX", "$RECYCLE.BIN", "SYSTEM VOLUME INFORMATION")


def files_below(folder: Path, unreadable: Callable[[Path, OSError], None]) -> Iterator[Path]:
    """In order. A link to a folder is followed, unless it leads to one that is listed anyway, or above this one."""
    roots = [folder.resolve()]

    def below(here: Path) -> Iterator[Path]:
        try:
            with os.scandir(here) as listing:
                entries = sorted(listing, key=lambda entry: os.path.normcase(entry.name))
        except OSError as error:
            unreadable(here, error)
            return
        for entry in entries:
            path = here / entry.name
            if is_hidden(entry.name) or entry.name.lower().endswith(DATABASE_ENDINGS):
                continue
            try:
                if entry.is_file():
                    yield path
                elif not entry.is_dir():
                    path.stat()  # A link that leads nowhere.
                elif not entry.is_symlink() or _is_new(path.resolve(), roots):
                    yield from below(path)
            except OSError as error:
                unreadable(path, error)

    return below(folder)


def folders_to_show(paths: Iterable[Path]) -> dict[Path, int]:
    """For the files that share a name, how many of their folders tell them apart.

    >>> list(folders_to_show(map(Path, ["a/1/rec", "a/2/rec", "a/2/other"])).values())
    [1, 1]
    """
    namesakes: dict[str, dict[Path, None]] = defaultdict(dict)
    for path in paths:
        namesakes[path.name][path] = None
    depths = {}
    for own in (each for each in namesakes.values() if len(each) > 1):
        depth = next(n for n in count(1) if len({path.parts[-1 - n :] for path in own}) == len(own))
        depths.update(dict.fromkeys(own, depth))
    return depths


def _is_new(target: Path, roots: list[Path]) -> bool:
    if any(target.is_relative_to(root) or root.is_relative_to(target) for root in roots):
        return False
    roots.append(target)
    return True
