"""Cutting an area into zones that leave no gap and do not overlap.

All the borders are noded together once, and each zone is a union of the faces between them. Neighbours therefore
share their vertices exactly.
"""

from __future__ import annotations

import heapq
import math
from collections import Counter
from collections.abc import Sequence

import numpy as np
from shapely.geometry import Polygon
from shapely.geometry.base import BaseGeometry
from shapely.ops import polygonize, unary_union
from shapely.prepared import prep

from .contours import contour_lines
from .grid import Grid

NO_PEAK = 0


def partition(
    grid: Grid, area: BaseGeometry, claims: Sequence[np.ndarray], min_area: float
) -> list[tuple[int, Polygon]]:
    """Connected zones with their labels.

    A place takes the index of the first of `claims` that is positive there, or else their number. Each must be known
    a little beyond the area. Label 0 is ground with no peak.
    """
    # A value of exactly zero would lay two borders along each other.
    claims = [np.where(claim == 0, -1e-12, claim) for claim in claims]
    labels = np.full((grid.rows, grid.columns), len(claims))
    for label in reversed(range(len(claims))):
        labels[claims[label] > 0] = label
    borders = [line for claim in claims for line in contour_lines(grid, claim, 0.0)]
    within = prep(area)
    faces = polygonize(unary_union([area.boundary, *borders]))
    kept = [face for face in faces if within.contains(face.representative_point())]
    zones = _Zones(kept, [_label_of(face, grid, labels) for face in kept])
    zones.absorb_below(max(min_area, grid.cell**2))
    return [(zones.labels[zone], unary_union(members)) for zone, members in zones.faces.items()]


def _label_of(face: Polygon, grid: Grid, labels: np.ndarray) -> int:
    found = labels[grid.cells_in(face)]
    if found.size:
        return int(np.bincount(found).argmax())
    point = face.representative_point()
    return int(labels[int((grid.north - point.y) / grid.cell), int((point.x - grid.west) / grid.cell)])


class _Zones:
    """Faces that are joined step by step. `borders` holds the length that each zone shares with each neighbour."""

    def __init__(self, faces: list[Polygon], labels: list[int]) -> None:
        self.labels = labels
        self.faces = {index: [face] for index, face in enumerate(faces)}
        self.areas = [face.area for face in faces]
        self.borders: list[Counter[int]] = _shared_borders(faces)
        for zone in range(len(faces)):
            if zone in self.faces:
                self._join_its_like(zone)

    def absorb_below(self, min_area: float) -> None:
        """From the smallest up, each joins the neighbour with the longest border; one with a peak if there is one."""
        waiting = sorted((self.areas[zone], zone) for zone in self.faces)
        while waiting and waiting[0][0] < min_area:
            area, zone = heapq.heappop(waiting)
            if zone in self.faces and area == self.areas[zone] and self.borders[zone]:
                ranked = [
                    (self.labels[other] != NO_PEAK, length, other) for other, length in self.borders[zone].items()
                ]
                host = max(ranked)[2]
                self._join(host, zone)
                self._join_its_like(host)
                heapq.heappush(waiting, (self.areas[host], host))

    def _join_its_like(self, zone: int) -> None:
        while alike := [other for other in self.borders[zone] if self.labels[other] == self.labels[zone]]:
            for other in alike:
                self._join(zone, other)

    def _join(self, host: int, guest: int) -> None:
        self.faces[host] += self.faces.pop(guest)
        self.areas[host] += self.areas[guest]
        for other, length in self.borders[guest].items():
            del self.borders[other][guest]
            if other != host:
                self.borders[host][other] += length
                self.borders[other][host] += length


def _shared_borders(faces: list[Polygon]) -> list[Counter[int]]:
    borders: list[Counter[int]] = [Counter() for _ in faces]
    owners: dict[tuple[tuple[float, ...], ...], int] = {}
    for index, face in enumerate(faces):
        for ring in (face.exterior, *face.interiors):
            points = list(ring.coords)
            for ends in zip(points, points[1:]):
                other = owners.setdefault(tuple(sorted(ends)), index)
                if other != index:
                    millimetres = math.ceil(1000 * math.dist(*ends))
                    borders[index][other] += millimetres
                    borders[other][index] += millimetres
    return borders
