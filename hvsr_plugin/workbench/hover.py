"""The card that shows a site's curve and verdict while the pointer rests on it."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

from qgis.PyQt.QtCore import QEvent, QObject, QPoint, QSize, Qt, QTimer
from qgis.PyQt.QtGui import QPixmap
from qgis.PyQt.QtWidgets import QFrame, QLabel, QVBoxLayout

from ..errors import HvsrError
from ..figures.curves import draw_hv
from ..figures.look import Frame
from ..survey.storage.results import load_result
from .charts.canvas import Canvas, themed
from .labels import plain_label
from .map_link import MapLink
from .state.remembered import remembered_look
from .state.session import Session
from .verdicts import message, verdict

_REST_MILLISECONDS = 250
_CHART = QSize(250, 150)
_OFFSET = 16
_LONGEST_MESSAGE = 160


class HoverCard(QFrame):
    """It works with any map tool, and stores nothing in the layer or the project, as a map tip would."""

    def __init__(self, session: Session, link: MapLink) -> None:
        super().__init__(link.canvas)
        self._session, self._link = session, link
        self._pointer, self._canvas = QPoint(), Canvas()
        self.setObjectName("hvsrHoverCard")
        self.setFrameShape(QFrame.Shape.Box)
        self.setAutoFillBackground(True)
        self.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        self.title, self.picture, self.message = plain_label(), QLabel(), plain_label()
        self.title.setStyleSheet("font-weight: bold")
        layout = QVBoxLayout(self)
        layout.setContentsMargins(5, 4, 5, 4)
        layout.setSpacing(2)
        for each in (self.title, self.picture, self.message):
            each.setFixedWidth(_CHART.width())
            layout.addWidget(each)
        self.hide()
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.setInterval(_REST_MILLISECONDS)
        self._timer.timeout.connect(self._show_site)
        session.listed.connect(self.hide)
        link.canvas.viewport().installEventFilter(self)

    def release(self) -> None:
        self._timer.stop()
        self._link.canvas.viewport().removeEventFilter(self)
        self.setParent(None)
        self.deleteLater()

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        kinds = QEvent.Type
        if event.type() in (kinds.MouseMove, kinds.Leave, kinds.MouseButtonPress, kinds.Wheel):
            self.hide()
            self._timer.stop()
            if event.type() == kinds.MouseMove and event.buttons() == Qt.MouseButton.NoButton:
                self._pointer = event.pos()
                self._timer.start()
        return False

    def _show_site(self) -> None:
        site, result = self._session.sites.get(self._link.site_at(self._pointer) or 0), None
        if site is None:
            return
        with suppress(HvsrError), self._session.reading() as survey:  # Passing over a site is no cause for a warning.
            result = load_result(survey, site.id)
        self.title.setText(f"{site.name}: {verdict(site)}")
        said = message(site)
        self.message.setText(said[:_LONGEST_MESSAGE] + ("…" if said[_LONGEST_MESSAGE:] else ""))
        self.message.setVisible(bool(said))
        self.picture.setVisible(result is not None)
        if result is not None:
            look = themed(replace(remembered_look("hv"), frame=Frame(legend=False, font_size=7)), self)
            image = self._canvas.render(
                lambda axes, _: draw_hv(axes, result, look), look, _CHART, self.devicePixelRatioF()
            )
            self.picture.setPixmap(QPixmap.fromImage(image))
        self.adjustSize()
        room = self.parentWidget().size()
        self.move(
            _beside(self._pointer.x(), self.width(), room.width()),
            _beside(self._pointer.y(), self.height(), room.height()),
        )
        self.show()
        self.raise_()


def _beside(pointer: int, size: int, room: int) -> int:
    return pointer + _OFFSET if pointer + _OFFSET + size <= room else max(pointer - _OFFSET - size, 0)
