from __future__ import annotations

from pathlib import Path
from typing import Any, ClassVar

from qgis.core import (
    QgsProcessing,
    QgsProcessingOutputNumber,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterString,
)

from ...hvsr_plugin.errors import SurveyError
from ...hvsr_plugin.feedback import Feedback
from ...hvsr_plugin.ground.settings import AmplificationSettings
from ...hvsr_plugin.ground.survey_settings import GroundSettings
from ...hvsr_plugin.options import Option
from ..algorithm import Algorithm, Call, Group, Values
from ..parameters import add_option, add_options, given_options, option_value
from ..surveys import SitesAlgorithm

_FORGET = Option(False, "Forget the survey's constraints", "Those of earlier runs are dropped.", bool, advanced=True)
_MEASURED = Option(False, "Its velocities were measured", "It then gets a class, and teaches the other sites.", bool)


class _GroundAlgorithm(Algorithm):
    GROUP = Group("ground", "Models of the ground")
    ICON = "thickness"

    def add_model(self, label: str = "Model", *, optional: bool = False) -> None:
        label += ": a table of thickness and vs, a row a layer"
        self.addParameter(QgsProcessingParameterFile("MODEL", label, optional=optional))

    def add_records(self) -> None:
        kind = QgsProcessing.SourceType.TypeFile
        self.addParameter(QgsProcessingParameterMultipleLayers("RECORDS", "Earthquake records", kind))
        add_options(self, AmplificationSettings)

    def add_table(self, name: str, label: str, *, optional: bool = False) -> None:
        self.addParameter(
            QgsProcessingParameterFileDestination(name, label, "CSV (*.csv)", None, optional, not optional)
        )

    def shaking(self, call: Call) -> dict[str, Any]:
        settings = AmplificationSettings(**given_options(call, AmplificationSettings))
        return {"records": call.get(self.parameterAsFileList, "RECORDS"), "settings": settings}

    def save_columns(self, columns: Values, *inputs: str) -> None:
        from ...hvsr_plugin.gis.outputs import check_outputs
        from ...hvsr_plugin.text.spreadsheet import save_csv

        check_outputs([(self.files["OUTPUT"], [".csv"])], *inputs)
        save_csv(Path(self.files["OUTPUT"]), list(columns), zip(*(each.tolist() for each in columns.values())))


class ModelGround(_GroundAlgorithm, SitesAlgorithm):
    """Inverts each site's curve, and writes depth to bedrock, Vs30, Vs,eq and the ground class onto the sites.

    H/V alone does not fix velocities. Give points, or a table that names sites, with any of the fields depth, vs30,
    top_vs with top_depth, water_table and dispersion (a file). An error, such as depth_error, is a fraction. Three or
    more constrained sites teach the others through a velocity-depth law, whose error is reported. With no constraint,
    velocities are labelled as assumed, and no class is given.

    The survey keeps the constraints and the settings: what you leave empty stays as it was. A site takes some seconds.
    """

    ID = "modelground"
    TITLE = "Model the ground"

    def define(self) -> None:
        self.add_sites()
        label, kinds = "Constraints: boreholes and measured velocities", [QgsProcessing.SourceType.TypeVector]
        self.addParameter(QgsProcessingParameterFeatureSource("CONSTRAINTS", label, kinds, optional=True))
        add_options(self, GroundSettings, unset=True)
        add_option(self, "FORGET_CONSTRAINTS", _FORGET)

    def work(self, call: Call) -> Values:
        from ...hvsr_plugin.mapping.ground_models import model_ground

        inputs: Values = {
            "constraints": self.given.layer("CONSTRAINTS"),
            "settings": given_options(call, GroundSettings),
            "forget_constraints": bool(option_value(call, "FORGET_CONSTRAINTS", _FORGET)),
        }
        report = self.write(
            call, lambda feedback: model_ground(self.survey, sites=self.sites, feedback=feedback, **inputs)
        )
        if not report.done and not report.unchanged:
            raise SurveyError(f"No site has a model. {report.failures[0]}")
        return {"OUTPUT": self.shown_sites()}


class SetModel(_GroundAlgorithm, SitesAlgorithm):
    """Has a model of your own stand for a site, marked as such.

    With no model, the site goes back to those of the inversion. The workbench's Ground tab edits a model.
    """

    ID = "setmodel"
    TITLE = "Set a site's model by hand"

    def define(self) -> None:
        self.add_sites()
        self.addParameter(QgsProcessingParameterString("SITE", "Name of the site"))
        self.add_model(optional=True)
        add_option(self, "MEASURED", _MEASURED)

    def work(self, call: Call) -> Values:
        from ...hvsr_plugin.survey.ground_by_hand import set_model

        site, model = call.text("SITE").strip(), call.text("MODEL") or None
        measured = bool(option_value(call, "MEASURED", _MEASURED))
        self.write(call, lambda _: set_model(self.survey, site, model, measured=measured))
        call.feedback.progress(1, 1, "Storing")
        return {"OUTPUT": self.shown_sites()}


