"""Smoothing as one cached sparse matrix, from FFT bins to the output frequencies.

The matrix is a band, kept as dense blocks along it: those multiply four times quicker than compressed rows.
"""

from __future__ import annotations

from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from .products import product
from .settings import CurveSettings

_ROUNDING = 1e-9
# A Parzen window of bandwidth w in Hz is sinc⁴(π·u·Δf / 2), with u = 280 / (151·w) seconds.
_PARZEN = 280 / 151
_VARIANCE_OF_A_BIN = 0.45
_FREQUENCIES_A_BLOCK = 16
# A larger matrix is not kept: its blocks are made as they are applied.
_MOST_KEPT_WEIGHTS = 1 << 22


class Block(NamedTuple):
    """A dense stretch of the band: `weights` takes its `bins` to its `frequencies`."""

    frequencies: slice
    bins: slice
    weights: np.ndarray

    def apply(self, amplitudes: np.ndarray, out: np.ndarray | None = None) -> np.ndarray:
        """Smooth rows that hold this block's bins only."""
        return product(amplitudes, self.weights, out)


class Smoother:
    """Weighted means of the first `n_bins` bins, of which the one at 0 Hz has no weight.

    Each frequency's weights sum to 1. Where its window holds no bin, the two nearest are interpolated.
    """

    def __init__(self, kind: str, width: float, centres: np.ndarray, bin_width: float, last_bin: int) -> None:
        self._kind, self._width, self._centres, self._bin_width = kind, width, centres, bin_width
        low, high = _support(kind, width, centres)
        self._position = np.clip(centres / bin_width, 1, last_bin)
        self._first = np.maximum(np.ceil(low / bin_width - _ROUNDING), 1).astype(np.intp)
        self._last = np.minimum(np.floor(high / bin_width + _ROUNDING), last_bin).astype(np.intp)
        self.n_bins = self._bins_of(slice(None)).stop
        self._parts = [slice(at, at + _FREQUENCIES_A_BLOCK) for at in range(0, len(centres), _FREQUENCIES_A_BLOCK)]
        size = _FREQUENCIES_A_BLOCK * sum(bins.stop - bins.start for bins in map(self._bins_of, self._parts))
        self._kept = [self.block(part) for part in self._parts] if size <= _MOST_KEPT_WEIGHTS else None

    def __call__(self, amplitudes: np.ndarray) -> np.ndarray:
        """Amplitudes whose last axis is bins, at the output frequencies."""
        rows = amplitudes.reshape(-1, amplitudes.shape[-1])
        single = rows.dtype == np.float32 and self._kept is not None
        smoothed = np.empty((len(rows), len(self._centres)), np.float32 if single else float)
        for block in self._in_single if single else self._kept or map(self.block, self._parts):
            block.apply(rows[:, block.bins], smoothed[:, block.frequencies])
        return smoothed.reshape(*amplitudes.shape[:-1], -1)

    @cached_property
    def _in_single(self) -> list[Block]:
        return [block._replace(weights=block.weights.astype(np.float32)) for block in self._kept or ()]

    def column(self, index: int) -> Block:
        """The weights of one frequency."""
        if self._kept is None:
            return self.block(slice(index, index + 1))
        part, place = divmod(index, _FREQUENCIES_A_BLOCK)
        _, bins, weights = self._kept[part]
        first, last = np.flatnonzero(weights[:, place])[[0, -1]]
        own = slice(bins.start + first, bins.start + last + 1)
        return Block(slice(index, index + 1), own, weights[first : last + 1, place : place + 1].copy())

    def block(self, frequencies: slice) -> Block:
        span = self._bins_of(frequencies)
        bins = np.arange(span.start, span.stop)[:, None]
        weights = _weights(self._kind, self._width, bins * self._bin_width, self._centres[frequencies])
        weights = weights * ((bins >= self._first[frequencies]) & (bins <= self._last[frequencies]))
        empty = weights.sum(axis=0) <= _ROUNDING
        weights[:, empty] = np.maximum(1 - np.abs(bins - self._position[frequencies][empty]), 0)
        return Block(frequencies, span, weights / weights.sum(axis=0))

    def _bins_of(self, frequencies: slice) -> slice:
        position = self._position[frequencies]
        first = min(self._first[frequencies].min(), np.floor(position.min()))
        return slice(int(first), int(max(self._last[frequencies].max(), np.ceil(position.max()))) + 1)


def smoother(settings: CurveSettings, frequencies: np.ndarray, n_samples: int, sample_rate: float) -> Smoother:
    """The smoothing of the real FFT of `n_samples`."""
    centres = np.asarray(frequencies, dtype=float).tobytes()
    return _cached(settings.smoothing, _width(settings), centres, sample_rate / n_samples, n_samples // 2)


def variance_by_chance(settings: CurveSettings, frequencies: np.ndarray, duration: float, count: int) -> np.ndarray:
    """The most that steady noise is likely to give, as the variance of ln H/V over `count` windows of `duration` s."""
    low, high = _support(settings.smoothing, _width(settings), frequencies)
    share = {"box": 1.0, "triangle": 0.75}.get(settings.smoothing.partition("-")[2], 1 / 3)
    bins = np.maximum((high - low) * duration * share, 0.7)
    return _VARIANCE_OF_A_BIN / bins * (1 + 2 * np.sqrt(2 / count))


def _width(settings: CurveSettings) -> float:
    if settings.smoothing == "konno-ohmachi":
        return settings.bandwidth
    return settings.smoothing_percent if settings.smoothing.startswith("log") else settings.smoothing_width


@lru_cache(maxsize=8)
def _cached(kind: str, width: float, packed_centres: bytes, bin_width: float, last_bin: int) -> Smoother:
    return Smoother(kind, width, np.frombuffer(packed_centres), bin_width, last_bin)


def _support(kind: str, width: float, centres: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    if kind == "konno-ohmachi" or kind.startswith("log"):
        factor = 10 ** (np.pi / width) if kind == "konno-ohmachi" else 1 + width / 100
        return centres / factor, centres * factor
    half = 0.0 if kind == "none" else 2 * width / _PARZEN if kind == "parzen" else width / 2
    return centres - half, centres + half


def _weights(kind: str, width: float, bins: np.ndarray, centres: np.ndarray) -> np.ndarray:
    """By bin (a column of frequencies) and centre, within the support."""
    if kind == "konno-ohmachi":
        return np.square(np.square(np.sinc(width / np.pi * (np.log10(bins) - np.log10(centres)))))
    if kind == "parzen":
        return np.square(np.square(np.sinc(_PARZEN / width * (bins - centres) / 2)))
    if kind == "linear-triangle":
        return np.maximum(1 - np.abs(bins - centres) / (width / 2), 0)
    if kind == "log-triangle":
        return np.maximum(1 - np.abs(np.log(bins / centres)) / np.log1p(width / 100), 0)
    return np.ones((len(bins), len(centres)))
