"""Writing files so that a failure never leaves half of one."""

from __future__ import annotations

import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Union

from .errors import HvsrError

PathLike = Union[str, "os.PathLike[str]"]

_RESERVED_ON_WINDOWS = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


@contextmanager
def written_whole(target: Path) -> Iterator[Path]:
    """Yield a path to write in place of `target`, which is replaced only if the block succeeds.

    Files that the block writes beside that path, such as a Shapefile's parts, move with it.
    """
    try:
        if target.is_dir():
            raise HvsrError(f"{target} is a folder. Give the name of a file to write.")
        target.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".hvsr-", dir=target.parent) as scratch:
            yield Path(scratch) / target.name
            for path in sorted(Path(scratch).iterdir(), key=lambda path: path.name == target.name):
                path.replace(target.parent / path.name)
    except OSError as error:
        raise HvsrError(
            f"{target} cannot be written: {error.strerror or error}. Close any program that has it open, "
            "or choose a folder that you can write to and that has free space."
        ) from error


def safe_file_name(text: str) -> str:
    """A user's text as a file name that stays in its folder on every system.

    >>> safe_file_name("../a"), safe_file_name("Città 1")
    ('_a', 'Città 1')
    """
    name = re.sub(r'[<>:"/\\|?*\x00-\x1f]', "_", text)[:100].strip(". ") or "_"
    return f"_{name}" if _RESERVED_ON_WINDOWS.match(name) else name