class AmplifySites(_GroundAlgorithm, SitesAlgorithm):
    """Shakes each site's models with your earthquake records, and writes the three amplification factors onto it.

    Run 'Model the ground' first. Each horizontal component is taken as the motion of an outcrop of the site's bedrock.
    The log and the field g_msg say where strains pass the method's range. 'Export Vs profiles' writes the spectra.
    """

    ID = "amplifysites"
    TITLE = "Amplify at the sites"

    def define(self) -> None:
        self.add_sites()
        self.add_records()

    def work(self, call: Call) -> Values:
        from ...hvsr_plugin.survey.ground_amplification import amplify_sites

        inputs = self.shaking(call)
        self.write(call, lambda feedback: amplify_sites(self.survey, sites=self.sites, feedback=feedback, **inputs))
        return {"OUTPUT": self.shown_sites()}


class ExportProfiles(_GroundAlgorithm, SitesAlgorithm):
    """Writes each modelled site's Vs against depth as CSV, with its 90 % bounds and those of the prior."""

    ID = "exportprofiles"
    TITLE = "Export Vs profiles"
    KEPT_AS: ClassVar[dict[str, str]] = {"OUTPUT": "profiles.csv"}

    def define(self) -> None:
        self.add_sites(returned=False)
        self.add_table("OUTPUT", "Profiles")
        self.add_table("SPECTRA", "Surface spectra", optional=True)

    def work(self, call: Call) -> Values:
        from ...hvsr_plugin.deliverables.profiles import export_profiles

        output, spectra = self.files["OUTPUT"], self.files.get("SPECTRA")
        call.engine(
            lambda feedback: export_profiles(self.survey, output, spectra=spectra, sites=self.sites, feedback=feedback)
        )
        call.feedback.progress(1, 1, "Writing")
        return dict(self.files)


class ModelCurves(_GroundAlgorithm):
    """Computes a layered model's H/V (diffuse field), SH transfer function, and Rayleigh velocity and ellipticity."""

    ID = "modelcurves"
    TITLE = "Curves of a model"

    def define(self) -> None:
        self.add_model()
        self.addParameter(QgsProcessingParameterString("FREQUENCIES", "Frequencies in Hz, as 0.5,1,2", optional=True))
        self.add_table("OUTPUT", "Curves")
        self.addOutput(QgsProcessingOutputNumber("VS30", "Vs30, m/s"))

    def work(self, call: Call) -> Values:
        from ...hvsr_plugin.ground.forward import model_curves, parse_frequencies
        from ...hvsr_plugin.ground.model_file import read_model

        file, frequencies = call.text("MODEL"), parse_frequencies(call.text("FREQUENCIES"))

        def job(feedback: Feedback) -> float:
            model = read_model(file)
            self.save_columns(model_curves(model, frequencies), file)
            feedback.progress(1, 1, "Writing")
            return float(model.vs30)

        return {"VS30": call.engine(job), **self.files}


class AmplifyModel(_GroundAlgorithm):
    """Shakes a layered model with your earthquake records, and gives the surface's spectrum and the three factors.

    Each horizontal component is taken as the motion of an outcrop of the half-space. Spectra are 5 % damped, and in g.
    """

    ID = "amplifymodel"
    TITLE = "Amplification of a model"

    def define(self) -> None:
        self.add_model()
        self.add_records()
        self.add_table("OUTPUT", "Spectra")
        for name, periods in {"FA0105": "0.1 to 0.5", "FA0408": "0.4 to 0.8", "FA0711": "0.7 to 1.1"}.items():
            self.addOutput(QgsProcessingOutputNumber(name, f"Amplification factor, {periods} s"))

    def work(self, call: Call) -> Values:
        from ...hvsr_plugin.ground.amplification import amplify
        from ...hvsr_plugin.ground.model_file import read_model

        file, inputs = call.text("MODEL"), self.shaking(call)

        def job(feedback: Feedback) -> Values:
            found = amplify(read_model(file), feedback=feedback, **inputs)
            self.save_columns(found.spectra(), file, *inputs["records"])
            factors = {name.upper(): float(each.median) for name, each in found.factors.items()}
            feedback.info(", ".join(f"{name} = {value:.2f}" for name, value in factors.items()))
            return factors

        return {**call.engine(job), **self.files}
