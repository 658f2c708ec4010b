"""The print layout."""

import pyproj
import pytest

from hvsr_microzonation import read_sites
from support import algorithm, query
from support.deliverables import HOSTILE, TITLE, mixed_survey, pdf_pages, rules_matched


@pytest.fixture
def mixed(tmp_path):
    return mixed_survey(tmp_path)


def laid_out(project, **parameters):
    return project.layoutManager().layoutByName(algorithm("printlayout", **parameters)["LAYOUT"])


def legend_lines(layout):
    legend = layout.itemById("legend")
    nodes = legend.model().rootGroup().findLayers()
    return [line.data(0) for node in nodes for line in legend.model().layerLegendNodes(node)]


@pytest.mark.parametrize("project_crs", ["EPSG:4326", "EPSG:3857", "EPSG:25833"])
def test_the_map_frames_the_sites_at_a_true_round_scale(mixed, project, project_crs):
    from qgis.core import QgsCoordinateReferenceSystem

    project.setCrs(QgsCoordinateReferenceSystem(project_crs))
    layout = laid_out(project, INPUT=mixed, PAPER="a3")
    view, bar = layout.itemById("map"), layout.itemById("scale bar")
    assert view.crs().authid() == ("EPSG:25833" if project_crs == "EPSG:25833" else "EPSG:32633")
    assert layout.pageCollection().page(0).pageSize().width() == 420
    assert view.scale() == pytest.approx(12500)
    to_map, extent = pyproj.Transformer.from_crs(4326, view.crs().authid(), always_xy=True), view.extent()
    for site in read_sites(mixed):
        if site.lon is not None:
            x, y = to_map.transform(site.lon, site.lat)
            assert extent.xMinimum() < x < extent.xMaximum()
            assert extent.yMinimum() < y < extent.yMaximum()
    assert (bar.linkedMap(), bar.unitsPerSegment(), bar.unitLabel()) == (view, 200, "m")
    # Two degrees west of the central meridian, at 42° N, true north is 1.34° to the right.
    assert layout.itemById("north arrow").pictureRotation() == pytest.approx(1.34, abs=0.05)


def test_the_page_shows_the_users_text_as_text(mixed, tmp_path, project):
    layout = laid_out(project, INPUT=mixed, TITLE=TITLE, SUBTITLE="[%1%] [[%", OUTPUT=tmp_path / "map.pdf")
    assert layout.itemById("title").currentText() == TITLE
    assert layout.itemById("subtitle").currentText() == "[%1%] [[%"
    assert layout.itemById("note").currentText().startswith("Scale 1:20,000 on A4")
    assert len(pdf_pages(tmp_path / "map.pdf")) == 1
    assert {path.name for path in tmp_path.iterdir()} == {"survey", "map.pdf"}


def test_the_legend_has_every_class_and_only_the_kinds_of_site_that_occur(mixed, project):
    query(mixed, "DELETE FROM sites WHERE name IN ('FAILED', 'STALE')")
    lines = legend_lines(laid_out(project, INPUT=mixed))
    assert {"No peak", "Unreliable F0", "F0 3.15 – 4 Hz", "A0 = 5"} <= set(lines)
    assert not {"Failed", "Stale: compute again"} & set(lines)


def test_a_second_layout_leaves_the_first_and_both_are_saved(mixed, tmp_path, project):
    names = [laid_out(project, INPUT=mixed, TITLE=HOSTILE[3]).name() for _ in range(2)]
    assert names == ["../a", "../a (2)"]
    assert len(project.mapLayers()) == 1
    assert project.write(str(tmp_path / "p.qgz"))
    assert project.read(str(tmp_path / "p.qgz"))
    (layer,) = project.layoutManager().layoutByName("../a").itemById("map").layers()
    assert layer.featureCount() == len(read_sites(mixed))


@pytest.mark.parametrize("ending", [".png", ".svg"])
def test_one_site_makes_a_map(mixed, tmp_path, project, ending):
    query(mixed, "DELETE FROM sites WHERE name != 'ROCK'")
    layout = laid_out(project, INPUT=mixed, OUTPUT=tmp_path / f"map{ending}")
    assert layout.itemById("map").scale() == pytest.approx(500)
    assert (tmp_path / f"map{ending}").stat().st_size > 5000


def test_sites_with_no_position_are_explained(mixed, project):
    from qgis.core import QgsProcessingException

    query(mixed, "DELETE FROM sites WHERE name != 'NOWHERE'")
    with pytest.raises(QgsProcessingException, match="Place them first"):
        algorithm("printlayout", INPUT=mixed)
    assert not project.layoutManager().layouts()


def test_the_visible_layers_of_an_export_fit_on_the_page(mixed, tmp_path, project):
    assert project.read(algorithm("exportmicrozonation", SITES=mixed, OUTPUT=tmp_path / "a.gpkg")["PROJECT"])
    (sites,), (surface,) = map(project.mapLayersByName, ("Sites", "F0 (Hz)"))
    project.layerTreeRoot().findLayer(surface).setItemVisibilityChecked(True)
    layout = laid_out(project, INPUT=sites)
    assert [layer.name() for layer in layout.itemById("map").layers()] == ["Sites", "Zones", "F0 (Hz)"]
    assert layout.itemById("map").extent().contains(surface.extent())
    assert "2 Hz" in legend_lines(layout)
    assert not any("Band" in line for line in legend_lines(layout))


def test_plain_points_are_coloured_by_f0_in_a_copy(tmp_path, project):
    from qgis.core import QgsVectorLayer

    (tmp_path / "p.csv").write_text("name,x,y,F0 [Hz]\nA,13,42,1.1\nB,13.01,42,5.5\nC,13,42.01,-9999\n")
    uri = f"{(tmp_path / 'p.csv').as_uri()}?xField=x&yField=y&crs=EPSG:4326"
    points = project.addMapLayer(QgsVectorLayer(uri, "p", "delimitedtext"))
    (shown,) = laid_out(project, INPUT=points).itemById("map").layers()
    assert rules_matched(shown) == {"A": ["F0 < 1.25 Hz"], "B": ["F0 ≥ 5 Hz"], "C": ["No peak, or left out"]}
    assert (points.renderer().type(), len(points.fields())) == ("singleSymbol", 4)
