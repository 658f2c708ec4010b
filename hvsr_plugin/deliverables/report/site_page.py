"""One site's page: its figures, traces and windows, curve, spectra, azimuth plot and SESAME checklist."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.image import AxesImage

from ...analysis.azimuthal import AzimuthalCurves
from ...analysis.result import Result
from ...feedback import counted
from ...figures.axes import say
from ...figures.curves import draw_directions, draw_hv, draw_spectra, settings_line
from ...figures.panels import curves_by_azimuth, draw_azimuths
from ...figures.traces import draw_traces
from ...survey.model import FAILED, NEW, STALE, Site
from .evidence import Evidence, Trace, windows_in_use
from .sheet import BAD, BOTTOM, FAINT, LEFT, SMALL, TOP, WIDTH, Cell, Column, Sheet, number, printable, verdict

_MOST_TRACES = 3
_MOST_WINDOWS, _PICTURE_COLUMNS = 80, 400
# The tops of the page's bands, and the room that an axis's labels take, in mm.
_TRACES, _CURVES, _SPECTRA, _CHECKLIST, _AXIS = 55.0, 100.0, 159.0, 212.0, 11.0
_HALF = WIDTH / 2
_WARNINGS = {
    FAILED: "Failed: the notes say why. Any values here are not to be relied on.",
    STALE: "Stale: the settings or windows changed after this result was computed.",
    NEW: "Not computed.",
}
# The folders of an absolute path. A name with blanks has up to three words and no stop, so it is not a sentence.
_FOLDER = re.compile(r"(?<![^\s('])(?:[A-Za-z]:)?(?:[\\/](?:[^\\/\s]+|[^\\/\s.,]+(?: [^\\/\s.,]+){1,2}))+[\\/](?=\S)")


def site_page(site: Site, evidence: Evidence) -> Sheet:
    sheet, result = Sheet(), evidence.result
    _heading(sheet, site, result)
    _traces(sheet, evidence)
    if result is None:
        _notes(sheet, LEFT, _CURVES, WIDTH, site, evidence)
        return sheet
    used = windows_in_use(evidence) & evidence.spectra.valid if evidence.spectra else None
    units = {trace.recording.header.units for trace in evidence.traces if trace.recording}
    curve = _chart(sheet, LEFT, _CURVES, _SPECTRA, "H/V curve")
    draw_hv(curve, result, SMALL, spectra=evidence.spectra, used=used)
    _thin_out_windows(curve, len(result.curve.frequency))
    draw_directions(_chart(sheet, LEFT + _HALF, _CURVES, _SPECTRA, "N/Z and E/Z"), result, SMALL)
    spectra = _chart(sheet, LEFT, _SPECTRA, _CHECKLIST, "Amplitude spectra")
    draw_spectra(spectra, result, SMALL, units=printable(units.pop()) if len(units) == 1 else "")
    azimuths = _chart(sheet, LEFT + _HALF, _SPECTRA, _CHECKLIST, "H/V by azimuth", spare=12)
    if evidence.spectra and used is not None:
        _draw_azimuths(azimuths, curves_by_azimuth(evidence.spectra, used), result)
    else:
        say(azimuths, SMALL, "Not shown: it needs the recordings.")
    _checklist(sheet, result)
    _notes(sheet, LEFT + 116, _CHECKLIST, WIDTH - 116, site, evidence)
    if not evidence.imported:
        sheet.text(LEFT, BOTTOM - 2, f"Settings: {settings_line(result.settings)}.", 7, colour=FAINT)
    return sheet


def position(site: Site) -> str:
    if site.lon is None or site.lat is None:
        return "No position"
    return f"{abs(site.lat):.6f}° {'NS'[site.lat < 0]}, {abs(site.lon):.6f}° {'EW'[site.lon < 0]} (WGS 84)"


def without_folders(message: str) -> str:
    """A message for the client, who has no use for the folders of the author's computer.

    >>> without_folders("/home/me/field work/A.saf has no H/V at F0/2.")
    'A.saf has no H/V at F0/2.'
    """
    return _FOLDER.sub("", message)


def _heading(sheet: Sheet, site: Site, result: Result | None) -> None:
    sheet.text(LEFT, TOP - 3, f"Site {site.name}", 16, bold=True)
    elevation = site.fields.get("elevation")
    height = f", elevation {elevation:.0f} m" if isinstance(elevation, (int, float)) else ""
    sheet.text(LEFT, TOP + 5, position(site) + height, 8.5, colour=FAINT)
    warning = _WARNINGS.get(site.status)
    if not warning and result and number(result.f0) != number(site.f0):
        warning = f"The site's F0 field was edited to {number(site.f0)} Hz. This page shows what was computed."
    if warning:
        sheet.text(LEFT, TOP + 10, warning, 8.5, bold=True, colour=BAD)
    if result is None:
        return
    spread, top = result.f0_windows, TOP + 16
    facts = {
        "F0 (picked)" if result.manual else "F0": Cell("no peak" if result.f0 is None else f"{number(result.f0)} Hz"),
        "A0": Cell(number(result.a0)),
        "T0": Cell(f"{number(1 / result.f0)} s" if result.f0 else "–"),
        "F0 from windows": Cell(f"{number(spread.mean)} ± {number(spread.sd, 2)} Hz" if spread.mean else "–"),
        "Windows": Cell(str(result.n_windows or "–")),
        "Reliable curve": verdict(result.reliable),
        "Clear peak": verdict(result.clear),
    }
    sheet.shade(LEFT, top, WIDTH, 14, "#f1f3f5")
    x = LEFT + 3
    for (label, (text, colour)), width in zip(facts.items(), (26, 17, 24, 44, 19, 24, 20)):
        sheet.text(x, top + 2, label, 7.5, colour=FAINT)
        sheet.text(x, top + 6.5, text, 11, width=width - 1, bold=True, colour=colour)
        x += width


def _traces(sheet: Sheet, evidence: Evidence) -> None:
    traces = evidence.traces[:_MOST_TRACES]
    others = len(evidence.traces) - len(traces)
    more = f" ({counted(others, 'more recording')} not shown)" if others else ""
    sheet.text(LEFT, _TRACES - 4, f"Traces and windows{more}", 8.5, bold=True)
    if not traces:
        why = "The curve was imported, without its recordings." if evidence.imported else "There is no recording."
        say(sheet.axes(LEFT, _TRACES, WIDTH, _CURVES - _TRACES), SMALL, why)
    for index, trace in enumerate(traces):
        width = WIDTH / len(traces)
        left = LEFT + index * width
        sheet.text(left, _TRACES + 0.5, _caption(trace, len(traces) == 1), 7, width=width - 3, colour=FAINT)
        axes = sheet.axes(left + 4, _TRACES + 7.5, width - 6, _CURVES - _TRACES - 7.5 - _AXIS)
        if trace.recording:
            header = replace(trace.recording.header, units=printable(trace.recording.header.units))
            draw_traces(axes, replace(trace.recording, header=header), trace.windows, SMALL)
        else:
            say(axes, SMALL, "This recording could not be read.")


def _caption(trace: Trace, in_full: bool) -> str:
    stored = trace.stored
    start = stored.start and f"{stored.start[:16].replace('T', ' ')} UTC"
    details = [stored.duration and f"{stored.duration / 60:.3g} min", stored.rate and f"{stored.rate:g} Hz"]
    return ", ".join(filter(None, [stored.source.name, start, *(details if in_full else ())]))


def _chart(sheet: Sheet, left: float, top: float, bottom: float, title: str, spare: float = 0) -> Axes:
    sheet.text(left, top, title, 8.5, bold=True)
    return sheet.axes(left + _AXIS, top + 5, _HALF - _AXIS - 2 - spare, bottom - top - 5 - _AXIS)


def _thin_out_windows(axes: Axes, n_frequencies: int) -> None:
    """A day's windows would make a page of many megabytes, and look no different."""
    for line in axes.lines:
        x, y = (np.asarray(each, float) for each in line.get_data())
        if len(x) > _MOST_WINDOWS * (n_frequencies + 1):
            x, y = (each.reshape(-1, n_frequencies + 1) for each in (x, y))
            kept = np.linspace(0, len(x) - 1, _MOST_WINDOWS).astype(int)
            line.set_data(x[kept].ravel(), y[kept].ravel())


