from __future__ import annotations

from pathlib import Path

from qgis.core import (
    QgsProcessing,
    QgsProcessingOutputHtml,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFileDestination,
)

from ...hvsr_plugin.deliverables.settings import SectionSettings
from ...hvsr_plugin.errors import HvsrError
from ..algorithm import MICROZONATION, Call, Values
from ..figure_pages import page_with
from ..parameters import add_options, given_options
from ..surveys import SitesAlgorithm

_FORMATS = "PNG (*.png);;PDF (*.pdf);;SVG (*.svg);;CSV (*.csv)"


class DrawSection(SitesAlgorithm):
    """Draws the H/V curves of the sites near a line as colours, against distance and frequency or depth.

    Draw the line in any line layer; it may bend. If the layer has several, select one. Give a velocity or a
    thickness law to turn frequency into depth. A CSV file gets the sites' curves with their distances.
    """

    ID = "drawsection"
    TITLE = "Section along a line"
    GROUP = MICROZONATION

    def define(self) -> None:
        self.add_sites(returned=False)
        lines = [QgsProcessing.SourceType.TypeVectorLine]
        self.addParameter(QgsProcessingParameterFeatureSource("LINE", "Line", lines))
        add_options(self, SectionSettings)
        self.addParameter(QgsProcessingParameterFileDestination("OUTPUT", "Section", _FORMATS))
        self.addOutput(QgsProcessingOutputHtml("VIEW", "Section: figure"))

    def work(self, call: Call) -> Values:
        from ...hvsr_plugin.deliverables.section import draw_section
        from ...hvsr_plugin.deliverables.section_cut import read_line

        output, line = self.files["OUTPUT"], self.given.layer("LINE")
        if line is None:
            raise HvsrError(self.invalidSourceError(call.values, "LINE"))
        inputs: Values = {"sites": self.sites, "settings": SectionSettings(**given_options(call, SectionSettings))}
        call.engine(lambda log: draw_section(self.survey, output, read_line(line), feedback=log, **inputs))
        call.feedback.progress(1, 1, "Drawing the section")
        return {"OUTPUT": output, "VIEW": page_with([Path(output)])}
