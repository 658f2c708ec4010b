"""The bases of the algorithms that read or write a survey."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from qgis.core import (
    QgsFeatureRequest,
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterFeatureSource,
    QgsProcessingUtils,
    QgsVectorLayer,
)

from ..hvsr_plugin.errors import SurveyError
from ..hvsr_plugin.feedback import Feedback
from ..hvsr_plugin.maps.layers import file_and_table, layers_of, open_sites, refuse_unsaved_edits, sites_uri
from ..hvsr_plugin.maps.refresh import SurveyChange, survey_changes
from .algorithm import Algorithm, Call, Values, as_processing_errors

_Outcome = TypeVar("_Outcome")


class SurveyAlgorithm(Algorithm):
    """`survey` is known, and has no unsaved edits, by the time `work` runs."""

    survey: Path
    _already_shown = False

    def locate(self, call: Call) -> Path:
        """Find the survey among the parameters. This runs before `work`, and may look at the project."""
        raise NotImplementedError

    def prepareAlgorithm(self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> bool:
        with as_processing_errors():
            self.survey = self.locate(Call(self, values, context, feedback))
            project = context.project()
            refuse_unsaved_edits(self.survey, project)
            self._already_shown = bool(project and layers_of(self.survey, project.mapLayers().values(), "sites"))
        return True

    def write(self, call: Call, job: Callable[[Feedback], _Outcome], *, restyle: bool = False) -> _Outcome:
        """Run a job that changes the survey. Open layers show what it finished, even if it then stops."""
        old_style = self._stored_style()
        try:
            return call.engine(job)
        finally:
            change = SurveyChange(self.survey, old_style, self._stored_style(), restyle)
            change.show_in(call.context.temporaryLayerStore().mapLayers().values())
            survey_changes().changed.emit(change)

    def shown_sites(self, call: Call) -> str:
        """The sites layer as an output. The toolbox adds it to the project, unless it is there already."""
        store, project = call.context.temporaryLayerStore(), call.context.project()
        waiting = [store.mapLayer(name) for name in call.context.layersToLoadOnCompletion()]
        if project and not self._already_shown and not layers_of(self.survey, filter(None, waiting), "sites"):
            # Processing would open a bare path without the survey's style.
            layer = store.addMapLayer(open_sites(self.survey))
            details = QgsProcessingContext.LayerDetails(layer.name(), project, "SITES")
            details.forceName = True
            call.context.addLayerToLoadOnCompletion(layer.id(), details)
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

    def add_sites(self, *, returned: bool = True) -> None:
        kinds = [QgsProcessing.SourceType.TypeVectorPoint]
        self.addParameter(QgsProcessingParameterFeatureSource("SITES", "Sites of a survey", kinds))
        if returned:
            self.addOutput(QgsProcessingOutputVectorLayer("OUTPUT", "Sites"))

    def locate(self, call: Call) -> Path:
        value: Any = call.values.get("SITES")
        limited = isinstance(value, QgsProcessingFeatureSourceDefinition)
        if limited:
            value = value.source.valueAsString(call.context.expressionContext())[0]
        layer = self.parameterAsVectorLayer({"SITES": value}, "SITES", call.context)
        if layer is None and isinstance(value, str):
            layer = QgsProcessingUtils.mapLayerFromString(value, call.context)
        survey, table = file_and_table(layer) if isinstance(layer, QgsVectorLayer) else (None, "")
        if survey is None or table != "sites" or survey.suffix.lower() != ".gpkg":
            name = layer.name() if layer else value
            raise SurveyError(f"'{name}' is not the sites layer of a survey. Make one with 'Load stations'.")
        if limited or layer.subsetString():
            source = call.get(self.parameterAsSource, "SITES")
            self.sites = [feature.id() for feature in source.getFeatures(QgsFeatureRequest().setNoAttributes())]
            if not self.sites:
                raise SurveyError("No site is selected. Select some, or untick 'Selected features only'.")
        return survey
