"""The job that flags the buildings whose period is near the ground's."""

from __future__ import annotations

from collections import Counter
from contextlib import suppress

import numpy as np

from ..errors import HvsrError
from ..feedback import Feedback, counted
from ..files import PathLike
from ..findings.finding import Finding
from ..gis.crs import moved
from ..gis.layers import Layer, LayerSource, nullable, read_layer
from ..gis.outputs import check_outputs
from ..gis.points import named, read_points
from ..gis.vectors import VECTOR_FORMATS, write_layer
from ..symbology.results import resonance_style
from ..text.numbers import parse_number
from ..text.units import factor_of, without_unit
from ..zonation import resonance
from ..zonation.settings import ResonanceSettings
from .fitted_field import fit_ground

_HEIGHT_NAMES = ("height", "buildingheight", "altezza", "altura", "hauteur", "gebaudehohe")
_STOREY_NAMES = ("storeys", "stories", "floors", "levels", "buildinglevels", "nfloors", "numfloors", "piani", "etages")
_MOST_METRES, _MOST_STOREYS = 900, 200
_ALIASES = {
    "t_building": "Building's period (s)",
    "t_ground": "Ground's period (s)",
    "t_ratio": "Building's period over the ground's",
    "resonance": "Resonance",
    "note": "Why it is not known",
}


def check_resonance(
    points: LayerSource,
    buildings: LayerSource,
    output: PathLike | None = None,
    *,
    field: str | None = None,
    crs: str | None = None,
    height_field: str | None = None,
    storeys_field: str | None = None,
    settings: ResonanceSettings | None = None,
    covariate: PathLike | None = None,
    feedback: Feedback | None = None,
) -> Layer:
    """A copy of the buildings, with both periods and `resonance`: likely, possible, unlikely, no peak or unknown."""
    settings, feedback = settings or ResonanceSettings(), feedback or Feedback()
    check_outputs([(output, VECTOR_FORMATS)], points, buildings, covariate)
    sites = read_points(points, field, crs=crs, settings=settings, scale=settings.scale, is_f0=True, feedback=feedback)
    layer = read_layer(buildings, crs)
    for warning in layer.warnings:
        feedback.warning(warning)
    periods = _periods(layer, height_field, storeys_field, settings, feedback)
    ground, xy = fit_ground(sites, settings, feedback, covariate), moved(layer.positions(), layer.crs, sites.crs)
    far = ground.beyond(xy)
    flat = ~far & (ground.flatness(xy) > 0)
    f0, low, high = ground.at(np.where((far | flat)[:, None], np.nan, xy), feedback)
    verdicts = np.where(flat, resonance.NO_PEAK, resonance.verdicts(periods, f0, low, high, settings.tolerance))
    causes = {"no position": np.isnan(xy[:, 0]), "far from the sites": far, "no height": np.isnan(periods)}
    notes = np.where(verdicts == resonance.UNKNOWN, np.select([*causes.values()], [*causes], "no covariate"), "")
    for note, count in Counter(filter(None, notes.tolist())).items():
        feedback.warning(f"Not known ({note}): {counted(count, 'building')}.")
    if (tall := resonance.beyond_the_rule(periods, settings)).any():
        limit = resonance.TALLEST_FOR_EUROCODE
        feedback.warning(Finding("tall-buildings", limit=limit, buildings=named(layer, tall)))
        notes = np.where(tall & (notes == ""), f"over {limit:g} m, where the rule ends", notes)
    feedback.info(
        "Resonance: " + ", ".join(f"{word} {n}" for word, n in sorted(Counter(verdicts.tolist()).items())) + "."
    )
    columns = {
        "t_building": nullable(periods),
        "t_ground": nullable(1 / f0),
        "t_ratio": nullable(periods * f0),
        "resonance": verdicts.tolist(),
        "note": [note or None for note in notes.tolist()],
    }
    kind = next((shape.geom_type for shape in layer.geometries if shape is not None), "Point")
    style = resonance_style("fill" if "Polygon" in kind else "line" if "Line" in kind else "marker", _ALIASES)
    result = layer.extended("buildings", columns, {"resonance": str, "note": str}, style, feedback)
    if output:
        feedback.info(f"Wrote {counted(len(result), 'building')} to {write_layer(result, output)}.")
    return result


def _periods(
    layer: Layer, height_field: str | None, storeys_field: str | None, settings: ResonanceSettings, feedback: Feedback
) -> np.ndarray:
    if not len(layer):
        raise HvsrError(f"{layer.name} has no buildings. Select some, or use the whole layer.")
    if height_field or storeys_field:
        fields = [given and layer.require(given, (), "heights or storeys") for given in (height_field, storeys_field)]
    else:
        fields = [layer.find(*_HEIGHT_NAMES), layer.find(*_STOREY_NAMES)]
    heights, storeys = _measures(layer, fields[0], "m", _MOST_METRES), _measures(layer, fields[1], "", _MOST_STOREYS)
    periods = resonance.building_periods(heights, storeys, settings)
    if np.isnan(periods).all():
        raise HvsrError(
            f"No building of {layer.name} has a height in metres or a number of storeys. Name the field that holds "
            f"one: its fields are {', '.join(list(layer.columns)[:30]) or 'none'}."
        )
    sources = [f"{what} from '{name}'" for what, name in zip(("heights", "storeys"), fields) if name]
    feedback.info(f"Building periods are {resonance.describe_rule(settings)}, with {' and '.join(sources)}.")
    return periods


def _measures(layer: Layer, column: str | None, unit: str, most: float) -> np.ndarray:
    """Building layers are untidy: '12 m' and '40 ft' are read, and '3;4', 0 or 9999 is not known."""
    found = np.full(len(layer), np.nan)
    factor = factor_of(layer.name, column, unit) if column and unit else 1.0
    for row, value in enumerate(layer.columns[column] if column else ()):
        text, own = without_unit(str(value).strip(), "m") if unit else (str(value), None)
        with suppress(ValueError):
            found[row] = parse_number(text) * (own or factor)
    return np.where((found > 0) & (found <= most), found, np.nan)
