"""The real survey and the demo, from recordings to F0, through the command and the toolbox."""

import csv

import pytest

from hvsr_microzonation import read_sites
from support import algorithm, hvsr


def assert_matches_the_published_survey(survey, data):
    sites = {site.name: site for site in read_sites(survey)}
    expected = list(csv.DictReader((data / "survey-expected.csv").read_text().splitlines()))
    assert set(sites) == {row["site"] for row in expected}
    for row in expected:
        site = sites[row["site"]]
        assert (site.lon, site.lat) == pytest.approx((float(row["lon"]), float(row["lat"])), abs=1e-7)
        assert (site.status, site.fields["n_recs"]) == ("ok", int(row["recordings"]))
        assert site.f0 == pytest.approx(float(row["f0"]), rel=0.05)


def test_the_command_finds_the_real_surveys_f0(data, tmp_path):
    run = hvsr("run", tmp_path / "s.gpkg", data / "survey")
    assert run.status == 0
    assert "EGG04R" in run.out
    assert_matches_the_published_survey(tmp_path / "s.gpkg", data)


def test_the_toolbox_finds_the_real_surveys_f0(data, tmp_path, project):
    algorithm("runsurvey", INPUT=data / "survey", OUTPUT=tmp_path / "s.gpkg")
    assert_matches_the_published_survey(tmp_path / "s.gpkg", data)


def test_a_recording_without_coordinates_gets_its_result_and_says_how_to_place_it(data, tmp_path):
    survey = tmp_path / "s.gpkg"
    run = hvsr("run", survey, data / "formats" / "saf")
    (site,) = read_sites(survey)
    assert (run.status, site.status, site.lon) == (0, "ok", None)
    assert "hvsr place" in site.message
    assert "hvsr place" in run.err

    assert hvsr("place", survey, site.name, -75.5, 10.4).status == 0
    (site,) = read_sites(survey)
    assert (site.lon, site.lat) == (-75.5, 10.4)
    assert "no coordinates" not in site.message


def test_the_demo_recovers_its_truth(demo_survey):
    sites = {site.name: site for site in read_sites(demo_survey)}
    truth = list(csv.DictReader((demo_survey.parent / "synthetic-truth.csv").read_text().splitlines()))
    assert len(truth) == len(sites) == 40
    assert sum(row["ground"] == "rock" for row in truth) >= 4
    assert sum(site.fields["n_recs"] == 2 for site in sites.values()) == 3
    for row in truth:
        site = sites[row["site"]]
        if row["ground"] == "rock":
            assert (site.status, site.f0) == ("no peak", None)
        else:
            assert site.f0 == pytest.approx(float(row["f0"]), rel=0.05)
