"""The section along a line."""

import csv

import numpy as np
import pyproj
import pytest

from hvsr_microzonation import read_result, read_sites
from hvsr_microzonation.hvsr_plugin.deliverables.section_cut import cut_section
from hvsr_microzonation.hvsr_plugin.deliverables.settings import SectionSettings
from hvsr_microzonation.hvsr_plugin.survey.demo import true_f0
from hvsr_microzonation.hvsr_plugin.survey.storage.store import open_survey
from support import DRIVERS, Log, algorithm, hvsr, query
from support.deliverables import HOSTILE, TITLE, mixed_survey, pdf_pages

EARTH = pyproj.Geod(ellps="WGS84")
ROW = [(13, 42), (13.03, 42)]


@pytest.fixture
def mixed(tmp_path):
    return mixed_survey(tmp_path)


def cut(survey, line, log=None, **settings):
    with open_survey(survey) as opened:
        return cut_section(opened, line, None, SectionSettings(**settings), log or Log())


def line_file(path, *lines, crs="EPSG:32633"):
    import geopandas
    from shapely.geometry import LineString

    geopandas.GeoDataFrame(geometry=[LineString(line) for line in lines], crs=4326).to_crs(crs).to_file(
        path, driver=DRIVERS[path.suffix]
    )
    return path


def test_the_ridge_follows_the_demo_basins_true_f0(demo_survey):
    sites = {site.name: site for site in read_sites(demo_survey)}
    line = [(sites[f"SYN{number}"].lon, sites[f"SYN{number}"].lat) for number in range(17, 22)]
    section = cut(demo_survey, line)
    assert [each.site.name for each in section.stations] == [f"SYN{number}" for number in range(17, 22)]
    along = np.cumsum([0, *EARTH.line_lengths(*zip(*line))])
    assert [each.distance for each in section.stations] == pytest.approx(along, abs=0.05)
    places = (np.interp(section.distance, along, each) for each in zip(*line))
    errors = np.log(section.levels[section.hv.argmax(axis=0)] / list(map(true_f0, *places)))
    assert np.median(np.abs(errors)) < 0.05


def test_at_a_site_the_column_is_its_own_curve_and_its_peak_is_at_vs_over_4_f0(mixed):
    curve, section = read_result(mixed, "=1+1").curve, cut(mixed, ROW)
    assert section.hv[:, 0] == pytest.approx(np.interp(section.levels, curve.frequency, curve.hv), rel=0.01)
    deep = cut(mixed, ROW, vs=300, normalise=True)
    assert deep.levels[np.nanargmax(deep.hv[:, [0, -1]], axis=0)] == pytest.approx([75 / 1.5, 75 / 4.5], rel=0.03)
    assert np.nanmax(deep.hv[:, 0]) == pytest.approx(1, abs=0.01)
    assert np.isnan(deep.hv[deep.levels < 75 / 20.1]).all()


def test_nothing_is_drawn_far_from_the_sites(mixed):
    section = cut(mixed, [(12.95, 42), (13.03, 42)])
    drawn = section.distance[np.isfinite(section.hv).any(axis=0)]
    assert drawn.min() == pytest.approx(EARTH.inv(12.95, 42, 12.995, 42)[2], abs=20)


def test_failed_sites_are_left_out_and_stale_ones_are_named(mixed):
    log = Log()
    section = cut(mixed, [(13, 42), (13, 42.02), (13.01, 42.02)], log)
    assert [each.site.name for each in section.stations] == ["=1+1", "STALE"]
    assert "FAILED, NEW" in log
    assert "STALE are stale" in log


def test_the_command_writes_names_as_text_in_a_picture_and_a_table(mixed, tmp_path):
    assert hvsr("section", mixed, tmp_path / "a.pdf", "--through", "=1+1", "../a", "--title", TITLE).status == 0
    (page,) = pdf_pages(tmp_path / "a.pdf")
    assert all(text in page for text in (*HOSTILE, TITLE, "Frequency (Hz)"))
    line = line_file(tmp_path / "line.gpkg", ROW)
    assert hvsr("section", mixed, tmp_path / "a.csv", "--line", line, "--law", "parolai-2002").status == 0
    last = list(csv.DictReader((tmp_path / "a.csv").read_text().splitlines()))[-1]
    assert last["site"] == "../a"
    assert float(last["distance"]) == pytest.approx(EARTH.inv(13, 42, 13.03, 42)[2], abs=0.1)
    assert float(last["depth"]) == pytest.approx(108 * 20**-1.551)


def test_topography_hangs_the_section_from_the_sites_elevations(mixed, tmp_path):
    arguments = ("section", mixed, tmp_path / "a.svg", "--through", "=1+1", "../a", "--vs", 300, "--topography")
    assert "no elevation" in hvsr(*arguments).err
    query(mixed, "UPDATE sites SET elevation = 100 + 10 * fid")
    assert hvsr(*arguments).status == 0
    assert cut(mixed, ROW, vs=300, topography=True).ground[[0, -1]] == pytest.approx([110, 140])


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["--through", "ROCK"], "two places or more"),
        (["--through", "ROCK", "NOWHERE"], "has no position"),
        (["--through", "ROCK", "nobody"], "has no site"),
        (["--through", "FAILED", "NEW"], "raise max_offset"),
        (["--through", "ROCK", "STALE", "--topography"], "need depths"),
        (["--through", "ROCK", "STALE", "--vs", "300", "--law", "parolai-2002"], "only one of"),
        (["--line", "absent.shp"], "absent.shp"),
    ],
)
def test_a_mistake_is_explained(mixed, tmp_path, arguments, said):
    run = hvsr("section", mixed, tmp_path / "a.png", *arguments)
    assert (run.status > 0, said in run.err, (tmp_path / "a.png").exists()) == (True, True, False)


def test_the_toolbox_follows_one_line_in_any_crs(mixed, tmp_path, project):
    from qgis.core import QgsProcessingException

    algorithm("drawsection", SITES=mixed, LINE=line_file(tmp_path / "one.shp", ROW), OUTPUT=tmp_path / "a.csv")
    rows = csv.DictReader((tmp_path / "a.csv").read_text().splitlines())
    assert list(dict.fromkeys(row["site"] for row in rows)) == ["'=1+1", *HOSTILE[1:]]
    two = line_file(tmp_path / "two.shp", ROW, [(13, 42.01), (13.03, 42.01)])
    with pytest.raises(QgsProcessingException, match="has 2"):
        algorithm("drawsection", SITES=mixed, LINE=two, OUTPUT=tmp_path / "b.png")
    assert "has 2" in hvsr("section", mixed, tmp_path / "b.png", "--line", two).err
