"""`hvsr interpolate` and `hvsr surface`: which sites count, awkward layouts, and the files."""

import geopandas
import numpy as np
import pyproj
import pytest
from shapely.geometry import box

from hvsr_microzonation.hvsr_plugin.gis import rasters
from support import query
from support.zonation import (
    CORNER,
    CRS,
    cells_at,
    column,
    done,
    lattice,
    read_raster,
    refused,
    rows,
    slope,
    write_dem,
    write_points,
    write_shapes,
    write_table,
)

XY = lattice()
TARGETS = [(450, 250), (150, 350), (450, 250), (310, 120)]
COARSE = ("--cell-size", 10)


@pytest.fixture
def points(tmp_path):
    return write_points(tmp_path / "points.csv", XY, f0=slope(XY), a0=np.full(len(XY), 4))


@pytest.fixture
def targets(tmp_path):
    return write_points(tmp_path / "targets.csv", TARGETS)


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out.csv"


@pytest.fixture(params=[pytest.param("gdal", marks=pytest.mark.qgis), "rasterio"])
def either_library(request, monkeypatch):
    if request.param == "rasterio":
        pytest.importorskip("rasterio")
        monkeypatch.setattr(rasters, "gdal_if_any", lambda: None)


@pytest.mark.parametrize(("method", "error"), [("kriging", 0.005), ("triangulation", 1e-6), ("inverse-distance", 0.03)])
def test_each_target_gets_a_row_in_order(points, targets, out, method, error):
    done("interpolate", points, out, "--field", "f0", "--at", targets, "--method", method)
    assert column(out, "x") == pytest.approx(column(targets, "x"))
    assert column(out, "value") == pytest.approx(slope(TARGETS), rel=error)
    assert (column(out, "low") < slope(TARGETS)).all()
    assert (slope(TARGETS) < column(out, "high")).all()


def test_doubtful_targets_keep_their_row_and_say_why(points, tmp_path, out):
    x, y = CORNER + 300
    targets = write_table(
        tmp_path / "t.csv", name=["=1+1", "b", "c"], x=[x, "", x + 9000], y=[y, "", y], value=[7, 8, 9]
    )
    run = done("interpolate", points, out, "--at", targets)
    assert [row["note"] for row in rows(out)] == ["", "no position", "far from the sites"]
    assert np.isnan(column(out, "value")).tolist() == [False, True, False]
    assert (rows(out)[0]["name"], list(column(out, "value_1"))) == ("'=1+1", [7, 8, 9])
    assert "Far from the sites: 1 target (c)" in run.err


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "+proj=utm +zone=33 +datum=WGS84 +units=ft"])
def test_the_result_is_the_same_in_any_crs(tmp_path, out, crs):
    f0, move = np.random.default_rng(0).uniform(1, 3, len(XY)), pyproj.Transformer.from_crs(CRS, crs, always_xy=True)
    given = ("--variogram", "exponential", "--variogram-range", 400, "--sill", 0.1, "--nugget", 0.01)
    done(
        "interpolate",
        write_points(tmp_path / "p.csv", XY, f0=f0),
        out,
        "--at",
        write_points(tmp_path / "t.csv", TARGETS),
        *given,
    )
    expected = column(out, "high")
    sites, targets = (dict(zip("xy", move.transform(*(np.array(xy) + CORNER).T))) for xy in (XY, TARGETS))
    points = write_table(tmp_path / "p.csv", **sites, f0=f0)
    done("interpolate", points, out, "--at", write_table(tmp_path / "t.csv", **targets), *given, crs=crs)
    assert column(out, "high") == pytest.approx(expected, rel=1e-5)


def test_a_survey_across_the_antimeridian_is_one_survey(tmp_path, out):
    lon = (179.997 + XY[:, 0] / 1e5 + 180) % 360 - 180
    points = write_table(tmp_path / "p.csv", lon=lon, lat=XY[:, 1] / 1e5 - 16.8, f0=slope(XY))
    done("interpolate", points, out, "--at", write_table(tmp_path / "t.csv", lon=[-179.9985], lat=[-16.797]), crs=None)
    assert column(out, "value") == pytest.approx([2**1.5], rel=0.01)