def _draw_azimuths(axes: Axes, curves: AzimuthalCurves, result: Result) -> None:
    """Its mesh becomes a small picture. For a mesh, matplotlib keeps a whole page's pixels until the PDF ends."""
    draw_azimuths(axes, curves, result, SMALL)
    (mesh,), (low, high) = axes.collections, axes.get_xlim()
    columns = np.geomspace(low, high, _PICTURE_COLUMNS)
    rows = np.rint(np.linspace(0, len(curves.hv) - 1, 4 * len(curves.hv))).astype(int)
    hv = np.array([np.interp(columns, curves.frequency, each) for each in curves.hv])[rows]
    picture = AxesImage(axes, origin="lower", interpolation="none", extent=(0, 1, 0, 1), transform=axes.transAxes)
    picture.set_data(mesh.to_rgba(hv, bytes=True))
    axes.add_image(picture)
    mesh.set_visible(False)
    for each in (mesh, *(artist for bar in axes.child_axes for artist in bar.collections)):
        each.set(rasterized=False, edgecolor="face")


def _checklist(sheet: Sheet, result: Result) -> None:
    sheet.text(LEFT, _CHECKLIST, "SESAME (2004) criteria", 8.5, bold=True)
    if not result.criteria:
        why = "There is no peak to test." if result.f0 is None else "The criteria could not be tested."
        sheet.text(LEFT, _CHECKLIST + 6, why, 8)
        return
    columns = [Column("", 7), Column("Test", 64), Column("Value", 14, "right"), Column("Limit", 14, "right")]
    rows: list[Sequence[str | Cell]] = [
        [each.code, each.description, number(each.value), number(each.limit), verdict(each.passed, ("pass", "fail"))]
        for each in result.criteria
    ]
    end = sheet.table(LEFT, _CHECKLIST + 4.5, [*columns, Column("", 12, "right")], rows)
    tests = ([each.passed for each in result.criteria if each.code[0] == kind] for kind in "RC")
    reliable, clear = (f"passes {sum(passed)} of {len(passed)}" for passed in tests)
    score = f"Reliable curve: {reliable}, and needs 3. Clear peak: {clear}, and needs 5."
    sheet.text(LEFT, end + 1.5, score, 7.5)


def _notes(sheet: Sheet, left: float, top: float, width: float, site: Site, evidence: Evidence) -> None:
    result, notes = evidence.result, [without_folders(each) for each in site.findings if each.code != "no-position"]
    if result and result.f0 and result.polarisation:
        azimuth, strength = result.polarisation.azimuth, result.polarisation.strength
        notes.append(f"At F0, H/V is highest along {azimuth:.0f}° from north, and {strength:.0%} less at its lowest.")
    if result and (others := [peak for peak in result.peaks if peak.frequency != result.f0]):
        listed = ", ".join(f"{number(peak.frequency)} Hz (H/V {number(peak.amplitude, 2)})" for peak in others[:4])
        notes.append(f"Other peaks: {listed}.")
    if result and evidence.gaps:
        notes.append("The recordings were not available as they had been, so only the stored curves are shown.")
    sheet.text(left, top, "Notes", 8.5, bold=True)
    sheet.paragraph(left, top + 5.5, " ".join(filter(None, notes)) or "None.", 7.5, width=width, most=15)
