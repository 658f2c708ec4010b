"""What lies under the report's maps: a file, or whatever a front can render."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, Protocol

import numpy as np
from shapely.geometry import box

from ...errors import HvsrError
from ...gis.crs import moved, moved_shapes
from ...gis.layers import Layer, read_layer
from ...gis.raster_pictures import raster_picture
from ...zonation.grid import parts
from ..document.drawing import Drawing, Pen
from ..document.painting import PIXELS_A_MM, pixels_of
from .kept import file_of
from .map_frame import rings_of

_AREAS, _LINES, _POINTS = Pen("#a9a9a9", 0.35, "#ebebeb"), Pen("#7d7d7d", 0.5), Pen(fill="#7d7d7d")


class BaseMap(Protocol):
    @property
    def attribution(self) -> str: ...

    def render(self, crs: str, bounds: Any, size: tuple[int, int]) -> np.ndarray | None:
        """RGBA, of `size` (across, down) over `bounds` (west, south, east, north)."""


class FileBaseMap:
    """A raster, or a vector layer in greys. It must be a file here, so nothing is fetched unless that file says so."""

    attribution = ""

    def __init__(self, source: Path) -> None:
        if not file_of(source).is_file():
            raise HvsrError(f"There is no file {file_of(source)} for the base map. Check the path.")
        self._source = source

    def render(self, crs: str, bounds: Any, size: tuple[int, int]) -> np.ndarray | None:
        pixels = raster_picture(self._source, crs, bounds, size) if self._source.is_file() else None
        return self._drawn(crs, bounds, size) if pixels is None else pixels

    @cached_property
    def _layer(self) -> Layer:
        layer = read_layer(self._source, placed=False)
        if not layer.crs:
            raise HvsrError(f"{layer.name} cannot be a base map. Give a raster or a GIS layer that says its CRS.")
        return layer

    def _drawn(self, crs: str, bounds: Sequence[float], size: tuple[int, int]) -> np.ndarray | None:
        layer, frame = self._layer, box(*bounds)
        around = moved(np.array(frame.buffer(frame.length / 40).exterior.coords), crs, layer.crs)
        if np.isnan(around).any():
            return None
        reach = box(*around.min(axis=0), *around.max(axis=0))
        near = [each for each in layer.geometries if each is not None and reach.intersects(each.envelope)]
        near = [
            each.intersection(reach) if each.is_valid and not reach.contains(each.envelope) else each for each in near
        ]
        drawing = Drawing(size[0] / PIXELS_A_MM, size[1] / PIXELS_A_MM)
        scale = drawing.width / (bounds[2] - bounds[0])

        def placed(xy: Any) -> np.ndarray:
            return (np.array(xy)[:, :2] - (bounds[0], bounds[3])) * (scale, -scale)

        shapes = [each for each in moved_shapes([each for each in near if not each.is_empty], layer.crs, crs) if each]
        for shape in shapes:
            drawing.areas(map(placed, rings_of(shape)), _AREAS)
        for shape in shapes:
            for line in parts(shape, "LineString"):
                drawing.line(placed(line.coords), _LINES)
            for point in parts(shape, "Point"):
                drawing.markers(placed(point.coords), "o", 0.7, _POINTS)
        return pixels_of(drawing) if drawing.marks else None
