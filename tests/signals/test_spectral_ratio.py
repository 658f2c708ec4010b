import numpy as np
import pytest

from hvsr_microzonation import HvsrError
from hvsr_microzonation.hvsr_plugin.signals.preprocessing import apply_steps
from hvsr_microzonation.hvsr_plugin.signals.settings import RatioSettings
from hvsr_microzonation.hvsr_plugin.signals.spectral_ratio import standard_spectral_ratio
from support.signals import layer, on_soil, peak_of, quake, record, seconds, through, white

LAYERS = [layer(0.7, 4), layer(2.0, 5), layer(6.0, 10)]


def ratio(site, reference, **settings):
    return standard_spectral_ratio(site, reference, RatioSettings(**settings))


def assert_recovers(table, transfer):
    f0, height = peak_of(transfer)
    assert table.get("peak_frequency") == pytest.approx(f0, rel=0.02)
    assert table.get("amplification") == pytest.approx(height, rel=0.05)


@pytest.mark.parametrize("transfer", LAYERS)
def test_noise_recovers_a_layer_from_the_time_that_both_cover(transfer):
    rock = white(1000)
    table = ratio(record(on_soil(rock, 100, transfer)[:, 27000:], at=270), record(rock))
    assert_recovers(table, transfer)
    assert table.get("events") == 12
    assert np.allclose(table.get("ratio", "Z"), 1)
    for part in "NE":
        assert table.get("ratio", part).max() == pytest.approx(peak_of(transfer)[1], rel=0.05)


@pytest.mark.parametrize("transfer", LAYERS)
def test_earthquakes_recover_a_layer(transfer):
    sites, references = [], []
    for index, size in enumerate((1, 30, 5)):
        rock = size * quake(seed=index)
        sites.append(record(on_soil(rock, 100, transfer) + white(80, seed=10 + index) / 300, at=1000 * index))
        references.append(record(rock + white(80, seed=20 + index) / 300, at=1000 * index))
    table = ratio(sites, references[::-1], source="earthquakes")
    assert_recovers(table, transfer)
    assert table.get("events") == 3


def test_listed_events_are_averaged_with_their_deviation():
    rock = np.hstack([quake(seed=1), quake(seed=2)]) + white(160) / 1e4
    site = rock * np.where(seconds(160) < 80, 2, 8)
    table = ratio(record(site), record(rock), source="earthquakes", events="23-43, 103-123, 500-520")
    assert np.allclose(table.get("ratio", "H"), 4)
    assert np.allclose(table.get("ratio_sd", "H"), 2 ** np.sqrt(2))
    assert "Left out 1 event" in " ".join(table.notes)


def test_the_mask_hides_a_band_in_which_the_sites_own_noise_would_look_like_a_peak():
    rock = quake()
    hum = 200 * through(white(80, seed=5), 100, lambda f: np.exp(-((f - 12) ** 2)))
    site, reference = record(on_soil(rock, 100, LAYERS[1]) + hum / 5), record(rock + white(80, seed=6) / 1000)
    masked, bare = (ratio(site, reference, source="earthquakes", start=23, end=45, min_snr=each) for each in (3, 0))
    assert bare.get("peak_frequency") == pytest.approx(12, rel=0.05)
    assert_recovers(masked, LAYERS[1])
    humming = np.abs(masked.get("frequency") - 12) < 0.5
    assert np.isnan(masked.get("ratio", "H")[humming]).all()
    assert not masked.get("count", "H")[humming].any()


def test_an_event_with_no_noise_before_it_says_that_it_is_not_masked():
    rock = quake(onset=0.2)
    table = ratio(record(on_soil(rock, 100, LAYERS[1])), record(rock), source="earthquakes")
    assert_recovers(table, LAYERS[1])
    assert "no signal-to-noise mask" in " ".join(table.notes)


def test_rates_and_units_may_differ():
    rock = white(700)
    site = apply_steps(record(on_soil(rock, 100, LAYERS[1]), units="m/s"), "differentiate frequency; convert g")
    table = ratio(site, apply_steps(record(rock, units="m/s"), "resample 64; convert mm/s"))
    assert_recovers(table, LAYERS[1])
    assert not table.notes


def test_windows_avoid_gaps_and_transients_at_either_site():
    rock = white(400)
    site = 3 * rock
    site[1, 8000:8100] *= 100
    rock[0, 25000] = np.nan
    table = ratio(record(site), record(rock))
    assert table.get("events") == 5
    assert np.allclose(table.get("ratio", "H"), 3)


def test_recordings_that_do_not_overlap_can_be_aligned_by_hand():
    rock = quake()
    site, reference = record(on_soil(rock, 100, LAYERS[1])[:, 700:], at=3607, name="soil.saf"), record(rock)
    with pytest.raises(HvsrError, match=r"soil.saf \(73 s from 2024-05-01 13:00:07 UTC\).*3607 s after.*--shift"):
        ratio(site, reference)
    for by_hand in ({"shift": -3600}, {"align": "starts", "shift": 7}):
        assert_recovers(ratio(site, reference, source="earthquakes", **by_hand), LAYERS[1])


def test_unlike_gains_are_pointed_out():
    rock = white(100)
    assert "do not use this amplification" in ratio(record(250 * rock), record(rock)).notes[0]


def test_a_site_on_rock_has_no_peak():
    table = ratio(record(white(1200, seed=1)), record(white(1200, seed=2)))
    assert np.isnan(table.get("peak_frequency"))


@pytest.mark.parametrize(
    ("site", "settings", "advice"),
    [
        (record(white(100), units="m/s"), {}, "Calibrate the one"),
        (record(white(100), at=70), {}, "overlap from 0 to 30 s.*Shorten window_length"),
        (record(white(100) * [[1], [0], [1]]), {"reject": False}, "no component is dead"),
        (record(white(100)), {"source": "earthquakes", "start": 50}, "lower min_snr"),
        (record(white(100)), {"source": "earthquakes", "events": "200-300"}, "none of the events"),
        (record(white(100)), {"events": "20-30"}, "Set source"),
    ],
)
def test_a_ratio_that_would_mean_nothing_is_refused(site, settings, advice):
    with pytest.raises(HvsrError, match=advice):
        ratio(site, record(white(100, seed=1)), **settings)
