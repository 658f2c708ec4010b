"""The one zonation of a survey: kept, edited, brought, outdated, and never lost."""

import shutil
import struct

import geopandas
import numpy as np
import pytest
from shapely.geometry import MultiPolygon, Point, Polygon, box

from hvsr_microzonation import (
    ExportSettings,
    Finding,
    HvsrError,
    ParameterSettings,
    ZoneSettings,
    export_survey,
    fit_thickness_law,
    make_zones,
    site_parameters,
)
from hvsr_microzonation.hvsr_plugin.gis.crs import moved
from hvsr_microzonation.hvsr_plugin.mapping.microzonation import microzonation
from hvsr_microzonation.hvsr_plugin.mapping.own_zones import keep_zones
from hvsr_microzonation.hvsr_plugin.survey.copying import copy_survey
from hvsr_microzonation.hvsr_plugin.survey.storage.store import open_survey
from support import DRIVERS, Log, hvsr, query
from support.zonation import CORNER, CRS, lattice, slope, write_dem, write_shapes, write_table

XY = lattice()
SETTINGS = ZoneSettings(breaks="1.9", cell_size=10)


@pytest.fixture
def town(tmp_path):
    """Forty-nine sites, 100 m apart, whose F0 doubles every 300 m eastwards."""
    with open_survey(tmp_path / "town.gpkg", create=True) as survey, survey.transaction():
        for number, ((lon, lat), f0) in enumerate(zip(moved(XY + CORNER, CRS, "EPSG:4326"), slope(XY))):
            site = survey.add_site(f"S{number}", lon, lat)
            survey.update_site(site, status="ok", f0=f0, a0=4.0)
            survey.db.execute("INSERT INTO recordings (site) VALUES (?)", (site,))
    return tmp_path / "town.gpkg"


@pytest.fixture
def dem(tmp_path):
    return write_dem(tmp_path / "dem.tif", lambda xy: xy[:, 0] / 10 + np.sin(xy[:, 1]))


def placed(*bounds):
    return box(*(np.reshape(bounds, (2, 2)) + CORNER).ravel())


def blob(shape):
    return struct.pack("<2sBBi", b"GP", 0, 1, 32633) + shape.wkb


def redraw(survey):
    """Z1 becomes the two western columns of sites."""
    query(survey, "UPDATE zones SET geom = ? WHERE zone = 'Z1'", blob(placed(-50, -50, 150, 650)))


def codes(log):
    return [each.code for each in log.lines if isinstance(each, Finding)]


def exported(survey, **more):
    path = export_survey(survey, survey.with_name("export.gpkg"), crs=CRS, **more)
    return geopandas.read_file(path, layer="zones").set_index("zone")


def test_the_export_shows_the_zones_that_were_made_with_their_covariate_and_area(town, dem, tmp_path):
    area = write_shapes(tmp_path / "area.gpkg", [box(0, 0, 600, 420)])
    made = make_zones(town, settings=SETTINGS, covariate=dem, area=area).layer
    area.unlink()
    zones, found = exported(town), microzonation(town)
    assert [shape.wkb for shape in zones.geometry] == [shape.wkb for shape in made.geometries]
    assert list(zones["f0"]) == pytest.approx(made.columns["f0"])
    assert (found.origin, found.outdated, found.covariate, found.settings) == ("made", False, "dem.tif", SETTINGS)
    assert np.isfinite(found.surface.raster.values).sum() == 60 * 42
    assert list(geopandas.read_file(town, layer="zones")["class"]) == ["F0 < 1.9 Hz", "F0 ≥ 1.9 Hz"]


def test_figures_follow_the_polygons_as_they_are(town):
    make_zones(town, settings=SETTINGS)
    redraw(town)
    assert query(town, "SELECT area_ha IS NULL FROM zones") == [(1,), (0,)], "the old figures do not stay"
    zone, found = exported(town).loc["Z1"], microzonation(town)
    assert zone.geometry.equals(placed(-50, -50, 150, 650))
    assert (zone["area_ha"], zone["n_sites"], zone["f0"]) == pytest.approx((14, 14, 2 ** (1 / 6)), rel=0.005)
    assert (found.origin, found.outdated) == ("edited", False)
    assert [(each.code, len(each.values["sites"])) for each in found.caveats] == [("sites-outside-zones", 7)]


