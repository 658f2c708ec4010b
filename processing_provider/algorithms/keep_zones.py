from __future__ import annotations

from ..algorithm import MICROZONATION, Call, Values
from ..points import Kind, LayersAlgorithm
from ..surveys import SitesAlgorithm


class KeepZones(SitesAlgorithm, LayersAlgorithm):
    """Makes a polygon layer of yours the survey's zones, which its export, layout and report then show.

    The survey keeps a copy, with your other fields and each zone's figures. Zones with no class take that of their
    sites' F0. Earlier zones that you brought or edited are set aside in the survey, never lost.

    With no polygons, the survey's own zones are accepted as they are: their figures are renewed after your edits,
    and they are no longer outdated.
    """

    ID = "keepzones"
    TITLE = "Keep my own zones"
    GROUP = MICROZONATION
    ICON = "zones"

    def define(self) -> None:
        self.add_sites(returned=False)
        self.add_layer("POLYGONS", "Your zones (the survey's own unless set)", Kind.TypeVectorPolygon, optional=True)
        self.add_field("NAME_FIELD", "Their names (zone or name unless set)", "POLYGONS")
        self.add_field("CLASS_FIELD", "Their classes (class unless set)", "POLYGONS")
        self.add_kept_zones()

    def work(self, call: Call) -> Values:
        from ...hvsr_plugin.mapping.own_zones import keep_zones

        polygons, names, classes = self.given.layer("POLYGONS"), call.text("NAME_FIELD"), call.text("CLASS_FIELD")
        call.engine(lambda log: keep_zones(self.survey, polygons, name_field=names, class_field=classes, feedback=log))
        call.feedback.progress(1, 1, "Keeping the zones")
        return {"ZONES": self.shown_zones(self.survey)}
