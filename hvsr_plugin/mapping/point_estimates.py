"""The job that interpolates a field at given points."""

from __future__ import annotations

import numpy as np

from ..errors import HvsrError, SettingsError
from ..feedback import Feedback, counted
from ..files import PathLike
from ..gis.crs import moved
from ..gis.layers import Layer, LayerSource, nullable, read_layer
from ..gis.outputs import check_outputs
from ..gis.points import listed, read_points
from ..gis.vectors import VECTOR_FORMATS, write_layer
from ..symbology.classes import Classes
from ..symbology.results import value_style
from ..zonation.settings import KRIGING, InterpolationSettings
from .fitted_field import fit_ground

_NOT_PLACED, _NO_COVARIATE, _FAR, _FLAT = (
    "no position",
    "no covariate",
    "far from the sites",
    "among sites with no peak",
)


def interpolate_at(
    points: LayerSource,
    targets: LayerSource,
    output: PathLike | None = None,
    *,
    field: str | None = None,
    crs: str | None = None,
    settings: InterpolationSettings | None = None,
    covariate: PathLike | None = None,
    covariate_field: str | None = None,
    feedback: Feedback | None = None,
) -> Layer:
    """The targets, in order, with `value`, and `low` and `high`: the 95 % bounds on a new measurement.

    A target that a surface would leave blank still gets its value, with a `note` that says why to doubt it.
    """
    settings, feedback = settings or InterpolationSettings(), feedback or Feedback()
    if covariate and covariate_field:
        raise SettingsError("Give the covariate as a raster or as a field, not both.")
    check_outputs([(output, VECTOR_FORMATS)], points, targets, covariate)
    sites = read_points(points, field, crs=crs, settings=settings, scale=settings.scale, feedback=feedback)
    layer = read_layer(targets, crs or (sites.layer.crs if sites.layer.table else None))
    xy, drift = moved(layer.positions(), layer.crs, sites.crs), None
    if covariate_field and settings.method == KRIGING:
        drift = layer.numbers(layer.require(covariate_field, (), "the covariate"))
    ground = fit_ground(sites, settings, feedback, covariate, covariate_field)
    estimate = ground.at(xy, feedback, drift)
    if len(layer) and np.isnan(estimate.value).all():
        lacking = "a position and a covariate" if covariate or covariate_field else "a position"
        raise HvsrError(f"No target of {layer.name} has {lacking}. Check its CRS and fields.")
    doubts = [np.isnan(xy[:, 0]), np.isnan(estimate.value), ground.beyond(xy), ground.flatness(xy) > 0]
    notes = np.select(doubts, [_NOT_PLACED, _NO_COVARIATE, _FAR, _FLAT], "")
    for note in sorted(set(notes) - {""}):
        feedback.warning(f"{note.capitalize()}: {listed(layer, notes == note, 'target')}.")
    columns = {name: nullable(values) for name, values in estimate._asdict().items()}
    style = value_style('"value"', sites.quantity, Classes.fitted_to(columns["value"]), {}, labelled=False)
    result = layer.extended(
        "estimates", {**columns, "note": [note or None for note in notes.tolist()]}, {"note": str}, style, feedback
    )
    if output:
        feedback.info(f"Wrote {counted(len(result), 'target')} to {write_layer(result, output)}.")
    return result
