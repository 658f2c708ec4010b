"""H/V by direction, from the one transform of each component."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..errors import SettingsError
from .result import Polarisation
from .transforms import Transforms

# Azimuths are taken a few at a time, so that their spectra stay in the processor's cache.
_VALUES_AT_A_TIME = 1 << 18
# This share of the horizontals' power is added, so that rounding never takes the power along an azimuth below 0.
_FLOOR = 4e-15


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


def azimuthal_curves(transforms: Transforms, used: np.ndarray, azimuths: np.ndarray) -> AzimuthalCurves:
    """The mean over the `used` windows of the ratio of the motion along each azimuth to the vertical."""
    return AzimuthalCurves(np.asarray(azimuths), transforms.frequencies, _mean_ratios(transforms, used, azimuths))


def polarisation_at(transforms: Transforms, used: np.ndarray, index: int) -> Polarisation:
    """The direction and strength of the polarisation at the output frequency `index`."""
    azimuths = azimuths_every(5)
    hv = _mean_ratios(transforms, used, azimuths, index)[:, 0]
    # The power varies as cos 2(θ − azimuth), so the phase of that harmonic places the top between the steps.
    harmonic = np.sum(hv**2 * np.exp(2j * np.radians(azimuths)))
    return Polarisation(float(np.degrees(np.angle(harmonic)) / 2 % 180), float(1 - hv.min() / hv.max()))


def _mean_ratios(transforms: Transforms, used: np.ndarray, azimuths: np.ndarray, only: int | None = None) -> np.ndarray:
    """H/V by azimuth and frequency: at every output frequency, or at the one with the index `only`."""
    angles = np.radians(azimuths)
    # |N·cos + E·sin|² is this mix of |N|², |E|² and Re(N·E*).
    mixes = np.array([np.cos(angles) ** 2 + _FLOOR, np.sin(angles) ** 2 + _FLOOR, np.sin(2 * angles)]).T
    is_log = transforms.settings.average == "log"
    total = np.zeros((len(angles), len(transforms.frequencies) if only is None else 1))
    for batch in transforms:
        kept = used[batch.rows]
        if not kept.any():
            continue
        block = None if only is None else batch.smooth.column(only)
        smooth = block.apply if block else batch.smooth
        z, n, e = batch.values[:, kept, block.bins if block else slice(None)].astype(complex, copy=False)
        products = np.array([(n * n.conj()).real, (e * e.conj()).real, (n * e.conj()).real]).reshape(3, -1)
        vertical = smooth(np.abs(z))
        step = max(1, _VALUES_AT_A_TIME // z.size)
        for first in range(0, len(angles), step):
            power = mixes[first : first + step] @ products
            amplitudes = np.sqrt(power, out=power)
            ratios = smooth(amplitudes.reshape(-1, z.shape[1])).reshape(-1, *vertical.shape)
            ratios /= vertical
            if is_log:
                np.log(np.maximum(ratios, np.finfo(float).tiny, out=ratios), out=ratios)
            total[first : first + step] += ratios.sum(axis=1)
    total /= np.count_nonzero(used)
    return np.exp(total) if is_log else total
