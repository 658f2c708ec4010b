"""The fast path for rows of decimal numbers that a program wrote in a fixed format, such as %.4f or %.6e.

The digits make an exact integer, which one operation by an exact power of ten scales. The result is therefore the
nearest double, as Python's own would be.
"""

from __future__ import annotations

import numpy as np

from .digits import Digits

_LARGEST_EXACT = 2.0**53
_EXACT_POWERS = 10.0 ** np.arange(23)


def parse_decimal_rows(text: bytes, n_columns: int) -> np.ndarray | None:
    """Complete lines of `n_columns` numbers, all with a point and all or none with an exponent; or else None.

    >>> parse_decimal_rows(b"1.5 -0.25\\n300.0 4.125\\n", 2).tolist()
    [[1.5, -0.25], [300.0, 4.125]]
    """
    digits = Digits(text)
    is_digit, n_runs = digits.is_digit, 3 if b"e" in text or b"E" in text else 2
    ends = np.flatnonzero(is_digit[:-1] > is_digit[1:])
    if not text.endswith(b"\n") or not len(ends) or len(ends) % (n_runs * n_columns):
        return None
    runs = ends.reshape(-1, n_runs)
    if not _well_formed(digits, runs) or not digits.one_row_a_line(
        runs[::n_columns, 0], runs[n_columns - 1 :: n_columns, -1]
    ):
        return None
    if not (found := digits.values(ends)):
        return None
    sizes, signs = (each.reshape(-1, n_runs) for each in found)
    n_decimals = runs[:, 1] - runs[:, 0] - 1
    scales = _EXACT_POWERS.take(n_decimals)
    values = sizes[:, 0] * scales + sizes[:, 1]
    if values.max() >= _LARGEST_EXACT:
        return None
    if n_runs == 3:
        powers = sizes[:, 2] * signs[:, 2] - n_decimals
        if np.abs(powers).max() >= len(_EXACT_POWERS):
            return None
        scales = _EXACT_POWERS.take(-powers, mode="clip")
        if powers.max() > 0:
            values *= _EXACT_POWERS.take(powers, mode="clip")
    values /= scales
    values *= signs[:, 0]
    return values.reshape(-1, n_columns)


def _well_formed(digits: Digits, runs: np.ndarray) -> bool:
    """Whether each row of `runs` has the ends of one number's parts, and nothing else is in the text."""
    chars, is_digit = digits.chars, digits.is_digit
    after = chars[1:].take(runs)
    before_digit = is_digit[2:]
    is_sign = (digits.is_minus | (chars == ord("+")))[1:-1] & before_digit
    is_point = (chars[1:-1] == ord(".")) & before_digit
    n_marks = np.count_nonzero(is_sign & (chars[:-2] <= ord(" "))) + len(runs)
    formed = (
        np.count_nonzero(is_point) == len(runs) and (after[:, 0] == ord(".")).all() and after[:, -1].max() <= ord(" ")
    )
    if formed and runs.shape[1] == 3:
        is_exponent = is_sign & (chars[:-2] | 32 == ord("e"))
        formed, n_marks = is_exponent[1:].take(runs[:, 1], mode="clip").all(), n_marks + 2 * len(runs)
    return bool(formed) and digits.only_blanks_beside(n_marks)
