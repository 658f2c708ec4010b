"""The panel under a section that shows the sites' ground models."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm

from ..figures.axes import Scale, dress
from ..figures.look import Look
from ..ground.site_ground import ASSUMED, HAND_MADE, SiteGround
from .section_cut import Section

CAPTION = (
    "Below: each modelled site's median Vs, and its depth to bedrock with 90 % bounds. Where a column is hatched, the "
    "velocities are assumed."
)
_VS_TICKS = (100, 200, 400, 800, 1600)


def draw_columns(axes: Axes, bar: Axes, section: Section, grounds: Mapping[int, SiteGround], look: Look) -> None:
    """A column a site. Nothing is drawn between them, where nothing is known."""
    shown = [(each.distance, grounds[each.site.id]) for each in section.stations if each.site.id in grounds]
    depths = [(at, ground.figures()["depth"]) for at, ground in shown if "depth" in ground.figures()]
    bottom = section.settings.max_depth or 1.15 * max([30, *(np.nanmax(each) for _, each in depths)])
    length, edges = section.distance[-1], np.linspace(0, bottom, 151)
    half = length / max(40, 2.5 * len(section.stations))
    for at, ground in shown:
        vs = ground.median_vs((edges[1:] + edges[:-1]) / 2)[:, None]
        mesh = axes.pcolormesh(
            [at - half, at + half], edges, vs, cmap="RdYlBu", norm=LogNorm(100, 1600), rasterized=True
        )
        if ground.source in (ASSUMED, HAND_MADE):
            axes.fill_between(
                [at - half, at + half], 0, bottom, facecolor="none", edgecolor="#555555", hatch="//", lw=0
            )
    for at, (median, low, high) in depths:
        axes.plot([at, at], [low, high], "_-", color=look.ink, linewidth=1, markersize=8, clip_on=high > bottom)
        axes.plot(at, median, "s", color="white", markeredgecolor=look.ink, markersize=5, clip_on=median > bottom)
    dress(axes, look, Scale("Distance along the line (m)", 0, length), Scale("Depth (m)", 0, bottom))
    axes.invert_yaxis()
    colours = axes.figure.colorbar(mesh, cax=bar, ticks=_VS_TICKS, format="%d")
    colours.minorticks_off()
    colours.set_label("Vs (m/s)", **look.lettering())
    bar.tick_params(labelsize=look.frame.font_size)
