"""Figures for Processing's results viewer, which opens only pages."""

from __future__ import annotations

from collections.abc import Iterable
from pathlib import Path

from qgis.core import QgsProcessingUtils


def page_with(figures: Iterable[Path]) -> str:
    page, parts = QgsProcessingUtils.generateTempFilename("figure.html"), ["<!DOCTYPE html>"]
    for figure in figures:
        address = figure.absolute().as_uri()
        picture = f'<img src="{address}" alt="Open the figure">'
        parts.append(f'<p><a href="{address}">{picture if figure.suffix.lower() in (".png", ".svg") else "Open"}</a>')
    Path(page).write_text("".join([*parts, "<style>img { max-width: 100% }</style>"]), encoding="ascii")
    return page
