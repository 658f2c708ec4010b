from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from ...hvsr_plugin.errors import SettingsError
from ...hvsr_plugin.feedback import Feedback
from ...hvsr_plugin.outputs.writing import all_or_none
from ...hvsr_plugin.zonation.settings import ParameterSettings, PointSettings
from ..algorithm import Call, Values
from ..parameters import given_options
from ..points import Kind, PointsAlgorithm

if TYPE_CHECKING:
    from ...hvsr_plugin.zonation.parameters import FittedLaw


class _BoreholesAlgorithm(PointsAlgorithm):
    ICON = "thickness"

    def add_boreholes(self, *, optional: bool) -> None:
        self.add_layer("BOREHOLES", "Boreholes to fit the thickness law to", Kind.TypeVector, optional=optional)
        self.add_field("BOREHOLE_FIELD", "Boreholes' F0 field (f0 unless set)", "BOREHOLES")
        self.add_field("THICKNESS_FIELD", "Boreholes' thickness field, m (thickness unless set)", "BOREHOLES")

    def law_fitting(self, call: Call) -> Callable[[Feedback], FittedLaw]:
        from ...hvsr_plugin.deliverables.figure_files import save_figure
        from ...hvsr_plugin.figures.thickness import law_figure
        from ...hvsr_plugin.gis.outputs import refuse_overlap
        from ...hvsr_plugin.mapping.boreholes import fit_thickness_law

        boreholes, settings = self.given.layer("BOREHOLES"), PointSettings(**given_options(call, PointSettings))
        if boreholes is None:
            raise SettingsError("The chart is of a law fitted to boreholes. Give some, or leave the chart out.")
        field, thickness = call.text("BOREHOLE_FIELD"), call.text("THICKNESS_FIELD")
        refuse_overlap(self.files.values(), boreholes)

        def fit(feedback: Feedback) -> FittedLaw:
            law = fit_thickness_law(
                boreholes, field=field, thickness_field=thickness, settings=settings, feedback=feedback
            )
            if "PLOT" in self.files:
                save_figure(law_figure(law), self.files["PLOT"])
            return law

        return fit


class SiteParameters(_BoreholesAlgorithm):
    """Copies the sites with their period T0, Nakamura's index Kg, period class and sediment thickness.

    Thickness needs one of: the sediments' velocity, a published law, a law of your own, or boreholes to fit a law
    to. A fitted law also gives 95 % bounds, and flags the sites whose F0 is outside the boreholes' range. With a DEM,
    each site gets the elevation of the bedrock.

    Sites with no peak, a stale or failed result or, unless you let them in, an unreliable curve get no parameters,
    and the field left_out says why.
    """

    ID = "siteparameters"
    TITLE = "Site parameters and thickness"
    SETTINGS = ParameterSettings

    def define(self) -> None:
        self.add_points()
        self.add_settings()
        self.add_boreholes(optional=True)
        self.add_raster("DEM", "DEM in metres, for the bedrock's elevation")
        self.add_layer_output("OUTPUT", "Site parameters", Kind.TypeVectorPoint)
        self.add_file_output("PLOT", "Chart of the fitted law")

    def work(self, call: Call) -> Values:
        from ...hvsr_plugin.mapping.site_parameters import site_parameters

        inputs, dem = self.inputs(call), self.given.rasters.get("DEM")
        fit = self.law_fitting(call) if "BOREHOLES" in self.given.sources or "PLOT" in self.files else None

        @all_or_none()
        def job(feedback: Feedback) -> str:
            return site_parameters(**inputs, law=fit(feedback) if fit else None, dem=dem, feedback=feedback).name

        return self.written(call, OUTPUT=call.engine(job))


class FitThicknessLaw(_BoreholesAlgorithm):
    """Fits h = a · F0^b to boreholes that reach the bedrock and have a measured F0.

    It reports the law, its error and the range of F0 for which it holds, and draws it. To leave out boreholes of
    another geology, select the rest and tick 'Selected features only'.
    """

    ID = "fitthicknesslaw"
    TITLE = "Fit a thickness law to boreholes"
    SETTINGS = PointSettings

    def define(self) -> None:
        self.add_boreholes(optional=False)
        self.add_settings()
        self.add_file_output("PLOT", "Chart of the fitted law")
        self.add_numbers(A="a, m", B="b", LN_SD="Deviation of ln h", R_SQUARED="R²", COUNT="Boreholes used")
        self.add_numbers(F0_MIN="Lowest F0, Hz", F0_MAX="Highest F0, Hz")

    def work(self, call: Call) -> Values:
        figures = call.engine(self.law_fitting(call)).figures()
        return {**self.written(call), **{name.upper(): value for name, value in figures.items()}}
