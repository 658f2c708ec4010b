"""The quantities that ground models give, and their styles."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

from . import qml
from .classes import Classes
from .quantities import Quantity
from .results import symbol, value_style
from .zones import ZoneClass

CLASS_FIELD = "g_class"
# Stiff ground is cool, and soft ground warm. ColorBrewer's RdYlBu, by Cynthia Brewer (Apache-2.0).
_CLASS_COLOURS = {
    "A": "#4575b4", "B": "#91bfdb", "BC": "#e0f3f8", "C": "#fee090", "CD": "#fdae61", "D": "#f46d43", "DE": "#d73027",
    "E": "#a50026", "none": "#762a83",
}  # fmt: skip
_ASSUMED = ("Velocities assumed, or model in doubt", """"g_source" IN ('assumed', 'hand-made') OR "g_review" = 1""")
UNSURE_UNDER = 0.7
_UNSURE = (
    f"Probability under {100 * UNSURE_UNDER:.0f} %, or model in doubt",
    f'"g_class_p" < {UNSURE_UNDER} OR "g_review" = 1',
)


def class_legend(names: Collection[str], code: str) -> dict[str, ZoneClass]:
    """By name, from the stiffest."""
    ordered = sorted(set(names), key=lambda name: name.removeprefix("S"))
    return {
        name: ZoneClass(f"{code} {name}", _CLASS_COLOURS.get(name.removeprefix("S"), "#a8a8a8")) for name in ordered
    }


def value_legend(quantity: Quantity, classes: Classes) -> list[ZoneClass]:
    order = range(len(classes))[:: -1 if quantity.grows_with_depth else 1]
    return [
        ZoneClass(f"{quantity.name} {classes.label(index, quantity.unit)}", classes.colour(place))
        for index, place in enumerate(order)
    ]


def ground_value_style(field: str, quantity: Quantity, classes: Classes, aliases: Mapping[str, str]) -> str:
    return value_style(f'"{field}"', quantity, classes, aliases, labelled=True, ring=_ASSUMED)


def ground_class_style(names: Sequence[str], code: str, aliases: Mapping[str, str]) -> str:
    rules = [
        qml.Rule(each.label, f""""{CLASS_FIELD}" = '{name}'""", [symbol("marker", each.colour, size=4)])
        for name, each in class_legend(names, code).items()
    ]
    rules += [
        qml.Rule("No class", f'"{CLASS_FIELD}" IS NULL', [symbol("marker", "#ffffff", name="square", size=2.4)]),
        qml.Rule(*_UNSURE, [symbol("marker", "#00ffffff", size=6)]),
    ]
    label = f""""{CLASS_FIELD}" || coalesce(' ' || round(100 * "g_class_p") || ' %', '')"""
    return qml.document(qml.rule_renderer(rules), qml.point_labels(label, "3"), qml.field_aliases(aliases))
