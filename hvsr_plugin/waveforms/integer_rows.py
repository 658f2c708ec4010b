"""The fast path for text that holds rows of whole numbers, as most digitisers write."""

from __future__ import annotations

import numpy as np

from .digits import LONGEST_RUN, Digits


def parse_integer_rows(text: bytes, n_columns: int) -> np.ndarray | None:
    """Complete lines of `n_columns` blank-separated integers, or None if the text holds anything else.

    >>> parse_integer_rows(b"1 -20\\n300 4\\n", 2).tolist()
    [[1, -20], [300, 4]]
    """
    digits = Digits(text)
    edges = np.flatnonzero(digits.is_digit[1:] != digits.is_digit[:-1])
    if not text.endswith(b"\n") or not len(edges) or len(edges) % (2 * n_columns):
        return None
    before, last = edges[::2], edges[1::2]
    lengths = last - before
    longest = int(lengths.max())
    negative = digits.chars.take(before) == ord("-")
    if longest > LONGEST_RUN or not digits.only_blanks_beside(np.count_nonzero(negative)):
        return None
    if (digits.is_digit[:-1] & (digits.chars[1:] == ord("-"))).any():
        return None
    if not digits.one_row_a_line(before[::n_columns], last[n_columns - 1 :: n_columns]):
        return None
    values = digits.value(last, lengths, longest)
    values *= 1 - 2 * negative.view(np.int8)
    return values.reshape(-1, n_columns)
