"""The legend of a print layout."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from itertools import product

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
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QRectF
from qgis.PyQt.QtGui import QFont

from ..symbology.results import LEFT_OUT
from ..symbology.sites import KEY_ONLY
from ..text.language import Translator
from .layout_text import set_font
from .layout_zones import is_zones

_LETTERS_A_LINE, _MOST_LINES = 30, 3
_TRIES = (*product((9, 8, 7.5), [False]), *product((8, 7, 6), (False, True)))


def add_legend(
    layout: QgsPrintLayout, view: QgsLayoutItemMap, layers: Sequence[QgsMapLayer], where: QRectF, tr: Translator
) -> list[str]:
    """List the layers, but for pictures, in letters as large as fit. Returns the names of those that have no room."""
    legend = QgsLayoutItemLegend(layout)
    legend.setId("legend")
    layout.addLayoutItem(legend)
    legend.setLinkedMap(view)
    legend.setAutoUpdateModel(False)
    legend.setWrapString("\n")
    root = legend.model().rootGroup()
    root.removeAllChildren()
    for layer in layers:
        if isinstance(layer, QgsVectorLayer) or _has_classes(layer):
            node = root.addLayer(layer)
            node.setCustomProperty("legend/title-label", _wrapped(_heading(layer, tr)))
            _word_rules(node, tr)
            _hide_unused_rules(node)
            legend.model().refreshLayerLegend(node)
            _hide_band_name(node, legend)
    legend.setBoxSpace(0)
    legend.setColumnSpace(4)
    legend.setBackgroundEnabled(False)
    left_out = []
    while not _fit(legend, where) and (
        others := [each for each in root.findLayers()[1:] if not is_zones(each.layer())]
    ):
        longest = max(others, key=lambda node: len(legend.model().layerLegendNodes(node)))
        left_out.append(longest.layer().name())
        root.removeChildNode(longest)
    legend.attemptSetSceneRect(where)
    return left_out


def _fit(legend: QgsLayoutItemLegend, where: QRectF) -> bool:
    """A layer is split between columns before its letters get small."""
    for (points, split), columns in product(_TRIES, (1, 2, 3, 4)):
        _set_letters(legend, points)
        legend.setSplitLayer(split)
        legend.setColumnCount(columns)
        size = QgsLegendRenderer(legend.model(), legend.legendSettings()).minimumSize()
        if size.height() <= where.height() and size.width() <= where.width():
            return True
    legend.setColumnCount(max(int(where.width() // 32), 1))
    return False


def _has_classes(layer: QgsMapLayer) -> bool:
    renderer = layer.renderer() if hasattr(layer, "renderer") else None
    return (
        renderer is not None and hasattr(renderer, "band") and renderer.type() in ("singlebandpseudocolor", "paletted")
    )


def _heading(layer: QgsMapLayer, tr: Translator) -> str:
    """Not a file's name, where it is known what the layer holds."""
    names = set(layer.fields().names()) if isinstance(layer, QgsVectorLayer) else set()
    name = layer.name().rpartition(" — ")[2].replace("_", " ").strip()
    if is_zones(layer):
        return tr("Zones")
    if {"n_recs", "f0_manual"} <= names or (names and name.endswith(" by F0")):
        return tr("Measurement sites")
    return tr(name[:1].upper() + name[1:] if name[:2].islower() else name)


def _wrapped(text: str) -> str:
    """A legend evaluates [% expressions %] in some lines and not in others, so an unseen joiner splits them."""
    return textwrap.fill(text, _LETTERS_A_LINE, max_lines=_MOST_LINES, placeholder="…").replace("[%", "[\u2060%")


def _word_rules(node: QgsLayerTreeLayer, tr: Translator) -> None:
    layer = node.layer()
    items = layer.renderer().legendSymbolItems() if isinstance(layer, QgsVectorLayer) and layer.renderer() else []
    for index, item in enumerate(items):
        if (label := _wrapped(tr(item.label()))) != item.label():
            QgsMapLayerLegendUtils.setLegendNodeUserLabel(node, index, label)


def _hide_unused_rules(node: QgsLayerTreeLayer) -> None:
    """A client need not read of failed or stale sites where there are none. The scale of F0 stays whole."""
    layer = node.layer()
    if not isinstance(layer, QgsVectorLayer) or not isinstance(layer.renderer(), QgsRuleBasedRenderer):
        return
    rules = layer.renderer().rootRule().children()
    ours = is_zones(layer) or any(rule.filterExpression() == KEY_ONLY or rule.label() == LEFT_OUT for rule in rules)
    if not ours or any(rule.children() for rule in rules):
        return
    used = [
        index
        for index, rule in enumerate(rules)
        if rule.isElse()
        or (rule.label().startswith("F0 ") and not is_zones(layer))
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
