from __future__ import annotations

from qgis.core import QgsProcessingParameterField

from ...hvsr_plugin.errors import HvsrError
from ...hvsr_plugin.options import Option
from ...hvsr_plugin.qgis_bridge.layers import apply_style, surveys_in
from ...hvsr_plugin.zonation.settings import class_limits
from ..algorithm import Call, Values
from ..parameters import add_option, option_value
from ..project_inputs import whole_layer
from ..surveys import SitesAlgorithm

_OF_F0, _OF_MODELS = ("f0", "polarisation"), ("class", "vs30", "vseq", "depth", "fa0105", "fa0408", "fa0711")
_STYLE = Option(
    "f0",
    "Style",
    "F0 alone, with each site's polarisation, or what its ground model gives.",
    str,
    choices=(*_OF_F0, *_OF_MODELS),
)
_BREAKS = Option(None, "Class limits", "Such as 1, 2, 5. Unless set, they are fitted to the sites.", str, unit="Hz")


class SymboliseF0(SitesAlgorithm):
    """Colours the sites by F0 on a log scale, sizes them by A0, and labels them.

    Give class limits, or leave them to be fitted to the sites, or to the selected ones. The survey keeps these classes,
    for its zones too, until you run this again. Sites with no peak, an unreliable curve, a stale result or a failure
    each have a symbol of their own. The style is stored in the survey as its default, so it shows without this plugin;
    a style of your own stays in the file.

    Any other layer of points is coloured by its F0 field, in this project.
    """

    ID = "symbolisef0"
    TITLE = "Symbolise F0"
    ICON = "symbolise"
    _other = ""

    def define(self) -> None:
        self.add_sites("Sites, or any point layer")
        add_option(self, "BREAKS", _BREAKS)
        add_option(self, "STYLE", _STYLE)
        label = "F0 field of a layer that is no survey (f0 unless set)"
        self.addParameter(QgsProcessingParameterField("FIELD", label, parentLayerParameterName="SITES", optional=True))

    def prepare_work(self, call: Call) -> None:
        from ...hvsr_plugin.qgis_bridge.f0_points import f0_points_style

        self._breaks, layer = class_limits(option_value(call, "BREAKS", _BREAKS) or ""), whole_layer(call, "SITES")
        if layer is None or surveys_in([layer]):
            return super().prepare_work(call)
        style, project = f0_points_style(layer, call.text("FIELD"), self._breaks), call.context.project()
        if project is None or project.mapLayer(layer.id()) is None:
            raise HvsrError(f"'{layer.name()}' is no survey, so only a project can keep its style. Add it to one.")
        apply_style(layer, style)
        layer.triggerRepaint()
        self._other = layer.id()
        return None

    def work(self, call: Call) -> Values:
        from ...hvsr_plugin.survey.ground_styles import symbolise_ground
        from ...hvsr_plugin.survey.storage.styles import symbolise_f0

        if not self._other:
            how: Values = {"sites": self.sites, "style": option_value(call, "STYLE", _STYLE) or _STYLE.default}
            symbolise = symbolise_f0 if how["style"] in _OF_F0 else symbolise_ground
            self.write(call, lambda _: symbolise(self.survey, breaks=self._breaks, **how), restyle=True)
        call.feedback.progress(1, 1, "Symbolising")
        return {"OUTPUT": self._other or self.shown_sites()}
