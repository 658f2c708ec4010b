"""The bases of the algorithms that read or write a survey."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import TypeVar

from qgis.core import (
    QgsFeatureRequest,
    QgsProcessing,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterFeatureSource,
)

from ..hvsr_plugin.errors import SurveyError
from ..hvsr_plugin.feedback import Feedback
from ..hvsr_plugin.qgis_bridge.layers import file_and_table, refuse_unsaved_edits, sites_uri
from ..hvsr_plugin.qgis_bridge.refresh import SurveyChange, survey_changes
from .algorithm import Algorithm, Call
from .project_inputs import whole_layer
from .result_layers import ResultLayer

_Outcome = TypeVar("_Outcome")


class SurveyAlgorithm(Algorithm):
    """`prepare_work` finds `survey`, and checks that it has no unsaved edits."""

    survey: Path

    def write(self, call: Call, job: Callable[[Feedback], _Outcome], *, restyle: bool = False) -> _Outcome:
        """Run a job that changes the survey. Open layers show what it finished, even if it then stops."""
        old_style = self._stored_style()
        try:
            return call.engine(job)
        finally:
            change = SurveyChange(self.survey, old_style, self._stored_style(), restyle)
            change.show_in(call.context.temporaryLayerStore().mapLayers().values())
            survey_changes().changed.emit(change)

    def shown_sites(self) -> str:
        """The sites layer as an output. The toolbox adds it to the project, unless it is there already."""
        self.show_layer(ResultLayer("SITES", str(self.survey), "sites", f"{self.survey.stem} sites"))
        return sites_uri(self.survey)

    def _stored_style(self) -> str | None:
        from ..hvsr_plugin.survey.storage.store import open_survey
        from ..hvsr_plugin.survey.storage.styles import default_style

        with suppress(SurveyError), open_survey(self.survey) as survey:
            return default_style(survey.db, "sites")
        return None


class SitesAlgorithm(SurveyAlgorithm):
    """Takes a survey's layer as `SITES`. `sites` holds the chosen ids, or None for all."""

    sites: list[int] | None = None

    def add_sites(self, label: str = "Sites of a survey", *, returned: bool = True) -> None:
        kinds = [QgsProcessing.SourceType.TypeVectorPoint]
        self.addParameter(QgsProcessingParameterFeatureSource("SITES", label, kinds))
        if returned:
            self.addOutput(QgsProcessingOutputVectorLayer("OUTPUT", "Sites"))

    def prepare_work(self, call: Call) -> None:
        value, layer = call.values.get("SITES"), whole_layer(call, "SITES")
        survey, table = (None, "") if layer is None else file_and_table(layer)
        if layer is None or survey is None or table != "sites" or survey.suffix.lower() != ".gpkg":
            name = value if layer is None else layer.name()
            raise SurveyError(f"'{name}' is not the sites layer of a survey. Make one with 'Load stations'.")
        if isinstance(value, QgsProcessingFeatureSourceDefinition) or layer.subsetString():
            source = self.given.sources["SITES"][0]
            self.sites = [feature.id() for feature in source.getFeatures(QgsFeatureRequest().setNoAttributes())]
            if not self.sites:
                raise SurveyError("No site is selected. Select some, or untick 'Selected features only'.")
        refuse_unsaved_edits(survey, call.context.project())
        self.survey = survey
