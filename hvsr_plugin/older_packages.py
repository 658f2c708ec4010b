"""What must be done another way with the oldest packages that a QGIS installer ships. `packages.py` lists those."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import shapely
import shapely.ops
import shapely.validation
from shapely.geometry import LineString
from shapely.geometry.base import BaseGeometry


def contains_points(area: BaseGeometry, x: np.ndarray, y: np.ndarray) -> np.ndarray:
    if hasattr(shapely, "contains_xy"):
        shapely.prepare(area)
        return shapely.contains_xy(area, x, y)
    from shapely.vectorized import contains

    return contains(area, x, y)


def transformed(shapes: Sequence[BaseGeometry | None], move: Callable[..., Any]) -> list[BaseGeometry | None]:
    if hasattr(shapely, "transform"):
        return list(shapely.transform(shapes, lambda xy: np.column_stack(move(*xy.T.tolist()))))
    return [None if shape is None else shapely.ops.transform(move, shape) for shape in shapes]


def made_valid(shape: BaseGeometry) -> BaseGeometry:
    """A polygon that crosses itself keeps all its lobes, which a buffer of 0 would not."""
    if hasattr(shapely.validation, "make_valid"):
        return shapely.validation.make_valid(shape)
    if hasattr(shape, "geoms"):
        return shapely.ops.unary_union([made_valid(each) for each in shape.geoms])
    if shape.is_valid or shape.geom_type != "Polygon":
        return shape
    outer, *holes = (_enclosed_by(ring) for ring in (shape.exterior, *shape.interiors))
    return outer.difference(shapely.ops.unary_union(holes))


def _enclosed_by(ring: BaseGeometry) -> BaseGeometry:
    noded = shapely.ops.unary_union(
        [LineString(pair) for pair in zip(ring.coords, ring.coords[1:]) if pair[0] != pair[1]]
    )
    return shapely.ops.unary_union(list(shapely.ops.polygonize(noded)))


def needs_a_schema_when_empty(geopandas: Any) -> bool:
    """Before 0.11, it cannot work out the fields of a layer with no features."""
    return tuple(map(int, geopandas.__version__.split(".")[:2])) < (0, 11)
