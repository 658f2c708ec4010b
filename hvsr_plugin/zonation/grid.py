"""The area that a survey can speak for, and the cells that cover it."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from shapely.geometry import MultiPoint, MultiPolygon, Point
from shapely.geometry.base import BaseGeometry
from shapely.ops import unary_union

from ..errors import HvsrError, SettingsError
from ..older_packages import contains_points

_USUAL_CELLS, _MOST_AUTOMATIC_CELLS = 400, 2000
_MOST_CELLS = 25_000_000
# Cells beyond the area, so that lines drawn on the grid cross its edge.
MARGIN_CELLS = 3


@dataclass(frozen=True)
class Grid:
    """Square cells, in rows from the north."""

    west: float
    north: float
    cell: float
    rows: int
    columns: int

    @classmethod
    def over(cls, area: BaseGeometry, cell: float | None, spacing: float) -> Grid:
        west, south, east, north = area.bounds
        side = max(east - west, north - south)
        if cell is None:
            wanted = max(min(side / _USUAL_CELLS, spacing / 4), side / _MOST_AUTOMATIC_CELLS)
            if wanted > spacing:
                raise HvsrError(
                    f"The map would be {side / 1000:.0f} km across, while most sites are {spacing:.0f} m apart. Check "
                    "the sites' positions, map each group of sites alone, or give a study area."
                )
            decade = 10.0 ** math.floor(math.log10(wanted))
            cell = min((step * decade for step in (1, 2, 2.5, 4, 5, 10)), key=lambda size: abs(math.log(size / wanted)))
        left, top = math.floor(west / cell) - MARGIN_CELLS, math.ceil(north / cell) + MARGIN_CELLS
        rows, columns = top - math.floor(south / cell) + MARGIN_CELLS, math.ceil(east / cell) + MARGIN_CELLS - left
        if rows * columns > _MOST_CELLS or cell > side / 4:
            raise SettingsError(
                f"Cells of {cell:g} m do not suit a map that is {side:.0f} m across. Give a cell size between "
                f"{side / 4900:.2g} and {side / 4:.0f} m, or none."
            )
        return cls(left * cell, top * cell, cell, rows, columns)

    @property
    def x(self) -> np.ndarray:
        return self.west + (np.arange(self.columns) + 0.5) * self.cell

    @property
    def y(self) -> np.ndarray:
        return self.north - (np.arange(self.rows) + 0.5) * self.cell

    def centres(self, chosen: np.ndarray) -> np.ndarray:
        rows, columns = np.nonzero(chosen)
        return np.column_stack([self.x[columns], self.y[rows]])

    def cells_in(self, area: BaseGeometry) -> tuple[np.ndarray, np.ndarray]:
        """The rows and columns of the cells whose centres are in an area."""
        west, south, east, north = area.bounds
        x, y = self.x, self.y
        rows, columns = np.meshgrid(
            np.flatnonzero((y >= south) & (y <= north)), np.flatnonzero((x >= west) & (x <= east)), indexing="ij"
        )
        within = inside(area, x[columns], y[rows])
        return rows[within], columns[within]

    def mask(self, area: BaseGeometry) -> np.ndarray:
        return self.spread(self.cells_in(area), 1.0) == 1

    def spread(self, chosen: Any, values: np.ndarray | float) -> np.ndarray:
        """The whole grid, with values in the chosen cells and NaN in the rest."""
        whole = np.full((self.rows, self.columns), np.nan)
        whole[chosen] = values
        return whole


def inside(area: BaseGeometry, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    return contains_points(area, x, y) if x.size else np.zeros(x.shape, bool)


def parts(geometry: BaseGeometry, kind: str) -> list[BaseGeometry]:
    """The simple geometries of one kind, such as Polygon, that make up any geometry."""
    if hasattr(geometry, "geoms"):
        return [part for each in geometry.geoms for part in parts(each, kind)]
    return [geometry] if geometry.geom_type == kind and not geometry.is_empty else []


def surveyed_area(xy: np.ndarray, margin: float, reach: float, study: BaseGeometry | None = None) -> BaseGeometry:
    """What is within `reach` of a site, and in the study area or else within `margin` of the sites' convex hull."""
    outline = MultiPoint(xy.tolist()).convex_hull.buffer(margin) if study is None else study
    near = unary_union([Point(x, y).buffer(reach) for x, y in xy.tolist()])
    return MultiPolygon(parts(outline.intersection(near), "Polygon"))
