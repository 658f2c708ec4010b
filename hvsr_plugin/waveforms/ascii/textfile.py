"""Text files as bytes with ASCII digits and line feeds, whatever their encoding and line ends."""

from __future__ import annotations

import io
import re
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

import numpy as np

from ...errors import RecordingError
from ...text.decoding import decode
from ..archives import open_file

# The first block is small, for those who only look at the beginning. The rest are large enough that threads seldom
# wait for each other between array operations, and small enough for the processor's cache.
_FIRST_BLOCK_BYTES, _BLOCK_BYTES = 1 << 17, 1 << 19
LONGEST_LINE = 1 << 16

_BOM = "\ufeff"
_MINUS = "−".encode()
_FORTRAN_EXPONENT = re.compile(rb"(?<=[\d.])[dD](?=[+-]?\d)")
_RUN_TOGETHER = re.compile(rb"(?<=[\d.])-")


@contextmanager
def open_text(path: Path) -> Iterator[IO[bytes]]:
    """UTF-16, UTF-32 and lines that end in a bare carriage return go through a temporary copy."""
    with open_file(path) as stream:
        head = stream.read(4096)
        wide = _wide_encoding(head)
        stream.seek(0)
        if not wide and (b"\n" in head or b"\r" not in head):
            stream.seek(3 if head.startswith(_BOM.encode()) else 0)
            yield stream
            return
        with tempfile.TemporaryFile(prefix="hvsr-") as copy:
            encoding = "utf-8" if wide else "latin-1"
            writer = io.TextIOWrapper(copy, encoding, newline="\n")
            with io.TextIOWrapper(stream, wide or encoding, "replace") as reader:
                shutil.copyfileobj(reader, writer)
            writer.detach().seek(0)
            copy.seek(3 if copy.read(3) == _BOM.encode() else 0)
            yield copy


def read_line(stream: IO[bytes]) -> str:
    """The next line with its end, or nothing at the end of the file."""
    raw = stream.readline(LONGEST_LINE)
    return raw.decode() if raw.isascii() else decode(b" " + raw)[1:].replace(_BOM, "")


def blocks(stream: IO[bytes], stop: int | None = None) -> Iterator[bytes]:
    """Whole lines up to the position `stop`, a block at a time."""
    size = _FIRST_BLOCK_BYTES
    while (left := LONGEST_LINE + size if stop is None else stop - stream.tell()) > 0:
        text = stream.read(min(left, size))
        if not text:
            return
        # A line without end is cut at a blank, so that no number is.
        text += stream.readline(min(left - len(text), LONGEST_LINE))
        if len(text) == LONGEST_LINE + size and (cut := text.rfind(b" ")) > 0 and not text.endswith(b"\n"):
            stream.seek(cut - len(text), io.SEEK_CUR)
            text = text[:cut]
        yield text
        size = _BLOCK_BYTES


def bytes_left(stream: IO[bytes]) -> int:
    here = stream.tell()
    return stream.seek(0, io.SEEK_END) - stream.seek(here)


def plain_numbers(text: bytes) -> bytes:
    """Without the spellings that Python does not read: typographic minus signs and Fortran's exponents."""
    text = text.replace(_MINUS, b"-")
    return _FORTRAN_EXPONENT.sub(b"e", text) if b"D" in text or b"d" in text else text


def read_values(stream: IO[bytes], path: Path, stop: int | None = None) -> Iterator[np.ndarray]:
    """Numbers that run on from line to line, as Fortran writes them."""
    for text in blocks(stream, stop):
        try:
            yield np.fromiter(map(float, text.split()), float)
        except ValueError:
            words = _RUN_TOGETHER.sub(b" -", plain_numbers(text)).replace(b",", b".").rstrip(b"\x1a\0").split()
            if words and not text[-1:].isspace() and not _is_number(words[-1]):
                words.pop()  # The file was cut within it.
            if bad := next((word for word in words if not _is_number(word)), None):
                raise RecordingError(
                    f"{path.name} has {bad[:40].decode('latin-1')!r} among its samples, which is not a number. "
                    "Mend that line, or export the recording again."
                ) from None
            yield np.fromiter(map(float, words), float)


def _is_number(word: bytes) -> bool:
    try:
        float(word)
    except ValueError:
        return False
    return True


def _wide_encoding(head: bytes) -> str | None:
    if b"\0" not in head:
        return None
    start = decode(head)[:8]
    for name in ("utf-32-le", "utf-32-be", "utf-16-le", "utf-16-be"):
        if head.startswith((start.encode(name), (_BOM + start).encode(name))):
            return name
    return None
