import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hvsr_microzonation import HvsrError
from hvsr_microzonation.hvsr_plugin.signals.preprocessing import apply_steps
from hvsr_microzonation.hvsr_plugin.signals.steps import STEPS, decode_steps, encode_steps, format_steps, parse_steps
from hvsr_microzonation.hvsr_plugin.signals.timeline import moved, timeline
from hvsr_microzonation.hvsr_plugin.signals.units import Unit
from hvsr_microzonation.hvsr_plugin.waveforms.recording import Channel
from support.signals import record, seconds, sine, white

EVERY_STEP = (
    "calibrate 2e-09 m/s n=-1; convert cm/s; offset until=2; detrend degree=2; decimate 2; resample 40; "
    "trim 1 end=39; delete 5 6 fill=close; bridge; taper percent=10; integrate; differentiate method=frequency; "
    "rotate 30 incidence=10; lowpass 15; highpass 0.5 order=2; bandpass 1 10 phase=causal; smooth 5 shape=hanning"
)


def amplitude(trace):
    return np.sqrt(2) * trace[len(trace) // 4 : -len(trace) // 4].std()


def test_every_step_survives_being_typed_and_stored_and_leaves_the_original():
    steps = parse_steps(EVERY_STEP)
    assert {step.NAME for step in steps} == set(STEPS)
    assert format_steps(steps) == EVERY_STEP
    assert decode_steps(encode_steps(steps)) == steps
    original = record(white(40))
    for step in steps:
        apply_steps(record(original.data, units="m/s"), [step])
    assert apply_steps(original, steps).n_samples == 37 * 40
    assert np.array_equal(original.data, white(40))


@pytest.mark.parametrize(
    ("text", "scale", "derivative"),
    [
        ("G", 9.80665, 2), ("gal", 0.01, 2), ("Gals", 0.01, 2), ("cm/sec/sec", 0.01, 2), ("m/s^2", 1, 2),
        ("M/S**2", 1, 2), ("m/s²", 1, 2), ("m s-2", 1, 2), ("CM/S", 0.01, 1), ("µm/s", 1e-6, 1), ("nm", 1e-9, 0),
        ("meters/second", 1, 1), ("mm/s", 1e-3, 1), ("g·s", 9.80665, 1),
    ],
)  # fmt: skip
def test_units_are_read_however_they_are_spelt(text, scale, derivative):
    unit = Unit.parse(text)
    assert (unit.scale, unit.derivative) == (pytest.approx(scale), derivative)


@pytest.mark.parametrize("text", ["", "counts", "V", "mV", "unknown", "ms", "V/(m/s)", "counts/s"])
def test_other_units_are_not_taken_for_motion(text):
    assert not Unit.parse(text).physical


@pytest.mark.parametrize(
    ("units", "steps", "wanted", "level"),
    [
        ("counts", "calibrate 0.5 m/s", "m/s", 0.5),
        ("g", "convert cm/s2", "cm/s2", 980.665),
        ("g", "integrate", "m/s", 9.80665),
        ("gal", "integrate; integrate", "cm", 0.5),
        ("CM/S", "integrate; differentiate", "cm/s", 1),
        ("counts", "integrate", "counts·s", 1),
        ("", "integrate; differentiate", "", 1),
    ],
)
def test_the_unit_follows_the_samples(units, steps, wanted, level):
    result = apply_steps(record(np.ones(200), units=units), steps)
    assert result.header.units == result.header.channels[0].units == wanted
    assert result.data[0, 100] == pytest.approx(level)


def test_offset_and_trend_are_removed_across_a_gap():
    time = seconds(10)
    samples = np.array([3 + 0 * time, 3 + 2 * time, 3 - time**2])
    samples[:, 300:400] = np.nan
    assert np.nanmax(np.abs(apply_steps(record(samples), "offset").data[0])) < 1e-12
    assert apply_steps(record(samples), "offset until=1").data[1, 0] == pytest.approx(-0.99)
    assert np.nanmax(np.abs(apply_steps(record(samples), "detrend").data[:2])) < 1e-9
    assert np.nanmax(np.abs(apply_steps(record(samples), "detrend 2").data)) < 1e-9


@pytest.mark.parametrize(("step", "rate"), [("decimate 4", 25), ("resample 64", 64), ("resample 250", 250)])
def test_a_new_rate_keeps_each_instant_and_folds_nothing_down(step, rate):
    too_high = sine(rate * 0.51) if rate < 100 else 0
    result = apply_steps(record(1e4 + sine(3) + too_high), step)
    assert result.sample_rate == rate
    assert np.abs(result.data[0] - 1e4 - sine(3, rate=rate))[2 * rate : -2 * rate].max() < 5e-4


def test_decimation_keeps_the_grid_after_a_gap_and_keeps_the_shortest_gap():
    samples = sine(1)
    samples[1001:1002] = np.nan
    result = apply_steps(record(samples), "decimate 5").data[0]
    assert np.flatnonzero(np.isnan(result)).tolist() == [200]
    assert np.abs(result - sine(1, rate=20))[260:-60].max() < 1e-3


def test_an_interval_is_deleted_in_three_ways():
    spiked = seconds(10)
    spiked[250] = 99
    assert np.flatnonzero(np.isnan(apply_steps(record(spiked), "delete 2 3").data[0])).tolist() == [*range(200, 300)]
    for steps in ("delete 2 3 line", "delete 2 3; bridge"):
        assert np.allclose(apply_steps(record(spiked), steps).data[0], seconds(10))
    assert np.array_equal(apply_steps(record(spiked), "delete 2 3 close").data[0], np.delete(spiked, np.s_[200:300]))


def test_trimming_moves_the_clock():
    original = record(seconds(10))
    result = apply_steps(original, "trim 2.5 4")
    assert (result.header.start - original.header.start).total_seconds() == result.data[0, 0] == 2.5
    assert result.n_samples == 150


@pytest.mark.parametrize(
    ("step", "method", "arguments"),
    [
        ("taper 10", "taper", {"max_percentage": 0.1}),
        ("taper 10 blackman", "taper", {"max_percentage": 0.1, "type": "blackman"}),
        ("detrend", "detrend", {"type": "linear"}),
        ("integrate", "integrate", {}),
        ("differentiate", "differentiate", {}),
        ("bandpass 2 9 3 causal", "filter", {"type": "bandpass", "freqmin": 2, "freqmax": 9, "corners": 3}),
        ("highpass 2 phase=causal", "filter", {"type": "highpass", "freq": 2}),
        ("lowpass 9", "filter", {"type": "lowpass", "freq": 9, "zerophase": True}),
    ],
)
def test_steps_agree_with_obspy(step, method, arguments):
    obspy = pytest.importorskip("obspy")
    samples = white(40)[0]
    if method == "filter":
        samples[:300] = samples[-300:] = 0
    expected = getattr(obspy.Trace(samples.copy(), {"sampling_rate": 100}), method)(**arguments).data
    assert np.allclose(apply_steps(record(samples), step).data[0], expected, atol=1e-9)


@pytest.mark.parametrize("frequency", [2, 5, 8])
def test_filters_have_butterworths_gain(frequency):
    gain = 1 / np.sqrt(1 + (np.tan(np.pi * frequency / 100) / np.tan(np.pi * 5 / 100)) ** 8)
    causal, zero = (apply_steps(record(sine(frequency)), f"lowpass 5 phase={each}") for each in ("causal", "zero"))
    assert amplitude(causal.data[0]) == pytest.approx(gain, rel=1e-6)
    assert np.allclose(zero.data[0, 500:-500], gain**2 * sine(frequency)[500:-500], atol=1e-9)


def test_calculus_in_the_frequency_domain_holds_close_to_nyquist():
    time = seconds(20) - 10
    pulse = np.exp(-(time**2)) * np.sin(60 * np.pi * time)
    slope = np.exp(-(time**2)) * 60 * np.pi * np.cos(60 * np.pi * time) - 2 * time * pulse
    assert np.allclose(apply_steps(record(pulse + 2 * time), "differentiate frequency").data[0], slope + 2, atol=1e-8)
    assert np.allclose(
        apply_steps(record(slope + 2), "integrate frequency").data[0], pulse + 2 * (time + 10), atol=1e-8
    )


def test_rotation_puts_a_ray_on_one_component():
    azimuth, incidence = np.radians([130, 25])
    ray = np.array([np.cos(incidence), np.sin(incidence) * np.cos(azimuth), np.sin(incidence) * np.sin(azimuth)])
    recording = record(np.outer(ray, sine(2)))
    assert np.allclose(apply_steps(recording, "rotate 130").data, np.outer([ray[0], np.sin(incidence), 0], sine(2)))
    assert np.allclose(apply_steps(recording, "rotate 130 25").data, np.outer([1, 0, 0], sine(2)))


def test_two_horizontals_that_point_elsewhere_are_rotated_from_north():
    along = np.outer(np.cos(np.radians([230 - 70, 140 - 70])), sine(2))
    pair = record(along, components="12", channels=(Channel("230", 230), Channel("140", 140)))
    assert np.allclose(apply_steps(pair, "rotate 70").data, np.outer([1, 0], sine(2)))


@pytest.mark.parametrize(
    ("shape", "weights"),
    [("moving-average", [1, 1, 1, 1, 1]), ("triangle", [1, 2, 3, 2, 1]), ("hanning", [1, 3, 4, 3, 1])],
)
def test_smoothing_spreads_a_spike_by_its_weights_and_keeps_the_ends_level(shape, weights):
    samples = np.ones(21)
    samples[10] += sum(weights)
    assert np.allclose(apply_steps(record(samples), f"smooth 5 {shape}").data[0], 1 + np.pad(weights, 8))


@pytest.mark.parametrize(
    ("steps", "advice"),
    [
        ("lowpass 50", "less than 50 Hz"),
        ("bandpass 10 1", "must be below"),
        ("bandpass 1", "bandpass LOW HIGH"),
        ("highpass 1e-9", "Raise the corner"),
        ("detrend taper", "Give a whole number"),
        ("bridge taper", "semicolon"),
        ("lowpass 5 high=4", "does not belong"),
        ("lowpas 5", "Did you mean lowpass"),
        ("delete 3 3", "must be below"),
        ("delete 50 60", "it lasts 40 s"),
        ("delete 1 1.001", "has no sample"),
        ("delete 0 99", "Delete less"),
        ("trim 40", "it lasts 40 s"),
        ("convert m/s", "calibrate FACTOR UNITS"),
        ("calibrate 1 g; convert m/s", "'integrate' first"),
        ("calibrate 0 g", "erase"),
        ("rotate 30", "has no east"),
        ("resample 33.33337", "simple ratio"),
        ("smooth 9001", "fewer points"),
    ],
)
def test_a_bad_step_says_what_to_change(steps, advice):
    with pytest.raises(HvsrError, match=advice):
        apply_steps(record(sine(2)), steps)


_times = st.floats(0.5, 20).map(lambda time: round(time, 3))
_moving = st.one_of(
    _times.map("trim {}".format),
    st.tuples(_times, _times).map(lambda each: f"delete {each[0]} {sum(each)} close"),
    st.just("trim 0 140"),
)


@given(st.lists(_moving, max_size=3), st.lists(_moving, max_size=3), st.integers(0, 60))
def test_a_moved_window_holds_the_same_samples(old, new, start):
    clock, old, new = record(seconds(200)), parse_steps(";".join(old)), parse_steps(";".join(new))
    held = apply_steps(clock, old).data[0, start * 100 : start * 100 + 500]
    after = apply_steps(clock, new).data[0]
    span = moved(start, start + 5, timeline(clock.header, old), timeline(clock.header, new))
    if span:
        assert np.array_equal(after[round(span[0] * 100) : round(span[1] * 100)], held)
    else:
        assert np.ptp(held) > 4.995 or not np.isin(held, after).all()
