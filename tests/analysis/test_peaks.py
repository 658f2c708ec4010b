"""The peak rule, the SESAME tests, the statistics of F0, and the rejection of outlying windows."""

import numpy as np
import pytest

from hvsr_microzonation import Settings, compute_curve
from hvsr_microzonation.hvsr_plugin.analysis.hv import site_spectra, summarise
from hvsr_microzonation.hvsr_plugin.analysis.outliers import without_outliers
from hvsr_microzonation.hvsr_plugin.analysis.peaks import find_peaks, local_maxima
from hvsr_microzonation.hvsr_plugin.analysis.result import Curve, Result, WindowStatistics
from hvsr_microzonation.hvsr_plugin.analysis.sesame import stability_limits
from hvsr_microzonation.hvsr_plugin.analysis.verdict import NO_PEAK, judged
from support import RATE, noise, recording, sesame

FREQUENCY = 2.0 ** (np.arange(-100, 201) / 50)


def bump(at, height, width=0.2):
    return height * np.exp(-((np.log(FREQUENCY / at) / width) ** 2))


def read(hv, sd=1.2, pick=None, f0_sd=0.05, n_windows=20, **settings):
    settings = Settings(**settings)
    curve = Curve(FREQUENCY, hv, sd * np.ones_like(hv), *[hv, sd * np.ones_like(hv)] * 2, *[np.ones_like(hv)] * 6)
    result = Result(curve, settings, n_windows, 30.0, np.empty((0, 3)), tuple(find_peaks(FREQUENCY, hv, 30, settings)))
    return judged(result, pick, WindowStatistics(sd=f0_sd))


def test_a_higher_peak_with_too_few_cycles_is_not_f0():
    assert read(1 + bump(0.3, 9, 0.05) + bump(4, 3)).f0 == pytest.approx(4)


def test_the_highest_well_formed_peak_is_f0_and_a_lower_one_is_pointed_out():
    result = read(1 + bump(1, 3) + bump(8, 5))
    assert [peak.frequency for peak in result.peaks] == pytest.approx([1, 8])
    assert (result.f0, result.a0) == pytest.approx((8, 6))
    assert [(each.code, each.values["frequency"]) for each in result.findings] == [("rival-peak", pytest.approx(1))]


def test_with_no_well_formed_peak_the_most_prominent_is_taken_and_is_not_clear():
    result = read(np.linspace(2, 3, len(FREQUENCY)) + bump(1, 0.8) + bump(8, 0.6))
    assert result.f0 == pytest.approx(1, rel=0.02)
    assert result.clear is False


@pytest.mark.parametrize("hv", [1 + bump(2, 0.99), 8 / FREQUENCY, FREQUENCY, np.full(len(FREQUENCY), 3.0)])
def test_low_maxima_and_the_ends_of_the_range_are_no_peaks(hv):
    result = read(hv)
    assert (result.f0, result.a0, result.reliable, result.criteria) == (None, None, None, ())


def test_a_level_top_is_one_maximum():
    assert local_maxima(np.array([1, 3, 3, 3, 1, 2, 2, 4, 4.0])).sum() == 1


def test_the_search_range_chooses_among_peaks_and_its_ends_are_none():
    hv = 1 + bump(1, 3) + bump(8, 5)
    assert read(hv, f0_max=3).f0 == pytest.approx(1)
    cut = read(hv, f0_min=2, f0_max=7)
    assert cut.f0 is None
    assert "a peak may lie beyond" in cut.notes[0]
    assert "outside the curve" in read(hv, f0_min=50).notes[0]


def test_a_manual_pick_is_judged_like_any_peak():
    hv = 1 + bump(1, 3) + bump(8, 5)
    picked = read(hv, pick=1.003)
    assert (picked.f0, picked.a0, picked.manual, picked.clear) == (1, 4, True, True)
    assert read(hv, pick=3).clear is False
    assert (read(hv, pick=NO_PEAK).f0, read(hv, pick=NO_PEAK).manual) == (None, True)
    assert (read(hv, pick=99).f0, read(hv, pick=99).manual) == (8, False)


