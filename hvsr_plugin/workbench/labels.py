"""Labels in which a user's text is never markup."""

from __future__ import annotations

from html import escape

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QPainter, QPaintEvent
from qgis.PyQt.QtWidgets import QLabel, QSizePolicy


def plain_label(text: str = "") -> QLabel:
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    return label


class OneLine(QLabel):
    """A long text is cut short, and never changes the layout. The tool tip has all of it."""

    def __init__(self, *, bold: bool = False, small: bool = False) -> None:
        super().__init__()
        font = self.font()
        font.setBold(bold)
        font.setPointSizeF(font.pointSizeF() * (0.85 if small else 1))
        self.setFont(font)
        self.setTextFormat(Qt.TextFormat.PlainText)
        self.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)

    def say(self, text: str) -> None:
        self.setText(text.replace("\n", " "))
        self.setToolTip(text and f"<p>{escape(text)}</p>")

    def paintEvent(self, event: QPaintEvent) -> None:
        room, painter = self.rect().adjusted(3, 0, -3, 0), QPainter(self)
        text = self.fontMetrics().elidedText(self.text(), Qt.TextElideMode.ElideRight, room.width())
        painter.drawText(room, Qt.AlignmentFlag.AlignVCenter, text)
        painter.end()
