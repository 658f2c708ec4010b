"""What every algorithm shares: its description, and the way it runs a job."""

from __future__ import annotations

import html
import inspect
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeVar

from qgis.core import QgsProcessingAlgorithm, QgsProcessingContext, QgsProcessingException, QgsProcessingFeedback
from qgis.PyQt.QtGui import QIcon

from ..hvsr_plugin.errors import HvsrError
from ..hvsr_plugin.feedback import Feedback
from ..hvsr_plugin.maps.engine_thread import on_engine_thread
from ..hvsr_plugin.maps.icons import icon
from ..hvsr_plugin.packages import explain_missing_packages

_Outcome = TypeVar("_Outcome")
Values = dict[str, Any]


class Group(NamedTuple):
    id: str
    title: str


# The toolbox sorts by title, so the numbers keep the main job first.
SURVEY = Group("survey", "1 H/V survey")
MICROZONATION = Group("microzonation", "2 Microzonation")
EXCHANGE = Group("exchange", "3 Other programs' files")
SIGNALS = Group("signals", "4 Signal toolbox")


class Call:
    """One run of an algorithm: its inputs, and the way to the engine."""

    def __init__(
        self, algorithm: Algorithm, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        self.algorithm, self.values, self.context = algorithm, values, context
        self.feedback = _ProcessingFeedback(feedback or QgsProcessingFeedback())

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
    """A subclass gives an `ID`, a `TITLE`, its help as its docstring, `define` and `work`."""

    ID: str
    TITLE: str
    GROUP = SURVEY
    ICON = "hvsr"

    def define(self) -> None:
        """Add the parameters and outputs."""
        raise NotImplementedError

    def work(self, call: Call) -> Values:
        """Do the job and return the outputs. This may run on a worker: leave the project's layers alone."""
        raise NotImplementedError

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

    def createInstance(self) -> Algorithm:
        return type(self)()

    def initAlgorithm(self, configuration: Values | None = None) -> None:
        self.define()

    def processAlgorithm(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        with as_processing_errors():
            return self.work(Call(self, values, context, feedback))


@contextmanager
def as_processing_errors() -> Iterator[None]:
    """QGIS shows a `QgsProcessingException` as plain words, and any other exception with its trace."""
    try:
        with explain_missing_packages():
            yield
    except HvsrError as error:
        raise QgsProcessingException(str(error)) from None


class _ProcessingFeedback(Feedback):
    def __init__(self, feedback: QgsProcessingFeedback) -> None:
        self._feedback = feedback
        self._stage = ""

    def progress(self, done: int, total: int, stage: str) -> None:
        if stage != self._stage:
            self._stage = stage
            self._feedback.setProgressText(stage)
        self._feedback.setProgress(100 * done / max(total, 1))

    def info(self, text: str) -> None:
        self._feedback.pushInfo(text)

    def warning(self, text: str) -> None:
        self._feedback.pushWarning(text)

    def error(self, text: str) -> None:
        self._feedback.reportError(text, False)

    def cancelled(self) -> bool:
        return self._feedback.isCanceled()
