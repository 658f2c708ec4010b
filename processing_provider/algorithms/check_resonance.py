from __future__ import annotations

from ...hvsr_plugin.zonation.settings import ResonanceSettings
from ..algorithm import Call, Values
from ..points import Kind, PointsAlgorithm


class CheckResonance(PointsAlgorithm):
    """Flags the buildings whose period is near that of the ground beneath them.

    A building's period comes from its height or its storeys, and the ground's from the sites around. Resonance is
    'likely' where the two are within the tolerance, and 'possible' where they could be, given the 95 % bounds on F0.
    A building with no height, or far from any site, is 'unknown'.

    This is a screening, to choose which buildings to look at. It is no structural assessment.
    """

    ID = "checkresonance"
    TITLE = "Check buildings for resonance"
    ICON = "resonance"
    SETTINGS = ResonanceSettings

    def define(self) -> None:
        self.add_points()
        self.add_layer("BUILDINGS", "Buildings", Kind.TypeVectorAnyGeometry)
        self.add_field("HEIGHT_FIELD", "Height field, m", "BUILDINGS")
        self.add_field("STOREYS_FIELD", "Storeys field", "BUILDINGS")
        self.add_settings()
        self.add_raster()
        self.add_layer_output("OUTPUT", "Resonance", Kind.TypeVectorAnyGeometry)

    def work(self, call: Call) -> Values:
        from ...hvsr_plugin.mapping.buildings import check_resonance

        inputs = {
            **self.inputs(call),
            "buildings": self.given.layer("BUILDINGS"),
            "covariate": self.given.rasters.get("COVARIATE"),
        }
        inputs.update(height_field=call.text("HEIGHT_FIELD"), storeys_field=call.text("STOREYS_FIELD"))
        made = call.engine(lambda feedback: check_resonance(**inputs, feedback=feedback))
        return self.written(call, OUTPUT=made.name)
