"""The tables and symbols of the Italian microzonation standard."""

import shutil

import geopandas
import pytest

from hvsr_microzonation import export_italian, pick_f0, read_result, run_survey
from support import algorithm, hvsr, noise, query, write_saf
from support.deliverables import HOSTILE, features, mixed_survey, rules_matched


@pytest.fixture
def mixed(tmp_path):
    return mixed_survey(tmp_path)


@pytest.mark.qgis
def test_the_tables_chain_from_a_site_to_its_curve(mixed, tmp_path):
    path = tmp_path / "ms.gpkg"
    run = hvsr("export-italian", mixed, path, "--municipality", "057001", "--first-id", 41)
    assert (run.status, "STALE, FAILED, NOWHERE, NEW" in run.err) == (0, True)
    site = features(path, "sito_puntuale")[0]
    assert (site["ubicazione_prov"], site["ubicazione_com"], site["id_spu"]) == ("057", "001", "057001P41")
    # 13° E, 42° N in UTM zone 33.
    assert site["point"] == pytest.approx((334361.2, 4651711.1), abs=0.5)
    assert (site["coord_x"], site["coord_y"]) == tuple(map(round, site["point"]))
    joined = """FROM sito_puntuale JOIN indagini_puntuali USING (id_spu) JOIN hvsr USING (id_indpu)
        JOIN parametri_puntuali USING (id_indpu)"""
    rows = query(
        path, f"SELECT note_sito, classe_ind, tipo_ind, tipo_parpu, id_parpu, data_ind, valore, f0, a0 {joined}"
    )
    assert [row[0] for row in rows] == [*HOSTILE, "Città & 東", "ROCK", "SHAKY"]
    result = read_result(mixed, "=1+1")
    assert rows[0][1:6] == ("GF", "HVSR", "FR", "057001P41HVSR41FR41", "2024-06-01")
    assert (float(rows[0][6]), *rows[0][7:]) == pytest.approx((result.f0, result.f0, result.a0), rel=0.005)
    assert rows[5][6:] == (None, None, None)
    curve = query(path, f"SELECT varx, vary {joined} JOIN curve USING (id_parpu) WHERE note_sito = '=1+1'")
    assert sorted(curve) == list(zip(result.curve.frequency, result.curve.hv))


def columns(path):
    tables = query(path, "SELECT name FROM sqlite_master WHERE type = 'table' AND name NOT LIKE 'sqlite%'")
    fields = "SELECT name, upper(type), pk FROM pragma_table_info(?)"
    return {table: query(path, fields, table) for (table,) in tables}


def test_the_tables_have_the_columns_of_the_standards_database(mixed, data, tmp_path):
    standard = columns(shutil.copy(data / "italian" / "CdI_Tabelle.sqlite", tmp_path))
    assert columns(export_italian(mixed, tmp_path / "S. Severo") / "Indagini" / "CdI_Tabelle.sqlite") == standard
    ours = columns(export_italian(mixed, tmp_path / "ms.gpkg"))
    for table in ("sito_puntuale", "indagini_puntuali", "parametri_puntuali", "curve"):
        assert {name.lower() for name, *_ in standard[table]} <= {name for name, *_ in ours[table]}


@pytest.mark.parametrize("name", ["ms", "ms.gpkg"])
def test_the_standards_keys_join_a_site_to_its_curve(mixed, tmp_path, name):
    query(mixed, "UPDATE sites SET elevation = CASE name WHEN '<b>' THEN -3.5 ELSE 12 END")
    run = hvsr("export-italian", mixed, tmp_path / name, "--municipality", "057001", "--first-id", 41)
    assert (run.status, "negative elevation, so that of 1 site (<b>)" in run.err) == (0, True)
    path = tmp_path / name if "." in name else tmp_path / name / "Indagini" / "CdI_Tabelle.sqlite"
    joined = """FROM sito_puntuale JOIN indagini_puntuali USING (pkey_spu) JOIN parametri_puntuali USING (pkey_indpu)
        JOIN curve USING (pkey_parpu) WHERE id_indpuex = ? ORDER BY pkey_curve"""
    for site in ("=1+1", "<b>", "ROCK"):
        curve = read_result(mixed, site).curve
        assert query(path, f"SELECT varx, vary {joined}", site) == list(zip(curve.frequency, curve.hv))
    heights = query(path, "SELECT note_sito, quota_slm FROM sito_puntuale LIMIT 2")
    assert heights == [("=1+1", 12), ("<b> (quota -3.5 m)", None)]


