"""Vs against depth, whose steps can be dragged."""

from __future__ import annotations

import numpy as np
from qgis.PyQt.QtCore import QPoint, Qt, pyqtSignal
from qgis.PyQt.QtGui import QMouseEvent

from ...figures.axes import Scale
from ...figures.ground import draw_profile, profile_scales, steps_of
from ...ground.ensemble import Ensemble
from ...ground.model import layered
from ...ground.model_file import COLUMNS, rows_of
from ...ground.sketching import with_base, with_vs
from ..charts.chart import Chart, Drawing

_REACH_PIXELS = 7


class ProfileChart(Chart):
    """A drag on an upright step changes its layer's Vs, and one on a level step moves that boundary."""

    shaped = pyqtSignal(object)  # The model's new rows.
    released = pyqtSignal()

    def __init__(self) -> None:
        super().__init__("profile", ())
        self._rows = np.zeros((0, len(COLUMNS)))
        self._scales: tuple[Scale, Scale] | None = None
        self.held: tuple[int, bool] | None = None  # A layer, and whether it is held by its base.

    def show_model(self, rows: np.ndarray, ensemble: Ensemble | None, title: str) -> None:
        model, self._rows = layered(*rows.T), rows
        # The axes stay still under the pointer.
        scales = self._scales = (
            self._scales if self.held and self._scales else profile_scales(ensemble, model, self.look)
        )
        self.show_drawing(
            Drawing(
                (rows.tobytes(), ensemble, scales),
                lambda axes, look: draw_profile(axes, look, ensemble, model, scales),
                lambda: dict(zip(COLUMNS, rows_of(model).T)),
                lambda vs, depth: f"{vs:.0f} m/s, {depth:.1f} m",
                title,
            )
        )

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self.held = self._step_at(event.pos()) if event.button() == Qt.MouseButton.LeftButton else None
        if not self.held:
            super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.held:
            (layer, by_base), (vs, depth) = self.held, self.canvas.values_at(event.pos().x(), event.pos().y())
            self.shaped.emit(with_base(self._rows, layer, depth) if by_base else with_vs(self._rows, layer, vs))
        elif step := self._step_at(event.pos()):
            self.setCursor(Qt.CursorShape.SizeVerCursor if step[1] else Qt.CursorShape.SizeHorCursor)
        else:
            self.unsetCursor()
        super().mouseMoveEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        if self.held:
            self.held = None
            self.released.emit()
        else:
            super().mouseReleaseEvent(event)

    def _step_at(self, point: QPoint) -> tuple[int, bool] | None:
        self._bring_up_to_date()
        if not (self._scales and self.canvas.axes.axison):
            return None
        corners = zip(*steps_of(layered(*self._rows.T), self._scales[1].high))
        pixels = np.array([(at.x(), at.y()) for at in (self.canvas.point_of(*each) for each in corners)])
        here = np.array([point.x(), point.y()])
        nearest = np.clip(here, np.minimum(pixels[:-1], pixels[1:]), np.maximum(pixels[:-1], pixels[1:]))
        distances = np.hypot(*(nearest - here).T)
        layer, by_base = divmod(int(distances.argmin()), 2)
        return (layer, bool(by_base)) if distances.min() <= _REACH_PIXELS else None
