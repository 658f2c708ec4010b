"""Runs of ASCII digits as numbers, for the fast parsers of rows.

A run's last eight bytes are fetched as one 64-bit word, and its digits are combined within the word. That takes a
few array operations, all of which release the interpreter's lock.
"""

from __future__ import annotations

import numpy as np

_WORD = 8
LONGEST_RUN = 2 * _WORD
# For a count of digits, the mask that keeps their low halves: the value of an ASCII digit.
_DIGIT_MASKS = np.array([0x0F0F0F0F0F0F0F0F >> 8 * (8 - n) << 8 * (8 - n) for n in range(9)], dtype=np.uint64)
_FOLDS = [
    (np.uint64(10**digits * 2 ** (8 * digits) + 1), np.uint64(8 * digits), np.uint64(mask))
    for digits, mask in ((1, 0x00FF00FF00FF00FF), (2, 0x0000FFFF0000FFFF), (4, 0xFFFFFFFF))
]


class Digits:
    """Some text, behind enough blanks for any word to be fetched. Positions are those in `chars`."""

    def __init__(self, text: bytes) -> None:
        padded = b" " * LONGEST_RUN + text
        self.chars = np.frombuffer(padded, np.uint8)
        self.is_digit = (self.chars - np.uint8(ord("0"))) < 10
        self._is_line_end = self.chars == ord("\n")
        self._words: np.ndarray = np.ndarray(len(padded) - _WORD + 1, "<u8", padded, strides=(1,))

    def only_blanks_beside(self, n_marks: int) -> bool:
        """Whether all but `n_marks` of the bytes are digits or blanks."""
        left = len(self.chars) - n_marks - np.count_nonzero(self.is_digit) - np.count_nonzero(self._is_line_end)
        for blank in b" \r\t":
            if left:
                left -= np.count_nonzero(self.chars == blank)
        return left == 0

    def one_row_a_line(self, before_rows: np.ndarray, row_ends: np.ndarray) -> bool:
        if np.count_nonzero(self._is_line_end) != len(row_ends):
            return False
        ended = self._is_line_end[1:].take(row_ends)
        if ended.all() or self._is_line_end[2:].take(row_ends, mode="clip").all():
            return True
        line_ends = np.flatnonzero(self._is_line_end)
        return bool((row_ends < line_ends).all() and (line_ends[:-1] <= before_rows[1:]).all())

    def value(self, last: np.ndarray, lengths: np.ndarray | int, longest: int) -> np.ndarray:
        """The numbers that runs of some `lengths`, which end at the positions `last`, spell."""
        values = _fold(self._words[last - (_WORD - 1)], lengths, longest)
        if longest > _WORD:
            values += _fold(self._words[last - (2 * _WORD - 1)], lengths - _WORD, longest - _WORD) * 10**_WORD
        return values


def _fold(words: np.ndarray, n_digits: np.ndarray | int, longest: int) -> np.ndarray:
    """The number that the last `n_digits` bytes of each word spell."""
    words &= _DIGIT_MASKS.take(n_digits, mode="clip")
    for done, (factor, shift, mask) in enumerate(_FOLDS):
        if longest <= 2**done:  # The highest lane already holds it all.
            words >>= np.uint64(64 - 8 * 2**done)
            break
        words *= factor
        words >>= shift
        if shift < 32:
            words &= mask
    return words.view(np.int64)
