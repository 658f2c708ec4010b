"""Decoded samples: in memory while they are few, and in a temporary file beyond that."""

from __future__ import annotations

import os
import tempfile
import threading
import weakref
from dataclasses import dataclass

import numpy as np

from ...errors import RecordingError

# Bytes of one recording, and of all that are open, that are kept in memory.
IN_MEMORY = 48 << 20
ALL_IN_MEMORY = 192 << 20
# Recordings share a file up to this size, so that a site of many does not run out of file handles.
_SHARED_UP_TO = 256 << 20


class _File:
    """Removed by the system when the last of its samples is dropped, or when the program ends in any way."""

    def __init__(self) -> None:
        self._stream = tempfile.TemporaryFile(prefix="hvsr-", buffering=0)  # noqa: SIM115
        self._lock = threading.Lock()
        self.size = 0
        weakref.finalize(self, self._stream.close)

    def append(self, values: np.ndarray) -> int:
        with self._lock:
            position, rest = self._stream.seek(self.size), values.data.cast("B")
            while rest:
                rest = rest[self._stream.write(rest) :]
            self.size += values.nbytes
        return position

    def read(self, position: int, count: int, dtype: np.dtype) -> np.ndarray:
        with self._lock:
            self._stream.seek(position)
            return np.frombuffer(self._stream.read(count * dtype.itemsize), dtype, count)


_FILES: weakref.WeakValueDictionary[int, _File] = weakref.WeakValueDictionary()


@dataclass(eq=False)
class Stored:
    """Some samples, wherever they are kept."""

    count: int
    values: np.ndarray
    file: _File | None = None
    position: int = 0

    def part(self, start: int, stop: int) -> np.ndarray:
        if self.file is None:
            return self.values[start:stop]
        return self.file.read(self.position + start * self.values.itemsize, stop - start, self.values.dtype)


class Spool:
    """Takes one recording's samples as they are decoded."""

    def __init__(self) -> None:
        self._in_memory: list[Stored] = []
        self._n_bytes = 0
        self.on_disk = False

    def add(self, values: np.ndarray) -> Stored:
        stored = Stored(len(values), values)
        self._in_memory.append(stored)
        self._n_bytes += 8 * len(values)
        if self.on_disk or self._n_bytes > IN_MEMORY:
            self.move_to_disk()
        return stored

    def move_to_disk(self) -> None:
        self.on_disk = True
        try:
            while self._in_memory:
                _write(self._in_memory.pop())
        except OSError as error:
            raise RecordingError(
                f"A long recording cannot be kept in the temporary folder: {error.strerror or error}. Free some "
                "space there, or name another folder in the TMPDIR environment variable."
            ) from error


def _write(stored: Stored) -> None:
    file = _FILES.get(os.getpid())  # A forked process must not move its parent's position in the file.
    if file is None or file.size > _SHARED_UP_TO:
        file = _FILES[os.getpid()] = _File()
    values = np.ascontiguousarray(stored.values, stored.values.dtype.newbyteorder("="))
    if values.dtype == np.int64 and np.abs(values).max() < 2**31:
        values = values.astype(np.int32)
    stored.position, stored.file, stored.values = file.append(values), file, np.empty(0, values.dtype)
