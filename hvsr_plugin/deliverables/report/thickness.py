"""The chapter on the sediments' thickness, for a survey that keeps a law, or for the layer that a law made."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from ...choice_labels import choice_label
from ...figures.axes import Scale
from ...gis.layers import Layer
from ...ground.ensemble import Bounds
from ...mapping.kept_thickness import Thickness
from ...zonation.parameters import FittedLaw, ThicknessLaw
from ..document.blocks import Block, Cell, Figure, Paragraph
from ..document.chart import BOTTOM_AXIS, DOTTED, LEFT_AXIS, Chart, Key
from ..document.drawing import BAD, Box, Drawing, Pen
from .study import Study
from .surface_map import RISING, Panel, credited, surface_maps
from .wording import bounded, number

_LAW, _BOREHOLES = "#d55e00", "#2b8cd6"


def thickness_range(study: Study) -> tuple[float, float] | None:
    layer = _with_thickness(study)
    known = [value for value in layer.numbers("thickness").tolist() if value > 0] if layer else []
    return (min(known), max(known)) if known else None


def thickness_chapter(study: Study) -> Iterator[Block]:
    tr, thickness, surface, layer = study.tr, study.found.thickness, study.found.surface, _with_thickness(study)
    if layer is None or not thickness_range(study):
        return
    yield Paragraph(tr("Thickness of the sediments"), "heading 1")
    law = next(each for each in layer.columns["h_law"] if each)
    said = tr("The thickness h of the resonating sediments, in metres, was estimated from F0 as {law}.", law=law)
    where = tr("The table of results gives each site's thickness.")
    yield Paragraph(" ".join([said, *(_about_the_law(study, thickness) if thickness else ()), where]))
    if thickness and isinstance(thickness.law, FittedLaw):
        what = tr("The boreholes, and the law that was fitted to them.")
        yield from (
            Figure(_law_chart(study, thickness.law), what),
            Paragraph(f"{study.next_figure()}. {what}", "caption"),
        )
    if surface and (rule := thickness.law if thickness else _law_behind(study, layer)):
        depths = rule.thickness(np.where(surface.raster.values > 0, surface.raster.values, np.nan))
        drawing, frame = surface_maps(
            study, surface.raster.grid, [Panel(tr("Thickness (m)"), depths, True, RISING[::-1])], 125
        )
        what = tr("The thickness that follows from the map of F0. It has the errors of both that map and the law.")
        yield from (
            Figure(drawing, what),
            credited(study, Paragraph(f"{study.next_figure()}. {what}", "caption"), frame),
        )


def thickness_columns(study: Study) -> tuple[dict[str, list[Cell]], list[str]]:
    """For the table of results: its columns by title, and what its caption must say of them."""
    tr, layer = study.tr, _with_thickness(study)
    if layer is None:
        return {}, []
    thickness, low, high, outside, bedrock = (
        layer.numbers(name) if name in layer.columns else np.full(len(layer), np.nan)
        for name in ("thickness", "h_low", "h_high", "h_outside", "bedrock")
    )
    cells = [
        Cell(f"{bounded(Bounds(*each))} *", BAD) if beyond > 0 else Cell(bounded(Bounds(*each)))
        for *each, beyond in zip(thickness, low, high, outside)
    ]
    said = [tr("At 95 % of new boreholes, the thickness should lie between the bounds.")] * bool((low > 0).any())
    said += [tr("A star marks where the law is extrapolated.")] * bool((outside > 0).any())
    heights = [Cell(bounded(Bounds(each, np.nan, np.nan))) for each in bedrock]
    return {tr("Thickness (m)"): cells, tr("Bedrock elevation (m)"): heights}, said


def _law_behind(study: Study, layer: Layer) -> ThicknessLaw | None:
    """The one that a layer's values follow, unless they have been edited."""
    f0, thickness = np.array([row.f0 for row in study.rows], float), layer.numbers("thickness")
    known = (f0 > 0) & (thickness > 0)
    if len(np.unique(f0[known])) < 3:
        return None
    b, ln_a = np.polyfit(np.log(f0[known]), np.log(thickness[known]), 1)
    law = ThicknessLaw(math.exp(ln_a), b)
    return law if np.allclose(law.thickness(f0[known]), thickness[known], rtol=0.01) else None


def _with_thickness(study: Study) -> Layer | None:
    layer = study.found.thickness.layer if study.found.thickness else study.layer
    return layer if "thickness" in layer.columns and any(layer.columns.get("h_law", ())) else None


def _about_the_law(study: Study, thickness: Thickness) -> Iterator[str]:
    tr, law = study.tr, thickness.law
    if isinstance(law, FittedLaw):
        yield tr(
            "This law was fitted to {count:borehole} with F0 from {low} to {high} Hz, which deviate from it by about "
            "{error:.0f} % (R² = {r_squared:.3f}). Outside that range it is extrapolated.",
            count=len(law.f0),
            low=number(law.f0_range[0]),
            high=number(law.f0_range[1]),
            error=100 * math.expm1(law.ln_sd),
            r_squared=law.r_squared,
        )
        return
    if thickness.name == "vs":
        yield tr("This is the quarter-wavelength rule, for a mean shear-wave velocity of {vs:g} m/s.", vs=4 * law.a)
    elif thickness.name != "own":
        yield tr(
            "This is the law of {authors}, which was fitted in another study.",
            authors=choice_label("law", thickness.name),
        )
    yield tr("It was not checked against boreholes here, so its error is not known.")


def _law_chart(study: Study, law: FittedLaw) -> Drawing:
    tr, drawing, (lowest, highest) = study.tr, Drawing(study.paper.width, 72), law.f0_range
    box = Box(LEFT_AXIS, 2, drawing.width - LEFT_AXIS - 2, drawing.height - 2 - BOTTOM_AXIS)
    across = Scale("F0 (Hz)", lowest / 1.25, highest * 1.25, True)
    chart = Chart(
        drawing, box, across, Scale(tr("Thickness (m)"), law.depths.min() / 1.6, law.depths.max() * 1.6, True)
    )
    holes, fit, bounds, beyond = keys = (
        Key(tr("Boreholes"), Pen("#ffffff", 0.4, _BOREHOLES), "o"),
        Key(str(law), Pen(_LAW, 1.4)),
        Key(tr("95 % bounds"), Pen(fill=_LAW, opacity=0.15)),
        Key(tr("Extrapolated"), Pen(_LAW, 1, dashes=DOTTED)),
    )
    within, whole = np.geomspace(lowest, highest), np.geomspace(across.low, across.high)
    chart.band(within, *law.bounds(within), bounds.pen)
    chart.line(whole, law.thickness(whole), beyond.pen)
    chart.line(within, law.thickness(within), fit.pen)
    chart.dots(law.f0, law.depths, holes.marker, holes.pen)
    chart.finish(keys)
    return drawing
