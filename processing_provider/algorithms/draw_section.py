from __future__ import annotations

from qgis.core import QgsProcessing, QgsProcessingParameterFeatureSource, QgsProcessingParameterFileDestination

from ...hvsr_plugin.errors import HvsrError
from ...hvsr_plugin.exchange.deliverables.settings import SectionSettings
from ..algorithm import MICROZONATION, Call, Values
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

    def work(self, call: Call) -> Values:
        from ...hvsr_plugin.exchange.deliverables.section import read_line
        from ...hvsr_plugin.figures.section import draw_section
        from ...hvsr_plugin.maps.features import layer_of

        output, source = call.get(self.parameterAsFileOutput, "OUTPUT"), call.get(self.parameterAsSource, "LINE")
        if source is None:
            raise HvsrError(self.invalidSourceError(call.values, "LINE"))
        line = layer_of(source, None, sites=False)
        inputs: Values = {"sites": self.sites, "settings": SectionSettings(**given_options(call, SectionSettings))}
        call.engine(lambda log: draw_section(self.survey, output, read_line(line), feedback=log, **inputs))
        call.feedback.progress(1, 1, "Drawing the section")
        return {"OUTPUT": output}
