"""The sites in each GIS format, read back by GDAL's own bindings."""

import csv
import json
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest
from osgeo import gdal, ogr, osr

from hvsr_microzonation import HvsrError, export_survey, read_sites
from support import Log, algorithm, hvsr, query
from support.deliverables import HOSTILE, add_column, features, layer_names, mixed_survey

pytestmark = pytest.mark.qgis

LAYERS = [".gpkg", ".shp", ".geojson"]
ENDINGS = [*LAYERS, ".kml", ".csv"]
LOCAL = "+proj=tmerc +lon_0=13 +lat_0=42 +ellps=WGS84 +units=m"


@pytest.fixture
def mixed(tmp_path):
    return mixed_survey(tmp_path)


def by_name(path):
    return {row.get("name") or row["Name"]: row for row in features(path)}


def table(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines(keepends=True)))


def projected(site, crs):
    systems = osr.SpatialReference(), osr.SpatialReference()
    for system, text in zip(systems, ("EPSG:4326", crs)):
        system.SetFromUserInput(text)
        system.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return osr.CoordinateTransformation(*systems).TransformPoint(site.lon, site.lat)[:2]


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("ending", LAYERS)
@pytest.mark.parametrize("crs", [None, "EPSG:32633", "EPSG:6707"])
def test_a_layer_has_every_site_in_its_place_with_nulls_kept(mixed, tmp_path, ending, crs):
    path = export_survey(mixed, tmp_path / "out" / f"sites{ending}", crs=crs)
    rows, sites = by_name(path), read_sites(mixed)
    assert list(rows) == [site.name for site in sites]
    for site in sites:
        row = rows[site.name]
        assert row["point"] == (site.lon and pytest.approx(projected(site, crs or "EPSG:4326"), abs=1e-6))
        for field in ("f0", "a0", "n_windows", "reliable", "status"):
            assert row[field] == pytest.approx(site.fields[field])
    assert rows["ROCK"]["f0"] is rows["ROCK"]["reliable"] is rows["NEW"]["n_windows"] is None
    assert type(rows["ROCK"]["n_windows"]) is int
    source = ogr.Open(str(path))
    written, wanted = source.GetLayer(0).GetSpatialRef(), osr.SpatialReference()
    wanted.SetFromUserInput(crs or "EPSG:4326")
    assert written.ExportToProj4() == wanted.ExportToProj4()


@pytest.mark.parametrize("ending", [".gpkg", ".shp"])
def test_a_crs_with_no_code_is_written_whole(mixed, tmp_path, ending):
    path = export_survey(mixed, tmp_path / f"out{ending}", crs=LOCAL)
    assert by_name(path)["=1+1"]["point"] == pytest.approx((0, 0), abs=1e-6)
    source = ogr.Open(str(path))
    assert source.GetLayer(0).GetSpatialRef().GetProjParm("latitude_of_origin") == 42


@pytest.mark.parametrize(
    ("name", "crs", "said"),
    [
        ("a.geojson", LOCAL, "EPSG code"),
        ("a.gpkg", "EPSG:999999", "is not known"),
        ("a.csv", "EPSG:5703", "not a CRS for maps"),
        ("a.shp", "+proj=ortho +lon_0=-170 +lat_0=-40", "does not reach"),
        ("a.dxf", "EPSG:4326", "End its name in"),
    ],
)
def test_a_crs_or_format_that_cannot_serve_is_wrong_usage(mixed, tmp_path, name, crs, said):
    run = hvsr("export", mixed, tmp_path / name, "--crs", crs)
    assert (run.status, said in run.err) == (2, True)
    assert [path.name for path in tmp_path.iterdir()] == ["survey"]


def test_a_crs_for_another_continent_gets_a_warning(mixed, tmp_path):
    assert "far outside" in hvsr("export", mixed, tmp_path / "a.csv", "--crs", "EPSG:32616").err
    assert "far outside" not in hvsr("export", mixed, tmp_path / "a.csv", "--crs", "EPSG:32632").err


def test_csv_has_both_positions_and_no_formula(mixed, tmp_path):
    add_column(mixed, "x", "TEXT", {"ROCK": '@SUM(A1), "two"\nlines'})
    add_column(mixed, "=cost", "REAL", {"ROCK": -2.5})
    path = export_survey(mixed, tmp_path / "a.csv", crs="EPSG:32633")
    rows, sites = table(path), read_sites(mixed)
    assert [row["name"] for row in rows] == ["'=1+1", *(site.name for site in sites[1:])]
    for row, site in zip(rows, sites):
        numbers = [float(row[name]) if row[name] else None for name in ("f0", "lon", "lat", "x", "y")]
        place = projected(site, "EPSG:32633") if site.lon else (None, None)
        assert numbers == pytest.approx([site.f0, site.lon, site.lat, *place])
    rock = next(row for row in rows if row["name"] == "ROCK")
    assert (rock["x_1"], rock["'=cost"]) == ('\'@SUM(A1), "two"\nlines', "-2.5")


