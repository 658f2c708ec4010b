from __future__ import annotations

from typing import ClassVar

from ...hvsr_plugin.feedback import Feedback
from ...hvsr_plugin.outputs.writing import all_or_none
from ...hvsr_plugin.zonation.settings import ZoneSettings
from ..algorithm import Call, Values
from ..points import Kind, PointsAlgorithm


class MakeZones(PointsAlgorithm):
    """Cuts the surveyed area into zones, by classes of F0 or period, or by the shape of the sites' curves.

    The zones are polygons with no gaps or overlaps. Ground with no peak is a class of its own, and a zone below the
    minimum area joins a neighbour. Each has its area, its number of sites, and their area-weighted lognormal F0 and
    A0. The zones of a survey also have mean curves.

    Stale and failed sites are left out, and so are unreliable ones unless you let them in.
    """

    ID = "makezones"
    TITLE = "Make zones"
    ICON = "zones"
    KEPT_AS: ClassVar = {"OUTPUT": "zones.gpkg"}
    SETTINGS = ZoneSettings

    def define(self) -> None:
        self.add_points()
        self.add_settings()
        self.add_raster()
        self.add_area()
        self.add_layer_output("OUTPUT", "Zones", Kind.TypeVectorPolygon)
        self.add_file_output("CURVES", "Table of the zones' mean curves", "CSV (*.csv)")
        self.add_file_output("PLOT", "Chart of the zones' mean curves")

    def work(self, call: Call) -> Values:
        from ...hvsr_plugin.deliverables.figure_files import save_zone_curves
        from ...hvsr_plugin.mapping.zones import make_zones

        inputs = {
            **self.inputs(call),
            "covariate": self.given.rasters.get("COVARIATE"),
            "area": self.given.layer("AREA"),
        }

        @all_or_none()
        def job(feedback: Feedback) -> str:
            zones = make_zones(**inputs, curves=self.files.get("CURVES"), feedback=feedback)
            if "PLOT" in self.files:
                save_zone_curves(zones, self.files["PLOT"], feedback)
            if not zones.curves:
                self.not_written("CURVES", "PLOT")
            return zones.layer.name

        return self.written(call, OUTPUT=call.engine(job))
