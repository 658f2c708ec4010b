"""How the files that are being added are read, grouped and placed."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem
from qgis.gui import QgsFileWidget, QgsProjectionSelectionWidget
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QTabWidget, QWidget

from ...errors import HvsrError
from ...options import options_of
from ...qgis_bridge.transforms import crs_text
from ...survey.loading.preview import Preview
from ...survey.loading.settings import LoadSettings
from ..labels import plain_label
from ..translation import tr
from .forms import CheckedDialog, OptionsForm
from .preview import Job, PreviewPanel


class LoadingDialog(CheckedDialog):
    """Calls `then` with a survey, whether to compute, and `settings`, `stations` and `crs` of `load_stations`.

    With `new`, it asks for the survey's name and offers that one. Otherwise the survey is None. `foresee` takes the
    same, but for a feedback in place of whether to compute, and gives the preview.
    """

    def __init__(
        self,
        what: str,
        then: Callable[..., None],
        foresee: Callable[..., Preview],
        parent: QWidget,
        new: Path | None = None,
    ) -> None:
        super().__init__(tr("Add recordings"), parent)
        self._then, self._foresee, self._new = then, foresee, new
        # Left unset, a folder is grouped as it was before.
        options = [
            replace(each, default=None) if each.name == "group_by" else each for each in options_of(LoadSettings)
        ]
        tabs = QTabWidget()
        self._forms = [OptionsForm(each for each in options if each.advanced == rare) for rare in (False, True)]
        for form, title in zip(self._forms, (tr("Usual"), tr("Advanced"))):
            tabs.addTab(form, title)
        self._forms[0].findChild(QComboBox, "group_by").setItemText(0, tr("As before, or else by station code"))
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
        tabs.setMaximumHeight(tabs.tabBar().sizeHint().height() + self._forms[0].widget().sizeHint().height() + 8)
        self._add_preview()
        self.body.addWidget(self.compute_now)
        self.resize(860, 680)
        self.reset()

    def _add_preview(self) -> None:
        self.preview, self.bring_back = PreviewPanel(self._preview_job), QCheckBox(tr("Bring back what was removed"))
        self.bring_back.hide()
        self.body.addWidget(self.preview, 1)
        self.body.addWidget(self.bring_back)
        changes = (self.stations.fileChanged, self.survey.fileChanged, self.crs.crsChanged, self.bring_back.toggled)
        for changed in (*changes, *(form.edited for form in self._forms)):
            changed.connect(self.preview.refresh)
        self.preview.shown.connect(self._offer_what_was_removed)
        self.finished.connect(self.preview.stop)

    def _offer_what_was_removed(self, preview: Preview) -> None:
        removed = any(each.code == "dropped-before" for each in preview.left_out)
        self.bring_back.setVisible(removed or self.bring_back.isChecked())

    def _preview_job(self) -> Job:
        survey, foresee, how = self._new and self._named_survey(self._new), self._foresee, self._how()
        return lambda feedback: foresee(survey, feedback, **how)

    def reset(self) -> None:
        self.survey.setFilePath(str(self._new or ""))
        self.compute_now.setChecked(True)
        self.stations.setFilePath("")
        self.crs.setCrs(QgsCoordinateReferenceSystem())
        self.bring_back.setChecked(False)
        for form in self._forms:
            form.set_values({**LoadSettings().to_dict(), "group_by": None})
        self.preview.refresh()

    def commit(self) -> None:
        self._then(self._new and self._named_survey(self._new), self.compute_now.isChecked(), **self._how())

    def _how(self) -> dict[str, Any]:
        """Only what was changed is given, so that files which the survey has are read and grouped as they were."""
        values = {name: value for form in self._forms for name, value in form.values().items()}
        grouping = {"group_by": by} if (by := values.pop("group_by")) else {}
        usual, typed = LoadSettings().to_dict(), LoadSettings(**values).to_dict()
        return {
            "settings": {**{name: value for name, value in typed.items() if value != usual[name]}, **grouping},
            "stations": self.stations.filePath() or None,
            "crs": crs_text(self.crs.crs()) or None,
            "bring_back": self.bring_back.isChecked(),
        }

    def _named_survey(self, offered: Path) -> Path:
        """A bare name goes where the offered one would have."""
        name = self.survey.filePath().strip()
        if not name:
            raise HvsrError(tr("Give the survey a name."))
        return offered.parent / Path(name if name.lower().endswith(".gpkg") else f"{name}.gpkg").expanduser()
