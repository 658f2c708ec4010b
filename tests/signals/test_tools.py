import numpy as np
import pytest
from scipy import signal

from hvsr_microzonation import HvsrError
from hvsr_microzonation.hvsr_plugin.signals.tools import TOOLS
from hvsr_microzonation.hvsr_plugin.waveforms.recording import Channel
from support.signals import oscillator, record, seconds, sine, through, white


def run(name, recording, other=None, **settings):
    return TOOLS[name].run([recording], [other] if other else [], TOOLS[name].settings(**settings))


def test_a_gaussian_pulse_has_its_fourier_amplitude():
    time = seconds(20) - 10
    table = run("spectrum", record(time * np.exp(-(time**2) / 0.02), units="m/s2"), smoothing="none")
    omega = 2 * np.pi * table.get("frequency")
    assert np.allclose(
        table.get("amplitude"), np.sqrt(2 * np.pi) * 1e-3 * omega * np.exp(-(omega**2) / 200), atol=1e-12
    )
    assert table.curves[0].unit == "m/s"


def test_spectra_give_hv_for_each_window_between_gaps():
    samples = np.outer([1, 3, 4], white(100)[0])
    samples[1, 4500] = np.nan
    table = run("spectrum", record(samples), window_length=20, start=2)
    assert [each.member for each in table.curves if each[0::3] == ("hv", "H")] == ["2 s", "22 s", "45.01 s", "65.01 s"]
    assert np.allclose(table.get("hv", "H", "22 s"), np.sqrt(12.5))
    assert np.allclose(table.get("hv", "E", "2 s"), 4)


def test_konno_ohmachi_agrees_with_obspy():
    theirs = pytest.importorskip("obspy.signal.konnoohmachismoothing")
    raw = run("spectrum", record(white(20)[0]), smoothing="none")
    ours = run("spectrum", record(white(20)[0]), f_min=2, f_max=16, n_frequencies=4)
    for centre, value in zip(ours.get("frequency"), ours.get("amplitude")):
        weights = theirs.konno_ohmachi_smoothing_window(raw.get("frequency"), centre, 40, normalize=True)
        assert value == pytest.approx(weights @ raw.get("amplitude"), rel=0.005)


def test_point_smoothing_of_a_spectrum_averages_its_bins():
    raw, smoothed = (run("spectrum", record(white(20)[0]), smoothing=each, points=3) for each in ("none", "hanning"))
    assert np.allclose(smoothed.get("amplitude")[1:-1], np.convolve(raw.get("amplitude"), [0.25, 0.5, 0.25], "valid"))


def test_every_smoothing_is_compared_and_keeps_a_flat_spectrum_flat():
    spike = np.zeros((3, 2000))
    spike[2, 1000] = 100
    table = run("compare-smoothings", record(spike), component="e", taper_percent=0)
    assert len(table.curves) == 10
    assert np.allclose([each.values for each in table.curves], 1)
    traces = run("compare-smoothings", record(spike), component="e", domain="signal", points=5)
    assert [each.values.max() for each in traces.curves] == pytest.approx([100, 20, 100 / 3, 100 / 3])


@pytest.mark.parametrize(("units", "factor"), [("m/s", 1), ("cm/s2", 100 * 4 * np.pi), ("mm", 1000 / (4 * np.pi))])
def test_energy_is_the_same_in_any_unit_of_motion(units, factor):
    table = run("spectral-energy", record(0.3 * factor * sine(2), units=units), smoothing="none", taper_percent=0)
    assert table.get("kinetic_energy") == pytest.approx(0.3**2 / 4)
    # An undamped oscillator in resonance gains a speed of half the acceleration's amplitude each second.
    assert table.get("energy").max() == pytest.approx((0.3 * 4 * np.pi * 40 / 2) ** 2 / 2)


def test_the_running_sum_gives_duration_and_arias_intensity():
    table = run("squared-amplitude", record(7 + 0.2 * sine(5), units="g"), start=10, end=30)
    assert np.allclose(table.get("squared"), 0.04 * sine(5, 20) ** 2)
    assert table.get("time")[0] == 10
    assert table.get("running_sum")[-1] == table.get("total") == pytest.approx(0.04 * 20 / 2)
    assert table.get("significant_duration") == pytest.approx(18, abs=0.02)
    assert table.get("arias_intensity") == pytest.approx(np.pi / 2 * 9.80665 * 0.4)