@pytest.mark.parametrize(
    ("f0", "status", "reliable", "said"),
    [
        (19, "stale", 1, "(stale)"),
        (19, "failed", 1, "(failed)"),
        (19, "ok", 0, "(unreliable)"),
        (19, "", "false", "(unreliable)"),
        ("", "new", "", "(not computed)"),
        ("", "no peak", "", "No peak at"),
        ("", "", "", "read as no peak"),
        ("no peak", "", "", "read as no peak"),
        (0, "", "", "read as no peak"),
        (-9999, "", "", "read as no peak"),
    ],
)
def test_a_site_that_does_not_count_is_named_and_bends_nothing(tmp_path, targets, out, f0, status, reliable, said):
    fields = {"f0": [*slope(XY), f0], "status": ["ok"] * 49 + [status], "reliable": [1] * 49 + [reliable]}
    points = write_points(tmp_path / "p.csv", [*XY, (440, 250)], name=[*range(49), "ODD"], **fields)
    run = done("interpolate", points, out, "--at", targets)
    assert column(out, "value") == pytest.approx(slope(TARGETS), rel=0.005)
    assert any(said in line and "ODD" in line for line in run.err.splitlines())


def test_unreliable_sites_can_be_let_in(tmp_path, targets, out):
    points = write_points(tmp_path / "p.csv", [*XY, (449, 250)], f0=[*slope(XY), 19], reliable=[1] * 49 + [0])
    done("interpolate", points, out, "--at", targets, "--use-unreliable", "--method", "triangulation")
    assert column(out, "value")[0] > 15


def test_sites_in_one_place_are_averaged_and_a_clash_is_told(tmp_path, out):
    points = write_points(tmp_path / "p.csv", [*XY, XY[0], XY[0] + 0.01], f0=[*slope(XY), 2, 4])
    run = done(
        "interpolate", points, out, "--at", write_points(tmp_path / "t.csv", XY[:1]), "--method", "inverse-distance"
    )
    assert column(out, "value") == pytest.approx([2], rel=1e-3)
    assert "differ by over 25 %" in run.err


@pytest.mark.parametrize("direction", [(1, 0), (1, 1), (0, 1)])
def test_sites_on_a_line_are_kriged_but_not_triangulated(tmp_path, direction):
    line = np.outer(np.arange(8) * 100.0, direction)
    points, tif = write_points(tmp_path / "p.csv", line, f0=2 ** (np.arange(8) / 3)), tmp_path / "f0.tif"
    assert "on one line" in done("surface", points, tif, "--cell-size", 5).err
    assert cells_at(tif, line[3:4] + 1) == pytest.approx([2], rel=0.02)
    assert "no triangle" in refused("surface", points, tif, "--method", "triangulation")


def test_a_misplaced_site_is_named_and_makes_no_useless_map(tmp_path, targets, out):
    points = write_points(tmp_path / "p.csv", [*XY, (0, -4e6)], f0=[*slope(XY), 2], name=[*range(49), "LOST"])
    assert "far from all the others: 1 site (LOST)" in done("interpolate", points, out, "--at", targets).err
    assert column(out, "value") == pytest.approx(slope(TARGETS), rel=0.01)
    assert "km across" in refused("surface", points, tmp_path / "s.tif")


def test_equal_values_give_a_flat_map_with_bounds(tmp_path, targets, out):
    points = write_points(tmp_path / "p.csv", XY, f0=[2] * 49)
    done("interpolate", points, out, "--at", targets)
    assert column(out, "value") == pytest.approx([2] * 4)
    assert (column(out, "high") > 2.01).all()
    done(
        "surface",
        points,
        tmp_path / "s.tif",
        "--contours",
        tmp_path / "c.gpkg",
        "--uncertainty",
        tmp_path / "u.tif",
        *COARSE,
    )
    assert query(tmp_path / "c.gpkg", "SELECT count(*) FROM contours") == [(0,)]


