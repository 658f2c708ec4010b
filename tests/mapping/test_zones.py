"""Zones: their geometry, their figures, and the demo's truth."""

import re
import shutil

import geopandas
import numpy as np
import pyproj
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.ndimage import gaussian_filter
from shapely.geometry import Point, box
from shapely.ops import unary_union

from hvsr_microzonation.hvsr_plugin.mapping.microzonation import microzonation
from hvsr_microzonation.hvsr_plugin.survey.demo import true_f0
from hvsr_microzonation.hvsr_plugin.zonation.curves import group_curves
from hvsr_microzonation.hvsr_plugin.zonation.grid import Grid
from hvsr_microzonation.hvsr_plugin.zonation.partition import partition
from hvsr_microzonation.hvsr_plugin.zonation.settings import ZoneSettings
from support import query
from support.zonation import CORNER, done, lattice, refused, rows, slope, write_dem, write_points, write_shapes

XY = lattice()


def zones_of(tmp_path, xy, *more, **columns):
    run = done("zones", write_points(tmp_path / "p.csv", xy, **columns), tmp_path / "z.gpkg", "--cell-size", 5, *more)
    return geopandas.read_file(tmp_path / "z.gpkg", layer="zones"), run


def assert_tiles(polygons, area):
    assert all(polygon.is_valid and polygon.geom_type == "Polygon" for polygon in polygons)
    assert sum(polygon.area for polygon in polygons) == pytest.approx(area.area, rel=1e-9)
    assert unary_union(polygons).symmetric_difference(area).area < 1e-9 * area.area


def share_in_true_class(zones, class_of):
    """Of the zones' area, on a lattice of 25 m."""
    grid, right = Grid.over(unary_union(list(zones.geometries)), 25, 500), []
    to_degrees = pyproj.Transformer.from_crs(zones.crs, 4326, always_xy=True)
    for polygon, label in zip(zones.geometries, zones.columns["class"]):
        truths = map(true_f0, *to_degrees.transform(*grid.centres(grid.mask(polygon)).T))
        right += [("No peak" if f0 is None else class_of(f0)) in label for f0 in truths]
    return np.mean(right)


def by_limits(limits, labels):
    return lambda f0: labels[np.searchsorted(limits, f0)]


@given(seed=st.integers(0, 999), min_area=st.sampled_from([0, 300, 5000]), stepped=st.booleans())
def test_zones_tile_their_area_whatever_the_fields(seed, min_area, stepped):
    area = Point(0, 0).buffer(200) - box(-30, -50, 40, 20)
    grid, rng = Grid.over(area, 10, 100), np.random.default_rng(seed)
    fields = [gaussian_filter(rng.standard_normal((grid.rows, grid.columns)), 2) * 8 - 0.5 for _ in range(3)]
    zones = partition(grid, area, [field.round() for field in fields] if stepped else fields, min_area)
    assert_tiles([polygon for _, polygon in zones], area)
    assert min(polygon.area for _, polygon in zones) >= min_area
    for index, (label, polygon) in enumerate(zones):
        assert not any(other == label and polygon.intersection(shape).length for other, shape in zones[:index])


def test_the_demos_zones_are_true_over_nine_tenths_of_the_area(demo_survey):
    zones = microzonation(demo_survey).zones.layer
    classes = by_limits([1, 1.6, 2.5, 4], ["< 1 Hz", "1 – 1.6", "1.6 – 2.5", "2.5 – 4", "≥ 4"])
    assert share_in_true_class(zones, classes) >= 0.9
    assert sum(zones.columns["n_sites"]) == 40
    periods = microzonation(demo_survey, settings=ZoneSettings(by="period")).zones.layer
    assert (
        share_in_true_class(periods, by_limits([1 / 0.6, 2.5, 5], ["≥ 0.6", "0.4 – 0.6", "0.2 – 0.4", "< 0.2"])) >= 0.9
    )


def test_borders_lie_where_f0_crosses_the_limits(tmp_path):
    area = write_shapes(tmp_path / "a.gpkg", [box(0, 0, 600, 600)])
    zones, _ = zones_of(tmp_path, XY, "--breaks", "1,5; 3", "--area", area, f0=slope(XY))
    assert list(zones["class"]) == ["F0 < 1.5 Hz", "F0 1.5 – 3 Hz", "F0 ≥ 3 Hz"]
    widths = zones["area_ha"].to_numpy() * 1e4 / 600
    assert widths == pytest.approx(300 * np.diff(np.log2([1, 1.5, 3, 4])), abs=2)
    assert list(zones["n_sites"]) == [14, 21, 14]
    assert list(zones["f0_map"]) == pytest.approx(np.sqrt([1.5, 4.5, 12]), rel=0.01)
    assert_tiles(list(zones.geometry), box(*CORNER, *(CORNER + 600)))


