"""The workbench's toolbar, and the menu of its tree."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from qgis.PyQt.QtCore import QPoint, QSize, Qt, pyqtSlot
from qgis.PyQt.QtWidgets import QAction, QLabel, QMenu, QToolBar

from ..qgis_bridge.layout_zones import is_zones
from ..qgis_bridge.viewer import open_manual
from ..survey.model import NEW, STALE
from .actions import action, add_labelled
from .browser import Browser
from .commands import Commands
from .finishing import finish
from .map_link import MapLink
from .state.current import Current
from .state.remembered import recent_surveys
from .translation import tr
from .tree import Node


class Controls(QToolBar):
    def __init__(self, current: Current, commands: Commands, browser: Browser, link: MapLink) -> None:
        super().__init__()
        self.setIconSize(QSize(18, 18))
        self._current, self._session, self._commands, self._tree = current, current.session, commands, browser.tree
        self._conditions: dict[QAction, Callable[[], object]] = {}
        self._has_selection = False
        self.setStyleSheet("QToolBar { spacing: 0; padding: 0 }")
        self._add_survey_actions()
        self.addSeparator()
        self._add_route(browser)
        self._add_tools()
        self._add_site_tools(browser, link)
        self._add_tree_menu()
        session = self._session
        for signal in (session.listed, session.site_changed, session.edited, session.task_changed, current.changed):
            signal.connect(self._enable)
        browser.selected.connect(self._note_selection)
        link.canvas.layersChanged.connect(self._enable)
        self._enable()

    def _make(
        self, when: Callable[[], object], name: str, text: str, act: Callable[[], object], *details: str
    ) -> QAction:
        made = action(self, name, text, act, *details)
        self._conditions[made] = when
        return made

    def _idle(self) -> bool:
        return self._session.task is None

    def _writable(self) -> bool:
        return self._idle() and self._session.path is not None

    def _has_results(self) -> bool:
        return self._writable() and any(site.computed for site in self._session.sites.values())

    def _on_selection(self) -> bool:
        return self._writable() and self._has_selection

    def _add_survey_actions(self) -> None:
        commands, make = self._commands, self._make
        self._files = [
            make(self._idle, "NewSurvey", tr("New survey…"), commands.new_survey, "/mActionFileNew"),
            make(self._writable, "SaveAs", tr("Save As…"), commands.save_as, "/mActionFileSaveAs"),
        ]
        tip = tr("Open a survey")
        opening = make(self._idle, "OpenSurvey", tr("Open"), commands.open_survey, "/mActionFileOpen", tip)
        self.recent = add_labelled(self, opening, self._files) or QMenu()
        self.widgetForAction(opening).setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonIconOnly)
        self.recent.aboutToShow.connect(self._list_recent)

    def _add_route(self, browser: Browser) -> None:
        """The five steps from a folder to a report."""
        commands, make = self._commands, self._make
        tip = tr("Go to the next site that needs attention (A)")
        review = make(lambda: self._session.sites, "NextAttention", "", browser.step_to_attention, "site-doubtful", tip)

        def opening(name: str, text: str, algorithm: str, *details: str) -> QAction:
            return make(self._has_results, name, text, partial(commands.open_dialog, algorithm), *details)

        zones = opening("Zones", tr("Zones"), "makezones", "zones", tr("Divide the map into zones of like F0"))
        report = opening("Report", tr("Report"), "writereport", "report", tr("Write the report, as a PDF"))
        others = [
            opening("Layout", tr("Make a print layout…"), "printlayout", "layout"),
            opening("Export", tr("Export the microzonation…"), "exportmicrozonation", "export"),
            opening("KeepZones", tr("Keep my own zones…"), "keepzones", "zones"),
        ]
        steps = [self._adding(), self._computing(), (review, []), (zones, []), (report, others)]
        for main, menu in steps:
            add_labelled(self, main, menu)
            if main is not report:
                self.addWidget(QLabel("›"))
        tip = tr("Do all that is left in one go: H/V, the zones, the export and the report")
        add_labelled(self, make(self._idle, "Finish", tr("All"), partial(finish, self._session, self), "finish", tip))
        self._route = [main for main, _ in steps]

    def _adding(self) -> tuple[QAction, list[QAction]]:
        commands, make = self._commands, self._make
        self._relink = make(self._writable, "Relink", tr("Find moved files…"), commands.relink)
        self._new_site = make(self._writable, "NewSite", tr("New site"), commands.add_site)
        others = [
            make(self._idle, "AddFolder", tr("Add a folder…"), commands.add_folder),
            make(self._idle, "AddFiles", tr("Add files…"), commands.add_files),
            make(
                self._idle,
                "AddUnassigned",
                tr("Add unassigned files…"),
                partial(commands.add_files, Node(unassigned=True)),
            ),
            self._new_site,
            self._relink,
        ]
        return make(self._idle, "Add", tr("Add"), commands.add_folder, "load", tr("Add a folder of recordings")), others

    def _computing(self) -> tuple[QAction, list[QAction]]:
        commands, make = self._commands, partial(self._make, self._on_selection)
        self._on_sites = [
            make("ComputeSelected", tr("Compute the selected sites"), commands.compute_selected, "compute"),
            make("SelectWindows", tr("Select their windows again"), commands.select_windows, "windows"),
            make(
                "ResetWindows",
                tr("Select their windows again, discarding my edits…"),
                partial(commands.select_windows, keep_edits=False),
            ),
        ]
        tip = tr("Compute H/V for every site that is not up to date")
        return self._make(self._writable, "Compute", tr("Compute"), commands.compute, "compute", tip), self._on_sites

    def _add_tools(self) -> None:
        session, make = self._session, self._make
        self.addActions(
            [
                make(self._writable, "Settings", tr("Settings"), self._commands.settings, "/mActionOptions"),
                make(lambda: session.undoable, "Undo", tr("Undo (Ctrl+Z)"), session.undo, "/mActionUndo"),
                make(lambda: session.redoable, "Redo", tr("Redo (Ctrl+Y)"), session.redo, "/mActionRedo"),
            ]
        )

    def _add_site_tools(self, browser: Browser, link: MapLink) -> None:
        session, make = self._session, self._make
        pick = make(
            lambda: session.path,
            "PickSite",
            tr("Pick a site on the map"),
            partial(link.use, link.pick_tool),
            "pick-site",
        )
        self._place = make(
            lambda: self._writable() and self._current.site,
            "PlaceSite",
            tr("Place or move this site by clicking the map"),
            partial(link.use, link.place_tool),
            "place-site",
        )
        for each, tool in ((pick, link.pick_tool), (self._place, link.place_tool)):
            each.setCheckable(True)
            tool.activated.connect(partial(each.setChecked, True))
            tool.deactivated.connect(partial(each.setChecked, False))
        stepping = partial(make, lambda: session.sites)
        browser.tools.addActions(
            [
                stepping("PreviousSite", tr("Previous site (P)"), partial(browser.step, -1), "/mActionArrowUp"),
                stepping("NextSite", tr("Next site (N)"), partial(browser.step, 1), "/mActionArrowDown"),
                pick,
                self._place,
                action(self, "Manual", tr("Help"), partial(open_manual, self), "/mActionHelpContents"),
            ]
        )

    def _add_tree_menu(self) -> None:
        commands, make = self._commands, partial(self._make, self._on_selection)
        self.tree_menu = QMenu(self._tree)
        self.tree_menu.addActions(self._on_sites)
        self.tree_menu.addSeparator()
        self.tree_menu.addActions(
            [
                make("Rename", tr("Rename (F2)"), self._tree.rename_current),
                self._place,
                make(
                    "AddToSite",
                    tr("Add files to this site…"),
                    lambda: commands.add_files(Node(self._tree.selected_sites()[0])),
                ),
                make("Remove", tr("Remove…"), commands.remove, "/mActionDeleteSelected"),
            ]
        )
        self.tree_menu.addSeparator()
        self.tree_menu.addActions([self._new_site, self._relink])
        self._tree.customContextMenuRequested.connect(self._show_tree_menu)

    def _show_tree_menu(self, point: QPoint) -> None:
        self.tree_menu.popup(self._tree.viewport().mapToGlobal(point))

    def _list_recent(self) -> None:
        self.recent.clear()
        self.recent.addActions(self._files)
        self.recent.addSeparator()
        for path in recent_surveys():
            self.recent.addAction(str(path).replace("&", "&&"), partial(self._session.open, path))

    @pyqtSlot()
    def _enable(self) -> None:
        for each, condition in self._conditions.items():
            each.setEnabled(bool(condition()))
        sites = self._session.sites.values()
        waiting = sum(site.review for site in sites)
        self._route[2].setText(tr("Review") + (f" ({waiting})" if waiting else ""))
        uncomputed = any(site.status in (NEW, STALE) and self._session.recordings[site.id] for site in sites)
        has_zones = any(map(is_zones, self._session.project.mapLayers().values()))
        due = [not sites, uncomputed, waiting and not has_zones, not has_zones, True]
        next_step = next(step for step, is_due in zip(self._route, due) if is_due)
        for step in self._route:
            button = self.widgetForAction(step)
            font = button.font()
            font.setBold(step is next_step)
            button.setFont(font)

    def _note_selection(self, sites: list[int]) -> None:
        self._has_selection = bool(sites)
        self._enable()
