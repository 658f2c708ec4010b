"""What QGIS loads: the Processing provider, the menu and the toolbar."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QAction, QDialog, QMenu

from ..processing_provider.provider import HvsrProvider
from .errors import HvsrError
from .packages import explain_missing_packages
from .qgis_bridge.algorithm_dialogs import open_dialog
from .qgis_bridge.icons import icon
from .workbench.translation import install_translator, tr

_TITLE = "HVSR Microzonation"
_MENU = "&HVSR Microzonation"
_STEPS = ("runsurvey", "makezones", "printlayout", "writereport", "exportmicrozonation")


class HvsrPlugin:
    """`iface` is None under qgis_process, which calls `initProcessing` alone."""

    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: HvsrProvider | None = None
        self._toolbar: Any = None
        self._actions: list[QAction] = []
        self._menus: list[QMenu] = []
        self._workbench: Any = None
        self._translator: Any = None

    def initProcessing(self) -> None:
        if self._provider is None:
            self._provider = HvsrProvider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()
        self._translator = install_translator()
        self._toolbar = self._iface.addToolBar(_TITLE)
        self._toolbar.setObjectName("hvsrToolbar")
        workbench = self._add_action("hvsrOpenWorkbench", tr("Open the workbench"), self._open_workbench)
        workbench.setIcon(icon("workbench"))
        self._toolbar.addAction(workbench)
        for name in _STEPS:
            algorithm = QgsApplication.processingRegistry().algorithmById(f"hvsr:{name}")
            action = self._add_action(f"hvsr_{name}", f"{algorithm.displayName()}…", partial(open_dialog, name))
            action.setIcon(algorithm.icon())
            self._toolbar.addAction(action)
        self._add_other_algorithms()
        self._add_action("hvsrOpenDemo", tr("Open demo survey"), self._open_demo).setIcon(icon("demo"))
        manual = self._add_action("hvsrHelp", tr("Help"), self._open_manual)
        manual.setIcon(QgsApplication.getThemeIcon("/mActionHelpContents.svg"))

    def unload(self) -> None:
        if self._workbench is not None:
            self._workbench.unmount()
            self._workbench = None
        if self._toolbar is not None:
            from .workbench.state.tasks import stop_all_tasks

            stop_all_tasks()
            for dialog in self._iface.mainWindow().findChildren(QDialog):
                if dialog.objectName().startswith("hvsr"):
                    dialog.close()
        for action in self._actions:
            self._iface.removePluginMenu(_MENU, action)
            action.deleteLater()
        for menu in self._menus:
            self._iface.removePluginMenu(_MENU, menu.menuAction())
            menu.deleteLater()
        self._actions.clear()
        self._menus.clear()
        self._translator = None
        if self._toolbar is not None:
            self._iface.mainWindow().removeToolBar(self._toolbar)
            self._toolbar.deleteLater()
            self._toolbar = None
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider("hvsr")
            self._provider = None

    def _add_action(self, name: str, text: str, act: Callable[[], object]) -> QAction:
        action = QAction(text, self._iface.mainWindow())
        action.setObjectName(name)
        action.triggered.connect(lambda: act())
        self._iface.addPluginToMenu(_MENU, action)
        self._actions.append(action)
        return action

    def _add_other_algorithms(self) -> None:
        """A submenu for each group of the toolbox."""
        groups: dict[str, QMenu] = {}
        algorithms = self._provider.algorithms() if self._provider else []
        for algorithm in sorted(algorithms, key=lambda each: (each.group(), each.displayName())):
            if algorithm.name() in _STEPS:
                continue
            if algorithm.group() not in groups:
                menu = groups[algorithm.group()] = QMenu(algorithm.group(), self._iface.mainWindow())
                self._iface.addPluginToMenu(_MENU, menu.menuAction())
                menu.triggered.connect(lambda action: open_dialog(action.data()))
                self._menus.append(menu)
            action = groups[algorithm.group()].addAction(algorithm.icon(), f"{algorithm.displayName()}…")
            action.setObjectName(f"hvsr_{algorithm.name()}")
            action.setData(algorithm.name())

    def _open_workbench(self) -> None:
        QgsApplication.setOverrideCursor(Qt.CursorShape.WaitCursor)  # The first time, matplotlib and scipy load.
        try:
            with explain_missing_packages():
                from .workbench.mount import Mount

            self._workbench = self._workbench or Mount(self._iface)
            self._workbench.show()
        except HvsrError as error:
            self._iface.messageBar().pushCritical("HVSR", str(error))
        finally:
            QgsApplication.restoreOverrideCursor()

    def _open_manual(self) -> None:
        from .qgis_bridge.viewer import open_manual

        open_manual(self._iface.mainWindow())

    def _open_demo(self) -> None:
        from .workbench.demo import open_demo

        open_demo(self._iface, Path(QgsApplication.qgisSettingsDirPath()) / "hvsr-demo")
