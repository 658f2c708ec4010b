"""The report's first pages: the map, a summary, and the tables of zones and sites."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from datetime import date

import numpy as np
from matplotlib.axes import Axes

from ...feedback import counted
from ...figures.axes import Scale, add_legend, dress, frequency_scale
from ...figures.look import PATTERNS
from ...gis.points import NO_PEAK, UNRELIABLE, USED
from ...mapping.zones import Zones
from ...survey.model import FAILED, STALE
from ...survey.stations.geodesy import parsed
from ...symbology.classes import Classes
from ...version import VERSION
from .rows import Row
from .settings import ReportSettings
from .sheet import BAD, BOTTOM, FAINT, INK, LEFT, SMALL, TOP, WIDTH, Cell, Column, Flow, Sheet, number, verdict
from .site_map import draw_map

_MAP_HEIGHT, _LEGEND_HEIGHT = 170, 36
_MOST_CURVES = 10


def cover(
    settings: ReportSettings, source: str, rows: Sequence[Row], classes: Classes, zones: Zones | None, crs: str
) -> Sheet:
    sheet = Sheet()
    y = sheet.paragraph(LEFT, TOP, settings.title, 20, bold=True, most=2)
    y = sheet.paragraph(LEFT, y, settings.subtitle, 11, most=2) + 1
    sheet.text(LEFT, y, f"{date.today().isoformat()} · {source} · HVSR Microzonation {VERSION}", 8, colour=FAINT)
    y = sheet.paragraph(LEFT, y + 9, summary(rows, zones), 9.5, most=6) + 5
    if any(row.placed for row in rows):
        sheet.text(LEFT, y, "Resonance frequency F0", 11, bold=True)
        draw_map(sheet, y + 6, min(_MAP_HEIGHT, BOTTOM - _LEGEND_HEIGHT - y - 6), rows, classes, zones, crs)
    else:
        sheet.text(LEFT, y, "There is no map, because no site has a position.", 9.5, colour=BAD)
    return sheet


def summary(rows: Sequence[Row], zones: Zones | None) -> str:
    states, values = Counter(row.state for row in rows), [row.f0 or 0 for row in rows if row.current]
    said = [f"This report covers {counted(len(rows), 'site')}."]
    if values:
        span = f"is {number(values[0])}"
        if len(values) > 1:
            span = f"ranges from {number(min(values))} to {number(max(values))}"
        said.append(f"At {len(values)} of them the ground's resonance frequency F0 was found, and it {span} Hz.")
    judged = [row for row in rows if row.current and row.reliable is not None]
    if judged:
        reliable, clear = sum(bool(row.reliable) for row in judged), sum(bool(row.clear) for row in judged)
        peaks = f" and the peak is clear at {clear}" if any(row.clear is not None for row in judged) else ""
        said.append(f"By the SESAME criteria, the curve is reliable at {reliable}{peaks}.")
    others = {
        "No peak": states[NO_PEAK],
        "Stale, so to be computed again": states[STALE],
        "Still to be reviewed": sum(bool(row.review) for row in rows),
        "Failed": states[FAILED],
        "With no value": len(rows) - sum(states[each] for each in (USED, UNRELIABLE, NO_PEAK, STALE, FAILED)),
        "With no position, so not on the map": sum(not row.placed for row in rows),
    }
    said += [f"{what}: {counted(count, 'site')}." for what, count in others.items() if count]
    if zones:
        hectares = sum(zones.layer.columns["area_ha"])
        said.append(f"The mapped area, {number(hectares)} ha, is divided into {counted(len(zones.layer), 'zone')}.")
    return " ".join(said)


def zone_table(flow: Flow, zones: Zones) -> None:
    flow.heading("Zones")
    flow.paragraph(
        "F0 and A0 are lognormal medians of a zone's sites, each weighted by the area nearest to it. 'Other' counts "
        "the sites whose own class is not the zone's. A zone with no site rests on interpolation alone.",
        8,
        FAINT,
    )
    fields = {"area_ha": "Area (ha)", "f0": "F0 (Hz)", "f0_ln_sd": "σ ln F0", "t0": "T0 (s)", "a0": "A0"}
    columns = [Column("Zone", 12), Column("Class", 50), Column("Sites", 12, "right"), Column("Other", 13, "right")]
    columns += [Column(title, 17.8, "right") for title in fields.values()]
    table = zones.layer.columns
    rows = [
        [str(table[name][row]) for name in ("zone", "class", "n_sites", "n_other")]
        + [number(table[name][row], 2 if name == "f0_ln_sd" else 3) for name in fields]
        for row in range(len(zones.layer))
    ]
    flow.table(columns, rows)
    if zones.curves:
        _draw_zone_curves(flow.axes(62), zones)


def _draw_zone_curves(axes: Axes, zones: Zones) -> None:
    """Those with the most sites. Zones of one class share its colour, and differ in their dashes."""
    counts = dict(zip(zones.layer.columns["zone"], zones.layer.columns["n_sites"]))
    largest = sorted(zones.curves, key=counts.__getitem__, reverse=True)[:_MOST_CURVES]
    curves, entries, drawn = {name: zones.curves[name] for name in zones.curves if name in largest}, [], Counter[str]()
    for name, curve in curves.items():
        colour = zones.classes[name].colour
        pattern = PATTERNS[drawn[colour] % len(PATTERNS)]
        entries.append((axes.plot(curve.frequency, curve.hv, color=colour, linestyle=pattern)[0], name))
        drawn[colour] += 1
    ends = np.sort([curve.frequency[[0, -1]] for curve in curves.values()], axis=None)
    top = 1.1 * max(curve.hv.max() for curve in curves.values())
    dress(axes, SMALL, frequency_scale(ends, SMALL), Scale("Mean H/V of a zone", 0, top))
    add_legend(axes, SMALL, entries, "upper left")


def site_table(flow: Flow, rows: Sequence[Row], crs: str, first_page: int | None) -> None:
    """`first_page` is that of the first site, if the sites have pages. A column with no value is left out."""
    flow.heading("Sites")
    if any(row.placed for row in rows):
        flow.paragraph(f"Coordinates are in {parsed(crs).name}.", 8, FAINT)
    cells: dict[Column, Sequence[str | Cell]] = {
        Column("X (m)", 14, "right"): [f"{row.x:.0f}" if row.placed else "–" for row in rows],
        Column("Y (m)", 15, "right"): [f"{row.y:.0f}" if row.placed else "–" for row in rows],
        Column("F0 (Hz)", 14.5, "right"): [number(row.f0) for row in rows],
        Column("σf (Hz)", 14, "right"): [number(row.f0_sd, 2) for row in rows],
        Column("A0", 10, "right"): [number(row.a0) for row in rows],
        Column("Windows", 17, "right"): [number(row.n_windows, 1) for row in rows],
        Column("Reliable", 15.5, "right"): [verdict(row.reliable) for row in rows],
        Column("Clear", 11, "right"): [verdict(row.clear) for row in rows],
        Column("Status", 21, "right"): [_status(row) for row in rows],
        Column("Page", 11, "right"): [str(first_page + index) if first_page else "–" for index in range(len(rows))],
    }
    cells = {column: values for column, values in cells.items() if set(values) - {"–", Cell("–")}}
    spare = WIDTH - sum(column.width for column in cells)
    share = max(spare - 50, 0) / len(cells)
    columns = [Column("Site", min(spare, 50)), *(column._replace(width=column.width + share) for column in cells)]
    flow.table(columns, list(zip([row.name for row in rows], *cells.values())))


def _status(row: Row) -> Cell:
    word = "to review" if row.review else "ok" if row.state in (USED, UNRELIABLE) else row.state
    return Cell(word, INK if word in ("ok", NO_PEAK) else BAD)
