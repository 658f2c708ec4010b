"""Each window's smoothed amplitude spectra, with the horizontals merged."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ..errors import RecordingError
from ..findings.finding import Finding
from ..waveforms.recording import Recording
from .settings import CurveSettings
from .transforms import Batch, Transforms

AMPLITUDE_MERGES: dict[str, Callable[[np.ndarray, np.ndarray], np.ndarray]] = {
    "arithmetic": lambda n, e: (n + e) / 2,
    "geometric": lambda n, e: np.sqrt(n * e),
    "quadratic": lambda n, e: np.sqrt((n * n + e * e) * 0.5),
    "total-energy": lambda n, e: np.sqrt(n * n + e * e),
    "maximum": np.maximum,
}


@dataclass(frozen=True, eq=False)
class WindowSpectra:
    """Arrays with a row for each of `transforms.windows` and a column a frequency, in the samples' units times seconds.

    A window that is not `valid` spans a gap or has a dead component, and its rows are NaN.
    """

    transforms: Transforms
    z: np.ndarray
    n: np.ndarray
    e: np.ndarray
    h: np.ndarray
    valid: np.ndarray
    notes: tuple[str, ...]
    # What was worked out from them last, by the windows that it was of.
    latest: dict[bytes, Any] = field(default_factory=dict, repr=False)

    @property
    def frequency(self) -> np.ndarray:
        return self.transforms.frequencies

    @property
    def hv(self) -> np.ndarray:
        return self.h / self.z


def spectra_of(
    recordings: Sequence[Recording],
    windows: Sequence[np.ndarray],
    settings: CurveSettings,
    earlier: WindowSpectra | None = None,
) -> WindowSpectra:
    """`earlier` spectra save work where they have the same windows, and never change the outcome."""
    if earlier and earlier.transforms.is_of(recordings, windows, settings):
        return earlier
    return _window_spectra(Transforms(recordings, windows, settings, earlier.transforms if earlier else None))


def _window_spectra(transforms: Transforms) -> WindowSpectra:
    spectra = np.empty((4, len(transforms.windows), len(transforms.frequencies)), transforms.precision)
    valid = np.zeros(len(transforms.windows), dtype=bool)
    notes = []
    for batch in transforms:
        smoothed = smoothed_spectra(batch, transforms.settings)
        smoothed *= 1 / batch.sample_rate
        alive = smoothed.min(axis=(0, 2)) > 0
        spectra[:, batch.rows], valid[batch.rows] = smoothed, alive
        if not alive.all():
            notes.append(
                Finding("dead-windows", transforms.recordings[batch.recording].name, count=np.count_nonzero(~alive))
            )
    if not valid.any():
        raise RecordingError(" ".join([*notes, "No window is left. Check the sensor, and record again."]))

    spectra[:, ~valid] = np.nan
    z, n, e, h = spectra
    if transforms.settings.merge == "none":
        peak_n, peak_e = (np.log(each[valid] / z[valid]).mean(axis=0).max() for each in (n, e))
        h = n if peak_n >= peak_e else e
        notes.append(Finding("not-merged", component="N" if h is n else "E"))
    return WindowSpectra(transforms, z, n, e, h, valid, (*transforms.notes, *notes))


def smoothed_spectra(batch: Batch, settings: CurveSettings) -> np.ndarray:
    """Z, N, E and the merged horizontal, by window and frequency, on the scale of the plain FFT."""
    merge = AMPLITUDE_MERGES.get(settings.merge, np.maximum)
    _, north, east = batch.values
    amplitudes = np.empty((4, *north.shape), north.real.dtype)
    np.abs(batch.values, out=amplitudes[:3])
    if settings.merge == "complex":
        amplitudes[3] = np.abs(east + 1j * north) / np.sqrt(2)
    elif settings.merge == "azimuth":
        angle = np.radians(settings.azimuth)
        amplitudes[3] = np.abs(north * np.cos(angle) + east * np.sin(angle))
    elif settings.merge_order == "before-smoothing":
        amplitudes[3] = merge(amplitudes[1], amplitudes[2])
    else:
        smoothed = batch.smooth(amplitudes[:3])
        return np.concatenate([smoothed, merge(smoothed[1], smoothed[2])[None]])
    return batch.smooth(amplitudes)


def with_hann_taper(values: np.ndarray) -> np.ndarray:
    """A strong tone leaks far through the usual short taper. In the spectrum, Hann's is this three-point sum."""
    tapered = np.zeros(values.shape, dtype=values.dtype)
    np.add(values[..., :-2], values[..., 2:], out=tapered[..., 1:-1])
    tapered.view(values.real.dtype)[:] *= -0.5
    tapered += values
    return tapered
