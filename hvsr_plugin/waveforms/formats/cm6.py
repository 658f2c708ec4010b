"""GSE's six-bit compression.

Each character carries six bits. The highest says that the number goes on. In a number's first character the next
is its sign, and the rest are its digits, most significant first.
"""

from __future__ import annotations

from string import ascii_lowercase, ascii_uppercase, digits

import numpy as np

_ALPHABET = f"+-{digits}{ascii_uppercase}{ascii_lowercase}".encode()
_FOREIGN = 255
_CODES = bytes(_ALPHABET.find(byte) % 256 for byte in range(256))
_GOES_ON, _NEGATIVE = 32, 16
_LONGEST = 7


def decode_cm6(text: bytes) -> tuple[np.ndarray, bytes]:
    """The whole numbers in some text, and the start of the next one. Raises ValueError if it is not CM6.

    >>> values, rest = decode_cm6(b"0I\\nUOl")
    >>> values.tolist(), rest
    ([2, -4, 26], b'l')
    """
    text = text.translate(None, b" \t\r\n\x1a\0")
    codes = np.frombuffer(text.translate(_CODES), np.uint8)
    lasts = np.flatnonzero(codes < _GOES_ON)
    lengths = np.diff(lasts, prepend=-1)
    rest = text[lasts[-1] + 1 :] if len(lasts) else text
    if (codes == _FOREIGN).any() or max(lengths.max(initial=0), len(rest)) > _LONGEST:
        raise ValueError("not CM6")
    firsts = lasts - lengths + 1
    values = (codes[firsts] & 15).astype(np.int64)
    for place in range(1, lengths.max(initial=0)):
        longer = np.flatnonzero(lengths > place)
        values[longer] = values[longer] * 32 + (codes[firsts[longer] + place] & 31)
    return np.where(codes[firsts] & _NEGATIVE, -values, values), rest
