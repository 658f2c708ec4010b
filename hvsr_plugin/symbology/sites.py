"""The styles of a survey's sites."""

from __future__ import annotations

from collections.abc import Mapping

from . import qml
from .classes import Classes

_OUTLINE = "#202020"
_ALARM = "#d55e00"
# A symbol's area grows with A0, up to a limit that keeps one freak site from hiding its neighbours.
_MM_AT_A0_1 = 1.9
_LARGEST_A0 = 16
_SIZE = f'{_MM_AT_A0_1} * sqrt(clamp(2, coalesce("a0", 3), {_LARGEST_A0}))'
_HAS_F0 = """"f0" IS NOT NULL AND "status" IN ('ok', 'stale')"""
# The field is a boolean in a GeoPackage and 0 or 1 in a Shapefile, and in QGIS a boolean never equals 1.
_RELIABLE = 'coalesce("reliable", TRUE)'
_LABEL = f"""
"name" || CASE WHEN {_HAS_F0}
THEN '\\n' || format_number("f0", CASE WHEN "f0" < 10 THEN 2 ELSE 1 END) || ' Hz' ELSE '' END
""".strip().replace("\n", " ")


def f0_style(classes: Classes, aliases: Mapping[str, str]) -> str:
    """Colour by F0, size by A0, and a symbol of its own for each site that cannot be read that way."""
    return _document(_f0_rules(classes), aliases)


def polarisation_style(classes: Classes, aliases: Mapping[str, str]) -> str:
    """The F0 style, with a bar along each site's polarisation that grows with its strength."""
    bar = qml.symbol_layer(
        "SimpleMarker",
        {"name": "line", "size": 5, "outline_color": _ALARM, "outline_width": 0.7, "cap_style": "flat"},
        {"angle": '"pol_az"', "size": '30 * "pol_str"'},
    )
    label = "Polarisation at F0 (15 mm: strength 0.5)"
    return _document([*_f0_rules(classes), qml.Rule(label, f'{_HAS_F0} AND "pol_az" IS NOT NULL', [bar])], aliases)


def _f0_rules(classes: Classes) -> list[qml.Rule]:
    by_class = [
        qml.Rule(
            f"F0 {classes.label(index, 'Hz')}",
            f"{_HAS_F0} AND {_RELIABLE} AND {classes.filter(index, 'f0')}",
            [_marker("circle", classes.colour(index), 3.6, size=_SIZE)],
        )
        for index in range(len(classes))
    ]
    colours = " ".join(
        f"WHEN {classes.filter(index, 'f0')} THEN '{classes.colour(index)}'" for index in range(len(classes))
    )
    unreliable = _marker("triangle", "#bdbdbd", 3.6, size=_SIZE, fillColor=f"CASE {colours} END")
    # These match no feature: they are the legend's key to the sizes.
    sizes = [
        qml.Rule(f"A0 = {a0}", "FALSE", [_marker("circle", "#00ffffff", _MM_AT_A0_1 * a0**0.5)]) for a0 in (2, 5, 10)
    ]
    return [
        *by_class,
        qml.Rule("Unreliable F0", f"{_HAS_F0} AND NOT ({_RELIABLE})", [unreliable]),
        qml.Rule("No peak", """"f0" IS NULL AND "status" IN ('no peak', 'stale')""", [_marker("square", "#ffffff", 3)]),
        qml.Rule("Failed", """"status" = 'failed'""", [_marker("cross2", _ALARM, 3.4, _ALARM, 0.8)]),
        qml.Rule(
            "Stale: compute again",
            """"status" = 'stale'""",
            [_marker("diamond", "#00ffffff", 5, _ALARM, 0.4, size=f"1.6 * {_SIZE}")],
        ),
        qml.Rule("Not computed", """coalesce("status", 'new') = 'new'""", [_marker("circle", "#9e9e9e", 2)]),
        *sizes,
    ]


def _marker(
    shape: str, colour: str, mm: float, outline: str = _OUTLINE, width: float = 0.25, **expressions: str
) -> str:
    properties = {"name": shape, "color": colour, "size": mm, "outline_color": outline, "outline_width": width}
    return qml.symbol_layer("SimpleMarker", {**properties, "scale_method": "diameter"}, expressions)


def _document(rules: list[qml.Rule], aliases: Mapping[str, str]) -> str:
    return qml.document(
        qml.rule_renderer(rules, order_by='"a0"'),
        qml.point_labels(_LABEL, f"0.4 + {_SIZE} / 2"),
        qml.field_aliases(aliases),
        qml.element("previewExpression", None, qml.escaped('"name"')),
    )
