"""What each result chart shows of the current site, with its numbers and what its cursor reads."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from ...analysis.azimuthal import AzimuthalCurves
from ...analysis.result import Result
from ...desktop_words import in_desktop_words
from ...figures import curves, panels
from ...figures.look import LINES
from ..state.current import Current
from ..translation import tr
from ..verdicts import curve_name
from .canvas import Draw
from .chart import Drawing, words

Columns = Mapping[str, np.ndarray]


def mean_curve(current: Current) -> Drawing:
    result, used, rows = current.result, current.used, current.rows
    if result is None:
        return why_no_curve(current)
    spectra = current.review.spectra if current.review else None

    def draw(axes: Any, look: Any) -> None:
        curves.draw_hv(axes, result, look, spectra=spectra, used=used, chosen=rows)

    return _of_means(current, result, draw, ["hv"])._replace(key=(result, spectra, used.tobytes(), rows))


def directions(current: Current) -> Drawing:
    result = current.result
    if result is None:
        return why_no_curve(current)
    return _of_means(
        current, result, lambda axes, look: curves.draw_directions(axes, result, look), ["hv", "hv_ns", "hv_ew"]
    )


def mean_spectra(current: Current) -> Drawing:
    result, units = current.result, _units(current)
    if result is None:
        return why_no_curve(current)
    drawing = _of_means(current, result, lambda axes, look: curves.draw_spectra(axes, result, look, units=units), "zne")
    return drawing._replace(key=(result, units))


def one_window(current: Current, *, ratios: bool) -> Drawing:
    spectra, row = current.review.spectra if current.review else None, next(reversed(current.rows), None)
    if current.recording is None:
        return why_no_samples(current)
    if spectra is None or row is None:
        return words(tr("Click a window on the traces, or its curve under H/V."))
    if not spectra.valid[row]:
        return words(tr("This window spans a gap or has a dead component, and is left out."))
    own = {name: values for name, values in curves.window_curves(spectra, row).items() if ("hv" in name) == ratios}
    columns = {"frequency": spectra.frequency, **own}
    plot: Callable[..., None] = curves.draw_window_ratios
    plot = plot if ratios else partial(curves.draw_window_spectra, units=_units(current))
    title = "{} {:g}-{:g} s".format(_name(current), *spectra.transforms.windows[row])
    return Drawing(
        (spectra, row), lambda axes, look: plot(axes, spectra, row, look), lambda: columns, _reader(columns), title
    )


def in_time(current: Current) -> Drawing:
    review, stored, used, chosen = current.review, current.stored, current.used, current.rows
    if not (review and stored and stored.id in review.live):
        return why_no_samples(current)
    spectra, index, f0 = review.spectra, review.live.index(stored.id), current.result.f0 if current.result else None
    if spectra is None:
        return why_no_curve(current)
    rows = np.flatnonzero(used & (spectra.transforms.recording_of == index))
    spans = spectra.transforms.windows[rows]

    def numbers() -> Columns:
        names = [f"hv_{start:g}_{end:g}_s" for start, end in spans]
        return {"frequency": spectra.frequency, **dict(zip(names, spectra.hv[rows]))}

    def read(time: float, frequency: float) -> str:
        if not ((spans[:, 0] <= time) & (time <= spans[:, 1])).any():
            return f"{time:.0f} s"
        at = rows[_nearest(spans.mean(axis=1), time)], _nearest(spectra.frequency, frequency)
        return f"{time:.0f} s   {spectra.frequency[at[1]]:.3g} Hz   H/V {spectra.h[at] / spectra.z[at]:.3g}"

    def draw(axes: Any, look: Any) -> None:
        panels.draw_hv_in_time(axes, spectra, used, index, look, f0=f0, chosen=chosen)

    return Drawing((spectra, used.tobytes(), index, f0, chosen), draw, numbers, read, _name(current))


def by_azimuth(current: Current, turned: AzimuthalCurves) -> Drawing:
    result = current.result

    def numbers() -> Columns:
        return {"frequency": turned.frequency, **{f"hv_{az:g}": hv for az, hv in zip(turned.azimuth, turned.hv)}}

    def read(frequency: float, azimuth: float) -> str:
        at = _nearest(turned.azimuth, azimuth), _nearest(turned.frequency, frequency)
        return f"{turned.frequency[at[1]]:.3g} Hz   {turned.azimuth[at[0]]:g}°   H/V {turned.hv[at]:.3g}"

    def draw(axes: Any, look: Any) -> None:
        panels.draw_azimuths(axes, turned, result, look)

    return Drawing((turned, result), draw, numbers, read, _name(current))


def overlay(results: Sequence[tuple[str, Result]]) -> Drawing:
    if not results:
        return words(tr("Select computed sites in the tree or on the map to see their curves together."))

    def numbers() -> dict[str, Any]:
        own = [result.curve for _, result in results]
        columns = {name: np.concatenate([getattr(each, name) for each in own]) for name in ("frequency", "hv", "hv_sd")}
        return {"site": [name for name, result in results for _ in result.curve.hv], **columns}

    def read(frequency: float, hv: float) -> str:
        values = {name: each.curve.hv[_nearest(each.curve.frequency, frequency)] for name, each in results}
        name = min(values, key=lambda name: abs(values[name] - hv))
        return f"{name}   {frequency:.3g} Hz   H/V {values[name]:.3g}"

    return Drawing(results, lambda axes, look: curves.draw_overlay(axes, results, look), numbers, read, tr("Sites"))


def why_no_curve(current: Current) -> Drawing:
    if current.site is None:
        return words("")
    if current.result:
        return words(tr("No window is in use."))
    return words(tr("No curve yet. Press Compute.") if current.stored else tr("No curve yet."))


def why_no_samples(current: Current) -> Drawing:
    if current.session.path is None:
        return words(tr("Drop a folder of recordings here, or press Add. To go on with a survey, press Open."))
    if current.site is None:
        empty = tr("This survey has no site yet. Press Add, or drop recordings here.")
        return words(tr("Choose a site in the tree or on the map.") if current.session.sites else empty)
    if current.stored is None:
        return words(tr("This site has no recording."))
    problem = current.review.problems.get(current.stored.id) if current.review else None
    return words(in_desktop_words(problem or "") or tr("Reading {}…").format(current.stored.source.name))


def _of_means(current: Current, result: Result, draw: Draw, names: Sequence[str]) -> Drawing:
    wanted = ["frequency", *(name + ending for name in names for ending in ("", "_sd"))]
    columns = {name: getattr(result.curve, name) for name in wanted}
    return Drawing(result, draw, lambda: columns, _reader(columns), _name(current))


def _reader(columns: Columns) -> Callable[[float, float], str]:
    def read(frequency: float, _: float) -> str:
        at = _nearest(columns["frequency"], frequency)
        known = {name: values[at] for name, values in columns.items() if np.isfinite(values[at])}
        parts = [
            f"{LINES[name].label} {value:.3g}" + (f" ×/÷ {known[name + '_sd']:.2f}" if name + "_sd" in known else "")
            for name, value in known.items()
            if name in LINES
        ]
        return "   ".join([f"{known['frequency']:.3g} Hz", *parts])

    return read


def _nearest(values: np.ndarray, value: float) -> int:
    return int(np.abs(values - value).argmin())


def _name(current: Current) -> str:
    return curve_name(current.site) if current.site else ""


def _units(current: Current) -> str:
    """Spectra that were corrected for the instrument are no longer in the recording's units."""
    corrected = current.result and current.result.settings.instrument_correction
    return current.recording.header.units if current.recording and not corrected else ""
