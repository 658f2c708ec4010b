"""The fast path for rows of decimal numbers that a program wrote in a fixed format, such as %.4f or %.6e.

The digits make an exact integer, which one operation by an exact power of ten scales. The result is therefore the
nearest double, as Python's own would be.
"""

from __future__ import annotations

import numpy as np

from .digits import Digits

_EXACT_DIGITS = 15
_EXACT_POWERS = 10.0 ** np.arange(23)


def parse_decimal_rows(text: bytes, n_columns: int) -> np.ndarray | None:
    """Complete lines of `n_columns` numbers, all with a point and all or none with an exponent; or else None.

    >>> parse_decimal_rows(b"1.5 -0.25\\n300.0 4.125\\n", 2).tolist()
    [[1.5, -0.25], [300.0, 4.125]]
    """
    digits = Digits(text)
    chars, n_runs = digits.chars, 3 if b"e" in text or b"E" in text else 2
    edges = np.flatnonzero(digits.is_digit[1:] != digits.is_digit[:-1])
    if not text.endswith(b"\n") or not len(edges) or len(edges) % (2 * n_runs * n_columns):
        return None
    before, whole_end, point, end, *exponent = edges.reshape(-1, 2 * n_runs).T.copy()
    if not ((point - whole_end == 1).all() and (chars.take(point) == ord(".")).all()):
        return None
    n_whole, n_decimals, signs = whole_end - before, end - point, chars.take(before)
    negative = signs == ord("-")
    signed = negative | (signs == ord("+"))
    last = exponent[1] if exponent else end
    if (
        (n_whole + n_decimals).max() > _EXACT_DIGITS
        or (chars[1:].take(last) > ord(" ")).any()
        or not digits.only_blanks_beside(np.count_nonzero(signed) + len(point) * (3 if exponent else 1))
        or not digits.one_row_a_line(before[::n_columns], last[n_columns - 1 :: n_columns])
    ):
        return None

    scales = _EXACT_POWERS.take(n_decimals)
    values = digits.value(whole_end, n_whole, int(n_whole.max())) * scales
    values += digits.value(end, n_decimals, int(n_decimals.max()))
    if exponent:
        powers = _exponents(digits, end, *exponent)
        if powers is None or np.abs(powers := powers - n_decimals).max() >= len(_EXACT_POWERS):
            return None
        scales = _EXACT_POWERS.take(-powers, mode="clip")
        if powers.max() > 0:
            values *= _EXACT_POWERS.take(powers, mode="clip")
    values /= scales
    values *= 1 - 2 * negative.view(np.int8)
    return values.reshape(-1, n_columns)


def _exponents(digits: Digits, end: np.ndarray, sign: np.ndarray, last: np.ndarray) -> np.ndarray | None:
    """None unless each mantissa's `end` is followed by an e, a sign and up to three digits."""
    signs, lengths = digits.chars.take(sign), last - sign
    negative = signs == ord("-")
    lettered = (sign - end == 2).all() and (digits.chars[1:].take(end) | 32 == ord("e")).all()
    if not lettered or not (negative | (signs == ord("+"))).all() or lengths.max() > 3:
        return None
    return digits.value(last, lengths, int(lengths.max())) * (1 - 2 * negative.view(np.int8))
