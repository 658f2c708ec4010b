"""The job that derives each site's period, vulnerability index, class and thickness."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..errors import HvsrError, SettingsError
from ..feedback import Feedback, counted
from ..files import PathLike
from ..findings.finding import Finding
from ..gis.layers import Layer, LayerSource, nullable, read_layer, survey_of
from ..gis.outputs import check_outputs
from ..gis.points import Values, named, read_values
from ..gis.rasters import sample_raster
from ..gis.vectors import VECTOR_FORMATS, write_layer
from ..options import values_of
from ..outputs.writing import all_or_none, announce
from ..survey.storage.kept_maps import THICKNESS, keep_on_success, save_record
from ..survey.storage.schema import SITE_ALIASES
from ..symbology.classes import Classes
from ..symbology.quantities import quantity_of
from ..symbology.results import value_style
from ..zonation.parameters import PERIOD_LIMITS, FittedLaw, ThicknessLaw, chosen_law, period_class
from ..zonation.settings import ParameterSettings, PointSettings

_ALIASES = {
    **SITE_ALIASES,
    "kg": "Kg (A0² / F0)",
    "t0_class": "Period class (Zhao et al. 2006)",
    "thickness": "Sediment thickness (m)",
    "h_low": "Thickness, lower 95 % bound (m)",
    "h_high": "Thickness, upper 95 % bound (m)",
    "h_outside": "F0 is outside the boreholes' range",
    "h_law": "Thickness law",
    "dem": "Ground elevation from the DEM (m)",
    "bedrock": "Bedrock elevation (m)",
    "left_out": "Why there are no parameters",
}
_KINDS = {"t0_class": str, "h_law": str, "left_out": str, "h_outside": int}
_OUTSIDE = ("Outside the law's range", '"h_outside" = 1')


@all_or_none()
def site_parameters(
    points: LayerSource,
    output: PathLike | None = None,
    *,
    field: str | None = None,
    crs: str | None = None,
    settings: ParameterSettings | None = None,
    law: ThicknessLaw | None = None,
    dem: PathLike | None = None,
    keep: bool = True,
    feedback: Feedback | None = None,
) -> Layer:
    """A copy of the points with their parameters. `field` holds F0, and `law` comes from `fit_thickness_law`.

    With `keep`, a survey keeps the law, and its report shows the thickness.
    """
    settings, feedback = settings or ParameterSettings(), feedback or Feedback()
    if law and chosen_law(settings):
        raise SettingsError("Thickness comes from one source. Give the boreholes, or a velocity or law, not both.")
    law = law or chosen_law(settings)
    if dem and not law:
        raise SettingsError("Bedrock elevation needs a thickness. Give a velocity, a law or boreholes too.")
    check_outputs([(output, VECTOR_FORMATS)], points, dem)
    sites = read_values(read_layer(points, crs), field, settings=settings, is_f0=True, feedback=feedback)
    f0, layer = sites.values, sites.layer
    columns: dict[str, Any] = {
        "t0": nullable(1 / f0),
        "kg": nullable(sites.a0**2 / f0),
        "t0_class": [value and period_class(value) for value in nullable(f0)],
    }
    if sites.used.any() and np.isnan(sites.a0).all():
        feedback.warning(Finding("no-a0", layer.name))
    style = value_style('"t0"', quantity_of("t0"), Classes(PERIOD_LIMITS), _ALIASES, labelled=True)
    if law:
        columns.update(_thickness(sites, law, feedback))
        if dem:
            columns.update(_bedrock(layer, law.thickness(f0), dem, feedback))
        classes, ring = Classes.fitted_to(columns["thickness"]), _OUTSIDE if isinstance(law, FittedLaw) else ()
        style = value_style('"thickness"', quantity_of("thickness"), classes, _ALIASES, labelled=True, ring=ring)
    columns["left_out"] = [state or None for state in sites.states]
    # What an earlier run derived from another law must not stay beside the new thickness.
    earlier = "h_law" in layer.columns and law
    layer = layer.without(["h_low", "h_high", "h_outside", "dem", "bedrock"] if earlier else [])
    result = layer.extended("parameters", columns, _KINDS, style, feedback, ours=["t0", *(columns if earlier else [])])
    if output:
        announce(feedback, f"Wrote {counted(len(result), 'site')} to {write_layer(result, output)}.")
    if keep and law and (survey := survey_of(layer)):
        record = _record(law, settings, sites.field, dem)
        keep_on_success(survey, "thickness law", lambda opened: save_record(opened, THICKNESS, record), feedback)
    return result


def _record(law: ThicknessLaw, settings: ParameterSettings, field: str, dem: PathLike | None) -> dict[str, Any]:
    boreholes = [law.f0.tolist(), law.depths.tolist()] if isinstance(law, FittedLaw) else None
    name = "boreholes" if boreholes else settings.law or ("vs" if settings.vs else "own")
    sites = {"field": field, "settings": values_of(settings, PointSettings), "dem": dem and str(dem)}
    return {"name": name, "a": law.a, "b": law.b, "boreholes": boreholes, **sites}


def _thickness(sites: Values, law: ThicknessLaw, feedback: Feedback) -> dict[str, Any]:
    f0 = sites.values
    columns = {"thickness": nullable(law.thickness(f0)), "h_law": [str(law) if used else None for used in sites.used]}
    if not isinstance(law, FittedLaw):
        feedback.info(f"Thickness is {law}. Its error here is not known: check it against a borehole.")
        return columns
    (low, high), outside = law.bounds(f0), law.outside(f0)
    if outside.any():
        feedback.warning(Finding("law-extrapolated", sites=named(sites.layer, outside)))
    flags = nullable(np.where(sites.used, outside, np.nan), int)
    return {**columns, "h_low": nullable(low), "h_high": nullable(high), "h_outside": flags}


def _bedrock(layer: Layer, thickness: np.ndarray, dem: PathLike, feedback: Feedback) -> dict[str, Any]:
    ground = sample_raster(dem, layer.positions(), layer.crs)
    if np.isnan(ground).all():
        raise HvsrError(f"The DEM has no value at any site of {layer.name}. Check that it covers them, and its CRS.")
    if np.isnan(ground).any():
        feedback.warning(Finding("no-elevation", sites=named(layer, np.isnan(ground))))
    return {"dem": nullable(ground), "bedrock": nullable(ground - thickness)}
