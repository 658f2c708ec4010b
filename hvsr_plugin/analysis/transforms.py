"""The Fourier transforms of a site's windows, from which everything else is derived."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache
from importlib import import_module
from typing import Any

import numpy as np

from ..findings.finding import Finding
from ..waveforms.recording import PIECE, Recording
from .drift import without_drift
from .filtering import filtered
from .frequencies import output_frequencies
from .instrument import instrument_response
from .levels import levels_of, require_three_live_components
from .settings import CurveSettings
from .smoothing import Smoother, smoother
from .windows import fits, require_windows, sample_spans

# numpy 2 is as quick as scipy, can reuse an array, and saves importing scipy. numpy 1 takes twice as long.
fft: Any = import_module("scipy.fft") if np.__version__.startswith("1.") else np.fft

# Transforms up to this size are kept for the later passes. Larger ones are made again, batch by batch.
_KEPT_BYTES = 64 << 20


@dataclass(frozen=True)
class Batch:
    """Some windows of one recording.

    `values` is the plain FFT, by component, window and bin. `rows` are the windows' places among all those of the site.
    """

    recording: int
    rows: np.ndarray
    values: np.ndarray
    sample_rate: float
    bin_width: float
    smooth: Smoother


class Transforms:
    """Iterates over batches. Shorter windows are padded with zeros to the length of the longest.

    `windows` holds all the site's windows in order and `recording_of` says whose each is. Those that do not
    fit their recording are in no batch. What `earlier` has kept of the same windows is not transformed again.
    """

    def __init__(
        self,
        recordings: Sequence[Recording],
        windows: Sequence[np.ndarray],
        settings: CurveSettings,
        earlier: Transforms | None = None,
    ):
        self.settings = settings
        self.precision = precision_of(settings)
        self.notes: list[str] = []
        self.windows = np.concatenate(windows).reshape(-1, 2)
        self.recording_of = np.repeat(np.arange(len(windows)), [len(each) for each in windows])
        self.recordings = recordings
        self._rows = {index: rows for index in range(len(recordings)) if len(rows := self._rows_that_fit(index))}
        require_windows(list(self._rows.values()), self.notes)

        self.duration = max(
            sample_spans(recordings[index], self.windows[rows])[1].max() / recordings[index].sample_rate
            for index, rows in self._rows.items()
        )
        nyquist = min(recordings[index].sample_rate for index in self._rows) / 2
        self.frequencies, moved = output_frequencies(settings, self.duration, nyquist)
        self.notes += moved
        self._kept: list[Batch] | None = None
        self._known = earlier._by_window() if earlier and self._is_made_like(earlier) else {}

    def __iter__(self) -> Iterator[Batch]:
        if self._kept is not None:
            yield from self._kept
            return
        kept, size = [], 0
        for index, rows in self._rows.items():
            for batch in self._batches(index, rows):
                size += batch.values.nbytes
                if size <= _KEPT_BYTES:
                    kept.append(batch)
                yield batch
        if size <= _KEPT_BYTES:
            self._kept = kept

    def is_of(self, recordings: Sequence[Recording], windows: Sequence[np.ndarray], settings: CurveSettings) -> bool:
        return (
            (list(recordings), settings) == (list(self.recordings), self.settings)
            and not settings.instrument_correction
            and all(np.array_equal(own, self.windows[self.recording_of == index]) for index, own in enumerate(windows))
        )

    def _is_made_like(self, other: Transforms) -> bool:
        """A response file may have been edited since, so corrected transforms never are."""
        alike = (self.settings, self.duration) == (other.settings, other.duration)
        return alike and np.array_equal(self.frequencies, other.frequencies) and not self.settings.instrument_correction

    def _by_window(self) -> dict[tuple[Any, ...], np.ndarray]:
        return {
            key: batch.values[:, place]
            for batch in self._kept or ()
            for place, key in enumerate(self._keys(batch.recording, batch.rows))
        }

    def _keys(self, index: int, rows: np.ndarray) -> list[tuple[Any, ...]]:
        return [(self.recordings[index], *span) for span in self.windows[rows].tolist()]

    def _rows_that_fit(self, index: int) -> np.ndarray:
        recording, rows = self.recordings[index], np.flatnonzero(self.recording_of == index)
        if not len(rows):
            return rows
        require_three_live_components(recording)
        fitting = rows[fits(recording, self.windows[rows])]
        if len(fitting) < len(rows):
            self.notes.append(
                Finding(
                    "unfit-windows", recording.name, count=len(rows) - len(fitting), seconds=recording.header.duration
                )
            )
        return fitting[np.argsort(self.windows[fitting, 0], kind="stable")]

    def _batches(self, index: int, rows: np.ndarray) -> Iterator[Batch]:
        recording, settings = self.recordings[index], self.settings
        rate = recording.sample_rate
        n_fft = round(self.duration * rate)
        smooth = smoother(settings, self.frequencies, n_fft, rate)
        bins = np.arange(1, smooth.n_bins) * rate / n_fft
        response, notes = instrument_response(recording, settings, bins)
        self.notes += [note for note in notes if note not in self.notes]

        raw, means = recording, levels_of(recording).mean.ravel() if settings.offset == "record" else np.zeros(3)
        if settings.offset == "auto":
            recording = without_drift(raw, settings.f_min)
        elif settings.offset.endswith("pass"):
            high = settings.offset_high if settings.offset == "band-pass" else None
            raw = recording = filtered(raw, settings.offset_low, high)
        starts, lengths = sample_spans(recording, self.windows[rows])
        for length in np.unique(lengths):
            alike = np.flatnonzero(lengths == length)
            for part in np.split(alike, np.flatnonzero(np.diff(starts[alike] // PIECE)) + 1):
                keys = self._keys(index, rows[part]) if self._known else []
                if keys and all(key in self._known for key in keys):
                    values = np.stack([self._known[key] for key in keys], axis=1)
                else:
                    values = _transformed(recording, starts[part], length, means, settings, n_fft, smooth.n_bins)
                    values[_flat(raw, starts[part], length)] = 0
                if response is not None:
                    values[:, :, 1:] /= np.maximum(response, response.max() * 1e-12)[:, None, :]
                yield Batch(index, rows[part], values, rate, rate / n_fft, smooth)


def precision_of(settings: CurveSettings) -> Any:
    return np.float32 if settings.offset == "auto" else np.float64


def _transformed(
    recording: Recording,
    starts: np.ndarray,
    length: int,
    means: np.ndarray,
    settings: CurveSettings,
    n_fft: int,
    n_bins: int,
) -> np.ndarray:
    """All the windows of a component go in one FFT call. One component at a time stays in the processor's cache."""
    real = precision_of(settings)
    kind = np.result_type(real, np.complex64)
    values = np.empty((len(means), len(starts), n_bins), dtype=kind)
    samples, spectra = np.empty((len(starts), length), real), np.empty((len(starts), n_fft // 2 + 1), kind)
    for trace, mean, out in zip(recording.block(starts[0], starts[-1] + length), means, values):
        windows = _cut(trace, starts - starts[0], length, samples if settings.offset == "auto" else None)
        if settings.offset in ("window", "linear"):
            mean = np.einsum("ws->w", windows, dtype=float)[:, None] / length
        if windows is not samples:
            np.subtract(windows, mean, out=samples)
        if settings.offset == "linear":
            line = np.linspace(-1, 1, length)
            samples -= np.einsum("ws,s->w", samples, line / np.square(line).sum())[:, None] * line
        _apply_taper(samples, settings)
        _real_fft(samples, n_fft, spectra, out)
    return values


def _real_fft(samples: np.ndarray, n_fft: int, scratch: np.ndarray, out: np.ndarray) -> None:
    """The first bins, as many as `out` takes."""
    if fft is not np.fft:
        out[:] = fft.rfft(samples, n_fft)[:, : out.shape[1]]
    elif samples.dtype == np.float32:  # Unless it is asked to scale, numpy works in double precision.
        np.multiply(fft.rfft(samples, n_fft, norm="forward", out=scratch)[:, : out.shape[1]], n_fft, out=out)
    else:
        out[:] = fft.rfft(samples, n_fft, out=scratch)[:, : out.shape[1]]


def _cut(trace: np.ndarray, starts: np.ndarray, length: int, out: np.ndarray | None) -> np.ndarray:
    """The windows' samples, a row each: in `out`, if it is given. Else evenly spaced windows need no copy."""
    if out is not None:
        np.concatenate([trace[start : start + length] for start in starts.tolist()], out=out.reshape(-1))
        return out
    steps = np.diff(starts)
    if (steps == length).all():
        return trace.reshape(len(starts), length)
    every_window = np.lib.stride_tricks.sliding_window_view(trace, length)
    return every_window[:: steps[0]] if 0 < steps.min() == steps.max() else every_window[starts]


def _flat(recording: Recording, starts: np.ndarray, length: int) -> np.ndarray:
    """By component and window, whether it is stuck at one value. A look at a few samples rules most out."""
    block, starts = recording.block(starts[0], starts[-1] + length), starts - starts[0]
    few = block[:, starts[:, None] + np.arange(0, length, max(1, length // 8))]
    flat = (few == few[:, :, :1]).all(axis=2)
    for row, window in np.argwhere(flat):
        flat[row, window] = (block[row, starts[window] : starts[window] + length] == few[row, window, 0]).all()
    return flat


def _apply_taper(samples: np.ndarray, settings: CurveSettings) -> None:
    if settings.taper == "cosine":
        ramp = _ramp(samples.shape[1], settings.taper_percent).astype(samples.dtype, copy=False)
        samples[:, : len(ramp)] *= ramp
        samples[:, samples.shape[1] - len(ramp) :] *= ramp[::-1]


@lru_cache(maxsize=16)
def _ramp(length: int, percent: float) -> np.ndarray:
    """The rising end of a Tukey window."""
    width = (length - 1) * percent / 100
    return (1 - np.cos(np.pi * np.arange(np.ceil(width)) / width)) / 2