def test_kml_keeps_names_as_text_and_numbers_as_numbers(mixed, tmp_path, qgis_app):
    from qgis.PyQt.QtGui import QTextDocumentFragment

    log = Log()
    rows = by_name(export_survey(mixed, tmp_path / "a.kml", crs="EPSG:32633", feedback=log))
    assert "always in WGS 84" in log
    for site in read_sites(mixed):
        row = rows[site.name]
        assert (row["f0"], row["point"]) == (site.f0, site.lon and (site.lon, site.lat))
        assert QTextDocumentFragment.fromHtml(row["description"]).toPlainText().splitlines()[0] == f"Site: {site.name}"


@pytest.mark.parametrize("ending", [*LAYERS, ".kml"])
def test_the_users_columns_go_along(mixed, tmp_path, ending):
    values = {
        "operator": ("TEXT(40)", "Zoë"),
        "visits": ("INTEGER", 2**40),
        "paved": ("BOOLEAN", 1),
        "depth": ("DOUBLE", 1e-3),
        "mixed": ("REAL", "about 3"),
        "unused": ("REAL", None),
    }
    for name, (kind, value) in values.items():
        add_column(mixed, name, kind, {"ROCK": value})
    add_column(mixed, "day", "DATE", {"ROCK": "2024-06-01"})
    add_column(mixed, "geometry", "TEXT", {"ROCK": "flat"})
    add_column(mixed, "photo", "BLOB", {"ROCK": b"\0\1"})
    log = Log()
    path = export_survey(mixed, tmp_path / f"a{ending}", feedback=log)
    rock, other = by_name(path)["ROCK"], by_name(path)["<b>"]
    if ending == ".gpkg":
        assert query(path, "SELECT mixed, photo FROM sites WHERE name = 'ROCK'") == [(values.pop("mixed")[1], b"\0\1")]
    assert {name: rock[name] for name in values} == {name: value for name, (_, value) in values.items()}
    assert {other[name] for name in values} == {None}
    assert rock["day"].replace("/", "-") == "2024-06-01"
    assert "flat" in rock.values()
    assert ("lacks photo" in log) == (ending != ".gpkg")


def test_a_shapefile_says_what_it_cut_and_cuts_no_letter_in_half(mixed, tmp_path):
    add_column(mixed, "profondità_min", "REAL", {"ROCK": 1.5})
    add_column(mixed, "profondità_max", "REAL", {"ROCK": 2.5})
    query(mixed, "UPDATE sites SET message = ?", "x" + "é" * 300)
    log = Log()
    rock = by_name(export_survey(mixed, tmp_path / "a.shp", feedback=log))["ROCK"]
    assert (rock["profondit"], rock["profondi_1"], rock["message"]) == (1.5, 2.5, "x" + "é" * 126)
    assert "profondità_max is profondi_1" in log
    assert "message is cut short" in log
    assert by_name(export_survey(mixed, tmp_path / "a.geojson"))["ROCK"]["message"] == "x" + "é" * 300


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_site_with_no_position_can_be_exported_alone(mixed, tmp_path, ending):
    run = hvsr("export", mixed, tmp_path / f"a{ending}", "--site", "NOWHERE", "--crs", "EPSG:32633")
    assert (run.status, "without a position: NOWHERE" in run.err) == (0, True)
    (row,) = features(tmp_path / f"a{ending}")
    assert (float(row["f0"]), row["point"]) == (pytest.approx(5, rel=0.05), None)


def test_the_toolbox_exports_the_selected_sites_in_its_crs(mixed, tmp_path, project):
    from qgis.core import QgsProcessingFeatureSourceDefinition, QgsVectorLayer

    layer = project.addMapLayer(QgsVectorLayer(f"{mixed}|layername=sites", "sites", "ogr"))
    layer.selectByIds([site.id for site in read_sites(mixed) if site.name in HOSTILE[1:3]])
    chosen = QgsProcessingFeatureSourceDefinition(layer.id(), True)
    algorithm("exportmicrozonation", SITES=chosen, CRS="EPSG:32633", OUTPUT=tmp_path / "a.geojson")
    written = json.loads((tmp_path / "a.geojson").read_text(encoding="utf-8"))
    assert [each["properties"]["name"] for each in written["features"]] == HOSTILE[1:3]
    assert written["crs"]["properties"]["name"].endswith("32633")