@pytest.mark.parametrize("xy", [XY[:1], XY[:2], [XY[0]] * 5])
def test_too_few_sites_are_refused(tmp_path, targets, out, xy):
    assert "too few points" in refused(
        "interpolate", write_points(tmp_path / "p.csv", xy, f0=slope(xy)), out, "--at", targets
    )
    assert not out.exists()


def test_three_sites_are_enough_with_a_warning(tmp_path, targets, out):
    points = write_points(tmp_path / "p.csv", [(0, 0), (600, 0), (300, 600)], f0=[1, 4, 2])
    assert "only 3 sites" in done("interpolate", points, out, "--at", targets).err
    assert ((column(out, "value") > 1) & (column(out, "value") < 4)).all()


def test_mistakes_name_their_cause(points, targets, tmp_path, out):
    at = ("--at", targets)
    assert "--crs" in refused("interpolate", points, out, *at, crs=None)
    assert "is no place in WGS 84" in refused("interpolate", points, out, *at, crs="EPSG:4326")
    assert "not known" in refused("interpolate", points, out, *at, crs="EPSG:1")
    assert "x, y, f0, a0" in refused("interpolate", points, out, *at, "--field", "vs")
    assert "no file" in refused("interpolate", tmp_path / "none.csv", out, *at)
    assert "is an input" in refused("interpolate", points, points, *at)
    assert "one style file" in refused("surface", points, tmp_path / "s.tif", "--contours", tmp_path / "s.shp")
    assert "cell size" in refused("surface", points, tmp_path / "s.tif", "--cell-size", 0.01)
    assert "raster" in refused("surface", points, tmp_path / "s.tif", "--covariate", targets)
    assert "line 3" in refused("interpolate", write_points(tmp_path / "p.csv", XY[:2], f0=[1, "two"]), out, *at)
    degrees = write_table(tmp_path / "d.csv", x=[13.1, 13.2, 13.3], y=[42, 42.1, 42], f0=[1, 2, 3])
    assert "look like degrees" in refused("interpolate", degrees, out, *at)


def test_a_surface_is_placed_styled_and_contoured(points, tmp_path, either_library):
    tif, doubt, lines = tmp_path / "f0.tif", tmp_path / "doubt.tif", tmp_path / "lines.gpkg"
    run = done("surface", points, tif, "--uncertainty", doubt, "--contours", lines, "--levels", "2, 3", *COARSE)
    centres = [(5, 595), (305, 15), (585, 305)]
    assert cells_at(tif, centres) == pytest.approx(slope(centres), rel=0.005)
    assert (cells_at(doubt, centres) > 1).all()
    assert read_raster(tif)[2:] == (32633, ("F0 (Hz)",))
    contours = geopandas.read_file(lines)
    assert list(contours["level"]) == [2, 3]
    assert list(contours.centroid.x - CORNER[0]) == pytest.approx([300, 300 * np.log2(3)], abs=2)
    assert all(method in run.out for method in ("kriging", "inverse-distance", "triangulation"))
    assert {path.name for path in tmp_path.iterdir()} == {
        "points.csv",
        "f0.tif",
        "f0.qml",
        "doubt.tif",
        "doubt.qml",
        "lines.gpkg",
    }


def test_kg_is_worked_out_and_elevations_may_be_negative(points, targets, tmp_path, out):
    done("interpolate", points, out, "--at", targets, "--field", "kg")
    assert column(out, "value") == pytest.approx(16 / slope(TARGETS), rel=0.005)
    done(
        "interpolate",
        write_points(tmp_path / "p.csv", XY, bedrock=XY[:, 0] - 300),
        out,
        "--at",
        targets,
        "--field",
        "bedrock",
    )
    assert column(out, "value") == pytest.approx([150, -150, 150, 10], abs=1)


