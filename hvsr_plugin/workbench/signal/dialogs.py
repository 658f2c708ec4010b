"""The Signal tab's dialogs."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from qgis.PyQt.QtWidgets import QFileDialog, QWidget

from ...files import safe_file_name
from ...options import Option
from ..dialogs.forms import CheckedDialog, OptionsForm
from ..labels import plain_label
from ..state.remembered import usual_folder
from ..translation import tr


class ValuesDialog(CheckedDialog):
    """Asks for some options, and gives what was typed to `take`, which may refuse it."""

    def __init__(
        self,
        parent: QWidget,
        title: str,
        about: str,
        options: Sequence[Option],
        values: Mapping[str, Any],
        take: Callable[[dict[str, Any]], object],
    ) -> None:
        super().__init__(title, parent)
        self._defaults, self._take = {each.name: each.default for each in options}, take
        self._form = OptionsForm(sorted(options, key=lambda each: each.advanced))
        self._form.set_values({**self._defaults, **values})
        self.body.addWidget(plain_label(about))
        self.body.addWidget(self._form, 1)
        self.resize(520, min(150 + 28 * len(options), 620))

    def reset(self) -> None:
        self._form.set_values(self._defaults)

    def commit(self) -> None:
        self._take(self._form.values())


def ask_where_to_save(parent: QWidget, name: str, endings: Sequence[str]) -> Path | None:
    dialog = QFileDialog(parent, tr("Save the result"), str(usual_folder() / safe_file_name(name.replace(".", "_"))))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setNameFilters([f"{each.upper()} (*.{each})" for each in endings])
    dialog.setDefaultSuffix(endings[0])
    dialog.filterSelected.connect(lambda kind: dialog.setDefaultSuffix(kind[:3].lower()))
    return next(iter(_chosen(dialog)), None)


def ask_for_results(parent: QWidget) -> list[Path]:
    dialog = QFileDialog(parent, tr("Choose saved results"), str(usual_folder()), "CSV (*.csv *.xlsx)")
    dialog.setFileMode(QFileDialog.FileMode.ExistingFiles)
    return _chosen(dialog)


def _chosen(dialog: QFileDialog) -> list[Path]:
    paths = [Path(each) for each in dialog.selectedFiles()] if dialog.exec() else []
    dialog.deleteLater()
    return paths
