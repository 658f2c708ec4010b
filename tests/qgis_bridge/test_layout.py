"""The print layout."""

from datetime import date
from itertools import combinations

import pyproj
import pytest

from hvsr_microzonation import ReportSettings, ZoneSettings, export_survey, make_zones, read_sites, write_report
from hvsr_microzonation.hvsr_plugin.survey.storage.geopackage import point_blob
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
    assert view.scale() == pytest.approx(10000)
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
    assert layout.itemById("note").currentText().startswith("Scale 1:15,000 on A4")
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


def said(layout, key):
    return layout.itemById(key).currentText()


def headings(layout):
    return [
        node.customProperty("legend/title-label") for node in layout.itemById("legend").model().rootGroup().findLayers()
    ]


@pytest.mark.parametrize("language", ["en", "it"])
@pytest.mark.parametrize(("paper", "north_south"), [("a4", False), ("a4", True), ("letter", True)])
def test_the_page_turns_to_fit_the_survey_and_nothing_on_it_overlaps(mixed, project, paper, north_south, language):
    from qgis.core import QgsLayoutItem, QgsLayoutItemPage, QgsLayoutItemShape

    for n, site in enumerate(read_sites(mixed)):
        east, north = (n % 2, n) if north_south else (n, n % 2)
        query(mixed, "UPDATE sites SET geom = ? WHERE fid = ?", point_blob(13 + east / 100, 42 + north / 100), site.id)
    make_zones(mixed)
    texts = dict.fromkeys(("TITLE", "SUBTITLE", "PROJECT", "CLIENT", "AUTHOR"), "Regional office of civil works " * 4)
    layout = laid_out(project, INPUT=mixed, PAPER=paper, LANGUAGE=language, **texts)
    page = layout.pageCollection().page(0).rect()
    assert (page.height() > page.width()) == north_south
    items = [each for each in layout.items() if isinstance(each, QgsLayoutItem)]
    items = [each for each in items if not isinstance(each, (QgsLayoutItemPage, QgsLayoutItemShape))]
    boxes = {each.id(): each.mapRectToScene(each.rect()).adjusted(0.3, 0.3, -0.3, -0.3) for each in items}
    assert all(page.contains(each) for each in boxes.values())
    assert [(a, b) for a, b in combinations(boxes, 2) if boxes[a].intersects(boxes[b])] == []


def test_the_title_block_and_legend_are_in_the_language_with_the_base_maps_attribution(mixed, tmp_path, project):
    from qgis.core import QgsVectorLayer

    roads = QgsVectorLayer("LineString?crs=EPSG:4326", "town_2020 — main_roads", "memory")
    metadata = roads.metadata()
    metadata.setRights(["© [% 1+1 %] Comune"])
    roads.setMetadata(metadata)
    project.addMapLayer(roads)
    make_zones(mixed, settings=ZoneSettings(breaks="2.2"))
    write_report(mixed, tmp_path / "a.pdf", settings=ReportSettings(language="it", client="Other", site_pages=False))
    layout = laid_out(project, INPUT=mixed, CLIENT=TITLE)
    assert headings(layout) == ["Siti di misura", "Zone", "Main roads"]
    assert legend_lines(layout).count("Nessun picco") == 2
    assert not {"No peak", "To review", "Failed", "Unreliable F0", "Non classificata"} & set(legend_lines(layout))
    assert (said(layout, "title"), said(layout, "client")) == ("Frequenza di risonanza F0", TITLE)
    assert said(layout, "date") == date.today().isoformat()
    assert "Base cartografica: © [% 1+1 %] Comune." in said(layout, "sources")


def test_the_kept_zones_show_with_their_new_classes_and_say_when_they_are_outdated(mixed, tmp_path, project):
    from qgis.core import QgsProcessingException, QgsProcessingFeedback, QgsVectorLayer

    make_zones(mixed, tmp_path / "copy.gpkg", settings=ZoneSettings(breaks="2.2"))
    project.addMapLayer(QgsVectorLayer(f"{tmp_path / 'copy.gpkg'}|layername=zones", "copy"))
    assert "outdated" not in said(laid_out(project, INPUT=mixed), "caveats")
    query(mixed, "UPDATE zones SET class = ? WHERE zone = 'Z1'", "Fill 'A' [% 1+1 %]")
    query(mixed, "UPDATE sites SET f0 = 9 WHERE name = '<b>'")
    layout = laid_out(project, INPUT=mixed)
    _, zones = layout.itemById("map").layers()
    assert (zones.source(), rules_matched(zones, "zone")["Z1"]) == (f"{mixed}|layername=zones", ["Fill 'A' [% 1+1 %]"])
    assert said(layout, "caveats").startswith("The zones are outdated")
    assert "edited by hand" in said(layout, "sources")
    assert len(laid_out(project, INPUT=mixed, ZONES=False).itemById("map").layers()) == 1
    zones.startEditing()
    zones.deleteFeature(1)
    for name, more in (("printlayout", {}), ("writereport", {"OUTPUT": tmp_path / "a.pdf"}), ("makezones", {})):
        with pytest.raises(QgsProcessingException) as raised:
            algorithm(name, log := QgsProcessingFeedback(), INPUT=mixed, **more)
        assert "unsaved edits" in f"{raised.value} {log.textLog()}"
    zones.rollBack()


def test_zones_in_a_file_bring_their_caveats_to_the_page(mixed, tmp_path, project):
    assert project.read(str(export_survey(mixed, tmp_path / "a.gpkg").with_suffix(".qgs")))
    assert "With only 5 sites" in said(laid_out(project, INPUT=project.mapLayersByName("Sites")[0]), "caveats")


def test_a_base_layer_with_too_many_classes_is_left_out_of_the_legend(mixed, project):
    from qgis.core import QgsCategorizedSymbolRenderer, QgsFillSymbol, QgsRendererCategory, QgsVectorLayer

    parcels = project.addMapLayer(QgsVectorLayer("Polygon?crs=EPSG:4326&field=n:int", "Parcels", "memory"))
    kinds = [QgsRendererCategory(n, QgsFillSymbol.createSimple({}), f"Parcel number {n}") for n in range(150)]
    parcels.setRenderer(QgsCategorizedSymbolRenderer("n", kinds))
    layout = laid_out(project, INPUT=mixed)
    assert (headings(layout), parcels in layout.itemById("map").layers()) == (["Measurement sites"], True)
