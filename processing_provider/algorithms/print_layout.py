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
from ...hvsr_plugin.qgis_bridge.layout_settings import LayoutSettings
from ..algorithm import MICROZONATION, Algorithm, Call, Values
from ..parameters import add_options, given_options

_FORMATS = "PDF (*.pdf);;PNG (*.png);;SVG (*.svg)"


class PrintLayout(Algorithm):
    """Makes a print layout of the map, with a legend, title block, coordinates, scale bar and north arrow.

    The page is turned to fit the sites, which can be any point layer, at a round scale. Beneath them lie the zones that
    their survey keeps, and the layers that you choose or else all that are visible, with their attribution. Any caveat
    about the zones stands beneath the map. Its CRS is the project's or, where that has no true scale, the sites' UTM
    zone.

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
        add_options(self, LayoutSettings)
        self.addParameter(QgsProcessingParameterFileDestination("OUTPUT", "Printed page", _FORMATS, optional=True))
        self.addOutput(QgsProcessingOutputString("LAYOUT", "Name of the layout"))

    def work(self, call: Call) -> Values:
        from ...hvsr_plugin.qgis_bridge.layout import export_layout, make_layout
        from ...hvsr_plugin.qgis_bridge.layout_layers import layers_to_print
        from ...hvsr_plugin.qgis_bridge.layout_zones import is_zones, with_kept_zones

        project = call.context.project() or QgsProject.instance()
        sites = call.get(self.parameterAsVectorLayer, "INPUT")
        if sites is None:
            raise HvsrError(f"'{call.text('INPUT')}' cannot be opened as a layer. Choose a layer of points.")
        settings, chosen = (
            LayoutSettings(**given_options(call, LayoutSettings)),
            call.get(self.parameterAsLayerList, "LAYERS"),
        )
        layers = layers_to_print(project, sites, chosen)
        if settings.zones and not any(map(is_zones, chosen)):
            layers = with_kept_zones(project, layers)
        elif not chosen:
            layers = [layer for layer in layers if not is_zones(layer)]
        layout = make_layout(project, layers, settings, call.feedback)
        output = self.files.get("OUTPUT", "")
        if output:
            export_layout(layout, Path(output).absolute())
        project.layoutManager().addLayout(layout)
        call.feedback.progress(1, 1, "Making the layout")
        return {"OUTPUT": output, "LAYOUT": layout.name()}
