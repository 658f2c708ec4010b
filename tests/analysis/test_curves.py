"""Each option of the curve, against a slow computation written straight from the formulas."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from hvsr_microzonation import HvsrError, Settings, compute_curve
from hvsr_microzonation.hvsr_plugin.analysis import transforms
from hvsr_microzonation.hvsr_plugin.analysis.hv import site_spectra
from hvsr_microzonation.hvsr_plugin.analysis.smoothing import smoother
from hvsr_microzonation.hvsr_plugin.options import options_of
from support import RATE, noise, recording, sesame

CHOICES = {each.name: each.choices for each in options_of(Settings)}
SAMPLES = noise(2.0, seconds=60) + np.array([[300], [-2000], [50]])
WINDOWS = np.array([[0, 20], [15, 35], [40, 60]])
GRID = {"f_min": 0.5, "f_max": 15, "n_frequencies": 25}
FREQUENCIES = 0.5 * 30 ** (np.arange(25) / 24)


def weight(kind, f, centre):
    if kind == "konno-ohmachi":
        x = 40 * np.log10(f / centre)
        return 1 if x == 0 else (np.sin(x) / x) ** 4 * (abs(x) <= np.pi)
    if kind == "parzen":
        x = np.pi * 280 / (151 * 0.5) * (f - centre) / 2
        return 1 if x == 0 else (np.sin(x) / x) ** 4 * (abs(x) <= np.pi)
    distance = abs(f - centre) / 0.25 if kind.startswith("linear") else abs(np.log(f / centre)) / np.log(1.1)
    return float(distance <= 1 + 1e-9) if kind.endswith("box") else max(1 - distance, 0)


def smoothed(bins, amplitudes, kind="konno-ohmachi"):
    if kind == "none":
        return np.interp(FREQUENCIES, bins, amplitudes)
    return np.array([np.average(amplitudes, weights=[weight(kind, f, at) for f in bins]) for at in FREQUENCIES])


def window_transforms(samples=None, alpha=0.1, demean_windows=False, windows=WINDOWS):
    samples = SAMPLES - SAMPLES.mean(axis=1, keepdims=True) if samples is None else samples
    for start, end in windows:
        cut = samples[:, int(start * RATE) : int(end * RATE)]
        cut = cut - cut.mean(axis=1, keepdims=True) * demean_windows
        yield np.arange(1, 501) / 20, np.fft.fft(cut * signal.windows.tukey(cut.shape[1], alpha), 1000)[:, 1:501] / RATE


def ratios(kind="konno-ohmachi", **options):
    """The quadratic merge after smoothing, by window."""
    spectra = [[smoothed(bins, abs(each), kind) for each in values] for bins, values in window_transforms(**options)]
    return np.array([np.sqrt((n**2 + e**2) / 2) / z for z, n, e in spectra])


def geometric_mean(values):
    return np.prod(values, axis=0) ** (1 / len(values))


def curve(windows=WINDOWS, **settings):
    return compute_curve(recording(SAMPLES), sesame(**{**GRID, **settings}), windows=[windows]).curve


@pytest.mark.parametrize("kind", CHOICES["smoothing"])
def test_smoothing(kind):
    assert curve(smoothing=kind).hv == pytest.approx(geometric_mean(ratios(kind)), rel=1e-9)


AMPLITUDE_MERGES = {
    "arithmetic": lambda n, e: np.mean([n, e], axis=0),
    "geometric": lambda n, e: geometric_mean([n, e]),
    "quadratic": lambda n, e: np.hypot(n, e) / 2**0.5,
    "total-energy": np.hypot,
    "maximum": lambda n, e: np.where(n > e, n, e),
}


@pytest.mark.parametrize("merge", AMPLITUDE_MERGES)
@pytest.mark.parametrize("order", CHOICES["merge_order"])
def test_merges_of_amplitudes(merge, order):
    expected = []
    for bins, values in window_transforms():
        z, n, e = abs(values)
        if order == "before-smoothing":
            h = smoothed(bins, AMPLITUDE_MERGES[merge](n, e))
        else:
            h = AMPLITUDE_MERGES[merge](smoothed(bins, n), smoothed(bins, e))
        expected.append(h / smoothed(bins, z))
    assert curve(merge=merge, merge_order=order).hv == pytest.approx(geometric_mean(expected), rel=1e-9)


@pytest.mark.parametrize("merge", ["complex", "azimuth"])
def test_merges_of_time_series(merge):
    z, n, e = SAMPLES - SAMPLES.mean(axis=1, keepdims=True)
    h = (e + 1j * n) / 2**0.5 if merge == "complex" else n * np.cos(np.radians(30)) + e * np.sin(np.radians(30))
    expected = [
        smoothed(f, abs(both[1])) / smoothed(f, abs(both[0])) for f, both in window_transforms(np.array([z, h]))
    ]
    assert curve(merge=merge, azimuth=30).hv == pytest.approx(geometric_mean(expected), rel=1e-9)


def test_with_no_merge_the_curve_is_the_higher_component():
    result = compute_curve(recording(noise(2.0) * [[1], [1], [2]]), sesame(merge="none"))
    assert result.curve.hv == pytest.approx(result.curve.hv_ew)
    assert "E/Z" in result.notes[0]


def test_single_components_and_average_spectra():
    z, n, e = np.transpose(
        [[smoothed(f, abs(each)) for each in values] for f, values in window_transforms()], (1, 0, 2)
    )
    found = curve()
    for name, values in {"hv_ns": n / z, "hv_ew": e / z, "z": z, "n": n, "e": e}.items():
        assert getattr(found, name) == pytest.approx(geometric_mean(values), rel=1e-9)
        assert getattr(found, f"{name}_sd") == pytest.approx(10 ** np.log10(values).std(axis=0, ddof=1), rel=1e-9)


def test_linear_averaging():
    found, expected = curve(average="linear"), ratios()
    assert found.hv == pytest.approx(expected.mean(axis=0), rel=1e-9)
    assert found.hv * found.hv_sd == pytest.approx(expected.mean(axis=0) + expected.std(axis=0, ddof=1), rel=1e-9)


@pytest.mark.parametrize(
    ("settings", "options"),
    [
        ({"taper": "boxcar"}, {"alpha": 0}),
        ({"taper_percent": 50}, {"alpha": 1}),
        ({"offset": "none"}, {"samples": SAMPLES}),
        ({"offset": "window"}, {"demean_windows": True}),
    ],
)
def test_tapers_and_offsets(settings, options):
    assert curve(**settings).hv == pytest.approx(geometric_mean(ratios(**options)), rel=1e-9)


@pytest.mark.parametrize(("offset", "corners"), [("high-pass", 2.0), ("band-pass", [2.0, 6.0])])
def test_offset_filters_scale_the_spectra_as_butterworth_does(offset, corners):
    plain = {"spacing": "fft_red", "f_min": 1.5, "f_max": 8, "smoothing": "none", "taper_percent": 50}
    before, after = curve(**plain), curve(**plain, offset=offset, offset_low=2, offset_high=6)
    design = signal.butter(4, corners, offset.replace("-", ""), fs=RATE)
    gain = abs(signal.freqz(*design, before.frequency, fs=RATE)[1]) ** 2
    assert np.median(abs(after.z / before.z / gain - 1)) < 0.02


def test_shorter_windows_are_padded_with_zeros():
    windows = np.array([[0, 20], [30, 42]])
    assert curve(windows).hv == pytest.approx(geometric_mean(ratios(windows=windows)), rel=1e-9)


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        ({"spacing": "fft"}, np.arange(1, 501) / 20),
        ({"spacing": "fft_red", "f_min": 1, "f_max": 1.2}, [1, 1.05, 1.1, 1.15, 1.2]),
        ({"spacing": "linear", "f_min": 1, "f_max": 10, "n_frequencies": 4}, [1, 4, 7, 10]),
        ({"spacing": "log", "f_min": 1, "f_max": 10, "n_frequencies": 4}, [1, 2.15443, 4.64159, 10]),
    ],
)
def test_frequency_spacing(settings, expected):
    assert curve(**settings).frequency == pytest.approx(expected, rel=1e-5)


def test_limits_that_have_to_move_are_reported():
    result = compute_curve(recording(SAMPLES), sesame(f_min=0.01, f_max=40), windows=[WINDOWS])
    assert result.curve.frequency[[0, -1]] == pytest.approx([0.05, 25])
    assert "raised from 0.01" in result.notes[0]
    assert "lowered from 40" in result.notes[1]
    with pytest.raises(HvsrError, match="Change f_min and f_max"):
        curve(f_min=30, f_max=40)


def test_recordings_at_different_rates_make_one_curve():
    slow, fast = recording(noise(3.0, rate=32, seed=1), 32), recording(noise(3.0, rate=128, seed=2), 128)
    settings = sesame(reject=False, f_max=16)
    both, alone = compute_curve([slow, fast], settings), [compute_curve(each, settings) for each in (slow, fast)]
    assert both.n_windows == 26
    below_the_edge = both.curve.frequency < 13
    expected = geometric_mean([each.curve.hv for each in alone])
    assert both.curve.hv[below_the_edge] == pytest.approx(expected[below_the_edge], rel=1e-9)


def test_recordings_of_different_places_are_pointed_out():
    result = compute_curve([recording(noise(2.0)), recording(noise(6.0, seed=1))])
    assert any("recordings disagree" in note for note in result.notes)
    assert compute_curve([recording(noise(2.0)), recording(noise(2.0, seed=1))]).notes == ()


def test_a_dead_component_is_named_and_a_dead_stretch_is_left_out():
    samples = noise(2.0)
    samples[0, : int(65 * RATE)] = 7
    result = compute_curve(recording(samples), sesame(reject=False))
    assert result.windows[0, 1] == 60
    assert "2 windows in which a component is dead" in result.notes[0]
    samples[2] = 0
    with pytest.raises(HvsrError, match=r"east \(E\) component is dead"):
        compute_curve(recording(samples))


@pytest.mark.parametrize("settings", [{}, {"offset": "high-pass", "select_on": "common", "noisy_test": True}])
def test_working_in_small_pieces_changes_nothing(monkeypatch, settings):
    samples, settings = noise(2.0, seconds=900), sesame(noisy_level=99.5, **settings)
    samples[1, 20000:20100] = np.nan
    whole = compute_curve(recording(samples), settings)
    monkeypatch.setattr("hvsr_microzonation.hvsr_plugin.waveforms.recording.PIECE", 4000)
    monkeypatch.setattr(transforms, "PIECE", 4000)
    monkeypatch.setattr(transforms, "_KEPT_BYTES", 0)
    pieces = compute_curve(recording(samples), settings)
    assert pieces.windows.tolist() == whole.windows.tolist()
    assert pieces.curve.hv == pytest.approx(whole.curve.hv, rel=1e-6)
    assert pieces.polarisation.azimuth == pytest.approx(whole.polarisation.azimuth, abs=1e-3)


@given(
    st.sampled_from(CHOICES["smoothing"]),
    st.floats(2, 200),
    st.floats(0.01, 5),
    st.floats(0.5, 100),
    st.integers(50, 3000),
)
def test_a_flat_spectrum_stays_flat(kind, bandwidth, width, percent, n_samples):
    settings = sesame(smoothing=kind, bandwidth=bandwidth, smoothing_width=width, smoothing_percent=percent)
    smooth = smoother(settings, np.geomspace(RATE / n_samples, RATE / 2, 60), n_samples, RATE)
    assert smooth(np.r_[1e9, np.full(smooth.n_bins - 1, 3.0)]) == pytest.approx(3.0)
    assert smooth.block(slice(None)).weights.min() >= 0


@pytest.mark.parametrize(
    ("windows", "changes", "other_samples", "reused"),
    [
        ([[0, 20], [40, 60]], {}, False, True),
        ([[0, 20], [20, 40]], {}, False, False),
        ([[15, 25]], {}, False, False),
        ([[0, 20], [40, 60]], {"taper": "boxcar"}, False, False),
        ([[0, 20], [40, 60]], {}, True, False),
    ],
    ids=["fewer", "new", "padded-less", "settings", "samples"],
)
def test_earlier_spectra_save_transforms_and_change_nothing(monkeypatch, windows, changes, other_samples, reused):
    site, settings = recording(SAMPLES), sesame(**GRID)
    earlier, _ = site_spectra(site, settings, [[*WINDOWS, [15, 25]]])
    site, settings = recording(SAMPLES[::-1]) if other_samples else site, settings.changed(changes)
    afresh, _ = site_spectra(site, settings, [windows])
    calls, transform = [], transforms._real_fft
    monkeypatch.setattr(transforms, "_real_fft", lambda *given: calls.append(given) or transform(*given))
    again, _ = site_spectra(site, settings, [windows], earlier)
    np.testing.assert_array_equal([again.z, again.h], [afresh.z, afresh.h])
    assert (not calls) == reused


def test_every_bin_of_a_long_window_is_smoothed_without_keeping_the_matrix():
    site, window = recording(noise(2.0, seconds=300)), [[[0, 300]]]
    every_bin = compute_curve(site, sesame(spacing="fft"), windows=window).curve
    few = compute_curve(site, sesame(spacing="linear", f_min=1, f_max=20, n_frequencies=20), windows=window).curve
    assert every_bin.hv[299:6000:300] == pytest.approx(few.hv, rel=1e-9)


@given(st.integers(-30, 30), st.sampled_from([1, -1]), st.sampled_from(CHOICES["merge"]), st.integers(0, 99))
def test_scaling_all_components_changes_nothing(exponent, sign, merge, seed):
    samples, settings = noise(3.0, seconds=200, seed=seed), sesame(merge=merge)
    plain, scaled = (compute_curve(recording(samples * by), settings) for by in (1, sign * 10.0**exponent))
    assert scaled.curve.hv == pytest.approx(plain.curve.hv, rel=1e-9)
    assert (scaled.f0, scaled.n_windows, scaled.clear) == (plain.f0, plain.n_windows, plain.clear)
