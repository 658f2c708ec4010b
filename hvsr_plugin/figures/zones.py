"""The chart of the zones' mean curves."""

from __future__ import annotations

import math

import numpy as np
from matplotlib.figure import Figure

from ..mapping.zones import Zones
from .axes import Scale, dress, frequency_scale
from .look import PLAIN

_MOST_ZONES = 40


def zone_curves_figure(zones: Zones) -> Figure:
    """A panel a zone, on the same scales: its mean curve, and one deviation among its sites."""
    counts = dict(zip(zones.layer.columns["zone"], zones.layer.columns["n_sites"]))
    largest = sorted(zones.curves, key=counts.__getitem__, reverse=True)[:_MOST_ZONES]
    curves = {name: curve for name, curve in zones.curves.items() if name in largest}
    columns = min(len(curves), 3 if len(curves) <= 12 else 4)
    rows = math.ceil(len(curves) / columns)
    figure = Figure(figsize=(max(2.7 * columns, 4), max(2 * rows, 3)), constrained_layout=True)
    top = 1.1 * max(float(np.fmax(curve.hv * curve.hv_sd, curve.hv).max()) for curve in curves.values())
    for place, (name, curve) in enumerate(curves.items(), 1):
        axes, (label, colour) = figure.add_subplot(rows, columns, place), zones.classes[name]
        axes.fill_between(
            curve.frequency, curve.hv / curve.hv_sd, curve.hv * curve.hv_sd, color=colour, alpha=0.6, lw=0
        )
        axes.plot(curve.frequency, curve.hv, color=PLAIN.ink, linewidth=1.2)
        dress(axes, PLAIN, frequency_scale(curve.frequency, PLAIN), Scale("H/V", 0, top))
        axes.set_title(f"{name}, {label} (n = {counts[name]})", **PLAIN.lettering())
    if len(curves) < len(zones.curves):
        figure.suptitle(f"The {len(curves)} zones with the most sites, of {len(zones.curves)}", **PLAIN.lettering())
    return figure
