"""Zones by what the ground models give: Vs30, depth, an amplification factor, or the ground class."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..errors import HvsrError, SettingsError
from ..feedback import Feedback
from ..findings.finding import Finding
from ..symbology.classes import Classes
from ..symbology.ground import CLASS_FIELD, class_legend, value_legend
from ..symbology.zones import ZoneClass
from ..zonation.class_limits import supported_limits
from ..zonation.settings import ZoneSettings, class_limits
from .surfaces import Gridded
from .zone_classes import Classing, claims_of_groups, classes_by, doubts_about
from .zone_statistics import Zones


def classify_ground(
    gridded: Gridded, by_class: bool, settings: ZoneSettings, feedback: Feedback
) -> tuple[Classing, list[np.ndarray]]:
    """As `classify` does for F0."""
    if settings.by != "f0":
        raise SettingsError(f"Zones by {settings.by} follow F0. Leave out the field, or that setting (--by).")
    if by_class:
        return _by_class(gridded)
    ground, points = gridded.ground, gridded.ground.points
    limits = list(class_limits(settings.breaks) or supported_limits(*ground.crossed, points.classes.breaks))
    if limits:
        legend, doubts = value_legend(points.quantity, Classes(tuple(limits))), doubts_about(ground, limits, feedback)
    else:
        low, high, quantity = np.nanmin(points.values), np.nanmax(points.values), points.quantity
        legend = [
            ZoneClass(f"{quantity.name} {low:.4g} – {high:.4g} {quantity.unit}".strip(), points.classes.colour(1))
        ]
        doubts = [Finding("one-class")]
    for doubt in doubts:
        feedback.warning(doubt)
    claims = [limit * (1 - 1e-13) - gridded.estimate.value for limit in limits]
    return Classing(legend, limits, classes_by(points, limits), doubts), claims


def in_its_own_terms(zones: Zones, field: str) -> Zones:
    """The figures that are called after F0 take the field's name, and those that only F0 has are dropped."""
    names = {"f0": field, "f0_ln_sd": "g_ln_sd", "f0_map": "g_map"}
    columns = {names.get(name, name): each for name, each in zones.layer.without(["t0"]).columns.items()}
    kinds = {names.get(name, name): kind for name, kind in zones.layer.kinds.items()}
    return replace(zones, layer=replace(zones.layer, columns=columns, kinds=kinds))


def _by_class(gridded: Gridded) -> tuple[Classing, list[np.ndarray]]:
    points = gridded.ground.points
    names, codes = (points.layer.columns[each] for each in (CLASS_FIELD, "g_code"))
    rows = [row for row in np.flatnonzero(points.used) if names[row]]
    if len(rows) < points.used.sum():
        raise HvsrError(
            f"Some sites of {points.layer.name} have assumed velocities, and so no ground class. Model the ground "
            "with three constrained sites or more."
        )
    legend = class_legend([names[row] for row in rows], codes[rows[0]])
    own = np.zeros(len(names), int)
    own[rows] = [1 + list(legend).index(names[row]) for row in rows]
    return Classing(list(legend.values()), None, own, []), claims_of_groups(gridded, np.array(rows), own[rows] - 1)
