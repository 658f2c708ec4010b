from __future__ import annotations

from typing import ClassVar

from ...hvsr_plugin.errors import SettingsError
from ...hvsr_plugin.feedback import Feedback
from ...hvsr_plugin.options import Option
from ...hvsr_plugin.outputs.writing import all_or_none
from ...hvsr_plugin.zonation.settings import ZoneSettings
from ..algorithm import Call, Values
from ..parameters import add_option, option_value
from ..points import Kind, PointsAlgorithm

_KEEP = Option(True, "Keep them in the survey", "Untick to try other settings and leave its zones alone.", bool)
_AGAIN = Option(
    False,
    "Make the survey's zones again, as before",
    "With their settings, covariate and study area, but for what you change here.",
    bool,
)


class MakeZones(PointsAlgorithm):
    """Cuts the surveyed area into zones, by classes of F0 or period, or by the shape of the sites' curves.

    The zones are polygons with no gaps or overlaps. Ground with no peak is a class of its own, and a zone below the
    minimum area joins a neighbour. Each has its area, its number of sites, and their area-weighted lognormal F0 and
    A0. The zones of a survey also have mean curves.

    A survey keeps its zones as a layer, which you may edit. Its export, layout and report show them as they then are.
    If you make them again, edited ones are set aside in the survey, never lost.

    The field may also be a ground model's, such as g_vs30 or g_class. Those zones need a file.

    Stale and failed sites are left out, and so are unreliable ones unless you let them in.
    """

    ID = "makezones"
    TITLE = "Make zones"
    ICON = "zones"
    KEPT_AS: ClassVar = {"OUTPUT": "zones.gpkg"}
    SETTINGS = ZoneSettings

    def define(self) -> None:
        self.add_points()
        add_option(self, "AGAIN", _AGAIN)
        self.add_settings()
        self.add_raster()
        self.add_area()
        add_option(self, "KEEP", _KEEP)
        self.add_kept_zones()
        self.add_layer_output(
            "OUTPUT", "Zones as a file, which a survey does not need", Kind.TypeVectorPolygon, optional=True
        )
        self.add_file_output("CURVES", "Table of the zones' mean curves", "CSV (*.csv)")
        self.add_file_output("PLOT", "Chart of the zones' mean curves")

    def work(self, call: Call) -> Values:
        from ...hvsr_plugin.deliverables.figure_files import save_zone_curves
        from ...hvsr_plugin.gis.layers import survey_of
        from ...hvsr_plugin.gis.points import modelled_field
        from ...hvsr_plugin.mapping.zones import make_zones

        inputs = {
            **self.inputs(call),
            "covariate": self.given.rasters.get("COVARIATE"),
            "area": self.given.layer("AREA"),
            "again": bool(option_value(call, "AGAIN", _AGAIN)),
            "keep": option_value(call, "KEEP", _KEEP) is not False,
        }

        @all_or_none()
        def job(feedback: Feedback) -> str:
            zones = make_zones(**inputs, curves=self.files.get("CURVES"), feedback=feedback)
            if "PLOT" in self.files:
                save_zone_curves(zones, self.files["PLOT"], feedback)
            if not zones.curves:
                self.not_written("CURVES", "PLOT")
            return zones.layer.name

        survey = (
            survey_of(inputs["points"])
            if inputs["keep"] and not modelled_field(inputs["points"], inputs["field"])
            else None
        )
        if not (survey or self.files):
            raise SettingsError("These zones are kept in no survey, so they need a file. Name one as the output.")
        table = call.engine(job)
        copy = {"OUTPUT": "Copy of the zones" if survey else "Zones"}
        return {**self.written(call, copy, OUTPUT=table), "ZONES": survey and self.shown_zones(survey)}
