"""A chart within a drawing: its axes, what is plotted on them, and its legend."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...analysis.filtering import runs_of
from ...figures.axes import Scale, round_ticks
from .drawing import INK, Box, Drawing, Pen
from .lettering import text_width
from .pictures import picture_of

POINTS = 6.5
# The room for an axis's numbers and label.
LEFT_AXIS, BOTTOM_AXIS = 11.5, 8.0
DASHED, DOTTED = (3.3, 1.5), (1.0, 1.6)
_GRID = Pen("#dedede", 0.4)
_KEY_POINTS, _KEY_HEIGHT, _KEY_WIDTH = 6, 2.6, 4.0


class Key(NamedTuple):
    """A legend's line. With no `marker`, it is a patch if the pen fills, and else a line."""

    label: str
    pen: Pen
    marker: str = ""


class Chart:
    """`box` is the area within the axes. `rungs` names the ticks of the vertical axis by their values."""

    def __init__(
        self,
        drawing: Drawing,
        box: Box,
        x: Scale,
        y: Scale,
        rungs: Mapping[float, str] | None = None,
        *,
        downwards: bool = False,
    ) -> None:
        self.drawing, self.box, self._x, self._y, self._downwards = drawing, box, x, y, downwards
        ticks = {value: _short(value) for value in round_ticks(x, int(box.width / 11)).tolist()}
        if rungs is None:
            rungs = {value: _short(value) for value in round_ticks(y, int(box.height / 6)).tolist()}
        across, down = self.at(list(ticks), y.low)[:, 0].tolist(), self.at(x.low, list(rungs))[:, 1].tolist()
        gap = (np.nan, np.nan)
        lines = [end for at in across for end in ((at, box.top), (at, box.bottom + 0.8), gap)]
        drawing.line(lines + [end for at in down for end in ((box.left - 0.8, at), (box.right, at), gap)], _GRID)
        for at, text in zip(across, ticks.values()):
            drawing.text(at, box.bottom + 3.3, text, POINTS, 0.5)
        for at, text in zip(down, rungs.values()):
            drawing.text(box.left - 1.2, at + 0.8, text, POINTS, 1)
        widest = max((text_width(text, POINTS) for text in rungs.values()), default=0)
        drawing.text(box.left + box.width / 2, box.bottom + 6.6, x.label, POINTS, 0.5)
        beside = max(box.left - widest - 2.6, box.left - LEFT_AXIS + 2)
        drawing.text(beside, box.top + box.height / 2, y.label, POINTS, 0.5, box.height + 8, turned=True)

    def at(self, x: Any, y: Any) -> np.ndarray:
        """Points on the drawing, a row each."""
        across, up = np.broadcast_arrays(np.atleast_1d(_share(self._x, x)), _share(self._y, y))
        up = 1 - up if self._downwards else up
        return np.column_stack(
            [self.box.left + across.ravel() * self.box.width, self.box.bottom - up.ravel() * self.box.height]
        )

    def line(self, x: np.ndarray, rows: np.ndarray, pen: Pen) -> None:
        """One curve, or a row each of many."""
        padded = np.pad(np.atleast_2d(rows).astype(float), ((0, 0), (0, 1)), constant_values=np.nan)
        self.drawing.line(self.at(np.append(x, np.nan), padded), pen, self.box)

    def upright(self, x: float, pen: Pen) -> None:
        self.drawing.line(self.at(x, [self._y.low, self._y.high]), pen, self.box)

    def band(self, x: np.ndarray, low: np.ndarray, high: np.ndarray, pen: Pen) -> None:
        lower, upper = self.at(x, low), self.at(x, high)
        rings = [np.vstack([lower[a:b], upper[a:b][::-1]]) for a, b in runs_of(np.isfinite(lower + upper).all(axis=1))]
        self.drawing.areas(rings, pen, self.box)

    def spans(self, spans: Sequence[Sequence[Any]], pen: Pen, bottom: float | None = None) -> None:
        """Stretches of the horizontal axis, from `bottom` or all the way up. Those that overlap show darker."""
        low, high = self._y.low if bottom is None else bottom, self._y.high
        ends = np.reshape([(start, start, end, end) for start, end, *_ in spans], (-1, 4))
        rings = self.at(ends, [low, high, high, low]).reshape(-1, 4, 2)
        for every_other in (rings[::2], rings[1::2]):
            self.drawing.areas(every_other, pen, self.box)

    def dots(self, x: Any, y: Any, marker: str, pen: Pen, size: float = 1.6) -> None:
        points = self.at(x, y)
        within = (points >= self.box[:2]) & (points <= (self.box.right, self.box.bottom))
        self.drawing.markers(points[within.all(axis=1)], marker, size, pen)

    def finish(self, keys: Sequence[Key] = (), *, on_left: bool = False) -> None:
        """Draw the frame, and a legend in an upper corner."""
        self.drawing.box(self.box, Pen(INK, 0.6))
        if keys:
            width = min(max(text_width(key.label, _KEY_POINTS) for key in keys) + _KEY_WIDTH + 3, self.box.width - 2)
            left, top = self.box.left + 0.6 if on_left else self.box.right - width - 0.6, self.box.top + 0.6
            self.drawing.box(Box(left, top, width, len(keys) * _KEY_HEIGHT + 0.8), Pen(fill="#ffffff", opacity=0.8))
            for index, key in enumerate(keys):
                draw_key(
                    self.drawing, left + 0.8, top + 0.4 + (index + 0.5) * _KEY_HEIGHT, key, _KEY_POINTS, width - 0.8
                )


