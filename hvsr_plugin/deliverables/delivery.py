"""The job that takes a computed survey on to its zones, its export and its report."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from ..errors import CancelledError, HvsrError, SettingsError
from ..feedback import Feedback, Noting
from ..files import PathLike
from ..gis.outputs import check_outputs
from ..outputs.ownership import may_replace
from ..outputs.writing import all_or_none
from ..survey.storage.store import open_survey
from .export import ENDINGS, export_survey

if TYPE_CHECKING:
    from .report.base_map import BaseMap
    from .report.settings import ReportSettings


def deliver(
    survey: PathLike,
    *,
    export: PathLike | None = None,
    report: PathLike | None = None,
    settings: ReportSettings | None = None,
    base_map: PathLike | BaseMap | None = None,
    feedback: Feedback | None = None,
) -> list[Path]:
    """Make a survey's zones if it needs them, and write its export and its report where given: both or neither.

    Outdated zones are made again as before, unless they were edited or brought. `settings` and `base_map` are the
    report's.
    """
    from .report.job import write_report

    check_deliverables(survey, export, report)
    feedback = _Once(feedback or Feedback())
    _renew_zones(survey, feedback)
    with all_or_none():
        written = [export_survey(survey, export, feedback=feedback)] if export else []
        if report:
            written.append(write_report(survey, report, settings=settings, base_map=base_map, feedback=feedback))
    return written


def check_deliverables(survey: PathLike, export: PathLike | None, report: PathLike | None) -> None:
    """Call this before a long run, which a wrong name should not waste."""
    check_outputs([(export, ENDINGS), (report, (".pdf", ".docx"))], survey)
    if report and not may_replace(Path(report)):
        raise SettingsError(f"{report} is there already and is no output of ours. Move it, or choose another name.")


def _renew_zones(survey: PathLike, feedback: Feedback) -> None:
    from ..mapping.kept_zones import MADE, kept_zones
    from ..mapping.zones import make_zones

    with open_survey(survey) as opened:
        kept = kept_zones(opened)
    try:
        if kept is None or (kept.origin == MADE and kept.record.is_outdated(Path(survey).absolute())):
            make_zones(survey, again=kept is not None, feedback=feedback)
    except CancelledError:
        raise
    except HvsrError as error:
        feedback.warning(f"No zones were made. {error}")


class _Once(Noting):
    """The zones, the export and the report have much the same to say."""

    def __init__(self, onward: Feedback) -> None:
        super().__init__(onward)
        self._told: set[str] = set()

    def info(self, text: str) -> None:
        if text not in self._told:
            self._told.add(text)
            self._onward.info(text)

    def warning(self, text: str) -> None:
        if text not in self.warnings:
            super().warning(text)
