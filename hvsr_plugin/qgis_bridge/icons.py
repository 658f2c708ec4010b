"""The plugin's icons."""

from __future__ import annotations

from qgis.PyQt.QtGui import QIcon

from ..version import PLUGIN_FOLDER


def icon(name: str) -> QIcon:
    return QIcon(str(PLUGIN_FOLDER / "icons" / f"{name}.svg"))
