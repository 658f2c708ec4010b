"""The tutorial's steps, as screenshots.py runs them inside QGIS. Pictures go to the current folder."""

from __future__ import annotations

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import QEvent, QPointF, Qt
from qgis.PyQt.QtGui import QMouseEvent, QPainter, QPixmap
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAction, QApplication, QDialog, QDockWidget, QMenu, QToolBar

_TOOLBARS = ("mFileToolBar", "mMapNavToolBar", "hvsrToolbar")


class Tour:
    def __init__(self, iface: Any, wait_until: Callable[..., None]) -> None:
        # QGIS marks a layer in the system's temporary folder as one that will be lost.
        os.environ["TMPDIR"] = str(Path.home() / ".local")
        self._iface, self._wait_until, self._window = iface, wait_until, iface.mainWindow()
        self._window.setGeometry(0, 0, 1366, 768)
        self._window.findChild(QDockWidget, "Browser").hide()
        for bar in self._window.findChildren(QToolBar, options=Qt.FindChildOption.FindDirectChildrenOnly):
            self._window.removeToolBarBreak(bar)
            bar.setVisible(bar.objectName() in _TOOLBARS)
        QTest.qWait(500)
        self._trigger("OpenWorkbench")
        self._dock = self._window.findChild(QDockWidget, "hvsrWorkbench")

    def walk(self) -> None:
        self._load()
        self._edit()
        self._views()
        self._dialogs()
        self._show("GOL05")
        self._deliver()
        QgsApplication.setUITheme("Night Mapping")
        self._show("EGG04")
        self._save(self._dock, "dark")

    def _load(self) -> None:
        self._dock.commands.add([Path("chicago").absolute()])
        dialog = QApplication.activeModalWidget()
        offered = dialog.survey.filePath()
        dialog.survey.setFilePath(Path(offered).name)  # The picture shows no folder of this machine.
        self._save(dialog, "add").accept()
        self._settle()
        self._show("GOL05")
        self._dock.link.layer.removeSelection()  # Its yellow would hide the colour of the site.
        self._save(self._window, "desktop")

        canvas, link = self._iface.mapCanvas(), self._dock.link
        at = canvas.getCoordinateTransform().transform(link.map_point(self._site("EGG02")))
        none, plain = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier
        QApplication.sendEvent(
            canvas.viewport(), QMouseEvent(QEvent.Type.MouseMove, QPointF(at.x(), at.y()), none, none, plain)
        )
        self._save(canvas, "hover")
        QApplication.sendEvent(canvas.viewport(), QEvent(QEvent.Type.Leave))

    def _edit(self) -> None:
        self._show("EGG04")
        chart = self._dock.traces.chart
        plain, control = Qt.KeyboardModifier.NoModifier, Qt.KeyboardModifier.ControlModifier
        self._dock.current.zoom_to((0.0, 600.0))
        for stretch, keys in (((40, 110), [Qt.Key.Key_R, Qt.Key.Key_Escape]), ((330, 420), [])):
            start, end = (chart.point_of(each, 2) for each in stretch)
            QTest.mousePress(chart, Qt.MouseButton.LeftButton, control, start)
            QTest.mouseRelease(chart, Qt.MouseButton.LeftButton, control, end)
            for key in keys:
                QTest.keyClick(chart, key, plain)
            self._settle()
        self._save(self._dock, "windows")
        self._dock.current.zoom_to(None)

    def _deliver(self) -> None:
        self._trigger("Zones")
        self._window.findChild(QDialog, "hvsrDialog_makezones").runButton().click()
        self._wait_until(lambda: QgsProject.instance().mapLayersByName("Zones"))
        self._dock.link.layer.removeSelection()
        self._save(self._window, "zones")

    def _views(self) -> None:
        tabs, tree = self._dock.tabs, self._dock.browser.tree
        tree.select_sites([self._site(name) for name in ("EGG04", "EGG01", "BWDS3", "GOL05")])
        pictures = []
        for index in range(tabs.count()):
            if tabs.tabText(index) in ("SESAME", "N, E", "Window", "Time", "Azimuth", "Sites"):
                tabs.setCurrentIndex(index)
                self._settle()
                pictures.append(tabs.grab())
        tabs.setCurrentIndex(0)
        width, height = pictures[0].width() + 8, pictures[0].height() + 8
        sheet = QPixmap(2 * width - 8, 3 * height - 8)
        sheet.fill()
        painter = QPainter(sheet)
        for index, picture in enumerate(pictures):
            painter.drawPixmap(index % 2 * width, index // 2 * height, picture)
        painter.end()
        sheet.save("views.png")

    def _dialogs(self) -> None:
        self._trigger("Settings")
        self._save(QApplication.activeModalWidget(), "settings").reject()
        self._dock.tabs.curve.chart.findChild(QMenu).actions()[1].trigger()
        self._save(QApplication.activeModalWidget(), "chart-properties").reject()

    def _trigger(self, name: str) -> None:
        self._window.findChild(QAction, f"hvsr{name}").trigger()

    def _site(self, name: str) -> int:
        return int(next(site.id for site in self._dock.session.sites.values() if site.name == name))

    def _show(self, name: str) -> None:
        self._dock.browser.tree.select_sites([self._site(name)])
        self._settle()

    def _settle(self) -> None:
        dock, canvas = self._dock, self._iface.mapCanvas()
        for _ in range(2):
            self._iface.messageBar().clearWidgets()
            QTest.qWait(350)
            self._wait_until(lambda: not (dock.session.task or dock.current.background.busy or canvas.isDrawing()))

    def _save(self, widget: Any, name: str) -> Any:
        self._settle()
        widget.grab().save(f"{name}.png")
        return widget
