"""Forms and dialogs that are built from declared options."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis.gui import QgsFileWidget
from qgis.PyQt.QtCore import Qt, pyqtSignal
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

from ...desktop_words import in_desktop_words
from ...errors import HvsrError
from ...options import Option, Options, without_a_say
from ..labels import plain_label
from ..translation import tr


class OptionsForm(QScrollArea):
    """A field for each option, named as the option is. `values` are as typed, for the settings class to check."""

    edited = pyqtSignal()

    def __init__(self, options: Iterable[Option]) -> None:
        super().__init__()
        self._fields: dict[Option, QWidget] = {}
        page = QWidget()
        layout = self._layout = QFormLayout(page)
        layout.setVerticalSpacing(3)
        for option in options:
            field = self._fields[option] = _field(option)
            label = QLabel(tr(option.label) + (f" ({option.unit})" if option.unit else ""))
            field.setObjectName(option.name)
            label.setBuddy(field)
            for each in (label, field):
                each.setToolTip(f"<p>{tr(option.help)}</p>")
            layout.addRow(label, field)
            _change_signal(field).connect(self.edited)
        self.edited.connect(self._disable_idle)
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
                field.setCurrentIndex(max(field.findData(text), 0))
            elif isinstance(field, QgsFileWidget):
                field.setFilePath(text)
            else:
                field.setText(text)
        self._disable_idle()

    def values(self) -> dict[str, Any]:
        return {option.name: _value(option, field) for option, field in self._fields.items()}

    def show_stand_ins(self, settings: Options) -> None:
        """An empty field shows the value that is used in its place."""
        in_force = settings.in_force()
        for option, field in self._fields.items():
            if isinstance(field, QLineEdit) and option.default is None and not field.text():
                value = in_force[option.name]
                field.setPlaceholderText(tr("not set") if value is None else tr("{:g} (automatic)").format(value))

    def _disable_idle(self) -> None:
        values = {}
        for option, field in self._fields.items():
            with suppress(HvsrError):
                values[option.name] = option.checked(_value(option, field))
        idle = without_a_say(self._fields, values)
        for option, field in self._fields.items():
            # A value that would be refused must stay within reach, to be mended or cleared.
            in_the_way = option.name not in values or (option.default is None and values[option.name] is not None)
            for widget in (field, self._layout.labelForField(field)):
                widget.setEnabled(option.name not in idle or in_the_way)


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
            self.refusal.setText(in_desktop_words(str(error)))
            self.refusal.show()
        else:
            super().accept()


def _field(option: Option) -> QWidget:
    if option.kind is bool:
        return QCheckBox()
    if option.choices:
        box = QComboBox()
        for choice in ["", *option.choices] if option.default is None else option.choices:
            box.addItem(tr(option.labelled(choice) if choice else "not set"), choice)
        return box
    if option.kind is Path:
        return QgsFileWidget()
    line = QLineEdit()
    line.setPlaceholderText(tr("not set") if option.default is None else "")
    return line


def _change_signal(field: QWidget) -> Any:
    if isinstance(field, QCheckBox):
        return field.toggled
    if isinstance(field, QComboBox):
        return field.currentIndexChanged
    return field.fileChanged if isinstance(field, QgsFileWidget) else field.textChanged


def _value(option: Option, field: QWidget) -> Any:
    if isinstance(field, QCheckBox):
        return field.isChecked()
    if isinstance(field, QComboBox):
        return field.currentData()
    if isinstance(field, QgsFileWidget):
        return field.filePath()
    return field.text().replace(",", ".") if option.kind is float else field.text()
