"""The font that matplotlib ships: its widths, its outlines, and the part of it that a PDF needs."""

from __future__ import annotations

import struct
import threading
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.ft2font import FT2Font
from matplotlib.textpath import TextPath

# The tables that ISO 32000 asks of an embedded TrueType font, in the order of their tags.
_EMBEDDED = (b"cvt ", b"fpgm", b"glyf", b"head", b"hhea", b"hmtx", b"loca", b"maxp", b"prep")
_WORD_ARGUMENTS, _MORE_PARTS = 0x01, 0x20
_SCALE_BYTES = {0x08: 2, 0x40: 4, 0x80: 8}
# Older matplotlib shares one open font among all threads.
_ONE_AT_A_TIME = threading.Lock()


class Font:
    """`glyphs` and `widths` go by letter. Widths are in units of the font's size."""

    def __init__(self, name: str) -> None:
        self.name, self._file = name, Path(matplotlib.get_data_path()) / "fonts" / "ttf" / f"{name}.ttf"
        data = self._file.read_bytes()
        entries = struct.iter_unpack(">4sIII", data[12 : 12 + 16 * int.from_bytes(data[4:6], "big")])
        self._tables = {tag: data[start : start + length] for tag, _, start, length in entries}
        units, count = self._number(b"head", 18), self._number(b"hhea", 34)
        advances = (np.frombuffer(self._tables[b"hmtx"], ">u2", 2 * count)[::2] / units).tolist()
        self.glyphs = {chr(code): glyph for code, glyph in FT2Font(str(self._file)).get_charmap().items()}
        self.widths = {letter: advances[min(glyph, count - 1)] for letter, glyph in self.glyphs.items()}
        self._outlines: dict[str, tuple[np.ndarray, np.ndarray]] = {}

    def outline(self, letter: str) -> tuple[np.ndarray, np.ndarray]:
        """Vertices and matplotlib's codes, at size 1 and with y upwards."""
        with _ONE_AT_A_TIME:
            if letter not in self._outlines:
                path = TextPath((0, 0), letter, size=1, prop=FontProperties(fname=str(self._file)), usetex=False)
                self._outlines[letter] = np.array(path.vertices), np.array(path.codes)
        return self._outlines[letter]

    def subset(self, letters: Iterable[str]) -> bytes:
        """A font file in which the other glyphs are empty, so that each keeps its number."""
        long = self._number(b"head", 50)
        starts = (np.frombuffer(self._tables[b"loca"], ">u4" if long else ">u2").astype(int) * (2 - long)).tolist()
        kept, waiting = {}, [0, *(self.glyphs[letter] for letter in letters)]
        while waiting:
            glyph = waiting.pop()
            kept[glyph] = _padded(self._tables[b"glyf"][starts[glyph] : starts[glyph + 1]])
            waiting += _parts_of(kept[glyph])
        shapes, head = [kept.get(glyph, b"") for glyph in range(len(starts) - 1)], self._tables[b"head"]
        tables = {
            **self._tables,
            b"glyf": b"".join(shapes),
            b"loca": np.cumsum([0, *map(len, shapes)]).astype(">u4").tobytes(),
            b"head": head[:8] + bytes(4) + head[12:50] + b"\0\1" + head[52:],
        }
        directory, body = struct.pack(">IHHHH", 0x10000, len(_EMBEDDED), 128, 3, 16 * len(_EMBEDDED) - 128), b""
        for tag in _EMBEDDED:
            checksum = int(np.frombuffer(_padded(tables[tag]), ">u4").sum(dtype=np.uint64)) % 2**32
            directory += struct.pack(">4sIII", tag, checksum, 12 + 16 * len(_EMBEDDED) + len(body), len(tables[tag]))
            body += _padded(tables[tag])
        return directory + body

    def _number(self, table: bytes, at: int) -> int:
        return int.from_bytes(self._tables[table][at : at + 2], "big")


@cache
def font(bold: bool) -> Font:
    return Font("DejaVuSans-Bold" if bold else "DejaVuSans")


def _parts_of(glyph: bytes) -> Iterator[int]:
    """The glyphs of which one such as à is made."""
    at, more = 10, glyph[:1] >= b"\x80"
    while more:
        flags, part = struct.unpack_from(">HH", glyph, at)
        yield part
        at += (8 if flags & _WORD_ARGUMENTS else 6) + sum(size for bit, size in _SCALE_BYTES.items() if flags & bit)
        more = bool(flags & _MORE_PARTS)


def _padded(data: bytes) -> bytes:
    return data + bytes(-len(data) % 4)
