"""The fast path for text that holds rows of whole numbers, as most digitisers write."""

from __future__ import annotations

import numpy as np

from .digits import Digits


def parse_integer_rows(text: bytes, n_columns: int) -> np.ndarray | None:
    """Complete lines of `n_columns` blank-separated integers, or None if the text holds anything else.

    >>> parse_integer_rows(b"1 -20\\n300 4\\n", 2).tolist()
    [[1, -20], [300, 4]]
    """
    digits = Digits(text)
    is_digit = digits.is_digit
    ends = np.flatnonzero(is_digit[:-1] > is_digit[1:])
    if not text.endswith(b"\n") or not len(ends) or len(ends) % n_columns:
        return None
    n_signs = np.count_nonzero(digits.is_minus[1:-1] & (is_digit[2:] > is_digit[:-2]))
    if not digits.only_blanks_beside(n_signs):
        return None
    if not digits.one_row_a_line(ends[::n_columns], ends[n_columns - 1 :: n_columns]):
        return None
    if not (found := digits.values(ends)):
        return None
    values, signs = found
    values *= signs
    return values.reshape(-1, n_columns)
