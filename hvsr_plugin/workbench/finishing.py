"""The one button that takes a folder, or a survey as it stands, to its zones, export and report."""

from __future__ import annotations

from pathlib import Path

from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QFileDialog, QWidget

from ..deliverables.delivery import deliver
from ..feedback import Feedback, Noting
from ..qgis_bridge.base_map import base_map_of
from ..qgis_bridge.layers import is_temporary, lasting_survey, show_zones
from ..qgis_bridge.refresh import show_new_zones
from ..survey.compute import compute_hv
from ..survey.default_paths import free_path
from ..survey.rearranging import create_survey
from ..survey.run import run_survey
from .state.remembered import usual_folder
from .state.session import Session
from .translation import tr

# Of the progress bar, where H/V ends.
_COMPUTED = 0.45
_BRIEF = ("Reading headers", "Interpolating")


def finish(session: Session, parent: QWidget) -> None:
    """With no sites yet, it asks for a folder. The files go beside the survey, and replace no earlier ones."""
    folder = ""
    if not session.sites:
        folder = QFileDialog.getExistingDirectory(parent, tr("Folder of recordings"), str(usual_folder()))
        if not folder:
            return
    with session.guarded():
        survey = session.path or lasting_survey(Path(folder), session.project)
        if is_temporary(survey):
            session.warn(tr("This survey is temporary, and its report would go with it. Press Save As first."))
            return
        if not survey.exists():
            create_survey(survey)
        if session.path is None:
            session.open(survey)
        _start(session, survey, folder)


def _start(session: Session, survey: Path, folder: str) -> None:
    export, report = (free_path(survey.with_name(f"{survey.stem}-{end}")) for end in ("export.gpkg", "report.pdf"))
    base_map = base_map_of(session.project)

    def job(feedback: Feedback) -> list[str]:
        first, then = _Share(feedback, 0, _COMPUTED), _Share(feedback, _COMPUTED, 1)
        computed = run_survey(survey, folder, feedback=first) if folder else compute_hv(survey, feedback=first)
        try:
            deliver(survey, export=export, report=report, base_map=base_map, feedback=then)
        finally:
            show_new_zones(survey)
        return [*computed.failures, *then.warnings]

    def show(doubts: list[str]) -> None:
        show_zones(survey, session.project)
        session.inform(tr("Wrote {} and {}, in {}.").format(report.name, export.name, survey.parent))
        if waiting := sum(site.review for site in session.sites.values()):
            doubts.insert(0, tr("Sites still to be reviewed: {}.").format(waiting))
        if doubts:
            more = [tr("{} more warnings are in the log.").format(len(doubts) - 3)] if doubts[3:] else []
            session.warn(" ".join(doubts[:3] + more))
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(report)))

    session.run(tr("Making the zones, the export and the report"), job, show)


class _Share(Noting):
    """A part of the progress bar. Each stage fills what is left of it by as much as it is likely to take."""

    def __init__(self, onward: Feedback, start: float, end: float) -> None:
        super().__init__(onward, quiet=False)
        vars(self).update(progress=self._advance)
        self._start = self._reached = start
        self._end, self._stage = end, ""

    def _advance(self, done: int, total: int, stage: str) -> None:
        if stage != self._stage:
            self._start, self._stage = self._reached, stage
        share = 0.1 if stage in _BRIEF else 0.95
        self._reached = max(self._reached, self._start + share * (self._end - self._start) * done / max(total, 1))
        self._onward.progress(round(1000 * self._reached), 1000, stage)