def test_period_classes_are_zhaos(tmp_path):
    zones, _ = zones_of(tmp_path, XY, "--by", "period", f0=1.5 * slope(XY))
    assert [label.split(":")[0] for label in zones["class"]] == ["IV", "III", "II", "I"]
    assert list(zones.bounds["minx"][1:] - CORNER[0]) == pytest.approx(
        300 * np.log2(1 / np.array([0.9, 0.6, 0.3])), abs=5
    )


def test_a_crowd_of_sites_counts_only_for_its_area(tmp_path):
    xy, area = [(100, 100), (100, 300), (300, 100), (300, 300), (300, 300.5), (300.5, 300)], box(0, 0, 400, 400)
    fields = {"f0": [1, 1, 1, 16, 16, 16], "a0": [3, 3, 3, 48, 48, 48]}
    more = ("--breaks", 100, "--area", write_shapes(tmp_path / "a.gpkg", [area]))
    (zone,) = zones_of(tmp_path, xy, *more, **fields)[0].itertuples()
    assert (zone.f0, zone.a0, zone.t0, zone.n_sites) == pytest.approx((2, 6, 0.5, 6), rel=0.02)


def test_ground_with_no_peak_is_a_zone_with_no_f0(tmp_path):
    zones, _ = zones_of(tmp_path, XY, "--breaks", 9, f0=["" if y > 450 else 2 for _, y in XY])
    rock = zones.iloc[-1]
    assert (list(zones["class"]), rock["n_sites"]) == (["F0 < 9 Hz", "No peak"], 14)
    assert zones.iloc[-1:][["f0", "a0", "f0_map"]].isna().all(axis=None)
    assert rock.geometry.bounds[1] - CORNER[1] == pytest.approx(450, abs=8)


def test_a_small_zone_joins_its_neighbour_and_its_site_is_named(tmp_path):
    fields = {"name": [f"S{n}" for n in range(49)], "f0": [8 if n == 24 else 1 for n in range(49)]}
    more = ("--breaks", 2, "--method", "triangulation")
    assert len(zones_of(tmp_path, XY, *more, **fields)[0]) == 2
    zones, run = zones_of(tmp_path, XY, *more, "--min-area", 5, **fields)
    assert list(zones["n_other"]) == [1]
    assert "another class than their own: 1 site (S24)" in run.err


def test_classes_too_fine_for_the_data_are_pointed_out(tmp_path):
    _, run = zones_of(
        tmp_path, XY, "--cell-size", 10, "--breaks", "2.5, 3", f0=np.random.default_rng(0).lognormal(1, 0.2, 49)
    )
    assert "narrower than the map can tell apart" in run.err
    assert "no better than their mean" in run.err
    assert "warning" not in zones_of(tmp_path, XY, "--breaks", 1.8, f0=slope(XY))[1].err


@pytest.mark.parametrize("seed", range(4))
def test_ground_with_no_pattern_is_one_zone_and_only_wide_scatter_needs_a_caveat(tmp_path, seed):
    scatter = np.random.default_rng(seed).standard_normal(49)
    zones, run = zones_of(tmp_path, XY, "--cell-size", 20, f0=2 * np.exp(0.02 * scatter))
    assert (len(zones), "warning" in run.err) == (1, False)
    zones, run = zones_of(tmp_path, XY, "--cell-size", 20, f0=2 * np.exp(0.3 * scatter))
    assert (len(zones), "too poorly to place a border" in run.err) == (1, True)


def test_a_trend_too_slight_to_matter_is_one_zone(tmp_path):
    assert list(zones_of(tmp_path, XY, "--cell-size", 20, f0=1.9 + XY[:, 0] / 3000)[0]["class"]) == ["F0 1.9 – 2.1 Hz"]


def test_two_kinds_of_ground_are_two_zones_with_no_strips_between(tmp_path):
    f0 = np.where(XY[:, 0] > 250, 6.3, 1) * np.random.default_rng(0).lognormal(0, 0.08, 49)
    zones, _ = zones_of(tmp_path, XY, f0=f0)
    assert (list(zones["n_sites"]), list(zones["n_other"])) == ([21, 28], [0, 0])