@pytest.mark.parametrize("damping", [0, 0.02, 0.3])
def test_a_sudden_steady_acceleration_overshoots_as_theory_says(damping):
    ground = np.minimum(1, (30 - seconds(30, 1000)) / 20)
    table = run("response-spectrum", record(ground, 1000, units="m/s2"), damping=damping, periods="0.5,1")
    peak, omega = 1 + np.exp(-np.pi * damping / np.sqrt(1 - damping**2)), 2 * np.pi / np.array([0.5, 1])
    assert table.get("psa") == pytest.approx([peak, peak], rel=1e-3)
    assert table.get("psv") == pytest.approx(peak / omega, rel=1e-3)
    assert table.get("sd") == pytest.approx(peak / omega**2, rel=1e-3)
    assert [each.unit for each in table.curves] == ["m/s2", "m/s", "m"]


@pytest.mark.parametrize("damping", [0.05, 1.0])
def test_response_spectra_agree_with_integrating_the_equation(damping):
    ground = np.pad(white(5)[0], (1, 300))
    table = run("response-spectrum", record(ground, units="g"), damping=damping, periods="0.3 2 0")
    for period, psa in zip((0.3, 2), table.get("psa")):
        omega = 2 * np.pi / period
        response = signal.lsim(([omega**2], [1, 2 * damping * omega, omega**2]), ground, seconds(8.01))[1]
        assert psa == pytest.approx(np.abs(response).max(), rel=1e-8)
    assert table.get("psa")[2] == table.get("pga") == np.abs(ground).max()


def test_the_peak_after_a_short_record_ends_is_found():
    kick = np.zeros(20)
    kick[10] = 100
    table = run("response-spectrum", record(kick, units="m/s2"), damping=0, periods="10")
    assert table.get("psv") == pytest.approx([1], rel=1e-4)


def test_rotd50_of_motion_along_a_line_does_not_depend_on_the_sensors_axes():
    ground = white(20)[0]
    alone = run("response-spectrum", record(ground, units="g"), periods="0.2,1").get("psa")
    channels = (Channel("230", 230), Channel("140", 140))
    pair = record(np.outer([0.6, 0.8], ground), units="g", components="12", channels=channels)
    table = run("response-spectrum", pair, periods="0.2,1")
    assert table.get("rotd50") == pytest.approx(alone / np.sqrt(2), rel=1e-3)
    assert table.get("rotd100") == pytest.approx(alone, rel=1e-3)
    assert table.get("psa", "1") == pytest.approx(0.6 * alone)


@pytest.mark.parametrize(
    ("steps", "offset", "doubt"), [("", 0, "mid-motion"), ("", 1, "has an offset"), ("offset; taper", 1, None)]
)
def test_what_distorts_the_long_periods_is_pointed_out(steps, offset, doubt):
    notes = run("response-spectrum", record(offset + white(20), units="g"), steps=steps, periods="1").notes
    assert doubt in notes[0] if doubt else not notes


def test_a_velocity_gives_the_spectrum_of_its_acceleration():
    fade = signal.windows.hann(4000)
    table = run("response-spectrum", record(fade * sine(20), units="cm/s"), periods="0")
    assert table.get("psa") == pytest.approx([40 * np.pi], rel=1e-4)
    assert "differentiated to cm/s2" in table.notes[0]


def ray(azimuth, incidence):
    azimuth, incidence = np.radians([azimuth, incidence])
    return np.array([np.cos(incidence), np.sin(incidence) * np.cos(azimuth), np.sin(incidence) * np.sin(azimuth)])


def test_particle_motion_and_the_polarigram_point_along_a_ray():
    recording = record(5 + np.outer(ray(120, 45), sine(2)))
    motion = run("particle-motion", recording)
    assert motion.get("main_axis", "NE") == pytest.approx(120)
    assert motion.get("main_axis", "ZE") == pytest.approx(np.degrees(np.arctan(np.sin(np.radians(120)))))
    vectors = run("polarigram", recording)
    assert np.allclose(vectors.get("length", "NE"), np.abs(sine(2)) / np.sqrt(2))
    assert vectors.get("angle", "NE")[[10, 35]] == pytest.approx([120, 300])


