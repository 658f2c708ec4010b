"""The job that fits a thickness law to boreholes."""

from __future__ import annotations

import math

import numpy as np

from ..errors import SettingsError
from ..feedback import Feedback
from ..findings.finding import Finding
from ..gis.layers import Layer, LayerSource, read_layer
from ..gis.points import named, read_values
from ..symbology.quantities import THICKNESS_NAMES
from ..zonation.parameters import FittedLaw, fit_law
from ..zonation.settings import PointSettings

_FEW_BOREHOLES = 10
_OUTLIER_DEVIATIONS = 3


def fit_thickness_law(
    boreholes: LayerSource,
    *,
    field: str | None = None,
    thickness_field: str | None = None,
    only: str | None = None,
    settings: PointSettings | None = None,
    feedback: Feedback | None = None,
) -> FittedLaw:
    """Fit h = a · F0^b to a layer or table of boreholes, each with F0 in Hz and a thickness in metres.

    A field whose name gives another unit, as 'thickness (ft)' does, is converted.

    `only` keeps the rows where a field has one of some values, as in 'region=R1,R2'.
    """
    feedback, layer = feedback or Feedback(), read_layer(boreholes, placed=False)
    if only:
        layer = layer.subset(_matching(layer, only))
    f0 = read_values(layer, field, settings=settings, is_f0=True, feedback=feedback).values
    depths = layer.numbers(layer.require(thickness_field, THICKNESS_NAMES, "the thickness"), "m", feedback.warning)
    used = (f0 > 0) & (depths > 0)
    if (lacking := (f0 > 0) & ~used).any():
        feedback.warning(Finding("no-thickness", boreholes=named(layer, lacking)))
    law = fit_law(f0[used], depths[used])
    feedback.info(
        f"{law}, from {len(law.f0)} boreholes with F0 from {law.f0_range[0]:.3g} to {law.f0_range[1]:.3g} Hz. They "
        f"deviate from it by {law.ln_sd:.3f} in ln h (about {math.expm1(law.ln_sd):.0%}); R² is {law.r_squared:.3f}."
    )
    if len(law.f0) < _FEW_BOREHOLES:
        feedback.warning(Finding("few-boreholes", count=len(law.f0)))
    far = np.zeros(len(layer), bool)
    far[used] = np.abs(np.log(law.depths / law.thickness(law.f0))) > max(_OUTLIER_DEVIATIONS * law.ln_sd, 1e-6)
    if far.any():
        feedback.warning(Finding("odd-boreholes", boreholes=named(layer, far)))
    return law


def _matching(layer: Layer, condition: str) -> list[int]:
    name, sign, text = condition.partition("=")
    if not sign or not name.strip():
        raise SettingsError(f"{condition!r} is no choice of boreholes. Write it like region=R1,R2.")
    column = layer.require(name.strip(), (), "the choice")
    values, wanted = [str(value) for value in layer.columns[column]], {word.strip() for word in text.split(",")}
    if unknown := wanted - set(values):
        known = ", ".join(sorted(set(values))[:20])
        raise SettingsError(f"No borehole has {column} = {', '.join(sorted(unknown))}. Choose among {known}.")
    return [row for row, value in enumerate(values) if value in wanted]
