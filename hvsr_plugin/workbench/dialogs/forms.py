"""Forms and dialogs that are built from declared options."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QComboBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QFrame,
    QLabel,
    QLineEdit,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from ...errors import HvsrError
from ...options import Option
from ..labels import plain_label
from ..words import tr


class OptionsForm(QScrollArea):
    """A field for each option, named as the option is. `values` are as typed, for the settings class to check."""

    def __init__(self, options: Iterable[Option]) -> None:
        super().__init__()
        self._fields: dict[Option, QWidget] = {}
        page = QWidget()
        layout = QFormLayout(page)
        layout.setVerticalSpacing(3)
        for option in options:
            field = self._fields[option] = _field(option)
            label = QLabel(tr(option.label) + (f" ({option.unit})" if option.unit else ""))
            field.setObjectName(option.name)
            label.setBuddy(field)
            for each in (label, field):
                each.setToolTip(f"<p>{tr(option.help)}</p>")
            layout.addRow(label, field)
        self.setWidget(page)
        self.setWidgetResizable(True)
        self.setFrameShape(QFrame.Shape.NoFrame)

    def set_values(self, values: Mapping[str, Any]) -> None:
        for option, field in self._fields.items():
            value = values[option.name]
            text = "" if value is None else f"{value:.15g}" if option.kind is float else str(value)
            if isinstance(field, QCheckBox):
                field.setChecked(bool(value))
            elif isinstance(field, QComboBox):
                field.setCurrentText(text)
            elif isinstance(field, QgsFileWidget):
                field.setFilePath(text)
            else:
                field.setText(text)

    def values(self) -> dict[str, Any]:
        return {option.name: _value(option, field) for option, field in self._fields.items()}


class CheckedDialog(QDialog):
    """Stays open, and says why, while `commit` refuses what was typed. Fill `body` and call `open`."""

    def __init__(self, title: str, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.body = QVBoxLayout()
        self.refusal = plain_label()
        self.refusal.setStyleSheet("color: #d55e00; font-weight: bold")
        self.refusal.hide()
        kinds = QDialogButtonBox.StandardButton
        self.buttons = QDialogButtonBox(kinds.Ok | kinds.Cancel | kinds.RestoreDefaults)
        self.buttons.accepted.connect(self.accept)
        self.buttons.rejected.connect(self.reject)
        self.buttons.button(kinds.RestoreDefaults).clicked.connect(lambda: self.reset())
        self.buttons.button(kinds.RestoreDefaults).setAutoDefault(False)
        self.buttons.button(kinds.Ok).setDefault(True)
        self.buttons.button(kinds.Ok).setFocus()
        layout = QVBoxLayout(self)
        layout.addLayout(self.body, 1)
        layout.addWidget(self.refusal)
        layout.addWidget(self.buttons)

    def reset(self) -> None:
        raise NotImplementedError

    def commit(self) -> None:
        raise NotImplementedError

    def accept(self) -> None:
        try:
            self.commit()
        except HvsrError as error:
            self.refusal.setText(str(error))
            self.refusal.show()
        else:
            super().accept()


def _field(option: Option) -> QWidget:
    if option.kind is bool:
        return QCheckBox()
    if option.choices:
        box = QComboBox()
        box.addItems(["", *option.choices] if option.default is None else option.choices)
        return box
    if option.kind is Path:
        return QgsFileWidget()
    line = QLineEdit()
    line.setPlaceholderText(tr("not set") if option.default is None else "")
    return line


def _value(option: Option, field: QWidget) -> Any:
    if isinstance(field, QCheckBox):
        return field.isChecked()
    if isinstance(field, QComboBox):
        return field.currentText()
    if isinstance(field, QgsFileWidget):
        return field.filePath()
    return field.text().replace(",", ".") if option.kind is float else field.text()
