"""The survey as a GeoPackage that users and other programs change too."""

import pytest

from hvsr_microzonation import HvsrError, place_site, read_sites
from hvsr_microzonation.hvsr_plugin.survey.storage.geopackage import columns_of
from hvsr_microzonation.hvsr_plugin.survey.storage.store import open_survey
from support import algorithm, hvsr, noise, query, write_saf


def assert_valid(survey):
    from osgeo_utils.samples.validate_gpkg import check

    assert not check(str(survey), abort_at_first_error=False)


@pytest.mark.qgis
def test_gdals_validator_passes(survey):
    assert_valid(survey)


def test_field_names_fit_a_shapefile_and_have_aliases(survey, project):
    from qgis.core import QgsVectorLayer

    with open_survey(survey) as opened:
        assert max(map(len, columns_of(opened.db, "sites"))) <= 10
    fields = QgsVectorLayer(str(survey)).fields()
    assert fields.field("f0").alias() == "F0 (Hz)"
    assert [field.name() for field in fields if not field.alias()] == ["fid"]


def test_what_the_user_added_survives_every_job(survey, folder, tmp_path, project):
    from osgeo import ogr
    from qgis.core import (
        QgsFeatureRequest,
        QgsGeometry,
        QgsRectangle,
        QgsSingleSymbolRenderer,
        QgsSymbol,
        QgsVectorLayer,
    )

    file = ogr.Open(str(survey), 1)
    file.CreateLayer("wells", geom_type=ogr.wkbPoint).CreateField(ogr.FieldDefn("depth", ogr.OFTReal))
    file.GetLayerByName("sites").CreateField(ogr.FieldDefn("geology", ogr.OFTString))
    file.ReleaseResultSet(file.ExecuteSQL("SELECT CreateSpatialIndex('sites', 'geom')"))
    del file
    layer = project.addMapLayer(QgsVectorLayer(f"{survey}|layername=sites"))
    layer.startEditing()
    layer.changeAttributeValue(1, layer.fields().indexOf("geology"), "argilla")
    layer.changeGeometry(1, QgsGeometry.fromWkt("POINT(7.001 45.002)"))
    assert layer.commitChanges()
    layer.setRenderer(QgsSingleSymbolRenderer(QgsSymbol.defaultSymbol(layer.geometryType())))
    layer.saveStyleToDatabase("Mine", "", True, "")
    mine = query(survey, "SELECT styleQML FROM layer_styles WHERE useAsDefault")

    write_saf(folder / "C.saf", noise(3.0, seed=9), STA_CODE="C", STA_X=45.05, STA_Y=7.05)
    for job in (
        ["run", survey, folder],
        ["windows", survey, "--sta", 2],
        ["compute", survey],
        ["pick", survey, "A", 2],
    ):
        assert hvsr(*job).status == 0
    place_site(survey, "B", 7.07, 45.07)
    algorithm("runsurvey", INPUT=folder, OUTPUT=survey, BANDWIDTH=30)
    algorithm("exportmicrozonation", SITES=layer, OUTPUT=tmp_path / "out.gpkg")
    assert query(survey, "SELECT styleQML FROM layer_styles WHERE useAsDefault") == mine
    assert layer.renderer().type() == "singleSymbol"
    algorithm("symbolisef0", SITES=layer)
    assert query(survey, "SELECT styleQML FROM layer_styles WHERE styleName = 'Mine'") == mine

    a = read_sites(survey)[0]
    assert (a.fields["geology"], a.lon, a.lat) == ("argilla", 7.001, 45.002)
    assert query(survey, "SELECT count(*) FROM wells") == [(0,)]
    assert query(survey, "SELECT count(*) FROM rtree_sites_geom") == [(4,)]
    found = layer.getFeatures(QgsFeatureRequest(QgsRectangle(7.045, 45.045, 7.1, 45.1)))
    assert sorted(site["name"] for site in found) == ["B", "C"]
    assert layer.featureCount() == 4
    assert layer.extent().yMaximum() == pytest.approx(45.07)


def test_a_newer_survey_is_refused_by_name(survey):
    query(survey, "UPDATE hvsr_survey SET value = 3 WHERE key = 'format_version'")
    with pytest.raises(HvsrError, match=r"survey.gpkg is a survey of format version 3.*Update the plugin"):
        read_sites(survey)


def test_a_field_that_the_user_deleted_is_named(survey):
    query(survey, "ALTER TABLE sites DROP COLUMN t0")
    with pytest.raises(HvsrError, match="has lost the field t0 of its table sites"):
        read_sites(survey)
