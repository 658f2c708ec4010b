"""How the files that are being added are read, grouped and placed."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem
from qgis.gui import QgsFileWidget, QgsProjectionSelectionWidget
from qgis.PyQt.QtWidgets import QTabWidget, QWidget

from ...options import options_of
from ...survey.loading.settings import LoadSettings
from ..labels import plain_label
from ..words import tr
from .forms import CheckedDialog, OptionsForm


class LoadingDialog(CheckedDialog):
    """Calls `then` with the keywords `settings`, `stations` and `crs` of `load_stations`."""

    def __init__(self, what: str, then: Callable[..., None], parent: QWidget) -> None:
        super().__init__(tr("Add recordings"), parent)
        self._then = then
        options, tabs = options_of(LoadSettings), QTabWidget()
        self._forms = [OptionsForm(each for each in options if each.advanced == rare) for rare in (False, True)]
        for form, title in zip(self._forms, (tr("Usual"), tr("Advanced"))):
            tabs.addTab(form, title)
        self.stations, self.crs = QgsFileWidget(), QgsProjectionSelectionWidget()
        self.stations.setToolTip(tr("A table or a point file that places the sites, if the recordings do not."))
        self.crs.setOptionVisible(QgsProjectionSelectionWidget.CrsOption.CrsNotSet, True)
        self.crs.setNotSetText(tr("Longitude and latitude, or as the file says"))
        usual = self._forms[0].widget().layout()
        usual.insertRow(0, tr("Station table (optional)"), self.stations)
        usual.insertRow(1, tr("CRS of its coordinates"), self.crs)
        self.body.addWidget(plain_label(what))
        self.body.addWidget(tabs)
        self.resize(560, 280)
        self.reset()

    def reset(self) -> None:
        self.stations.setFilePath("")
        self.crs.setCrs(QgsCoordinateReferenceSystem())
        for form in self._forms:
            form.set_values(LoadSettings().to_dict())

    def commit(self) -> None:
        """Only what was changed is given, so that files which the survey has are read as they were."""
        typed = LoadSettings(**{name: value for form in self._forms for name, value in form.values().items()})
        usual, crs = LoadSettings().to_dict(), self.crs.crs()
        changes: dict[str, Any] = {name: value for name, value in typed.to_dict().items() if value != usual[name]}
        self._then(settings=changes, stations=self.stations.filePath() or None, crs=crs.authid() or crs.toWkt() or None)
