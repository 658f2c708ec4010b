"""A print layout of the sites: title, map with a grid, legend, scale bar and north arrow."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCsException,
    QgsGeometry,
    QgsLayoutExporter,
    QgsLayoutItemLabel,
    QgsLayoutItemMap,
    QgsLayoutItemMapGrid,
    QgsLayoutItemPicture,
    QgsLayoutItemScaleBar,
    QgsLayoutSize,
    QgsMapLayer,
    QgsPointXY,
    QgsPrintLayout,
    QgsProject,
    QgsRectangle,
    QgsTextFormat,
    QgsUnitTypes,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QRectF
from qgis.PyQt.QtGui import QFont

from ..errors import HvsrError
from ..gis.outputs import checked_output
from ..outputs.writing import written_whole
from .layout_legend import add_legend, set_font
from .papers import PAPERS
from .transforms import checked_transform, degrees, utm_zone

LAYOUT_ENDINGS = (".pdf", ".png", ".svg")

# Lengths on the page are in mm.
_MARGIN, _HEADER, _FOOTER, _SIDEBAR, _GRID_LABELS, _AROUND_SITES = 10, 20, 17, 58, 5, 12
_ROUND_SCALES = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 7.5, 10)
_LARGEST_SCALE = 500
_DPI = 200
_NORTH_ARROW = ":/images/north_arrows/layout_default_north_arrow.svg"


def make_layout(
    project: QgsProject,
    sites: QgsVectorLayer,
    layers: Sequence[QgsMapLayer],
    *,
    title: str,
    subtitle: str = "",
    paper: str = "a4",
) -> QgsPrintLayout:
    """A landscape page that frames `sites` and draws `layers`, the first on top."""
    width, height = PAPERS[paper]
    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.setName(_free_name(project, title))
    layout.pageCollection().page(0).setPageSize(QgsLayoutSize(width, height))

    left, top = _MARGIN + _GRID_LABELS, _MARGIN + _HEADER
    frame = QRectF(left, top, width - left - _MARGIN - _SIDEBAR, height - top - _MARGIN - _FOOTER)
    view = _add_map(layout, frame, sites, layers)
    across, below, beside = width - left - _MARGIN, frame.bottom() + _GRID_LABELS + 1, frame.right() + 4
    _add_label(layout, "title", title, QRectF(left, _MARGIN, across, 10), 18, bold=True)
    _add_label(layout, "subtitle", subtitle, QRectF(left, _MARGIN + 10, across, 7), 11)
    add_legend(layout, view, layers, QRectF(beside, top, width - beside - _MARGIN, height - top - _MARGIN))
    _add_scale_bar(layout, view, QRectF(left, below, 70, 11))
    _add_north_arrow(layout, view, QRectF(frame.right() - 10, below, 10, 12))
    note = _add_label(layout, "note", "", QRectF(left + 110, below + 1, frame.width() - 123, 11), 8)
    system = " ".join(filter(None, (view.crs().description(), view.crs().authid())))
    scale = "[% format_number(map_get(item_variables('map'), 'map_scale'), 0) %]"
    note.setText(f"Scale 1:{scale} on {paper.capitalize()} paper\n{literal(system)}")
    return layout


def export_layout(layout: QgsPrintLayout, target: Path) -> None:
    """Write the page to a file, whose ending picks the format."""
    ending, exporter = checked_output(target, LAYOUT_ENDINGS).suffix.lower(), QgsLayoutExporter(layout)
    with written_whole(target) as path:
        if ending == ".png":
            written = exporter.renderPageToImage(0, dpi=_DPI).save(str(path))
        elif ending == ".pdf":
            written = exporter.exportToPdf(str(path), exporter.PdfExportSettings()) == exporter.ExportResult.Success
        else:
            written = exporter.exportToSvg(str(path), exporter.SvgExportSettings()) == exporter.ExportResult.Success
        if not written:
            raise HvsrError(f"QGIS could not write {target}. Check the disk's free space, or try another format.")


def literal(text: str) -> str:
    """A user's text for a label, in which QGIS would evaluate [% expressions %] and $CURRENT_DATE.

    >>> literal("5 [% 1+1 %]")
    "5 [% '[' %]% 1+1 %]"
    """
    return re.sub(r"\[(?=%)|\$(?=CURRENT_DATE)", lambda found: f"[% '{found[0]}' %]", text)


def _free_name(project: QgsProject, title: str) -> str:
    """An earlier layout may hold the user's work, so it is never replaced."""
    name, number = title, 1
    while project.layoutManager().layoutByName(name):
        number += 1
        name = f"{title} ({number})"
    return name


def _place(layout: QgsPrintLayout, item: Any, key: str, where: QRectF) -> None:
    item.setId(key)
    layout.addLayoutItem(item)
    item.attemptSetSceneRect(where)


def _add_map(
    layout: QgsPrintLayout, frame: QRectF, sites: QgsVectorLayer, layers: Sequence[QgsMapLayer]
) -> QgsLayoutItemMap:
    crs = _map_crs(layout.project(), sites)
    around = QgsGeometry.fromMultiPointXY(_points_in(sites, crs, layout.project())).boundingBox()
    extent = _with_close_layers(around, layers, crs, layout.project())
    metres = QgsUnitTypes.fromUnitToUnitFactor(crs.mapUnits(), QgsUnitTypes.DistanceUnit.DistanceMeters)
    room = (frame.width() - 2 * _AROUND_SITES, frame.height() - 2 * _AROUND_SITES)
    needed = max(extent.width() / room[0], extent.height() / room[1]) * metres * 1000
    units_a_mm = _rounded_up(max(needed, _LARGEST_SCALE), _ROUND_SCALES) / 1000 / metres

    view = QgsLayoutItemMap(layout)
    _place(layout, view, "map", frame)
    view.setFrameEnabled(True)
    view.setCrs(crs)
    view.setLayers(list(layers))
    view.setKeepLayerSet(True)
    view.setExtent(
        QgsRectangle.fromCenterAndSize(extent.center(), frame.width() * units_a_mm, frame.height() * units_a_mm)
    )
    layout.setReferenceMap(view)
    _add_grid(view, _rounded_up(30 * units_a_mm, (1, 2, 5, 10)))
    return view


