"""The `geopsy` preset against Geopsy's own curves."""

import re

import numpy as np
import pytest

from hvsr_microzonation import Settings, compute_curve, read_recordings

# What each of Geopsy's logs changes from 60 s windows, b = 40 and a taper of 5 % at each end.
SINGLE_WINDOW = {
    "a": {},
    "b": {"window_length": 120},
    "c": {"bandwidth": 10},
    "d": {"bandwidth": 80},
    "e": {"taper_percent": 10},
    "g": {},
    "m": {"merge": "azimuth", "azimuth": 0},
    "n": {"merge": "azimuth", "azimuth": 30},
    "o": {"merge": "azimuth", "azimuth": 90},
}


def compare(data, recording, name, *, first_window_only=False, **changes):
    """Our result, its relative error at each of Geopsy's frequencies, and Geopsy's table."""
    table = np.loadtxt(data / "geopsy" / f"UT_STN11_{name}.hv")
    grid = {"f_min": table[0, 0], "f_max": table[-1, 0], "n_frequencies": len(table)}
    settings = Settings.preset("geopsy").changed({"window_length": 60, "reject": False, **grid, **changes})
    windows = [[[0, settings.window_length]]] if first_window_only else None
    recordings = read_recordings(data / "geopsy" / f"UT.STN11.A2_{recording}.miniseed")
    result = compute_curve(recordings, settings, windows=windows)
    assert result.curve.frequency == pytest.approx(table[:, 0], rel=1e-5)
    error = abs(result.curve.hv / table[:, 1] - 1)
    print(f"{name}: median {np.median(error):.3%}, worst {error.max():.2%}")
    return result, error, table


@pytest.mark.parametrize(("recording", "name"), [("C50", "c050"), ("C150", "c150")])
def test_whole_recordings(data, recording, name):
    result, error, table = compare(data, recording, name)
    header = (data / "geopsy" / f"UT_STN11_{name}.hv").read_text()
    f0, from_windows = (float(re.search(rf"f0 from {what}\s+(\S+)", header)[1]) for what in ("average", "windows"))
    print(f"F0 {result.f0 / f0 - 1:.2%}, from windows {result.f0_windows.mean / from_windows - 1:.2%}")
    assert np.median(error) < 0.001
    assert error.max() < 0.03
    assert result.f0 == pytest.approx(f0, rel=0.005)
    assert result.f0_windows.mean == pytest.approx(from_windows, rel=0.02)
    assert np.median(abs(result.curve.hv_sd * table[:, 1] / table[:, 3] - 1)) < 0.005


@pytest.mark.parametrize("case", SINGLE_WINDOW)
def test_single_windows(data, case):
    _, error, _ = compare(data, "C50", f"c50_single_{case}", first_window_only=True, **SINGLE_WINDOW[case])
    assert np.median(error) < 0.001
