"""The plugin in the real desktop."""

import pytest

from support.desktop import run_in_desktop

pytestmark = pytest.mark.qgis


def test_it_loads_lightly_and_unloads_without_a_trace(tmp_path):
    script = """
        import sys
        from qgis.PyQt.QtWidgets import QAction, QToolBar

        def present():
            collect_deleted()
            window = iface.mainWindow()
            return {
                "names": sorted(each.objectName() for each in window.findChildren((QAction, QToolBar))
                                if each.objectName().startswith("hvsr")),
                "menu": any("HVSR" in action.text() for action in iface.pluginMenu().actions()),
                "provider": QgsApplication.processingRegistry().providerById("hvsr") is not None,
            }

        seen["heavy"] = [name for name in ("scipy", "matplotlib.figure", "geopandas", "pyproj") if name in sys.modules]
        seen["loaded"] = present()
        utils.unloadPlugin("hvsr_microzonation")
        seen["unloaded"] = present()
        utils.loadPlugin("hvsr_microzonation")
        utils.startPlugin("hvsr_microzonation")
        seen["again"] = present()
    """
    seen = run_in_desktop(script, tmp_path)
    assert seen["heavy"] == []
    assert seen["loaded"]["menu"]
    assert seen["loaded"]["provider"]
    assert {"hvsrToolbar", "hvsr_runsurvey", "hvsrOpenDemo"} <= set(seen["loaded"]["names"])
    assert seen["unloaded"] == {"names": [], "menu": False, "provider": False}
    assert seen["again"] == seen["loaded"]


def test_the_menu_opens_the_demo_survey(tmp_path):
    script = """
        from qgis.PyQt.QtWidgets import QAction

        iface.mainWindow().findChild(QAction, "hvsrOpenDemo").trigger()
        wait_until(QgsProject.instance().mapLayers)
        (layer,) = QgsProject.instance().mapLayers().values()
        seen.update(name=layer.name(), sites=layer.featureCount(), renderer=layer.renderer().type())
    """
    assert run_in_desktop(script, tmp_path) == {
        "name": "synthetic-survey sites",
        "sites": 40,
        "renderer": "RuleRenderer",
    }


def test_the_toolbox_dialog_runs_with_its_defaults_and_adds_one_styled_layer(tmp_path, folder):
    script = f"""
        import processing

        for attempt in range(2):
            values = {{"INPUT": {str(folder)!r}, "OUTPUT": {str(tmp_path / "town.gpkg")!r}}}
            dialog = processing.createAlgorithmDialog("hvsr:runsurvey", values)
            dialog.show()
            dialog.runButton().click()
            wait_until(dialog.results)
            dialog.close()
        (layer,) = QgsProject.instance().mapLayers().values()
        seen["layer"] = [layer.name(), layer.renderer().type(), layer.labelsEnabled()]
        seen["status"] = [site["status"] for site in layer.getFeatures()]
    """
    seen = run_in_desktop(script, tmp_path)
    assert seen == {"layer": ["town sites", "RuleRenderer", True], "status": ["ok", "ok", "no peak"]}


def test_twelve_background_runs_with_reprojection_do_not_crash(tmp_path, folder):
    script = f"""
        def in_background(name, **values):
            context, feedback, ended = QgsProcessingContext(), QgsProcessingFeedback(), []
            context.setProject(QgsProject.instance())
            algorithm = QgsApplication.processingRegistry().algorithmById(name)
            task = QgsProcessingAlgRunnerTask(algorithm, values, context, feedback)
            task.executed.connect(lambda succeeded, results: ended.append(succeeded))
            QgsApplication.taskManager().addTask(task)
            wait_until(lambda: ended and not QgsApplication.taskManager().countActiveTasks())
            assert ended == [True], feedback.textLog()

        seen["crs"] = []
        for run in range(12):
            survey, export = f"{tmp_path}/survey{{run}}.gpkg", f"{tmp_path}/export{{run}}.gpkg"
            in_background("hvsr:runsurvey", INPUT={str(folder)!r}, OUTPUT=survey)
            in_background("hvsr:exportmicrozonation", SITES=survey, CRS="EPSG:32632", OUTPUT=export)
            seen["crs"].append(QgsVectorLayer(export + "|layername=sites").crs().authid())
    """
    assert run_in_desktop(script, tmp_path)["crs"] == ["EPSG:32632"] * 12
