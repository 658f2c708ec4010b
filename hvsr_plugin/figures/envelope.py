"""Long traces reduced to what a screen can show, with every spike kept."""

from __future__ import annotations

import math

import numpy as np

from ..analysis.levels import levels_of
from ..waveforms.recording import Recording

# The samples behind each value of the overview. It divides the length of a recording's pieces.
_COARSE = 64


class Envelope:
    """The lowest and highest sample of each component in each stretch of time. It reads the recording once."""

    def __init__(self, recording: Recording) -> None:
        self.recording = recording
        self.mean = levels_of(recording).mean
        blocks = (recording.block(start, stop) for start, stop in recording.pieces())
        pieces = [_extremes(block, block, _COARSE) for block in blocks]
        self._overview = np.concatenate(pieces or [np.empty((2, len(self.mean), 0))], axis=2)

    def between(self, start: float, end: float, columns: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Times, lows and highs for at least `columns` steps. Where samples are few, both are the samples."""
        rate, count = self.recording.sample_rate, self.recording.n_samples
        first = min(max(math.floor(start * rate), 0), count)
        stop = min(max(math.ceil(end * rate) + 1, first), count)
        step = max((stop - first) // columns, 1)
        if step >= _COARSE:
            first, step = first // _COARSE * _COARSE, step // _COARSE * _COARSE
            lows, highs = self._overview[:, :, first // _COARSE : -(-stop // _COARSE)]
            low, high = _extremes(lows, highs, step // _COARSE)
        else:
            low = high = self.recording.block(first, stop)
            if step > 1:
                low, high = _extremes(low, high, step)
        return (first + (step - 1) / 2 + step * np.arange(low.shape[1])) / rate, low, high


def _extremes(low: np.ndarray, high: np.ndarray, step: int) -> np.ndarray:
    """A stretch that holds a gap is a gap, so that the shortest one shows."""
    starts = np.arange(0, low.shape[1], step)
    with np.errstate(invalid="ignore"):
        return np.array([np.minimum.reduceat(low, starts, axis=1), np.maximum.reduceat(high, starts, axis=1)], float)
