"""How the files that are being added are read, grouped and placed."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem
from qgis.gui import QgsFileWidget, QgsProjectionSelectionWidget
from qgis.PyQt.QtWidgets import QCheckBox, QTabWidget, QWidget

from ...errors import HvsrError
from ...options import options_of
from ...qgis_bridge.transforms import crs_text
from ...survey.loading.settings import LoadSettings
from ..labels import plain_label
from ..translation import tr
from .forms import CheckedDialog, OptionsForm


class LoadingDialog(CheckedDialog):
    """Calls `then` with a survey, whether to compute, and `settings`, `stations` and `crs` of `load_stations`.

    With `new`, it asks for the survey's name and offers that one. Otherwise the survey is None.
    """

    def __init__(self, what: str, then: Callable[..., None], parent: QWidget, new: Path | None = None) -> None:
        super().__init__(tr("Add recordings"), parent)
        self._then, self._new = then, new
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
        self.survey, self.compute_now = QgsFileWidget(self), QCheckBox(tr("Compute H/V at once"))
        self.survey.setStorageMode(QgsFileWidget.StorageMode.SaveFile)
        self.survey.setConfirmOverwrite(False)
        self.survey.setFilter(tr("Surveys") + " (*.gpkg)")
        self.survey.setToolTip(
            tr("Each change is saved in this file as you make it. A survey that exists is added to.")
        )
        self.survey.setVisible(new is not None)
        if new is not None:
            usual.insertRow(0, tr("Survey"), self.survey)
        self.body.addWidget(plain_label(what))
        self.body.addWidget(tabs)
        self.body.addWidget(self.compute_now)
        self.resize(620, 330)
        self.reset()

    def reset(self) -> None:
        self.survey.setFilePath(str(self._new or ""))
        self.compute_now.setChecked(True)
        self.stations.setFilePath("")
        self.crs.setCrs(QgsCoordinateReferenceSystem())
        for form in self._forms:
            form.set_values(LoadSettings().to_dict())

    def commit(self) -> None:
        """Only what was changed is given, so that files which the survey has are read as they were."""
        typed = LoadSettings(**{name: value for form in self._forms for name, value in form.values().items()})
        usual, crs = LoadSettings().to_dict(), self.crs.crs()
        changes: dict[str, Any] = {name: value for name, value in typed.to_dict().items() if value != usual[name]}
        how = {"settings": changes, "stations": self.stations.filePath() or None, "crs": crs_text(crs) or None}
        self._then(self._new and self._named_survey(self._new), self.compute_now.isChecked(), **how)

    def _named_survey(self, offered: Path) -> Path:
        """A bare name goes where the offered one would have."""
        name = self.survey.filePath().strip()
        if not name:
            raise HvsrError(tr("Give the survey a name."))
        return offered.parent / Path(name if name.lower().endswith(".gpkg") else f"{name}.gpkg").expanduser()
