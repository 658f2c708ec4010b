"""The legend of a print layout."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsLayerTreeLayer,
    QgsLayoutItemLegend,
    QgsLayoutItemMap,
    QgsLegendRenderer,
    QgsLegendStyle,
    QgsMapLayer,
    QgsMapLayerLegendUtils,
    QgsPrintLayout,
    QgsRuleBasedRenderer,
    QgsTextFormat,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QRectF
from qgis.PyQt.QtGui import QFont

from ..symbology.sites import KEY_ONLY, OF_A_CLASS

_LETTERS_A_LINE = 26


def add_legend(layout: QgsPrintLayout, view: QgsLayoutItemMap, layers: Sequence[QgsMapLayer], where: QRectF) -> None:
    """List the layers, but for base maps, in letters as large as fit."""
    legend = QgsLayoutItemLegend(layout)
    legend.setId("legend")
    layout.addLayoutItem(legend)
    legend.setLinkedMap(view)
    legend.setAutoUpdateModel(False)
    root = legend.model().rootGroup()
    root.removeAllChildren()
    for layer in layers:
        if isinstance(layer, QgsVectorLayer) or _has_classes(layer):
            node = root.addLayer(layer)
            node.setCustomProperty("legend/title-label", _heading(layer.name()))
            _hide_unused_rules(node)
            legend.model().refreshLayerLegend(node)
            _hide_band_name(node, legend)
    legend.setBoxSpace(0)
    legend.setBackgroundEnabled(False)
    for points in (9, 8, 7, 6, 5):
        _set_letters(legend, points)
        size = QgsLegendRenderer(legend.model(), legend.legendSettings()).minimumSize()
        if size.height() <= where.height() and size.width() <= where.width():
            break
    legend.attemptSetSceneRect(where)


def set_font(lettered: Any, font: QFont) -> None:
    """Of a label or a legend's style, which take a text format from QGIS 3.24 and 3.30."""
    if hasattr(lettered, "setTextFormat"):
        lettered.setTextFormat(QgsTextFormat.fromQFont(font))
    else:
        lettered.setFont(font)


def _has_classes(layer: QgsMapLayer) -> bool:
    renderer = layer.renderer() if hasattr(layer, "renderer") else None
    return (
        renderer is not None and hasattr(renderer, "band") and renderer.type() in ("singlebandpseudocolor", "paletted")
    )


def _heading(name: str) -> str:
    """A legend evaluates [% expressions %] in some headings and not in others, so an unseen joiner splits them."""
    shown = name if len(name) <= _LETTERS_A_LINE else name[: _LETTERS_A_LINE - 1] + "…"
    return shown.replace("[%", "[\u2060%")


def _hide_unused_rules(node: QgsLayerTreeLayer) -> None:
    """A client need not read of failed or stale sites where there are none. The scale of F0 stays whole."""
    layer = node.layer()
    if not isinstance(layer, QgsVectorLayer) or not isinstance(layer.renderer(), QgsRuleBasedRenderer):
        return
    rules = layer.renderer().rootRule().children()
    if not any(rule.filterExpression() == KEY_ONLY for rule in rules) or any(rule.children() for rule in rules):
        return
    used = [
        index
        for index, rule in enumerate(rules)
        if rule.isElse()
        or rule.filterExpression().startswith(OF_A_CLASS)
        or rule.filterExpression() in ("", KEY_ONLY)
        or any(True for _ in layer.getFeatures(QgsFeatureRequest().setFilterExpression(rule.filterExpression())))
    ]
    QgsMapLayerLegendUtils.setLegendNodeOrder(node, used)


def _hide_band_name(node: QgsLayerTreeLayer, legend: QgsLayoutItemLegend) -> None:
    """A raster's first line is such as 'Band 1 (Gray)'."""
    if not isinstance(node.layer(), QgsVectorLayer):
        count = len(legend.model().layerLegendNodes(node))
        QgsMapLayerLegendUtils.setLegendNodeOrder(node, list(range(1, count)))
        legend.model().refreshLayerLegend(node)


def _set_letters(legend: QgsLayoutItemLegend, points: float) -> None:
    styles = QgsLegendStyle.Style
    for style in (styles.Subgroup, styles.SymbolLabel):
        font = QFont()
        font.setPointSizeF(points)
        font.setBold(style == styles.Subgroup)
        set_font(legend.rstyle(style), font)
    legend.setSymbolHeight(points * 0.42)
    legend.setStyleMargin(styles.Symbol, QgsLegendStyle.Side.Top, points * 0.15)
