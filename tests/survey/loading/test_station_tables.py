"""Placing sites from a station table."""

import json
import zipfile

import pyproj
import pytest

from hvsr_microzonation import HvsrError
from support import DRIVERS, algorithm, hvsr, query

PLACES = {"A": (15.0, 42.5), "B": (15.002, 42.501)}
TABLE = "site,lon,lat\nA,15,42.5\nB,15.002,42.501\n"


def projected(crs, position):
    return pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(*position)


def xy_table(crs, header="name,x,y", order=1, unit=1):
    rows = [[name, *(each / unit for each in projected(crs, at)[::order])] for name, at in PLACES.items()]
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)])


@pytest.fixture
def pair(field):
    field.add("first", "A")
    field.add("second", "B")
    return field


@pytest.mark.parametrize(
    ("table", "crs"),
    [
        (TABLE, None),
        (TABLE, "EPSG:32633"),
        ("Campagna 2023;;\nStazione;Latitudine;Longitudine\na;42,5;15\n b ;42,501;15,002\n", None),
        ("id,lat,lon,name\n1,42°30'N,15°E,A\n2,42°30'03.6N,15 0.12 E,B\n", None),
        ("Misura,X,Y\nA,42.5N,15E\nB,42.501N,15.002E\n", None),
        ("Filename,lon,lat\nC:\\data\\FIRST.SAF,15,42.5\nsecond,15.002,42.501\n", None),
        ('WKT,name\n"POINT (15 42.5)",A\n"POINT Z (15.002 42.501 3)",B\n', None),
        (xy_table(32633), "EPSG:32633"),
        (xy_table(32633, "code,UTM E (km),UTM N (km)", unit=1000), "32633"),
        (xy_table(32633, order=-1), "EPSG:32633"),
        (xy_table(32633).replace("\n", "\n32633,").replace("name", "epsg,name"), None),
        (xy_table(4230, "name,lon,lat"), "EPSG:4230"),
    ],
)
def test_a_table_places_the_sites_however_it_is_written(pair, table, crs):
    assert "no coordinates" not in pair.load(table, crs=crs)
    assert pair.places == PLACES


@pytest.mark.parametrize(
    "table",
    ["site,Lat (S),Longitude W\nA,33.5,70.5\n", "site,lat,NS,lon,EW\nA,33.5,S,70.5,W\n", "site,y,x\nA,-33.5,289.5"],
)
def test_the_hemisphere_may_stand_apart_from_the_number(pair, table):
    pair.load(table)
    assert pair.places["A"] == (-70.5, -33.5)


def test_a_table_among_the_recordings_is_not_taken_for_one(pair):
    rows = "".join(f"{number},{15 + number / 1e4},42.5,{number % 7}\n" for number in range(300))
    table = pair.table(f"site,x,y,z\n{rows}A,15,42.5,1\n", "field/stations.csv")
    assert "Skipped" not in pair.load(table)
    assert (pair.places, pair.report.failures) == ({"A": (15, 42.5), "B": None}, [])


def test_text_in_another_code_page_is_pointed_out(pair):
    (pair.root / "t.csv").write_bytes("site,lon,lat,soil\nA,15,42,глина\n".encode("cp1251"))
    assert "save it as UTF-8" in pair.load(pair.root / "t.csv")


def test_gpx_kml_and_layers_place_the_sites(pair):
    import geopandas

    waypoints = "".join(f"<wpt lat='{y}' lon='{x}'><ele>12</ele><name>{n}</name></wpt>" for n, (x, y) in PLACES.items())
    marks = "".join(
        f"<Placemark><name>{n}</name><Point><coordinates> {x},{y},0 </coordinates></Point></Placemark>"
        for n, (x, y) in PLACES.items()
    )
    with zipfile.ZipFile(pair.root / "t.kmz", "w") as archive:
        archive.writestr("doc.kml", f"<kml>{marks}</kml>")
    points = geopandas.points_from_xy(*zip(*PLACES.values()))
    layer = geopandas.GeoDataFrame({"Code": list(PLACES), "depth": [3.5, None]}, geometry=points, crs=4326)
    for name in ("t.shp", "t.gpkg", "t.geojson"):
        layer.to_crs(32633).to_file(pair.root / name, driver=DRIVERS[(pair.root / name).suffix])
    pair.table(f"<?xml version='1.0'?><gpx xmlns='x'>{waypoints}</gpx>", "t.gpx")
    for name in ("t.kmz", "t.shp", "t.gpkg", "t.geojson", "t.gpx"):
        pair.survey = pair.root / f"{name}-survey.gpkg"
        pair.load(pair.root / name)
        assert pair.places == PLACES, name
        depths = [site.fields.get("depth") for site in pair.sites.values()]
        assert depths == [None if name in ("t.kmz", "t.gpx") else 3.5, None]
    assert pair.sites["A"].fields["elevation"] == 12


