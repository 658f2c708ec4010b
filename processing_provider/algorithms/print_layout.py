from __future__ import annotations

from pathlib import Path
from typing import Any, ClassVar

from qgis.core import (
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingOutputString,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterVectorLayer,
    QgsProject,
)

from ...hvsr_plugin.errors import HvsrError
from ...hvsr_plugin.options import Option
from ...hvsr_plugin.qgis_bridge.papers import PAPERS
from ..algorithm import MICROZONATION, Algorithm, Call, Values
from ..parameters import add_option, option_value

_OPTIONS = {
    "TITLE": Option("Resonance frequency F0", "Title", "Of the page, and the layout's name in the project.", str),
    "SUBTITLE": Option("", "Subtitle", "Such as the place, the client and the date.", str),
    "PAPER": Option("a4", "Paper", "The page is in landscape.", str, choices=tuple(PAPERS)),
}
_FORMATS = "PDF (*.pdf);;PNG (*.png);;SVG (*.svg)"


class PrintLayout(Algorithm):
    """Makes a print layout of the map, with a title, legend, coordinates, scale bar and north arrow.

    The map frames the sites, which can be any point layer, at a round scale. It shows the layers as they are
    styled: those that you choose, or else all that are visible. Its CRS is the project's or, where that has no
    true scale, the sites' UTM zone.

    The layout is added to the project (Project > Layouts), where you can change it. An earlier one is kept.
    """

    ID = "printlayout"
    TITLE = "Print layout"
    GROUP = MICROZONATION
    ICON = "layout"
    KEPT_AS: ClassVar = {"OUTPUT": "map.pdf"}

    def flags(self) -> Any:
        return super().flags() | QgsProcessingAlgorithm.Flag.FlagNoThreading

    def define(self) -> None:
        kinds = QgsProcessing.SourceType
        self.addParameter(
            QgsProcessingParameterVectorLayer("INPUT", "Sites, or any point layer", [kinds.TypeVectorPoint])
        )
        self.addParameter(
            QgsProcessingParameterMultipleLayers(
                "LAYERS", "Layers beneath them (the visible ones unless set)", kinds.TypeMapLayer, optional=True
            )
        )
        for name, option in _OPTIONS.items():
            add_option(self, name, option)
        self.addParameter(QgsProcessingParameterFileDestination("OUTPUT", "Printed page", _FORMATS, optional=True))
        self.addOutput(QgsProcessingOutputString("LAYOUT", "Name of the layout"))

    def work(self, call: Call) -> Values:
        from ...hvsr_plugin.qgis_bridge.layout import export_layout, make_layout
        from ...hvsr_plugin.qgis_bridge.layout_layers import layers_to_print

        project = call.context.project() or QgsProject.instance()
        sites = call.get(self.parameterAsVectorLayer, "INPUT")
        if sites is None:
            raise HvsrError(f"'{call.text('INPUT')}' cannot be opened as a layer. Choose a layer of points.")
        layers = layers_to_print(project, sites, call.get(self.parameterAsLayerList, "LAYERS"))
        title, subtitle, paper = (option_value(call, name, each) or each.default for name, each in _OPTIONS.items())
        layout = make_layout(project, layers[0], layers, title=title, subtitle=subtitle, paper=paper)
        output = self.files.get("OUTPUT", "")
        if output:
            export_layout(layout, Path(output).absolute())
        project.layoutManager().addLayout(layout)
        call.feedback.progress(1, 1, "Making the layout")
        return {"OUTPUT": output, "LAYOUT": layout.name()}
