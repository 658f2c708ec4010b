"""The job that interpolates a field to a raster, with its uncertainty and contours."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from shapely.geometry.base import BaseGeometry

from ..errors import HvsrError
from ..feedback import Feedback, counted, stop_if_cancelled
from ..files import PathLike
from ..findings.finding import Finding
from ..gis.layers import Layer, LayerSource
from ..gis.outputs import check_outputs
from ..gis.points import read_points
from ..gis.rasters import RASTER_FORMATS, Raster, write_raster
from ..gis.vectors import VECTOR_FORMATS, write_layer
from ..outputs.writing import all_or_none, announce
from ..symbology.surfaces import contour_style, surface_style, uncertainty_style
from ..zonation.contours import contour_lines, round_levels
from ..zonation.grid import MARGIN_CELLS, Grid
from ..zonation.settings import KRIGING, SurfaceSettings, rising_numbers
from .fitted_field import Bounded, FittedField, fit_ground

_OVERSHOOT = 1.5


class Gridded(NamedTuple):
    """The ground on whole grids. They are known in the `near` cells, a little beyond those `within` the area."""

    ground: FittedField
    area: BaseGeometry
    grid: Grid
    within: np.ndarray
    near: np.ndarray
    estimate: Bounded
    flatness: np.ndarray


@dataclass(frozen=True, eq=False)
class Surface:
    """`uncertainty` is kriging's: the factor, or on a linear scale the distance, from a value to its 95 % bounds."""

    raster: Raster
    uncertainty: Raster | None
    contours: Layer
    ground: FittedField


@all_or_none()
def make_surface(
    points: LayerSource,
    output: PathLike | None = None,
    *,
    field: str | None = None,
    crs: str | None = None,
    settings: SurfaceSettings | None = None,
    covariate: PathLike | None = None,
    area: LayerSource | None = None,
    uncertainty: PathLike | None = None,
    contours: PathLike | None = None,
    feedback: Feedback | None = None,
) -> Surface:
    """Interpolate a field, F0 unless named, and write the surface, its uncertainty and its contours where given."""
    settings, feedback = settings or SurfaceSettings(), feedback or Feedback()
    wanted = [(output, RASTER_FORMATS), (uncertainty, RASTER_FORMATS), (contours, VECTOR_FORMATS.keys() - {".csv"})]
    check_outputs(wanted, points, covariate, area)
    sites = read_points(points, field, crs=crs, settings=settings, scale=settings.scale, feedback=feedback)
    gridded = on_grid(fit_ground(sites, settings, feedback, covariate), settings.cell_size, area, feedback)
    surface = surface_of(gridded, rising_numbers(settings.levels, "levels"))
    stop_if_cancelled(feedback)
    if contours:
        announce(
            feedback, f"Wrote {counted(len(surface.contours), 'contour')} to {write_layer(surface.contours, contours)}."
        )
    if output:
        announce(
            feedback,
            f"Wrote the surface, in cells of {gridded.grid.cell:g} m, to {write_raster(surface.raster, output)}.",
        )
    if uncertainty and surface.uncertainty:
        announce(feedback, f"Wrote its uncertainty to {write_raster(surface.uncertainty, uncertainty)}.")
    elif uncertainty:
        feedback.warning("Only kriging maps its uncertainty, so that raster is not written.")
    return surface


def on_grid(ground: FittedField, cell: float | None, study: LayerSource | None, feedback: Feedback) -> Gridded:
    area = ground.area(study)
    grid = Grid.over(area, cell, ground.spacing)
    within, near = grid.mask(area), grid.mask(area.buffer((MARGIN_CELLS - 1) * grid.cell))
    centres = grid.centres(near)
    estimate = Bounded(*(grid.spread(near, each) for each in ground.at(centres, feedback)))
    flatness = grid.spread(near, ground.flatness(centres))
    known = np.isfinite(estimate.value[within])
    if not known.any():
        raise HvsrError("No cell of the map has a value. Check the study area and the covariate, or use smaller cells.")
    if not known.all():
        feedback.warning(Finding("covariate-holes", share=1 - known.mean()))
    _tell_of_overshoot(ground, estimate.value[within & ~(flatness > 0)], feedback)
    return Gridded(ground, area, grid, within, near, estimate, flatness)


def _tell_of_overshoot(ground: FittedField, mapped: np.ndarray, feedback: Feedback) -> None:
    points, mapped = ground.points, mapped[np.isfinite(mapped)]
    least, most = np.nanmin(points.values), np.nanmax(points.values)
    if points.logarithmic and ((mapped < least / _OVERSHOOT) | (mapped > most * _OVERSHOOT)).any():
        feedback.warning(Finding("overshoot", low=mapped.min(), high=mapped.max(), least=least, most=most))


def surface_of(gridded: Gridded, levels: tuple[float, ...] = ()) -> Surface:
    """Blank beyond the area and where there is no peak."""
    ground, grid = gridded.ground, gridded.grid
    points, quantity = ground.points, ground.points.quantity
    value, _, high = (np.where(gridded.within & ~(gridded.flatness > 0), each, np.nan) for each in gridded.estimate)
    if np.isnan(value).all():
        raise HvsrError("The whole area has no peak, so there is no surface. Check the study area.")
    known = value[np.isfinite(value)]
    rounded = round_levels(known.min(), known.max(), logarithmic=points.logarithmic)
    raster = Raster(
        quantity.title, grid, points.crs, value, surface_style(known, rounded, quantity, points.logarithmic)
    )
    lines = [(level, line) for level in levels or rounded for line in contour_lines(grid, value, level)]
    columns = {"level": [level for level, _ in lines]}
    contours = Layer("contours", columns, [line for _, line in lines], points.crs, contour_style(quantity))
    if ground.settings.method != KRIGING:
        return Surface(raster, None, contours, ground)
    margin = high / value if points.logarithmic else high - value
    least, most = np.nanpercentile(margin, [0, 99.5]).tolist()
    style = uncertainty_style(least, most, quantity, points.logarithmic)
    return Surface(raster, Raster(f"95 % bounds of {quantity.name}", grid, points.crs, margin, style), contours, ground)
