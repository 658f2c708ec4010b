import csv
import shutil
from pathlib import Path

import numpy as np
import pyproj
import pytest

from hvsr_microzonation import (
    Settings,
    compute_hv,
    pick_f0,
    place_site,
    read_result,
    read_sites,
)
from hvsr_microzonation.hvsr_plugin.survey.neighbours import CODES, neighbourhoods, unlike
from support import hvsr, noise
from support.neighbours import grid, two_peaks


def compared(survey):
    return {site.name: each for site in read_sites(survey) for each in site.findings if each.code in CODES}


def test_another_peak_that_agrees_with_the_neighbours_is_offered_and_not_taken(tmp_path):
    survey, log = grid(tmp_path, two_peaks())
    (name, offer), site = *compared(survey).items(), read_sites(survey)[4]
    assert (name, offer.code, site.review) == ("S4", "neighbours-peak", True)
    assert (site.f0, offer.values["frequency"]) == pytest.approx((9, 2.1), rel=0.08)
    assert f"S4: {offer}" in log

    pick_f0(survey, "S4", offer.values["frequency"])
    assert not compared(survey)
    assert not read_sites(survey)[4].review


@pytest.mark.parametrize(("f0", "code"), [(6, "unlike-neighbours"), (None, "neighbours-have-peaks")])
def test_a_site_unlike_its_neighbours_is_flagged_until_it_has_none(tmp_path, f0, code):
    survey, _ = grid(tmp_path, noise(f0, seed=20))
    assert {name: each.code for name, each in compared(survey).items()} == {"S4": code}
    place_site(survey, "S4", 7.2, 45.2)
    assert compute_hv(survey).done == []
    assert not compared(survey)
    assert not read_sites(survey)[4].review


@pytest.mark.parametrize(
    ("own", "others"),
    [
        (1.0, [1.0, 1.1, 4, 4.2, 4.1]),  # On one side of a fault.
        (6.0, [2, 2.2, 3.2, 3.6, 4]),  # At the end of a slope.
        (8.0, [3, 3.2, 3.1, np.nan]),  # Beside rock.
        (np.nan, [3, 3.2, 3.1, 3, np.nan]),
        (9.0, [2, 2]),
    ],
)
def test_neighbours_may_be_right_to_differ(own, others):
    assert unlike(np.log(own), np.log(others), [own]) is None


def test_brussels_raises_no_false_alarm_and_most_doubled_values_would_be_caught(data):
    with (data / "points/brussels-survey.csv").open() as stream:
        x, y, f0 = np.array([[row["x"], row["y"], row["f0"]] for row in csv.DictReader(stream)], dtype=float).T
    points = np.column_stack(pyproj.Transformer.from_crs(31370, 4326, always_xy=True).transform(x, y))
    around = list(neighbourhoods(points, range(len(f0))))
    flagged = [sum(bool(unlike(np.log(times * f0[i]), np.log(f0[near]), [])) for i, near in around) for times in (1, 2)]
    assert flagged[0] == 0
    assert flagged[1] > 0.85 * len(f0)


def test_the_demos_basin_raises_no_false_alarm(demo_survey):
    assert [site.name for site in read_sites(demo_survey) if site.review] == []


def test_a_new_survey_is_auto_and_a_stored_one_keeps_its_way(survey, tmp_path):
    assert read_result(survey, "A").settings == Settings.preset("auto")
    old = Path(shutil.copytree(Path(__file__).parent / "format-1", tmp_path / "old")) / "survey.gpkg"
    before = read_result(old, "Città")
    compute_hv(old)
    after = read_result(old, "Città")
    assert (after.settings.select_on, after.settings.peak_rule, after.settings.lengthen) == ("raw", "sesame", False)
    assert np.array_equal(after.windows, before.windows)
    assert after.curve.hv == pytest.approx(before.curve.hv, rel=1e-9)


def test_what_is_set_for_a_survey_or_a_site_has_its_say(survey, tmp_path):
    compute_hv(survey, sites="A", settings={"window_length": 30})
    assert [read_result(survey, name).settings.lengthen for name in "AB"] == [False, True]
    compute_hv(survey, settings={"ratio_max": 3})
    assert [read_result(survey, name).settings.select_on for name in "AB"] == ["filtered"] * 2

    (tmp_path / "par").write_text("smooth:konno-ohmachi:30\n")
    hvsr("run", tmp_path / "new.gpkg", survey.parent / "recordings", "--parfile", tmp_path / "par")
    assert read_result(tmp_path / "new.gpkg", "A").settings == Settings.preset("sesame").changed({"bandwidth": 30})
