"""Smoothing as one sparse matrix, from FFT bins to the output frequencies."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..errors import SettingsError
from .settings import CurveSettings

_ROUNDING = 1e-9
_MOST_WEIGHTS = 60_000_000
# A Parzen window of bandwidth w in Hz is sinc⁴(u·Δf / 2), with u = 280 / (151·w) seconds.
_PARZEN = 280 / 151
_FREQUENCIES_A_BLOCK = 16
# OpenBLAS does products up to this size on the calling thread. Sites run side by side, so its own threads would
# only contend, and would make the last digits depend on their number.
_LARGEST_PRODUCT = 1 << 18


class Block(NamedTuple):
    """A dense stretch of the matrix's band: `weights` takes its `bins` to its `frequencies`."""

    frequencies: slice
    bins: slice
    weights: np.ndarray

    def apply(self, amplitudes: np.ndarray) -> np.ndarray:
        """Smooth rows that hold this block's bins only."""
        step = max(1, _LARGEST_PRODUCT // self.weights.size)
        whole = len(amplitudes) // step * step
        if not whole:
            return amplitudes @ self.weights
        stacked = amplitudes[:whole].reshape(-1, step, amplitudes.shape[1]) @ self.weights
        return np.concatenate([stacked.reshape(whole, -1), amplitudes[whole:] @ self.weights])


class Smoother:
    """The sparse matrix, applied as dense blocks along its band, which is four times quicker."""

    def __init__(self, matrix: sparse.csr_matrix) -> None:
        self.matrix = matrix
        self.n_frequencies, self.n_bins = matrix.shape
        starts = range(0, self.n_frequencies, _FREQUENCIES_A_BLOCK)
        self.blocks = [self.block(slice(start, start + _FREQUENCIES_A_BLOCK)) for start in starts]

    def block(self, frequencies: slice) -> Block:
        first, stop, _ = frequencies.indices(self.n_frequencies)
        bounds = self.matrix.indptr[first : stop + 1]
        bins = self.matrix.indices[bounds[0] : bounds[-1]]
        weights = np.zeros((bins.max() + 1 - bins.min(), stop - first))
        columns = np.repeat(np.arange(stop - first), np.diff(bounds))
        weights[bins - bins.min(), columns] = self.matrix.data[bounds[0] : bounds[-1]]
        return Block(slice(first, stop), slice(bins.min(), bins.max() + 1), weights)

    def __call__(self, amplitudes: np.ndarray) -> np.ndarray:
        """Amplitudes whose last axis is bins, at the output frequencies."""
        rows = amplitudes.reshape(-1, amplitudes.shape[-1])
        smoothed = np.empty((len(rows), self.n_frequencies))
        for block in self.blocks:
            smoothed[:, block.frequencies] = block.apply(rows[:, block.bins])
        return smoothed.reshape(*amplitudes.shape[:-1], -1)


def smoothing_matrix(
    settings: CurveSettings, frequencies: np.ndarray, n_samples: int, sample_rate: float
) -> sparse.csr_matrix:
    """Weights with a row a frequency and a column a bin of the real FFT of `n_samples`.

    Each row sums to 1. The bin at 0 Hz has no weight, and the columns end at the last bin that has any. Where
    a window holds no bin, its row interpolates between the two nearest.
    """
    return smoother(settings, frequencies, n_samples, sample_rate).matrix


def smoother(settings: CurveSettings, frequencies: np.ndarray, n_samples: int, sample_rate: float) -> Smoother:
    kind = settings.smoothing
    width = settings.smoothing_percent if kind.startswith("log") else settings.smoothing_width
    if kind == "konno-ohmachi":
        width = settings.bandwidth
    centres = np.asarray(frequencies, dtype=float).tobytes()
    return _smoother(kind, width, centres, sample_rate / n_samples, n_samples // 2)


@lru_cache(maxsize=16)
def _smoother(kind: str, width: float, packed_centres: bytes, step: float, last_bin: int) -> Smoother:
    centres = np.frombuffer(packed_centres)
    low, high = _support(kind, width, centres)
    first = np.maximum(np.ceil(low / step - _ROUNDING), 1).astype(np.intp)
    last = np.minimum(np.floor(high / step + _ROUNDING), last_bin).astype(np.intp)
    counts = np.maximum(last - first + 1, 0)
    if counts.sum() > _MOST_WEIGHTS:
        raise SettingsError(
            f"Smoothing {len(centres)} frequencies of windows this long needs too much memory. Use log "
            "spacing with fewer frequencies, or shorter windows."
        )
    rows = np.repeat(np.arange(len(centres)), counts)
    bins = np.arange(len(rows)) + np.repeat(first - (np.cumsum(counts) - counts), counts)
    weights = _weights(kind, width, bins * step, centres[rows])
    totals = np.bincount(rows, weights, len(centres))
    has_bins = totals > _ROUNDING
    weights = weights * has_bins[rows] / np.where(has_bins, totals, 1)[rows]

    empty = np.flatnonzero(~has_bins)
    position = np.clip(centres[empty] / step, 1, last_bin)
    below = np.minimum(position.astype(np.intp), last_bin - 1)
    rows = np.concatenate([rows, empty, empty])
    bins = np.concatenate([bins, below, below + 1])
    weights = np.concatenate([weights, below + 1 - position, position - below])
    return Smoother(sparse.csr_matrix((weights, (rows, bins)), shape=(len(centres), bins.max() + 1)))


def _support(kind: str, width: float, centres: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    if kind == "konno-ohmachi" or kind.startswith("log"):
        factor = 10 ** (np.pi / width) if kind == "konno-ohmachi" else 1 + width / 100
        return centres / factor, centres * factor
    half = 0.0 if kind == "none" else 2 * width / _PARZEN if kind == "parzen" else width / 2
    return centres - half, centres + half


def _weights(kind: str, width: float, bins: np.ndarray, centres: np.ndarray) -> np.ndarray:
    if kind == "konno-ohmachi":
        return np.square(np.square(np.sinc(width / np.pi * np.log10(bins / centres))))
    if kind == "parzen":
        return np.square(np.square(np.sinc(_PARZEN / width * (bins - centres) / 2)))
    if kind == "linear-triangle":
        return np.maximum(1 - np.abs(bins - centres) / (width / 2), 0)
    if kind == "log-triangle":
        return np.maximum(1 - np.abs(np.log(bins / centres)) / np.log1p(width / 100), 0)
    return np.ones(len(bins))
