"""Moving points and shapes between CRSs. In QGIS, use these on the engine's thread only."""

from __future__ import annotations

import math
from functools import partial

import numpy as np
import pyproj
from shapely.geometry.base import BaseGeometry

from ..errors import HvsrError
from ..older_packages import transformed
from ..survey.stations.geodesy import WGS84, parsed

_MOST_DISTORTION = 0.005


def moved(xy: np.ndarray, source: str, target: str) -> np.ndarray:
    """Points, a row each, in another CRS. Those that have no place there are NaN."""
    if source == target or not len(xy):
        return xy
    result = np.column_stack(_transformer(source, target).transform(xy[:, 0].tolist(), xy[:, 1].tolist()))
    return np.where(np.isfinite(result).all(axis=1, keepdims=True), result, np.nan)


def moved_shapes(shapes: list[BaseGeometry | None], source: str, target: str) -> list[BaseGeometry | None]:
    if source == target:
        return shapes
    move = partial(_transformer(source, target).transform, errcheck=True)
    try:
        return transformed(shapes, move)
    except pyproj.exceptions.ProjError as error:
        raise HvsrError(
            f"A shape in {parsed(source).name} has no place in {parsed(target).name}. Check its CRS."
        ) from error


def metric_crs(xy: np.ndarray, crs: str) -> str:
    """`crs`, if its units are true metres at these points; otherwise their UTM zone."""
    system = parsed(crs)
    in_metres = not system.is_geographic and system.axis_info[0].unit_conversion_factor == 1
    if in_metres and system.geodetic_crs is None:
        return crs
    centre = np.median(xy, axis=0)
    (lon, lat), *steps = moved(centre + np.array([[0, 0], [1, 0], [0, 1]]) * in_metres * 100, crs, WGS84).tolist()
    if not abs(lat) <= 90:
        raise HvsrError(f"{centre[0]:.10g}, {centre[1]:.10g} is no place in {system.name}. Give the points' true CRS.")
    lengths = [pyproj.Geod(ellps="WGS84").inv(lon, lat, *step)[2] for step in steps]
    if in_metres and all(abs(length / 100 - 1) <= _MOST_DISTORTION for length in lengths):
        return crs
    return f"EPSG:{(32601 if lat >= 0 else 32701) + math.floor((lon + 180) / 6) % 60}"


def _transformer(source: str, target: str) -> pyproj.Transformer:
    try:
        return pyproj.Transformer.from_crs(parsed(source), parsed(target), always_xy=True)
    except pyproj.exceptions.ProjError as error:
        raise HvsrError(
            f"There is no way from {parsed(source).name} to {parsed(target).name}. Give the inputs one CRS."
        ) from error
