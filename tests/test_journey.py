"""From a folder to the deliverables in the real desktop, through menus and dialogs alone."""

import subprocess

import geopandas
import pyproj
import pytest

from hvsr_microzonation import read_sites
from support.desktop import run_in_desktop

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
