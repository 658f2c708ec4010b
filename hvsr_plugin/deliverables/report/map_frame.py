"""The frame of a map: which ground it shows, with its coordinates, scale bar and north arrow."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from shapely.geometry.polygon import orient

from ...figures.axes import Scale, round_ticks
from ...gis.crs import moved
from ...survey.stations.geodesy import WGS84, parsed
from ...zonation.grid import parts
from ..document.drawing import INK, Box, Drawing, Pen
from ..document.lettering import text_width
from ..document.painting import PIXELS_A_MM

# In mm: for the coordinates beside the frame, around what is mapped, and for the scale bar below that.
EDGE, _AROUND, _FOOT = 4.0, 7.0, 7.0
_LEAST_METRES_A_MM = 0.5
_VEIL = Pen(fill="#ffffff", opacity=0.75)


class Frame(NamedTuple):
    box: Box
    west: float
    north: float
    metres_a_mm: float
    crs: str

    @classmethod
    def around(cls, corners: np.ndarray, box: Box, crs: str, least_height: float) -> Frame:
        """The largest scale at which some points fit in `box`. The frame is no taller than they need."""
        span = np.ptp(corners, axis=0)
        scale = max(*(span / (box.width - 2 * _AROUND, box.height - 2 * _AROUND - _FOOT)), _LEAST_METRES_A_MM)
        box = box._replace(height=min(box.height, max(span[1] / scale + 2 * _AROUND + _FOOT, least_height)))
        x, y = corners.min(axis=0) + span / 2
        return cls(box, x - box.width / 2 * scale, y + (box.height - _FOOT) / 2 * scale, scale, crs)

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        width, height = self.box.width * self.metres_a_mm, self.box.height * self.metres_a_mm
        return self.west, self.north - height, self.west + width, self.north

    @property
    def pixels(self) -> tuple[int, int]:
        return round(self.box.width * PIXELS_A_MM), round(self.box.height * PIXELS_A_MM)

    def at(self, xy: Any) -> np.ndarray:
        """Points of the ground on the drawing."""
        return (np.array(xy)[:, :2] - (self.west, self.north)) / (self.metres_a_mm, -self.metres_a_mm) + self.box[:2]


def rings_of(shape: Any) -> list[np.ndarray]:
    polygons = [orient(polygon) for polygon in parts(shape, "Polygon") if not polygon.is_empty]
    return [np.array(ring.coords)[:-1] for each in polygons for ring in (each.exterior, *each.interiors)]


def draw_frame(drawing: Drawing, frame: Frame, attribution: str) -> None:
    box, (west, south, east, north) = frame.box, frame.bounds
    for x in _ticks(west, east, box.width):
        at = frame.at([(x, north)])[0, 0]
        drawing.line([(at, box.bottom), (at, box.bottom - 1)], Pen(INK))
        drawing.text(at, box.bottom + 2.8, f"{x:.0f}", 6, 0.5)
    for y in _ticks(south, north, box.height):
        at = frame.at([(west, y)])[0, 1]
        drawing.line([(box.left, at), (box.left + 1, at)], Pen(INK))
        drawing.text(box.left - 1.1, at, f"{y:.0f}", 6, 0.5, turned=True)
    bar_end = _draw_scale_bar(drawing, frame)
    _draw_north_arrow(drawing, frame)
    if attribution:
        width = min(text_width(attribution, 5), box.right - bar_end - 3)
        drawing.box(Box(box.right - width - 1.6, box.bottom - 2.8, width + 1.6, 2.8), _VEIL)
        drawing.text(box.right - 0.8, box.bottom - 0.8, attribution, 5, 1, width)
    drawing.box(box, Pen(INK, 0.7))


def _ticks(low: float, high: float, length: float) -> list[float]:
    ticks = round_ticks(Scale("", low, high), int(length / 24))
    return ticks[np.abs(ticks - (low + high) / 2) < (0.5 - 6 / length) * (high - low)].tolist()


def _draw_scale_bar(drawing: Drawing, frame: Frame) -> float:
    """Returns where it ends."""
    longest = frame.box.width / 4 * frame.metres_a_mm
    decade = 10.0 ** math.floor(math.log10(longest))
    length = max(step * decade for step in (1, 2, 4, 8) if step * decade <= longest)
    bar = Box(frame.box.left + 4, frame.box.bottom - 3.4, length / frame.metres_a_mm, 1.2)
    drawing.box(Box(bar.left - 2, bar.top - 3.4, bar.width + 8, 5.6), _VEIL)
    for quarter in range(4):
        part = bar._replace(left=bar.left + quarter * bar.width / 4, width=bar.width / 4)
        drawing.box(part, Pen(INK, fill=(INK, "#ffffff")[quarter % 2]))
    unit, metres = ("km", 1000) if length >= 2000 else ("m", 1)
    drawing.text(bar.left, bar.top - 0.9, "0", 6.5, 0.5)
    drawing.text(bar.right, bar.top - 0.9, f"{length / metres:g} {unit}", 6.5, 0.5)
    return bar.right + 6


def _draw_north_arrow(drawing: Drawing, frame: Frame) -> None:
    """True north. A local grid that is tied to no place on Earth gets no arrow."""
    if parsed(frame.crs).geodetic_crs is None:
        return
    centre = np.reshape(frame.bounds, (2, 2)).mean(axis=0, keepdims=True)
    ahead = (moved(moved(centre, frame.crs, WGS84) + np.array([0, 1e-4]), WGS84, frame.crs) - centre)[0] * (1, -1)
    if np.isfinite(ahead).all():
        north, at = ahead / np.hypot(*ahead), np.array([frame.box.right - 5, frame.box.top + 7.5])
        east = np.array([-north[1], north[0]])
        shape = [at + 2.5 * north, at - 3 * north + 1.5 * east, at - 1.6 * north, at - 3 * north - 1.5 * east]
        drawing.areas([np.array(shape)], Pen("#ffffff", 0.4, INK))
        x, y = at + 4.3 * north
        drawing.text(x, y + 1, "N", 7.5, 0.5, bold=True, halo=True)
