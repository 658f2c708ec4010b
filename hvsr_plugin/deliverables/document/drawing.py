"""A drawing: shapes, words and pictures, placed in mm from its top left corner.

matplotlib's figures take a hundred times as long to lay out, and threads cannot share that work.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Union

import numpy as np
from matplotlib.path import Path

from .lettering import clipped, text_width
from .pictures import Picture

INK, FAINT, GOOD, BAD, ACCENT, SHADE = "#202020", "#5f6368", "#00755a", "#b84a00", "#1f3d5c", "#f1f3f5"
# A line may stray this far from its points, which is a dot at 1,200 dpi.
_WITHIN_MM = 0.02
_TURN = np.linspace(0, 2 * np.pi, 20, endpoint=False)
_CROSS = np.array([(0.2, 0), (1, 0.8), (0.8, 1)])
_MARKERS = {
    "o": np.column_stack([np.cos(_TURN), np.sin(_TURN)]),
    "^": np.array([(0, -1.2), (1.1, 0.8), (-1.1, 0.8)]),
    "v": np.array([(0, 1.2), (1.1, -0.8), (-1.1, -0.8)]),
    "s": np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * 0.8,
    "D": np.array([(0, -1), (1, 0), (0, 1), (-1, 0)]) * 1.5,
    "x": np.vstack([_CROSS @ np.linalg.matrix_power([[0, 1], [-1, 0]], turn) for turn in range(4)]),
}


class Box(NamedTuple):
    left: float
    top: float
    width: float
    height: float

    @property
    def right(self) -> float:
        return self.left + self.width

    @property
    def bottom(self) -> float:
        return self.top + self.height

    def corners(self) -> np.ndarray:
        return np.array([self[:2], (self.right, self.top), (self.right, self.bottom), (self.left, self.bottom)])


class Pen(NamedTuple):
    """A colour is #rrggbb, or empty for none. `width` and `dashes` are in points."""

    stroke: str = ""
    width: float = 0.5
    fill: str = ""
    opacity: float = 1.0
    dashes: tuple[float, ...] = ()


class Shape(NamedTuple):
    """Of straight lines. A hole runs the other way round than its outline."""

    path: Path
    pen: Pen
    clip: Box | None


class Words(NamedTuple):
    """From the start of their baseline. `turned` words run upwards."""

    x: float
    y: float
    text: str
    points: float
    bold: bool = False
    colour: str = INK
    turned: bool = False
    halo: bool = False


class Bitmap(NamedTuple):
    box: Box
    picture: Picture


class PageLink(NamedTuple):
    """The number of a heading's page, which ends at `x`. All of `box` leads there."""

    x: float
    y: float
    anchor: str
    points: float
    box: Box


Mark = Union[Shape, Words, Bitmap, PageLink]


@dataclass(eq=False)
class Drawing:
    """`painted` is the drawing as a picture, once that has been made."""

    width: float
    height: float
    marks: list[Mark] = field(default_factory=list)
    painted: Picture | None = None

    def line(self, xy: Any, pen: Pen, clip: Box | None = None) -> None:
        """It breaks at NaN."""
        path = Path(np.asarray(xy, float))
        path.simplify_threshold = _WITHIN_MM
        path = path.cleaned(remove_nans=True, simplify=True)
        if len(path) > 2:
            self.marks.append(Shape(Path(path.vertices[:-1], path.codes[:-1]), pen, clip))

    def areas(self, rings: Iterable[np.ndarray], pen: Pen, clip: Box | None = None) -> None:
        closed = [np.concatenate([ring, ring[:1]]) for ring in rings]
        if closed:
            ends = np.cumsum([len(ring) for ring in closed])
            codes = np.full(ends[-1], Path.LINETO, Path.code_type)
            codes[ends - 1], codes[0], codes[ends[:-1]] = Path.CLOSEPOLY, Path.MOVETO, Path.MOVETO
            self.marks.append(Shape(Path(np.concatenate(closed), codes), pen, clip))

    def box(self, box: Box, pen: Pen) -> None:
        self.areas([box.corners()], pen)

    def markers(self, xy: Sequence[Any] | np.ndarray, shape: str, size: float, pen: Pen) -> None:
        """`shape` is one of matplotlib's letters. Each marker covers the outlines of those before it."""
        for at in np.reshape(xy, (-1, 2)):
            self.areas([at + _MARKERS[shape] * size / 2], pen)

    def text(
        self, x: float, y: float, text: str, points: float, align: float = 0, within: float | None = None, **style: Any
    ) -> None:
        """`align` is the share of the text that comes before `x`. What is wider than `within` is cut short."""
        bold = style.get("bold", False)
        text = text if within is None else clipped(text, within, points, bold)
        back = align * text_width(text, points, bold) if align else 0
        if text:
            at = (x, y + back) if style.get("turned") else (x - back, y)
            self.marks.append(Words(*at, text, points, **style))

    def picture(self, box: Box, picture: Picture) -> None:
        self.marks.append(Bitmap(box, picture))
