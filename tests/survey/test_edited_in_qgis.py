"""What users do to a survey in QGIS gives no traceback and no false map."""

import sqlite3
import struct
from contextlib import closing

import pytest

from hvsr_microzonation import HvsrError, compute_hv, export_survey, make_surface, read_sites, run_survey
from support import Log, algorithm, hvsr, query


def opened(survey, table):
    from qgis.core import QgsVectorLayer

    return QgsVectorLayer(f"{survey}|layername={table}", table, "ogr")


def paste(layer, change):
    feature = next(layer.getFeatures())
    feature["fid"] = None
    change(feature)
    assert layer.startEditing()
    assert layer.addFeature(feature)
    assert layer.commitChanges()


@pytest.mark.parametrize("trigger", ["kept", "lost"])
def test_a_copied_site_is_no_measurement(project, real_survey, tmp_path, trigger):
    def elsewhere(feature):
        shape = feature.geometry()
        shape.translate(0.01, 0.03)
        feature.setGeometry(shape)
        feature["name"] = "COPY"

    if trigger == "lost":
        query(real_survey, "DROP TRIGGER hvsr_copied_site")
    before, layer = make_surface(real_survey).ground.validations["kriging"].rms, opened(real_survey, "sites")
    paste(layer, elsewhere)
    assert [(site.status, site.f0) for site in read_sites(real_survey)[10:]] == [("new", None)]
    assert make_surface(real_survey).ground.validations["kriging"].rms == before
    assert algorithm("interpolatesurface", INPUT=layer, OUTPUT=tmp_path / "a.tif")["RMS"] == pytest.approx(before)
    if trigger == "lost":
        compute_hv(real_survey, sites=["COPY"])
    assert query(real_survey, "SELECT status, f0, n_recs FROM sites WHERE name = 'COPY'") == [("new", None, 0)]


def test_sites_in_another_crs_are_refused_by_name_and_the_advice_works(project, survey, tmp_path):
    from qgis.core import QgsCoordinateReferenceSystem, QgsCoordinateTransform, QgsFeatureRequest, QgsVectorFileWriter

    def save_over_itself(code):
        copy, options = (
            opened(survey, "sites").materialize(QgsFeatureRequest()),
            QgsVectorFileWriter.SaveVectorOptions(),
        )
        options.layerName, options.actionOnExistingFile = "sites", QgsVectorFileWriter.CreateOrOverwriteLayer
        options.ct = QgsCoordinateTransform(copy.crs(), QgsCoordinateReferenceSystem(code), project)
        assert not QgsVectorFileWriter.writeAsVectorFormatV3(copy, str(survey), project.transformContext(), options)[0]

    save_over_itself("EPSG:32632")
    with pytest.raises(HvsrError, match=r"sites of .*survey.gpkg is in .*UTM zone 32N.*EPSG:4326"):
        export_survey(survey, tmp_path / "a.csv")
    save_over_itself("EPSG:4326")
    assert compute_hv(survey).unchanged == ["A", "B", "ROCK"]
    assert (read_sites(survey)[0].lon, read_sites(survey)[0].lat) == pytest.approx((7, 45))


@pytest.mark.parametrize(("site", "paths"), [(None, None), (1, None), (1, "my notes"), (1, "12")])
def test_a_point_added_to_the_recordings_is_named_and_skipped(survey, folder, tmp_path, site, paths):
    query(survey, "INSERT INTO recordings (site, paths) VALUES (?, ?)", site, paths)
    query(survey, "INSERT INTO windows (recording) VALUES (1)")
    report = run_survey(survey, folder, feedback=(log := Log()))
    assert (report.failures, report.unchanged) == ([], ["A", "B", "ROCK"])
    assert "name no file (fid 4)" in log
    assert hvsr("export-hvproc", survey, tmp_path / "out").status == 0


@pytest.mark.parametrize(
    ("wkb", "position"),
    [
        (struct.pack("<BIIBIdd", 1, 4, 1, 1, 1, 8, 46), (8, 46)),
        (struct.pack("<BIddd", 1, 1001, 8, 46, 300), (8, 46)),
        (struct.pack("<BIIdddd", 1, 2, 2, 8, 46, 9, 47), (None, None)),
        (struct.pack("<BIdd", 1, 1, 382254, 4984000), (None, None)),
    ],
    ids=["multipoint", "with a height", "a line", "metres"],
)
def test_a_shape_that_is_no_plain_point_is_read_right_or_is_no_position(survey, wkb, position):
    with closing(sqlite3.connect(survey)) as db, db:
        db.execute("UPDATE sites SET geom = ? WHERE name = 'A'", (struct.pack("<2sBBi", b"GP", 0, 1, 4326) + wkb,))
    assert (read_sites(survey)[0].lon, read_sites(survey)[0].lat) == position
