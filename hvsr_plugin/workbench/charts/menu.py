"""The menu in each chart's corner: its look, and saving it as a picture or as numbers."""

from __future__ import annotations

from pathlib import Path

from matplotlib.figure import Figure
from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QApplication, QFileDialog, QHBoxLayout, QMenu, QToolButton

from ...deliverables.figure_files import FIGURE_ENDINGS, save_figure
from ...figures.axes import literal
from ...files import safe_file_name
from ...outputs.writing import confirmed
from ...text.spreadsheet import save_csv
from ..state.remembered import usual_folder
from ..state.session import Session
from ..translation import tr
from .chart import Chart
from .look_dialog import LookDialog

_SAVED_INCHES = (8, 4.5)
_ENDINGS = (*FIGURE_ENDINGS, ".csv")


def add_chart_menu(chart: Chart, session: Session) -> QMenu:
    menu = QMenu(chart)
    menu.addAction(tr("Show all"), chart.zoom_out)
    menu.addAction(tr("Chart properties…"), lambda: LookDialog(chart).open())
    save = menu.addAction(tr("Save as PNG, SVG, PDF or CSV…"), lambda: _ask_and_save(chart, session))
    menu.addAction(tr("Copy the picture"), lambda: QApplication.clipboard().setImage(chart.picture()))
    menu.aboutToShow.connect(lambda: save.setEnabled(chart.drawing.numbers is not None))
    chart.menu_wanted.connect(lambda point: menu.popup(chart.mapToGlobal(point)))

    button = QToolButton()
    button.setIcon(QgsApplication.getThemeIcon("/mActionOptions.svg"))
    button.setToolTip(tr("Change or save this chart"))
    button.setAutoRaise(True)
    button.setFixedSize(18, 18)
    button.setCursor(Qt.CursorShape.ArrowCursor)
    button.clicked.connect(lambda: menu.popup(button.mapToGlobal(button.rect().bottomLeft())))
    corner = QHBoxLayout(chart)
    corner.setContentsMargins(0, 0, 0, 0)
    corner.addWidget(button, 0, Qt.AlignmentFlag.AlignTop | Qt.AlignmentFlag.AlignRight)
    return menu


def save_chart(chart: Chart, path: Path) -> None:
    """A picture is on white paper, whatever the theme."""
    drawing = chart.drawing
    if path.suffix.lower() == ".csv" and drawing.numbers:
        columns = drawing.numbers()
        with confirmed(path):
            save_csv(path, list(columns), zip(*columns.values()))
        return
    figure, look = Figure(_SAVED_INCHES, constrained_layout=True), chart.zoomed_look()
    axes = figure.add_subplot()
    drawing.draw(axes, look)
    axes.set_title(literal(drawing.title), loc="left", **look.lettering())
    with confirmed(path):
        save_figure(figure, path)


def _ask_and_save(chart: Chart, session: Session) -> None:
    name = safe_file_name(f"{chart.drawing.title} {chart.name}".replace(".", "_"))
    dialog = QFileDialog(chart, tr("Save the chart"), str(usual_folder() / name))
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.setNameFilters([f"{each[1:].upper()} (*{each})" for each in _ENDINGS])
    dialog.setDefaultSuffix("png")
    dialog.filterSelected.connect(lambda kind: dialog.setDefaultSuffix(kind[:3].lower()))
    if dialog.exec():
        with session.guarded():
            save_chart(chart, Path(dialog.selectedFiles()[0]))
            session.inform(tr("Saved {}").format(dialog.selectedFiles()[0]))
    dialog.deleteLater()
