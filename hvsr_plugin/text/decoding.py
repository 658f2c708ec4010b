"""From bytes to text, whatever program saved them."""

from __future__ import annotations

import codecs
import re
from pathlib import Path

from ..errors import HvsrError

# UTF-32's little-endian mark begins with UTF-16's.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
LARGEST_FILE = 200 << 20


def decode(raw: bytes) -> str:
    """By the byte-order mark; else UTF-16 or UTF-8 if it is that; else Windows-1252. `raw` may be a file's start.

    >>> decode(b"Citt\\xe0"), decode("Città".encode("utf-16")), decode("Città".encode())
    ('Città', 'Città', 'Città')
    """
    if encoding := next((name for mark, name in _MARKS if raw.startswith(mark)), None) or _bare_utf16(raw):
        return raw.decode(encoding, "replace").lstrip("\ufeff")
    try:
        return raw.decode("utf-8")
    except UnicodeDecodeError as error:
        cut_in_a_letter = error.reason == "unexpected end of data" and not raw[: error.start].isascii()
        return raw[: error.start].decode("utf-8") if cut_in_a_letter else raw.decode("cp1252", "replace")


def read_bytes(path: Path) -> bytes:
    """The whole of a table or a list, which is never large."""
    try:
        if path.stat().st_size > LARGEST_FILE:
            raise HvsrError(f"{path} is over {LARGEST_FILE >> 20} MB, too large for a table or a list. Check the path.")
        return path.read_bytes()
    except OSError as error:
        raise HvsrError(f"{path} cannot be read: {error.strerror or error}. Check the path.") from error


def read_lines(path: Path) -> list[str]:
    """A text file's lines, numbered as an editor numbers them, without the end-of-file mark of DOS."""
    return re.split(r"\r*\n|\r", decode(read_bytes(path)).rstrip("\x1a\0"))


def _bare_utf16(raw: bytes) -> str | None:
    even, odd = raw[0:400:2], raw[1:400:2]
    for high, low, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > 0.7 * len(high) and low.count(0) <= 0.02 * len(low):
            return name
    return None
