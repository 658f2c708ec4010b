"""Saved results, laid over each other and averaged."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from ..analysis.relief import highest_peak
from ..errors import HvsrError, SettingsError
from .averaging import mean_and_spread
from .settings import AverageSettings, OverlaySettings
from .spectra import quotient
from .table import MERGED, Series, Table

_PARTS = {"merged": MERGED, "north": "N", "east": "E", "vertical": "Z"}
# These describe another curve, or wrap round, so that their mean would be no answer.
_NOT_AVERAGED = ("count", "fitted", "azimuth", "angle")
_MOST_POINTS = 2_000_000


def overlay(tables: Sequence[Table], settings: OverlaySettings | None = None) -> Table:
    """The curves of several results along one axis, each named after its result."""
    axis, curves, notes = _on_one_axis(tables, everywhere=False)
    shown = [each for each in _in_direction(curves, settings or OverlaySettings()) if not _describes_another(each)]
    return Table(_title(tables), axis, tuple(shown), notes=tuple(notes))


def average_results(tables: Sequence[Table], settings: AverageSettings | None = None) -> Table:
    """The mean and the deviation of each curve over several results, or over the windows of one.

    For spectra, `hv` is the mean of the ratios and `hv_of_means` is the ratio of the mean spectra. Standard
    spectral ratios likewise give `ratio` and `ratio_of_means`.
    """
    settings = settings or AverageSettings()
    axis, curves, notes = _on_one_axis(tables, everywhere=True)
    alike: dict[tuple[str, str], list[Series]] = {}
    for each in curves:
        if not _describes_another(each) and each.quantity not in _NOT_AVERAGED:
            alike.setdefault((each.quantity, each.part), []).append(each)
    alike = {key: members for key, members in alike.items() if len(members) > 1}
    if not alike:
        raise SettingsError(
            "There are no two curves of one kind to average. Give several results of one tool, or spectra that "
            "were saved with a window_length."
        )
    stacks = {key: np.array([each.values for each in members]) for key, members in alike.items()}
    if settings.average == "log" and any((stack < 0).any() for stack in stacks.values()):
        raise SettingsError("These curves have negative values, and so no geometric mean. Set average to 'linear'.")

    results, spread = [], "_sd" if settings.average == "log" else "_deviation"
    for (quantity, part), stack in stacks.items():
        mean, deviation, _ = mean_and_spread(stack, settings.average)
        unit = alike[quantity, part][0].unit
        results.append(Series(quantity, mean, unit, part))
        results.append(Series(quantity + spread, deviation, "" if settings.average == "log" else unit, part))
    means = {(each.quantity, each.part): each.values for each in results}
    for quantity, part in stacks:
        above, below = {"hv": ("amplitude", ("amplitude", "Z")), "ratio": ("site", ("reference", part))}.get(
            quantity, ("", ("", ""))
        )
        if (above, part) in means and below in means:
            results.append(Series(f"{quantity}_of_means", quotient(means[above, part], means[below]), "", part))

    results = _in_direction(results, settings)
    facts = [Series("averaged", max(map(len, stacks.values()))), *_peaks(axis, results)]
    if len({len(stack) for stack in stacks.values()}) > 1:
        notes.append("Not every result has every curve, so some means rest on fewer.")
    return Table(f"Mean of {_title(tables)}", axis, tuple(results), tuple(facts), tuple(notes))


def _describes_another(series: Series) -> bool:
    return series.quantity == "count" or series.quantity.endswith(("_sd", "_deviation"))


def _title(tables: Sequence[Table]) -> str:
    return ", ".join(table.title for table in tables) if len(tables) <= 3 else f"{len(tables)} results"


def _in_direction(curves: Sequence[Series], settings: OverlaySettings) -> list[Series]:
    if settings.direction == "all":
        return list(curves)
    part = _PARTS[settings.direction]
    chosen = [each for each in curves if each.part == part or (part == MERGED and each.quantity.startswith("rotd"))]
    if not chosen:
        held = [name for name, part in _PARTS.items() if any(each.part == part for each in curves)]
        raise SettingsError(f"These results have no {settings.direction} curve. Choose {' or '.join([*held, 'all'])}.")
    return chosen


def _peaks(axis: Series, curves: Sequence[Series]) -> list[Series]:
    facts = []
    for each in curves:
        if each.quantity in ("hv", "ratio", "hv_of_means", "ratio_of_means") and np.isfinite(each.values).any():
            index = highest_peak(axis.values, each.values, 1.0)
            height, place = (np.nan if index is None else float(values[index]) for values in (each.values, axis.values))
            facts.append(Series(f"{each.quantity}_max", height, "", each.part))
            facts.append(Series(f"{each.quantity}_max_at", place, axis.unit, each.part))
    return facts


def _on_one_axis(tables: Sequence[Table], *, everywhere: bool) -> tuple[Series, list[Series], list[str]]:
    """All the curves at the points of all the axes, or only at those that lie within every one."""
    if not tables:
        raise SettingsError("Give at least one saved result.")
    _require_alike(tables)
    axes, notes = [table.axis.values for table in tables], []
    points = axes[0]
    if not all(len(each) == len(points) and np.allclose(each, points, rtol=1e-8, atol=0) for each in axes):
        low, high = max(each.min() for each in axes), min(each.max() for each in axes)
        if everywhere:
            points = max((np.sort(each[(each >= low) & (each <= high)]) for each in axes), key=len)
        else:
            points = np.unique(np.concatenate(axes))
            points = points[:: 1 + len(points) // _MOST_POINTS]
        if not len(points):
            raise HvsrError(f"{_title(tables)} share no range of {tables[0].axis.quantity}. Average those that do.")
        notes.append(f"The results are given at different points of {tables[0].axis.quantity}, and were interpolated.")

    curves, seen = [], Counter[str]()
    for table in tables:
        seen[table.title] += 1
        name = table.title + (f" {seen[table.title]}" if seen[table.title] > 1 else "")
        order = np.argsort(table.axis.values)
        for each in table.curves:
            values = np.interp(points, table.axis.values[order], each.values[order], np.nan, np.nan) if notes else None
            member = f"{name} {each.member}".strip()
            curves.append(each._replace(values=each.values if values is None else values, member=member, result=name))
    return tables[0].axis._replace(values=points), curves, notes


def _require_alike(tables: Sequence[Table]) -> None:
    first, units = tables[0], dict[str, tuple[str, str]]()
    for table in tables:
        if table.axis.quantity != first.axis.quantity:
            raise HvsrError(
                f"{first.title} runs along {first.axis.quantity} and {table.title} along {table.axis.quantity}. "
                "Give results of one kind."
            )
        for each in table.curves:
            unit, title = units.setdefault(each.quantity, (each.unit, table.title))
            if unit.lower() != each.unit.lower():
                raise HvsrError(
                    f"{each.quantity} is in {unit or 'unknown units'} in {title}, and in "
                    f"{each.unit or 'unknown units'} in {table.title}. Make them again in one unit, with the step "
                    "'calibrate' or 'convert'."
                )
