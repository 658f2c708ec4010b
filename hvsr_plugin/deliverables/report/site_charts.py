"""The charts of a site's sheet, in the workbench's colours and on its scales."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib import cm

from ...analysis.drift import without_drift
from ...analysis.result import Curve, Result
from ...figures.axes import Scale, frequency_scale
from ...figures.curves import amplitude_scale, clear_corner, directions_scale, hv_scale
from ...figures.envelope import Envelope
from ...figures.look import Look
from ...figures.panels import curves_by_azimuth
from ...figures.traces import LANE_FILLED, lane_swing
from ...survey.model import DELETED, IN_USE
from ...text.language import Translator
from ..document.chart import BOTTOM_AXIS, DASHED, LEFT_AXIS, POINTS, Chart, Key, draw_colour_bar
from ..document.drawing import FAINT, INK, Box, Drawing, Pen
from ..document.pictures import picture_of
from .evidence import Evidence, Trace, windows_in_use

_MOST_TRACES = 3
# A day's windows would make a page of many megabytes, and look no different.
_MOST_WINDOWS = 80
_TRACE_COLUMNS_A_MM, _PICTURE_COLUMNS = 4, 400
_TITLE, _ALONE = 4.5, 115
_VIRIDIS = cm.viridis(np.arange(256), bytes=True)[:, :3]


def site_charts(evidence: Evidence, width: float, height: float, tr: Translator) -> Drawing:
    """Traces above, and four charts below if there is a result."""
    result, band = evidence.result, 0.27 * height if evidence.traces else 12
    drawing, look = Drawing(width, height if result else band), Look(tr=tr)
    _draw_traces(drawing, Box(0, 0, width, band), evidence, tr)
    if result is None:
        return drawing
    if evidence.imported and not np.isfinite([result.curve.hv_ns, result.curve.z]).any():
        drawing.height = min(height, _ALONE)
        box = Box(LEFT_AXIS, band, width - LEFT_AXIS - 2, drawing.height - band - BOTTOM_AXIS)
        _draw_hv(drawing, box, result, evidence, look)
        return drawing
    titles = (tr("H/V curve"), tr("N/Z and E/Z"), tr("Amplitude spectra"), tr("H/V by azimuth"))
    across, down, boxes = width / 2, (height - band) / 2, []
    for index, title in enumerate(titles):
        left, top = index % 2 * across, band + index // 2 * down
        drawing.text(left + LEFT_AXIS, top + 3.2, title, 8, bold=True)
        boxes.append(Box(left + LEFT_AXIS, top + _TITLE, across - LEFT_AXIS - 2, down - _TITLE - BOTTOM_AXIS))
    curve, units = result.curve, {trace.recording.header.units for trace in evidence.traces if trace.recording}
    _draw_hv(drawing, boxes[0], result, evidence, look)
    if np.isfinite(curve.hv_ns).any():
        _draw_means(drawing, boxes[1], result, ("hv_ns", "hv_ew", "hv"), directions_scale(result, look), look)
    else:
        _say(drawing, boxes[1], tr("This curve came without N/Z and E/Z."))
    if np.isfinite(curve.z).any():
        scale = amplitude_scale([curve.z, curve.n, curve.e], units.pop() if len(units) == 1 else "", look)
        _draw_means(drawing, boxes[2], result, "zne", scale, look)
    else:
        _say(drawing, boxes[2], tr("This curve came without spectra."))
    _draw_azimuths(drawing, boxes[3]._replace(width=boxes[3].width - 8), result, evidence, look, tr)
    return drawing


def _say(drawing: Drawing, box: Box, text: str) -> None:
    drawing.text(box.left + box.width / 2, box.top + box.height / 2, text, 7, 0.5, box.width + 6, colour=FAINT)


def _key(look: Look, name: str) -> Key:
    line = look.line(name)
    return Key(line.label, Pen(line.colour, 0.8 * line.width, dashes=DASHED * (line.pattern == "dashed")))


def _mark_f0(chart: Chart, result: Result, look: Look) -> list[Key]:
    if result.f0 is None:
        return []
    chart.upright(result.f0, _key(look, "f0").pen)
    return [_key(look, "f0")._replace(label=f"F0 = {result.f0:.3g} Hz")]


def _draw_hv(drawing: Drawing, box: Box, result: Result, evidence: Evidence, look: Look) -> None:
    curve, spectra, behind = result.curve, evidence.spectra, []
    chart = Chart(drawing, box, frequency_scale(curve.frequency, look), hv_scale(result))
    if spectra:
        used = windows_in_use(evidence)
        for name, chosen in (("windows", used), ("rejected", ~used)):
            if len(rows := np.flatnonzero(chosen & spectra.valid)):
                rows = rows[np.linspace(0, len(rows) - 1, min(len(rows), _MOST_WINDOWS)).astype(int)]
                behind.append(_key(look, name))
                chart.line(spectra.frequency, spectra.h[rows] / spectra.z[rows], behind[-1].pen)
    spread, colour, keys = result.f0_windows, look.line("f0").colour, [_key(look, "hv")]
    if result.f0 is not None and spread.mean is not None and spread.sd:
        behind.insert(0, Key(look.tr("F0 from windows"), Pen(fill=colour, opacity=0.15)))
        chart.spans([(max(spread.mean - spread.sd, curve.frequency[0]), spread.mean + spread.sd)], behind[0].pen)
    chart.line(curve.frequency, curve.hv, keys[0].pen)
    if np.isfinite(curve.hv_sd).any():
        keys.append(_key(look, "deviation"))
        chart.line(curve.frequency, np.array([curve.hv * curve.hv_sd, curve.hv / curve.hv_sd]), keys[-1].pen)
    keys += _mark_f0(chart, result, look)
    for machinery, marker, label in ((False, "v", look.line("peaks").label), (True, "x", look.tr("Machinery"))):
        if others := [each for each in result.peaks if each.frequency != result.f0 and each.machinery == machinery]:
            keys.append(Key(label, Pen(fill=colour), marker))
            chart.dots([each.frequency for each in others], [each.amplitude for each in others], marker, keys[-1].pen)
    chart.finish(keys + behind, on_left=_is_clearer_on_left(curve, curve.hv, result.f0))


def _draw_means(drawing: Drawing, box: Box, result: Result, names: Sequence[str], scale: Scale, look: Look) -> None:
    curve = result.curve
    chart = Chart(drawing, box, frequency_scale(curve.frequency, look), scale)
    for name in (name for name in names if name != "hv"):
        mean, sd = getattr(curve, name), getattr(curve, f"{name}_sd")
        chart.band(curve.frequency, mean / sd, mean * sd, Pen(fill=look.line(name).colour, opacity=0.15))
    for name in names:
        chart.line(curve.frequency, getattr(curve, name), _key(look, name).pen)
    _mark_f0(chart, result, look)
    on_left = _is_clearer_on_left(curve, getattr(curve, names[1]), None if "z" in names else result.f0)
    chart.finish([_key(look, name) for name in names], on_left=on_left)


def _is_clearer_on_left(curve: Curve, values: np.ndarray, f0: float | None) -> bool:
    return clear_corner(curve.frequency, values, f0) == "upper left"


def _draw_azimuths(drawing: Drawing, box: Box, result: Result, evidence: Evidence, look: Look, tr: Translator) -> None:
    if evidence.spectra is None:
        return _say(drawing, box, tr("Not shown: it needs the recordings."))
    curves = curves_by_azimuth(evidence.spectra, windows_in_use(evidence) & evidence.spectra.valid)
    across, rungs = frequency_scale(curves.frequency, look), {float(each): str(each) for each in range(0, 181, 30)}
    chart = Chart(drawing, box, across, Scale(tr("Azimuth (° from north)"), 0, 180), rungs)
    columns = np.geomspace(across.low, across.high, _PICTURE_COLUMNS)
    top = min(float(np.nanmax(curves.hv)), directions_scale(result, look).high)
    rows = np.rint(np.linspace(len(curves.hv) - 1, 0, 8 * len(curves.hv))).astype(int)
    hv = np.nan_to_num([np.interp(columns, curves.frequency, each) for each in curves.hv])
    drawing.picture(box, picture_of(_VIRIDIS[(hv / top * 255).astype(int).clip(0, 255)][rows]))
    _mark_f0(chart, result, look)
    if result.f0 and result.polarisation:
        chart.dots(result.f0, result.polarisation.azimuth, "o", Pen("#ffffff", 0.4, look.line("f0").colour), 2)
    chart.finish()
    return draw_colour_bar(drawing, Box(box.right + 1.5, box.top, 2, box.height), _VIRIDIS, Scale("H/V", 0, top))


def _draw_traces(drawing: Drawing, box: Box, evidence: Evidence, tr: Translator) -> None:
    traces, title = evidence.traces[:_MOST_TRACES], tr("Traces and windows")
    lowest = (
        evidence.result.settings.f_min
        if evidence.spectra and evidence.result and evidence.result.settings.offset == "auto"
        else 0
    )
    if lowest:
        title += f", {tr('without the drift')}"
    if others := len(evidence.traces) - len(traces):
        title += " " + tr("(not shown: {count:recording})", count=others)
    drawing.text(4, 3, title, 8, bold=True)
    if not traces:
        why = (
            tr("The curve was imported, without its recordings.") if evidence.imported else tr("There is no recording.")
        )
        drawing.text(4, 7.5, why, 7, colour=FAINT)
    for index, trace in enumerate(traces):
        width = box.width / len(traces)
        inner = Box(index * width + 4, 7.5, width - 6, box.height - 7.5 - BOTTOM_AXIS)
        if trace.recording:
            scale = _draw_trace(
                drawing,
                inner,
                trace,
                Envelope(without_drift(trace.recording, lowest) if lowest else trace.recording),
                tr,
            )
            drawing.text(inner.right, inner.bottom + 6.6, scale, 6, 1, inner.width / 2 - 7, colour=FAINT)
        else:
            _say(drawing, inner, tr("This recording could not be read."))
        drawing.text(inner.left, 6.4, _caption(trace, len(traces) == 1), POINTS, within=inner.width, colour=FAINT)


def _draw_trace(drawing: Drawing, box: Box, trace: Trace, envelope: Envelope, tr: Translator) -> str:
    """The components share one scale, which is returned."""
    header, look = envelope.recording.header, Look()
    lanes = {len(header.components) - index - 0.5: name for index, name in enumerate(header.components)}
    chart = Chart(drawing, box, Scale(tr("Time (s)"), 0, header.duration), Scale("", 0, len(lanes)), lanes)
    for name, opacity in (("windows", 0.3), ("rejected", 0.5)):
        spans = [
            each for each in trace.windows if each.state != DELETED and (each.state == IN_USE) == (name == "windows")
        ]
        chart.spans(spans, Pen(look.line(name).colour, 0.3, look.line(name).colour, opacity))
    times, low, high = envelope.between(0, header.duration, round(_TRACE_COLUMNS_A_MM * box.width))
    low, high = low - envelope.mean, high - envelope.mean
    swing = lane_swing(np.maximum(-low, high))
    for row, (middle, name) in enumerate(lanes.items()):
        colour = look.line(name.lower()).colour if name in "NE" else INK
        lower, upper = (middle + LANE_FILLED / 2 * (each[row] / swing).clip(-1, 1) for each in (low, high))
        chart.band(times, lower, upper, Pen(colour, 0.25, colour))
    chart.finish()
    return f"± {float(f'{swing:.3g}'):g} {header.units}".strip()


def _caption(trace: Trace, in_full: bool) -> str:
    stored = trace.stored
    start = stored.start and f"{stored.start[:16].replace('T', ' ')} UTC"
    details = [stored.duration and f"{stored.duration / 60:.3g} min", stored.rate and f"{stored.rate:g} Hz"]
    return ", ".join(filter(None, [stored.source.name, start, *(details if in_full else ())]))