@pytest.mark.parametrize(
    ("table", "crs", "said"),
    [
        (xy_table(32633), None, r"x and y are not in degrees. Give their projected CRS \(--crs\)"),
        (TABLE, "EPSG:0", "The CRS 'EPSG:0' is not known"),
        ("site,depth\nA,1\n", None, "no columns of coordinates. Its columns are site, depth"),
        ("site,lon,lat\nA,15,north\nB,15,south\n", None, "line 2: 'north' in the column lat is not in degrees"),
        ("site,lon,lat\n", None, "has no rows"),
    ],
)
def test_a_table_that_cannot_be_used_is_refused_before_anything_is_written(pair, table, crs, said):
    with pytest.raises(HvsrError, match=said):
        pair.load(table, crs=crs)
    assert not pair.survey.exists()


def test_x_and_y_are_not_taken_as_degrees_in_silence(pair):
    assert "x and y are taken as degrees" in pair.load("site,x,y\nA,10,20\n")


def test_what_did_not_match_is_named_on_both_sides(pair):
    log = pair.load("site,lon,lat\nA,15,42.5\nGhost,15,42\n")
    assert "Not in stations.csv, by station code or file name: second.saf." in log
    assert "1 row of stations.csv matched nothing: Ghost." in log
    assert pair.places == {"A": (15, 42.5), "B": None}


def test_a_code_in_a_files_name_or_folder_matches_but_never_a_longer_code(field):
    for name, code in (
        ("S-01_2023_05", None),
        ("UT.S2.A2", "UNIT7"),
        ("S3/001", None),
        ("S2_R", "S2_R"),
        ("S20", None),
    ):
        field.add(name, code)
    field.load("site,lon,lat\nS1,15,42\nS2,15,42.01\nS3,15,42.02\n5,15,42.03\n")
    assert field.places == {"S1": (15, 42), "S2": (15, 42.01), "S3": (15, 42.02), "S2_R": None, "S20": None}


def test_what_follows_a_files_own_code_is_not_a_site(field):
    field.add("UT.STN12.A2", "STN12")
    field.add("P1_STN12", "STN12")
    assert "P1_STN12.saf is P1" in field.load("site,lon,lat\nA2,15,42\nP1,15,42.01\n")
    assert field.places == {"P1": (15, 42.01), "STN12": None}


def test_one_code_at_two_places_is_not_guessed(pair):
    assert "first.saf matches lines 2, 4 of stations.csv" in pair.load(TABLE + "A,16,43\n")
    assert pair.places["A"] is None


@pytest.mark.parametrize("loaded_before", [False, True])
@pytest.mark.parametrize(
    ("table", "expected"),
    [
        ("file,lon,lat\nr1.saf,15,42\nr2.saf,15,42.0001\nr3.saf,15,42.0001\n", {"r1": 1, "r2": 2}),
        ("file,site,lon,lat\nr1,P,15,42\nr2,Q,15,42.0001\nr3,P,15,42.00001\n", {"P": 2, "Q": 1}),
        ("file,station,lon,lat\nr1,UNIT7,15,42\nr2,UNIT7,15,42.01\nr3,UNIT7,15,42.02\n", {"r1": 1, "r2": 1, "r3": 1}),
        ("name,lon,lat\nr1.saf,15,42\nr2.saf,15,42.01\n", {"r1": 1, "r2": 1, "UNIT7": 1}),
    ],
)
def test_files_with_one_instrument_code_become_the_tables_sites(field, table, expected, loaded_before):
    for name in ("r1", "r2", "r3"):
        field.add(name, "UNIT7")
    if loaded_before:
        field.load()
        # The site that a file had to itself keeps its name.
        expected = {"r3" if name == "UNIT7" else name: count for name, count in expected.items()}
    field.load(table)
    assert field.counts == expected
    assert field.places[next(iter(expected))] == (15, 42)
    before = field.places
    for again in (table, None):
        field.load(again)
        assert (field.counts, field.places, field.report.done) == (expected, before, [])


def test_files_that_were_sites_of_their_own_merge_unless_the_user_has_worked_on_them(field):
    for name in ("r1", "r2", "r3"):
        field.add(name)
    field.load()
    hvsr("place", field.survey, "r3", 16, 43)
    field.load("site,files,lon,lat\nP,r1.saf; r2.saf; r3.saf,15,42\n")
    assert (field.counts, field.places) == ({"P": 2, "P_2": 1}, {"P": (15, 42), "P_2": (16, 43)})


def test_files_of_one_name_are_told_apart_by_their_folders(field):
    field.add("mon/001", "UNIT7")
    field.add("tue/001", "UNIT7")
    field.load("path,lon,lat\ntue\\001.saf,15,42.0001\nmon\\001.saf,15,42\n")
    assert field.places == {"001": (15, 42), "tue_001": (15, 42.0001)}


