"""One site's curves against frequency, each drawn onto a matplotlib Axes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from ..analysis.result import Curve, Result
from ..analysis.settings import Settings
from ..analysis.spectra import WindowSpectra
from ..choice_labels import choice_label
from .axes import Scale, add_legend, dress, frequency_scale, say
from .look import PATTERNS, PLAIN, Look

_SITE_COLOURS = ("#2b8cd6", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#8c8c8c", "#9a6fdf")
_MOST_NAMED_SITES = 20
_MOST_WINDOW_CURVES = 500
_CURVES_A_BUNDLE = 25
_WINDOW_CURVES_WITHIN_PIXELS = 0.5


def draw_hv(
    axes: Axes,
    result: Result,
    look: Look = PLAIN,
    *,
    spectra: WindowSpectra | None = None,
    used: np.ndarray | None = None,
    chosen: Sequence[int] = (),
) -> None:
    """The mean curve, its deviation and F0.

    With `spectra`, each window's curve lies behind. `used` marks those that were averaged, and the `chosen` rows
    stand out. Of many hundreds only a share is drawn, which the legend gives.
    """
    curve = result.curve
    behind = [] if spectra is None else _draw_windows(axes, spectra, used, chosen, look)
    entries = [(_plot(axes, curve.frequency, curve.hv, look, "hv"), look.line("hv").label)]
    if np.isfinite(curve.hv_sd).any():
        bounds = _joined(curve.frequency, np.array([curve.hv * curve.hv_sd, curve.hv / curve.hv_sd]))
        entries.append((_plot(axes, *bounds, look, "deviation"), look.line("deviation").label))
    entries += _draw_peaks(axes, result, look)
    dress(axes, look, frequency_scale(curve.frequency, look), hv_scale(result))
    add_legend(axes, look, entries + behind, clear_corner(curve.frequency, curve.hv, result.f0))


def draw_directions(axes: Axes, result: Result, look: Look = PLAIN) -> None:
    """N/Z and E/Z with their deviations, beside the merged curve."""
    curve = result.curve
    if not np.isfinite(curve.hv_ns).any():
        return say(axes, look, look.tr("This curve came without N/Z and E/Z."))
    entries = _draw_means(axes, curve, ("hv_ns", "hv_ew"), look)
    entries.append((_plot(axes, curve.frequency, curve.hv, look, "hv"), look.line("hv").label))
    entries += _mark_f0(axes, result, look)
    dress(axes, look, frequency_scale(curve.frequency, look), directions_scale(result, look))
    return add_legend(axes, look, entries, clear_corner(curve.frequency, curve.hv, result.f0))


def draw_spectra(axes: Axes, result: Result, look: Look = PLAIN, *, units: str = "") -> None:
    """The average amplitude spectra of Z, N and E. `units` are the recording's."""
    curve = result.curve
    if not np.isfinite(curve.z).any():
        return say(axes, look, look.tr("This curve came without spectra."))
    entries = _draw_means(axes, curve, "zne", look) + _mark_f0(axes, result, look)
    dress(axes, look, frequency_scale(curve.frequency, look), amplitude_scale([curve.z, curve.n, curve.e], units, look))
    return add_legend(axes, look, entries, clear_corner(curve.frequency, np.log(curve.n)))


def window_curves(spectra: WindowSpectra, row: int) -> dict[str, np.ndarray]:
    """One window's ratios and spectra, by the names that a `Curve` gives them."""
    z, n, e = spectra.z[row], spectra.n[row], spectra.e[row]
    return {"hv": spectra.h[row] / z, "hv_ns": n / z, "hv_ew": e / z, "z": z, "n": n, "e": e}


def draw_window_ratios(axes: Axes, spectra: WindowSpectra, row: int, look: Look = PLAIN) -> None:
    """H/V, N/Z and E/Z of one window."""
    curves = {name: values for name, values in window_curves(spectra, row).items() if name.startswith("hv")}
    scale = Scale(look.tr("Ratio"), 0, max(1.1 * _highest(list(curves.values())), 3))
    _draw_plain(axes, spectra.frequency, curves, scale, look)


def draw_window_spectra(axes: Axes, spectra: WindowSpectra, row: int, look: Look = PLAIN, *, units: str = "") -> None:
    """The Z, N and E spectra of one window."""
    curves = {name: values for name, values in window_curves(spectra, row).items() if not name.startswith("hv")}
    _draw_plain(axes, spectra.frequency, curves, amplitude_scale(list(curves.values()), units, look), look)