def test_noisier_ground_gets_fewer_classes_and_most_sites_are_predicted_in_theirs(tmp_path):
    counts = []
    for noise in (0.01, 0.25):
        f0 = 1.1 * slope(XY) * np.random.default_rng(1).lognormal(0, noise, 49)
        zones, run = zones_of(tmp_path, XY, "--cell-size", 20, f0=f0)
        counts.append(len(set(zones["class"])))
        assert int(re.search(r"(\d+)% of the sites are predicted", run.err)[1]) >= 70
    assert counts[0] > counts[1] > 1


def test_curves_that_are_all_alike_are_one_group():
    hz, rng = np.geomspace(0.2, 20, 200), np.random.default_rng(0)
    curves = [(hz, 1 + 4 * np.exp(-((np.log(hz / f0) / 0.2) ** 2))) for f0 in rng.uniform(1.95, 2.05, 12)]
    assert set(group_curves(curves, None)[0]) == {0}


def test_zones_stop_where_the_covariate_does(tmp_path):
    dem = write_dem(tmp_path / "dem.tif", lambda xy: np.where(xy[:, 1] > 450, np.nan, xy[:, 0] + 9 * np.sin(xy[:, 1])))
    zones, _ = zones_of(tmp_path, XY, "--breaks", 1.9, "--covariate", dem, f0=slope(XY))
    assert (len(zones), zones.total_bounds[3] - CORNER[1]) == pytest.approx((2, 450), abs=5)


def test_curves_are_grouped_by_shape_even_at_one_f0():
    hz, rng = np.geomspace(0.2, 20, 200), np.random.default_rng(0)

    def bump(f0):
        return 4 * np.exp(-((np.log(hz / f0 / rng.uniform(0.95, 1.05)) / 0.2) ** 2))

    shapes = [(1,), (1, 6), (4,)] * 6
    curves = [(hz, rng.uniform(0.6, 1.6) * (1 + sum(map(bump, peaks)))) for peaks in shapes]
    groups, silhouette = group_curves(curves, None)
    assert len(set(zip(groups, shapes))) == len(set(groups)) == 3
    assert silhouette > 0.8


def test_a_surveys_zones_by_curves_have_mean_curves_that_peak_at_their_f0(demo_survey, tmp_path):
    output, table, chart = tmp_path / "z.gpkg", tmp_path / "curves.csv", tmp_path / "curves.png"
    more = ("--by", "curves", "--groups", 4, "--curves", table, "--plot", chart, "--no-keep")
    done("zones", demo_survey, output, *more, crs=None)
    zones = geopandas.read_file(output, layer="zones")
    assert len(set(zones["class"])) == 5
    assert_tiles(list(zones.geometry), unary_union(list(zones.geometry)))
    for zone in zones[zones["n_sites"] > 0].to_dict("records"):
        top, at = query(output, "SELECT max(hv), frequency FROM zone_curves WHERE zone = ?", zone["zone"])[0]
        assert top < 1.5 if zone["class"] == "No peak" else at == pytest.approx(zone["f0"], rel=0.3)
    assert len(rows(table)) == query(output, "SELECT count(*) FROM zone_curves")[0][0]
    assert chart.read_bytes().startswith(b"\x89PNG")


def test_a_stale_sites_old_result_is_in_no_zone(demo_survey, tmp_path):
    survey = shutil.copy(demo_survey, tmp_path)
    query(survey, "UPDATE sites SET status = 'stale', f0 = 19 WHERE name = 'SYN20'")
    run = done("zones", survey, tmp_path / "z.gpkg", "--cell-size", 25, crs=None)
    assert "(stale): 1 site (SYN20)" in run.err
    assert query(tmp_path / "z.gpkg", "SELECT sum(n_sites), max(f0) < 8 FROM zones") == [(39, 1)]


def test_mistakes_name_their_cause(tmp_path):
    points, output = write_points(tmp_path / "p.csv", XY, f0=slope(XY), t0=1 / slope(XY)), tmp_path / "z.gpkg"
    assert "sites of a survey" in refused("zones", points, output, "--by", "curves", "--cell-size", 25)
    assert "needs F0 in Hz" in refused("zones", points, output, "--field", "t0")
    assert "Give numbers" in refused("zones", points, output, "--breaks", "0,5 1,5")
    assert "above 0" in refused("zones", points, output, "--breaks", "0, 1")
    assert not output.exists()
