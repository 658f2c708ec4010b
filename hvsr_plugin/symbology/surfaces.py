"""The styles of surfaces, their uncertainty and their contours."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from . import qml
from .classes import ramp_colour
from .quantities import Quantity

_DOUBT = ("#fff7ec", "#fdd49e", "#fc8d59", "#d7301f", "#7f0000")


def surface_style(values: np.ndarray, levels: Sequence[float], quantity: Quantity, logarithmic: bool) -> str:
    """A ramp over some values, whose legend lists the round `levels` among them.

    A level's colour depends half on its value and half on the area below it, so that a few extreme sites do not
    leave the rest of the map in one colour.
    """
    low, high = float(values.min()), float(values.max())
    if not levels:
        return _pseudocolour([(low, ramp_colour(0.5), f"{low:.4g} {quantity.unit}")])
    scale = math.log if logarithmic else float
    span = scale(high) - scale(low)
    stops = []
    for value in (low, *levels, high):
        along = (scale(value) - scale(low)) / span
        if value in (low, high) or 0.02 < along < 0.98:
            share = (along + float(np.mean(values < value))) / 2
            shown = value if value in levels else float(f"{value:.{3 if logarithmic and span > 0.3 else 5}g}")
            stops.append(
                (value, ramp_colour(1 - share if quantity.grows_with_depth else share), f"{shown:g} {quantity.unit}")
            )
    return _pseudocolour(stops)


def uncertainty_style(low: float, high: float, quantity: Quantity, logarithmic: bool) -> str:
    """From pale, where the map is sure, to dark red."""
    values = [low + (high - low) * step / (len(_DOUBT) - 1) for step in range(len(_DOUBT) if high > low else 1)]
    labels = [f"×/÷ {value:.2f}" if logarithmic else f"± {value:.3g} {quantity.unit}" for value in values]
    return _pseudocolour(list(zip(values, _DOUBT, labels)))


def contour_style(quantity: Quantity) -> str:
    line = qml.symbol_layer("SimpleLine", {"line_color": "40,40,40,200", "line_width": 0.18, "joinstyle": "round"})
    halo = qml.symbol_layer("SimpleLine", {"line_color": "255,255,255,110", "line_width": 0.5, "joinstyle": "round"})
    return qml.document(
        qml.rule_renderer([qml.Rule(quantity.title, "TRUE", [halo, line], "line")]),
        labels('"level"', {"placement": 2, "placementFlags": 9}, points=7),
        qml.field_aliases({"level": quantity.title}),
    )


def labels(
    expression: str, placement: dict[str, object], *, points: float, weight: int = 50, always: bool = False
) -> str:
    """Haloed labels for lines and polygons. With `always`, none is left out for want of room."""
    font = {"fontSize": points, "fontSizeUnit": "Point", "fontWeight": weight, "textColor": "30,30,30,255"}
    halo = {"bufferDraw": 1, "bufferSize": 0.6, "bufferSizeUnits": "MM", "bufferColor": "255,255,255,255"}
    text = {"fieldName": expression, "isExpression": 1, "allowHtml": 0, "textOpacity": 1, "multilineHeight": 1}
    settings = (
        qml.element("text-style", {**text, **font}, qml.element("text-buffer", {**halo, "bufferOpacity": 0.8})),
        qml.element("text-format", {"multilineAlign": 1}),
        qml.element("placement", placement),
        qml.element(
            "rendering",
            {"drawLabels": 1, "obstacle": 0, "minFeatureSize": 0 if always else 4, "displayAll": int(always)},
        ),
    )
    return qml.element("labeling", {"type": "simple"}, qml.element("settings", None, *settings))


def _pseudocolour(stops: Sequence[tuple[float, str, str]]) -> str:
    items = [
        qml.element("item", {"value": value, "color": colour, "alpha": 255, "label": label.strip()})
        for value, colour, label in stops
    ]
    low, high = stops[0][0], stops[-1][0]
    ramp = {
        "colorRampType": "INTERPOLATED",
        "classificationMode": 1,
        "clip": 0,
        "minimumValue": low,
        "maximumValue": high,
    }
    shader = qml.element("colorrampshader", ramp, *items, qml.element("rampLegendSettings", {"useContinuousLegend": 0}))
    renderer = {"type": "singlebandpseudocolor", "band": 1, "opacity": 1, "alphaBand": -1}
    limits = {"classificationMin": low, "classificationMax": high}
    shaded = qml.element("rasterrenderer", {**renderer, **limits}, qml.element("rastershader", None, shader))
    return qml.document(qml.element("pipe", None, shaded))
