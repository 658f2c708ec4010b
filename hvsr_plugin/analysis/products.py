"""Matrix products that stay on the calling thread."""

from __future__ import annotations

import numpy as np

# OpenBLAS does products up to this size on the calling thread. Sites run side by side, so its own threads would
# only contend, and would make the last digits depend on their number.
_LARGEST = 1 << 18


def product(rows: np.ndarray, matrix: np.ndarray, out: np.ndarray | None = None) -> np.ndarray:
    if out is None:
        out = np.empty((len(rows), matrix.shape[1]), np.result_type(rows, matrix))
    if matrix.shape[1] == 1:  # BLAS would start its threads for a far smaller product with a vector.
        return np.einsum("rb,bf->rf", rows, matrix, out=out)
    step = max(1, _LARGEST // matrix.size)
    for first in range(0, len(rows), step):
        np.matmul(rows[first : first + step], matrix, out=out[first : first + step])
    return out
