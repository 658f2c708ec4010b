"""Azimuthal H/V."""

import numpy as np
import pytest

from hvsr_microzonation import compute_curve
from hvsr_microzonation.hvsr_plugin.analysis.azimuthal import azimuthal_curves
from hvsr_microzonation.hvsr_plugin.analysis.hv import site_spectra
from support import noise, recording, sesame


def polarised(azimuth, seed=0):
    """A resonance at 3 Hz that is twice as strong along `azimuth` as across it."""
    z, along, _ = noise(3.0, a0=6, seconds=900, seed=seed)
    across = noise(3.0, a0=3, seconds=900, seed=seed + 1)[1]
    cos, sin = np.cos(np.radians(azimuth)), np.sin(np.radians(azimuth))
    return np.array([z, along * cos - across * sin, along * sin + across * cos])


@pytest.mark.parametrize("azimuth", [0, 17, 45, 90, 122, 178])
def test_a_known_polarisation_is_recovered(azimuth):
    found = compute_curve(recording(polarised(azimuth, seed=azimuth))).polarisation
    assert abs((found.azimuth - azimuth + 90) % 180 - 90) < 5
    assert found.strength == pytest.approx(0.5, abs=0.08)


def test_isotropic_noise_is_weakly_polarised():
    assert compute_curve(recording(noise(3.0, seconds=900))).polarisation.strength < 0.15


@pytest.mark.parametrize("average", ["log", "linear"])
def test_each_azimuth_equals_the_curve_of_a_sensor_turned_that_way(average):
    z, n, e = samples = polarised(40)
    settings = sesame(reject=False, average=average)
    spectra, _ = site_spectra(recording(samples), settings)
    azimuths = np.array([0, 25, 110.0])
    curves = azimuthal_curves(spectra.transforms, spectra.valid, azimuths)
    for angle, hv in zip(np.radians(azimuths), curves.hv):
        turned = recording(np.array([z, n * np.cos(angle) + e * np.sin(angle), e]))
        assert hv == pytest.approx(compute_curve(turned, settings).curve.hv_ns, rel=1e-9)