def test_a_shapefiles_old_index_goes_and_the_users_style_stays(mixed, tmp_path):
    path = export_survey(mixed, tmp_path / "a.shp", sites=["ROCK"])
    source = ogr.Open(str(path), 1)
    source.ExecuteSQL("CREATE SPATIAL INDEX ON a")
    del source
    assert path.with_suffix(".qix").exists()
    path.with_suffix(".qml").write_text("<qgis>mine</qgis>")
    export_survey(mixed, path, crs="EPSG:32633")
    assert not path.with_suffix(".qix").exists()
    assert path.with_suffix(".qml").read_text() == "<qgis>mine</qgis>"


def users_package(path, name="wells"):
    source = ogr.GetDriverByName("GPKG").CreateDataSource(str(path))
    layer = source.CreateLayer(name, geom_type=ogr.wkbPoint)
    layer.CreateField(ogr.FieldDefn("depth", ogr.OFTReal))
    feature = ogr.Feature(layer.GetLayerDefn())
    feature["depth"] = 12.5
    layer.CreateFeature(feature)
    return path


def test_a_geopackage_keeps_the_users_other_tables_through_two_exports(mixed, tmp_path):
    path = users_package(tmp_path / "town.gpkg")
    export_survey(mixed, path)
    export_survey(mixed, path, sites=["ROCK"], crs="EPSG:32633")
    assert features(path, "wells") == [{"depth": 12.5, "point": None}]
    assert [row["name"] for row in features(path, "sites")] == ["ROCK"]
    assert "zones" not in layer_names(path)
    assert query(path, "SELECT count(*) FROM sqlite_master WHERE name LIKE '%zones%'") == [(0,)]


def test_a_layer_of_the_users_with_one_of_our_names_is_never_replaced(mixed, tmp_path):
    path = users_package(tmp_path / "out.gpkg", "Sites")
    before = path.read_bytes()
    with pytest.raises(HvsrError, match="no output of ours"):
        export_survey(mixed, path)
    assert path.read_bytes() == before


def test_an_export_that_is_open_elsewhere_is_updated_in_place(mixed, tmp_path):
    path = export_survey(mixed, tmp_path / "a.gpkg")
    with closing(sqlite3.connect(path, isolation_level=None)) as other:
        other.execute("PRAGMA journal_mode = WAL")
        other.execute("CREATE TABLE mine AS SELECT 7")
        export_survey(mixed, path, sites=["ROCK"])
        assert other.execute("SELECT name FROM sites UNION ALL SELECT * FROM mine").fetchall() == [("ROCK",), (7,)]
        assert other.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
        other.execute("BEGIN IMMEDIATE")
        with pytest.raises(HvsrError, match=r"a\.gpkg is locked"):
            export_survey(mixed, path)


@pytest.mark.parametrize("crs", ["EPSG:32633", LOCAL])
def test_an_exported_geopackage_is_valid(mixed, tmp_path, crs):
    validator = pytest.importorskip("osgeo_utils.samples.validate_gpkg")
    for _ in range(2):
        validator.check(str(export_survey(mixed, tmp_path / "a.gpkg", crs=crs)))
    assert gdal.OpenEx(str(tmp_path / "a.gpkg")).GetLayer(0).GetName() == "sites"


@pytest.mark.parametrize("name", ["survey/mixed.gpkg", "copy.gpkg", "renamed.csv", "link.gpkg"])
def test_an_export_never_replaces_a_survey(mixed, tmp_path, name):
    before, target = mixed.read_bytes(), tmp_path / name
    target.symlink_to(mixed) if name == "link.gpkg" else target.write_bytes(before)
    run = hvsr("export", mixed, target)
    assert (run.status, "is a survey" in run.err) == (1, True)
    assert target.read_bytes() == before


@pytest.mark.parametrize("ending", ENDINGS)
def test_a_full_disk_leaves_the_earlier_export_as_it_was(mixed, tmp_path, ending):
    pytest.importorskip("resource")
    path = export_survey(mixed, tmp_path / "out" / f"a{ending}", sites=["ROCK"])
    before = contents(path.parent)
    program = (
        "import resource, sys; from hvsr_microzonation.hvsr_plugin.cli.main import main; "
        "resource.setrlimit(resource.RLIMIT_FSIZE, (1500, 1500)); sys.exit(main())"
    )
    run = subprocess.run([sys.executable, "-Bc", program, "export", mixed, path], capture_output=True, text=True)
    assert (run.returncode, "Traceback" in run.stderr, ".hvsr-" in run.stderr) == (1, False, False), run.stderr
    assert contents(path.parent) == before