def test_the_shapefile_places_each_site_of_the_database(mixed, tmp_path):
    folder = export_italian(mixed, tmp_path / "ms") / "Indagini"
    points = geopandas.read_file(folder / "Ind_pu.shp")
    placed = [(key, round(each.x), round(each.y)) for key, each in zip(points["ID_SPU"], points.geometry)]
    assert placed == query(folder / "CdI_Tabelle.sqlite", "SELECT ID_SPU, coord_X, coord_Y FROM sito_puntuale")
    assert (placed[0], points.crs.to_epsg(), set(points.geom_type)) == (("000000P1", 334361, 4651711), 32633, {"Point"})


def test_the_peaks_rise_from_f0_and_fr_is_the_chosen_one(tmp_path):
    low, high = noise(1.5, a0=5, seconds=900), noise(8.0, a0=10, seconds=900, seed=1)
    run_survey(
        survey := tmp_path / "s.gpkg", write_saf(tmp_path / "A.saf", low + high, STA_CODE="A", STA_X=42, STA_Y=13)
    )
    for pick in (8.1, 1.5):
        pick_f0(survey, "A", pick)
        (row,) = query(export_italian(survey, tmp_path / "ms.gpkg"), "SELECT f0, f1, fr, f2 IS NULL, a0 < a1 FROM hvsr")
        assert row == pytest.approx((1.5, 8, pick, 1, 1), rel=0.05)


def test_another_ending_is_refused(mixed, tmp_path):
    assert "or name a folder" in hvsr("export-italian", mixed, tmp_path / "ms.sqlite").err


@pytest.mark.parametrize("code", ["57001", "Roma", "0570011"])
def test_a_wrong_municipality_code_is_refused(mixed, tmp_path, code):
    run = hvsr("export-italian", mixed, tmp_path / "ms.gpkg", "--municipality", code)
    assert (run.status, "six digits" in run.err) == (2, True)


def test_it_never_replaces_the_survey(mixed):
    assert "is a survey" in hvsr("export-italian", mixed, mixed).err


def test_each_class_holds_its_upper_limit_and_has_the_standards_symbol(mixed, tmp_path, project):
    from qgis.core import QgsExpression, QgsExpressionContextUtils, QgsSymbolLayer, QgsVectorLayer

    values = dict(zip(HOSTILE, [(0.5, 2), (0.51, 2.01), (20, 11), (25, 30)]))
    for name, (f0, a0) in values.items():
        query(mixed, "UPDATE sites SET f0 = ?, a0 = ? WHERE name = ?", f0, a0, name)
    layer = QgsVectorLayer(algorithm("exportitalian", SITES=mixed, OUTPUT=tmp_path / "ms.gpkg")["MAP"], "ms", "ogr")
    matched = rules_matched(layer, "nome")
    wanted = ["F0 0.1 – 0.5 Hz", "F0 0.5 – 0.9 Hz", "F0 10 – 20 Hz", "F0 fuori classe", "Nessun picco"]
    assert [matched[name] for name in (*HOSTILE, "ROCK")] == [[label] for label in wanted]
    symbol = layer.renderer().rootRule().children()[1].symbol().symbolLayer(0)
    size = QgsExpression(symbol.dataDefinedProperties().property(QgsSymbolLayer.Property.PropertySize).asExpression())
    contexts = (
        QgsExpressionContextUtils.createFeatureBasedContext(each, layer.fields()) for each in layer.getFeatures()
    )
    assert [size.evaluate(context) for context in contexts][:4] == [2, 4, 14, 14]
    assert layer.crs().authid() == "EPSG:32633"
