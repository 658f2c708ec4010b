"""Measuring and breaking text. Lengths are in mm, and sizes in points."""

from __future__ import annotations

import re
import unicodedata
from functools import lru_cache

from .font import font

MM_A_POINT = 25.4 / 72
_LEADING = 1.4
# A number stays with its unit.
_WORD = re.compile(r"[^ \t]+(?:(?<=\d) (?:%|Hz|s|m|ha)(?!\w)[^ \t]*)?")


def printable(text: str) -> str:
    """One line. A letter that the font lacks shows as its code, so that names stay apart.

    >>> printable("Città 東")
    'Città [6771]'
    """
    if text.isascii() and text.isprintable():
        return text
    return "".join(map(_shown, unicodedata.normalize("NFC", text)))


def is_right_to_left(text: str) -> bool:
    return not text.isascii() and any(unicodedata.bidirectional(letter) in ("R", "AL") for letter in text)


def can_draw(text: str) -> bool:
    """Letters are set one by one from the left, so Arabic and Hebrew come out wrong although the font has them."""
    return text.isascii() or (not is_right_to_left(text) and printable(text).count("[") == text.count("["))


def line_height(points: float) -> float:
    return points * MM_A_POINT * _LEADING


def text_width(text: str, points: float, bold: bool = False) -> float:
    return _width(text, bold) * points * MM_A_POINT


def clipped(text: str, width: float, points: float, bold: bool = False) -> str:
    """Too long a text loses its middle, as names tend to differ at their ends."""
    if text_width(text, points, bold) <= width:
        return text
    keep = min(len(text), int(4 * width))
    while keep and text_width(text[: keep - keep // 3] + "…" + text[len(text) - keep // 3 :], points, bold) > width:
        keep -= 1
    return text[: keep - keep // 3] + "…" + text[len(text) - keep // 3 :]


def wrapped(text: str, width: float, points: float, bold: bool = False) -> list[str]:
    """At least one line. Only a word that is wider than a line is broken.

    >>> wrapped("to be overlong", 12, 10)
    ['to be', 'overlo', 'ng']
    """
    if text.isprintable() and text_width(text, points, bold) <= width:
        return [text]
    lines = []
    for given in text.splitlines() or [""]:
        line = ""
        for word in _WORD.findall(given):
            if line and text_width(f"{line} {word}", points, bold) <= width:
                line += f" {word}"
            else:
                *full, line = [line] * bool(line) + _broken(word, width, points, bold)
                lines += full
        lines.append(line)
    return lines


@lru_cache(maxsize=4096)
def _width(text: str, bold: bool) -> float:
    return sum(map(font(bold).widths.__getitem__, printable(text)))


def _broken(word: str, width: float, points: float, bold: bool) -> list[str]:
    if text_width(word, points, bold) <= width:
        return [word]
    pieces = [word[0]]
    for letter in word[1:]:
        if text_width(pieces[-1] + letter, points, bold) > width:
            pieces.append("")
        pieces[-1] += letter
    return pieces


def _shown(letter: str) -> str:
    kind = unicodedata.category(letter)
    if kind in ("Cc", "Cf", "Zl", "Zp"):
        return "" if kind == "Cf" else " "
    return letter if letter in font(False).glyphs and letter in font(True).glyphs else f"[{ord(letter):X}]"
