"""A site's models against its curve, and their Vs against depth."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes

from ..ground.ensemble import Ensemble, bounds_of
from ..ground.model import Model
from .axes import Scale, add_legend, dress, frequency_scale
from .curves import clear_corner
from .look import Look

MODELS, PRIOR, OWN = "#2b8cd6", "#8c8c8c", "#d55e00"
Curve = tuple[np.ndarray, np.ndarray]


def draw_fit(axes: Axes, look: Look, measured: Curve, ensemble: Ensemble | None, own: Curve | None) -> None:
    """The measured H/V, the range of the ensemble's, and that of one model. Each curve is frequencies and values."""
    entries = [(axes.plot(*measured, **look.pen("hv"))[0], look.tr("Measured"))]
    if ensemble:
        band = axes.fill_between(ensemble.frequency, *bounds_of(ensemble.curves)[1:], color=MODELS, alpha=0.35, lw=0)
        entries.append((band, look.tr("Models, 90 %")))
    if own:
        entries.append((axes.plot(*own, color=OWN, linewidth=1.6)[0], look.tr("This model")))
    dress(axes, look, frequency_scale(measured[0], look), fit_scale(measured[1]))
    peak = ensemble.frequency[ensemble.observed.argmax()] if ensemble else None
    add_legend(axes, look, entries, clear_corner(*measured, peak))


def fit_scale(measured: np.ndarray) -> Scale:
    known = measured[measured > 0]
    return Scale("H/V", min(known.min() / 1.3, 0.5), max(known.max() * 2, 5), log=True)


def profile_scales(ensemble: Ensemble | None, own: Model | None, look: Look) -> tuple[Scale, Scale]:
    """Vs and depth, with room round the models."""
    bottom = 1.3 * max(float(own.depth) if own else 30, ensemble.depth.high if ensemble else 0, 8)
    slowest, fastest = (own.vs.min() / 1.5, own.vs.max() * 1.3) if own else (np.inf, 0)
    return Scale("Vs (m/s)", min(70, slowest), max(3000, fastest), log=True), Scale(look.tr("Depth (m)"), 0, bottom)


def steps_of(model: Model, bottom: float) -> tuple[np.ndarray, np.ndarray]:
    """Vs and depth at each corner of a profile."""
    return np.repeat(model.vs, 2), np.repeat(np.append(model.tops, max(bottom, float(model.depth))), 2)[1:-1]


def draw_profile(axes: Axes, look: Look, ensemble: Ensemble | None, own: Model, scales: tuple[Scale, Scale]) -> None:
    """One model's steps, over the range of the ensemble and that of its prior."""
    bottom, entries = scales[1].high, []
    if ensemble:
        depths = np.linspace(0, bottom, 120)
        for bounds, colour, opacity, label in (
            (ensemble.prior_profile(depths), PRIOR, 0.22, look.tr("Prior")),
            (ensemble.profile(depths), MODELS, 0.45, look.tr("Models")),
        ):
            entries.append((axes.fill_betweenx(depths, *bounds[1:], color=colour, alpha=opacity, lw=0), label))
    axes.plot(*steps_of(own, bottom), color=OWN, linewidth=1.8)
    dress(axes, look, *scales)
    axes.invert_yaxis()
    axes.set_xticks([each for each in (30, 100, 300, 1000, 3000) if scales[0].low <= each <= scales[0].high])
    add_legend(axes, look, entries, "lower left")
