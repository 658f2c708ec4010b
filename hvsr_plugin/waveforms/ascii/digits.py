"""Runs of ASCII digits as numbers, for the fast parsers of rows.

At every byte, the number that the last four digits spell is worked out from shifted copies of the text. Operations
on whole arrays of bytes are the cheapest that there are, and they release the interpreter's lock. Only the ends of
the runs are then looked up.
"""

from __future__ import annotations

import numpy as np

_GROUP = 4
_MOST_GROUPS = 4
_PAD = _GROUP * _MOST_GROUPS
_VALUE, _NEGATIVE, _GOES_ON = 0x3FFF, 0x4000, 0x8000


class Digits:
    """Some lines of text. Positions are those in `chars`."""

    def __init__(self, text: bytes) -> None:
        self.chars = np.frombuffer(b" " * _PAD + text, np.uint8)
        self._digits = self.chars - np.uint8(ord("0"))
        self.is_digit = self._digits < 10
        self.is_minus = self.chars == ord("-")
        self._is_line_end = self.chars == ord("\n")

    def only_blanks_beside(self, n_marks: int) -> bool:
        """Whether all but `n_marks` of the bytes are digits or blanks."""
        left = len(self.chars) - n_marks - np.count_nonzero(self.is_digit) - np.count_nonzero(self._is_line_end)
        for blank in b" \r\t":
            if left:
                left -= np.count_nonzero(self.chars == blank)
        return left == 0

    def one_row_a_line(self, firsts: np.ndarray, lasts: np.ndarray) -> bool:
        """Given where each row's first and last numbers end."""
        if np.count_nonzero(self._is_line_end) != len(lasts):
            return False
        if self._is_line_end[1:].take(lasts).all():
            return True
        line_ends = np.flatnonzero(self._is_line_end)
        return bool((lasts < line_ends).all() and (line_ends[:-1] < firsts[1:]).all())

    def values(self, ends: np.ndarray) -> tuple[np.ndarray, np.ndarray] | None:
        """The size of each run that has its last digit at `ends`, and -1 or 1 for its sign. None if one is too long.

        Every minus must be known to stand right before a digit.
        """
        groups, places = self._groups(), ends - _GROUP
        found = groups.take(places)
        values, flags = (found & _VALUE).astype(np.int32), found
        for count in range(1, _MOST_GROUPS + 1):
            goes_on = found >= _GOES_ON
            if not goes_on.any():
                return values, 1 - (flags >> 13 & 2).view(np.int16)
            places -= _GROUP
            found = groups.take(places, mode="clip") * goes_on
            kind = np.int32 if count == 1 else np.int64
            values = values + (found & _VALUE).astype(kind) * 10 ** (_GROUP * count)
            flags = flags | found
        return None

    def _groups(self) -> np.ndarray:
        """From the fifth byte on: the last four digits' value, and whether a minus or a fifth digit precedes them."""
        digit, minus = self.is_digit, self.is_minus
        ones = self._digits * digit.view(np.uint8)
        pairs = ones[1:-1] * np.uint8(10)
        pairs += ones[2:]
        threes = digit[2:] & digit[1:-1]
        threes &= digit[:-2]
        signed = minus[1:-1] | minus[:-2]
        flags = (threes[2:] & threes[:-2]).view(np.uint8)
        flags += flags
        flags += (signed[2:] | (signed[:-2] & threes[2:])).view(np.uint8)

        groups = (pairs[:-2] * threes[2:].view(np.uint8)).astype(np.uint16)
        groups *= np.uint16(100)
        groups += pairs[2:]
        groups += flags.astype(np.uint16) * np.uint16(_NEGATIVE)
        return groups
