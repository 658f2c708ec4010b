"""Site parameters, thickness laws, the resonance check and proposed sites, through their commands."""

import geopandas
import numpy as np
import pytest
from scipy.stats import linregress
from shapely.geometry import Polygon, box

from hvsr_microzonation.hvsr_plugin.zonation.parameters import fit_law
from support import hvsr, query
from support.zonation import (
    CORNER,
    column,
    done,
    lattice,
    refused,
    rows,
    slope,
    write_dem,
    write_points,
    write_shapes,
    write_table,
)

XY = lattice()


@pytest.fixture
def sites(tmp_path):
    fields = {"f0": [0.5, 2, 2.5, 8, "", 3], "a0": [4, 6, "", 2, "", 9], "reliable": [1, 1, 1, 1, "", 0]}
    return write_points(tmp_path / "sites.csv", XY[:6], name=["=1+1", "<b>", "$x^$", "../a", "rock", "poor"], **fields)


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out.csv"


def test_period_index_and_class(sites, out):
    done("parameters", sites, out)
    assert column(out, "t0") == pytest.approx([2, 0.5, 0.4, 0.125, np.nan, np.nan], nan_ok=True)
    assert column(out, "kg") == pytest.approx([32, 18, np.nan, 0.5, np.nan, np.nan], nan_ok=True)
    assert [row["t0_class"] for row in rows(out)] == ["IV", "III", "III", "I", "", ""]
    assert [row["left_out"] for row in rows(out)][3:] == ["", "no peak", "unreliable"]
    assert "thickness" not in rows(out)[0]


@pytest.mark.parametrize(
    ("source", "metres"),
    [(("--vs", 400), 50), (("--law", "ibs-von-seht-1999"), 36.68), (("--law-a", 80, "--law-b", -2), 20)],
)
def test_thickness_and_bedrock(sites, out, tmp_path, source, metres):
    done(
        "parameters", sites, out, *source, "--dem", write_dem(tmp_path / "dem.tif", lambda xy: xy[:, 0] / 4 + xy[:, 1])
    )
    assert (column(out, "thickness")[1], column(out, "bedrock")[1]) == pytest.approx((metres, 25 - metres), abs=0.01)


def test_the_brussels_law_is_within_5_per_cent_of_the_authors(data, tmp_path):
    boreholes = data / "points" / "brussels-boreholes.csv"
    law = hvsr("thickness-law", boreholes, "--only", "region=R1,R2,R3", "--json", "--plot", tmp_path / "law.svg").json
    f0 = np.geomspace(0.8, 2)
    assert law["a"] * f0 ** law["b"] == pytest.approx(88.631 * f0**-1.683, rel=0.05)
    assert (law["count"], law["f0_min"], law["f0_max"]) == (76, 0.684, 4.38)
    assert "76 boreholes" in (tmp_path / "law.svg").read_text(encoding="utf-8")


def test_the_fit_is_scipys_and_its_bounds_hold_95_per_cent():
    rng, covered = np.random.default_rng(0), []
    for _ in range(400):
        f0 = rng.uniform(0.5, 5, 16)
        depths = 90 * f0**-1.4 * rng.lognormal(0, 0.15, 16)
        law = fit_law(f0[:6], depths[:6])
        low, high = law.bounds(f0[6:])
        covered += list((low < depths[6:]) & (depths[6:] < high))
    theirs = linregress(np.log(f0[:6]), np.log(depths[:6]))
    assert (np.log(law.a), law.b, law.r_squared) == pytest.approx((theirs.intercept, theirs.slope, theirs.rvalue**2))
    assert np.mean(covered) == pytest.approx(0.95, abs=0.015)


def test_sites_beyond_the_boreholes_are_flagged_until_another_law_is_used(sites, tmp_path):
    boreholes = write_table(tmp_path / "b.csv", f0=[1, 2, 4, 5, 3], depth=[100, 50, 25, 20, ""])
    first, second = tmp_path / "first.gpkg", tmp_path / "second.gpkg"
    run = done("parameters", sites, first, "--boreholes", boreholes)
    found = query(first, "SELECT name, round(thickness, 3), h_outside FROM parameters")
    assert found[:5] == [("=1+1", 200, 1), ("<b>", 50, 0), ("$x^$", 40, 0), ("../a", 12.5, 1), ("rock", None, None)]
    assert "extrapolated: 2 sites" in run.err
    done("parameters", first, second, "--vs", 800)
    again = geopandas.read_file(second, layer="parameters")
    assert again["thickness"][1] == 100
    assert not {"h_outside", "h_low", "thickness_1"} & set(again.columns)


def test_a_measured_thickness_is_never_overwritten(tmp_path, out):
    done("parameters", write_points(tmp_path / "p.csv", XY[:1], f0=[2], Thickness=[47]), out, "--vs", 400)
    assert (column(out, "Thickness_1"), column(out, "thickness")) == (47, 50)


