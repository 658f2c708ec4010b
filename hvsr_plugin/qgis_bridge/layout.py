"""A print layout: the map with its grid, scale bar, north arrow and caveats, a legend, and a title block."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import NamedTuple

from qgis.core import (
    QgsBasicNumericFormat,
    QgsCoordinateReferenceSystem,
    QgsCsException,
    QgsGeometry,
    QgsLayoutExporter,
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

from ..deliverables.report.kept import load_kept
from ..errors import HvsrError
from ..feedback import Feedback
from ..gis.outputs import checked_output
from ..outputs.writing import written_whole
from ..text.language import Translator
from ..version import VERSION
from .base_map import attribution_of
from .layers import surveys_in
from .layout_legend import add_legend
from .layout_settings import PAPERS, LayoutSettings
from .layout_text import Cell, Text, add_block, block_height, literal, place
from .layout_zones import about_the_zones, is_zones
from .transforms import checked_transform, degrees, utm_zone

LAYOUT_ENDINGS = (".pdf", ".png", ".svg")

# Lengths on the page are in mm.
_MARGIN, _GAP, _BLOCK, _BAND, _SCALE_STRIP, _GRID_LABELS, _AROUND_SITES = 10, 4, 70, 60, 12, 5, 8
_ROUND_SCALES = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 7.5, 10)
_LARGEST_SCALE = 500
# A survey this much longer one way turns the page that way. A rounder one gets the page that shows it larger.
_LONG = 1.25
_DPI = 200
_NORTH_ARROW = ":/images/north_arrows/layout_default_north_arrow.svg"
_SCALE = "[% format_number(map_get(item_variables('map'), 'map_scale'), 0, '{}') %]"
_ALARM = "#a33c00"


class _Page(NamedTuple):
    """Where the parts lie. The scale bar, the caveats and the sources follow each other beneath the map."""

    width: float
    height: float
    map: QRectF
    legend: QRectF
    block_top: float

    def units_a_mm(self, extent: QgsRectangle) -> float:
        room = (self.map.width() - 2 * _AROUND_SITES, self.map.height() - 2 * _AROUND_SITES)
        return float(max(extent.width() / room[0], extent.height() / room[1]))


def make_layout(
    project: QgsProject, layers: Sequence[QgsMapLayer], settings: LayoutSettings, feedback: Feedback
) -> QgsPrintLayout:
    """A page that draws `layers`, the first on top, and is turned to frame the first one's sites."""
    settings = _as_in_the_report(settings, layers[0])
    tr, crs = Translator(settings.language or "en"), _map_crs(project, layers[0])
    around = QgsGeometry.fromMultiPointXY(_points_in(layers[0], crs, project)).boundingBox()
    extent = _with_close_layers(around, layers, crs, project)
    title = settings.title if settings.title != LayoutSettings().title else tr("Resonance frequency F0")
    rows, notes = _title_block(title, settings, crs, tr), _notes(project, layers, tr, feedback)
    long, short = PAPERS[settings.paper or "a4"]
    sizes = {"landscape": (long, short), "portrait": (short, long)}
    pages = [_page(*size, rows, notes) for turn, size in sizes.items() if settings.orientation in (turn, "auto")]
    tall, wide = extent.height() > _LONG * extent.width(), extent.width() > _LONG * extent.height()
    page = pages[-1] if tall else pages[0] if wide else min(pages, key=lambda each: each.units_a_mm(extent))

    layout = QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.setName(_free_name(project, title))
    layout.pageCollection().page(0).setPageSize(QgsLayoutSize(page.width, page.height))
    view, left, below = _add_map(layout, page, crs, extent, layers), page.map.left(), page.map.bottom() + _GRID_LABELS
    _add_scale_bar(layout, view, QRectF(left, below, 70, _SCALE_STRIP - 1))
    _add_north_arrow(layout, view, QRectF(page.map.right() - 9, below, 9, _SCALE_STRIP - 1))
    below += _SCALE_STRIP
    for note in notes:
        below = note.add(layout, left, below, page.map.width())
    add_block(layout, rows, page.width - _MARGIN - _BLOCK, page.block_top, _BLOCK)
    if left_out := add_legend(layout, view, layers, page.legend, tr):
        feedback.warning(f"The legend has no room for {', '.join(left_out)}. Choose a larger paper to list them.")
    return layout


def _as_in_the_report(settings: LayoutSettings, sites: QgsMapLayer) -> LayoutSettings:
    surveys = surveys_in([sites])
    kept = load_kept(surveys[0][1] if surveys else None).texts
    return settings.changed({name: kept.get(name) for name, value in settings.to_dict().items() if value is None})


