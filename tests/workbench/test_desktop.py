"""The workbench in the real desktop."""

import pytest

from support import query
from support.desktop import run_in_desktop

pytestmark = pytest.mark.qgis

OPENING = """
    import threading
    from pathlib import Path
    from qgis.PyQt.QtCore import Qt
    from qgis.PyQt.QtTest import QTest
    from qgis.PyQt.QtWidgets import QAction, QDockWidget, QWidget

    window, project = iface.mainWindow(), QgsProject.instance()
    window.setGeometry(0, 0, 1366, 768)

    def open_workbench():
        window.findChild(QAction, "hvsrOpenWorkbench").trigger()
        return window.findChild(QDockWidget, "hvsrWorkbench")
"""


def test_it_opens_on_the_active_survey_fits_the_screen_and_keeps_its_keys(tmp_path, real_survey):
    script = f"""{OPENING}
    iface.addVectorLayer("{real_survey}|layername=sites", "sites", "ogr")
    dock = open_workbench()
    wait_until(lambda: dock.current.traces)
    window.activateWindow()
    chart = dock.traces.chart
    chart.setFocus()
    QTest.qWait(300)
    seen["sizes"] = [[each.width(), each.height()] for each in (window, iface.mapCanvas(), chart)]
    seen["plot"] = dock.tabs.curve.chart.canvas.axes.bbox.height
    seen["windows"] = [dock.current.result.n_windows]
    QTest.keyClick(chart, Qt.Key.Key_Right)
    for key in [(Qt.Key.Key_R,), (Qt.Key.Key_Z, Qt.KeyboardModifier.ControlModifier)]:
        QTest.keyClick(chart, *key)
        wait_until(lambda: not dock.current.background.busy)
        seen["windows"] += [each["n_windows"] for each in iface.activeLayer().selectedFeatures()]
    seen["paper"] = []
    for theme in ("Night Mapping", "Blend of Gray", "default"):
        QgsApplication.setUITheme(theme)
        QTest.qWait(100)
        seen["paper"].append(chart.grab().toImage().pixelColor(2, 2).name())
    menu = next(each.menu() for each in iface.pluginMenu().actions() if "HVSR" in each.text())
    entries = [one for each in menu.actions() for one in (each.menu().actions() if each.menu() else [each])]
    algorithms = QgsApplication.processingRegistry().providerById("hvsr").algorithms()
    seen["unlisted"] = list({{"hvsr_" + each.name() for each in algorithms}} - {{one.objectName() for one in entries}})
    seen["layers"], seen["same"] = len(project.mapLayers()), open_workbench() is dock
    """
    seen = run_in_desktop(script, tmp_path)
    window, canvas, chart = seen["sizes"]
    assert window == [1366, 768]
    assert canvas[0] > 300
    assert chart[0] > 450
    assert chart[1] > 160
    assert seen["plot"] > 200
    first = seen["windows"][0]
    assert seen["windows"] == [first, first - 1, first]
    assert seen["paper"] == ["#323232", "#ffffff", "#ffffff"]
    assert seen["unlisted"] == []
    assert (seen["layers"], seen["same"]) == (1, True)


def test_closing_the_project_or_unloading_during_a_run_leaves_nothing(tmp_path, real_survey):
    query(real_survey, "UPDATE sites SET status = 'stale'")
    script = f"""{OPENING}
    def start(dock, window_length):
        dock.session.open(Path("{real_survey}"))
        dock.findChild(QAction, "hvsrSettings").trigger()
        dialog = dock.findChildren(QWidget, "window_length")[-1].window()
        dialog.findChild(QWidget, "window_length").setText(window_length)
        dialog.accept()
        task = dock.session.task
        wait_until(lambda: task.status() != QgsTask.TaskStatus.Queued)
        dock.findChild(QAction, "hvsrPickSite").trigger()

    def left():
        wait_until(lambda: not QgsApplication.taskManager().countActiveTasks())
        QTest.qWait(100)
        collect_deleted()
        return {{
            "widgets": [each.objectName() for each in window.findChildren(QWidget) if "hvsr" in each.objectName()],
            "threads": [each.name for each in threading.enumerate() if "hvsr" in each.name],
            "files": [each.name for each in Path("{tmp_path}").glob("*-lock")],
            "items": len(iface.mapCanvas().scene().items()) - items,
            "tool": "Click" in type(iface.mapCanvas().mapTool()).__name__,
        }}

    items = len(iface.mapCanvas().scene().items())
    dock = open_workbench()
    start(dock, "21")
    iface.newProject(False)
    left()
    seen["closed"] = [dock.session.path, dock.browser.tree.topLevelItemCount(), len(project.mapLayers())]
    start(dock, "22")
    utils.unloadPlugin("hvsr_microzonation")
    seen["unloaded"] = left()
    next(iter(project.mapLayers().values())).selectAll()
    iface.newProject(False)
    QTest.qWait(100)
    """
    seen = run_in_desktop(script, tmp_path)
    assert seen["closed"] == [None, 0, 0]
    assert seen["unloaded"] == {"widgets": [], "threads": [], "files": [], "items": 0, "tool": False}
    assert query(real_survey, "PRAGMA integrity_check") == [("ok",)]