def test_a_corrected_table_changes_all_but_what_the_user_changed(pair):
    pair.add("third", "C")
    pair.load()
    hvsr("place", pair.survey, "C", 14, 41)
    pair.load("site,lon,lat,soil,z\nA,15,42,clay,1\nB,15,42.1,clay,2\nC,15,42.2,,3\n")
    assert "no coordinates" not in pair.sites["A"].message
    hvsr("place", pair.survey, "B", 16, 43)
    query(pair.survey, "UPDATE sites SET soil = 'peat' WHERE name = 'B'")

    log = pair.load("site,lon,lat,soil,z\nA,15,42.5,sand,7\nB,15,42.6,sand,2\nC,15,42.7,rock,3\n")
    assert pair.places == {"A": (15, 42.5), "B": (16, 43), "C": (14, 41)}
    values = [(site.fields["soil"], site.fields["elevation"]) for site in pair.sites.values()]
    assert values == [("sand", 7), ("peat", 2), ("rock", 3)]
    assert "B stays where you put it" in log
    assert "soil of B" in log


def test_other_columns_come_along_and_never_replace_ours(folder, tmp_path):
    table = tmp_path / "t.csv"
    table.write_text('Site;Lon;Lat;F0;status;fid;Depth (m);Plot;"a""; DROP"\nA;7;45;9,5;old;7;12,5;007;=1+1\n')
    assert hvsr("run", tmp_path / "s.gpkg", folder, "--stations", table).status == 0
    site = json.loads(hvsr("sites", tmp_path / "s.gpkg", "--json").out)[0]
    assert (site["f0"], site["status"]) == (pytest.approx(2, rel=0.05), "ok")
    carried = [site[name] for name in ("tbl_F0", "tbl_status", "tbl_fid", "Depth (m)", "Plot", 'a"; DROP')]
    assert carried == [9.5, "old", 7, 12.5, "007", "=1+1"]


def test_swapped_coordinates_are_mended_where_that_is_certain(field):
    field.add("a", "A")
    assert "swapped" in field.load("site,lon,lat\nA,35.5,139.5\n")
    assert field.places == {"A": (139.5, 35.5)}
    field.add("b", "B", 15.002, 42.501)
    assert "only if its longitudes and latitudes are swapped" in field.load(TABLE.replace("lon,lat", "lat,lon"))
    assert field.places == PLACES


@pytest.mark.parametrize(
    ("row", "said"), [("42.5,15", "look swapped"), ("-15,42.5", "wrong sign"), ("15,42.6", "11 km from every other")]
)
def test_a_site_far_from_all_others_is_pointed_out(pair, row, said):
    pair.add("third", "C")
    (warning,) = [line for line in pair.load(f"{TABLE}C,{row}\n").lines if "far away" in line]
    assert warning.startswith("C is") and said in warning


def test_the_real_survey_has_no_stray(data, tmp_path):
    run = hvsr("load", tmp_path / "s.gpkg", data / "survey", "--stations", data / "survey-expected.csv")
    assert (run.status, "warning" in run.err, "Matched 11 of 11" in run.err) == (0, False, True)


@pytest.mark.parametrize(("crs", "position", "metres"), [(32633, (15, 42.5), 1), (2263, (-74, 40.7), 1200 / 3937)])
def test_local_kilometres_are_placed_once_their_crs_is_given(field, crs, position, metres):
    x, y = (each * metres / 1000 for each in projected(crs, position))
    field.add("a", "A", STA_COORD_TYPE=1, STA_X=x, STA_Y=y)
    assert "--crs" in field.load()
    assert field.places == {"A": None}
    for given in (f"EPSG:{crs}", None):
        field.load(crs=given)
        assert field.places == {"A": position}


def test_the_toolbox_takes_a_table_or_a_layer_of_the_project(pair, project):
    from qgis.core import QgsFeature, QgsGeometry, QgsPointXY, QgsVectorLayer

    algorithm(
        "loadstations", INPUT=pair.folder, OUTPUT=pair.survey, STATIONS=pair.table(xy_table(32633)), CRS="EPSG:32633"
    )
    assert pair.places == PLACES

    layer = QgsVectorLayer("Point?crs=EPSG:3857&field=Station:string&field=soil:string", "plan", "memory")
    for name, position in PLACES.items():
        feature = QgsFeature(layer.fields())
        feature.setAttributes([name, "clay" if name == "A" else None])
        feature.setGeometry(QgsGeometry.fromPointXY(QgsPointXY(*projected(3857, position))))
        layer.dataProvider().addFeature(feature)
    pair.survey = pair.root / "other.gpkg"
    algorithm("runsurvey", INPUT=pair.folder, OUTPUT=pair.survey, STATIONS_LAYER=project.addMapLayer(layer).id())
    assert pair.places == PLACES
    assert [site.fields["soil"] for site in pair.sites.values()] == ["clay", None]
