"""The F0 style, as QGIS itself reads it from a file."""

import numpy as np
import pyproj
import pytest

from hvsr_microzonation import export_survey, read_sites
from hvsr_microzonation.hvsr_plugin.survey.storage.styles import symbolise_f0
from support import query
from support.deliverables import HOSTILE, mixed_survey, rendered, rules_matched


@pytest.fixture
def mixed(tmp_path):
    return mixed_survey(tmp_path)


def opened(path):
    from qgis.core import QgsVectorLayer

    return QgsVectorLayer(f"{path}|layername=sites" if path.suffix == ".gpkg" else str(path), "sites", "ogr")


def holds(label, f0):
    limits = [float(word) for word in label.split()[1:] if word[0].isdigit()]
    return f0 < limits[0] if "<" in label else f0 >= limits[0] if "≥" in label else limits[0] <= f0 < limits[1]


@pytest.mark.parametrize("ending", [None, ".gpkg", ".shp", ".geojson"])
def test_each_kind_of_site_matches_its_own_rule_without_the_plugin(mixed, project, ending):
    query(mixed, "UPDATE sites SET review = 1 WHERE name = 'ROCK'")
    matched = rules_matched(opened(export_survey(mixed, mixed.with_name(f"out{ending}")) if ending else mixed))
    for site in read_sites(mixed):
        if site.name in HOSTILE:
            (label,) = matched[site.name]
            assert holds(label, site.f0)
    assert matched["ROCK"] == ["No peak", "To review"]
    assert matched["SHAKY"] == ["Unreliable F0"]
    assert matched["FAILED"] == ["Failed"]
    assert matched["NEW"] == ["Not computed"]
    assert holds(matched["STALE"][0], 1.8)
    assert matched["STALE"][1:] == ["Stale: compute again"]


def test_labels_and_map_tips_show_names_as_text(mixed, project):
    from qgis.core import QgsExpression, QgsExpressionContext, QgsExpressionContextUtils
    from qgis.PyQt.QtGui import QTextDocumentFragment

    query(mixed, "UPDATE sites SET message = '[% 1+1 %] &lt; <i>'")
    layer = opened(mixed)
    labels = layer.labeling().settings()
    assert layer.labelsEnabled()
    assert not labels.format().allowHtmlFormatting()
    context = QgsExpressionContext(QgsExpressionContextUtils.globalProjectLayerScopes(layer))
    for feature in layer.getFeatures():
        context.setFeature(feature)
        name, *below = QgsExpression(labels.fieldName).evaluate(context).split("\n")
        assert name == feature["name"]
        assert below == ([] if name in ("ROCK", "FAILED", "NEW") else [f"{feature['f0']:.2f} Hz"])
        tip = QTextDocumentFragment.fromHtml(QgsExpression.replaceExpressionText(layer.mapTipTemplate(), context))
        lines = tip.toPlainText().splitlines()
        assert (lines[0], lines[-1]) == (name, "[% 1+1 %] &lt; <i>")


# At this site, true north is 0° from the top of the first map, and about 15° from that of the second.
@pytest.mark.parametrize(("crs", "azimuth"), [("EPSG:3857", 30), ("EPSG:3857", 120), ("EPSG:32629", 30)])
def test_a_polarisation_bar_points_along_its_azimuth_from_true_north(mixed, project, crs, azimuth):
    query(mixed, "DELETE FROM sites WHERE name != '=1+1'")
    query(mixed, "UPDATE sites SET pol_az = ?, pol_str = 0.9", azimuth)
    symbolise_f0(mixed, style="polarisation")
    image = rendered([opened(mixed)], crs, (160, 160))
    colours = {(x, -y): image.pixelColor(x, y) for x in range(160) for y in range(160)}
    bar = np.array([at for at, colour in colours.items() if colour.red() - colour.green() > (0xCC - 0x33) / 2])
    drawn = np.linalg.svd(bar - bar.mean(axis=0), full_matrices=False)[2][0]
    ahead = pyproj.Geod(ellps="WGS84").fwd(13, 42, azimuth, 100)[:2]
    x, y = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(*zip((13, 42), ahead))
    wanted = np.degrees(np.arctan2(x[1] - x[0], y[1] - y[0]))
    assert np.degrees(np.arctan2(*drawn)) % 180 == pytest.approx(wanted % 180, abs=2)
    assert np.ptp(bar @ drawn) / 96 * 25.4 == pytest.approx(27, abs=1)
