"""Butterworth filters that step over gaps."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..errors import SettingsError
from ..waveforms.recording import Recording
from .levels import levels_of


def runs_of(mask: np.ndarray) -> np.ndarray:
    """The start and stop of each stretch where `mask` is true.

    >>> runs_of(np.array([True, True, False, True])).tolist()
    [[0, 2], [3, 4]]
    """
    padded = np.concatenate([[False], mask, [False]])
    return np.flatnonzero(padded[1:] != padded[:-1]).reshape(-1, 2)


def end_of_run(mask: np.ndarray, start: int, way: int = 1) -> int:
    """The last index, going one `way` from `start`, up to which `mask` holds."""
    ahead = mask[start::way]
    return start + way * max((len(ahead) if ahead.all() else int(ahead.argmin())) - 1, 0)


def butterworth(recording: Recording, low: float | None, high: float | None, order: int) -> np.ndarray:
    """The second-order sections that pass what lies above `low` and below `high`, where each is given."""
    from scipy import signal

    corners = [corner for corner in (low, high) if corner is not None]
    nyquist = recording.sample_rate / 2
    if max(corners) >= nyquist:
        raise SettingsError(
            f"{recording.name}: a filter corner of {max(corners):g} Hz is not below the Nyquist frequency. "
            f"Lower it to less than {nyquist:g} Hz."
        )
    kind = "lowpass" if low is None else "highpass" if high is None else "bandpass"
    return signal.butter(order, np.squeeze(corners), kind, fs=recording.sample_rate, output="sos")


def filtered(recording: Recording, low: float | None, high: float | None, order: int = 4) -> Recording:
    """The recording through a zero-phase Butterworth filter, applied block by block as it is asked for."""
    sections = butterworth(recording, low, high, order)
    slowest_pole = max(np.abs(np.roots(section[3:])).max() for section in sections)
    # Far enough for the filter's memory to fade to a billionth, so that blocks join without a seam.
    margin = int(np.log(1e-9) / np.log(np.clip(slowest_pole, 0.5, 1 - 1e-12)))
    return _Filtered(recording.header, np.empty((0, 0)), recording, sections, margin)


@dataclass(frozen=True, eq=False)
class _Filtered(Recording):
    original: Recording
    sections: np.ndarray
    margin: int
    _latest: dict[tuple[int, int], np.ndarray] = field(default_factory=dict)

    def block(self, start: int, stop: int) -> np.ndarray:
        stop = min(stop, self.n_samples)
        for (first, last), samples in list(self._latest.items()):
            if first <= start and stop <= last:
                return samples[:, start - first : stop - first]
        self._latest.clear()
        self._latest[start, stop] = samples = self._filter(start, stop)
        return samples

    def _filter(self, start: int, stop: int) -> np.ndarray:
        from scipy import signal

        first = max(start - self.margin, 0)
        samples = self.original.block(first, stop + self.margin) - levels_of(self.original).mean
        for trace in samples:
            for begin, end in runs_of(np.isfinite(trace)):
                padding = min(self.margin, end - begin - 1)
                trace[begin:end] = signal.sosfiltfilt(self.sections, trace[begin:end], padtype="even", padlen=padding)
        return samples[:, start - first : stop - first]
