"""The flag on peaks that machines make."""

import numpy as np
import pytest

from hvsr_microzonation import Settings, compute_curve, read_sites
from support import RATE, noise, recording

SECONDS = 900
TIME = np.arange(SECONDS * RATE) / RATE


def tone(hertz, height, vertical=0.1, wander=0.0):
    phase = 2 * np.pi * np.cumsum(hertz * (1 + wander * np.sin(TIME / 97))) / RATE
    return height * np.outer([vertical, 1, 0.8], np.sin(phase))


@pytest.mark.parametrize("hertz", [1.5, 2.47, 4.17, 8.3, 12.5])
@pytest.mark.parametrize(("vertical", "wander"), [(0.1, 0), (0, 0), (0.2, 0.01)])
def test_a_tone_is_flagged_and_a_soil_peak_of_its_height_is_not(hertz, vertical, wander):
    machine = compute_curve(recording(noise(seconds=SECONDS) + tone(hertz, 1500 * hertz**0.5, vertical, wander)))
    peak = max(machine.peaks, key=lambda peak: peak.amplitude)
    assert peak.machinery
    assert peak.frequency == pytest.approx(hertz, rel=0.1)
    assert machine.f0 is None
    assert "looks like machinery" in machine.notes[0]

    soil = compute_curve(recording(noise(hertz, seconds=SECONDS, a0=peak.amplitude * 1.3, damping=0.05)))
    assert soil.a0 == pytest.approx(peak.amplitude, rel=0.2)
    assert soil.f0 == pytest.approx(hertz, rel=0.05)
    assert not any(peak.machinery for peak in soil.peaks)


@pytest.mark.parametrize("hertz", [3.6, 8])
def test_a_higher_tone_is_passed_over_for_the_soil_peak(hertz):
    site = recording(noise(3, seconds=SECONDS) + tone(hertz, 6000))
    assert compute_curve(site).f0 == pytest.approx(3, rel=0.03)
    assert compute_curve(site, Settings(flag_machinery=False)).f0 == pytest.approx(hertz, rel=0.05)


def test_a_soil_peak_that_carries_a_tone_stays_with_a_note():
    result = compute_curve(recording(noise(3, seconds=SECONDS) + tone(3.1, 3000, vertical=0.15)))
    assert result.f0 == pytest.approx(3, rel=0.05)
    assert "tone distorts the curve" in result.notes[0]


@pytest.mark.parametrize("hertz", [0.5, 0.8, 1.5, 4, 12])
def test_sharp_soil_peaks_in_short_recordings_are_not_flagged(hertz):
    for seed in range(5):
        site = recording(noise(hertz, seconds=120, a0=15, damping=0.02, seed=seed))
        assert not any(peak.machinery for peak in compute_curve(site, Settings(reject=False)).peaks)


def test_nothing_in_the_real_survey_is_flagged(real_survey):
    assert [site.fields["machine_hz"] for site in read_sites(real_survey)] == [None] * 10
