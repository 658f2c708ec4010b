"""The report's pictures of the ground models: the map of classes, and a site's fit and profile."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ...analysis.result import Result
from ...figures.axes import frequency_scale
from ...figures.curves import clear_corner
from ...figures.ground import MODELS, OWN, PRIOR, fit_scale, profile_scales, steps_of
from ...figures.look import Look
from ...ground.diffuse_field import diffuse_hv
from ...ground.ensemble import bounds_of
from ...ground.fitted_band import as_quadratic
from ...ground.site_ground import SiteGround
from ...symbology.ground import UNSURE_UNDER, class_legend
from ...text.language import Translator
from ..document.chart import BOTTOM_AXIS, LEFT_AXIS, Chart, Key
from ..document.drawing import INK, Box, Drawing, Pen
from .map_frame import Frame
from .rows import Row
from .site_map import RING, marked_map
from .study import Study

_HEIGHT, _TITLE = 78.0, 4.5


def class_map(
    study: Study, height: float, sites: Sequence[tuple[Row, SiteGround]], code: str, label: str
) -> tuple[Drawing, Frame]:
    """Each site has the colour of its class in the building `code`, and its Vs30 in place of its name."""
    classes = [ground.class_in(code) for _, ground in sites]
    legend = class_legend({name for name, _ in classes if name}, label)
    keys = {name: Key(each.label, Pen(INK, 0.5, each.colour), "o") for name, each in legend.items()}
    none = Key(study.tr("No class"), Pen(INK, 0.5, "#ffffff"), "s")
    unsure = Key(study.tr("Probability under {share:.0%}, or model in doubt", share=UNSURE_UNDER), RING, "o")
    marked = []
    for (row, ground), (name, probability) in zip(sites, classes):
        ringed = bool(name) and (ground.in_doubt or (probability or 1) < UNSURE_UNDER)
        vs30 = f"{ground.figures()['vs30'].median:.0f}" if name else ""
        marked.append((row._replace(name=vs30, review=ringed), [keys[name] if name else none, *[unsure] * ringed]))
    shown = {key for _, own in marked for key in own}
    return marked_map(
        study, height, marked, {study.tr("Sites"): [key for key in (*keys.values(), none, unsure) if key in shown]}
    )


def model_charts(ground: SiteGround, result: Result, width: float, tr: Translator) -> Drawing:
    drawing, look, boxes = Drawing(width, _HEIGHT), Look(tr=tr), []
    for index, title in enumerate((tr("Measured and modelled H/V"), tr("Shear-wave velocity"))):
        left = index * width / 2 + LEFT_AXIS
        drawing.text(left, 3.2, title, 8, bold=True)
        boxes.append(Box(left, _TITLE, width / 2 - LEFT_AXIS - 2, _HEIGHT - _TITLE - BOTTOM_AXIS))
    _draw_fit(drawing, boxes[0], ground, result, look)
    _draw_profile(drawing, boxes[1], ground, look)
    return drawing


def _draw_fit(drawing: Drawing, box: Box, ground: SiteGround, result: Result, look: Look) -> None:
    frequency, hv = result.curve.frequency, as_quadratic(result)
    chart = Chart(drawing, box, frequency_scale(frequency, look), fit_scale(hv))
    keys = [Key(look.tr("Measured"), Pen(INK, 1.2))]
    if ground.own:
        some = np.geomspace(frequency[0], frequency[-1], 150)
        keys.append(Key(look.tr("This model"), Pen(OWN, 1.2)))
        chart.line(some, diffuse_hv(ground.own, some), keys[-1].pen)
    elif ground.ensemble:
        keys.append(Key(look.tr("Models, 90 %"), Pen(fill=MODELS, opacity=0.35)))
        chart.band(ground.ensemble.frequency, *bounds_of(ground.ensemble.curves)[1:], keys[-1].pen)
    chart.line(frequency, hv, keys[0].pen)
    chart.finish(keys, on_left=clear_corner(frequency, hv, result.f0) == "upper left")


def _draw_profile(drawing: Drawing, box: Box, ground: SiteGround, look: Look) -> None:
    ensemble = None if ground.own else ground.ensemble
    across, down = profile_scales(ensemble, ground.own, look)
    chart, keys = Chart(drawing, box, across, down, downwards=True), []
    if ground.own:
        chart.line(*steps_of(ground.own, down.high), Pen(OWN, 1.4))
    elif ensemble:
        depths = np.linspace(0, down.high, 120)
        prior, found = ensemble.prior_profile(depths), ensemble.profile(depths)
        keys = [
            Key(look.tr("Assumed beforehand"), Pen(fill=PRIOR, opacity=0.22)),
            Key(look.tr("Models, 90 %"), Pen(fill=MODELS, opacity=0.45)),
            Key(look.tr("Median"), Pen(INK, 1.0)),
        ]
        for bounds, key in zip((prior, found), keys):
            outline = chart.at(np.append(bounds.low, bounds.high[::-1]), np.append(depths, depths[::-1]))
            drawing.areas([outline], key.pen, box)
        chart.line(found.median, depths, keys[-1].pen)
    chart.finish(keys)
