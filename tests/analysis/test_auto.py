"""The default settings on made-up noise whose F0 is known, with one fault each."""

import contextlib
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from hvsr_microzonation import HvsrError, Recording, Settings, compute_curve, read_recordings
from hvsr_microzonation.hvsr_plugin.analysis.drift import without_drift
from hvsr_microzonation.hvsr_plugin.waveforms import recording as recordings
from support import sesame, write_saf

RATE = 100
HORIZONTALS = np.array([[0], [1], [1]])
TIME = np.arange(600 * RATE) / RATE


def recording(samples, rate=RATE):
    return Recording.from_arrays(*samples, rate)


def shaped(gain, seconds=600, seed=1):
    """Noise of deviation 300 whose spectra are multiplied by `gain(frequency)`."""
    count = seconds * RATE
    spectra = np.fft.rfft(np.random.default_rng(seed).normal(0, 300, (3, count)))
    return np.fft.irfft(spectra * gain(np.maximum(np.fft.rfftfreq(count, 1 / RATE), 1e-6)), count)


def bell(frequency, centre, width=0.15):
    return np.exp(-0.5 * (np.log(frequency / centre) / width) ** 2)


def ground(*peaks, **more):
    return shaped(lambda f: 1 + HORIZONTALS * sum((height - 1) * bell(f, at) for at, height in peaks), **more)


def curve(samples, settings=None):
    return compute_curve(recording(samples), settings)


def codes(result):
    return [each.code for each in result.findings]


def doubts(result):
    return {each.code: each.values for each in result.findings if each.review}


def touched(result, start, end):
    return ((result.windows[:, 1] < end) & (result.windows[:, 2] > start)).any()


DRIFTS = {
    "settling": np.exp(-TIME / 250) * [[8e5], [0], [0]],
    "unlocking": (TIME < 90) * 5e6 * np.ones((3, 1)),
    "ramp": TIME * 300 * HORIZONTALS,
    "steps": ((TIME > 200) * 4e4 - (TIME > 430) * 9e4) * HORIZONTALS,
    "tilt": sum(12000 * np.exp(-0.5 * ((TIME - at) / 4) ** 2) for at in range(20, 600, 45)) * HORIZONTALS,
    "swell": 2e5 * np.sin(TIME / 15) * [[1], [-2], [0.5]],
}


@pytest.mark.parametrize("drift", DRIFTS)
def test_drift_never_reaches_the_curve(drift):
    steady = ground((0.9, 3.5))
    result = curve(steady + DRIFTS[drift])
    assert result.f0 == pytest.approx(0.9, rel=0.05)
    assert result.n_windows >= 16
    assert not result.review
    same_windows = compute_curve(recording(steady), sesame(), windows=[result.windows[:, 1:]]).curve
    band = result.curve.frequency > 0.4
    assert result.curve.hv[band] == pytest.approx(same_windows.hv[band], rel=0.05)


@pytest.mark.parametrize("preset", ["sesame", "geopsy"])
@pytest.mark.parametrize("drift", ["ramp", "swell", "tilt"])
def test_the_other_presets_say_that_drift_has_spoiled_the_curve(preset, drift):
    assert "drift" in doubts(curve(ground((0.9, 3.5)) + DRIFTS[drift], Settings.preset(preset)))
    assert not curve(ground((0.9, 3.5)), Settings.preset(preset)).review


@pytest.mark.parametrize("drift", ["settling", "unlocking"])
def test_a_peak_that_drift_has_taken_away_is_never_lost_in_silence(drift):
    result = curve(ground((0.9, 3.5)) + DRIFTS[drift], sesame())
    assert result.f0 is None
    assert "drift" in doubts(result)


def test_rock_that_tilts_has_no_peak_and_needs_no_review():
    result = curve(ground() + DRIFTS["ramp"])
    assert (result.f0, codes(result), result.review) == (None, ["no-peak"], False)


def test_linear_detrending_equals_scipys():
    samples = ground((2.5, 5), seconds=60) + DRIFTS["ramp"][:, : 60 * RATE]
    detrended = signal.detrend(samples, bp=[30 * RATE])
    ours, theirs = (curve(x, sesame(offset=how, reject=False)) for x, how in ((samples, "linear"), (detrended, "none")))
    assert ours.curve.hv == pytest.approx(theirs.curve.hv, rel=1e-8)