def test_polarisation_follows_a_line_then_a_circle_and_skips_gaps():
    circle = np.array([0 * sine(2, 10), sine(2, 10), np.cos(4 * np.pi * seconds(10))])
    samples = np.hstack([np.outer(ray(120, 30), sine(2, 10)), circle, np.full((3, 100), np.nan), np.ones((3, 100))])
    table = run("polarisation", record(samples), overlap=0)
    assert [each.values[3] for each in table.curves] == pytest.approx([120, 30, 1, 1], abs=1e-6)
    assert [each.values[13] for each in table.curves[1:]] == pytest.approx([90, 0, 1], abs=1e-6)
    assert np.isnan(table.get("azimuth")[20:]).all()
    assert table.get("time")[3] == pytest.approx(3.495)


def test_polarisation_agrees_with_obspy():
    flinn = pytest.importorskip("obspy.signal.polarization").flinn
    samples = np.array([[2, 1, 0], [0.5, 1, 0.3], [-1, 0.2, 1]]) @ white(4)
    table = run("polarisation", record(samples), overlap=0)
    for index in range(4):
        expected = flinn(list(samples[:, index * 100 : index * 100 + 100]))
        assert [each.values[index] for each in table.curves] == pytest.approx(expected)


def test_convolution_is_the_sum_of_products_and_deconvolution_undoes_it():
    samples, kernel = white(10), record([0, 0, 1, 0.5, -0.2])
    convolved = run("convolve", record(samples), kernel).recording
    assert np.allclose(convolved.data, [np.convolve(row, kernel.data[0]) for row in samples])
    assert np.allclose(run("deconvolve", convolved, kernel).recording.data[:, :1000], samples)


def test_the_water_level_bounds_the_gain():
    fade = signal.windows.hann(20000)
    slow = record(fade * sine(0.2, 200), units="m/s")
    gains = [
        run("deconvolve", slow, sensor_frequency=4.5, water_level=level).get("signal").max() for level in (0.01, 5)
    ]
    assert gains == pytest.approx([(4.5 / 0.2) ** 2, 20], rel=0.01)


def test_a_response_is_the_same_as_poles_and_zeros_a_table_or_a_geophone(tmp_path):
    pole = 2 * np.pi * (-0.6 + 0.8j)
    lines = [
        "* A geophone",
        "ZEROS 2",
        "POLES 2",
        f"{pole.real} {pole.imag}",
        f"{pole.real} {-pole.imag}",
        "CONSTANT 1",
    ]
    (tmp_path / "pz").write_text("\n".join(lines))
    (tmp_path / "old.pz").write_bytes("\r".join(lines).encode("utf-16"))
    frequency = np.linspace(0, 50, 5001)
    response = -(frequency**2) * oscillator(1, 0.6)(frequency)
    rows = np.column_stack([frequency, np.abs(response), np.degrees(np.angle(response))])
    np.savetxt(tmp_path / "table.csv", rows, delimiter=",", header="Frequency (Hz),Amplitude,Phase", comments="")
    ground = signal.windows.hann(4000) * sine(1.3)
    expected = signal.lsim(([1, 0, 0], np.poly([pole, pole.conjugate()]).real), ground, seconds(40))[1]
    ways = [{"response": tmp_path / name} for name in ("pz", "old.pz", "table.csv")]
    for way in [*ways, {"sensor_frequency": 1, "sensor_damping": 0.6}]:
        assert np.allclose(run("convolve", record(ground), **way).get("signal"), expected, atol=2e-3)


def test_deconvolving_a_simultaneous_recording_gives_the_travel_time():
    base = white(60)
    table = run("deconvolve", record(2 * base[:, 470:], at=5), record(base), simultaneous=True)
    assert table.get("best_lag", "N") == pytest.approx(0.3)
    assert table.get("signal", "N").max() == pytest.approx(2, rel=0.02)


def test_correlation_finds_a_delay_by_the_clock_or_by_hand():
    base = white(60)
    late = record(-base[:, 475:], at=5.003)
    table = run("correlate", late, record(base), max_lag=2)
    assert table.get("best_lag", "E") == pytest.approx(0.253)
    assert table.get("best", "E") == pytest.approx(-1, abs=0.01)
    assert run("correlate", late, record(base, at=None), align="starts", shift=4).get("best_lag", "Z") == -0.75
    assert run("correlate", record([base[0], np.roll(base[0], 7)]), pair="en").get("best_lag") == 0.07


