"""Showing in open layers what a job wrote to a survey."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from qgis.core import QgsApplication, QgsDataProvider, QgsMapLayer, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, pyqtSignal, pyqtSlot

from .layers import apply_style, file_and_table, layers_of, wears


@dataclass(frozen=True)
class SurveyChange:
    """Layers of the sites that wear `old_style` take `new_style`. With `restyle`, they all do.

    The `remade` tables of an output are read anew, with their styles. Other formats hold but one.
    """

    survey: Path
    old_style: str | None = None
    new_style: str | None = None
    restyle: bool = False
    remade: tuple[str, ...] = ()

    def show_in(self, layers: Iterable[QgsMapLayer]) -> None:
        for layer in layers_of(self.survey, layers):
            layer.reload()
            if file_and_table(layer)[1] in self.remade or (self.remade and self.survey.suffix.lower() != ".gpkg"):
                layer.setDataSource(
                    layer.source(), layer.name(), layer.providerType(), QgsDataProvider.ProviderOptions()
                )
                layer.loadDefaultStyle()
                layer.emitStyleChanged()
            if isinstance(layer, QgsVectorLayer):
                layer.updateFields()
                layer.updateExtents()
            if self.new_style and file_and_table(layer)[1] == "sites" and self._restyles(layer):
                apply_style(layer, self.new_style)
            layer.triggerRepaint()

    def _restyles(self, layer: QgsMapLayer) -> bool:
        outdated = self.old_style is not None and self.old_style != self.new_style
        return self.restyle or (outdated and wears(layer, self.old_style or ""))


class SurveyChanges(QObject):
    """Emit `changed` from any thread. The project's layers refresh on the main one, before other listeners."""

    changed = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self.moveToThread(QgsApplication.instance().thread())
        self.changed.connect(self._refresh)

    @pyqtSlot(object)
    def _refresh(self, change: SurveyChange) -> None:
        change.show_in(QgsProject.instance().mapLayers().values())


@cache
def survey_changes() -> SurveyChanges:
    return SurveyChanges()


def show_new_zones(survey: Path) -> str | None:
    """Have open layers read a survey's zones anew, with their style. Returns their table, if it keeps any."""
    from ..survey.storage.kept_maps import zones_table

    if table := zones_table(survey):
        survey_changes().changed.emit(SurveyChange(survey, remade=(table,)))
    return table