def test_mistakes_name_their_cause(sites, out, tmp_path):
    few = write_table(tmp_path / "few.csv", f0=[1, 2], thickness=[90, 40])
    rising = write_table(tmp_path / "rising.csv", f0=[1, 2, 3, 4], thickness=[10, 20, 30, 40], region=list("AAAB"))
    assert "4 boreholes or more" in refused("parameters", sites, out, "--boreholes", few)
    assert "does not fall" in refused("parameters", sites, out, "--boreholes", rising)
    assert "Choose among A, B" in refused("parameters", sites, out, "--boreholes", rising, "--only", "region=C")
    assert "is an input" in refused("parameters", sites, rising, "--boreholes", rising)
    assert "one source" in refused("parameters", sites, out, "--vs", 300, "--law", "parolai-2002")
    assert "needs a thickness" in refused("parameters", sites, out, "--dem", "dem.tif")


@pytest.mark.parametrize("ending", ["gpkg", "shp", "geojson"])
def test_each_format_keeps_text_and_nulls_and_has_a_style(sites, tmp_path, ending):
    output = tmp_path / f"out.{ending}"
    done("parameters", sites, output, "--vs", 400)
    found = geopandas.read_file(output, **({"layer": "parameters"} if ending == "gpkg" else {}))
    assert list(found["name"][:4]) == ["=1+1", "<b>", "$x^$", "../a"]
    assert list(found["thickness"].isna()) == [False] * 4 + [True] * 2
    assert found.to_crs(32633).geometry[1].x == pytest.approx(CORNER[0] + 100, abs=0.05)
    assert query(output, "SELECT 1 FROM layer_styles") if ending == "gpkg" else output.with_suffix(".qml").exists()


def test_buildings_are_flagged_by_their_period(tmp_path):
    points = write_points(tmp_path / "p.csv", XY, f0=["" if y > 450 else f0 for (_, y), f0 in zip(XY, slope(XY))])
    house, bow_tie = box(295, 195, 305, 205), Polygon([(295, 195), (305, 205), (305, 195), (295, 205)])
    shapes = [house] * 5 + [bow_tie, box(295, 550, 305, 560) | box(315, 550, 325, 560), box(5000, 0, 5010, 10)]
    fields = {
        "height": [None, "15 m", None, "0", None, None, None, None],
        "building:levels": ["5", None, "2", None, "3;4", "5", "5", "5"],
    }
    buildings = write_shapes(tmp_path / "b.gpkg", shapes, "EPSG:4326", **fields)
    run = done("resonance", points, tmp_path / "r.gpkg", "--buildings", buildings)
    found = query(tmp_path / "r.gpkg", "SELECT resonance, note, t_building, t_ground FROM buildings")
    assert [row[0] for row in found] == [
        "likely",
        "likely",
        "unlikely",
        "unknown",
        "unknown",
        "likely",
        "no peak",
        "unknown",
    ]
    assert (found[3][1], found[7][1:], found[6][3]) == ("no height", ("far from the sites", 0.5, None), None)
    assert found[0][2:] == pytest.approx((0.5, 0.5), rel=0.01)
    assert query(tmp_path / "r.gpkg", "SELECT geometry_type_name FROM gpkg_geometry_columns") == [("MULTIPOLYGON",)]
    assert "Not known (no height): 2 buildings" in run.err


def test_a_height_rule_and_the_doubt_in_f0(tmp_path, out):
    points = write_points(tmp_path / "p.csv", XY, f0=np.random.default_rng(0).lognormal(np.log(2), 0.15, 49))
    buildings = write_points(tmp_path / "b.csv", [(250, 250)] * 3, h=[12.5, 19, 81])
    done("resonance", points, out, "--buildings", buildings, "--height-field", "h", "--rule", "concrete-frame")
    assert column(out, "t_building") == pytest.approx([0.4986, 0.6825, 2.025], abs=1e-3)
    assert [row["resonance"] for row in rows(out)] == ["likely", "possible", "unlikely"]
    assert "Name the field" in refused("resonance", points, out, "--buildings", buildings)


def test_new_sites_go_to_the_gap_and_stay_in_the_study_area(tmp_path, out):
    xy = XY[np.abs(XY - 300).max(axis=1) > 100]
    points = write_points(tmp_path / "p.csv", xy, f0=np.exp(np.sin(xy[:, 0] / 150) * np.cos(xy[:, 1] / 170)))
    done("next-sites", points, out, "--count", 4)
    assert np.abs(np.array([column(out, "x")[0], column(out, "y")[0]]) - CORNER - 300).max() < 110
    assert (np.diff([0, *column(out, "gain_pct"), 100]) > 0).all()
    done("next-sites", points, out, "--area", write_shapes(tmp_path / "a.gpkg", [box(700, 0, 1500, 600)]))
    assert (len(rows(out)), column(out, "x").min() > CORNER[0] + 700) == (10, True)
