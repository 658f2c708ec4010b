"""Making actions, toolbars and menu buttons."""

from __future__ import annotations

from collections.abc import Callable, Iterable

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QSize, Qt
from qgis.PyQt.QtWidgets import QAction, QMenu, QToolBar, QToolButton, QWidget

from ..qgis_bridge.icons import icon


def action(
    parent: QWidget, name: str, text: str, act: Callable[[], object], picture: str = "", tip: str = ""
) -> QAction:
    """Its object name is `hvsr` and `name`. A `picture` that starts with a slash is of the QGIS theme."""
    made = QAction(text, parent)
    made.setObjectName(f"hvsr{name}")
    made.setToolTip(tip or text)
    if picture:
        made.setIcon(QgsApplication.getThemeIcon(f"{picture}.svg") if picture.startswith("/") else icon(picture))
    made.triggered.connect(lambda: act())
    return made


def toolbar() -> QToolBar:
    bar = QToolBar()
    bar.setIconSize(QSize(18, 18))
    bar.layout().setContentsMargins(0, 0, 0, 0)
    bar.setStyleSheet("QToolBar { padding: 0; border: 0 }")
    return bar


def add_labelled(bar: QToolBar, main: QAction, others: Iterable[QAction] = ()) -> QMenu | None:
    """A button with its text beside its icon, and with a menu if there are `others`."""
    bar.addAction(main)
    button = bar.widgetForAction(main)
    button.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    if not others:
        return None
    menu = QMenu(button)
    menu.addActions(list(others))
    button.setMenu(menu)
    button.setPopupMode(QToolButton.ToolButtonPopupMode.MenuButtonPopup)
    return menu
