"""A matplotlib Axes that is drawn to a QImage.

matplotlib's own Qt canvas is not used: it picks its own Qt binding, and its timers outlive an unloaded plugin.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from qgis.PyQt.QtCore import QPoint, QSize
from qgis.PyQt.QtGui import QImage, QPainter, QPalette
from qgis.PyQt.QtWidgets import QWidget

from ...figures.axes import drawn_on, wipe
from ...figures.look import Look

Draw = Callable[[Axes, Look], None]

_DPI = 96
# Left, bottom, right and top, in font sizes. Fitting them to the labels would double the time to draw.
_MARGINS = (4.8, 3.0, 1.8, 1.5)
_COLOUR_BAR = 5.0
_POINTS_OF_A_LONG_LINE, _POINTS_OF_A_BAND = 5000, 1000


def themed(look: Look, widget: QWidget) -> Look:
    """QGIS's themes give their colours to a window, and not to the palette of each plain widget in it."""
    is_dark = widget.window().palette().color(QPalette.ColorRole.WindowText).lightness() > 128
    return replace(look, ink="#eeeeee", paper="#323232") if is_dark else look


def _costly_look(artist: Artist) -> Hashable:
    """What tells one picture of a legend, a long line or a band from another, within one frame. None for the rest."""
    if isinstance(artist, Legend):
        return (artist.get_label(), *(text.get_text() for text in artist.get_texts()))
    if isinstance(artist, Line2D) and len(points := artist.get_xydata()) > _POINTS_OF_A_LONG_LINE:
        pen = (str(artist.get_color()), artist.get_linewidth(), artist.get_linestyle(), artist.get_visible())
        return (*pen, points.tobytes())
    if (
        isinstance(artist, PolyCollection)
        and len(paths := artist.get_paths()) == 1
        and len(paths[0]) > _POINTS_OF_A_BAND
    ):
        colours = (artist.get_facecolor().tobytes(), artist.get_edgecolor().tobytes())
        return (*colours, *artist.get_linewidth(), artist.get_visible(), paths[0].vertices.tobytes())
    return None


class Canvas:
    def __init__(self, *, colour_bar: bool = False) -> None:
        self._agg = FigureCanvasAgg(Figure())
        self.axes = self._agg.figure.add_subplot()
        self._colour_bar = colour_bar
        self._height, self._density = 0, 1.0
        self._frame: tuple[Any, Any] = (None, None)
        self._layers: dict[Hashable, tuple[Any, QImage]] = {}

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
        image = self._paint((width, height, density, look))
        image.setDevicePixelRatio(density)
        return image

    def _paint(self, setting: Any) -> QImage:
        """Text and long lines take most of the time, so they are painted again only when they change."""
        axes = self.axes
        content = sorted([*drawn_on(axes), *(axes.spines.values() if axes.axison else ())], key=Artist.get_zorder)
        scales = [
            (axis.get_label_text(), axis.get_scale(), *axis.get_view_interval()) for axis in (axes.xaxis, axes.yaxis)
        ]
        frame = (setting, axes.axison, scales, axes.yaxis.get_major_formatter().format_ticks(axes.get_yticks()))
        if frame != self._frame[0]:
            for artist in content:
                artist.set_animated(True)  # A whole drawing leaves these out.
            self._agg.draw()
            self._frame = (frame, self._image())
        image, earlier, self._layers = self._frame[1].copy(), self._layers, {}
        painter = QPainter(image)
        for look_of, artists in groupby(content, _costly_look):
            layer = earlier[look_of][1] if look_of in earlier and earlier[look_of][0] == frame else self._layer(artists)
            if look_of:
                self._layers[look_of] = (frame, layer)
            painter.drawImage(0, 0, layer)
        painter.end()
        return image

    def _layer(self, artists: Iterable[Artist]) -> QImage:
        self._agg.get_renderer().clear()
        for artist in artists:
            self.axes.draw_artist(artist)
        return self._image()

    def _image(self) -> QImage:
        pixels = self._agg.buffer_rgba()
        data = bytes(pixels)
        image = QImage(data, pixels.shape[1], pixels.shape[0], QImage.Format.Format_RGBA8888)
        return image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)  # A copy, which Qt blends quickest.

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

    def crossed(self, start: QPoint, end: QPoint, x: np.ndarray, curves: np.ndarray) -> np.ndarray:
        """Which curves a straight stroke crosses."""
        pixels = np.linspace((start.x(), start.y()), (end.x(), end.y()), (end - start).manhattanLength() + 2)
        along, up = np.array([self.values_at(*pixel) for pixel in pixels]).T
        above = np.array([np.interp(along, x, curve, np.nan, np.nan) - up for curve in curves]).reshape(-1, len(up))
        return (above >= 0).any(axis=1) & (above <= 0).any(axis=1)
