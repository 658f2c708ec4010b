"""From a folder to the deliverables in the real desktop, through menus and dialogs alone."""

import html
import re
import shutil
import subprocess
import zipfile

import geopandas
import numpy as np
import pyproj
import pytest
import shapely.wkt

from hvsr_microzonation import read_sites
from support import query
from support.deliverables import pdf_pages
from support.desktop import run_in_desktop
from support.zonation import CORNER, write_dem

pytestmark = pytest.mark.qgis


@pytest.fixture
def town(data, tmp_path):
    """The real recordings, in a folder beside which a survey can be made."""
    (tmp_path / "town").mkdir()
    for path in (data / "survey").iterdir():
        (tmp_path / "town" / path.name).symlink_to(path)
    return tmp_path / "town"


def in_utm(survey):
    to_utm = pyproj.Transformer.from_crs(4326, 32616, always_xy=True)
    return {site.name: pytest.approx(to_utm.transform(site.lon, site.lat), abs=0.01) for site in read_sites(survey)}


def pages_of(pdf):
    return subprocess.check_output(["pdftotext", pdf, "-"], text=True).split("\f")[:-1]


def test_the_menu_leads_from_a_folder_to_zones_layout_report_and_export(town, tmp_path):
    script = f"""
        hands = Hands()
        seen["survey"] = hands.run("runsurvey", INPUT="{town}")["OUTPUT"]
        hands.retire_workers()
        sites = hands.layers()[0]
        seen.update(crs=hands.project.crs().authid(), places=hands.places(sites, "EPSG:32616"), layers=[hands.layers()])
        for name in ("makezones", "printlayout", "writereport", "exportmicrozonation"):
            hands.run(name)
            hands.retire_workers()
            seen["layers"].append(hands.layers())
        (layout,) = hands.project.layoutManager().printLayouts()
        extent = layout.referenceMap().extent()
        seen["frame"] = [extent.xMinimum(), extent.yMinimum(), extent.xMaximum(), extent.yMaximum()]
        seen.update(places_later=hands.places(sites, "EPSG:32616"), designers=hands.close_designers())
        seen.update(opened=hands.opened, logged=hands.logged)
        seen["in_workbench"] = hands.workbench() and hands.workbench().session.path
    """
    seen = run_in_desktop(script, tmp_path)
    assert seen["places"] == seen["places_later"] == in_utm(seen["survey"])
    assert seen["survey"] == seen["in_workbench"] == str(tmp_path / "town.gpkg")
    assert seen["crs"] == "EPSG:32616"
    assert seen["layers"][:4] == [["town sites"], *[["town sites", "Zones"]] * 3]
    left, bottom, right, top = seen["frame"]
    assert all(left < x < right and bottom < y < top for x, y in seen["places"].values())
    assert top - bottom < 20_000
    assert (seen["designers"], seen["opened"], seen["logged"]) == (1, ["town-report.pdf"], [])
    assert len(pages_of(tmp_path / "town-map.pdf")) == 1
    assert sum("Site GOL05" in page for page in pages_of(tmp_path / "town-report.pdf")) == 1
    exported = geopandas.read_file(tmp_path / "town-export.gpkg", layer="sites").to_crs(32616)
    assert {row["name"]: (row.geometry.x, row.geometry.y) for _, row in exported.iterrows()} == in_utm(seen["survey"])


