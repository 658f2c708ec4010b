"""What a channel's label says of its direction.

A role is Z, N or E; "1", "2" or "3" for a numbered horizontal; X or Y; or `UNKNOWN`.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from pathlib import Path

UNKNOWN = "?"
# The roles of a first horizontal and of the one 90 degrees clockwise from it, the surest first.
PAIRS = ("NE", "12", "23", "YX")

_WORDS = {
    "Z": "Z V U UD DU UP DN DWN DOWN UPDOWN VER VRT VERT VERTICAL VERTICALE VERTIKAL",
    "N": "N NS SN NORTH NORTHSOUTH NORD NORDSUD NORTE NORTESUR",
    "E": "E EW WE EO EAST EASTWEST EST ESTOVEST ESTOUEST ESTE ESTEOESTE OST",
    "1": "H1 L R RADIAL LONGITUDINAL",
    "2": "H2 T TRAN TRANS TRANSVERSE TRANSVERSAL",
    "X": "X",
    "Y": "Y",
}
_ROLES = {word: role for role, words in _WORDS.items() for word in words.split()}
_LAST_LETTERS = {**{each: each for each in "ZNE123XY"}, "V": "Z", "R": "1", "T": "2"}
# A SEED code of a seismometer, an accelerometer or a geophone, or a short one such as GSE1's "SZ" or a table's "ax".
_SEISMIC_CODE = re.compile(r"(?!CH\d)[A-Z?][HLNP][ZNE123XY]|[ABELSV][ZNEXY]")
_BRACKETS = re.compile(r"[(\[].*?[)\]]")
_BEARING = re.compile(r"([NS])(\d{1,3}(?:\.\d+)?)([EW])")
_RUNS = re.compile(r"\d+|[^\W\d_]+")
_NAME_PARTS = re.compile(r"[^\W_]+")


def role_of(label: str) -> str:
    """The role in a label that a person or a program made up.

    >>> [role_of(each) for each in ("N-S", "S Z", "east (V)", "UT.STN11..BHZ", "acc_x", "lon")]
    ['N', 'Z', 'E', 'Z', 'X', '?']
    """
    words = _NAME_PARTS.findall(_BRACKETS.sub(" ", label.upper()))
    if role := _role_of_word("".join(words)):
        return role
    roles = {_role_of_word(word) for word in words} - {""}
    return roles.pop() if len(roles) == 1 else UNKNOWN


def split_code(label: str) -> tuple[str, str]:
    """The band and the role in a seismic format's channel code.

    >>> split_code("EH1"), split_code("NS"), split_code("LOG")
    (('EH', '1'), ('', 'N'), ('LO', '?'))
    """
    code = "".join(label.upper().split())
    if code in _ROLES or not 0 < len(code) <= 3:
        return "", role_of(label)
    return code[:-1], _LAST_LETTERS.get(code[-1], UNKNOWN)


def tell_three_apart(roles: Iterable[str]) -> bool:
    """Whether there are a vertical and a pair of horizontals."""
    found = set(roles)
    return "Z" in found and any(found.issuperset(pair) for pair in PAIRS)


def role_at(azimuth: float) -> str:
    """The role of a horizontal that is known only by its azimuth. The two of a pair never have the same."""
    return "1" if (azimuth + 45) % 180 < 90 else "2"


def bearing_of(label: str) -> float | None:
    """The azimuth in a surveyor's bearing.

    >>> [bearing_of(each) for each in ("N00E", "N 135° E (mm/s)", "S45W", "N")]
    [0.0, 135.0, 225.0, None]
    """
    found = _BEARING.fullmatch(re.sub(r"[\s°_]", "", _BRACKETS.sub("", label.upper())))
    if not found:
        return None
    turn = float(found[2]) * (1 if found[1] + found[3] in ("NE", "SW") else -1)
    return ((180 if found[1] == "S" else 0) + turn) % 360


def is_in_name(code: str, name: str) -> bool:
    """Whether a station code is a whole part of a file's or a folder's name.

    >>> is_in_name("S1", "XX.s-01.mseed"), is_in_name("S1", "S1b.saf"), is_in_name("S1", "S12.saf")
    (True, True, False)
    """
    own, whole = (" ".join(word.lstrip("0") or "0" for word in _RUNS.findall(each.upper())) for each in (code, name))
    return bool(own) and f" {own} " in f" {whole} "


def split_file_name(path: Path) -> tuple[str, str]:
    """What a file's name shares with those of its other components, and the part that names its own.

    >>> split_file_name(Path("site_E_4_Z.txt")), split_file_name(Path("P1.ns")), split_file_name(Path("a.txt"))
    (('site_E_4', 'Z'), ('P1', 'ns'), ('a', ''))
    """
    for part in reversed(list(_NAME_PARTS.finditer(path.name))):
        if _role_of_word(part[0].upper()) in ("Z", "N", "E", "X", "Y"):
            rest = path.stem[: max(part.start() - 1, 0)] + path.stem[part.end() :]
            return rest.strip(" ._-") or path.parent.name, part[0]
    return path.stem, ""


def _role_of_word(word: str) -> str:
    return _ROLES.get(word) or (word[-1] if _SEISMIC_CODE.fullmatch(word) else "")