def _map_crs(project: QgsProject, sites: QgsVectorLayer) -> QgsCoordinateReferenceSystem:
    """The project's CRS or the layer's if a scale holds in it, else the sites' UTM zone."""
    for crs in (project.crs(), sites.crs()):
        if crs.isValid() and not crs.isGeographic() and crs.projectionAcronym() not in ("merc", "webmerc", "eqc"):
            return crs
    return utm_zone(_points_in(sites, degrees(), project))


def _points_in(sites: QgsVectorLayer, crs: QgsCoordinateReferenceSystem, project: QgsProject) -> list[QgsPointXY]:
    if not sites.crs().isValid():
        raise HvsrError(f"'{sites.name()}' has no CRS, so it has no scale. Set one in the layer's properties.")
    transform = checked_transform(sites.crs(), crs, project.transformContext())
    shapes = [feature.geometry() for feature in sites.getFeatures()]
    try:
        points = [transform.transform(shape.centroid().asPoint()) for shape in shapes if not shape.isEmpty()]
    except QgsCsException:
        raise HvsrError(
            f"A site of '{sites.name()}' has no place in {crs.description()}. Check the layer's CRS and the sites' "
            "positions, or give the project a CRS that covers them."
        ) from None
    if not points:
        raise HvsrError(f"No site of '{sites.name()}' has a position, so there is no map to print. Place them first.")
    return points


def _with_close_layers(
    sites: QgsRectangle, layers: Sequence[QgsMapLayer], crs: QgsCoordinateReferenceSystem, project: QgsProject
) -> QgsRectangle:
    """Zones and surfaces reach a little beyond the sites, and belong on the page. A base map does not."""
    whole, near = QgsRectangle(sites), sites.buffered(max(sites.width(), sites.height()) / 2)
    for layer in layers:
        with suppress(QgsCsException, HvsrError):
            transform = checked_transform(layer.crs(), crs, project.transformContext())
            extent = transform.transformBoundingBox(layer.extent())
            if not extent.isEmpty() and near.contains(extent):
                whole.combineExtentWith(extent)
    return whole


def _rounded_up(value: float, steps: Sequence[float]) -> float:
    decade = 10.0 ** math.floor(math.log10(value))
    return next(step * decade for step in steps if step * decade >= value)


def _text_format(points: float) -> QgsTextFormat:
    text = QgsTextFormat()
    text.setSize(points)
    return text


def _add_grid(view: QgsLayoutItemMap, interval: float) -> None:
    kinds = QgsLayoutItemMapGrid
    grid = view.grid()
    grid.setEnabled(True)
    grid.setIntervalX(interval)
    grid.setIntervalY(interval)
    grid.setStyle(kinds.GridStyle.FrameAnnotationsOnly)
    grid.setFrameStyle(kinds.FrameStyle.InteriorTicks)
    grid.setAnnotationEnabled(True)
    grid.setAnnotationPrecision(0)
    grid.setAnnotationTextFormat(_text_format(7))
    grid.setAnnotationDirection(kinds.AnnotationDirection.Vertical, kinds.BorderSide.Left)
    for side in (kinds.BorderSide.Top, kinds.BorderSide.Right):
        grid.setAnnotationDisplay(kinds.DisplayMode.HideAll, side)
    view.updateBoundingRect()


def _add_label(
    layout: QgsPrintLayout, key: str, text: str, where: QRectF, points: float, *, bold: bool = False
) -> QgsLayoutItemLabel:
    """Long text gets smaller letters, so that it stays on the page."""
    label, font = QgsLayoutItemLabel(layout), QFont()
    font.setBold(bold)
    font.setPointSizeF(max(min(points, where.width() * 4.2 / max(len(text), 1)), 6))
    set_font(label, font)
    label.setText(literal(text))
    _place(layout, label, key, where)
    return label


def _add_scale_bar(layout: QgsPrintLayout, view: QgsLayoutItemMap, where: QRectF) -> None:
    segment = _rounded_up(view.scale() * 0.012, (1, 2, 2.5, 5, 10))
    bar = QgsLayoutItemScaleBar(layout)
    bar.setStyle("Single Box")
    bar.setLinkedMap(view)
    bar.setUnits(QgsUnitTypes.DistanceUnit.DistanceMeters)
    bar.setUnitLabel("m" if segment < 1000 else "km")
    bar.setMapUnitsPerScaleBarUnit(1 if segment < 1000 else 1000)
    bar.setNumberOfSegments(4)
    bar.setNumberOfSegmentsLeft(0)
    bar.setUnitsPerSegment(segment)
    bar.setHeight(2)
    bar.setLabelBarSpace(1)
    bar.setTextFormat(_text_format(8))
    _place(layout, bar, "scale bar", where)
    bar.resizeToMinimumWidth()


def _add_north_arrow(layout: QgsPrintLayout, view: QgsLayoutItemMap, where: QRectF) -> None:
    arrow = QgsLayoutItemPicture(layout)
    arrow.setPicturePath(_NORTH_ARROW)
    _place(layout, arrow, "north arrow", where)
    arrow.setLinkedMap(view)
    arrow.setNorthMode(QgsLayoutItemPicture.NorthMode.TrueNorth)