def draw_overlay(axes: Axes, results: Sequence[tuple[str, Result]], look: Look = PLAIN) -> None:
    """The mean curves of some named sites, each with a dot at its F0."""
    entries = []
    for index, (name, result) in enumerate(results):
        lap, turn = divmod(index, len(_SITE_COLOURS))
        pen = {**look.pen("sites"), "color": _SITE_COLOURS[turn]}
        pen.update({"linestyle": PATTERNS[lap % len(PATTERNS)]} if lap else {})
        entries.append((axes.plot(result.curve.frequency, result.curve.hv, **pen)[0], name))
        if result.f0 is not None:
            axes.plot(result.f0, result.a0, "o", color=pen["color"], markersize=5, visible=look.line("f0").shown)
    ends = np.sort([result.curve.frequency[[0, -1]] for _, result in results], axis=None)
    top = 1.1 * _highest([result.curve.hv for _, result in results])
    dress(axes, look, frequency_scale(ends, look), Scale("H/V", 0, max(top, 3)))
    add_legend(axes, look, entries if len(entries) <= _MOST_NAMED_SITES else [])


def settings_line(settings: Settings, look: Look = PLAIN) -> str:
    """The settings that shape a curve most, to stand under it.

    >>> settings_line(Settings())
    '30 s windows, Konno-Ohmachi 40, quadratic merge after smoothing, geometric average'
    """
    smoothing, merge, order, average = (
        look.tr(choice_label(name, getattr(settings, name)))
        for name in ("smoothing", "merge", "merge_order", "average")
    )
    widths = {"konno": f" {settings.bandwidth:g}", "log": f" {settings.smoothing_percent:g} %"}
    width = widths.get(settings.smoothing.partition("-")[0], f" {settings.smoothing_width:g} Hz")
    return look.tr("{length:g} s windows, {smoothing}, {merge} merge {order}, {average} average").format(
        length=settings.window_length,
        smoothing=look.tr("no smoothing") if settings.smoothing == "none" else smoothing + width,
        merge=merge.lower(),
        order=f"{settings.azimuth:g}°" if settings.merge == "azimuth" else order.lower(),
        average=average.lower(),
    )


def _plot(axes: Axes, x: np.ndarray, y: np.ndarray, look: Look, name: str) -> Any:
    return axes.add_artist(Line2D(x, y, **look.pen(name)))


