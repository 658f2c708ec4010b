"""The picture of a section along a line, and the job that writes it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..feedback import Feedback
from ..figures.axes import Scale, dress, literal
from ..figures.look import Frame, Look
from ..files import PathLike
from ..gis.outputs import checked_output
from ..ground.site_ground import SiteGround
from ..survey.model import STALE
from ..survey.storage.ground_results import load_ground
from ..survey.storage.store import SiteChoice, open_survey
from ..text.spreadsheet import save_csv
from .document.lettering import printable
from .figure_files import FIGURE_ENDINGS, save_figure
from .section_cut import Section, Station, Vertices, cut_section, line_through
from .section_ground import CAPTION, draw_columns
from .settings import SectionSettings

_LOOK = Look(Frame(grid=False, font_size=9))
_COMPASS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")
_MOST_NAMES, _LETTERS_A_NAME, _MOST_BENDS = 70, 16, 12


def draw_section(
    survey: PathLike,
    output: PathLike,
    line: Vertices | Sequence[str],
    *,
    sites: SiteChoice = None,
    settings: SectionSettings | None = None,
    feedback: Feedback | None = None,
) -> Path:
    """Write the section along `line`: the names of sites, or pairs of longitude and latitude.

    The ending of `output` picks a picture (.png, .svg, .pdf), or the sites' curves by distance as a table (.csv).
    """
    feedback, target = feedback or Feedback(), checked_output(output, (*FIGURE_ENDINGS, ".csv"))
    with open_survey(survey) as opened:
        names = [each for each in line if isinstance(each, str)]
        vertices = line_through(opened, names) if names else [each for each in line if not isinstance(each, str)]
        section = cut_section(opened, vertices, sites, settings or SectionSettings(), feedback)
        found = {each.site.id: load_ground(opened, each.site.id) for each in section.stations}
    if target.suffix.lower() == ".csv":
        _write_curves(section, target)
    else:
        save_figure(
            section_figure(section, {site: each for site, each in found.items() if each.models and not each.stale}),
            target,
        )
    feedback.info(f"Wrote {target}.")
    return target


def section_figure(section: Section, grounds: Mapping[int, SiteGround] | None = None) -> Figure:
    """The sites' ground models, by id, get a panel below."""
    figure = Figure(figsize=(11.69, 8.27 if grounds else 6.2), facecolor="white")
    bottom, height = (0.51, 0.32) if grounds else (0.16, 0.62)
    axes, settings = figure.add_axes([0.07, bottom, 0.83, height]), section.settings
    x, y = np.meshgrid(section.distance, section.levels)
    y = y if section.ground is None else section.ground - y
    top = 1 if settings.normalise else max(3, *(each.site.a0 or 0 for each in section.stations))
    colours = {"cmap": "viridis", "vmin": 0, "vmax": top, "shading": "gouraud", "rasterized": True}
    mesh = axes.pcolormesh(x, y, np.ma.masked_invalid(section.hv), **colours)
    bar = figure.colorbar(mesh, cax=figure.add_axes([0.915, bottom, 0.015, height]))
    bar.set_label("H/V over A0" if settings.normalise else "H/V", **_LOOK.lettering())
    bar.ax.tick_params(labelsize=_LOOK.frame.font_size)

    if section.ground is not None:
        axes.plot(section.distance, section.ground, color=_LOOK.ink, linewidth=1)
        vertical = Scale("Elevation (m)", y.min(), y.max() + 0.03 * np.ptp(y))
    else:
        vertical = Scale("Depth (m)", 0, y.max()) if section.law else Scale("Frequency (Hz)", y.min(), y.max(), True)
    for bend in section.bends if len(section.bends) <= _MOST_BENDS else ():
        axes.axvline(bend, color="#dddddd", linewidth=0.6, linestyle="--")
    _mark_stations(axes, section)
    dress(axes, _LOOK, Scale("Distance along the line (m)", 0, section.distance[-1]), vertical)
    if section.law and section.ground is None:
        axes.invert_yaxis()
    for side, bearing in zip((0, 1), section.bearings):
        name = _COMPASS[round(bearing / 45) % 8]
        axes.text(
            side,
            -0.15 if grounds else -0.1,
            name,
            transform=axes.transAxes,
            ha="center",
            fontsize=11,
            fontweight="bold",
        )
    figure.text(0.07, 0.945, literal(printable(settings.title)), fontsize=14, fontweight="bold")
    if grounds:
        below, key = figure.add_axes([0.07, 0.14, 0.83, 0.29]), figure.add_axes([0.915, 0.14, 0.015, 0.29])
        draw_columns(below, key, section, grounds, _LOOK)
    figure.text(0.07, 0.025, _caption(section) + f"\n{CAPTION}" * bool(grounds), fontsize=8, color="#555555")
    return figure


def _mark_stations(axes: Axes, section: Section) -> None:
    named = -np.inf
    for each in section.stations:
        site, above = each.site, {"transform": axes.get_xaxis_transform(), "clip_on": False, "color": _LOOK.ink}
        axes.plot(each.distance, 1.015, "v", markersize=5, **above)
        if each.distance - named >= section.distance[-1] / _MOST_NAMES:
            name = printable(site.name)
            name = name if len(name) <= _LETTERS_A_NAME else f"{name[:8]}…{name[-7:]}"
            axes.text(each.distance, 1.04, literal(name), rotation=90, ha="center", va="bottom", fontsize=7.5, **above)
            named = each.distance
        if site.f0:
            shape = "D" if site.status == STALE else "^" if site.fields["reliable"] == 0 else "o"
            style = {"markerfacecolor": "white", "markeredgecolor": _LOOK.ink, "clip_on": False}
            level = _level(section, each)
            if section.settings.max_depth is None or _depth(section, site.f0) <= section.settings.max_depth:
                axes.plot(each.distance, level, shape, markersize=5, zorder=5, **style)


def _depth(section: Section, frequency: float) -> float:
    return float(section.law.thickness(np.array(frequency))) if section.law else np.nan


def _level(section: Section, station: Station) -> float:
    """Where a site's F0 is on the vertical axis."""
    f0 = station.site.f0 or np.nan
    if section.ground is not None:
        return station.site.fields["elevation"] - _depth(section, f0)
    return _depth(section, f0) if section.law else f0


def _caption(section: Section) -> str:
    sites = [each.site for each in section.stations if each.site.f0]
    marks = ["Circles mark each site's F0"]
    marks += ["triangles an unreliable one"] if any(site.fields["reliable"] == 0 for site in sites) else []
    marks += ["diamonds a stale one"] if any(site.status == STALE for site in sites) else []
    marks += ["dashes the line's bends"] if 0 < len(section.bends) <= _MOST_BENDS else []
    offset = max(each.offset for each in section.stations)
    text = f"{', '.join(marks)}. Sites lie up to {offset:.0f} m off the line; colours between them are interpolated."
    if section.law:
        text += f"\nEach frequency is placed at the depth {section.law}. This is not an inversion."
    return text


def _write_curves(section: Section, target: Path) -> None:
    rows = (
        [each.site.name, round(each.distance, 2), round(each.offset, 2), hz, _depth(section, hz), hv]
        for each in section.stations
        for hz, hv in zip(each.curve.frequency.tolist(), each.curve.hv.tolist())
        if hz > 0
    )
    save_csv(target, ["site", "distance", "offset", "frequency", "depth", "hv"], rows)
