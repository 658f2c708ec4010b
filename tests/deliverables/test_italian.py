"""The tables and symbols of the Italian microzonation standard."""

import pytest

from hvsr_microzonation import read_result
from support import algorithm, hvsr, query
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
