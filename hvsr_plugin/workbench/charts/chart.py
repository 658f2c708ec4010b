"""A chart that zooms, pans and reads out values."""

from __future__ import annotations

import textwrap
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from qgis.PyQt.QtCore import QEvent, QPoint, QRect, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QImage, QMouseEvent, QPainter, QPaintEvent, QPen, QWheelEvent
from qgis.PyQt.QtWidgets import QSizePolicy, QWidget

from ...figures.axes import say
from ...figures.look import Look
from ..state.remembered import remembered_look
from .canvas import Canvas, Draw, themed

ACROSS_CURVES, ALONG_TIME = "across curves", "along time"

_DRAG_PIXELS = 5
_ZOOM_A_NOTCH = 0.75
_DEEPEST_ZOOM = 1e-6


class Drawing(NamedTuple):
    """What a chart shows. It is drawn again only if its `key` differs.

    `numbers` are its columns for CSV, and `read` words the values at a point.
    """

    key: Any
    draw: Draw
    numbers: Callable[[], Mapping[str, Sequence[Any] | np.ndarray]] | None = None
    read: Callable[[float, float], str] | None = None
    title: str = ""


def words(text: str) -> Drawing:
    def draw(axes: Axes, look: Look) -> None:
        letters = axes.get_position().width * axes.figure.get_figwidth() * 72 / look.frame.font_size / 0.6
        say(axes, look, textwrap.fill(text, max(int(letters), 10)))

    return Drawing(text, draw)


