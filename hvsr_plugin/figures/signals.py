"""The figure of any signal tool's table."""

from __future__ import annotations

import textwrap
from collections.abc import Callable

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator

from ..signals.table import Table
from .axes import Scale, add_legend, dress, literal
from .look import PLAIN, Look
from .signal_curves import axis_scale, colour_of, draw_curves, labelled, panels_of, plot_thinned, value_scale

_MOST_VECTORS = 1200
_MOST_POINTS_OF_A_PATH = 50_000
_INCHES_A_DECADE, _INCHES_A_LETTER = 0.9, 0.06


def signal_figure(table: Table, look: Look = PLAIN) -> Figure:
    """A signal tool's result as a figure of its own."""
    figure = Figure(figsize=(9, 3.8 if table.layout == "planes" else 6), constrained_layout=True)
    draw_table(figure, table, look)
    return figure


def draw_table(figure: Figure, table: Table, look: Look = PLAIN, *, titled: bool = True) -> None:
    """Fill an empty figure. The title also holds the table's single values."""
    figure.set_facecolor(look.paper)
    _LAYOUTS.get(table.layout, _draw_panels)(figure, table, look)
    _fit_lettering(figure)
    if titled:
        width = int(figure.get_figwidth() * 110 / look.frame.font_size)
        lines = [line for text in (table.title, facts_text(table)) for line in textwrap.wrap(text, width, max_lines=3)]
        figure.suptitle(literal("\n".join(lines)), **look.lettering())


def facts_text(table: Table) -> str:
    """The single values on one line, as in "pga (g): N 0.16, E 0.0957; damping: 0.05"."""
    grouped: dict[str, list[str]] = {}
    for fact in table.facts:
        value = f"{fact.values:.4g}" if np.isfinite(fact.values) else "none"
        name = labelled(fact.quantity.replace("_", " "), fact.unit)
        grouped.setdefault(name, []).append(f"{fact.part} {value}".strip())
    return "; ".join(f"{name}: {', '.join(values)}" for name, values in grouped.items())


def rows_of_panels(table: Table, aspect: float) -> int:
    """How many panels stand above each other in a figure that is `aspect` times as wide as it is high."""
    count = len(panels_of(table))
    if table.layout in _LAYOUTS:
        return 2 if table.layout == "planes" else 3
    # On a wide figure, curves against frequency or period read best side by side.
    return 1 if table.axis.quantity in ("frequency", "period") and aspect >= 2 and count <= 3 else count


def _draw_panels(figure: Figure, table: Table, look: Look) -> None:
    panels = panels_of(table)
    across = len(panels) // rows_of_panels(table, figure.get_figwidth() / figure.get_figheight())
    grid = _grid(figure, len(panels), across)
    for index, (axes, (panel, curves)) in enumerate(zip(grid, panels.items())):
        draw_curves(axes, table, panel, curves, look)
        if index < len(panels) - across:
            axes.set_xlabel("")


def _draw_traces(figure: Figure, table: Table, look: Look) -> None:
    """A row for each component, with the recording as it was on the left."""
    sides = [("Before", table.before), ("After", table)] if table.before else [("", table)]
    rows = max(len(each.curves) for _, each in sides)
    grid = figure.subplots(rows, len(sides), squeeze=False, sharex="col")
    for column, (title, side) in zip(grid.T, sides):
        column[0].set_title(look.tr(title), **look.lettering())
        for axes, trace in zip(column, side.curves):
            plot_thinned(axes, side.axis.values, trace.values, color=colour_of(trace.part, look), linewidth=0.7)
            dress(axes, look, axis_scale(side, look), value_scale(labelled(trace.part, trace.unit), [trace.values]))
        for axes in column[:-1]:
            axes.set_xlabel("")
        for axes in column[len(side.curves) :]:
            axes.set_axis_off()


def _draw_side_by_side(figure: Figure, table: Table, look: Look) -> None:
    """Each later curve over the first, on the same scales."""
    raw, *others = table.curves
    spectral = table.axis.quantity == "frequency"
    across = 3 if spectral else 1
    scale = value_scale(labelled(raw.part, raw.unit), [each.values for each in table.curves], log=spectral)
    for index, (axes, curve) in enumerate(zip(_grid(figure, len(others), across), others)):
        plot_thinned(axes, table.axis.values, raw.values, color="#b0b0b0", linewidth=0.5)
        line = plot_thinned(axes, table.axis.values, curve.values, color="#d55e00", linewidth=1.1)
        dress(axes, look, axis_scale(table, look), scale)
        add_legend(axes, look, [(line, curve.member)], "lower left")
        axes.label_outer()
        if index % across:
            axes.set_ylabel("")