def test_the_workbench_leads_from_a_folder_to_the_report_in_ten_clicks(town, tmp_path):
    script = f"""
        from qgis.PyQt.QtWidgets import QApplication, QDialogButtonBox, QLineEdit, QToolButton

        def press_ok():
            buttons = QApplication.activeModalWidget().findChild(QDialogButtonBox).buttons()
            hands.click(next(each for each in buttons if each.text().replace("&", "") in ("OK", "Choose")))

        def choose_the_folder():
            QApplication.activeModalWidget().findChild(QLineEdit, "fileNameEdit").setText("{town}")
            hands.clicks += 1  # On its name.
            press_ok()

        def note_the_next_step():
            buttons = hands.workbench().controls.findChildren(QToolButton)
            seen["next"] += [each.text() for each in buttons if each.font().bold()]

        QCoreApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
        hands, seen["next"] = Hands(), []
        hands.press("OpenWorkbench")
        note_the_next_step()
        QTimer.singleShot(300, choose_the_folder)
        hands.press("Add")
        press_ok()
        session = hands.workbench().session
        wait_until(lambda: session.sites and not session.task and all(site.f0 for site in session.sites.values()))
        for step in ("Zones", "Report"):
            hands.retire_workers()
            note_the_next_step()
            hands.press(step)
            hands.press_run(hands.dialog())
            wait_until(lambda: not hands.dialog())
        seen.update(clicks=hands.clicks, layers=hands.layers(), opened=hands.opened, logged=hands.logged)
        seen["places"] = hands.places("town sites", hands.project.crs().authid())
    """
    seen = run_in_desktop(script, tmp_path)
    assert seen["clicks"] <= 10
    assert [each.split()[0] for each in seen["next"]] == ["Add", "Review", "Report"]
    assert (seen["layers"], seen["opened"], seen["logged"]) == (["town sites", "Zones"], ["town-report.pdf"], [])
    assert seen["places"] == in_utm(tmp_path / "town.gpkg")


def test_a_temporary_survey_says_so_until_it_is_saved_and_a_saved_project_opens_it_again(folder, tmp_path):
    (tmp_path / "kept").mkdir()
    script = f"""
        from qgis.PyQt.QtWidgets import QApplication, QLineEdit

        def name_it():
            dialog = QApplication.activeModalWidget()
            dialog.findChild(QLineEdit, "fileNameEdit").setText("{tmp_path}/kept/town")
            dialog.accept()

        QCoreApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
        hands = Hands()
        hands.run("runsurvey", INPUT="{folder}", OUTPUT="TEMPORARY_OUTPUT")
        dock = hands.workbench()
        wait_until(lambda: dock.current.traces)
        hands.press("NoPeak")
        seen["notice"] = [dock.notice.isVisible()]
        QTimer.singleShot(300, name_it)
        hands.click(dock.notice.button)
        seen["notice"].append(dock.notice.isVisible())
        seen["sources"] = [each.source() for each in hands.project.mapLayers().values()]
        hands.project.write("{tmp_path}/town.qgz")
        iface.newProject(False)
        seen["closed"] = dock.session.path
        iface.addProject("{tmp_path}/town.qgz")
        wait_until(lambda: dock.current.traces, 30)
        seen["reopened"] = [dock.session.path, hands.layers()]
    """
    seen, kept = run_in_desktop(script, tmp_path), tmp_path / "kept" / "town.gpkg"
    assert seen == {
        "notice": [True, False],
        "sources": [f"{kept}|layername=sites"],
        "closed": None,
        "reopened": [str(kept), ["town sites"]],
    }
    assert [site.status for site in read_sites(kept)] == ["no peak", "ok", "no peak"]


def test_sites_that_a_model_made_keep_their_place_when_its_worker_has_retired(folder, tmp_path):
    script = f"""
        import processing

        Source, model = QgsProcessingModelChildParameterSource, QgsProcessingModelAlgorithm("route", "tests")
        run = QgsProcessingModelChildAlgorithm("hvsr:runsurvey")
        zones = QgsProcessingModelChildAlgorithm("hvsr:siteparameters")
        run.setChildId("run")
        run.addParameterSources("INPUT", [Source.fromStaticValue("{folder}")])
        run.addParameterSources("OUTPUT", [Source.fromStaticValue("{tmp_path}/town.gpkg")])
        zones.addParameterSources("INPUT", [Source.fromChildOutput("run", "SITES")])
        zones.addParameterSources("OUTPUT", [Source.fromStaticValue("{tmp_path}/more.gpkg")])
        model.addChildAlgorithm(run)
        model.addChildAlgorithm(zones)
        model.setProvider(QgsApplication.processingRegistry().providerById("model"))
        hands = Hands()
        dialog = processing.createAlgorithmDialog(model, {{}})
        dialog.show()
        hands.press_run(dialog)
        dialog.close()
        hands.retire_workers()
        seen.update(places=hands.places("town sites", "EPSG:32632"), logged=hands.logged)
    """
    seen, to_utm = run_in_desktop(script, tmp_path), pyproj.Transformer.from_crs(4326, 32632, always_xy=True)
    assert seen["places"]["A"] == pytest.approx(to_utm.transform(7, 45), abs=0.01)
    assert seen["logged"] == []
    assert len(geopandas.read_file(tmp_path / "more.gpkg")) == 3


