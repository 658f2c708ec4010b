"""The style that lays the peaks of the standard spectral ratio over those of H/V."""

from __future__ import annotations

from collections.abc import Mapping

from . import qml
from .classes import Classes

_OUTLINE = "#202020"
_HAS_PEAK = """"ssr_f0" IS NOT NULL AND "ssr_status" IN ('ok', 'stale')"""
_F0, _PEAK = '"f0"', '"ssr_f0"'
_HAS_F0 = """"f0" IS NOT NULL AND "status" IN ('ok', 'stale')"""
_SIZE = f'CASE WHEN {_HAS_PEAK} THEN 3 + 2 * sqrt(clamp(1, "ssr_amp", 16)) ELSE 4 END'
_LABEL = f"""
"name" || CASE WHEN {_HAS_PEAK} THEN '\\n' || format_number("ssr_f0", 2) || ' Hz, ×' || format_number("ssr_amp", 1)
ELSE '' END || CASE WHEN {_HAS_F0} THEN '\\nH/V ' || format_number("f0", 2) || ' Hz' ELSE '' END
""".strip().replace("\n", " ")


def ratio_style(classes: Classes, aliases: Mapping[str, str]) -> str:
    """A square for the ratio's peak, sized by its amplification, round a dot for F0 in the same colours."""
    by_class = [
        qml.Rule(
            f"Spectral ratio's peak {classes.label(index, 'Hz')}",
            f"{_HAS_PEAK} AND {classes.filter(index, _PEAK)}",
            [_marker("square", classes.colour(index), 5, size=_SIZE)],
        )
        for index in range(len(classes))
    ]
    cases = " ".join(f"WHEN {classes.filter(i, _F0)} THEN '{classes.colour(i)}'" for i in range(len(classes)))
    rules = [
        *by_class,
        qml.Rule("Ratio with no peak", """"ssr_status" = 'no peak'""", [_marker("square", "#ffffff", 4.5)]),
        qml.Rule("Reference site", """"ssr_status" = 'reference'""", [_marker("star", "#ffffff", 8)]),
        qml.Rule("No ratio", """coalesce("ssr_status", 'failed') = 'failed'""", [_marker("circle", "#9e9e9e", 1.6)]),
        qml.Rule("Stale ratio: compute again", """"ssr_status" = 'stale'""", [_marker("diamond", "#00ffffff", 13)]),
        qml.Rule(
            "H/V's F0, in the same colours", _HAS_F0, [_marker("circle", "#bdbdbd", 3, fillColor=f"CASE {cases} END")]
        ),
    ]
    return qml.document(
        qml.rule_renderer(rules),
        qml.point_labels(_LABEL, f"0.4 + ({_SIZE}) * 0.7"),
        qml.field_aliases(aliases),
        qml.element("previewExpression", None, qml.escaped('"name"')),
    )


def _marker(shape: str, colour: str, mm: float, **expressions: str) -> str:
    properties = {"name": shape, "color": colour, "size": mm, "outline_color": _OUTLINE, "outline_width": 0.25}
    return qml.symbol_layer("SimpleMarker", {**properties, "scale_method": "diameter"}, expressions)
