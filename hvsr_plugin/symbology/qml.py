"""The parts of a QML document."""

from __future__ import annotations

import html
import re
import uuid
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_RULE_KEYS = uuid.UUID("6f0c1c52-52f1-4a0e-9d5b-0c7d1e6a9b10")


@dataclass(frozen=True)
class Rule:
    """A line of the legend. `layers` are the `symbol_layer`s that draw the features matching `filter`."""

    label: str
    filter: str
    layers: Sequence[str]
    geometry: str = "marker"


def escaped(text: object) -> str:
    """Any text as XML text or as an attribute's value."""
    return html.escape(_NOT_XML.sub("", str(text)))


def element(tag: str, attributes: Mapping[str, object] | None = None, *children: str) -> str:
    """An XML element. The attributes are escaped here; the children are XML already."""
    pairs = "".join(f' {name}="{escaped(value)}"' for name, value in (attributes or {}).items())
    return f"<{tag}{pairs}>{''.join(children)}</{tag}>"


def option_map(values: Mapping[str, object], name: str | None = None) -> str:
    entries = [
        option_map(value, key)
        if isinstance(value, Mapping)
        else element("Option", {"name": key, "type": "QString", "value": value})
        for key, value in values.items()
    ]
    return element("Option", {"type": "Map", **({"name": name} if name else {})}, *entries)


def symbol_layer(kind: str, properties: Mapping[str, object], expressions: Mapping[str, str] | None = None) -> str:
    """A layer of a symbol, such as a SimpleMarker. `expressions` override properties feature by feature."""
    overrides = {name: {"active": "true", "type": 3, "expression": text} for name, text in (expressions or {}).items()}
    return element(
        "layer",
        {"class": kind, "enabled": 1, "locked": 0},
        option_map(properties),
        element("data_defined_properties", None, option_map({"type": "collection", "properties": overrides})),
    )


def rule_renderer(rules: Sequence[Rule], order_by: str | None = None) -> str:
    """Features with a higher `order_by` are drawn first, so beneath the others."""
    entries = [
        element("rule", {"key": _key(index), "symbol": index, "label": rule.label, "filter": rule.filter})
        for index, rule in enumerate(rules)
    ]
    symbols = [
        element("symbol", {"name": index, "type": rule.geometry, "alpha": 1, "clip_to_extent": 1}, *rule.layers)
        for index, rule in enumerate(rules)
    ]
    order = element("orderByClause", {"asc": 0, "nullsFirst": 0}, escaped(order_by)) if order_by else ""
    return element(
        "renderer-v2",
        {"type": "RuleRenderer", "symbollevels": 0, "enableorderby": int(bool(order_by))},
        element("rules", {"key": _key(-1)}, *entries),
        element("symbols", None, *symbols),
        element("orderby", None, order),
    )


def point_labels(expression: str, distance: str) -> str:
    """Haloed labels around points, at the `distance` in mm that an expression gives."""
    text = {"fieldName": expression, "isExpression": 1, "fontSize": 8, "fontSizeUnit": "Point", "allowHtml": 0}
    halo = {"bufferDraw": 1, "bufferSize": 0.8, "bufferSizeUnits": "MM", "bufferColor": "255,255,255,255"}
    offset = {"LabelDistance": {"active": "true", "type": 3, "expression": distance}}
    return element(
        "labeling",
        {"type": "simple"},
        element(
            "settings",
            None,
            element(
                "text-style",
                {**text, "fontWeight": 50, "textColor": "30,30,30,255", "textOpacity": 1, "multilineHeight": 1},
                element("text-buffer", {**halo, "bufferOpacity": 0.85, "bufferJoinStyle": 128}),
            ),
            element("text-format", {"multilineAlign": 3}),
            element("placement", {"placement": 6, "dist": 2, "distUnits": "MM", "priority": 5}),
            element("rendering", {"drawLabels": 1, "obstacle": 1, "obstacleFactor": 1}),
            element("dd_properties", None, option_map({"type": "collection", "properties": offset})),
        ),
    )


def field_aliases(aliases: Mapping[str, str]) -> str:
    entries = (element("alias", {"field": field, "name": alias}) for field, alias in aliases.items())
    return element("aliases", None, *entries)


def document(*parts: str) -> str:
    labelled = any(part.startswith("<labeling") for part in parts)
    root = element("qgis", {"version": "3.22.0", "labelsEnabled": int(labelled)}, *parts)
    return f"<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>\n{root}\n"


def _key(index: int) -> str:
    return f"{{{uuid.uuid5(_RULE_KEYS, str(index))}}}"
