from __future__ import annotations

from ...hvsr_plugin.zonation.settings import ProposalSettings
from ..algorithm import Call, Values
from ..points import Kind, PointsAlgorithm


class ProposeSites(PointsAlgorithm):
    """Proposes the new sites that would most reduce the kriged map's uncertainty.

    They are ranked, so the first few are the best few. Each has its longitude and latitude, the value to expect, and
    how much it and those before it lower the map's mean variance.

    Give a study area to extend the survey, or to keep the sites on ground that you can reach.
    """

    ID = "proposesites"
    TITLE = "Where to measure next"
    ICON = "propose"
    SETTINGS = ProposalSettings

    def define(self) -> None:
        self.add_points("Field to be mapped")
        self.add_settings()
        self.add_raster()
        self.add_area()
        self.add_layer_output("OUTPUT", "Proposed sites", Kind.TypeVectorPoint)

    def work(self, call: Call) -> Values:
        from ...hvsr_plugin.mapping.proposals import propose_sites

        inputs = {
            **self.inputs(call),
            "covariate": self.given.rasters.get("COVARIATE"),
            "area": self.given.layer("AREA"),
        }
        made = call.engine(lambda feedback: propose_sites(**inputs, feedback=feedback))
        return self.written(call, OUTPUT=made.name)
