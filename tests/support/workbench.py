"""The real workbench beside a real map canvas, and a user's hands on both."""

import time

from qgis.core import QgsProject
from qgis.gui import QgsLayerTreeMapCanvasBridge, QgsMapCanvas, QgsMessageBar
from qgis.PyQt.QtCore import QCoreApplication, QEvent, QMetaObject, QMimeData, QPoint, QPointF, Qt, QTimer, QUrl
from qgis.PyQt.QtGui import QDragEnterEvent, QDropEvent, QMouseEvent, QWheelEvent
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QAction, QApplication, QDialogButtonBox, QLineEdit, QMainWindow, QWidget

from hvsr_microzonation.hvsr_plugin.workbench.dock import Workbench

LEFT, RIGHT = Qt.MouseButton.LeftButton, Qt.MouseButton.RightButton
PLAIN, SHIFT = Qt.KeyboardModifier.NoModifier, Qt.KeyboardModifier.ShiftModifier
CONTROL = Qt.KeyboardModifier.ControlModifier


def wait_until(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "the workbench never got there"
        QCoreApplication.processEvents()
        time.sleep(0.001)


def move(widget, point, held=Qt.MouseButton.NoButton, keys=PLAIN):
    QApplication.sendEvent(
        widget, QMouseEvent(QEvent.Type.MouseMove, QPointF(point), Qt.MouseButton.NoButton, held, keys)
    )


def drag(widget, start, end, button=LEFT, keys=PLAIN):
    QTest.mousePress(widget, button, keys, start)
    move(widget, end, button, keys)
    QTest.mouseRelease(widget, button, keys, end)


def wheel(widget, point, notches):
    at, turn = QPointF(point), QPoint(0, 120 * notches)
    event = QWheelEvent(at, at, QPoint(), turn, Qt.MouseButton.NoButton, PLAIN, Qt.ScrollPhase.NoScrollPhase, False)
    QApplication.sendEvent(widget, event)


def files(*paths):
    mime = QMimeData()
    mime.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
    return mime


def answer_next_dialog(answer):
    """Call `answer` with the modal dialog that the next step opens."""

    def look():
        dialog = QApplication.activeModalWidget()
        if dialog is None:
            QTimer.singleShot(5, look)
            return
        try:
            answer(dialog)
        finally:
            if dialog.isVisible():  # A wrong answer must fail the test, and not hang it.
                dialog.reject()

    QTimer.singleShot(0, look)


def choosing(path):
    def answer(dialog):
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(path))
        QMetaObject.invokeMethod(dialog, "accept")

    return answer


def press_button(dialog, name):
    QTest.mouseClick(dialog.findChild(QDialogButtonBox).button(getattr(QDialogButtonBox.StandardButton, name)), LEFT)


def type_into(dialog, name, text):
    field = dialog.findChild(QWidget, name)
    field.selectAll()
    QTest.keyClicks(field, text)


class Desk:
    def __init__(self):
        self.project, self.window = QgsProject.instance(), QMainWindow()
        self.canvas, self.bar = QgsMapCanvas(), QgsMessageBar()
        self._bridge = QgsLayerTreeMapCanvasBridge(self.project.layerTreeRoot(), self.canvas, self.window)
        self.dock = Workbench(self.project, self.canvas, self.bar)
        self.session, self.current, self.tree = self.dock.session, self.dock.current, self.dock.browser.tree
        self.traces, self.curve = self.dock.traces.chart, self.dock.tabs.curve.chart
        self.window.setCentralWidget(self.canvas)
        self.window.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.dock)
        self.window.resize(1130, 600)
        self.window.show()
        self.window.resizeDocks([self.dock], [730], Qt.Orientation.Horizontal)
        self.window.activateWindow()
        self._watchdog, self._waiting = QTimer(self.window), None
        self._watchdog.timeout.connect(self._dismiss_a_forgotten_dialog)
        self._watchdog.start(8000)

    def _dismiss_a_forgotten_dialog(self):
        earlier, self._waiting = self._waiting, self.dialog()
        if earlier is not None and earlier is self._waiting:
            earlier.reject()
            raise AssertionError(f"nobody answered '{earlier.windowTitle()}'")

    def close(self):
        self.dock.release()
        self.canvas.stopRendering()
        self.project.clear()
        self.window.deleteLater()
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)

    def settle(self):
        for _ in range(3):
            QCoreApplication.processEvents()
            wait_until(lambda: not self.session.task and not self.current.background.busy)

    def open(self, path, site=None):
        self.session.open(path)
        self.settle()
        if site:
            self.click_item(self.item(site))

    def messages(self):
        return " ".join(item.text() for item in self.bar.items())

    def site(self, name):
        return next(site for site in self.session.sites.values() if site.name == name)

    def item(self, name):
        return self.tree.item_of(self.site(name).id)

    def feature(self, name):
        return next(each for each in self.dock.link.layer.getFeatures() if each["name"] == name)

    def pixel_of(self, name):
        point = self.canvas.getCoordinateTransform().transform(self.dock.link.map_point(self.site(name).id))
        return QPoint(round(point.x()), round(point.y()))

    def action(self, name):
        return self.dock.findChild(QAction, f"hvsr{name}")

    def press(self, name):
        """Click an action's button, or choose it where it is in a menu."""
        action = self.action(name)
        assert action.isEnabled()
        button = next((each for each in action.associatedWidgets() if each.inherits("QToolButton")), None)
        if button is not None and button.isVisible():
            QTest.mouseClick(button, LEFT, PLAIN, QPoint(6, 8))
        else:
            action.trigger()
        self.settle()

    def click(self, widget, point, keys=PLAIN):
        widget.setFocus()
        QTest.mouseClick(widget, LEFT, keys, point)
        self.settle()

    def tick(self, box):
        self.click(box, QPoint(8, box.height() // 2))

    def click_item(self, item, keys=PLAIN):
        self.click(self.tree.viewport(), self.tree.visualItemRect(item).center(), keys)

    def click_time(self, seconds):
        self.click(self.traces, self.traces.point_of(seconds, 2))

    def drag_times(self, start, end, button=LEFT, keys=PLAIN):
        drag(self.traces, self.traces.point_of(start, 2), self.traces.point_of(end, 2), button, keys)
        self.settle()

    def key(self, key, keys=PLAIN, on=None):
        QTest.keyClick(on or self.traces, getattr(Qt.Key, f"Key_{key}"), keys)
        self.settle()

    def drop(self, mime, on=None):
        widget = self.dock if on is None else self.tree.viewport()
        point = QPoint(400, 200) if on is None else self.tree.visualItemRect(on).center()
        QApplication.sendEvent(widget, QDragEnterEvent(point, Qt.DropAction.CopyAction, mime, LEFT, PLAIN))
        QApplication.sendEvent(widget, QDropEvent(QPointF(point), Qt.DropAction.CopyAction, mime, LEFT, PLAIN))
        self.settle()

    def dialog(self):
        return QApplication.activeModalWidget()

    def confirm(self):
        press_button(self.dialog(), "Ok")
        self.settle()

    def show_tab(self, title):
        bar = self.dock.tabs.tabBar()
        index = [bar.tabText(each) for each in range(bar.count())].index(title)
        self.click(bar, bar.tabRect(index).center())
        return self.dock.tabs.currentWidget()

    def chart(self, name):
        return self.dock.findChild(QWidget, f"hvsrChart_{name}")
