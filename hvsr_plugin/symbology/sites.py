"""The styles of a survey's sites."""

from __future__ import annotations

from collections.abc import Mapping

from . import qml
from .classes import Classes

# The filter of a rule that draws nothing, and is there as a key in the legend.
KEY_ONLY = "FALSE"
_OUTLINE = "#202020"
_ALARM = "#d55e00"
_BAR = "#cc3399"
# A symbol's area grows with A0, up to a limit that keeps one freak site from hiding its neighbours.
_MM_AT_A0_1 = 1.9
_LARGEST_A0 = 16
_SIZE = f'{_MM_AT_A0_1} * sqrt(clamp(2, coalesce("a0", 3), {_LARGEST_A0}))'
_F0 = '"f0"'
_HAS_F0 = """"f0" IS NOT NULL AND "status" IN ('ok', 'stale')"""
_NO_PEAK = """"status" = 'no peak' OR ("f0" IS NULL AND "status" IN ('ok', 'stale'))"""
# The field is a boolean in a GeoPackage and 0 or 1 in a Shapefile, and in QGIS a boolean never equals 1.
_RELIABLE = 'coalesce("reliable", TRUE)'
_F0_TEXT = """format_number("f0", if("f0" < 10, 2, 1)) || ' Hz'"""
_LABEL = f"""concat("name", if({_HAS_F0}, '\\n' || {_F0_TEXT}, ''))"""
# The bearing of true north on the map, which is not straight up in most projections.
_NORTH = (
    "coalesce(try(with_variable('site', transform($geometry, @layer_crs, 'EPSG:4326'), degrees(azimuth("
    "transform(@site, 'EPSG:4326', @map_crs), transform(translate(@site, 0, 0.001), 'EPSG:4326', @map_crs))))), 0)"
)


def f0_style(classes: Classes, aliases: Mapping[str, str]) -> str:
    """Colour by F0, size by A0, and a symbol of its own for each site that cannot be read that way."""
    return _document(_f0_rules(classes), aliases)


def polarisation_style(classes: Classes, aliases: Mapping[str, str]) -> str:
    """The F0 style, with a bar along each site's polarisation that grows with its strength."""
    bar = qml.symbol_layer(
        "SimpleMarker",
        {"name": "line", "size": 7.5, "outline_color": _BAR, "outline_width": 0.6, "cap_style": "flat"},
        {"angle": f'"pol_az" + {_NORTH}', "size": '30 * "pol_str"'},
    )
    label = "Polarisation of 0.25 at F0"
    return _document([*_f0_rules(classes), qml.Rule(label, f'{_HAS_F0} AND "pol_az" IS NOT NULL', [bar])], aliases)


def _f0_rules(classes: Classes) -> list[qml.Rule]:
    by_class = [
        qml.Rule(
            f"F0 {classes.label(index, 'Hz')}",
            f"{_HAS_F0} AND {_RELIABLE} AND {classes.filter(index, _F0)}",
            [marker("circle", classes.colour(index), 3.6, size=_SIZE)],
        )
        for index in range(len(classes))
    ]
    colours = " ".join(
        f"WHEN {classes.filter(index, _F0)} THEN '{classes.colour(index)}'" for index in range(len(classes))
    )
    unreliable = marker("equilateral_triangle", "#bdbdbd", 4.2, size=f"1.25 * {_SIZE}", fillColor=f"CASE {colours} END")
    badge = marker("equilateral_triangle", "#f0a202", 3, "#ffffff", 0.3)
    sizes = [
        qml.Rule(f"A0 = {a0}", KEY_ONLY, [marker("circle", "#00ffffff", _MM_AT_A0_1 * a0**0.5)]) for a0 in (2, 5, 10)
    ]
    return [
        *by_class,
        qml.Rule("Unreliable F0", f"{_HAS_F0} AND NOT ({_RELIABLE})", [unreliable]),
        qml.Rule("No peak", _NO_PEAK, [marker("square", "#ffffff", 3)]),
        qml.Rule("To review", """"review" = 1 AND "status" IN ('ok', 'no peak')""", [badge]),
        qml.Rule("Failed", """"status" = 'failed'""", [marker("cross2", _ALARM, 3.4, _ALARM, 0.8)]),
        qml.Rule(
            "Stale: compute again",
            """"status" = 'stale'""",
            [marker("diamond", "#00ffffff", 5, _ALARM, 0.4, size=f"1.6 * {_SIZE}")],
        ),
        qml.Rule("Not computed", """coalesce("status", 'new') = 'new'""", [marker("circle", "#9e9e9e", 2)]),
        *sizes,
    ]


def marker(shape: str, colour: str, mm: float, outline: str = _OUTLINE, width: float = 0.25, **expressions: str) -> str:
    properties = {"name": shape, "color": colour, "size": mm, "outline_color": outline, "outline_width": width}
    return qml.symbol_layer("SimpleMarker", {**properties, "scale_method": "diameter"}, expressions)


def _document(rules: list[qml.Rule], aliases: Mapping[str, str]) -> str:
    return qml.document(
        qml.rule_renderer(rules, order_by='"a0"'),
        qml.point_labels(_LABEL, f"0.7 + {_SIZE} / 2"),
        qml.field_aliases(aliases),
        qml.element("previewExpression", None, qml.escaped('"name"')),
        qml.element("mapTip", {"enabled": 1}, qml.escaped(_map_tip())),
    )


def _map_tip() -> str:
    """A map tip is HTML, so each field's text is escaped as it is put in."""
    name, status, message = (
        f"""replace(replace("{field}", '&', '&amp;'), '<', '&lt;')""" for field in ("name", "status", "message")
    )
    values = f"""'F0 ' || {_F0_TEXT} || coalesce(', A0 ' || format_number("a0", 1), '')"""
    return f"<b>[% {name} %]</b><br>[% if({_HAS_F0}, {values}, {status}) %]<br>[% {message} %]"
