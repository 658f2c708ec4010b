"""The chart of a thickness law."""

from __future__ import annotations

import math

import numpy as np
from matplotlib.figure import Figure

from ..zonation.parameters import FittedLaw
from .axes import Scale, add_legend, dress
from .look import PLAIN

_LAW, _BOREHOLES = "#d55e00", "#2b8cd6"


def law_figure(law: FittedLaw) -> Figure:
    """The boreholes, the law and its 95 % bounds; and below, how far each borehole is from the law."""
    figure = Figure(figsize=(6, 5.4), constrained_layout=True)
    fit, misfit = figure.subplots(2, 1, gridspec_kw={"height_ratios": (3, 1)})
    lowest, highest = law.f0_range
    across = Scale("F0 (Hz)", lowest / 1.25, highest * 1.25, log=True)
    within, whole = np.geomspace(lowest, highest), np.geomspace(across.low, across.high)
    (low, high), line = law.bounds(within), law.thickness(within)
    band = fit.fill_between(within, low, high, color=_LAW, alpha=0.15, linewidth=0)
    (beyond,) = fit.plot(whole, law.thickness(whole), color=_LAW, linestyle="dotted", linewidth=1)
    (fitted,) = fit.plot(within, line, color=_LAW, linewidth=1.6)
    dots = fit.scatter(law.f0, law.depths, 16, _BOREHOLES, edgecolors="white", linewidths=0.4, zorder=3)
    dress(fit, PLAIN, across, Scale("Thickness (m)", law.depths.min() / 1.6, law.depths.max() * 1.6, log=True))
    entries = [
        (dots, f"{len(law.f0)} boreholes, {lowest:.3g} to {highest:.3g} Hz"),
        (fitted, f"h = {law.a:.4g} · F0^{law.b:.3f}, R² = {law.r_squared:.3f}"),
        (band, f"95 % bounds (deviation {100 * math.expm1(law.ln_sd):.0f} %)"),
        (beyond, "Outside the fitted range"),
    ]
    add_legend(fit, PLAIN, entries)
    per_cent = 100 * (law.depths / law.thickness(law.f0) - 1)
    misfit.fill_between(within, 100 * (low / line - 1), 100 * (high / line - 1), color=_LAW, alpha=0.15, linewidth=0)
    misfit.axhline(0, color=_LAW, linewidth=1)
    misfit.scatter(law.f0, per_cent, 16, _BOREHOLES, edgecolors="white", linewidths=0.4, zorder=3)
    most = max(1.25 * float(np.abs(per_cent).max()), 1)
    dress(misfit, PLAIN, across, Scale("Off the law (%)", -most, most))
    return figure