class Chart(QWidget):
    """The wheel zooms, the right or middle button pans, and a double click shows all.

    A drag zooms to its range. If the chart `takes_drags`, that needs Shift, and a plain drag is `dragged`.
    If it `takes_strokes`, a drag with Ctrl is `stroked`, as is a plain one that is steep or made while `choosing`.
    """

    clicked = pyqtSignal(QPoint, object)  # With the keys that were held.
    stroked = pyqtSignal(QPoint, QPoint)
    dragged = pyqtSignal(float, float)
    zoomed = pyqtSignal(object)
    pointed = pyqtSignal(str)
    menu_wanted = pyqtSignal(QPoint)

    def __init__(
        self,
        name: str,
        lines: Sequence[str],
        *,
        takes_drags: bool = False,
        takes_strokes: str = "",
        colour_bar: bool = False,
    ) -> None:
        super().__init__()
        self.setObjectName(f"hvsrChart_{name}")
        self.name, self.lines, self.takes_drags = name, lines, takes_drags
        self.takes_strokes, self.choosing = takes_strokes, False
        self.look = remembered_look(name)
        self.drawing = words("")
        self.canvas, self._colour_bar = Canvas(colour_bar=colour_bar), colour_bar
        self.span: tuple[float, float] | None = None
        self._whole = (0.0, 1.0)
        self._image = QImage()
        self._drawn: Any = None
        self._pressed: QPoint | None = None
        self._reached: QPoint | None = None
        self._band = self._stroke = False
        self.setMouseTracking(True)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.PreventContextMenu)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumSize(120, 100)

    def show_drawing(self, drawing: Drawing) -> None:
        self.drawing = drawing
        self.update()

    def set_look(self, look: Look) -> None:
        self.look, self.span = look, None
        self.update()

    def set_span(self, span: tuple[float, float] | None) -> None:
        self.span = span
        self.update()

    def zoomed_look(self) -> Look:
        if self.span is None:
            return self.look
        return replace(self.look, frame=self.look.frame.changed({"x_min": self.span[0], "x_max": self.span[1]}))

    def picture(self) -> QImage:
        """On white, at twice the size."""
        return Canvas(colour_bar=self._colour_bar).render(self.drawing.draw, self.zoomed_look(), self.size(), 2).copy()

    def values_at(self, point: QPoint) -> tuple[float, float]:
        self._bring_up_to_date()
        return self.canvas.values_at(point.x(), point.y())

    def point_of(self, x: float, y: float) -> QPoint:
        self._bring_up_to_date()
        return self.canvas.point_of(x, y)

    def paintEvent(self, event: QPaintEvent) -> None:
        self._bring_up_to_date()
        painter = QPainter(self)
        painter.drawImage(self.rect(), self._image)
        if self._band and self._pressed is not None and self._reached is not None:
            left, right = sorted((self._pressed.x(), self._reached.x()))
            if self._stroke and self.takes_strokes == ACROSS_CURVES:
                painter.setPen(QPen(QColor(213, 94, 0), 2))
                painter.drawLine(self._pressed, self._reached)
            else:
                painter.fillRect(QRect(left, 0, right - left, self.height()), QColor(230, 159, 0, 70))
        painter.end()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._bring_up_to_date()
        self._pressed, self._reached, self._band = event.pos(), None, False

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        point = event.pos()
        if self._pressed is not None and self.canvas.axes.axison and self._is_drag(point):
            self._band = bool(event.buttons() & Qt.MouseButton.LeftButton)
            self._stroke = self._is_stroke(self._pressed, event)
            if not self._band:
                shift = (self._pressed if self._reached is None else self._reached).x() - point.x()
                self._zoom_to_pixels(*(edge + shift for edge in self._edges()))
            self._reached = point
            self.update()
        read = self.drawing.read if self.canvas.holds(point) else None
        self.pointed.emit(read(*self.canvas.values_at(point.x(), point.y())) if read else "")

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        pressed, point, was_drag = self._pressed, event.pos(), self._is_drag(event.pos())
        self._pressed, self._reached, self._band = None, None, False
        self.update()
        if event.button() == Qt.MouseButton.RightButton and not was_drag:
            self.menu_wanted.emit(point)
        if event.button() != Qt.MouseButton.LeftButton or pressed is None or not self.canvas.axes.axison:
            return
        left, right = sorted((pressed.x(), point.x()))
        if was_drag and self._is_stroke(pressed, event):
            self.stroked.emit(pressed, point)
        elif right - left < _DRAG_PIXELS:
            if not was_drag and self.canvas.holds(point):
                self.clicked.emit(point, event.modifiers())
        elif self.takes_drags and not event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            low, high = self._edges()
            self.dragged.emit(*(self.canvas.values_at(min(max(x, low), high), 0)[0] for x in (left, right)))
        else:
            self._zoom_to_pixels(left, right)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        self.zoom_out()

    def wheelEvent(self, event: QWheelEvent) -> None:
        if self.canvas.axes.axison:
            at, factor = event.position().x(), _ZOOM_A_NOTCH ** (event.angleDelta().y() / 120)
            self._zoom_to_pixels(*(at + (edge - at) * factor for edge in self._edges()))

    def leaveEvent(self, event: QEvent) -> None:
        self.pointed.emit("")

    def zoom_out(self) -> None:
        self.set_span(None)
        self.zoomed.emit(None)

    def _is_drag(self, point: QPoint) -> bool:
        moved = QPoint() if self._pressed is None else point - self._pressed
        reach = max(abs(moved.x()), abs(moved.y()) if self.takes_strokes == ACROSS_CURVES else 0)
        return reach >= _DRAG_PIXELS or self._reached is not None

    def _is_stroke(self, pressed: QPoint, event: QMouseEvent) -> bool:
        if not self.takes_strokes or event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            return False
        moved = event.pos() - pressed
        steep = self.takes_strokes == ACROSS_CURVES and abs(moved.y()) > abs(moved.x())
        return steep or self.choosing or bool(event.modifiers() & Qt.KeyboardModifier.ControlModifier)

    def _edges(self) -> list[float]:
        return [each / self.devicePixelRatioF() for each in self.canvas.axes.bbox.intervalx]

    def _zoom_to_pixels(self, left: float, right: float) -> None:
        axes = self.canvas.axes
        first, last = (axes.transData.transform((x, 1))[0] / self.devicePixelRatioF() for x in self._whole)
        if right - left >= last - first - 0.5:
            return self.zoom_out()
        if right - left > (last - first) * _DEEPEST_ZOOM:
            shift = max(first - left, 0) + min(last - right, 0)
            low, high = (self.canvas.values_at(x + shift, 0)[0] for x in (left, right))
            axes.set_xlim(low, high)  # The next notch of the wheel may come before the next paint.
            self.set_span((low, high))
            self.zoomed.emit(self.span)
        return None

    def _bring_up_to_date(self) -> None:
        look = themed(self.zoomed_look(), self)
        wanted = (self.drawing.key, look, self.size(), self.devicePixelRatioF())
        if wanted != self._drawn:
            self._drawn = wanted  # First, so that a bug in drawing is reported once and not at each paint.
            self._image = self.canvas.render(self.drawing.draw, look, self.size(), self.devicePixelRatioF())
            if self.span is None:
                self._whole = self.canvas.axes.get_xlim()
