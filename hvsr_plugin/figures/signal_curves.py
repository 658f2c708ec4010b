"""A table's curves, sorted into panels by their quantity."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib import cm
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ..signals.table import MERGED, Series, Table
from .axes import Scale, add_legend, dress
from .look import PATTERNS, Look

_MOST_POINTS = 20_000
_MOST_NAMED = 10
_DECADES_SHOWN = 8
_ACCENT = "#d55e00"
_SPREADS = ("_sd", "_deviation")


class Panel(NamedTuple):
    """Values with fixed `limits` wrap round or jump, so they are drawn as dots."""

    label: str
    log: bool = False
    limits: tuple[float, float] | None = None


_AMPLITUDE, _PSA, _RATIO = Panel("Amplitude", True), Panel("PSA", True), Panel("Spectral ratio", True)
_PANELS = {
    **dict.fromkeys(("amplitude", "site", "reference"), _AMPLITUDE),
    **dict.fromkeys(("psa", "rotd50", "rotd100"), _PSA),
    **dict.fromkeys(("ratio", "ratio_of_means", "hv", "hv_of_means"), _RATIO),
    **dict.fromkeys(("correlation", "fitted"), Panel("Correlation")),
    "psv": Panel("PSV", True),
    "sd": Panel("SD", True),
    "energy": Panel("Oscillator's energy", True),
    "energy_density": Panel("Kinetic energy", True),
    "squared": Panel("Square"),
    "count": Panel("Events"),
    "azimuth": Panel("Azimuth", limits=(0, 180)),
    "incidence": Panel("Incidence", limits=(0, 90)),
    "rectilinearity": Panel("Rectilinearity", limits=(0, 1)),
    "planarity": Panel("Planarity", limits=(0, 1)),
}
_NAMES = {"psa": "PSA", "rotd50": "RotD50", "rotd100": "RotD100", "hv": "H/V", "hv_of_means": "H/V of the means"}


def panels_of(table: Table) -> dict[Panel, list[Series]]:
    panels: dict[Panel, list[Series]] = {}
    for each in table.curves:
        steady = each.quantity == "count" and all(np.ptp(c.values) == 0 for c in table.curves if c.quantity == "count")
        if not steady and not each.quantity.endswith(_SPREADS):
            panel = _PANELS.get(each.quantity) or Panel(each.quantity.replace("_", " ").capitalize())
            panels.setdefault(panel, []).append(each)
    return panels or {Panel(""): list(table.curves)}


def draw_curves(axes: Axes, table: Table, panel: Panel, curves: Sequence[Series], look: Look) -> None:
    """Colour tells apart the results that were overlaid, or the members where there are few, or else the components."""
    quantities, parts, members, results = (list(dict.fromkeys(each[at] for each in curves)) for at in (0, 3, 4, 5))
    kinds = list(dict.fromkeys((each.quantity, each.part) for each in curves))
    groups = results if len(results) > 1 else members if 1 < len(members) <= _MOST_NAMED else []
    entries, shown = {}, []
    for curve in curves:
        group = curve.result if groups is results else curve.member
        pen: dict[str, Any] = {
            "color": colour_of(curve.part, look),
            "linestyle": PATTERNS[quantities.index(curve.quantity) % len(PATTERNS)],
            "linewidth": 0.5 if len(members) > max(len(groups), 1) else 1.6 if curve.part == MERGED else 1.0,
        }
        if groups:
            pattern = PATTERNS[kinds.index((curve.quantity, curve.part)) % len(PATTERNS)]
            pen.update(color=_group_colour(groups.index(group), len(groups)), linestyle=pattern)
        elif curve.quantity == "fitted" or (curve.quantity == "hv" and "ratio" in quantities):
            pen.update(color=look.ink if curve.quantity == "fitted" else "#cc79a7")
        if panel.limits or len(table.axis.values) < 3:
            pen.update(linestyle="", marker=".", markersize=3 if panel.limits else 8)
        quantity = _NAMES.get(curve.quantity, curve.quantity.replace("_", " ")) if len(quantities) > 1 else ""
        plot_thinned(axes, table.axis.values, curve.values, **pen)
        if groups:
            entries[False, group] = Line2D([], [], color=pen["color"], linewidth=2.5)
        key = Line2D([], [], **{**pen, "color": look.ink if groups else pen["color"]})
        entries[True, f"{quantity} {curve.part}".strip()] = key
        shown.append(curve.values)
        if curve.part == MERGED or MERGED not in parts:
            _shade_deviation(axes, table, curve, pen["color"])
    for fact in table.facts:
        if fact.quantity == "peak_frequency" and np.isfinite(fact.values):
            axes.axvline(fact.values, **look.pen("f0"))

    label = labelled(look.tr("H/V" if quantities[0] == "hv" else panel.label), curves[0].unit)
    scale = value_scale(label, shown, log=panel.log and table.layout != "linear")
    dress(axes, look, axis_scale(table, look), Scale(label, *panel.limits) if panel.limits else scale)
    named = [(entries[key], key[1]) for key in sorted(entries, key=lambda key: key[0]) if key[1]]
    add_legend(axes, look, named, "best" if panel.log else "upper right")


def _group_colour(index: int, count: int) -> Any:
    return cm.tab10(index) if count <= _MOST_NAMED else cm.turbo(index / (count - 1))


def colour_of(part: str, look: Look) -> str:
    name = {"1": "n", "2": "e", "N": "n", "E": "e"}.get(part, "z")
    return _ACCENT if part in (MERGED, "") else look.line(name).colour


def labelled(name: str, unit: str) -> str:
    return f"{name} ({unit})" if unit else name


def axis_scale(table: Table, look: Look) -> Scale:
    axis = table.axis
    log = axis.quantity in ("frequency", "period") and table.layout != "linear" and bool((axis.values > 0).any())
    values = axis.values[axis.values > 0] if log else axis.values
    low, high = float(values.min()), float(values.max())
    if log and low == high:
        low, high = low / 2, high * 2
    return Scale(look.tr(labelled(axis.quantity.capitalize(), axis.unit)), low, high, log)


def value_scale(label: str, curves: Sequence[np.ndarray], *, log: bool = False) -> Scale:
    values = np.concatenate([each[np.isfinite(each) & ((each > 0) | (not log))] for each in curves])
    if not len(values):
        return Scale(label, 0, 1)
    low, high = float(values.min()), float(values.max())
    if log:
        return Scale(label, max(low, high / 10**_DECADES_SHOWN) / 1.4, high * 1.4, log=True)
    room = (high - low) / 20 or abs(high) / 2 or 1
    return Scale(label, low - room, high + room)


def plot_thinned(axes: Axes, x: np.ndarray, y: np.ndarray, **pen: Any) -> Line2D:
    """A line that keeps every extreme and every gap of a long curve. Its start is kept whole, for log axes."""
    order = np.argsort(x, kind="stable")
    x, y = x[order], y[order]
    if len(x) > _MOST_POINTS and pen.get("linestyle") != "":
        starts = np.union1d(np.arange(0, len(x), 2 * len(x) // _MOST_POINTS), np.arange(_MOST_POINTS // 10))
        with np.errstate(invalid="ignore"):
            extremes = np.column_stack([np.minimum.reduceat(y, starts), np.maximum.reduceat(y, starts)])
        x, y = x[starts].repeat(2), extremes.ravel()
    return axes.plot(x, y, **pen)[0]


def _shade_deviation(axes: Axes, table: Table, curve: Series, colour: Any) -> None:
    for each in table.curves:
        if each[3:] == curve[3:] and each.quantity.removeprefix(curve.quantity) in _SPREADS:
            mean, spread = curve.values, each.values
            bounds = (mean / spread, mean * spread) if each.quantity.endswith("_sd") else (mean - spread, mean + spread)
            axes.fill_between(table.axis.values, *bounds, color=colour, alpha=0.18, linewidth=0)