def test_a_lag_that_rests_on_slow_motion_says_so():
    swell = 5 * np.sin(2 * np.pi * 0.5 * seconds(60))
    one, two = (record(swell + white(60, seed=seed)) for seed in (0, 1))
    assert "slow-motion" in [getattr(each, "code", "") for each in run("correlate", one, two, max_lag=10).notes]
    assert not run("correlate", record(white(60)), record(white(60)), max_lag=10).notes


def test_correlation_agrees_with_obspy():
    correlate = pytest.importorskip("obspy.signal.cross_correlation").correlate
    one, two, _ = white(10) + 3
    assert np.allclose(
        run("correlate", record(one), record(two), max_lag=1).get("correlation"), correlate(one, two, 100)
    )
    assert np.allclose(run("correlate", record(one), max_lag=1).get("correlation"), correlate(one, one, 100))


@pytest.mark.parametrize(("frequency", "damping"), [(0.8, 0.02), (2.5, 0.05), (6, 0.01), (4, 0.1)])
def test_a_buildings_frequency_and_damping_are_recovered(frequency, damping):
    ground = white(3600, 50)
    top = through(ground, 50, oscillator(frequency, damping)) + 0.3 * through(
        ground, 50, oscillator(3 * frequency, 0.04)
    )
    top += 0.3 * white(3600, 50, seed=1)
    for lower in (None, record(ground, 50)):
        table = run("building", record(top, 50), lower)
        for part in "NE":
            assert table.get("frequency", part) == pytest.approx(frequency, rel=0.01)
            assert table.get("damping", part) == pytest.approx(damping, rel=0.15)
        assert not table.notes


@pytest.mark.parametrize(
    ("samples", "doubt"),
    [
        (sine(7, 600) + white(600)[0], "machine"),
        (through(white(100)[0], 100, oscillator(2, 0.02)), "uncertain"),
        (
            sum(through(white(1800)[i], 100, oscillator(f, 0.01)) for i, f in enumerate((2, 2.3))),
            "fits the decay poorly",
        ),
    ],
)
def test_a_doubtful_damping_is_flagged(samples, doubt):
    assert doubt in " ".join(run("building", record(samples)).notes)


_GAPPED = np.where(seconds(40) == 12, np.nan, sine(2))


@pytest.mark.parametrize(
    ("tool", "recording", "other", "settings", "advice"),
    [
        ("response-spectrum", record(sine(2), units="counts"), None, {}, "calibrate FACTOR UNITS"),
        ("spectral-energy", record(sine(2)), None, {}, r"name them \(--units\)"),
        ("response-spectrum", record(sine(2), units="g"), None, {"damping": 5}, "at most 1"),
        ("response-spectrum", record(sine(2), units="g"), None, {"periods": "1,-2"}, "0.1,0.2"),
        ("spectrum", record(sine(2)), None, {"start": 41}, "lasts 40 s"),
        ("spectrum", record(sine(2)), None, {"start": 1, "end": 1.02}, "longer time window"),
        ("spectrum", record(sine(2)), None, {"f_min": 60}, "0.025 to 50 Hz"),
        ("spectrum", record(sine(2)), None, {"window_length": 60}, "Change window_length"),
        ("spectrum", record(_GAPPED), None, {"start": 5}, "gap from 12 to 12.01 s.*'bridge'"),
        ("polarisation", record(white(9)[1:]), None, {}, "no vertical"),
        ("polarisation", record(white(9)), None, {"window_length": 10}, "from 0.04 to 9 s"),
        ("particle-motion", record(sine(2)), None, {}, "needs two"),
        ("convolve", record(sine(2)), None, {}, "exactly one of"),
        ("deconvolve", record(sine(2)), record(np.zeros(9)), {}, "zero everywhere"),
        ("convolve", record(sine(2)), record(sine(2), 50), {}, "'resample 50'"),
        ("correlate", record(sine(2)), record(sine(2), at=100), {}, "do not overlap.*--align starts"),
        ("correlate", record(sine(2)), record(sine(2), at=None), {}, "does not say when"),
        ("correlate", record(sine(2)), record(sine(2)), {"steps": "delete 1 2 close"}, "clock no longer holds"),
        ("building", record(white(600)), None, {}, "no resonance"),
    ],
)
def test_a_bad_request_says_what_to_change(tool, recording, other, settings, advice):
    with pytest.raises(HvsrError, match=advice):
        run(tool, recording, other, **settings)
