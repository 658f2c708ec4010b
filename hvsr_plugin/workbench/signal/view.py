"""A signal tool's figure, drawn off the main thread at the size of its widget."""

from __future__ import annotations

from concurrent.futures import Future
from functools import partial
from typing import Any

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from qgis.PyQt.QtCore import QSize, Qt, QTimer, pyqtSignal
from qgis.PyQt.QtGui import QImage, QMouseEvent, QPixmap, QResizeEvent
from qgis.PyQt.QtWidgets import QFrame, QScrollArea

from ...figures.look import Frame, Look
from ...figures.signals import draw_table, rows_of_panels
from ...signals.table import Table
from ..charts.canvas import themed
from ..labels import plain_label
from ..state.background import Background
from ..translation import tr

_DPI = 96
_NARROWEST, _ROW_PIXELS, _FRAME_PIXELS = 320, 40, 38
_RESIZE_MILLISECONDS = 150


class SignalView(QScrollArea):
    """Shows a table's figure, or words. A figure with more panels than fit is scrolled."""

    double_clicked = pyqtSignal()

    def __init__(self, background: Background, *, titled: bool = False) -> None:
        super().__init__()
        self._background, self._titled = background, titled
        self._table: Table | None = None
        self._drawing: Future[Any] | None = None
        self.label = plain_label()
        self.label.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.setWidget(self.label)
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.resizing = QTimer(self)
        self.resizing.setSingleShot(True)
        self.resizing.timeout.connect(self._draw)

    def say(self, text: str) -> None:
        self.show_table(None)
        self.label.setText(text)

    def show_table(self, table: Table | None) -> None:
        self._table = table
        self._draw()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self.resizing.start(_RESIZE_MILLISECONDS)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.double_clicked.emit()

    def _draw(self) -> None:
        if self._drawing:
            self._drawing.cancel()
        self._drawing = None
        if self._table is not None:
            look = themed(Look(Frame(font_size=8 if self._titled else 7), tr=tr), self)
            bar = self.verticalScrollBar().sizeHint().width()
            work = partial(_render, self._table, look, self.size(), bar, self.devicePixelRatioF(), self._titled)
            self._drawing = self._background.submit(work, self._show_image)

    def _show_image(self, future: Future[QImage]) -> None:
        if future is self._drawing:
            self.label.setPixmap(QPixmap.fromImage(future.result()))


def _render(table: Table, look: Look, room: QSize, bar: int, density: float, titled: bool) -> QImage:
    needed = _FRAME_PIXELS + _ROW_PIXELS * rows_of_panels(table, room.width() / max(room.height(), 1))
    width = max(room.width() - (bar if needed > room.height() else 0), _NARROWEST)
    figure = Figure((width / _DPI, max(room.height(), needed) / _DPI), _DPI * density, constrained_layout=True)
    canvas = FigureCanvasAgg(figure)
    draw_table(figure, table, look, titled=titled)
    canvas.draw()
    pixels = canvas.buffer_rgba()
    data = bytes(pixels)
    image = QImage(data, pixels.shape[1], pixels.shape[0], QImage.Format.Format_RGBA8888).copy()
    image.setDevicePixelRatio(density)
    return image
