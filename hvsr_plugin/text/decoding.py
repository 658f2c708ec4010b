"""From bytes to text, whatever program saved them."""

from __future__ import annotations

import codecs
import re
from contextlib import suppress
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
_DECLARED = re.compile(rb"""<\?xml[^>]*encoding=["']([\w-]+)""")
_STRAY = re.compile("[\udc80-\udcff]")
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
    except UnicodeDecodeError:
        return _not_quite_utf8(raw)


def read_bytes(path: Path) -> bytes:
    """The whole of a table or a list, which is never large."""
    try:
        if path.stat().st_size > LARGEST_FILE:
            raise HvsrError(f"{path} is over {LARGEST_FILE >> 20} MB, too large for a table or a list. Check the path.")
        return path.read_bytes()
    except OSError as error:
        raise HvsrError(f"{path} cannot be read: {error.strerror or error}. Check the path.") from error


def read_lines(path: Path) -> list[str]:
    """A text file's lines, numbered as an editor numbers them, without NULs or the end-of-file mark of DOS."""
    return re.split(r"\r*\n|\r", re.sub("[\x1a\0\ufeff]", "", decode(read_bytes(path))))


def _not_quite_utf8(raw: bytes) -> str:
    """By the encoding that XML declares; as UTF-8 if only stray bytes, or a cut, say otherwise; else Windows-1252."""
    if declared := _DECLARED.match(raw):
        with suppress(LookupError, ValueError):
            return raw.decode(declared[1].decode())
    text = codecs.getincrementaldecoder("utf-8")("surrogateescape").decode(raw)
    n_strays = len(text) - len(text.encode("utf-8", "ignore").decode())
    if len(text) - len(text.encode("ascii", "ignore")) - n_strays <= n_strays:
        return raw.decode("cp1252", "replace")
    return _STRAY.sub(lambda byte: byte[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace"), text)


def _bare_utf16(raw: bytes) -> str | None:
    even, odd = raw[0:400:2], raw[1:400:2]
    for high, low, name in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > 0.7 * len(high) and low.count(0) <= 0.02 * len(low):
            return name
    return None