def _draw_planes(figure: Figure, table: Table, look: Look) -> None:
    """The path in each plane, on one scale, and coloured by time."""
    traces = {each.part: each for each in table.curves}
    reach = 1.05 * max(np.abs(each.values).max() for each in table.curves) or 1.0
    shown = slice(None, None, 1 + len(table.axis.values) // _MOST_POINTS_OF_A_PATH)
    grid = _grid(figure, len(table.facts), len(table.facts))
    for axes, plane in zip(grid, table.facts):
        up, right = (traces[each] for each in plane.part)
        points = np.column_stack([right.values[shown], up.values[shown]])
        path = LineCollection(np.stack([points[:-1], points[1:]], axis=1), cmap="viridis", linewidths=0.8)
        path.set(array=table.axis.values[shown][:-1], rasterized=len(points) > 5000)
        axes.add_collection(path)
        dress(axes, look, *(Scale(labelled(each.part, each.unit), -reach, reach) for each in (right, up)))
        axes.locator_params(nbins=4)
        axes.set_aspect("equal")
    bar = figure.colorbar(path, ax=grid, shrink=0.7)
    bar.set_label(look.tr("Time (s)"), **look.lettering())
    bar.ax.tick_params(colors=look.ink, labelsize=look.frame.font_size)


def _draw_vectors(figure: Figure, table: Table, look: Look) -> None:
    """A stroke from the time axis for each sample, at its true angle on the page."""
    lengths = [each for each in table.curves if each.quantity == "length"]
    longest = max(each.values.max() for each in lengths) or 1.0
    time = axis_scale(table, look)
    room = (time.high - time.low) / 25
    step = 1 + len(table.axis.values) // _MOST_VECTORS
    for axes, length in zip(_grid(figure, len(lengths), 1), lengths):
        # Of each few samples the longest is drawn, so that no peak is missed.
        groups = np.pad(length.values, (0, -len(length.values) % step)).reshape(-1, step)
        shown = groups.argmax(axis=1) + step * np.arange(len(groups))
        angle, size = np.radians(table.get("angle", length.part)[shown]), length.values[shown]
        strokes = (table.axis.values[shown], 0 * size, size * np.sin(angle), size * np.cos(angle))
        headless = {"headwidth": 1, "headlength": 0, "headaxislength": 0, "minlength": 0, "width": 0.0008}
        axes.quiver(*strokes, scale_units="y", scale=1, color=colour_of(length.part[0], look), **headless)
        label = look.tr("{0} up, {1} right").format(*length.part)
        wider = time._replace(low=time.low - room, high=time.high + room)
        dress(axes, look, wider, Scale(labelled(label, length.unit), -longest, longest))
        axes.label_outer()


def _fit_lettering(figure: Figure) -> None:
    """In a narrow panel only the decades are named, and in a low one the unit goes on a line of its own."""
    for axes in figure.axes:
        width, height = axes.get_position().size * figure.get_size_inches()
        low, high = axes.get_xlim()
        if axes.get_xscale() == "log" and high / low > 30 and width < _INCHES_A_DECADE * np.log10(high / low):
            axes.xaxis.set_major_locator(LogLocator(numticks=6))
        if height < _INCHES_A_LETTER * len(axes.get_ylabel()):
            axes.yaxis.label.set_text("\n".join(textwrap.wrap(axes.get_ylabel(), 10, break_long_words=False)))


def _grid(figure: Figure, count: int, across: int) -> list[Axes]:
    grid = list(figure.subplots(-(-count // across), across, squeeze=False, sharex=True).ravel())
    for spare in grid[count:]:
        spare.remove()
    return grid[:count]


_LAYOUTS: dict[str, Callable[[Figure, Table, Look], None]] = {
    "traces": _draw_traces,
    "side-by-side": _draw_side_by_side,
    "planes": _draw_planes,
    "vectors": _draw_vectors,
}