def test_all_nine_criteria_hold_their_values_and_limits():
    result = read(1 + bump(4, 5))
    assert {each.code: (each.value, each.limit) for each in result.criteria} == {
        "R1": pytest.approx((4, 1 / 3)),
        "R2": pytest.approx((2400, 200)),
        "R3": pytest.approx((1.2, 2)),
        "C1": pytest.approx((1, 3)),
        "C2": pytest.approx((1, 3)),
        "C3": pytest.approx((6, 2)),
        "C4": pytest.approx((0, 5)),
        "C5": pytest.approx((0.05, 0.2)),
        "C6": pytest.approx((1.2, 1.58)),
    }
    assert (result.reliable, result.clear) == (True, True)


@pytest.mark.parametrize(
    ("change", "failed", "reliable", "clear"),
    [
        ({"n_windows": 1}, ["R2"], False, True),
        ({"sd": 1.2 + bump(7.5, 1, 0.03)}, ["R3"], False, True),
        ({"sd": 1.2 + bump(4.5, 0.7, 0.03)}, ["C4"], True, True),
        ({"f0_sd": 0.21}, ["C5"], True, True),
        ({"f0_sd": None}, ["C5"], True, True),
        ({"f0_sd": 0.21, "sd": 1.6}, ["C5", "C6"], True, False),
        ({"sd": np.nan}, ["R3", "C4", "C6"], False, False),
    ],
)
def test_each_criterion_fails_for_its_own_reason(change, failed, reliable, clear):
    result = read(1 + bump(4, 5), **change)
    assert [each.code for each in result.criteria if not each.passed] == failed
    assert (result.reliable, result.clear) == (reliable, clear)


def test_the_stability_limits_follow_the_guidelines_table():
    table = {0.19: (0.25, 3), 0.2: (0.2, 2.5), 0.5: (0.15, 2), 1: (0.1, 1.78), 2: (0.1, 1.78), 2.01: (0.05, 1.58)}
    assert {f0: stability_limits(f0) for f0 in table} == table


def windows_peaking_at(frequencies):
    """A recording whose consecutive 30 s windows each have a sharp peak of their own."""
    time, samples = np.arange(30 * RATE) / RATE, []
    for seed, hertz in enumerate(frequencies):
        samples.append(noise(seconds=30, seed=seed) + np.outer([0, 1, 1], 5000 * np.sin(2 * np.pi * hertz * time)))
    return recording(np.hstack(samples))


def test_normal_and_lognormal_statistics_of_f0():
    own = np.array([2.6, 2.8, 3.0, 3.0, 3.2, 3.6])
    spread = compute_curve(windows_peaking_at(own), sesame(reject=False, flag_machinery=False)).f0_windows
    assert (spread.mean, spread.median) == pytest.approx((own.mean(), own.prod() ** (1 / 6)), rel=0.01)
    assert (spread.sd, spread.ln_sd) == pytest.approx((own.std(ddof=1), np.log(own).std(ddof=1)), rel=0.05)


def test_cox_rejection_repeats_until_the_spread_settles():
    # 12 Hz hides 3 Hz in the first round: 2σ then spans 0.93 to 5.3 Hz, and only afterwards 1.6 to 2.6 Hz.
    own = [1.9, 2.0, 2.1] * 6 + [3.0, 12.0]
    curves = np.array([1 + bump(hertz, 4) for hertz in own])
    everywhere = np.ones(len(FREQUENCY), dtype=bool)
    assert without_outliers(FREQUENCY, curves, everywhere, 2, "log").tolist() == [True] * 18 + [False] * 2
    assert without_outliers(FREQUENCY, curves, everywhere, 5, "log").all()


def test_rejected_outliers_leave_the_curve():
    site = windows_peaking_at([2.9, 3.0, 3.1] * 4 + [9.0])
    settings = Settings(reject=False, flag_machinery=False, reject_outliers=True)
    result = compute_curve(site, settings)
    assert result.windows[:, 2].max() == 360
    assert "Rejected 1 outlying window of 13." in result.notes
    without = summarise(site_spectra(site, settings)[0], settings, in_use=np.arange(13) < 12)
    assert result.curve.hv == pytest.approx(without.curve.hv)
