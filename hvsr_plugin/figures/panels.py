"""H/V as colour: against frequency and time, or frequency and azimuth."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from ..analysis.azimuthal import AzimuthalCurves, azimuthal_curves
from ..analysis.result import Result
from ..analysis.spectra import WindowSpectra
from .axes import Scale, dress, frequency_scale, say
from .look import PLAIN, Look

_AZIMUTHS = np.arange(0.0, 181.0, 10.0)


def curves_by_azimuth(spectra: WindowSpectra, used: np.ndarray) -> AzimuthalCurves:
    """What `draw_azimuths` shows: the `used` windows' H/V every 10 degrees."""
    return azimuthal_curves(spectra.transforms, used, _AZIMUTHS)


def draw_azimuths(axes: Axes, curves: AzimuthalCurves, result: Result | None = None, look: Look = PLAIN) -> None:
    """H/V by direction. A `result` adds F0 and its polarisation. The colour bar stands right of the axes."""
    edges = _edges(curves.azimuth)
    _draw_colours(axes, _frequency_edges(curves.frequency), edges, curves.hv, float(np.nanmax(curves.hv)), look)
    if result and result.f0 is not None:
        line = look.line("f0")
        axes.axvline(result.f0, **look.pen("f0"))
        if result.polarisation:
            axes.plot(result.f0, result.polarisation.azimuth, "o", color=line.colour, visible=line.shown)
    dress(axes, look, frequency_scale(curves.frequency, look), Scale(look.tr("Azimuth (° from north)"), 0, 180))
    if look.frame.y_min is None and look.frame.y_max is None and axes.get_yscale() == "linear":
        axes.set_yticks(np.arange(0, 181, 30))


def draw_hv_in_time(
    axes: Axes,
    spectra: WindowSpectra,
    used: np.ndarray,
    recording: int = 0,
    look: Look = PLAIN,
    *,
    f0: float | None = None,
    chosen: Sequence[int] = (),
) -> None:
    """The curve of each `used` window of one recording, at its time. The colour bar stands right of the axes."""
    transforms = spectra.transforms
    rows = np.flatnonzero(used & (transforms.recording_of == recording))
    if not len(rows):
        return say(axes, look, look.tr("This recording has no window in use."))
    middles = transforms.windows[rows].mean(axis=1)
    rows, middles = rows[np.argsort(middles)], np.sort(middles)
    # Windows that overlap meet halfway between their middles, and the time between the others is blank.
    halfway = (middles[1:] + middles[:-1]) / 2
    starts, ends = transforms.windows[rows].T
    starts[1:], ends[:-1] = np.maximum(starts[1:], halfway), np.minimum(ends[:-1], halfway)
    times, hv = np.union1d(starts, ends), (spectra.h[rows] / spectra.z[rows]).T
    values = np.full((len(spectra.frequency), len(times)), np.nan)
    values[:, np.searchsorted(times, starts)] = hv
    values, top = values[:, :-1], 1.3 * np.median(hv, axis=1).max()
    _draw_colours(axes, times, _frequency_edges(spectra.frequency), values, top, look)
    if f0 is not None:
        axes.axhline(f0, **look.pen("f0"))
    for edge in {
        edge for row in chosen if transforms.recording_of[row] == recording for edge in transforms.windows[row]
    }:
        axes.axvline(edge, **look.pen("chosen"))
    duration = transforms.recordings[recording].header.duration
    return dress(axes, look, Scale(look.tr("Time (s)"), 0, duration), frequency_scale(spectra.frequency, look))


def _draw_colours(axes: Axes, x: np.ndarray, y: np.ndarray, values: np.ndarray, top: float, look: Look) -> None:
    axes.grid(False)
    mesh = axes.pcolormesh(x, y, np.ma.masked_invalid(values), cmap="viridis", vmin=0, vmax=top, rasterized=True)
    if look.frame.legend:
        bar = axes.figure.colorbar(mesh, cax=axes.inset_axes([1.02, 0, 0.03, 1]))
        bar.set_label("H/V", labelpad=2, **look.lettering())
        bar.ax.tick_params(colors=look.ink, labelsize=look.frame.font_size, length=2, pad=2)
        bar.outline.set_edgecolor(look.ink)


def _edges(middles: np.ndarray) -> np.ndarray:
    return np.concatenate([middles[:1], (middles[1:] + middles[:-1]) / 2, middles[-1:]])


def _frequency_edges(frequency: np.ndarray) -> np.ndarray:
    return np.exp(_edges(np.log(frequency)))
