"""The workbench's words, in the user's language."""

from __future__ import annotations

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import QCoreApplication, QTranslator

from ..version import PLUGIN_FOLDER

CONTEXT = "HvsrWorkbench"


def install_translator() -> QTranslator | None:
    """The translation for QGIS's language, if the plugin has one. It lasts while it is referred to."""
    translator = QTranslator()
    if not translator.load(f"hvsr_{QgsApplication.locale()}", str(PLUGIN_FOLDER / "i18n")):
        return None
    QCoreApplication.installTranslator(translator)
    return translator


def tr(text: str) -> str:
    # PyQt5 takes a source text that is not ASCII only as bytes.
    return QCoreApplication.translate(CONTEXT, text.encode())
