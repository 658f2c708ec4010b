"""A recording's rows, put together on demand from the pieces that were decoded."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from .sample_store import Stored


class Tile(NamedTuple):
    start: int
    samples: Stored

    @property
    def stop(self) -> int:
        return self.start + self.samples.count

    def between(self, start: int, stop: int) -> np.ndarray:
        return self.samples.part(start - self.start, stop - self.start)


class Row:
    """One component. What no tile covers is a gap, and so is what two cover with different samples."""

    def __init__(self, tiles: Sequence[Tile]) -> None:
        self._tiles = sorted(tiles, key=lambda tile: tile.start)
        self._starts = [tile.start for tile in self._tiles]
        self._reaches = list(accumulate((tile.stop for tile in self._tiles), max))
        self.clashes: list[tuple[int, int]] = []
        furthest = self._tiles[0]
        for tile in self._tiles[1:]:
            shared = tile.start, min(tile.stop, furthest.stop)
            if shared[0] < shared[1] and not np.array_equal(tile.between(*shared), furthest.between(*shared)):
                self.clashes.append(shared)
            furthest = max(furthest, tile, key=lambda tile: tile.stop)

    def fill(self, out: np.ndarray, start: int) -> None:
        stop, done = start + len(out), start
        for tile in self._tiles[bisect_right(self._reaches, start) : bisect_left(self._starts, stop)]:
            first, last = max(tile.start, done), min(tile.stop, stop)
            if first < last:
                out[done - start : first - start] = np.nan
                out[first - start : last - start] = tile.between(first, last)
                done = last
        out[done - start :] = np.nan
        for first, last in self.clashes:
            out[max(first - start, 0) : max(last - start, 0)] = np.nan


def block_of(rows: Sequence[Row], start: int, stop: int) -> np.ndarray:
    block = np.empty((len(rows), stop - start))
    for row, out in zip(rows, block):
        row.fill(out, start)
    return block
