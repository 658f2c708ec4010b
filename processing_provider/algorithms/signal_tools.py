"""An algorithm for each of the signal tools."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingOutputHtml,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterMultipleLayers,
)

from ...hvsr_plugin.errors import SettingsError
from ...hvsr_plugin.signals.tools import RECORDING, RECORDINGS, RESULTS, TOOLS, Tool
from ...hvsr_plugin.waveforms.settings import ReadSettings
from ..algorithm import SIGNALS, Algorithm, Call, Values
from ..figure_pages import page_with
from ..parameters import add_options, given_options

_INPUTS = {
    RECORDING: "Recording, or the files of its components",
    RECORDINGS: "Recordings of the site",
    RESULTS: "Saved results (CSV)",
}


class _SignalAlgorithm(Algorithm):
    TOOL: Tool
    GROUP = SIGNALS

    def tags(self) -> list[str]:
        return ["signal", "seismic", "earthquake", "sigproce", *self.TOOL.name.split("-")]

    def define(self) -> None:
        tool = self.TOOL
        self._add_files("INPUT", _INPUTS[tool.takes], True)
        if tool.second:
            self._add_files(tool.second.name.upper(), tool.second.label, tool.second.required)
        add_options(self, tool.settings)
        if tool.takes != RESULTS:
            add_options(self, ReadSettings)
        destination = QgsProcessingParameterFileDestination
        self.addParameter(destination("OUTPUT", "Numbers", "CSV (*.csv)", optional=True))
        self.addParameter(destination("FIGURE", "Figure", "PNG (*.png);;SVG (*.svg);;PDF (*.pdf)", optional=True))
        self.addOutput(QgsProcessingOutputHtml("VIEW", f"{tool.title}: figure"))
        if tool.gives_recording:
            self.addParameter(destination("SAF", "New recording", "SAF (*.saf)", optional=True, createByDefault=False))

    def work(self, call: Call) -> Values:
        from ...hvsr_plugin.deliverables.signal_files import Outputs, run_on_files

        tool = self.TOOL
        files = self._files(call, "INPUT")
        if not files:
            raise SettingsError("No file is chosen. Add at least one.")
        seconds = self._files(call, tool.second.name.upper()) if tool.second else []
        settings = tool.settings(**given_options(call, tool.settings))
        reading = ReadSettings(**given_options(call, ReadSettings))
        names = [each.name() for each in self.destinationParameterDefinitions()]
        paths = {name: self.files.get(name) for name in names}
        outputs = Outputs(paths["OUTPUT"], paths["FIGURE"], paths.get("SAF"))
        table = call.engine(lambda feedback: run_on_files(tool, files, seconds, settings, reading, outputs, feedback))
        for fact in table.facts:
            call.feedback.info(f"{fact.heading}: {fact.values:.5g}")
        call.feedback.progress(1, 1, tool.title)
        return {**paths, "VIEW": paths["FIGURE"] and page_with([Path(paths["FIGURE"])])}

    def _add_files(self, name: str, label: str, required: bool) -> None:
        kind = QgsProcessing.SourceType.TypeFile
        self.addParameter(QgsProcessingParameterMultipleLayers(name, label, kind, optional=not required))

    def _files(self, call: Call, name: str) -> list[str]:
        return [path for path in call.get(self.parameterAsFileList, name) if path]


def _algorithm_of(tool: Tool) -> type:
    declared: dict[str, Any] = {"ID": tool.name.replace("-", ""), "TITLE": tool.title, "TOOL": tool}
    return type(declared["ID"].capitalize(), (_SignalAlgorithm,), {**declared, "__doc__": tool.help})


# The provider finds algorithms among a module's names.
globals().update({algorithm.__name__: algorithm for algorithm in map(_algorithm_of, TOOLS.values())})
