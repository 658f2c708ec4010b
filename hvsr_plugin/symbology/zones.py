"""The classes and the style of zones."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..zonation.parameters import PERIOD_CLASSES, PERIOD_LIMITS
from . import qml
from .classes import Classes, ramp_colour
from .surfaces import labels

ZONE_ALIASES = {
    "zone": "Zone",
    "class": "Class",
    "area_ha": "Area (ha)",
    "n_sites": "Sites",
    "n_other": "Sites of another class",
    "f0": "F0 of its sites, area-weighted lognormal median (Hz)",
    "f0_ln_sd": "Deviation of ln F0",
    "t0": "T0 (s)",
    "a0": "A0 of its sites, area-weighted lognormal median",
    "a0_ln_sd": "Deviation of ln A0",
    "f0_map": "F0 of the surface, geometric mean (Hz)",
}
_OPACITY = "b3"


class ZoneClass(NamedTuple):
    label: str
    colour: str


NO_PEAK_CLASS = ZoneClass("No peak", "#cfcac2")


def f0_legend(classes: Classes, of_sites: Classes) -> list[ZoneClass]:
    colours = classes.colours_like(of_sites)
    return [ZoneClass(f"F0 {classes.label(index, 'Hz')}", colour) for index, colour in enumerate(colours)]


def period_legend(periods: Classes) -> list[ZoneClass]:
    """From the longest period, so that the colours run as they do for F0."""
    numerals = [f"{name}: " for name in PERIOD_CLASSES] if periods.breaks == PERIOD_LIMITS else [""] * len(periods)
    return [
        ZoneClass(f"{numerals[index]}T0 {periods.label(index, 's')}", periods.colour(place))
        for place, index in enumerate(reversed(range(len(periods))))
    ]


def group_legend(medians: Sequence[float]) -> list[ZoneClass]:
    return [
        ZoneClass(f"Group {index + 1}: F0 near {f0:.3g} Hz", ramp_colour(index / max(len(medians) - 1, 1)))
        for index, f0 in enumerate(medians)
    ]


def zone_style(classes: Sequence[ZoneClass]) -> str:
    """Translucent, so that a base map shows through."""
    rules = [qml.Rule(label, f""""class" = '{label}'""", [_fill(colour)], "fill") for label, colour in classes]
    return qml.document(
        qml.rule_renderer(rules),
        labels('"zone"', {"placement": 4, "priority": 8}, points=11, weight=75),
        qml.field_aliases(ZONE_ALIASES),
        qml.element("previewExpression", None, qml.escaped('"zone"')),
    )


def _fill(colour: str) -> str:
    properties = {"color": f"#{_OPACITY}{colour[1:]}", "outline_color": "#303030", "outline_width": 0.3}
    return qml.symbol_layer("SimpleFill", {**properties, "joinstyle": "round"})