def test_zones_made_with_a_dem_and_edited_by_hand_appear_unchanged_in_every_deliverable(demo_survey, tmp_path):
    survey = shutil.copytree(demo_survey.parent, tmp_path / "demo") / demo_survey.name
    west, south, *_ = geopandas.read_file(survey, layer="sites").to_crs(32633).total_bounds
    corner = [west - 1500, south - 1500] - CORNER
    dem = write_dem(
        tmp_path / "dem.tif", lambda xy: np.hypot(*(xy - corner - 3000).T) / 20, size=8000, cell=50, at=corner
    )
    script = f"""
        hands = Hands()
        iface.addVectorLayer("{survey}|layername=sites", "", "ogr")
        hands.run("makezones", COVARIATE="{dem}")
        hands.retire_workers()
        seen["layers"], zones = hands.layers(), hands.layer("Zones")
        zones.startEditing()
        first, second = list(zones.getFeatures())[:2]
        box = first.geometry().boundingBox()
        zones.selectByIds([first.id()])
        middle = box.center().x()
        assert zones.splitFeatures([QgsPointXY(middle, 0), QgsPointXY(middle, box.yMaximum() + 9)]) == 0
        zones.removeSelection()
        for name, text in (("zone", "Old marsh"), ("class", "Peat")):
            zones.changeAttributeValue(second.id(), zones.fields().indexOf(name), text)
        assert zones.commitChanges(), zones.commitErrors()
        zones.reload()

        def shapes(layer):
            return {{each["zone"]: [each["class"], each.geometry().asWkt()] for each in layer.getFeatures()}}

        seen["edited"] = shapes(zones)
        hands.run("exportmicrozonation", CRS="EPSG:32633", OUTPUT="{tmp_path}/a.gpkg")
        hands.run("printlayout", OUTPUT="{tmp_path}/map.pdf")
        (layout,) = hands.project.layoutManager().printLayouts()
        seen["printed"], seen["sources"] = shapes(layout.referenceMap().layers()[1]), layout.itemById("sources").text()
        hands.close_designers()
        for ending in ("pdf", "docx"):
            hands.run("writereport", SITE_PAGES=False, OUTPUT=f"{tmp_path}/a.{{ending}}")
        seen["logged"] = hands.logged
    """
    seen = run_in_desktop(script, tmp_path)
    assert (seen["layers"][1:], seen["logged"], seen["printed"]) == (["Zones"], [], seen["edited"])
    assert "edited by hand" in seen["sources"]
    edited = {name: (label, shapely.wkt.loads(text)) for name, (label, text) in seen["edited"].items()}
    assert edited["Old marsh"][0] == "Peat" and sum(name.startswith("Z1") for name in edited) == 2
    exported = geopandas.read_file(tmp_path / "a.gpkg", layer="zones").set_index("zone")
    assert list(exported.index) == list(edited)
    with zipfile.ZipFile(tmp_path / "a.docx") as package:
        in_word = html.unescape(re.sub("<[^>]+>", " ", package.read("word/document.xml").decode()))
    texts = [" ".join(pdf_pages(tmp_path / "a.pdf")), " ".join(in_word.split())]
    assert all("by hand" in text and "dem.tif" in text for text in texts)
    for name, (label, shape) in edited.items():
        assert exported.loc[name, "class"] == label
        assert exported.loc[name].geometry.symmetric_difference(shape).area < 1e-3
        assert exported.loc[name, "area_ha"] == pytest.approx(shape.area / 1e4)
        for text in texts:
            row = re.search(rf"{name} {re.escape(label)}((?: \S+){{4}})", text)[1]
            assert pytest.approx(shape.area / 1e4, rel=0.006) in [float(each) for each in re.findall(r"\d[\d.]*", row)]
    assert query(tmp_path / "a.gpkg", "SELECT count(*) FROM settings WHERE value LIKE '%covariate dem.tif%'") == [(1,)]


