"""The classes and the style of zones."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from itertools import cycle
from statistics import median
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
# A style carries the caveats about its zones, as JSON, to any layout that shows them.
CAVEATS_PROPERTY = "hvsr/caveats"
_OPACITY = "8c"
_OWN_COLOURS = (
    "#e69f00", "#cc79a7", "#8c564b", "#56b4e9", "#d55e00", "#f0e442", "#9e9ac8", "#808000", "#f4a6a0", "#1b9e77",
)  # fmt: skip


class ZoneClass(NamedTuple):
    label: str
    colour: str


NO_PEAK_CLASS, NOT_CLASSED = ZoneClass("No peak", "#cfcac2"), ZoneClass("Not classed", "#f4f1ea")


def f0_legend(classes: Classes, of_sites: Classes, values: Collection[float] | None = None) -> list[ZoneClass]:
    """Classes that join several of the sites' take the colour of the median of their `values`."""
    colours = classes.colours_like(of_sites)
    if values is not None:
        members = [[f0 for f0 in values if classes.index_of(f0) == index] for index in range(len(classes))]
        colours = [
            of_sites.colour(of_sites.index_of(median(own))) if own else colour for own, colour in zip(members, colours)
        ]
    return [ZoneClass(f"F0 {classes.label(index, 'Hz')}", colour) for index, colour in enumerate(colours)]


def single_class(values: Sequence[float], of_sites: Classes) -> ZoneClass:
    """
    >>> single_class([2.04, 2.1, 2.213], Classes((2, 3))).label
    'F0 2.04 – 2.21 Hz'
    """
    span = " – ".join(dict.fromkeys(f"{each:.3g}" for each in (min(values), max(values))))
    return ZoneClass(f"F0 {span} Hz", of_sites.colour(of_sites.index_of(median(values))))


def classes_of(labels: Sequence[str], legend: Sequence[ZoneClass]) -> dict[str, ZoneClass]:
    """Those that occur, in the order of a legend. A class that the user has named gets a colour off the ramp."""
    known = {each.label for each in (*legend, NO_PEAK_CLASS, NOT_CLASSED)}
    own = map(ZoneClass, sorted(set(labels) - known), cycle(_OWN_COLOURS))
    return {each.label: each for each in (*legend, *own, NO_PEAK_CLASS, NOT_CLASSED) if each.label in labels}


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


def zone_style(classes: Collection[ZoneClass], *, to_edit: bool = False, caveats: str = "[]") -> str:
    """Translucent, so that a base map shows through. With `to_edit`, a class that is added later shows too."""
    texts = {each: each.label.replace("\\", "\\\\").replace("'", "''") for each in classes if each != NOT_CLASSED}
    filters = {each: f""""class" = '{text}'""" for each, text in texts.items()}
    if to_edit or NOT_CLASSED in classes:
        filters[NOT_CLASSED] = f"NOT coalesce({' OR '.join(filters.values()) or 'FALSE'}, FALSE)"
    rules = [qml.Rule(label, picks, [_fill(colour)], "fill") for (label, colour), picks in filters.items()]
    return qml.document(
        qml.rule_renderer(rules),
        labels('"zone"', {"placement": 4, "priority": 8}, points=11, weight=75, always=True),
        qml.field_aliases(ZONE_ALIASES),
        qml.element("customproperties", None, qml.option_map({CAVEATS_PROPERTY: caveats})),
        qml.element("previewExpression", None, qml.escaped('"zone"')),
    )


def _fill(colour: str) -> str:
    properties = {"color": f"#{_OPACITY}{colour[1:]}", "outline_color": "#303030", "outline_width": 0.3}
    return qml.symbol_layer("SimpleFill", {**properties, "joinstyle": "round"})
