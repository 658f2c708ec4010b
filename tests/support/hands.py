"""A user's hands on the real desktop. Only scripts that run inside QGIS import this."""

import time
from pathlib import Path

from qgis.core import QgsApplication, QgsCoordinateReferenceSystem, QgsCoordinateTransform, QgsProject
from qgis.gui import QgsProcessingAlgorithmDialogBase
from qgis.PyQt.QtCore import QCoreApplication, QObject, Qt, QThreadPool, QTimer, QUrl, pyqtSlot
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAction, QApplication, QDialog, QDockWidget, QTextBrowser, QTextEdit
from qgis.utils import iface

_RETIRE_MILLISECONDS = 200


def wait_until(condition, seconds=240):
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise TimeoutError("the desktop never got there")
        QCoreApplication.processEvents()
        time.sleep(0.005)


class Hands(QObject):
    """`opened` lists the files that were handed to other programs, and `logged` what Python logged as an error."""

    def __init__(self):
        super().__init__()
        self.window, self.project = iface.mainWindow(), QgsProject.instance()
        self.opened, self.logged, self.clicks = [], [], 0
        self.window.setGeometry(0, 0, 1366, 768)
        QDesktopServices.setUrlHandler("file", self, "_open")
        QgsApplication.messageLog().messageReceived.connect(self._note)
        # Workers usually retire after half a minute, and take the CRSs that they made with them.
        QThreadPool.globalInstance().setExpiryTimeout(_RETIRE_MILLISECONDS)
        for pool in QgsApplication.taskManager().findChildren(QThreadPool):
            pool.setExpiryTimeout(_RETIRE_MILLISECONDS)
        QTest.qWait(300)  # The toolbars find their places.

    @pyqtSlot(QUrl)
    def _open(self, url):
        self.opened.append(Path(url.toLocalFile()).name)

    def _note(self, text, tag, level):
        if "Traceback" in text or tag == "Python error":
            self.logged.append(text)

    def retire_workers(self):
        wait_until(lambda: not QgsApplication.taskManager().countActiveTasks() and not iface.mapCanvas().isDrawing())
        QTest.qWait(3 * _RETIRE_MILLISECONDS)

    def entry(self, name):
        menu = next(each.menu() for each in iface.pluginMenu().actions() if "HVSR" in each.text())
        entries = [one for each in menu.actions() for one in (each.menu().actions() if each.menu() else [each])]
        return next(each for each in entries if each.objectName() == name)

    def dialog(self):
        shown = (each for each in QApplication.topLevelWidgets() if each.isVisible())
        return next((each for each in shown if isinstance(each, QgsProcessingAlgorithmDialogBase)), None)

    def run(self, algorithm, **typed):
        """Choose it in the menu, fill in some fields, press Run, and close it. Returns its results."""
        ended = []

        def fill_and_run():
            try:
                dialog = self.dialog()
                dialog.setParameters(typed)
                ended.append(self.press_run(dialog))
            except Exception as error:
                ended.append(error)
            if self.dialog():
                self.dialog().close()

        QTimer.singleShot(50, fill_and_run)  # The menu's entry may wait for its dialog to close.
        self.entry(f"hvsr_{algorithm}").trigger()
        wait_until(lambda: ended)
        if isinstance(ended[0], Exception):
            raise ended[0]
        return ended[0]

    def press_run(self, dialog):
        name, ended = dialog.algorithm().name(), []
        dialog.algorithmFinished.connect(lambda succeeded, results: ended.append((succeeded, results)))
        log = dialog.findChild(QTextEdit, "txtLog")
        QTimer.singleShot(0, self._refuse_message_boxes)
        self.click(dialog.runButton())
        wait_until(lambda: ended or "Execution failed" in log.toPlainText())
        assert ended and ended[0][0] and ended[0][1], f"{name}: {log.toPlainText()}"
        return ended[0][1]

    def _refuse_message_boxes(self):
        box = QApplication.activeModalWidget()
        if box is not None and box.inherits("QMessageBox"):
            text = box.text()
            box.reject()
            raise AssertionError(text)

    def click(self, widget):
        """On its left part, where a button with a menu acts."""
        assert widget.isVisible() and widget.isEnabled()
        self.clicks += 1
        spot = widget.rect().center()
        spot.setX(8)
        QTest.mouseClick(widget, Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier, spot)

    def press(self, name):
        """Click the toolbar button of an action."""
        action = self.window.findChild(QAction, f"hvsr{name}")
        self.click(next(each for each in action.associatedWidgets() if each.inherits("QToolButton")))

    def workbench(self):
        return self.window.findChild(QDockWidget, "hvsrWorkbench")

    def layers(self):
        """Their names, from the top."""
        return [layer.name() for layer in self.project.layerTreeRoot().layerOrder()]

    def layer(self, name):
        (found,) = self.project.mapLayersByName(name)
        return found

    def places(self, name, crs):
        """Where QGIS puts a layer's sites in a CRS."""
        layer = self.layer(name)
        transform = QgsCoordinateTransform(layer.crs(), QgsCoordinateReferenceSystem(crs), self.project)
        points = {each["name"]: transform.transform(each.geometry().asPoint()) for each in layer.getFeatures()}
        return {site: (point.x(), point.y()) for site, point in points.items()}

    def close_viewers(self):
        """Returns the page that each showed."""
        viewers = [each for each in self.window.findChildren(QDialog, "hvsrViewer") if each.isVisible()]
        pages = [each.findChild(QTextBrowser).toHtml() for each in viewers]
        for each in viewers:
            each.close()
        return pages

    def close_designers(self):
        designers = iface.openLayoutDesigners()
        for each in designers:
            each.close()
        return len(designers)

    def messages(self):
        said = [f"{each.title()}: {each.text()}" for each in iface.messageBar().items()]
        iface.messageBar().clearWidgets()
        return said
