"""A recording's components, one above the other, with its windows."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection

from ..analysis.filtering import runs_of
from ..survey.model import DELETED, IN_USE, MANUAL, Window
from ..waveforms.recording import Recording
from .axes import Scale, dress, literal
from .envelope import Envelope
from .look import LINES, PLAIN, Line, Look

_FEWEST_COLUMNS = 600
LANE_FILLED = 0.96
_TRANSIENT = 3.0
# The test's lane reaches this far above the highest ratio allowed.
_RATIO_HEADROOM = 1.5


class Ratio(NamedTuple):
    """What tests the windows in each component, such as STA/LTA, and the bounds that a window must keep."""

    envelope: Envelope
    low: float
    high: float
    label: str = "STA/LTA"


def draw_traces(
    axes: Axes,
    traces: Recording | Envelope,
    windows: Sequence[Window] = (),
    look: Look = PLAIN,
    *,
    span: tuple[float, float] | None = None,
    ratio: Ratio | None = None,
    chosen: Collection[Window] = (),
) -> None:
    """The components share one scale, fitted to the seconds in `span`. Pass an `Envelope` to draw many times."""
    envelope = traces if isinstance(traces, Envelope) else Envelope(traces)
    header = envelope.recording.header
    start, end = span or (0.0, header.duration)
    columns = max(_FEWEST_COLUMNS, round(axes.bbox.width))
    names = [each.lower() if each.lower() in LINES else "z" for each in header.components]
    rows = [row for row, name in enumerate(names) if look.line(name).shown]
    ratio = ratio if look.line("ratio").shown else None
    lanes = max(len(rows) + bool(ratio), 1)

    _draw_windows(axes, [each for each in windows if each.end > start and each.start < end], chosen, lanes, look)
    times, low, high = envelope.between(start, end, columns)
    low, high = low - envelope.mean, high - envelope.mean
    swing = lane_swing(np.maximum(-low[rows], high[rows]))
    low, high = low.clip(-swing, swing), high.clip(-swing, swing)
    ticks = {}
    for lane, row in enumerate(rows):
        middle, gain = lanes - lane - 0.5, LANE_FILLED / 2 / swing
        _draw_band(axes, times, middle + gain * low[row], middle + gain * high[row], look, names[row])
        ticks[middle] = header.components[row]
    if ratio:
        _draw_ratio(axes, ratio, (start, end), columns, look)
        ticks[0.5] = ratio.label.replace("/", "\n")

    fixed = {**dict.fromkeys(("x_min", "x_max", "y_min", "y_max")), "x_scale": "auto", "y_scale": "auto"}
    look = replace(look, frame=look.frame.changed(fixed))
    dress(axes, look, Scale(look.tr("Time (s)"), start, end), Scale("", 0, lanes))
    axes.set_yticks(list(ticks))
    axes.set_yticklabels(list(ticks.values()))
    if look.frame.legend:
        scale = literal(f"± {float(f'{swing:.3g}'):g} {header.units}".strip())
        axes.annotate(scale, (1, 1), (0, 2), "axes fraction", "offset points", ha="right", **look.lettering())


def lane_swing(swings: np.ndarray) -> float:
    """The amplitude that fills a lane. A short transient is cut off there, or it would flatten the noise."""
    swings = swings[np.isfinite(swings)]
    if not len(swings):
        return 1.0
    return float(min(swings.max(), _TRANSIENT * np.percentile(swings, 90)) or swings.max() or 1.0)


def _draw_band(axes: Axes, times: np.ndarray, low: np.ndarray, high: np.ndarray, look: Look, name: str) -> None:
    pen = look.pen(name)
    if np.array_equal(low, high, equal_nan=True):
        axes.plot(times, low, scalex=False, scaley=False, **pen)
    else:
        lower, upper = np.column_stack([times, low]), np.column_stack([times, high])
        outlines = [np.concatenate([lower[a:b], upper[a:b][::-1]]) for a, b in runs_of(np.isfinite(low + high))]
        axes.add_collection(PolyCollection(outlines, color=pen["color"], linewidth=pen["linewidth"] / 2), autolim=False)


def _draw_ratio(axes: Axes, ratio: Ratio, span: tuple[float, float], columns: int, look: Look) -> None:
    """A band from the lowest of the components' ratios to the highest: a window must keep all of it in bounds."""
    times, low, high = ratio.envelope.between(*span, columns)
    gain = LANE_FILLED / (ratio.high * _RATIO_HEADROOM)
    low, high = (np.minimum(gain * each, LANE_FILLED) for each in (np.fmin.reduce(low), np.fmax.reduce(high)))
    _draw_band(axes, times, low, high, look, "ratio")
    bounds = [[(time, gain * bound) for time in span] for bound in (ratio.low, ratio.high)]
    axes.add_collection(LineCollection(bounds, color=LINES["f0"].colour, linewidth=0.7, linestyle="--"), autolim=False)


def _draw_windows(axes: Axes, windows: Sequence[Window], chosen: Collection[Window], lanes: int, look: Look) -> None:
    """A rejected window is hatched as well as coloured, and a manual one has a bar along its top."""
    shown = [each for each in windows if each.state != DELETED]
    used, rejected = look.line("windows"), look.line("rejected")
    groups: tuple[tuple[list[Window], Line, float, dict[str, Any]], ...] = (
        ([each for each in shown if each.state == IN_USE], used, 0, {"alpha": 0.35}),
        ([each for each in shown if each.state != IN_USE], rejected, 0, {"alpha": 0.45, "hatch": "///"}),
        ([each for each in shown if each.origin == MANUAL], used._replace(colour=look.ink), lanes * 0.98, {}),
        ([each for each in shown if each in chosen], look.line("chosen"), 0, {"facecolor": "none", "zorder": 3}),
    )
    for members, line, bottom, details in groups:
        if members and line.shown:
            boxes = np.array([[(a, bottom), (a, lanes), (b, lanes), (b, bottom)] for a, b, *_ in members])
            keywords = {"facecolor": line.colour, "edgecolor": line.colour, "linewidth": line.width, **details}
            axes.add_collection(PolyCollection(boxes, **keywords), autolim=False)
