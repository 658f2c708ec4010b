"""The words of a print layout: labels that wrap, and its title block. Lengths are in mm."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from qgis.core import QgsFillSymbol, QgsLayoutItemLabel, QgsLayoutItemShape, QgsPrintLayout, QgsTextFormat
from qgis.PyQt.QtCore import QRectF, Qt
from qgis.PyQt.QtGui import QColor, QFont, QFontMetricsF

_MM_A_POINT = 25.4 / 72
_PADDING, _CAPTION, _SMALLEST = 1.4, 2.6, 5.0
_FAINT, _RULES = "#595959", {"style": "no", "outline_color": "#000000", "outline_width": "0.2", "joinstyle": "miter"}


class Text(NamedTuple):
    """`words` are shown as they are. `code` is what the label holds in their place, where QGIS is to work them out."""

    key: str
    words: str
    points: float
    bold: bool = False
    colour: str = "#000000"
    code: str = ""

    def height(self, width: float) -> float:
        """Measured in letters ten times the size, whose hinting does not matter."""
        scale, font = 10 / _MM_A_POINT, self._font()
        font.setPixelSize(round(10 * self.points))
        within = QRectF(0, 0, 0.97 * width * scale, 1e6)
        needed = QFontMetricsF(font).boundingRect(within, int(Qt.TextFlag.TextWordWrap), self.words)
        return needed.height() / scale * (1 if needed.width() <= within.width() else 1e3) + 0.4 if self.words else 0

    def fitted(self, width: float, height: float) -> Text:
        """Long text gets smaller letters, and then a word that is too long may break anywhere."""
        text = self
        while text.height(width) > height and text.points > _SMALLEST:
            text = text._replace(points=text.points - 0.5)
        return text if text.height(width) < 1e3 else text._replace(words=re.sub(r"(\S{30})", r"\1 ", text.words))

    def add(self, layout: QgsPrintLayout, left: float, top: float, width: float) -> float:
        """Returns where it ends."""
        label, font = QgsLayoutItemLabel(layout), self._font()
        font.setPointSizeF(self.points)
        set_font(label, font, self.colour)
        label.setText(self.code or literal(self.words))
        label.setHAlign(Qt.AlignmentFlag.AlignLeft)
        label.setMargin(0)
        place(layout, label, self.key, QRectF(left, top, width, max(self.height(width), 3)))
        return top + self.height(width)

    def _font(self) -> QFont:
        font = QFont()
        font.setBold(self.bold)
        return font


class Cell(NamedTuple):
    """Of a title block. One with no text is left to be filled in, by hand or in the designer."""

    caption: str
    texts: Sequence[Text]

    def height(self, width: float) -> float:
        inside = sum(text.height(width - 2 * _PADDING) for text in self.texts)
        return max(inside, 3.6) + _CAPTION * bool(self.caption) + 1.5 * _PADDING


def block_height(rows: Sequence[Sequence[Cell]], width: float) -> float:
    return sum(max(cell.height(width / len(row)) for cell in row) for row in rows)


def add_block(layout: QgsPrintLayout, rows: Sequence[Sequence[Cell]], left: float, top: float, width: float) -> None:
    for row in rows:
        each, height = width / len(row), block_height([row], width)
        for number, cell in enumerate(row):
            x, y, name = left + number * each, top + 0.8 * _PADDING, cell.texts[0].key
            box = QgsLayoutItemShape(layout)
            box.setSymbol(QgsFillSymbol.createSimple(_RULES))
            place(layout, box, f"{name} box", QRectF(x, top, each, height))
            if cell.caption:
                Text(f"{name} caption", cell.caption, 6, colour=_FAINT).add(layout, x + _PADDING, y, each - _PADDING)
                y += _CAPTION
            for text in cell.texts:
                y = text.add(layout, x + _PADDING, y, each - 2 * _PADDING)
        top += height


def place(layout: QgsPrintLayout, item: Any, key: str, where: QRectF) -> None:
    item.setId(key)
    layout.addLayoutItem(item)
    item.attemptSetSceneRect(where)


def literal(text: str) -> str:
    """A user's text for a label, in which QGIS would evaluate [% expressions %] and $CURRENT_DATE.

    >>> literal("5 [% 1+1 %]")
    "5 [% '[' %]% 1+1 %]"
    """
    return re.sub(r"\[(?=%)|\$(?=CURRENT_DATE)", lambda found: f"[% '{found[0]}' %]", text)


def set_font(lettered: Any, font: QFont, colour: str = "") -> None:
    """Of a label or a legend's style, which take a text format from QGIS 3.24 and 3.30."""
    if hasattr(lettered, "setTextFormat"):
        form = QgsTextFormat.fromQFont(font)
        form.setColor(QColor(colour or "#000000"))
        lettered.setTextFormat(form)
    else:
        lettered.setFont(font)
        if colour:
            lettered.setFontColor(QColor(colour))
