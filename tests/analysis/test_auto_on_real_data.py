"""The default settings on real recordings, against hvsrpy, Geopsy and Grilla."""

import csv
import zipfile

import numpy as np
import pytest
from scipy import signal

from hvsr_microzonation import compute_curve, read_recordings, read_result, read_sites
from support import recording


@pytest.fixture(scope="module")
def array(data):
    found = {path.name[3:8]: read_recordings(path)[0] for path in sorted((data / "broadband/array").iterdir())}
    return {name: (each, compute_curve(each)) for name, each in found.items()}


def as_hvsrpy_does(each, frequency):
    """Its defaults, written out: linearly detrended 60 s windows, a 10 % Tukey taper, and Konno-Ohmachi 40."""
    windows = signal.detrend(each.data[:, : each.n_samples // 6000 * 6000].reshape(3, -1, 6000))
    z, n, e = np.abs(np.fft.rfft(windows * signal.windows.tukey(6000, 0.1), 32768))[:, :, 1:7000]
    x = 40 * np.log10(np.fft.rfftfreq(32768, 0.01)[1:7000, None] / frequency)
    weights = np.sinc(x / np.pi) ** 4 * (np.abs(x) < 3)
    return np.exp(np.log(np.sqrt(n * e) @ weights / (z @ weights)).mean(axis=0))


def test_nine_sensors_within_50_m_give_one_answer(array):
    assert [result.f0 for _, result in array.values()] == pytest.approx([0.9] * 9, rel=0.1)
    for name, (each, result) in array.items():
        # hvsrpy would average in the six minutes for which STN14 is off its scale.
        each = recording(each.data[:, 36000:], 100) if name == "STN14" else each
        band = np.flatnonzero(result.curve.frequency >= 0.4)[::4]
        assert np.log(result.curve.hv[band] / as_hvsrpy_does(each, result.curve.frequency[band])).std() < 0.06
        assert result.n_windows > 50
        assert "climbs-low" in [found.code for found in result.findings]
    assert sum(result.review for _, result in array.values()) <= 1


def test_a_sensor_that_sits_at_its_limits_is_not_used_there(array):
    assert array["STN14"][1].windows[:, 1].min() > 340


def test_a_settling_sensor_gives_both_peaks(data):
    result = compute_curve(read_recordings(*(data / "broadband/settling").iterdir()))
    (rival,) = (each for each in result.findings if each.review)
    assert (result.f0, rival.values["frequency"]) == pytest.approx((0.695, 1.09), rel=0.03)


def test_chicago_is_right_and_only_its_doubtful_sites_are_flagged(data, real_survey):
    with (data / "survey-expected.csv").open() as stream:
        expected = {row["site"]: float(row["f0"]) for row in csv.DictReader(stream)}
    sites = read_sites(real_survey)
    assert {site.name: site.f0 for site in sites} == pytest.approx(expected, rel=0.03)
    assert {site.name: [each.code for each in site.findings if each.review] for site in sites if site.review} == {
        "BWDS2": ["rival-peak"],
        "EGG04": ["rival-peak"],
        "EGG04R": ["too-high"],
        "EGG05": ["few-windows"],
    }


@pytest.mark.parametrize(("site", "start", "end"), [("BWDS1", 1260, 1610), ("BWDS2", 240, 570)])
def test_a_passing_train_is_left_out(real_survey, site, start, end):
    windows = read_result(real_survey, site).windows
    assert not ((windows[:, 1] < end) & (windows[:, 2] > start)).any()
    assert len(windows) >= 35


def test_a_tromino_beside_a_road_keeps_most_of_its_44_windows(data, tmp_path):
    with zipfile.ZipFile(data / "formats/grilla/example_tromino_data.dat.zip") as archive:
        result = compute_curve(read_recordings(archive.extract(archive.namelist()[0], tmp_path)))
    assert result.f0 == pytest.approx(4.55, rel=0.03)
    assert result.n_windows > 22


@pytest.fixture(scope="module")
def quiet(data):
    samples = read_recordings(data / "survey/GOL05_20230504_2103.saf")[0].data
    return samples - samples.mean(axis=1, keepdims=True)


@pytest.mark.parametrize(("band", "size", "word"), [((1.1, 1.3), 0.3, "sway"), ((0.4, 0.8), 0.2, "Wind")])
def test_noise_on_the_horizontals_alone_is_named(quiet, band, size, word):
    shaking = signal.sosfilt(
        signal.butter(2, band, "band", fs=128, output="sos"), np.random.default_rng(2).normal(size=(2, quiet.shape[1]))
    )
    shaking *= size * 1.48 * np.median(np.abs(quiet[1])) / shaking.std()
    result = compute_curve(recording(quiet + np.vstack([0 * quiet[0], shaking]), 128))
    assert any(each.review and word in each for each in result.findings)


def test_swapped_channels_are_named_at_the_true_peak(quiet):
    result = compute_curve(recording(quiet[[1, 0, 2]], 128))
    (found,) = (each for each in result.findings if each.code == "swapped-channels")
    assert found.review
    assert found.values["frequency"] == pytest.approx(2.94, rel=0.05)
