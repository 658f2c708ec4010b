"""Finding what lies within the site radius of a position, in a time that does not grow with the survey."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Container
from itertools import product

from ..stations.geodesy import EARTH_RADIUS, Position

_Point = tuple[float, float, float]
_NEIGHBOURS = list(product((-1, 0, 1), repeat=3))


class Nearby:
    """Numbered things, by the cube of space that they are in, whose side is the radius."""

    def __init__(self, radius: float) -> None:
        self._radius = radius
        self._cells: dict[tuple[int, ...], dict[_Point, list[int]]] = defaultdict(lambda: defaultdict(list))

    def add(self, position: Position, number: int) -> None:
        point = self._point(position)
        self._cells[tuple(map(math.floor, point))][point].append(number)

    def nearest(self, position: Position, among: Container[int] | None = None) -> int | None:
        point = self._point(position)
        x, y, z = map(math.floor, point)
        near = [
            (math.dist(point, other), number)
            for dx, dy, dz in _NEIGHBOURS
            for other, numbers in self._cells.get((x + dx, y + dy, z + dz), {}).items()
            for number in numbers
            if among is None or number in among
        ]
        distance, number = min(near, default=(math.inf, 0))
        return number if distance <= 1 else None

    def are_near(self, one: Position, other: Position) -> bool:
        return math.dist(self._point(one), self._point(other)) <= 1

    def _point(self, position: Position) -> _Point:
        """From the Earth's centre, in radii."""
        lon, lat = map(math.radians, position)
        radius = EARTH_RADIUS / self._radius
        return radius * math.cos(lat) * math.cos(lon), radius * math.cos(lat) * math.sin(lon), radius * math.sin(lat)
