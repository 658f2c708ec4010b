"""The properties of one chart."""

from __future__ import annotations

from dataclasses import replace

from matplotlib.font_manager import fontManager
from qgis.gui import QgsColorButton
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QDoubleSpinBox, QGridLayout, QHBoxLayout, QWidget

from ...figures.look import LINES, PATTERNS, Frame, Line, Look
from ...options import options_of
from ..dialogs.forms import CheckedDialog, OptionsForm
from ..state.remembered import remember_look
from ..translation import tr
from .chart import Chart


class LookDialog(CheckedDialog):
    def __init__(self, chart: Chart) -> None:
        super().__init__(tr("Chart properties"), chart)
        self._chart = chart
        # The traces' axes are the zoom and the lanes, which no remembered limit could suit.
        options = [each for each in options_of(Frame) if not (chart.takes_drags and each.name[:2] in ("x_", "y_"))]
        self._form = OptionsForm(each for each in options if each.name != "font")
        self._font = QComboBox()
        self._font.addItems(sorted({font.name for font in fontManager.ttflist}))
        self._form.widget().layout().insertRow(3, tr("Font"), self._font)
        self._form.setMinimumSize(self._form.widget().sizeHint())
        self._rows = {name: _LineRow(name) for name in chart.lines}
        lines = QGridLayout()
        for index, row in enumerate(self._rows.values()):
            for column, widget in enumerate(row.widgets):
                lines.addWidget(widget, index, column)
        lines.setRowStretch(len(self._rows), 1)
        sides = QHBoxLayout()
        sides.addLayout(lines)
        sides.addWidget(self._form)
        self.body.addLayout(sides)
        self._fill(chart.look)

    def reset(self) -> None:
        self._fill(Look())

    def commit(self) -> None:
        frame = Frame(**self._form.values(), font=self._font.currentText())
        lines = {name: row.line() for name, row in self._rows.items() if row.line() != LINES[name]}
        self._chart.zoom_out()
        self._chart.set_look(replace(self._chart.look, frame=frame, lines=lines))
        remember_look(self._chart.name, self._chart.look)

    def _fill(self, look: Look) -> None:
        self._form.set_values(look.frame.to_dict())
        self._font.setCurrentText(look.frame.font)
        for name, row in self._rows.items():
            row.fill(look.lines.get(name) or LINES[name])


class _LineRow:
    def __init__(self, name: str) -> None:
        self._label = LINES[name].label
        self._shown, self._colour = QCheckBox(tr(self._label)), QgsColorButton()
        self._pattern, self._width = QComboBox(), QDoubleSpinBox()
        self._colour.setShowNull(True, tr("As the text"))
        self._colour.setFixedWidth(60)
        for pattern, text in zip(PATTERNS, (tr("solid"), tr("dashed"), tr("dotted"), tr("dash and dot"))):
            self._pattern.addItem(text, pattern)
        self._width.setRange(0.1, 8)
        self._width.setDecimals(1)
        self._width.setSingleStep(0.2)
        self._width.setSuffix(" pt")
        self.widgets: tuple[QWidget, ...] = (self._shown, self._colour, self._pattern, self._width)
        for widget, part in zip(self.widgets, Line._fields[-1:] + Line._fields[1:-1]):
            widget.setObjectName(f"{name}_{part}")

    def fill(self, line: Line) -> None:
        self._shown.setChecked(line.shown)
        self._colour.setColor(QColor(line.colour) if line.colour else QColor())
        self._pattern.setCurrentIndex(self._pattern.findData(line.pattern))
        self._width.setValue(line.width)

    def line(self) -> Line:
        colour = "" if self._colour.isNull() else self._colour.color().name()
        return Line(self._label, colour, self._pattern.currentData(), self._width.value(), self._shown.isChecked())
