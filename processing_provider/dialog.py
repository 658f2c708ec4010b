"""Processing's dialog, made fit for a newcomer: labels for raw values, lasting file names, and results that open."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Any

from processing.gui.AlgorithmDialog import AlgorithmDialog
from qgis.core import (
    QgsProcessing,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsVectorLayer,
)
from qgis.gui import QgsFileWidget
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QObject, QTimer
from qgis.PyQt.QtWidgets import QComboBox, QWidget
from qgis.utils import iface

from ..hvsr_plugin.analysis.settings import Settings
from ..hvsr_plugin.errors import HvsrError
from ..hvsr_plugin.options import without_a_say
from ..hvsr_plugin.qgis_bridge.f0_points import f0_field
from ..hvsr_plugin.qgis_bridge.layers import file_and_table, is_temporary, lasting_survey, surveys_in
from ..hvsr_plugin.qgis_bridge.viewer import open_manual
from ..hvsr_plugin.survey.default_paths import can_write_in, free_path
from ..hvsr_plugin.survey.storage.schema import holds_a_survey
from ..hvsr_plugin.survey.storage.site_settings import survey_settings
from ..hvsr_plugin.survey.storage.store import open_survey
from .algorithm import Algorithm, Values
from .folders import AddingAlgorithm
from .project_inputs import is_set
from .showing import show_results

_TEMPORARY = QgsProcessing.TEMPORARY_OUTPUT


class Dialog(AlgorithmDialog):
    """With `closes_when_done`, it gets out of the way of what it made."""

    closes_when_done = False

    def __init__(self, algorithm: Algorithm, parent: QWidget | None) -> None:
        super().__init__(algorithm, parent=parent)
        self.setObjectName(f"hvsrDialog_{algorithm.name()}")
        self._algorithm, self._wrappers = algorithm, self.mainWidget().wrappers
        self._adds = isinstance(algorithm, AddingAlgorithm)
        # A destination follows the inputs for as long as it holds what was suggested.
        self._suggested = dict.fromkeys(["OUTPUT"] if self._adds else algorithm.KEPT_AS, _TEMPORARY)
        self._doubts: list[str] = []
        self._following = False
        self._relabel()
        self._choose_the_sites()
        if self._adds and algorithm.parameterDefinitions()[1].name() == "OUTPUT":
            self._put_the_survey_second()
        for name, wrapper in list(self._wrappers.items()):
            parameter = algorithm.parameterDefinition(name)
            if parameter.type() == "multilayer" and parameter.layerType() == QgsProcessing.SourceType.TypeFile:
                self._wrappers[name] = _Files(wrapper)
            elif not parameter.isDestination():
                wrapper.widgetValueHasChanged.connect(self._follow_inputs)
        self.buttonBox().helpRequested.disconnect()
        self.buttonBox().helpRequested.connect(lambda: open_manual(self, "reference.md", f"{algorithm.TITLE}: hvsr"))
        self.algorithmFinished.connect(self._show)
        self._follow_inputs()

    def setParameters(self, values: Values) -> None:
        self._suggested = {name: path for name, path in self._suggested.items() if name not in values}
        super().setParameters(values)
        self._follow_inputs()

    def createFeedback(self) -> Any:
        feedback = super().createFeedback()
        feedback.doubts = self._doubts = []
        return feedback

    def _relabel(self) -> None:
        for name, option in self._algorithm.options.items():
            box = self._wrappers[name].wrappedWidget()
            for index in range(box.count() if isinstance(box, QComboBox) else 0):
                if is_set(value := box.itemData(index)):
                    box.setItemText(index, option.labelled(value) if option.choices else str(value).capitalize())

    def _choose_the_sites(self) -> None:
        """QGIS offers the active layer or else the first, which is often one that was made from the sites."""
        active = iface.activeLayer() if iface else None
        surveys = surveys_in([active, *QgsProject.instance().layerTreeRoot().layerOrder()])
        for name in {"SITES", "INPUT"} & self._wrappers.keys():
            parameter = self._algorithm.parameterDefinition(name)
            takes_any = name == "INPUT" or self._algorithm.parameterDefinition("FIELD") is not None
            has_f0 = isinstance(active, QgsVectorLayer) and self._layer(name) is active and f0_field(active)
            if surveys and parameter.type() in ("source", "vector") and not (takes_any and has_f0):
                self._set(name, surveys[0][0].id())

    def _put_the_survey_second(self) -> None:
        """Processing puts every destination last, below the fold."""
        survey, first = self._wrappers["OUTPUT"], self._wrappers["INPUT"].wrappedWidget()
        layout = first.parentWidget().layout()
        for widget in (survey.wrappedWidget(), survey.wrappedLabel()):
            layout.removeWidget(widget)
            layout.insertWidget(layout.indexOf(first) + 1, widget)
            sip.transferto(widget, self)  # PyQt took it back, and would delete it with its last reference.

    def _follow_inputs(self) -> None:
        if self._following:
            return
        self._following = True
        try:
            self._suggest_files()
            self._disable_idle_options()
        finally:
            self._following = False

    def _suggest_files(self) -> None:
        for name, earlier in self._suggested.items():
            if self._text(name) != earlier:
                continue
            # Of two layers of zones, the user might edit the one that the survey does not keep.
            path = "" if self._keeps_in_a_survey() else self._lasting_file(name) or (None if earlier else _TEMPORARY)
            if path is not None:
                self._suggested[name] = str(path)
                self._set(name, str(path))

    def _keeps_in_a_survey(self) -> bool:
        keeps = "KEEP" in self._wrappers and self._wrappers["KEEP"].parameterValue()
        with suppress(HvsrError, OSError):
            return bool(keeps and holds_a_survey(self._input_file()))
        return False

    def _lasting_file(self, name: str) -> Path | None:
        if self._adds:
            given = self._text("INPUT") or ("WINFILE" in self._wrappers and self._text("WINFILE"))
            if not given or not (path := Path(given).absolute()).exists():
                return None
            return lasting_survey(path if path.is_dir() else path.parent, QgsProject.instance())
        file = self._input_file()
        if file is None or is_temporary(file) or not can_write_in(file.parent):
            return None
        return free_path(file.with_name(f"{file.stem}-{self._algorithm.KEPT_AS[name]}"))

    def _disable_idle_options(self) -> None:
        options = self._algorithm.options
        values = {option.name: option.default for option in options.values()}
        if "PRESET" in options or self._algorithm.name() == "selectwindows":
            values.update(self._settings_unless_set())
        if "PARFILE" in options and self._text("PARFILE"):
            values = {}  # The file may set any of them.
        typed = {name: value for name in options if is_set(value := self._wrappers[name].parameterValue())}
        for name, value in typed.items():
            with suppress(HvsrError):
                values[options[name].name] = options[name].checked(value)
        idle = without_a_say(options.values(), values)
        for name, option in options.items():
            # A value that would be refused where it has no say must stay within reach, to be cleared.
            enabled = option.name not in idle or (option.default is None and name in typed)
            for widget in (self._wrappers[name].wrappedWidget(), self._wrappers[name].wrappedLabel()):
                if widget is not None:
                    widget.setEnabled(enabled)

    def _settings_unless_set(self) -> Values:
        if "PRESET" in self._wrappers and self._text("PRESET"):
            return Settings.preset(self._text("PRESET")).to_dict()
        survey = Path(self._text("OUTPUT")) if self._adds else self._input_file()
        with suppress(HvsrError), open_survey(survey or "") as opened:
            return survey_settings(opened).to_dict()
        return {}

    def _show(self, succeeded: bool, results: Values) -> None:
        if succeeded:
            if self.closes_when_done:
                QTimer.singleShot(0, self.close)
            show_results(self._algorithm, results, self._doubts if self.closes_when_done else [])

    def _set(self, name: str, value: str) -> None:
        self._wrappers[name].setParameterValue(value, self.mainWidget().processing_context)

    def _text(self, name: str) -> str:
        value = self._wrappers[name].parameterValue()
        if isinstance(value, QgsProcessingOutputLayerDefinition):
            value = value.sink.staticValue()
        if isinstance(value, QgsProcessingFeatureSourceDefinition):
            value = value.source.staticValue()
        return str(value) if is_set(value) else ""

    def _layer(self, name: str) -> Any:
        return QgsProject.instance().mapLayer(self._text(name))

    def _input_file(self) -> Path | None:
        name = "SITES" if "SITES" in self._wrappers else "INPUT"
        layer = self._layer(name)
        file = Path(self._text(name).partition("|")[0]) if layer is None else file_and_table(layer)[0]
        return file if file and file.is_file() else None


class _Files(QObject):
    """Stands in for Processing's list of files, which drops each file that it is given unless that is a layer."""

    def __init__(self, wrapper: Any) -> None:
        old = wrapper.wrappedWidget()
        super().__init__(old.parentWidget())
        self._replaced, self._widget = wrapper, QgsFileWidget()
        self._widget.setStorageMode(QgsFileWidget.StorageMode.GetMultipleFiles)
        old.parentWidget().layout().replaceWidget(old, self._widget)
        old.hide()

    def wrappedWidget(self) -> QWidget:
        return self._widget

    def parameterValue(self) -> list[str] | None:
        return [path for path in QgsFileWidget.splitFilePaths(self._widget.filePath()) if path] or None

    def setParameterValue(self, value: Any, context: Any) -> None:
        paths = [str(each) for each in (value if isinstance(value, (list, tuple)) else [value]) if is_set(each)]
        self._widget.setFilePath(" ".join(f'"{path}"' for path in paths) if paths[1:] else "".join(paths))
