"""A model's layers as a table to type in."""

from __future__ import annotations

import math

import numpy as np
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtWidgets import QTableWidget, QTableWidgetItem

from ...errors import HvsrError
from ...ground.model import layered
from ...ground.model_file import COLUMNS, checked_model, rows_of
from ...text.numbers import parse_number
from ..translation import tr


class LayerTable(QTableWidget):
    """A value that was not given is grey, and follows Vs. What cannot be is `refused`, and taken back."""

    shaped = pyqtSignal(object)  # The model's new rows.
    refused = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__(0, len(COLUMNS))
        self._rows = np.zeros((0, len(COLUMNS)))
        self.setHorizontalHeaderLabels(["h (m)", "Vs", "Vp", "kg/m³", tr("Damp.")])
        self.setToolTip(tr("Thickness in m, velocities in m/s, density, and damping as a fraction. Empty is usual."))
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
        self.horizontalHeader().setMinimumSectionSize(20)
        self.horizontalHeader().setDefaultSectionSize(self.fontMetrics().horizontalAdvance("0" * 6))
        self.setMinimumSize(40, 40)
        self.itemChanged.connect(self._typed)

    def show_rows(self, rows: np.ndarray) -> None:
        self._rows = rows
        self.blockSignals(True)
        self.setRowCount(len(rows))
        for (row, column), value in np.ndenumerate(rows_of(layered(*rows.T))):
            if self.item(row, column) is None:
                self.setItem(row, column, QTableWidgetItem())
            item, is_endless = self.item(row, column), (row, column) == (len(rows) - 1, 0)
            item.setText("∞" if is_endless else f"{value:.4g}")
            item.setData(Qt.ItemDataRole.ForegroundRole, QColor("#8c8c8c") if math.isnan(rows[row, column]) else None)
            flags = item.flags() | Qt.ItemFlag.ItemIsEditable
            item.setFlags(flags ^ Qt.ItemFlag.ItemIsEditable if is_endless else flags)
        self.blockSignals(False)

    def _typed(self, item: QTableWidgetItem) -> None:
        rows = self._rows.copy()
        try:
            rows[item.row(), item.column()] = parse_number(item.text()) if item.text().strip() else math.nan
            if COLUMNS[item.column()] == "vs" and rows[item.row(), 2] < 1.4 * rows[item.row(), 1]:
                rows[item.row(), 2] = math.nan  # Its Vp must not bar a stiffer layer.
            checked_model(rows)
        except (ValueError, HvsrError) as error:
            self.refused.emit(str(error))
            self.show_rows(self._rows)
        else:
            self.shaped.emit(rows)