@pytest.mark.parametrize(("hertz", "left"), [(0.01, 0), (0.03, 0), (0.2, 1), (0.7, 1), (2.05, 1), (19, 1)])
def test_taking_the_drift_out_leaves_the_curves_band_alone(hertz, left):
    wave = np.sin(2 * np.pi * hertz * TIME)
    steady = without_drift(recording(np.array([wave] * 3)), 0.2).block(50 * RATE, 550 * RATE)
    assert np.abs(steady - left * wave[50 * RATE : 550 * RATE]).max() < 1e-3


def test_a_long_recording_is_the_same_in_pieces():
    long = recording(ground((2.5, 5), seconds=2 * recordings.PIECE // RATE + 77))
    whole = without_drift(long, 0.2).block(0, long.n_samples).copy()
    pieces = [without_drift(recording(long.data), 0.2).block(*span) for span in long.pieces()]
    assert np.abs(np.hstack(pieces) - whole).max() < 1e-3
    assert compute_curve(long).n_windows == long.header.duration // 30


def test_a_burst_of_minutes_is_left_out_even_if_it_fills_most_of_the_record():
    time = np.arange(1800 * RATE) / RATE
    loud = 8 * ground((6, 4), seconds=1800, seed=2) * ((time > 300) & (time < 1400))
    result = curve(ground((2.5, 5), seconds=1800) + loud)
    assert not touched(result, 300, 1400)
    assert (result.f0, codes(result)) == (pytest.approx(2.5, rel=0.05), ["two-levels"])


@pytest.mark.parametrize("locked_for", [100, 220, 400])
def test_a_sensor_that_is_locked_for_a_while_never_passes_for_flat_ground(locked_for):
    result = curve(np.where(locked_for > TIME, ground(seed=3) / 50, ground((2.5, 5))))
    assert "two-levels" in doubts(result) if locked_for > 100 else result.f0 == pytest.approx(2.5, rel=0.05)


def test_a_blow_that_only_shows_where_the_sensor_is_deaf_is_left_out():
    samples = shaped(lambda f: f**2 / (20 + f**2) * (1 + HORIZONTALS * 4 * bell(f, 2.5)))
    samples[0, 100 * RATE] += 10 * samples[0].std()
    assert not touched(curve(samples), 100, 100.01)


def test_noise_above_the_band_costs_no_window():
    time = np.arange(600 * 200) / 200
    samples = signal.resample_poly(ground((2.5, 5)), 200, RATE, axis=1)
    whine = 1e4 * np.sin(2 * np.pi * 80 * time) * np.exp(-((time % 20 - 10) ** 2))
    assert compute_curve(recording(samples + whine, 200)).n_windows == 20


def test_clipped_and_dead_stretches_are_left_out_and_need_no_review(tmp_path):
    samples = np.rint(ground((2.5, 5)))
    limit = np.abs(samples[1]).max() + 1
    samples[1, 100 * RATE : 140 * RATE] = np.clip(2.2 * samples[1, 100 * RATE : 140 * RATE], -limit, limit)
    samples[2, 400 * RATE : 450 * RATE] = 7
    result = compute_curve(read_recordings(write_saf(tmp_path / "a.saf", samples, RATE)))
    clipped = np.flatnonzero(np.abs(samples[1]) == limit) / RATE
    assert len(clipped) > 5
    assert not any(touched(result, at, at + 0.001) for at in clipped)
    assert not touched(result, 402, 448)
    assert codes(result) == ["unfit-stretch"]
    assert "clipped" in doubts(compute_curve(read_recordings(tmp_path / "a.saf"), Settings(reject=False)))


@pytest.mark.parametrize(("size", "said"), [(12, "tests-relaxed"), (300, "tests-dropped")])
def test_tests_that_leave_too_few_windows_are_relaxed_with_a_word(size, said):
    result = curve(ground((2.5, 5)) * (1 + size * (TIME % 25 < 1)))
    assert result.n_windows >= 15
    assert {each.code: each.review for each in result.findings}[said] == (said == "tests-dropped")


def test_windows_are_lengthened_for_a_low_peak_unless_their_length_was_set():
    basin = ground((0.28, 7), (1.6, 4), seconds=1800)
    result = curve(basin)
    assert (result.f0, result.window_length, result.reliable) == (pytest.approx(0.28, rel=0.05), 60, True)
    assert result.settings_as_used.window_length == 60
    assert any(each.frequency == pytest.approx(1.6, rel=0.05) for each in result.peaks)
    for kept in (curve(basin, Settings(window_length=30)), curve(basin[:, : 400 * RATE])):
        assert kept.window_length == 30
        assert doubts(kept)["rival-peak"]["frequency"] == pytest.approx(0.28, rel=0.1)


def test_peaks_past_the_ends_of_the_curve_are_pointed_out():
    below = doubts(curve(ground((0.13, 6), (2, 4), seconds=3600)))
    assert below["peak-below"]["frequency"] == pytest.approx(0.13, rel=0.15)
    assert "peak-above" in doubts(curve(ground((22, 6))))


def test_a_tall_peak_near_the_end_of_the_curve_is_preferred_to_a_small_whole_one():
    assert curve(ground((1, 2.6), (17, 9))).f0 == pytest.approx(17, rel=0.05)


def test_wind_that_never_comes_down_is_no_peak_and_no_rival():
    wind = shaped(lambda f: 1 + HORIZONTALS * (7 / np.hypot(1, (f / 0.5) ** 3) + 5 * bell(f, 4)), seconds=1800)
    result = curve(wind)
    assert (result.f0, codes(result), result.review) == (pytest.approx(4, rel=0.05), ["climbs-low"], False)
    alone = curve(shaped(lambda f: 1 + HORIZONTALS * 7 / np.hypot(1, (f / 0.5) ** 3), seconds=1800))
    assert (alone.f0, list(doubts(alone))) == (None, ["wind-hides"])


@given(st.integers(0, 1000), st.floats(1, 1.75))
def test_flat_ground_has_no_peak_though_a_ripple_touches_2(seed, level):
    assert curve(ground(seconds=420, seed=seed) * (1 + (level - 1) * HORIZONTALS)).f0 is None


@given(st.integers(0, 1000), st.floats(0.6, 15), st.floats(3.2, 9))
def test_one_plain_peak_is_found(seed, f0, a0):
    result = curve(ground((f0, a0), seed=seed))
    assert result.f0 == pytest.approx(f0, rel=0.12)
    assert set(doubts(result)) <= {"not-clear"}


@pytest.mark.parametrize(
    ("peaks", "rival"),
    [
        ([(1.2, 4.5), (6, 6)], 1.2),
        ([(1.2, 6), (6.5, 5)], 6.5),
        ([(2, 5), (3.2, 4.6)], 3.2),
        ([(1.2, 2.3), (6, 9)], None),
        ([(1.2, 9), (3.6, 4)], None),
    ],
)
def test_a_rival_is_of_comparable_height_and_no_overtone(peaks, rival):
    found = doubts(curve(ground(*peaks, seconds=1200)))
    assert found.get("rival-peak", {}).get("frequency") == (rival and pytest.approx(rival, rel=0.08))


def test_a_plateau_has_no_one_peak():
    result = curve(shaped(lambda f: 1 + HORIZONTALS * 3 / (1 + (np.log(f / 3) / 0.8) ** 10), seconds=1200))
    assert doubts(result)["plateau"]["low"] < 2 < 4.5 < doubts(result)["plateau"]["high"]


def test_a_peak_that_comes_and_goes():
    at_times = np.where(TIME % 200 < 120, ground((3, 5.5)), ground())
    assert doubts(curve(at_times))["unsteady"]["frequency"] == pytest.approx(3, rel=0.1)


def test_a_machine_whose_speed_wanders():
    phase = 2 * np.pi * np.cumsum(7 * (1 + 0.04 * np.sin(TIME / 9))) / RATE
    result = curve(ground((2, 3)) + np.array([[100], [700], [700]]) * np.sin(phase + np.arange(3)[:, None]))
    assert doubts(result)["wandering-machine"]["frequency"] == pytest.approx(7, rel=0.06)


@pytest.mark.parametrize(("order", "weak"), [([1, 0, 2], "N"), ([2, 1, 0], "E")])
def test_swapped_channels_are_named(order, weak):
    found = doubts(curve(ground((2.5, 5))[order]))["swapped-channels"]
    assert found == {"component": weak, "frequency": pytest.approx(2.5, rel=0.06)}


def test_a_sensor_that_is_deaf_where_the_peak_is():
    geophone = shaped(lambda f: f**2 / (20 + f**2) * (1 + HORIZONTALS * 4 * bell(f, 0.5)))
    result = curve(geophone + 0.05 * ground(seed=5))
    assert result.f0 is None
    assert doubts(result)["below-its-band"]["frequency"] > 0.5


@pytest.mark.parametrize(
    ("given", "then"),
    [
        ({"window_length": 30}, {"lengthen": False, "select_on": "auto", "offset": "auto"}),
        ({"window_length": 40, "lengthen": True}, {"lengthen": True}),
        ({"ratio_max": 2.5}, {"select_on": "filtered", "lengthen": True}),
        ({"ratio_max": 3, "select_on": "raw"}, {"select_on": "raw"}),
        ({"offset_low": 0.1}, {"offset": "high-pass"}),
        ({"offset": "record"}, {"offset": "record", "select_on": "auto"}),
    ],
)
def test_a_value_that_the_user_sets_has_its_say(given, then):
    for settings in (Settings(**given), Settings.preset("auto").changed(given)):
        assert {**given, **then}.items() <= settings.to_dict().items()
        assert Settings(**settings.to_dict()) == settings
    assert sesame(ratio_max=3, offset_low=0.1).to_dict().items() >= {"select_on": "raw", "offset": "record"}.items()


ODD_SETTINGS = {
    "spacing": st.sampled_from(["log", "linear", "fft", "fft_red"]),
    "smoothing": st.sampled_from(["konno-ohmachi", "none", "linear-box", "log-triangle", "parzen"]),
    "window_length": st.sampled_from([0.5, 3, 17.3, 100]),
    "f_min": st.sampled_from([0.001, 0.05, 1, 8]),
    "f_max": st.sampled_from([8.5, 45, 900]),
    "f0_min": st.sampled_from([0.1, 2, 50]),
    "n_frequencies": st.sampled_from([2, 3, 20]),
    "merge": st.sampled_from(["none", "complex", "azimuth", "maximum"]),
    "offset": st.sampled_from(["linear", "none", "window"]),
    "average": st.just("linear"),
    "reject": st.just(False),
    "reject_outliers": st.just(True),
    "overlap": st.just(50),
}


@pytest.mark.filterwarnings("error")
@given(
    values=st.fixed_dictionaries({}, optional=ODD_SETTINGS),
    rate=st.sampled_from([1, 4.5, 20, 100, 333.3]),
    seconds=st.sampled_from([1, 31, 61.3, 240]),
    scale=st.sampled_from([1, 1e-12, 1e9]),
    harm=st.sampled_from(["none", "gaps", "step", "spike", "dead", "coarse", "infinite"]),
    peak=st.sampled_from([1, 6, 80]),
)
def test_odd_recordings_and_settings_give_a_result_or_a_clear_refusal(values, rate, seconds, scale, harm, peak):
    samples = ground((9, peak), seconds=800)[:, : max(int(rate * seconds), 2)]
    third = samples.shape[1] // 3
    if harm == "coarse":
        samples = np.rint(samples / 500)
    elif harm != "none":
        where = {"gaps": slice(third, None, third + 1), "step": slice(third, None), "dead": slice(third)}
        value = {"gaps": np.nan, "step": 1e7, "spike": 1e9, "dead": 0, "infinite": np.inf}[harm]
        samples[1, where.get(harm, third)] = value + (samples[1, where[harm]] if harm == "step" else 0)
    with contextlib.suppress(HvsrError):
        result = compute_curve(recording(samples * scale, rate), Settings(**values))
        assert np.isfinite(result.curve.hv).all()
        assert "nan" not in " ".join(result.notes).split()
        json.dumps([each.to_dict() for each in result.findings], allow_nan=False)


@pytest.mark.parametrize("level", [300, 8e6, 1e12])
def test_the_level_of_the_samples_does_not_reach_the_curve(level):
    samples = np.rint(30 * np.random.default_rng(0).standard_normal((3, 60_000)))
    centred, raised = (compute_curve(Recording.from_arrays(*each, 100)) for each in (samples, samples + level))
    assert raised.curve.hv == pytest.approx(centred.curve.hv, rel=1e-3)
