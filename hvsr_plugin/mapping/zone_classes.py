"""The three ways to class the ground: by F0, by period, and by the shape of the curves."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..errors import HvsrError
from ..feedback import Feedback, counted
from ..findings.finding import Finding
from ..gis.points import Points, named
from ..survey.storage.results import load_result
from ..survey.storage.schema import holds_a_survey
from ..survey.storage.store import open_survey
from ..symbology.classes import Classes
from ..symbology.zones import ZoneClass, f0_legend, group_legend, period_legend
from ..zonation import neighbours
from ..zonation.curves import group_curves
from ..zonation.interpolation import FEWEST_SITES, memberships
from ..zonation.parameters import PERIOD_LIMITS
from ..zonation.settings import ZoneSettings, class_limits
from .surfaces import Gridded

# Frequencies and H/V, by the site's row.
Curves = dict[int, tuple[np.ndarray, np.ndarray]]

_WEAK_SILHOUETTE = 0.25
_LEAST_CLASSED_RIGHT = 0.6


class Classing(NamedTuple):
    """The classes from the lowest F0; a claim for each but the last, as `partition` takes them; and each site's
    own class, counted from 1, with 0 for no peak."""

    legend: list[ZoneClass]
    claims: list[np.ndarray]
    site_classes: np.ndarray


def stored_curves(points: Points) -> Curves:
    """The curves of the sites that count, if the points are a survey's."""
    layer = points.layer
    if not (layer.ids and layer.file and holds_a_survey(layer.file)):
        return {}
    with open_survey(layer.file) as survey:
        rows = np.flatnonzero(points.used | points.no_peak).tolist()
        results = ((row, load_result(survey, layer.ids[row])) for row in rows)
        return {row: (result.curve.frequency, result.curve.hv) for row, result in results if result}


def classify(gridded: Gridded, settings: ZoneSettings, curves: Curves, feedback: Feedback) -> Classing:
    if settings.by == "curves":
        return _by_curves(gridded, settings.groups, curves, feedback)
    points, breaks = gridded.ground.points, class_limits(settings.breaks)
    if settings.by == "period":
        periods = breaks or PERIOD_LIMITS
        # A period's limit opens the class of longer periods, which is that of lower frequencies.
        legend, limits = period_legend(Classes(periods)), [(1 + 1e-12) / period for period in reversed(periods)]
    else:
        classes = Classes(breaks) if breaks else points.classes
        legend, limits = f0_legend(classes, points.classes), list(classes.breaks)
    right = gridded.ground.share_classed_right(limits)
    feedback.info(f"Left out in turn, {right:.0%} of the sites are predicted in their own class.")
    if right < _LEAST_CLASSED_RIGHT:
        feedback.warning(Finding("narrow-classes"))
    own = np.where(points.used, 1 + np.searchsorted(limits, points.values, side="right"), 0)
    return Classing(legend, [limit * (1 - 1e-13) - gridded.estimate.value for limit in limits], own)


def _by_curves(gridded: Gridded, count: int | None, curves: Curves, feedback: Feedback) -> Classing:
    points = gridded.ground.points
    rows = np.array([row for row in curves if points.used[row]], int)
    if len(rows) < FEWEST_SITES:
        raise HvsrError(
            f"{points.layer.name} has too few curves to group. Give the sites of a survey, not an export or another "
            "layer; or zone by F0 or period."
        )
    lacking = points.used & ~np.isin(np.arange(len(points.xy)), rows)
    if lacking.any():
        feedback.warning(Finding("no-curve", sites=named(points.layer, lacking)))
    groups, silhouette = group_curves([curves[row] for row in rows], count)
    medians = np.exp(neighbours.mean_by(groups, np.log(points.values[rows])))
    groups = np.argsort(np.argsort(medians))[groups]
    feedback.info(f"The curves fall in {counted(len(medians), 'group')}, with a mean silhouette of {silhouette:.2f}.")
    if len(medians) > 1 and silhouette < _WEAK_SILHOUETTE:
        feedback.warning(Finding("weak-groups"))
    grid, near = gridded.grid, gridded.near
    shares = memberships(points.xy[rows], groups, grid.centres(near))
    claims = [grid.spread(near, shares[group] - shares[group + 1 :].max(axis=0)) for group in range(len(shares) - 1)]
    own = np.zeros(len(points.xy), int)
    own[rows] = groups + 1
    return Classing(group_legend(sorted(medians.tolist())), claims, own)
