"""Latitudes and longitudes as people and instruments write them."""

from __future__ import annotations

import re

from .numbers import TO_ASCII

_NUMBER = r"(\d+(?:[.,]\d*)?|[.,]\d+)"
_PARTS = re.compile(rf"{_NUMBER}(?:[\s:_-]+{_NUMBER}(?:[\s:_-]+{_NUMBER})?)?\s*")
_MARKS = re.compile(r"[°º˚∘*\ufffd'’‘′´`\"”“″]|DEG(?:REES?)?|MIN|SEC|(?<=\d)[DM](?![A-Z])")
_HEMISPHERE = re.compile(r"(?<![A-Z])(?:NORTH|SOUTH|EAST|WEST|[NSEW])(?![A-Z])")
# Other languages' words. O alone is west in some and east in others, and is left to the table.
_FOREIGN = {
    "N": "NORTE|NORD|NOORD|LU",
    "S": "SUR|SUD|SÜD|SUL|LS",
    "E": "ESTE?|LESTE|OO?ST|BT",
    "W": "OESTE|O[VU]EST|BB",
}
_FOREIGN_SIDE = re.compile(
    rf"(?<![A-Z])(?:{'|'.join(f'(?P<{side}>{words})' for side, words in _FOREIGN.items())})(?![A-Z])"
)
_SECONDS_LETTER = re.compile(rf"(\dM\s*{_NUMBER})S")
_EXPONENT = re.compile(r"[+-]?\d*[.,]?\d*E[+-]\d+|[+-]?\d[.,]\d+E\d+")
_PACKED = re.compile(r"(\d{2,3})(\d\d[.,]\d+)")


def parse_angle(text: str) -> float:
    """Degrees, from decimal degrees, degrees and minutes, or DMS. South and west are negative.

    >>> parse_angle("45,5"), parse_angle("7°30.0' W"), parse_angle("S 0 30 36"), parse_angle("4530.00N")
    (45.5, -7.5, -0.51, 45.5)
    """
    plain = _plain(text)
    hemispheres = [] if _EXPONENT.fullmatch(plain) else _HEMISPHERE.findall(plain)
    if _EXPONENT.fullmatch(plain):
        degrees = float(plain.replace(",", "."))
    else:
        body = _HEMISPHERE.sub(" ", plain).strip()
        negative, letter = body.startswith("-"), hemispheres[0][0] if hemispheres else ""
        if len(hemispheres) > 1 or (negative and letter in ("N", "E")):
            raise ValueError(f"{text!r} names two hemispheres")
        size = _size(re.sub(r"^[+-]\s*", "", body), may_be_packed=bool(letter))
        if size is None:
            raise ValueError(f"{text!r} is not an angle")
        degrees = -size if negative or letter in ("S", "W") else size
    if abs(degrees) > (90 if axis_of(text) == "lat" else 360):
        raise ValueError(f"{text!r} is too large for an angle")
    return degrees


def axis_of(text: str) -> str | None:
    """Whether an angle is a "lat" or a "lon", where it names its hemisphere."""
    plain = _plain(text)
    found = None if _EXPONENT.fullmatch(plain) else _HEMISPHERE.search(plain)
    return None if found is None else "lat" if found[0][0] in "NS" else "lon"


def _plain(text: str) -> str:
    upper = text.translate(TO_ASCII).upper().replace("Â", "")
    upper = _FOREIGN_SIDE.sub(lambda word: word.lastgroup or "", upper)
    # Surveyors put the mark before the decimals: 15".25.
    upper = re.sub(r"(?<=\d)(['\"°]+)([.,]\d+)", r"\2\1", upper)
    return _MARKS.sub(" ", _SECONDS_LETTER.sub(r"\1 ", upper)).strip()


def _size(body: str, may_be_packed: bool) -> float | None:
    """GPS receivers pack degrees and minutes into one number, DDMM.MMM, and always give the hemisphere."""
    found = (may_be_packed and _PACKED.fullmatch(body)) or _PARTS.fullmatch(body)
    if not found:
        return None
    parts = [float(part.replace(",", ".")) for part in found.groups() if part]
    # Rounding can print 59.999 as 60.
    if any(not part.is_integer() for part in parts[:-1]) or any(part > 60 for part in parts[1:]):
        return None
    return sum(part / 60**place for place, part in enumerate(parts))
