"""The workbench's words, in the user's language."""

from __future__ import annotations

from qgis.PyQt.QtCore import QCoreApplication

CONTEXT = "HvsrWorkbench"


def tr(text: str) -> str:
    # PyQt5 takes a source text that is not ASCII only as bytes.
    return QCoreApplication.translate(CONTEXT, text.encode())
