"""Rows of numbers in a text file."""

from __future__ import annotations

import io
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np

from ..errors import RecordingError
from .integer_rows import parse_integer_rows

# Small enough that the parser's arrays stay in the processor's cache.
_BLOCK_BYTES = 1 << 18


def read_rows(stream: BinaryIO, n_columns: int, name: str, first_line: int) -> Iterator[np.ndarray]:
    """The rest of `stream`, as blocks of rows. A last line that was cut short is left out."""
    while text := stream.read(_BLOCK_BYTES) + stream.readline():
        if not text.endswith(b"\n"):
            whole, _, last = text.rpartition(b"\n")
            text = (text if len(last.split()) >= n_columns else whole) + b"\n"
        rows = parse_integer_rows(text, n_columns)
        yield _parse_any_rows(text, n_columns, name, first_line) if rows is None else rows
        first_line += text.count(b"\n") if rows is None else len(rows)


def _parse_any_rows(text: bytes, n_columns: int, name: str, first_line: int) -> np.ndarray:
    text = text.replace(b",", b".")
    if not text.strip():
        return np.empty((0, n_columns))
    try:
        rows = np.loadtxt(io.BytesIO(text), ndmin=2, comments=None, encoding="latin-1")
        if rows.shape[1] == n_columns:
            return rows
    except ValueError:
        pass
    number, line = next(
        (number, line)
        for number, line in enumerate(text.split(b"\n"), first_line)
        if line.strip() and not _is_row(line, n_columns)
    )
    raise RecordingError(
        f"{name}, line {number}: expected {n_columns} numbers but found "
        f"{line.decode('latin-1').strip()[:60]!r}. Mend that line, or export the recording again."
    )


def _is_row(line: bytes, n_columns: int) -> bool:
    try:
        return np.loadtxt([line.decode("latin-1")], ndmin=1, comments=None).size == n_columns
    except ValueError:
        return False
