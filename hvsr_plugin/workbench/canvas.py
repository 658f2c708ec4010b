"""A matplotlib Axes that is drawn to a QImage.

matplotlib's own Qt canvas is not used: it picks its own Qt binding, and its timers outlive an unloaded plugin.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from qgis.PyQt.QtCore import QPoint, QSize
from qgis.PyQt.QtGui import QImage, QPalette

from ..figures.axes import wipe
from ..figures.look import Look

Draw = Callable[[Axes, Look], None]

_DPI = 96
# Left, bottom, right and top, in font sizes. Fitting them to the labels would double the time to draw.
_MARGINS = (4.8, 3.0, 1.8, 1.5)
_COLOUR_BAR = 5.0


def themed(look: Look, palette: QPalette) -> Look:
    window = palette.color(QPalette.ColorRole.Window)
    return replace(look, ink="#eeeeee", paper=window.name()) if window.lightness() < 128 else look


class Canvas:
    def __init__(self, *, colour_bar: bool = False) -> None:
        self._agg = FigureCanvasAgg(Figure())
        self.axes = self._agg.figure.add_subplot()
        self._colour_bar = colour_bar
        self._height, self._density = 0, 1.0

    def render(self, draw: Draw, look: Look, size: QSize, density: float) -> QImage:
        figure, width, height = self._agg.figure, max(size.width(), 60), max(size.height(), 60)
        self._height, self._density = height, density
        figure.set_dpi(_DPI * density)
        figure.set_size_inches(width / _DPI, height / _DPI)
        figure.set_facecolor(look.paper)
        em = look.frame.font_size * _DPI / 72
        left, bottom, right, top = (min(each * em, min(width, height) / 3) for each in _MARGINS)
        right = min(_COLOUR_BAR * em, width / 3) if self._colour_bar else right
        self.axes.set_position([left / width, bottom / height, 1 - (left + right) / width, 1 - (bottom + top) / height])
        wipe(self.axes)
        draw(self.axes, look)
        self._agg.draw()
        pixels = self._agg.buffer_rgba()
        data = bytes(pixels)
        image = QImage(data, pixels.shape[1], pixels.shape[0], QImage.Format.Format_RGBA8888).copy()
        image.setDevicePixelRatio(density)
        return image

    def values_at(self, x: float, y: float) -> tuple[float, float]:
        """From the widget's pixels to the axes' units."""
        values = self.axes.transData.inverted().transform((x * self._density, (self._height - y) * self._density))
        return float(values[0]), float(values[1])

    def point_of(self, x: float, y: float) -> QPoint:
        across, up = self.axes.transData.transform((x, y)) / self._density
        return QPoint(round(across), round(self._height - up))

    def holds(self, point: QPoint) -> bool:
        inside = self.axes.bbox.contains(point.x() * self._density, (self._height - point.y()) * self._density)
        return bool(inside and self.axes.axison)

    def distances(self, point: QPoint, x: np.ndarray, curves: np.ndarray, reach: int) -> np.ndarray:
        """How many pixels from a point each curve passes, looking `reach` pixels to each side."""
        along = np.array([self.values_at(point.x() + shift, 0)[0] for shift in np.arange(-reach, reach + 0.1, 0.25)])
        heights = np.array([np.interp(along, x, curve, np.nan, np.nan) for curve in curves]).reshape(-1, len(along))
        pixels = self.axes.transData.transform(np.column_stack([np.tile(along, len(curves)), heights.ravel()]))
        across, up = (pixels / self._density - (point.x(), self._height - point.y())).T
        return np.nan_to_num(np.hypot(across, up), nan=np.inf).reshape(heights.shape).min(axis=1)