def draw_key(drawing: Drawing, x: float, middle: float, key: Key, points: float, width: float) -> None:
    if key.marker:
        drawing.markers([(x + _KEY_WIDTH / 2, middle)], key.marker, points * 0.3, key.pen)
    elif key.pen.fill:
        drawing.box(Box(x, middle - points * 0.16, _KEY_WIDTH, points * 0.32), key.pen)
    else:
        drawing.line([(x, middle), (x + _KEY_WIDTH, middle)], key.pen)
    drawing.text(x + _KEY_WIDTH + 1.2, middle + points * 0.125, key.label, points, within=width - _KEY_WIDTH - 1.2)


def draw_colour_bar(drawing: Drawing, box: Box, colours: np.ndarray, scale: Scale) -> None:
    """`colours` are rows of RGB, from the scale's low end. A tall bar is labelled on its right, a wide one below."""
    tall = box.height > box.width
    drawing.picture(box, picture_of(np.ascontiguousarray(colours[::-1, None] if tall else colours[None])))
    drawing.box(box, Pen(INK, 0.4))
    ticks = round_ticks(scale, int(box.height / 6 if tall else box.width / 11))
    for value, share in zip(ticks.tolist(), _share(scale, ticks).tolist()):
        x, y = (box.right, box.bottom - share * box.height) if tall else (box.left + share * box.width, box.bottom)
        drawing.line([(x, y), (x + 0.6 * tall, y + 0.6 * (not tall))], Pen(INK, 0.4))
        drawing.text(x + 1.1 * tall, y + (0.8 if tall else 3.1), _short(value), POINTS, 0 if tall else 0.5)
    drawing.text(box.left if tall else box.left + box.width / 2, box.top - 1.3, scale.label, POINTS, 0 if tall else 0.5)


def _share(scale: Scale, values: Any) -> np.ndarray:
    """How far along an axis some values lie. What is far beyond it is brought nearer."""
    values, ends = np.asarray(values, float), np.array([scale.low, scale.high], float)
    with np.errstate(all="ignore"):
        values, (low, high) = (np.log(values), np.log(ends)) if scale.log else (values, ends)
        return np.minimum(np.maximum((values - low) / ((high - low) or 1), -20), 20)


def _short(value: float) -> str:
    return f"{value:.5g}".replace("e+0", "e").replace("e-0", "e-")