def test_a_pasted_zone_gets_a_name_of_its_own_and_any_class(town):
    make_zones(town, settings=SETTINGS)
    add = "INSERT INTO zones (geom, zone, class, f0) VALUES (?, ?, ?, 9)"
    query(town, add, blob(placed(-10, -10, 10, 10)), "Z1", "Fill 'A'")
    query(town, add, blob(Polygon(np.array([(0, 900), (90, 990), (90, 900), (0, 990)]) + CORNER)), None, None)
    assert query(town, "SELECT zone, f0 FROM zones WHERE fid > 2") == [("Z1-3", None), ("Z4", None)]
    log = Log()
    zones = exported(town, feedback=log)
    assert list(zones["class"][2:]) == ["Fill 'A'", "Not classed"]
    assert list(zones["n_sites"]) == [20, 28, 1, 0]
    assert zones.loc["Z4", "area_ha"] == pytest.approx(0.405)
    assert {"zones-overlap", "zones-invalid", "unmeasured-zones"} <= set(codes(log))


@pytest.mark.parametrize(
    "change",
    [
        "UPDATE sites SET f0 = 3 WHERE name = 'S8'",
        "UPDATE sites SET status = 'stale' WHERE name = 'S8'",
        "UPDATE sites SET status = 'no peak', f0 = NULL WHERE name = 'S8'",
        "UPDATE sites SET geom = (SELECT geom FROM sites WHERE name = 'S9') WHERE name = 'S8'",
        "DELETE FROM sites WHERE name = 'S8'",
    ],
)
def test_zones_are_outdated_by_a_change_at_a_site_until_they_are_accepted(town, change):
    made = make_zones(town, settings=SETTINGS).layer
    query(town, "UPDATE sites SET name = 'Renamed', message = 'Windy' WHERE name = 'S3'")
    assert not microzonation(town).outdated
    query(town, change)
    assert [shape.wkb for shape in exported(town).geometry] == [shape.wkb for shape in made.geometries]
    said = dict(query(town.with_name("export.gpkg"), "SELECT setting, value FROM settings ORDER BY fid DESC"))
    assert (said["outdated"], said["caveat"].endswith("changes at 1 site (S8).")) == ("yes", True)
    assert hvsr("keep-zones", town).status == 0
    assert not microzonation(town).outdated


def test_a_covariate_that_changes_or_goes_is_told_of_and_leaves_the_zones(town, dem):
    made = make_zones(town, settings=SETTINGS, covariate=dem).layer
    write_dem(dem, lambda xy: xy[:, 1] + 300)
    assert microzonation(town).outdated
    dem.unlink()
    found = microzonation(town)
    assert ([each.code for each in found.caveats], found.covariate) == (["covariate-lost"], "")
    assert found.zones.layer.geometries == made.geometries


def test_edits_are_set_aside_when_the_zones_are_made_again_and_can_come_back(town):
    make_zones(town, settings=SETTINGS)
    assert "zones_edited" not in hvsr("zones", town, "--breaks", 1.5, "--cell-size", 10).err
    redraw(town)
    query(town, "ALTER TABLE zones ADD COLUMN geology TEXT DEFAULT 'Peat'")
    assert "as the layer 'zones_edited'" in hvsr("zones", town, "--cell-size", 10).err
    assert microzonation(town).origin == "made"
    assert hvsr("keep-zones", town, f"{town}|layername=zones_edited").status == 0
    zone = exported(town).loc["Z1"]
    assert (zone.geometry.equals(placed(-50, -50, 150, 650)), zone["geology"]) == (True, "Peat")


@pytest.mark.parametrize("ending", [".gpkg", ".shp", ".geojson"])
def test_an_edited_copy_is_told_of_and_outlives_a_second_run(town, tmp_path, ending):
    copy = tmp_path / f"copy{ending}"
    make_zones(town, copy, settings=SETTINGS)
    assert microzonation(town).findings == []
    if ending == ".gpkg":
        with_functions(copy, "UPDATE zones SET class = 'Mine'")
    else:
        geopandas.read_file(copy).assign(**{"class": "Mine"}).to_file(copy, driver=DRIVERS[ending], encoding="utf-8")
    assert [each.code for each in microzonation(town).findings] == ["zones-copy-edited"]
    make_zones(town, copy, settings=SETTINGS, feedback=(log := Log()))
    assert codes(log) == ["zones-set-aside"]
    assert set(geopandas.read_file(copy if ending == ".gpkg" else town, layer="zones_edited")["class"]) == {"Mine"}


def with_functions(path, statement):
    """The triggers of a spatial index need the functions that QGIS has."""
    from hvsr_microzonation.hvsr_plugin.survey.storage.connection import connected

    with connected(path) as db:
        db.execute(statement)


