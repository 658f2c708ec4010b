"""Numbers with either decimal mark, and with or without marks between the thousands."""

from __future__ import annotations

import math
import re

# Dashes that stand for a minus, and the full-width forms of East Asian keyboards.
TO_ASCII = str.maketrans("−–‐‑－＋．，０１２３４５６７８９", "-----+.,0123456789")
_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_SPACED = re.compile(r"[+-]?\d{1,3}([\s'’]\d{3})+([.,]\d*)?")
_GROUPED = {
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(,\d{2,3})*,\d{3}(\.\d*)?"),
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}
_NO_VALUE = {"", "-", "--", "—", "?", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "nd", "n.d."}


def is_missing(text: str) -> bool:
    """Whether a cell is empty, or says that it is."""
    return text.strip().translate(TO_ASCII).lower() in _NO_VALUE


def readings(text: str) -> dict[str, float]:
    """What a text means under each decimal mark with which it is a number.

    >>> readings("1,5"), readings("1,234"), readings("1.234,5"), readings("many")
    ({',': 1.5}, {'.': 1234.0, ',': 1.234}, {',': 1234.5}, {})
    """
    plain = re.sub(r"(?<=[\d.])[dD](?=[+-]\d)", "e", text.strip().translate(TO_ASCII))
    if _SPACED.fullmatch(plain):
        plain = re.sub(r"[\s'’]", "", plain)
    found = {}
    for mark, other in ((".", ","), (",", ".")):
        digits = plain.replace(other, "") if _GROUPED[mark].fullmatch(plain) else plain
        if other not in digits and _PLAIN.fullmatch(digits := digits.replace(",", ".")):
            found[mark] = float(digits)
    return {mark: number for mark, number in found.items() if math.isfinite(number)}


def parse_number(text: str) -> float:
    """A number in which a lone point or comma is the decimal mark.

    >>> parse_number("0,125"), parse_number("1,250"), parse_number("1.5D+01")
    (0.125, 1.25, 15.0)
    """
    found = readings(text)
    if not found:
        raise ValueError(f"{text!r} is not a number")
    return min(found.values(), key=abs)
