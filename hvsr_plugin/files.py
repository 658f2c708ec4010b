"""Paths, and names for files."""

from __future__ import annotations

import os
import re
from typing import Union

PathLike = Union[str, "os.PathLike[str]"]

_RESERVED_ON_WINDOWS = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


def safe_file_name(text: str) -> str:
    """A user's text as a file name that stays in its folder on every system.

    >>> safe_file_name("../a"), safe_file_name("Città 1")
    ('_a', 'Città 1')
    """
    name = re.sub(r'[<>:"/\\|?*\x00-\x1f]', "_", text)[:100].strip(". ") or "_"
    return f"_{name}" if _RESERVED_ON_WINDOWS.match(name) else name
