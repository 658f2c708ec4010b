"""H/V by direction, from the one transform of each component."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..errors import SettingsError
from .result import Polarisation
from .transforms import Transforms

# Output frequencies are taken a few at a time: their bins then make a small dense block of weights.
_FREQUENCIES_AT_A_TIME = 64
_ALL = slice(None)


@dataclass(frozen=True, eq=False)
class AzimuthalCurves:
    """`hv` has a row an azimuth (degrees clockwise from north) and a column a frequency."""

    azimuth: np.ndarray
    frequency: np.ndarray
    hv: np.ndarray


def azimuths_every(step: float) -> np.ndarray:
    """Half a turn, since opposite directions have the same H/V."""
    if not 0 < step <= 180:
        raise SettingsError(f"The azimuth step cannot be {step}. Give it in degrees, above 0 and up to 180.")
    return np.arange(0.0, 180.0, step)


def azimuthal_curves(
    transforms: Transforms, used: np.ndarray, azimuths: np.ndarray, band: slice = _ALL
) -> AzimuthalCurves:
    """The mean over the `used` windows of the ratio of the motion along each azimuth to the vertical."""
    angles = np.radians(azimuths)
    # |N·cos + E·sin|² is this mix of |N|², |E|² and Re(N·E*).
    mix = np.stack([np.cos(angles) ** 2, np.sin(angles) ** 2, np.sin(2 * angles)], axis=1)
    columns = np.arange(len(transforms.frequencies))[band]
    is_log = transforms.settings.average == "log"
    total = np.zeros((len(angles), len(columns)))
    for batch in transforms:
        kept = used[batch.rows]
        if not kept.any():
            continue
        for first in range(0, len(columns), _FREQUENCIES_AT_A_TIME):
            part = slice(first, first + _FREQUENCIES_AT_A_TIME)
            rows = batch.smoothing[columns[part][0] : columns[part][-1] + 1]
            bins = slice(rows.indices.min(), rows.indices.max() + 1)
            ratios = _ratios(batch.values[:, kept, bins], mix, rows.toarray()[:, bins].T)
            total[:, part] += (np.log(ratios, out=ratios) if is_log else ratios).sum(axis=1)
    total /= np.count_nonzero(used)
    return AzimuthalCurves(np.asarray(azimuths), transforms.frequencies[band], np.exp(total) if is_log else total)


def polarisation_at(transforms: Transforms, used: np.ndarray, index: int) -> Polarisation:
    """The direction and strength of the polarisation at the output frequency `index`."""
    azimuths = azimuths_every(5)
    hv = azimuthal_curves(transforms, used, azimuths, slice(index, index + 1)).hv[:, 0]
    # The power varies as cos 2(θ − azimuth), so the phase of that harmonic places the top between the steps.
    harmonic = np.sum(hv**2 * np.exp(2j * np.radians(azimuths)))
    return Polarisation(float(np.degrees(np.angle(harmonic)) / 2 % 180), float(1 - hv.min() / hv.max()))


def _ratios(values: np.ndarray, mix: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """H/V by azimuth, window and frequency."""
    z, n, e = values
    products = np.stack([(n * n.conj()).real, (e * e.conj()).real, (n * e.conj()).real])
    power = mix @ products.reshape(3, -1)
    amplitude = np.sqrt(np.abs(power, out=power), out=power)
    ratios = (amplitude.reshape(-1, len(weights)) @ weights).reshape(len(mix), len(z), -1)
    ratios /= np.abs(z) @ weights
    return np.maximum(ratios, np.finfo(float).tiny, out=ratios)