def _joined(frequency: np.ndarray, rows: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Many curves as one broken line, which draws far faster."""
    return np.tile(np.append(frequency, np.nan), len(rows)), np.pad(rows, ((0, 0), (0, 1)), "edge").ravel()


def _draw_windows(
    axes: Axes, spectra: WindowSpectra, used: np.ndarray | None, chosen: Sequence[int], look: Look
) -> list[tuple[Any, str]]:
    used = spectra.valid if used is None else used
    hv, entries = spectra.hv, []
    groups = {
        "windows": np.flatnonzero(used),
        "rejected": np.flatnonzero(spectra.valid & ~used),
        "chosen": np.array(chosen, dtype=int),
    }
    for name, rows in groups.items():
        step = max(-(-len(rows) // _MOST_WINDOW_CURVES), 1)
        if len(rows) or (name == "rejected" and chosen):  # The legend stays still as it is rejected.
            # Rejecting a window changes one bundle, so the workbench need not paint the others again.
            bundles = rows[::step] // (_CURVES_A_BUNDLE * step) * (name == "windows")
            for bundle in np.split(rows[::step], np.flatnonzero(np.diff(bundles)) + 1):
                line = _plot(axes, *_joined(spectra.frequency, hv[bundle]), look, name)
                line.set_solid_joinstyle("bevel")
                if name != "chosen":
                    line.set_color(look.faded(look.line(name).colour))
                elif len(rows) > 1:
                    line.set_linewidth(line.get_linewidth() / 2)
                line.get_path().simplify_threshold = _WINDOW_CURVES_WITHIN_PIXELS
            entries.append((line, look.line(name).label + (f" (1/{step})" if step > 1 else "")))
    return entries


def _mark_f0(axes: Axes, result: Result, look: Look) -> list[tuple[Any, str]]:
    if result.f0 is None:
        return []
    return [(axes.axvline(result.f0, **look.pen("f0")), f"F0 = {result.f0:.3g} Hz")]


def _draw_peaks(axes: Axes, result: Result, look: Look) -> list[tuple[Any, str]]:
    entries, f0, spread = _mark_f0(axes, result, look), look.line("f0"), result.f0_windows
    if result.f0 is not None and spread.mean is not None and spread.sd:
        low = max(spread.mean - spread.sd, result.curve.frequency[0])
        band = axes.axvspan(low, spread.mean + spread.sd, color=f0.colour, alpha=0.15, linewidth=0, visible=f0.shown)
        entries.append((band, look.tr("F0 from windows")))
    peaks = look.line("peaks")
    for machinery, marker, label in ((False, "v", peaks.label), (True, "x", look.tr("Machinery"))):
        others = [each for each in result.peaks if each.frequency != result.f0 and each.machinery == machinery]
        if others:
            x, y = [each.frequency for each in others], [each.amplitude for each in others]
            entries.append((axes.plot(x, y, marker, color=peaks.colour, markersize=5, visible=peaks.shown)[0], label))
    return entries


def _draw_means(axes: Axes, curve: Curve, names: Sequence[str], look: Look) -> list[tuple[Any, str]]:
    entries = []
    for name in names:
        line, mean, sd = look.line(name), getattr(curve, name), getattr(curve, f"{name}_sd")
        if line.shown and look.line("deviation").shown and np.isfinite(sd).any():
            axes.fill_between(curve.frequency, mean / sd, mean * sd, color=line.colour, alpha=0.15, linewidth=0)
        entries.append((_plot(axes, curve.frequency, mean, look, name), line.label))
    return entries


def _draw_plain(axes: Axes, frequency: np.ndarray, curves: Mapping[str, np.ndarray], y: Scale, look: Look) -> None:
    entries = [(_plot(axes, frequency, values, look, name), look.line(name).label) for name, values in curves.items()]
    dress(axes, look, frequency_scale(frequency, look), y)
    add_legend(axes, look, entries, clear_corner(frequency, next(iter(curves.values()))))


def amplitude_scale(spectra: Sequence[np.ndarray], units: str, look: Look) -> Scale:
    label = look.tr("Amplitude") + (f" ({units}·s)" if units else "")
    return Scale(label, 0.5 / _highest([1 / each for each in spectra]), 2 * _highest(spectra), log=True)


def hv_scale(result: Result) -> Scale:
    """Up to a whole number, so that the axis stays still while windows are rejected one by one."""
    curve = result.curve
    top = 1.1 * _highest([(curve.hv * np.fmin(np.fmax(curve.hv_sd, 1), 1.4))[_above_tilt(result)]])
    return Scale("H/V", 0, float(np.ceil(max(top, 3))))


def directions_scale(result: Result, look: Look) -> Scale:
    curve, shown = result.curve, _above_tilt(result)
    return Scale(look.tr("Ratio"), 0, max(1.4 * _highest([curve.hv[shown], curve.hv_ns[shown], curve.hv_ew[shown]]), 3))


def _above_tilt(result: Result) -> np.ndarray:
    """The frequencies that set the scale. A climb of tilt may run off the chart, or it would flatten the peak."""
    ends = [each.values.get("frequency", 0) for each in result.findings if each.code == "climbs-low"]
    return result.curve.frequency >= min(max(ends, default=0), result.f0 or 0)


def _highest(curves: Sequence[np.ndarray]) -> float:
    values = np.concatenate(curves)
    values = values[np.isfinite(values)]
    return float(values.max()) if len(values) else 1.0


def clear_corner(frequency: np.ndarray, values: np.ndarray, f0: float | None = None) -> str:
    """The upper corner away from F0, or else that under which a curve stays lower. matplotlib's search is slow."""
    span = np.log(frequency[-1] / frequency[0] + 1e-9)
    if f0 and abs(off_centre := np.log(f0 / frequency[0]) / span - 0.5) > 0.03:
        return "upper left" if off_centre > 0 else "upper right"
    place = np.log(frequency / frequency[0]) / span
    left, right = (_highest([values[side]]) for side in (place < 0.35, place > 0.65))
    return "upper left" if left < right else "upper right"
