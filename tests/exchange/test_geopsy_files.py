"""Geopsy's .hv files, into and out of a survey."""

import shutil

import numpy as np
import pytest

from hvsr_microzonation import compute_hv, read_result, read_sites
from hvsr_microzonation.hvsr_plugin.exchange.geopsy.hv_file import read_hv
from support import algorithm, hvsr, query

HEADER = "# Number of windows = 20\n# f0 from average\t2\n# f0 from windows\t2\t1.9\t2.1\n"


def write_curve(path, header=HEADER, scatter=1.2):
    """Peaks of 6 at 2 Hz and of 4 at 12 Hz."""
    frequency = 2 * 6 ** (np.arange(-100, 151) / 100)
    hv = 1 + sum(rise * np.exp(-((np.log(frequency / at) / 0.15) ** 2)) for at, rise in ((2, 5), (12, 3)))
    path.parent.mkdir(exist_ok=True)
    np.savetxt(
        path, np.column_stack([frequency, hv, hv / scatter, hv * scatter]), "%.7g", "\t", header=header, comments=""
    )
    return path


def test_real_curves_are_imported_with_geopsys_own_figures(data, tmp_path):
    (tmp_path / "t.csv").write_text("file;x;y;soil\nUT_STN11_c050.hv;500000;4700000;clay\n")
    run = hvsr(
        "import-geopsy", tmp_path / "s.gpkg", data / "geopsy", "--stations", tmp_path / "t.csv", "--crs", "32633"
    )
    sites = {site.name: site for site in read_sites(tmp_path / "s.gpkg")}
    assert (run.status, len(sites)) == (0, 11)
    site, result = sites["UT_STN11_c050"], read_result(tmp_path / "s.gpkg", "UT_STN11_c050")
    assert (site.lon, site.fields["soil"], site.fields["n_recs"], site.status) == (pytest.approx(15), "clay", 0, "ok")
    assert (site.f0, site.fields["f0_windows"]) == (0.707604, 0.713548)
    assert site.fields["f0_sd"] == pytest.approx(0.833503 - 0.713548)
    assert (result.n_windows, result.window_length, len(result.criteria), result.reliable) == (30, 59.99, 9, True)
    columns = np.loadtxt(data / "geopsy" / "UT_STN11_c050.hv").T
    np.testing.assert_allclose([result.curve.hv, result.curve.hv / result.curve.hv_sd], columns[1:3], rtol=2e-5)
    assert np.isnan(result.curve.hv_ns).all()

    single = read_result(tmp_path / "s.gpkg", "UT_STN11_c50_single_m")
    assert (single.window_length, single.settings.merge, single.reliable) == (60, "azimuth", False)
    assert [each.code for each in single.criteria] == ["R1", "R2", "C1", "C2", "C3"]


def test_a_test_that_cannot_be_known_is_left_out_until_it_can(tmp_path):
    survey = tmp_path / "s.gpkg"
    write_curve(tmp_path / "old" / "full.hv")
    write_curve(tmp_path / "old" / "bare.hv", "", 1)
    assert "window_length" in hvsr("import-geopsy", survey, tmp_path / "old").err
    verdicts = "SELECT name, n_windows, f0, reliable, clear FROM sites"
    assert query(survey, verdicts) == [("bare", None, 2, None, None), ("full", 20, 2, None, 1)]
    assert "R1, R2" in read_sites(survey)[1].message

    moved = shutil.move(tmp_path / "old", tmp_path / "moved")
    hvsr("import-geopsy", survey, moved, "--window-length", 30)
    assert query(survey, verdicts) == [("bare", None, 2, None, None), ("full", 20, 2, 1, 1)]


def test_an_imported_curve_follows_the_search_range_and_the_pick(tmp_path):
    survey = tmp_path / "s.gpkg"
    hvsr("import-geopsy", survey, write_curve(tmp_path / "a.hv"))
    assert compute_hv(survey).unchanged == ["a"]
    for command, f0, spread in (
        (("compute", survey, "--f0-range", 5, 20), 12, None),
        (("pick", survey, "a", "none"), None, None),
        (("pick", survey, "a", 2), 2, pytest.approx(0.1)),
        (("compute", survey, "--bandwidth", 10), 2, pytest.approx(0.1)),
    ):
        assert hvsr(*command).status == 0
        (site,) = read_sites(survey)
        assert (site.f0, site.fields["f0_sd"], site.status) == (f0, spread, "ok" if f0 else "no peak")
    assert read_result(survey, "a").settings.bandwidth == 40


def test_bounds_that_are_a_factor_give_a_lognormal_spread(tmp_path):
    spread = read_hv(write_curve(tmp_path / "a.hv", "#f0 from windows 2 1.6 2.5\n# Number of windows=9")).origin.spread
    draws = np.random.default_rng(0).lognormal(np.log(2), np.log(1.25), 200_000)
    assert (spread.median, spread.mean, spread.sd) == pytest.approx((2, draws.mean(), draws.std()), rel=0.005)


def test_a_bad_file_is_named_and_the_others_go_on(tmp_path):
    whole = write_curve(tmp_path / "old" / "good.hv").read_text()
    (tmp_path / "old" / "comma.HV").write_bytes(whole.replace(".", ",").replace("\n", "\r\n").encode("utf-16"))
    (tmp_path / "old" / "cut.hv").write_text(whole[:-12])
    (tmp_path / "old" / "empty.hv").write_text("")
    run = hvsr("import-geopsy", tmp_path / "s.gpkg", tmp_path / "old")
    assert (run.status, "cut.hv, line 255" in run.err, "empty.hv holds no H/V curve" in run.err) == (1, True, True)
    assert query(tmp_path / "s.gpkg", "SELECT name, f0, a0 FROM sites") == [("comma", 2, 6), ("good", 2, 6)]


def test_a_survey_survives_a_trip_through_hv_files(survey, tmp_path, project):
    algorithm("exportgeopsy", SITES=survey, OUTPUT=tmp_path / "hv")
    algorithm("importgeopsy", INPUT=tmp_path / "hv", CRS="EPSG:4326", OUTPUT=tmp_path / "new.gpkg")
    for before, after in zip(read_sites(survey), read_sites(tmp_path / "new.gpkg")):
        assert (after.name, after.lon, after.lat, after.status) == (before.name, before.lon, before.lat, before.status)
        for field in ("f0", "a0", "f0_sd", "n_windows", "reliable", "clear"):
            assert after.fields[field] == (before.fields[field] and pytest.approx(before.fields[field], rel=1e-3))


def test_importing_never_replaces_a_site_that_has_recordings(survey, tmp_path):
    hvsr("import-geopsy", survey, write_curve(tmp_path / "B.hv"))
    f0 = {site.name: site.f0 for site in read_sites(survey)}
    assert (f0["B"], f0["B_2"]) == (pytest.approx(5, rel=0.05), 2)


def test_one_curve_is_written_in_geopsys_layout(data, folder, tmp_path):
    curve = hvsr("curve", folder / "A.saf", "--json", "--hv", tmp_path / "a.hv").json
    hv, factor = np.array(curve["hv"]), np.array(curve["hv_sd"])
    np.testing.assert_allclose(
        np.loadtxt(tmp_path / "a.hv").T, [curve["frequency"], hv, hv / factor, hv * factor], 1e-6
    )

    def layout(path):
        return [line.rstrip("0123456789. \t") for line in path.read_text().splitlines() if line.startswith("#")]

    assert layout(tmp_path / "a.hv") == layout(data / "geopsy" / "UT_STN11_c050.hv")
