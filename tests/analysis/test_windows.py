"""Window selection, against a sample-by-sample reading of J-SESAME's rules."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from hvsr_microzonation import HvsrError, compute_curve
from hvsr_microzonation.hvsr_plugin.analysis.windows import choose_windows
from support import RATE, noise, recording, sesame

TIME = np.arange(400 * RATE) / RATE


def chosen(*samples, **settings):
    windows = [each.tolist() for each in choose_windows([recording(each) for each in samples], sesame(**settings))[0]]
    return windows if len(windows) > 1 else windows[0]


def holds(windows, moment):
    return any(start <= moment < end for start, end in windows)


def with_burst(samples, moment, hertz, height):
    return samples + height * np.exp(-((TIME - moment) ** 2) * 4) * np.sin(2 * np.pi * hertz * TIME)


def by_the_book(samples, settings):
    def centred(values, seconds):
        box = np.ones(round(seconds * RATE))
        return np.convolve(values, box, "same") / np.convolve(np.ones(len(values)), box, "same")

    good = np.ones(samples.shape[1], dtype=bool)
    for trace in samples:
        level = abs(trace - trace.mean())
        sta, lta = centred(level, settings.sta), centred(level, settings.lta)
        good &= (sta / lta >= settings.ratio_min) & (sta / lta <= settings.ratio_max)
        good &= (level <= level.max() * settings.saturation_level / 100) | (not settings.saturation_test)
        good &= (lta <= lta.max() * settings.noisy_level / 100) | (not settings.noisy_test)
    length, at, windows = round(settings.window_length * RATE), 0, []
    while at + length <= len(good):
        if good[at : at + length].all():
            windows.append([at / RATE, (at + length) / RATE])
            at += round(length * (1 - settings.overlap / 100))
        else:
            at += 1
    return windows


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"overlap": 0},
        {"overlap": 75, "window_length": 12},
        {"ratio_max": 1.35, "window_length": 10},
        {"ratio_min": 0.75, "window_length": 10},
        {"sta": 0.5, "lta": 11.1},
        {"saturation_test": False},
        {"saturation_level": 55},
        {"noisy_test": True},
    ],
    ids=str,
)
def test_each_test_selects_what_the_rules_say(settings):
    samples = with_burst(noise(), 70, 8, 9000) * np.where(abs(TIME - 300) < 40, 1.7, 1) + 5000
    samples[1, abs(TIME - 150) < 1] = samples[1].mean()
    settings = {"overlap": 20, **settings}
    expected = by_the_book(samples, sesame(**settings))
    assert len(expected) > 2
    assert chosen(samples, **settings) == expected


def test_without_rejection_windows_run_back_to_back_from_the_first_sample():
    samples = with_burst(noise(), 70, 8, 1e5)
    assert chosen(samples, reject=False, window_length=120) == [[0, 120], [120, 240], [240, 360]]
    assert chosen(samples, reject=False, window_length=200, overlap=50) == [[0, 200], [100, 300], [200, 400]]


@pytest.mark.parametrize(
    ("select_on", "sees_the_high", "sees_the_low"),
    [("raw", True, False), ("filtered", False, True), ("common", True, True)],
)
def test_raw_filtered_and_common_selection(select_on, sees_the_high, sees_the_low):
    # The low burst is lost in the raw noise, and stands out once that is filtered away.
    samples = with_burst(noise() + 4000 * np.sin(2 * np.pi * 15 * TIME), 100, 20, 40000)
    samples = with_burst(samples, 250, 2, 3500)
    options = {"filter_type": "low-pass", "filter_high": 4, "saturation_test": False, "overlap": 90}
    windows = chosen(samples, select_on=select_on, **options)
    assert (not holds(windows, 100), not holds(windows, 250)) == (sees_the_high, sees_the_low)


@pytest.mark.parametrize(("filter_type", "seen"), [("low-pass", [1, 6]), ("high-pass", [6, 20]), ("band-pass", [6])])
def test_each_filter_lets_its_band_through(filter_type, seen):
    samples, moments = noise(), {1: 80, 6: 200, 20: 320}
    for hertz, moment in moments.items():
        samples = with_burst(samples, moment, hertz, 12000)
    options = {"filter_low": 4, "filter_high": 9, "saturation_test": False, "overlap": 90}
    windows = chosen(samples, select_on="filtered", filter_type=filter_type, **options)
    assert [hertz for hertz, moment in moments.items() if not holds(windows, moment)] == seen


def test_hv_uses_the_unfiltered_traces():
    site = recording(noise(2.0))
    result = compute_curve(site, sesame(select_on="filtered", filter_low=8, filter_high=12))
    assert result.curve.z == pytest.approx(compute_curve(site, sesame(), windows=[result.windows[:, 1:]]).curve.z)


def test_the_first_files_windows_serve_for_all_where_they_fit():
    first, shorter = with_burst(noise(), 70, 8, 9000), noise(seconds=200, seed=1)
    own, borrowed = chosen(first, shorter, select_on="first-file")
    assert own == chosen(first)
    assert borrowed == [window for window in own if window[1] <= 200]


def test_the_minimum_and_the_same_number_of_windows():
    long, medium, short = (noise(seconds=seconds) for seconds in (400, 160, 70))

    def counts(**settings):
        return [len(each) for each in chosen(long, medium, short, reject=False, min_windows=4, **settings)]

    assert counts() == [13, 5, 2]
    assert counts(drop_short=True) == [13, 5, 0]
    assert counts(same_count=True) == [2, 2, 2]
    assert counts(drop_short=True, same_count=True) == [5, 5, 0]


def test_too_few_windows_give_a_message_and_none_an_error():
    assert "Only 3 windows of the 10 wanted." in compute_curve(recording(noise(seconds=90)), sesame(reject=False)).notes
    with pytest.raises(HvsrError, match="lasts 20 s, less than one window of 30 s"):
        compute_curve(recording(noise(seconds=20)))
    with pytest.raises(HvsrError, match="--no-reject"):
        compute_curve(recording(noise()), sesame(ratio_max=1.01))


@given(st.lists(st.floats(0, 399), min_size=1, max_size=4), st.integers(0, 2), st.floats(3, 20), st.integers(0, 90))
def test_no_selected_window_holds_a_transient(moments, component, hertz, overlap):
    samples = noise()
    for moment in moments:
        samples[component] += 20000 * np.exp(-((TIME - moment) ** 2) * 4) * np.cos(2 * np.pi * hertz * (TIME - moment))
    windows = chosen(samples, overlap=overlap, saturation_test=False)
    assert windows
    assert not any(holds(windows, moment) for moment in moments)


@given(st.integers(0, 19999), st.integers(1, 3000), st.booleans(), st.sampled_from([np.nan, np.inf]))
def test_no_window_spans_a_gap(first, length, reject, missing):
    samples = noise(2.0)
    samples[2, first : first + length] = missing
    result = compute_curve(recording(samples), sesame(reject=reject))
    assert np.isfinite(result.curve.hv).all()
    for _, start, end in result.windows:
        assert np.isfinite(samples[:, round(start * RATE) : round(end * RATE)]).all()