def _page(width: float, height: float, rows: Sequence[Sequence[Cell]], notes: Sequence[Text]) -> _Page:
    """The legend and the title block stand beside a map that lies, and beneath one that stands."""
    left, right, bottom, block = _MARGIN + _GRID_LABELS, width - _MARGIN, height - _MARGIN, block_height(rows, _BLOCK)
    if width > height:
        legend = QRectF(right - _BLOCK, _MARGIN, _BLOCK, bottom - block - _GAP - _MARGIN)
        across, down = legend.left() - _GAP - left, bottom - _MARGIN
    else:
        band = max(block, _BAND)
        legend = QRectF(left, bottom - band, right - _BLOCK - _GAP - left, band)
        across, down = right - left, legend.top() - _GAP / 2 - _MARGIN
    down -= _GRID_LABELS + _SCALE_STRIP + sum(note.height(across) for note in notes)
    return _Page(width, height, QRectF(left, _MARGIN, across, down), legend, bottom - block)


def _title_block(
    title: str, settings: LayoutSettings, crs: QgsCoordinateReferenceSystem, tr: Translator
) -> list[list[Cell]]:
    def cell(caption: str, key: str, words: str | None, share: float = 0.5) -> Cell:
        return Cell(caption, [Text(key, words or "", 8).fitted(_BLOCK * share - 3, 11)])

    paper, system = (settings.paper or "a4").capitalize(), " ".join(filter(None, (crs.description(), crs.authid())))
    scales = ("10,000,000", _SCALE.format(tr.language))
    words, code = (tr("Scale 1:{scale} on {paper} paper", scale=scale, paper=paper) for scale in scales)
    heading = [Text("title", title, 11, bold=True), Text("subtitle", settings.subtitle, 8.5)]
    return [
        [Cell("", [text.fitted(_BLOCK - 3, 17) for text in heading])],
        *([[cell(tr("Project"), "project", settings.project, 1)]] if settings.project else []),
        [cell(tr("Client"), "client", settings.client), cell(tr("Author"), "author", settings.author)],
        [cell(tr("Date"), "date", settings.date or date.today().isoformat()), cell(tr("Signature"), "signature", "")],
        [Cell("", [Text("note", f"{words}\n{system}", 7.5, code=f"{code}\n{literal(system)}")])],
    ]


def _notes(project: QgsProject, layers: Sequence[QgsMapLayer], tr: Translator, feedback: Feedback) -> list[Text]:
    caveats, sources = about_the_zones(project, layers, tr, feedback)
    if attribution := attribution_of(layers):
        sources.append(tr("Base map: {attribution}", attribution=attribution).rstrip(".") + ".")
    return [
        Text("caveats", " ".join(each.worded(tr, advice=False) for each in caveats), 8, colour=_ALARM).fitted(180, 28),
        Text("sources", " ".join([*sources, f"HVSR Microzonation {VERSION}."]), 6.5).fitted(180, 12),
    ]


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


def _free_name(project: QgsProject, title: str) -> str:
    """An earlier layout may hold the user's work, so it is never replaced."""
    name, number = title, 1
    while project.layoutManager().layoutByName(name):
        number += 1
        name = f"{title} ({number})"
    return name


def _add_map(
    layout: QgsPrintLayout,
    page: _Page,
    crs: QgsCoordinateReferenceSystem,
    extent: QgsRectangle,
    layers: Sequence[QgsMapLayer],
) -> QgsLayoutItemMap:
    metres = QgsUnitTypes.fromUnitToUnitFactor(crs.mapUnits(), QgsUnitTypes.DistanceUnit.DistanceMeters)
    needed, frame = page.units_a_mm(extent) * metres * 1000, page.map
    units_a_mm = _rounded_up(max(needed, _LARGEST_SCALE), _ROUND_SCALES) / 1000 / metres

    view = QgsLayoutItemMap(layout)
    place(layout, view, "map", frame)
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
    whole, side = QgsRectangle(sites), max(sites.width(), sites.height())
    near, far = sites.buffered(side / 2), sites.buffered(3 * side)
    for layer in layers:
        with suppress(QgsCsException, HvsrError):
            transform = checked_transform(layer.crs(), crs, project.transformContext())
            extent = transform.transformBoundingBox(layer.extent())
            if not extent.isEmpty() and (near.contains(extent) or (is_zones(layer) and far.contains(extent))):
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
    numbers = QgsBasicNumericFormat()
    numbers.setShowThousandsSeparator(False)  # In Italian and Spanish, 1,000 is one.
    bar.setNumericFormat(numbers)
    bar.setHeight(2)
    bar.setLabelBarSpace(1)
    bar.setTextFormat(_text_format(8))
    place(layout, bar, "scale bar", where)
    bar.resizeToMinimumWidth()


def _add_north_arrow(layout: QgsPrintLayout, view: QgsLayoutItemMap, where: QRectF) -> None:
    arrow = QgsLayoutItemPicture(layout)
    arrow.setPicturePath(_NORTH_ARROW)
    place(layout, arrow, "north arrow", where)
    arrow.setLinkedMap(view)
    arrow.setNorthMode(QgsLayoutItemPicture.NorthMode.TrueNorth)
