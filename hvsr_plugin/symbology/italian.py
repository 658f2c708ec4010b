"""The H/V symbols of the Italian microzonation standard, with the classes and colours of CNR-IGAG's MzS Tools."""

from __future__ import annotations

from . import qml
from .sites import KEY_ONLY, marker

# Each class holds its upper limit: of F0 in Hz, and of A0.
_COLOURS = {
    0.5: "#c37aff", 0.9: "#65318f", 1.5: "#2c3c8e", 2: "#2477ba", 3: "#46abdf", 4: "#026739",
    5: "#8fc547", 6: "#f8eb44", 8: "#f5922e", 10: "#e31a1c", 20: "#9c1114",
}  # fmt: skip
_MILLIMETRES = {2: 2, 3: 4, 4: 6, 5: 8, 6: 10, 8: 12, 11: 14}
_LOWEST_F0 = 0.1


def italian_style() -> str:
    """By the chosen peak, as on every other map. A site beyond the classes is grey, or of the largest size."""
    steps = " ".join(f'WHEN "ar" <= {top} THEN {mm}' for top, mm in _MILLIMETRES.items())
    size = f'CASE WHEN "ar" IS NULL THEN 2 {steps} ELSE {max(_MILLIMETRES.values())} END'
    rules = [qml.Rule("Nessun picco", '"fr" IS NULL', [marker("square", "#ffffff", 3.8)])]
    for low, (top, colour) in zip((_LOWEST_F0, *_COLOURS), _COLOURS.items()):
        within = f'"fr" {">=" if low == _LOWEST_F0 else ">"} {low} AND "fr" <= {top}'
        rules.append(qml.Rule(f"F0 {low:g} – {top:g} Hz", within, [marker("circle", colour, 4, size=size)]))
    beyond = f'"fr" < {_LOWEST_F0} OR "fr" > {max(_COLOURS)}'
    rules.append(qml.Rule("F0 fuori classe", beyond, [marker("circle", "#bdbdbd", 4, size=size)]))
    rules += [
        qml.Rule(f"A0 {low} – {top}", KEY_ONLY, [marker("circle", "#00ffffff", mm)])
        for low, (top, mm) in zip((0, *_MILLIMETRES), _MILLIMETRES.items())
    ]
    return qml.document(
        qml.rule_renderer(rules, order_by='"ar"'), qml.point_labels('format_number("fr", 2)', f"0.7 + ({size}) / 2")
    )
