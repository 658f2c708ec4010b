from __future__ import annotations

from ...hvsr_plugin.zonation.settings import InterpolationSettings, SurfaceSettings
from ..algorithm import Call, Values
from ..points import Kind, PointsAlgorithm

_FIELD = "Field, such as f0, a0, kg or thickness"


class InterpolateSurface(PointsAlgorithm):
    """Interpolates F0, A0, Kg or thickness to a raster, with its uncertainty and contours.

    Kriging is fitted automatically, and can follow a covariate such as a DEM. The log gives the cross-validation
    error of kriging, inverse distance and triangulation, so that you can choose. The uncertainty is the factor by
    which a new measurement may differ from the map, 95 times in 100.

    The raster is in a metric CRS. It is blank far from any site, outside the study area, and where the sites have
    no peak. Stale and failed sites are left out, and so are unreliable ones unless you let them in.
    """

    ID = "interpolatesurface"
    TITLE = "Interpolate a surface"
    ICON = "surface"
    SETTINGS = SurfaceSettings

    def define(self) -> None:
        self.add_points(_FIELD)
        self.add_settings()
        self.add_raster()
        self.add_area()
        self.add_raster_output("OUTPUT", "Surface")
        self.add_raster_output("UNCERTAINTY", "Uncertainty", optional=True)
        self.add_layer_output("CONTOURS", "Contours", Kind.TypeVectorLine, optional=True)
        self.add_numbers(RMS="Cross-validation RMS error", COVERAGE="Share of sites within their 95 % bounds")

    def work(self, call: Call) -> Values:
        from ...hvsr_plugin.mapping.surfaces import make_surface

        inputs = {
            **self.inputs(call),
            "covariate": self.given.rasters.get("COVARIATE"),
            "area": self.given.layer("AREA"),
        }
        inputs.update(uncertainty=self.files.get("UNCERTAINTY"), contours=self.files.get("CONTOURS"))
        surface = call.engine(lambda feedback: make_surface(**inputs, feedback=feedback))
        if surface.uncertainty is None:
            self.not_written("UNCERTAINTY")
        found = surface.ground.validations[surface.ground.settings.method]
        return {**self.written(call, CONTOURS=surface.contours.name), "RMS": found.rms, "COVERAGE": found.coverage}


class InterpolateAtPoints(PointsAlgorithm):
    """Estimates a field at given points, with the 95 % bounds on a new measurement there.

    The points are copied with the fields value, low and high. The field note marks those that are far from the
    sites, or among sites with no peak.
    """

    ID = "interpolateatpoints"
    TITLE = "Interpolate at points"
    ICON = "surface"
    SETTINGS = InterpolationSettings

    def define(self) -> None:
        self.add_points(_FIELD)
        self.add_layer("TARGETS", "Points to estimate at", Kind.TypeVectorPoint)
        self.add_settings()
        self.add_raster()
        self.add_field("COVARIATE_FIELD", "Or a covariate field that both layers have", "INPUT")
        self.add_layer_output("OUTPUT", "Estimates", Kind.TypeVectorPoint)

    def work(self, call: Call) -> Values:
        from ...hvsr_plugin.mapping.point_estimates import interpolate_at

        inputs = {
            **self.inputs(call),
            "targets": self.given.layer("TARGETS"),
            "covariate": self.given.rasters.get("COVARIATE"),
        }
        inputs.update(covariate_field=call.text("COVARIATE_FIELD") or None)
        made = call.engine(lambda feedback: interpolate_at(**inputs, feedback=feedback))
        return self.written(call, OUTPUT=made.name)
