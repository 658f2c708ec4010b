"""Surveys whose sites lie awkwardly still get every output."""

import pytest

from hvsr_microzonation import read_sites
from hvsr_microzonation.hvsr_plugin.survey.storage.geopackage import point_blob
from support import algorithm, hvsr, query
from support.deliverables import features, mixed_survey, pdf_pages

PLACES = {
    "one place": lambda index: (13, 42),
    "a centimetre apart": lambda index: (13 + index % 3 * 1e-7, 42 + index // 3 * 1e-7),
    "one line": lambda index: (13, 42 + index / 100),
    "one far away": lambda index: (13 + index % 3 / 100, 42 + index // 3 / 100) if index else (-87.5, 41.6),
    "across the date line": lambda index: ((359.99 + index % 3 / 100) % 360 - 180, -17 + index // 3 / 100),
    "at a pole": lambda index: (index * 30 - 170, -89.99),
}


@pytest.mark.parametrize("kind", [*PLACES, "no peak anywhere", "one F0 everywhere", "no names"])
def test_the_export_report_and_layout_are_written(tmp_path, project, kind):
    survey = mixed_survey(tmp_path)
    for index, site in enumerate(read_sites(survey) if kind in PLACES else ()):
        query(survey, "UPDATE sites SET geom = ? WHERE fid = ?", point_blob(*PLACES[kind](index)), site.id)
    changes = {"no peak anywhere": "f0 = NULL, status = 'no peak'", "one F0 everywhere": "f0 = 2, status = 'ok'"}
    query(survey, f"UPDATE sites SET {changes.get(kind, 'name = NULL' if kind == 'no names' else 'f0 = f0')}")

    run = hvsr("export", survey, tmp_path / "a.gpkg")
    assert (run.status, len(features(tmp_path / "a.gpkg"))) == (0, 11), run.err
    run = hvsr("report", survey, tmp_path / "a.pdf", "--no-site-pages")
    assert run.status == 0, run.err
    assert "covers 11 sites" in pdf_pages(tmp_path / "a.pdf")[1]
    name = algorithm("printlayout", INPUT=survey)["LAYOUT"]
    layout = project.layoutManager().layoutByName(name)
    assert kind == "one far away" or 499 < layout.itemById("map").scale() < 150_000
    assert kind != "across the date line" or layout.itemById("map").crs().authid() in ("EPSG:32701", "EPSG:32760")
