"""Opening what an algorithm made, when it was run from its dialog. Processing adds the layers itself."""

from __future__ import annotations

import html
from collections.abc import Sequence
from pathlib import Path

from qgis.core import Qgis, QgsProject
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QAction
from qgis.utils import iface

from ..hvsr_plugin.qgis_bridge.layers import layers_of
from ..hvsr_plugin.qgis_bridge.viewer import Viewer
from .algorithm import Algorithm, Values
from .figure_pages import page_with
from .folders import AddingAlgorithm


def show_results(algorithm: Algorithm, results: Values, doubts: Sequence[str]) -> None:
    """`doubts` are the warnings that the user would otherwise miss."""
    if iface is None:
        return
    if isinstance(algorithm, AddingAlgorithm):
        _open_workbench(Path(results["OUTPUT"]))
        results = {**results, "OUTPUT": None}
    names = [each.name() for each in algorithm.outputDefinitions() if each.type() in ("outputFile", "outputFolder")]
    _show_files(algorithm.displayName(), [Path(results[name]) for name in names if results.get(name)], results)
    if doubts:
        first = html.escape(doubts[0]) + (f" ({len(doubts) - 1} more)" if doubts[1:] else "")
        whole = "<br>".join(map(html.escape, doubts))
        iface.messageBar().pushMessage(algorithm.displayName(), first, whole, Qgis.MessageLevel.Warning, 0)


def _show_files(title: str, files: Sequence[Path], results: Values) -> None:
    if files:
        links = [f'<a href="{_holder(file).as_uri()}">{html.escape(file.name)}</a>' for file in files]
        iface.messageBar().pushMessage(title, f"Wrote {', '.join(links)}", Qgis.MessageLevel.Success, 15)
    figures = [file for file in files if file.suffix.lower() in (".png", ".svg")]
    documents = [file for ending in (".pdf", ".docx") for file in files if file.suffix.lower() == ending]
    if results.get("LAYOUT"):
        iface.openLayoutDesigner(QgsProject.instance().layoutManager().layoutByName(results["LAYOUT"]))
    elif documents:
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(documents[0])))
    elif figures or results.get("VIEW"):
        Viewer(iface.mainWindow(), title).turn_to(Path(results.get("VIEW") or page_with(figures)))


def _holder(file: Path) -> Path:
    """What a link opens: a document itself, and the folder of anything else."""
    return (
        file.absolute()
        if file.is_dir() or file.suffix.lower() in (".pdf", ".docx", ".png", ".svg")
        else file.absolute().parent
    )


def _open_workbench(survey: Path) -> None:
    layers = layers_of(survey, QgsProject.instance().mapLayers().values(), "sites")
    action = iface.mainWindow().findChild(QAction, "hvsrOpenWorkbench")
    if layers and action is not None:
        iface.setActiveLayer(layers[0])
        action.trigger()
