"""Noticing that drift, left in the windows, has leaked into the curve."""

from __future__ import annotations

import numpy as np

from ..findings.finding import Finding
from .peaks import CYCLES_A_WINDOW
from .spectra import WindowSpectra, with_hann_taper

# Leakage falls with frequency, so it is sought in the lowest bins: in bands that start at these. The first band,
# with too few cycles for any peak, holds the drift itself.
_BANDS = np.array([0, CYCLES_A_WINDOW, 14, 20, 28, 40, 56, 80, 112, 160], dtype=int)
_HANN_GAIN = 1.26
_SPOILT = 1.5


def drift_in(spectra: WindowSpectra, used: np.ndarray, searched_from: float) -> list[Finding]:
    """Hann's taper lets far less leak than the usual short one. What a spectrum loses under it had leaked in."""
    transforms, changes, slow = spectra.transforms, [], []
    for batch in transforms:
        edges = _BANDS[batch.values.shape[2] > _BANDS]
        if len(edges) > 2 and (kept := used[batch.rows]).any():
            values = batch.values[:, kept, : edges[-1] + 1]
            power = np.add.reduceat(np.square(np.abs([values, with_hann_taper(values)])), edges, axis=3)[..., :-1]
            with np.errstate(divide="ignore", invalid="ignore"):
                plain, tapered = np.log([power[:, 0], power[:, 1] + power[:, 2]]).swapaxes(0, 1) / 2
                changes.append(plain - tapered + np.log(_HANN_GAIN))
                slow.append(np.log(power[0, :, :, 0] / power[0, :, :, 1:].sum(axis=2)))
    if not changes or not np.concatenate(slow, axis=1).mean(axis=1).max() > 0:
        return []
    change = np.nan_to_num(np.concatenate(changes, axis=1)[:, :, 1:], posinf=0, neginf=0)
    vertical, horizontal = change.mean(axis=1)
    # The two tapers weigh a window's samples differently, so they also differ by chance.
    limit = np.log(_SPOILT) + 1.2 / np.sqrt(np.diff(edges[1:]) * change.shape[1])
    tops = edges[2:] / transforms.duration
    spoilt = (np.maximum(vertical, horizontal) > limit) & (tops > max(transforms.frequencies[0], searched_from))
    return [Finding("drift", frequency=tops[spoilt].max())] if spoilt.any() else []
