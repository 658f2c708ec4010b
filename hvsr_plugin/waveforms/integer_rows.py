"""The fast path for text that holds rows of whole numbers, as most digitisers write.

Each number's last eight bytes are fetched as one 64-bit word, and its digits are combined within the word.
That takes a few array operations, all of which release the interpreter's lock.
"""

from __future__ import annotations

import numpy as np

_WORD = 8
_PAD = b" " * (2 * _WORD)
# For a count of digits, the mask that keeps their low halves: the value of an ASCII digit.
_DIGIT_MASKS = np.array([0x0F0F0F0F0F0F0F0F >> 8 * (8 - n) << 8 * (8 - n) for n in range(9)], dtype=np.uint64)
_FOLDS = [
    (np.uint64(10**digits * 2 ** (8 * digits) + 1), np.uint64(8 * digits), np.uint64(mask))
    for digits, mask in ((1, 0x00FF00FF00FF00FF), (2, 0x0000FFFF0000FFFF), (4, 0xFFFFFFFF))
]


def parse_integer_rows(text: bytes, n_columns: int) -> np.ndarray | None:
    """Complete lines of `n_columns` blank-separated integers, or None if the text holds anything else.

    >>> parse_integer_rows(b"1 -20\\n300 4\\n", 2).tolist()
    [[1, -20], [300, 4]]
    """
    padded = _PAD + text
    chars = np.frombuffer(padded, np.uint8)
    is_digit = (chars - np.uint8(ord("0"))) < 10
    if not text.endswith(b"\n"):
        return None
    edges = np.flatnonzero(is_digit[1:] != is_digit[:-1])
    before, last = edges[::2], edges[1::2]
    lengths = last - before
    negative = chars.take(before) == ord("-")
    if not len(last) or len(last) % n_columns or lengths.max() > 2 * _WORD:
        return None
    if not _only_numbers(chars, is_digit, np.count_nonzero(negative)):
        return None
    if not _one_row_a_line(chars, before[::n_columns], last[n_columns - 1 :: n_columns]):
        return None

    words: np.ndarray = np.ndarray(len(padded) - _WORD + 1, "<u8", padded, strides=(1,))
    values = _fold(words[last - (_WORD - 1)], lengths)
    if lengths.max() > _WORD:
        values += _fold(words[last - (2 * _WORD - 1)], lengths - _WORD) * 10**_WORD
    values *= 1 - 2 * negative.view(np.int8)
    return values.reshape(-1, n_columns)


def _only_numbers(chars: np.ndarray, is_digit: np.ndarray, n_signs: int) -> bool:
    """Whether each byte is a digit, a blank, or a minus that opens a number."""
    n_blanks = sum(np.count_nonzero(chars == blank) for blank in b" \t\r\n")
    if np.count_nonzero(is_digit) + n_blanks + n_signs != len(chars):
        return False
    return not (is_digit[:-1] & (chars[1:] == ord("-"))).any()


def _one_row_a_line(chars: np.ndarray, row_starts: np.ndarray, row_ends: np.ndarray) -> bool:
    line_ends = np.flatnonzero(chars == ord("\n"))
    if len(line_ends) != len(row_ends):
        return False
    return bool((row_ends < line_ends).all() and (line_ends[:-1] <= row_starts[1:]).all())


def _fold(words: np.ndarray, n_digits: np.ndarray) -> np.ndarray:
    """The number that the last `n_digits` bytes of each word spell."""
    words &= _DIGIT_MASKS.take(n_digits, mode="clip")
    for factor, shift, mask in _FOLDS:
        words *= factor
        words >>= shift
        words &= mask
    return words.view(np.int64)
