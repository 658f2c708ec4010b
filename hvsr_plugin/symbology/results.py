"""The styles of site parameters, estimates, buildings and proposed sites."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from . import qml
from .classes import Classes
from .quantities import Quantity

LEFT_OUT = "No peak, or left out"
_ALARM = "#d55e00"
_VERDICTS = {
    "likely": ("Resonance likely", "#c51b1b"),
    "possible": ("Resonance possible", "#f5b342"),
    "unlikely": ("Resonance unlikely", "#7fb2d6"),
    "no peak": ("Ground has no peak", "#ffffff"),
    "unknown": ("Not known", "#a8a8a8"),
}


def value_style(
    value: str,
    quantity: Quantity,
    classes: Classes,
    aliases: Mapping[str, str],
    *,
    labelled: bool,
    ring: Sequence[str] = (),
    crowded: bool = False,
) -> str:
    """Points coloured by the QGIS expression `value`. `ring` is the label and the filter of those to be ringed."""
    order = range(len(classes))[:: -1 if quantity.grows_with_depth else 1]
    rules = [
        qml.Rule(
            f"{quantity.name} {classes.label(index, quantity.unit)}",
            classes.filter(index, value),
            [symbol("marker", classes.colour(order[index]), **({"size": 2} if crowded else {}))],
        )
        for index in range(len(classes))
    ]
    rules.append(qml.Rule(LEFT_OUT, f"{value} IS NULL", [symbol("marker", "#ffffff", name="square", size=2.4)]))
    if ring:
        circle = symbol("marker", "#00ffffff", size=5.4, outline_color=_ALARM, outline_width=0.5)
        rules.append(qml.Rule(ring[0], ring[1], [circle]))
    text = f"format_number({value}, CASE WHEN abs({value}) < 10 THEN 2 ELSE 0 END) || ' {quantity.unit}'"
    return qml.document(
        qml.rule_renderer(rules), *[qml.point_labels(text, "2.6")] * labelled, qml.field_aliases(aliases)
    )


def resonance_style(geometry: str, aliases: Mapping[str, str]) -> str:
    """`geometry` is marker, line or fill."""
    rules = [
        qml.Rule(label, f""""resonance" = '{verdict}'""", [symbol(geometry, colour)], geometry)
        for verdict, (label, colour) in _VERDICTS.items()
    ]
    return qml.document(qml.rule_renderer(rules), qml.field_aliases(aliases))


def proposal_style(aliases: Mapping[str, str]) -> str:
    star = symbol("marker", "#00c8ff", name="star", size=5.5)
    rules = [qml.Rule("Proposed site, by rank", "TRUE", [star])]
    return qml.document(qml.rule_renderer(rules), qml.point_labels('"rank"', "2.6"), qml.field_aliases(aliases))


def symbol(geometry: str, colour: str, **properties: object) -> str:
    if geometry == "line":
        return qml.symbol_layer("SimpleLine", {"line_color": colour, "line_width": 0.6})
    look = {"color": colour, "outline_color": "#202020", "outline_width": 0.1 if geometry == "fill" else 0.25}
    if geometry == "fill":
        return qml.symbol_layer("SimpleFill", look)
    return qml.symbol_layer("SimpleMarker", {"name": "circle", "size": 3.4, **look, **properties})
