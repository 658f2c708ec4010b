"""The GeoPackage with sites, zones, contours and settings, and what lies beside it."""

import shutil

import numpy as np
import pytest
from osgeo import gdal, ogr

from hvsr_microzonation import Feedback, HvsrError, compute_hv, export_survey, read_sites
from support import algorithm, hvsr, query
from support.deliverables import features, layer_names, mixed_survey, rendered, rules_matched

pytestmark = pytest.mark.qgis


@pytest.fixture
def mixed(tmp_path):
    return mixed_survey(tmp_path)


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())


def settings_in(path):
    return {(row["site"], row["setting"]): row["value"] for row in features(path, "settings")}


def test_the_geopackage_holds_the_whole_map_in_the_chosen_crs(demo_survey, tmp_path):
    path = tmp_path / "town.gpkg"
    assert hvsr("export", demo_survey, path, "--crs", "EPSG:25833", "--by", "period").status == 0
    assert layer_names(path)[0] == "sites"
    assert set(layer_names(path)) >= {"sites", "zones", "contours", "zone_curves", "settings"}
    assert query(path, "SELECT DISTINCT srs_id FROM gpkg_geometry_columns") == [(25833,)]
    rasters = [f"town_f0{kind}.{ending}" for kind in ("", "_uncertainty") for ending in ("qml", "tif")]
    assert names_in(tmp_path) == ["town.gpkg", "town.qgs", *rasters]
    assert settings_in(path)[None, "by"] == "period"

    source, raster = ogr.Open(str(path)), gdal.Open(str(tmp_path / "town_f0.tif"))
    zones = [(each["class"], each.GetGeometryRef().Clone()) for each in source.GetLayer("zones")]
    west, cell, _, north, *_ = raster.GetGeoTransform()
    assert raster.GetSpatialRef().GetAuthorityCode(None) == "25833"
    for site in source.GetLayer("sites"):
        point = site.GetGeometryRef()
        (label,) = [label for label, shape in zones if shape.Contains(point)]
        assert (label == "No peak") == (site["f0"] is None)
        at = int((point.GetX() - west) / cell), int((north - point.GetY()) / cell)
        assert np.frombuffer(raster.ReadRaster(*at, 1, 1), "f4")[0] == pytest.approx(site["f0"] or -9999, rel=0.05)


def test_the_project_opens_styled_after_its_folder_has_moved(mixed, tmp_path, project):
    export_survey(mixed, tmp_path / "first" / "a & <b>.gpkg")
    moved = shutil.move(tmp_path / "first", tmp_path / "second")
    shutil.rmtree(mixed.parent)
    assert project.read(str(moved / "a & <b>.qgs"))
    sites, contours, zones, surface, doubt, _ = (node.layer() for node in project.layerTreeRoot().findLayers())
    assert all(layer.isValid() and str(moved) in layer.source() for layer in project.mapLayers().values())
    assert (project.crs().authid(), sites.crs().authid(), surface.crs().authid()) == (
        "EPSG:32633",
        "EPSG:4326",
        "EPSG:32633",
    )
    assert rules_matched(sites)["ROCK"] == ["No peak"]
    assert all(labels == [zone] for zone, labels in rules_matched(zones, "class").items())
    assert sites.labelsEnabled() and contours.labelsEnabled()
    assert {surface.renderer().type(), doubt.renderer().type()} == {"singlebandpseudocolor"}
    view = project.viewSettings().defaultViewExtent()
    assert view.contains(surface.extent().buffered(-100))
    picture = rendered([zones], "EPSG:32633", (60, 60), view)
    assert picture.pixelColor(30, 30).name() != "#ffffff"


def test_the_settings_are_those_that_made_the_results(mixed, tmp_path):
    compute_hv(mixed, sites=["<b>"], settings={"window_length": 40})
    query(mixed, """INSERT OR REPLACE INTO hvsr_survey VALUES ('settings', '{"window_length": 77}')""")
    used = settings_in(export_survey(mixed, tmp_path / "a.gpkg"))
    assert (used[None, "window_length"], used[None, "overlap"], used["<b>", "window_length"]) == (
        "30 s",
        "0 %",
        "40 s",
    )
    assert {site for site, _ in used if site} == {"<b>"}


def test_too_few_sites_are_written_alone_and_leave_nothing_stale(mixed, tmp_path, project):
    path = export_survey(mixed, tmp_path / "out" / "a.gpkg")
    assert "zones" in layer_names(path)
    run = hvsr("export", mixed, path, "--site", "<b>", "--site", "ROCK", "--site", "NOWHERE")
    assert (run.status, "no surface, contour or zone. There are too few" in run.err) == (0, True)
    assert [row["name"] for row in features(path)] == ["<b>", "ROCK", "NOWHERE"]
    assert not {"zones", "contours", "zone_curves"} & set(layer_names(path))
    assert "too few" in settings_in(path)[None, "summary"]
    assert names_in(path.parent) == ["a.gpkg", "a.qgs"]
    assert project.read(str(path.with_suffix(".qgs")))
    assert all(layer.isValid() for layer in project.mapLayers().values())


def test_a_project_or_raster_of_the_users_is_kept(mixed, tmp_path, project):
    path, mine = tmp_path / "a.gpkg", tmp_path / "a_f0.tif"
    mine.write_text("mine")
    assert hvsr("export", mixed, path, "--no-zones").status == 0
    assert project.read(str(tmp_path / "a.qgs"))
    assert project.write()
    saved = (tmp_path / "a.qgs").read_bytes()
    assert "holds work of yours" in hvsr("export", mixed, path, "--no-zones").err
    assert "a_f0.tif is there already" in hvsr("export", mixed, path).err
    assert ((tmp_path / "a.qgs").read_bytes(), mine.read_text()) == (saved, "mine")


def test_a_cancelled_export_writes_nothing(mixed, tmp_path):
    class Cancelling(Feedback):
        def cancelled(self):
            return True

    with pytest.raises(HvsrError, match="Cancelled"):
        export_survey(mixed, tmp_path / "a.gpkg", feedback=Cancelling())
    assert names_in(tmp_path) == ["survey"]


def test_the_toolbox_clips_to_an_area_and_refreshes_an_open_export(mixed, tmp_path, project):
    from qgis.core import QgsFeature, QgsGeometry, QgsVectorLayer

    area, square = project.addMapLayer(QgsVectorLayer("Polygon?crs=EPSG:32633", "area", "memory")), QgsFeature()
    square.setGeometry(
        QgsGeometry.fromWkt("POLYGON((335e3 4652e3, 336e3 4652e3, 336e3 4652500, 335e3 4652500, 335e3 4652e3))")
    )
    area.dataProvider().addFeature(square)
    path = export_survey(mixed, tmp_path / "a.gpkg", sites=["ROCK"])
    shown = project.addMapLayer(QgsVectorLayer(f"{path}|layername=sites", "sites", "ogr"))
    assert algorithm("exportmicrozonation", SITES=mixed, AREA=area, OUTPUT=path)["PROJECT"] == str(tmp_path / "a.qgs")
    assert sum(row["area_ha"] for row in features(path, "zones")) == pytest.approx(50)
    assert len(list(shown.getFeatures())) == len(read_sites(mixed))
