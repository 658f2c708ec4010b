"""The three ways to class the ground: by F0, by period, and by the shape of the curves."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..errors import HvsrError
from ..feedback import Feedback, counted
from ..findings.finding import Finding
from ..gis.layers import survey_of
from ..gis.points import Points, named
from ..survey.storage.results import load_result
from ..survey.storage.store import open_survey
from ..symbology.classes import Classes
from ..symbology.zones import ZoneClass, f0_legend, group_legend, period_legend, single_class
from ..zonation import neighbours
from ..zonation.class_limits import ALIKE, supported_limits
from ..zonation.curves import WEAK_SILHOUETTE, group_curves
from ..zonation.interpolation import FEWEST_SITES, memberships
from ..zonation.parameters import PERIOD_LIMITS
from ..zonation.settings import ZoneSettings, class_limits
from .fitted_field import FittedField
from .surfaces import Gridded

# Frequencies and H/V, by the site's row.
Curves = dict[int, tuple[np.ndarray, np.ndarray]]

_LEAST_CLASSED_RIGHT = 0.6


class Classing(NamedTuple):
    """The classes from the lowest F0; the F0 between each two, unless they are groups of curves; each site's own
    class, counted from 1, with 0 for no peak; and what is to be said against them."""

    legend: list[ZoneClass]
    limits: list[float] | None
    site_classes: np.ndarray
    doubts: list[Finding]


def stored_curves(points: Points) -> Curves:
    """The curves of the sites that count, if the points are a survey's."""
    if not (path := survey_of(points.layer)):
        return {}
    with open_survey(path) as survey:
        rows = np.flatnonzero(points.used | points.no_peak).tolist()
        results = ((row, load_result(survey, points.layer.ids[row])) for row in rows)
        return {row: (result.curve.frequency, result.curve.hv) for row, result in results if result}


def classes_by(points: Points, limits: Sequence[float]) -> np.ndarray:
    return np.where(points.used, 1 + np.searchsorted(limits, points.values, side="right"), 0)


def classify(
    gridded: Gridded, settings: ZoneSettings, curves: Curves, feedback: Feedback
) -> tuple[Classing, list[np.ndarray]]:
    """With a claim for each class but the last, as `partition` takes them."""
    if settings.by == "curves":
        classing, claims = _by_curves(gridded, settings.groups, curves, feedback)
    else:
        classing = _by_limits(gridded.ground, settings, feedback)
        claims = [limit * (1 - 1e-13) - gridded.estimate.value for limit in classing.limits or ()]
    for doubt in classing.doubts:
        feedback.warning(doubt)
    return classing, claims


def _by_limits(ground: FittedField, settings: ZoneSettings, feedback: Feedback) -> Classing:
    points, breaks = ground.points, class_limits(settings.breaks)
    if settings.by == "period":
        periods = breaks or PERIOD_LIMITS
        # A period's limit opens the class of longer periods, which is that of lower frequencies.
        legend, limits = period_legend(Classes(periods)), [(1 + 1e-12) / period for period in reversed(periods)]
    elif limits := list(breaks or supported_limits(*ground.crossed, points.classes.breaks)):
        legend = f0_legend(Classes(tuple(limits)), points.classes, None if breaks else points.values[points.used])
    else:
        return _one_class(points, feedback)
    return Classing(legend, limits, classes_by(points, limits), doubts_about(ground, limits, feedback))


def doubts_about(ground: FittedField, limits: Sequence[float], feedback: Feedback) -> list[Finding]:
    right = ground.share_classed_right(limits)
    feedback.info(f"Left out in turn, {right:.0%} of the sites are predicted in their own class.")
    return [Finding("narrow-classes")] if right < _LEAST_CLASSED_RIGHT else []


def _one_class(points: Points, feedback: Feedback) -> Classing:
    """Ground that is all alike needs no caveat. Ground whose differences cannot be placed does."""
    f0 = points.values[points.used]
    doubts = [Finding("one-zone", low=f0.min(), high=f0.max())] if np.ptp(np.log(f0)) > 3 * ALIKE else []
    if not doubts:
        feedback.info("The sites with a peak are all alike, so their ground is one class.")
    return Classing([single_class(f0.tolist(), points.classes)], [], classes_by(points, []), doubts)


def _by_curves(
    gridded: Gridded, count: int | None, curves: Curves, feedback: Feedback
) -> tuple[Classing, list[np.ndarray]]:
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
    doubts = [Finding("weak-groups")] if len(medians) > 1 and silhouette < WEAK_SILHOUETTE else []
    own = np.zeros(len(points.xy), int)
    own[rows] = groups + 1
    return Classing(group_legend(sorted(medians.tolist())), None, own, doubts), claims_of_groups(gridded, rows, groups)


def claims_of_groups(gridded: Gridded, rows: np.ndarray, groups: np.ndarray) -> list[np.ndarray]:
    grid, near = gridded.grid, gridded.near
    shares = memberships(gridded.ground.points.xy[rows], groups, grid.centres(near))
    return [grid.spread(near, shares[group] - shares[group + 1 :].max(axis=0)) for group in range(len(shares) - 1)]