def test_zones_that_were_edited_in_an_export_outlive_the_next(town):
    exported(town, settings=ExportSettings(cell_size=20))
    with_functions(town.with_name("export.gpkg"), "UPDATE zones SET class = 'Mine'")
    log = Log()
    assert "Mine" not in set(exported(town, settings=ExportSettings(cell_size=20), feedback=log)["class"])
    assert "zones-set-aside" in codes(log)
    assert set(geopandas.read_file(town.with_name("export.gpkg"), layer="zones_edited")["class"]) == {"Mine"}


def test_a_geologists_layer_is_kept_with_its_fields_whatever_its_crs(town, tmp_path):
    shapes = [box(-50, -50, 250, 650), box(250, -50, 650, 650), Point(0, 0)]
    fields = {"NOME": ["=1+1", "<b>", "well"], "f0": ["low", "high", ""]}
    keep_zones(town, write_shapes(tmp_path / "mine.geojson", shapes, "EPSG:4326", **fields))
    zones, found = exported(town), microzonation(town)
    assert list(zones.index) == ["=1+1", "<b>"]
    assert (list(zones["own_f0"]), list(zones["n_sites"])) == (["low", "high"], [21, 28])
    assert list(zones["f0"]) == pytest.approx([2 ** (1 / 3), 2**1.5], rel=0.005)
    assert list(zones["class"]) == ["F0 1.25 – 1.6 Hz", "F0 2.5 – 3.15 Hz"]
    assert zones.geometry.iloc[0].hausdorff_distance(placed(-50, -50, 250, 650)) < 0.001
    assert (found.origin, found.source) == ("brought", "mine.geojson")
    assert "zones_edited" not in hvsr("keep-zones", town, tmp_path / "mine.geojson").err
    assert "zones_edited" in hvsr("zones", town, "--cell-size", 20).err


def test_own_zones_need_no_surface(town, tmp_path):
    query(town, "DELETE FROM sites WHERE fid > 2")
    keep_zones(town, write_shapes(tmp_path / "mine.gpkg", [box(-50, -50, 150, 50)], unit=["Clay"]))
    (zone,) = exported(town).to_dict("records")
    assert (zone["class"], zone["f0"]) == ("Clay", pytest.approx(2 ** (1 / 6), rel=0.005))
    assert "too few" in microzonation(town).why_not


def test_a_layer_that_cannot_be_the_zones_is_refused_and_changes_nothing(town, tmp_path):
    assert "keeps no zones yet" in hvsr("keep-zones", town).err
    make_zones(town, settings=SETTINGS)
    far = write_shapes(tmp_path / "far.gpkg", [box(5000, 0, 6000, 900)])
    for source, cause in ((far, "Check its CRS"), (write_shapes(tmp_path / "p.gpkg", [Point(0, 0)]), "no polygon")):
        with pytest.raises(HvsrError, match=cause):
            keep_zones(town, source)
    assert microzonation(town).origin == "made"


def test_other_settings_draw_other_zones_and_say_so(town):
    make_zones(town, settings=SETTINGS)
    redraw(town)
    assert exported(town, settings=ExportSettings(breaks="1.9")).loc["Z1", "n_sites"] == 14
    log = Log()
    assert len(exported(town, settings=ExportSettings(breaks="1.5, 3", cell_size=10), feedback=log)) == 3
    assert "kept-zones-unused" in codes(log)
    assert hvsr("zones", town, "--no-keep", "--cell-size", 20).status == 0
    assert microzonation(town).origin == "edited"


def test_zones_from_some_sites_are_not_outdated_by_the_others(town):
    chosen = [word for number in range(1, 49) for word in ("--site", f"S{number}")]
    assert hvsr("zones", town, "--cell-size", 20, *chosen).status == 0
    query(town, "UPDATE sites SET f0 = 9 WHERE name = 'S0'")
    found = microzonation(town)
    assert (found.outdated, sum(found.zones.layer.columns["n_sites"])) == (False, 48)


def test_a_layer_of_the_users_called_zones_stays_theirs(town):
    geopandas.GeoDataFrame({"use": ["park"]}, geometry=[placed(0, 0, 9, 9)], crs=CRS).to_file(
        town, layer="zones", driver="GPKG"
    )
    for _ in range(2):
        assert "layer 'zones_2'" in hvsr("zones", town, "--breaks", 1.9, "--cell-size", 20).err
    assert (query(town, "SELECT use FROM zones"), len(exported(town))) == ([("park",)], 2)


