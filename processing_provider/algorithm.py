"""What every algorithm shares: its description, and the way it runs a job."""

from __future__ import annotations

import html
import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, ClassVar, NamedTuple, TypeVar

from qgis.core import (
    QgsApplication,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputVectorLayer,
)
from qgis.PyQt.QtGui import QIcon

from ..hvsr_plugin.desktop_words import in_desktop_words
from ..hvsr_plugin.errors import HvsrError
from ..hvsr_plugin.feedback import Feedback
from ..hvsr_plugin.options import Option
from ..hvsr_plugin.packages import explain_missing_packages
from ..hvsr_plugin.qgis_bridge.engine_thread import on_engine_thread
from ..hvsr_plugin.qgis_bridge.icons import icon
from ..hvsr_plugin.qgis_bridge.refresh import show_new_zones, survey_changes
from ..hvsr_plugin.version import MANUAL
from .project_inputs import ProjectInputs
from .result_layers import ResultLayer, load_on_completion

_Outcome = TypeVar("_Outcome")
Values = dict[str, Any]


class Group(NamedTuple):
    id: str
    title: str


# The toolbox sorts by title, and these keep the main job first.
SURVEY = Group("survey", "H/V survey")
MICROZONATION = Group("microzonation", "Microzonation")
EXCHANGE = Group("exchange", "Other programs' files")
SIGNALS = Group("signals", "Signal toolbox")


class Call:
    """One run of an algorithm: its inputs, and the way to the engine."""

    def __init__(
        self, algorithm: Algorithm, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        self.algorithm, self.values, self.context = algorithm, values, context
        self.feedback = _ProcessingFeedback(feedback or QgsProcessingFeedback(), algorithm.labels())

    def get(self, read: Callable[..., _Outcome], name: str) -> _Outcome:
        """A parameter, through one of the algorithm's `parameterAs` methods."""
        return read(self.values, name, self.context)

    def text(self, name: str) -> str:
        """A parameter as text, which is empty if it is not set."""
        return self.get(self.algorithm.parameterAsString, name)

    def engine(self, job: Callable[[Feedback], _Outcome]) -> _Outcome:
        """Run a job that uses no QGIS. Read the parameters first: `job` runs on another thread."""
        return on_engine_thread(job, self.feedback)


class Algorithm(QgsProcessingAlgorithm):
    """A subclass gives an `ID`, a `TITLE`, its help as its docstring, `define` and `work`.

    `KEPT_AS` gives, for each output that is worth keeping, how its name ends when the dialog puts it beside the survey.
    """

    ID: str
    TITLE: str
    GROUP = SURVEY
    ICON = "hvsr"
    KEPT_AS: ClassVar[dict[str, str]] = {}

    def __init__(self) -> None:
        super().__init__()
        self.options: dict[str, Option] = {}
        self._layers: list[ResultLayer] = []

    def define(self) -> None:
        """Add the parameters and outputs."""
        raise NotImplementedError

    def prepare_work(self, call: Call) -> None:
        """Take from QGIS what `given` lacks. Only here may layers, CRSs and transforms be made or touched."""

    def work(self, call: Call) -> Values:
        """Do the job and return the outputs. This runs on a worker: leave QGIS's objects alone."""
        raise NotImplementedError

    def show_layer(self, layer: ResultLayer) -> None:
        """Have Processing add a layer to the project when the run ends."""
        self._layers.append(layer)

    def add_kept_zones(self) -> None:
        self.addOutput(QgsProcessingOutputVectorLayer("ZONES", "Zones that the survey keeps"))

    def shown_zones(self, survey: Path) -> str | None:
        """As an output. The toolbox adds them to the project, unless they are there already."""
        if not (table := show_new_zones(survey)):
            return None
        self.show_layer(layer := ResultLayer("ZONES", str(survey), table, "Zones"))
        return layer.address

    def labels(self) -> dict[str, str]:
        return {option.name: option.label for option in self.options.values()}

    def name(self) -> str:
        return self.ID

    def displayName(self) -> str:
        return self.TITLE

    def group(self) -> str:
        return self.GROUP.title

    def groupId(self) -> str:
        return self.GROUP.id

    def icon(self) -> QIcon:
        return icon(self.ICON)

    def tags(self) -> list[str]:
        return ["hvsr", "h/v", "f0", "ambient noise", "microzonation"]

    def help_paragraphs(self) -> list[str]:
        return [" ".join(text.split()) for text in inspect.cleandoc(type(self).__doc__ or "").split("\n\n")]

    def shortDescription(self) -> str:
        return html.escape(self.help_paragraphs()[0], quote=False)

    def shortHelpString(self) -> str:
        return "\n".join(html.escape(text, quote=False) for text in self.help_paragraphs())

    def helpUrl(self) -> str:
        return (MANUAL / "reference.md").as_uri()

    def createInstance(self) -> Algorithm:
        return type(self)()

    def createCustomParametersWidget(self, parent: Any = None) -> Any:
        try:
            from .dialog import Dialog
        except ImportError:  # Processing's own dialog is no public class, and a later QGIS may move it.
            return None
        return Dialog(self.create(), parent)

    def initAlgorithm(self, configuration: Values | None = None) -> None:
        self.define()

    def prepareAlgorithm(self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> bool:
        call = Call(self, values, context, feedback)
        survey_changes()  # It must be made on this thread.
        with self._plain_errors():
            self.given = ProjectInputs(call)
            self.files = self.given.files
            # Processing notes here which layers the user wants opened, and forgets that before the run ends.
            waiting = context.layersToLoadOnCompletion()
            self.wanted = {name for name, path in self.files.items() if waiting.pop(path, None) is not None}
            context.setLayersToLoadOnCompletion(waiting)
            self.prepare_work(call)
        return True

    def processAlgorithm(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        with self._plain_errors():
            return self.work(Call(self, values, context, feedback))

    def postProcessAlgorithm(self, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> Values:
        for layer in self._layers:
            load_on_completion(layer, context)
        return {}

    @contextmanager
    def _plain_errors(self) -> Iterator[None]:
        """QGIS shows a `QgsProcessingException` as plain words, and any other exception with its trace."""
        try:
            with explain_missing_packages():
                yield
        except HvsrError as error:
            raise QgsProcessingException(_worded(str(error), self.labels())) from None


class _ProcessingFeedback(Feedback):
    def __init__(self, feedback: QgsProcessingFeedback, labels: dict[str, str]) -> None:
        self._feedback, self._labels = feedback, labels
        self._doubts: list[str] = getattr(feedback, "doubts", [])  # The dialog passes these on when it closes.
        self._stage = ""

    def progress(self, done: int, total: int, stage: str) -> None:
        if stage != self._stage:
            self._stage = stage
            self._feedback.setProgressText(stage)
        self._feedback.setProgress(100 * done / max(total, 1))

    def info(self, text: str) -> None:
        self._feedback.pushInfo(_worded(text, self._labels))

    def warning(self, text: str) -> None:
        self._doubts.append(_worded(text, self._labels))
        self._feedback.pushWarning(self._doubts[-1])

    def error(self, text: str) -> None:
        self._doubts.append(_worded(text, self._labels))
        self._feedback.reportError(self._doubts[-1], False)

    def cancelled(self) -> bool:
        return self._feedback.isCanceled()


def _worded(text: str, labels: dict[str, str]) -> str:
    """Under qgis_process the user types a parameter's name, and never sees its label."""
    return text if QgsApplication.platform() == "qgis_process" else in_desktop_words(text, labels)