def test_cells_are_blank_far_from_sites_and_where_there_is_no_peak(tmp_path):
    xy = np.vstack([XY, XY + np.array([2000, 0])])
    points = write_points(tmp_path / "p.csv", xy, f0=["" if y > 450 else 1 + y / 600 for _, y in xy])
    done("surface", points, tmp_path / "s.tif", *COARSE)
    assert np.isnan(cells_at(tmp_path / "s.tif", [(300, 300), (1300, 300), (300, 550)])).tolist() == [False, True, True]
    done("surface", points, tmp_path / "s.tif", "--empty-f0", "unknown", "--max-distance", 800, "--cell-size", 25)
    assert np.isfinite(cells_at(tmp_path / "s.tif", [(1300, 300), (300, 550)])).all()


def test_a_study_area_in_another_crs_clips_the_surface(points, tmp_path):
    area = write_shapes(tmp_path / "a.geojson", [box(100, 100, 500, 500) - box(250, 250, 350, 350)], "EPSG:4326")
    done("surface", points, tmp_path / "s.tif", "--area", area, *COARSE)
    assert np.isnan(cells_at(tmp_path / "s.tif", [(105, 105), (95, 105), (300, 300)])).tolist() == [False, True, True]
    elsewhere = write_shapes(tmp_path / "b.gpkg", [box(9000, 0, 9500, 500)])
    assert "No part of the study area" in refused("surface", points, tmp_path / "s.tif", "--area", elsewhere)


def test_a_dem_brings_out_what_lies_between_the_sites(tmp_path, either_library):
    def hills(xy):
        return np.where(xy[:, 1] > 620, np.nan, 50 + 20 * np.sin(xy[:, 0] / 37) * np.cos(xy[:, 1] / 43))

    points, tif = write_points(tmp_path / "p.csv", XY, f0=np.exp(2 - hills(XY) / 40)), tmp_path / "s.tif"
    run = done("surface", points, tif, "--covariate", write_dem(tmp_path / "dem.tif", hills, cell=5), *COARSE)
    between = np.array([(155.0, 255), (345, 445), (255, 135), (305, 635)])
    assert cells_at(tif, between) == pytest.approx(np.exp(2 - hills(between) / 40), rel=0.01, nan_ok=True)
    assert "left blank" in run.err


def test_a_map_that_leaves_the_measured_range_says_so(points, tmp_path):
    assert "extrapolated" not in done("surface", points, tmp_path / "s.tif", *COARSE).err
    dem = write_dem(tmp_path / "dem.tif", lambda xy: xy[:, 0] + 900 * (np.hypot(*(xy - 250).T) < 30))
    assert "extrapolated" in done("surface", points, tmp_path / "s.tif", "--covariate", dem, *COARSE).err


def test_a_covariate_can_be_a_field_of_both_tables(tmp_path, out):
    z = np.random.default_rng(0).uniform(0, 50, 49)
    points = write_points(tmp_path / "p.csv", XY, f0=np.exp(z / 50), z=z)
    targets = write_points(tmp_path / "t.csv", TARGETS[:2], z=[25, ""])
    done("interpolate", points, out, "--at", targets, "--covariate-field", "z")
    assert column(out, "value") == pytest.approx([np.exp(0.5), np.nan], nan_ok=True)


def test_no_output_replaces_a_survey_or_another_layer(points, survey, tmp_path):
    other = write_shapes(tmp_path / "contours.gpkg", [box(0, 0, 1, 1)])
    before = survey.read_bytes(), other.read_bytes()
    assert "is a survey" in refused("surface", points, tmp_path / "s.tif", "--contours", survey)
    assert "left alone" in refused("surface", points, tmp_path / "s.tif", "--contours", other, *COARSE)
    assert (survey.read_bytes(), other.read_bytes()) == before
    assert not (tmp_path / "s.tif").exists()