def test_one_button_leads_from_a_folder_to_the_report_and_can_be_cancelled(town, tmp_path):
    script = f"""
        from qgis.PyQt.QtWidgets import QApplication, QLineEdit, QPushButton

        def choose_the_folder():
            dialog = QApplication.activeModalWidget()
            dialog.findChild(QLineEdit, "fileNameEdit").setText("{town}")
            hands.click(next(each for each in dialog.findChildren(QPushButton) if "Choose" in each.text()))

        QCoreApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
        hands, seen["bar"] = Hands(), []
        hands.press("OpenWorkbench")
        dock = hands.workbench()
        QTest.qWait(300)  # The dock finds its width.
        QTimer.singleShot(300, choose_the_folder)
        hands.press("Finish")
        dock.session.task.progressChanged.connect(seen["bar"].append)
        wait_until(lambda: not dock.session.task)
        hands.retire_workers()
        seen.update(layers=hands.layers(), messages=hands.messages())
        hands.press("Finish")
        hands.click(dock.status.cancel)
        wait_until(lambda: not dock.session.task)
        seen.update(opened=hands.opened, logged=hands.logged)
    """
    seen = run_in_desktop(script, tmp_path)
    assert (seen["layers"], seen["opened"], seen["logged"]) == (["town sites", "Zones"], ["town-report.pdf"], [])
    assert (seen["bar"] == sorted(seen["bar"]), len(seen["bar"]) > 5, seen["bar"][-1] > 90) == (True, True, True)
    assert any("town-report.pdf and town-export.gpkg" in each for each in seen["messages"])
    assert sorted(path.name for path in tmp_path.glob("town-*") if path.suffix in (".pdf", ".gpkg")) == [
        "town-export.gpkg",
        "town-report.pdf",
    ]
    assert len(geopandas.read_file(tmp_path / "town-export.gpkg", layer="zones")) == 1


def test_open_zones_follow_as_they_are_made_again_brought_and_saved_elsewhere(real_survey, tmp_path):
    sites = geopandas.read_file(real_survey, layer="sites").to_crs(32616)
    units = geopandas.GeoDataFrame({"unit": ["Till", "Clay"]}, geometry=list(sites.buffer(300)[:2]), crs=32616)
    units.to_file(tmp_path / "geology.shp")
    script = f"""
        from pathlib import Path

        def note():
            hands.retire_workers()
            zones = hands.layer("Zones")
            legend = [each.label() for each in zones.renderer().legendSymbolItems()][:-1]
            classes = sorted({{each["class"] for each in zones.getFeatures()}})
            seen["steps"].append([classes, legend, zones.crs().authid()])

        hands, seen["steps"] = Hands(), []
        iface.addVectorLayer("{real_survey}|layername=sites", "", "ogr")
        hands.run("makezones", BREAKS="3.2")
        note()
        with edit(hands.layer("Zones")):
            hands.layer("Zones").deleteFeature(1)
        hands.run("makezones", BREAKS="3")
        note()
        hands.run("keepzones", POLYGONS=iface.addVectorLayer("{tmp_path}/geology.shp", "geology", "ogr").id())
        note()
        hands.press("OpenWorkbench")
        hands.workbench().session.move_to(Path("{tmp_path}/elsewhere/copy.gpkg"))
        note()
        seen.update(source=hands.layer("Zones").source(), logged=hands.logged)
    """
    seen = run_in_desktop(script, tmp_path)
    classes = [["F0 < 3.2 Hz", "F0 ≥ 3.2 Hz"], ["F0 < 3 Hz", "F0 ≥ 3 Hz"], ["Clay", "Till"], ["Clay", "Till"]]
    assert seen["steps"] == [[each, each, "EPSG:32616"] for each in classes]
    assert (seen["source"], seen["logged"]) == (f"{tmp_path}/elsewhere/copy.gpkg|layername=zones", [])
    assert set(geopandas.read_file(tmp_path / "elsewhere" / "copy.gpkg", layer="zones_edited")["class"]) <= {
        *classes[0]
    }
