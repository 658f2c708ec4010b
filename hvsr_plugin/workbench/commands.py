"""What the toolbar and the tree's menu do to the survey, with the questions that they ask first."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QFileDialog, QMessageBox, QWidget

from ..feedback import Feedback
from ..qgis_bridge.algorithm_dialogs import open_dialog
from ..qgis_bridge.layers import is_temporary, lasting_survey, show_sites
from ..survey import rearranging
from ..survey.compute import compute_hv, select_windows
from ..survey.default_paths import free_path
from ..survey.loading.preview import Preview, preview
from ..survey.model import Report
from ..survey.placing import review_positions
from ..survey.storage.store import open_survey
from .dialogs.loading import LoadingDialog
from .dialogs.settings import SettingsDialog
from .state.remembered import usual_folder
from .state.session import Session
from .translation import tr
from .tree import Node, SurveyTree


class Commands:
    def __init__(self, session: Session, tree: SurveyTree, parent: QWidget) -> None:
        self._session, self._tree, self._parent = session, tree, parent

    def new_survey(self) -> None:
        """Ask for its name. A survey that exists is opened, never replaced."""
        if path := self._ask_for_name(tr("New survey"), usual_folder() / "survey.gpkg"):
            with self._session.guarded():
                self._start(path)

    def save_as(self) -> None:
        """Go on in a copy. The project's layers follow."""
        session, old = self._session, self._session.path or Path()
        first = next((each.source.paths[0].parent for own in session.recordings.values() for each in own), None)
        offered = lasting_survey(first or usual_folder() / "survey", session.project) if is_temporary(old) else old
        if path := self._ask_for_name(tr("Save the survey as"), free_path(offered)):
            with session.guarded():
                session.move_to(path)

    def open_survey(self) -> None:
        name, _ = QFileDialog.getOpenFileName(self._parent, tr("Open survey"), str(usual_folder()), _surveys())
        if name:
            self._session.open(Path(name))

    def add_folder(self) -> None:
        if name := QFileDialog.getExistingDirectory(self._parent, tr("Folder of recordings"), str(usual_folder())):
            self.add([Path(name)])

    def add_files(self, target: Node | None = None) -> None:
        names, _ = QFileDialog.getOpenFileNames(self._parent, tr("Recordings"), str(usual_folder()))
        if names:
            self.add([Path(name) for name in names], target)

    def add(self, paths: Sequence[Path], target: Node | None = None) -> None:
        """Add files and folders to a site, to the unassigned files, or wherever they belong. A survey is opened."""
        if len(paths) == 1 and paths[0].suffix.lower() == ".gpkg":
            return self._session.open(paths[0])
        folder = paths[0] if paths[0].is_dir() and not paths[1:] else paths[0].parent
        new = None if self._session.path else lasting_survey(folder, self._session.project)
        node, what = target or Node(), ", ".join(path.name for path in paths[:4]) + (", …" if paths[4:] else "")
        if node.unassigned:
            what += "\n" + tr("Each file is processed on its own.")
        elif node.site is not None:
            what += "\n" + tr("All go to site {}.").format(self._session.sites[node.site].name)
        load, foresee = partial(self._load, paths, node), partial(_foresee, paths, self._session.path, node)
        return LoadingDialog(tr("Adding: {}").format(what), load, foresee, self._parent, new).open()

    def add_site(self) -> None:
        with self._session.guarded():
            with self._session.writing() as survey:
                site = rearranging.add_empty_site(survey, tr("New site"))
            self._tree.select_sites([site])
            self._tree.rename_current()

    def move(self, recordings: Sequence[int], target: Node) -> None:
        with self._session.guarded(), self._session.writing() as survey:
            for recording in recordings:
                if target.site is None:
                    rearranging.separate_recording(survey, recording, unassigned=target.unassigned)
                else:
                    rearranging.move_recording(survey, recording, target.site)
            review_positions(survey, Feedback())

    def remove(self) -> None:
        nodes = self._tree.selected_nodes()
        sites = {node.site for node in nodes if node.recording is None and node.site is not None}
        recordings = [node.recording for node in nodes if node.recording is not None and node.site not in sites]
        names = [item.text(0) for item in self._tree.selectedItems() if item.node in nodes]
        question = tr(
            "Remove {} from the survey, with their windows and results? This cannot be undone. No file is deleted."
        )
        listed = ", ".join(names[:5]) + (tr(" and {} more").format(len(names) - 5) if names[5:] else "")
        if nodes and self._confirms(question.format(listed)):
            with self._session.guarded(), self._session.writing() as survey:
                for recording in recordings:
                    rearranging.remove_recording(survey, recording)
                rearranging.remove_sites(survey, sites)
                review_positions(survey, Feedback())

    def relink(self) -> None:
        path, recordings = self._session.path, self._session.recordings.values()
        if path is None or not any(rearranging.is_lost(each) for own in recordings for each in own):
            return self._session.inform(tr("Every recording is where the survey expects it."))
        if name := QFileDialog.getExistingDirectory(self._parent, tr("Where are the files now?"), str(path.parent)):
            tell = partial(self._tell, tr("Recordings found again: {done}."))
            self._session.run(tr("Finding moved files"), partial(rearranging.relink, path, Path(name)), tell)
        return None

    def compute(self, sites: Sequence[int] | None = None) -> None:
        path = self._session.path or Path()
        tell = partial(self._tell, tr("Sites computed: {done}. Already up to date: {unchanged}."))
        self._session.run(tr("Computing H/V"), lambda feedback: compute_hv(path, sites=sites, feedback=feedback), tell)

    def compute_selected(self) -> None:
        self.compute(self._tree.selected_sites())

    def select_windows(self, *, keep_edits: bool = True) -> None:
        path, sites = self._session.path or Path(), self._tree.selected_sites()
        question = tr("Discard the windows that you added, rejected or deleted on the selected sites?")

        def job(feedback: Feedback) -> Report:
            select_windows(path, sites=sites, keep_edits=keep_edits, feedback=feedback)
            return compute_hv(path, sites=sites, feedback=feedback)

        if keep_edits or self._confirms(question):
            self._session.run(tr("Selecting windows"), job, partial(self._tell, tr("Windows selected.")))

    def settings(self) -> None:
        with self._session.guarded():
            SettingsDialog(self._session, self._tree.selected_sites(), self.compute, self._parent).open()

    def open_dialog(self, name: str) -> None:
        """That of an algorithm, for this survey."""
        with self._session.guarded():
            layer = show_sites(self._session.path or Path(), self._session.project)
            self._session.leaving.emit()
            open_dialog(name, dict.fromkeys(("SITES", "INPUT"), layer.id())).closes_when_done = True

    def _ask_for_name(self, title: str, offered: Path) -> Path | None:
        dialog = QFileDialog(self._parent, title, str(offered), _surveys())
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setOption(QFileDialog.Option.DontConfirmOverwrite)
        dialog.setDefaultSuffix("gpkg")
        names = dialog.selectedFiles() if dialog.exec() else []
        dialog.deleteLater()
        return Path(names[0]) if names else None

    def _start(self, path: Path) -> None:
        if path.exists():
            with open_survey(path):
                self._session.inform(tr("{} exists, so it is opened and not replaced.").format(path.name))
        else:
            rearranging.create_survey(path)
        self._session.open(path)

    def _load(self, paths: Sequence[Path], target: Node, new: Path | None, compute: bool, **how: Any) -> None:
        if new is not None:
            self._start(new)
        path = self._session.path or Path()

        def job(feedback: Feedback) -> Report:
            return _adding(paths, target, feedback, **how).into(path)

        def go_on(report: Report) -> None:
            if report.failures or not (report.done and compute):
                added = tr("Added.") if compute else tr("Added. Press Compute to get H/V.")
                self._tell(added if report.done else tr("Nothing new was added."), report)
            if report.done and compute:
                self.compute()

        self._session.run(tr("Adding recordings"), job, go_on)

    def _tell(self, summary: str, report: Report) -> None:
        summary = summary.format(done=len(report.done), unchanged=len(report.unchanged))
        if not report.failures:
            return self._session.inform(summary)
        more = tr("{} more failures are in the log.").format(len(report.failures) - 1) if report.failures[1:] else ""
        return self._session.warn(f"{summary} {report.failures[0]} {more}")

    def _confirms(self, question: str) -> bool:
        buttons = QMessageBox.StandardButton
        box = QMessageBox(QMessageBox.Icon.Question, "HVSR", question, buttons.Yes | buttons.Cancel, self._parent)
        box.setTextFormat(Qt.TextFormat.PlainText)
        box.setDefaultButton(buttons.Cancel)
        answer = box.exec()
        box.deleteLater()
        return bool(answer == buttons.Yes)


def _adding(paths: Sequence[Path], target: Node, feedback: Feedback, **how: Any) -> rearranging.Adding:
    site = None if target.unassigned else target.site
    return rearranging.Adding(paths, feedback, site=site, unassigned=target.unassigned, **how)


def _foresee(
    paths: Sequence[Path], current: Path | None, target: Node, new: Path | None, feedback: Feedback, **how: Any
) -> Preview:
    return preview(partial(_adding, paths, target, **how), new or current, feedback)


def _surveys() -> str:
    return tr("Surveys") + " (*.gpkg)"