def test_a_failed_job_keeps_nothing_and_a_busy_survey_does_not_stop_the_file(town, tmp_path):
    assert hvsr("zones", town, "--cell-size", 20, "-o", tmp_path / "no.txt").status != 0
    assert microzonation(town, settings=SETTINGS).origin == "drawn"
    query(town, "CREATE TRIGGER no BEFORE INSERT ON hvsr_survey BEGIN SELECT RAISE(ABORT, 'locked'); END")
    run = hvsr("zones", town, "--cell-size", 20, "-o", tmp_path / "z.gpkg")
    assert (run.status, "does not keep the zones" in run.err, (tmp_path / "z.gpkg").exists()) == (0, True, True)
    assert query(town, "SELECT * FROM sqlite_master WHERE name = 'zones'") == []


def test_a_copy_of_the_survey_has_its_zones_covariate_and_thickness(town, dem, tmp_path):
    holes = write_table(tmp_path / "holes.csv", f0=[1, 2, 4, 8], thickness=[100, 50, 25, 12.5])
    make_zones(town, settings=SETTINGS, covariate=dem)
    site_parameters(town, settings=ParameterSettings(vs=100))
    site_parameters(town, law=fit_thickness_law(holes), dem=dem)
    redraw(town)
    copy_survey(town, tmp_path / "a" / "b" / "copy.gpkg")
    shutil.move(town, tmp_path / "gone")
    found = microzonation(tmp_path / "a" / "b" / "copy.gpkg")
    assert (found.origin, found.covariate, found.outdated) == ("edited", "dem.tif", False)
    assert (found.thickness.name, list(found.thickness.law.depths)) == ("boreholes", [100, 50, 25, 12.5])
    assert found.thickness.layer.columns["thickness"] == pytest.approx(100 / slope(XY))
    assert "bedrock" in found.thickness.layer.columns


def test_zones_are_made_again_as_before_and_a_covariate_is_not_dropped_in_silence(town, dem, tmp_path):
    assert "keeps no zones to make again" in hvsr("zones", town, "--again").err
    make_zones(town, settings=SETTINGS, covariate=dem, area=write_shapes(tmp_path / "a.gpkg", [box(0, 0, 600, 420)]))
    assert "warning" not in hvsr("zones", town, "--again", "--cell-size", 20).err
    found = microzonation(town)
    assert (found.covariate, found.settings) == ("dem.tif", SETTINGS.changed({"cell_size": 20}))
    assert sum(found.zones.layer.columns["area_ha"]) == pytest.approx(25.2)
    assert "made with the covariate dem.tif and a study area" in hvsr("zones", town, "--cell-size", 20).err


def test_a_read_only_survey_is_zoned_and_left_alone(town, tmp_path):
    town.chmod(0o444)
    run = hvsr("zones", town, "--cell-size", 20, "-o", tmp_path / "z.gpkg")
    assert (run.status, "is read-only" in run.err) == (0, True)
    assert microzonation(town, settings=SETTINGS).origin == "drawn"


def test_a_layer_that_has_taken_the_name_of_the_zones_is_left_alone(town):
    make_zones(town, settings=SETTINGS)
    wells = geopandas.GeoDataFrame({"use": ["well"]}, geometry=[Point(*CORNER)], crs=CRS)
    wells.to_file(town, layer="zones", driver="GPKG")
    make_zones(town, settings=SETTINGS)
    assert (query(town, "SELECT use FROM zones"), microzonation(town).origin) == ([("well",)], "made")


def test_polygons_that_a_hand_has_spoilt_stop_no_deliverable(town, tmp_path):
    make_zones(town, settings=SETTINGS)
    flat, crossed = ([(0, 0), (50, 0), (99, 0)], [(0, 0), (290, 290), (290, 0), (0, 290)])
    shapes = [Polygon(np.array(ring) + CORNER) for ring in (flat, crossed)]
    for shape in (*shapes, MultiPolygon([placed(0, 700, 9, 709), placed(9e4, 0, 9e4 + 1, 1)]), MultiPolygon(), None):
        query(town, "INSERT INTO zones (geom, class) VALUES (?, '$x^$ \\')", None if shape is None else blob(shape))
    assert len(exported(town)) == 5
    run = hvsr("report", town, tmp_path / "a.pdf", "--no-site-pages")
    assert (run.status, "The border of Z3, Z4 crosses itself" in run.err) == (0, True), run.err
