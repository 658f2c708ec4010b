"""The report's map: zones and sites, with a legend, scale bar and north arrow."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch, Rectangle
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.ticker import FuncFormatter, MaxNLocator
from scipy.spatial import cKDTree
from shapely.geometry.polygon import orient

from ...figures.axes import literal
from ...gis.crs import moved
from ...gis.points import NO_PEAK, UNRELIABLE
from ...mapping.zones import Zones
from ...survey.model import FAILED, STALE
from ...survey.stations.geodesy import WGS84, parsed
from ...symbology.classes import Classes
from ...zonation.grid import inside
from .rows import Row
from .sheet import FAINT, INK, LEFT, WIDTH, Sheet, clipped, printable, text_width

_ALARM = "#d55e00"
_POINTS_A_MM = 72 / 25.4
_ZONE_OPACITY = 0.45
_NAME_POINTS, _NAME_HEIGHT, _NAME_WIDTH = 5.5, 2.2, 20
_MOST_NAMED = 150
# Lengths on the page are in mm.
_INSET, _AROUND, _FOOT = 5, 9, 9


def draw_map(
    sheet: Sheet, top: float, height: float, rows: Sequence[Row], classes: Classes, zones: Zones | None, crs: str
) -> None:
    """The map fills `height` from `top`, and its legend takes up to 35 mm below that."""
    rows, width = [row for row in rows if row.placed], WIDTH - _INSET
    axes = sheet.axes(LEFT + _INSET, top, width, height)
    xy = np.array([(row.x, row.y) for row in rows])
    outlines = [shape.bounds for shape in zones.layer.geometries if shape] if zones else []
    corners = np.vstack([xy, np.reshape(outlines, (-1, 2))])
    room = (width - 2 * _AROUND, height - 2 * _AROUND - _FOOT)
    metres_a_mm = max(*(np.ptp(corners, axis=0) / room), 0.5)
    centre = (corners.min(axis=0) + corners.max(axis=0)) / 2
    origin = centre - np.array([width, height + _FOOT]) * metres_a_mm / 2
    axes.set(xlim=(origin[0], origin[0] + width * metres_a_mm), ylim=(origin[1], origin[1] + height * metres_a_mm))

    on_page = (xy - origin) / metres_a_mm
    gap = np.median(cKDTree(on_page).query(on_page, 2)[0][:, 1])
    size = float(np.clip(0.6 * gap, 1.3, 3.2))
    keys = _draw_sites(axes, rows, classes, size)
    taken = [(x - size / 2, y - size / 2, x + size / 2, y + size / 2) for x, y in on_page.tolist()]
    if zones:
        keys += _draw_zones(axes, zones, xy, 1.5 * size * metres_a_mm)
        taken += [_box((np.array(text.get_position()) - origin) / metres_a_mm - (3, 1.5), 6, 3) for text in axes.texts]
    if len(rows) <= _MOST_NAMED:
        _name_sites(axes, rows, on_page, size, taken)
    _draw_frame(axes)
    _draw_scale_bar(axes, origin, metres_a_mm)
    _draw_north_arrow(axes, centre, crs, origin + np.array([width - 7, 7]) * metres_a_mm, metres_a_mm)
    sheet.text(LEFT + WIDTH, top - 3.8, f"{parsed(crs).name}, metres", 7, colour=FAINT, align="right")
    place = {"loc": "upper left", "bbox_to_anchor": (0, -6 / height), "borderaxespad": 0}
    axes.legend(handles=keys, ncol=4, fontsize=7, frameon=False, columnspacing=1.5, labelspacing=0.45, **place)


def _marker(mm: float, shape: str, colour: str, edge: str = INK) -> dict[str, Any]:
    look = {"markerfacecolor": colour, "markeredgecolor": edge, "markeredgewidth": 0.5 if edge == INK else 1}
    return {"marker": shape, "markersize": mm * _POINTS_A_MM, "linestyle": "none", **look}


def _draw_sites(axes: Axes, rows: Sequence[Row], classes: Classes, size: float) -> list[Any]:
    """The symbols and colours are those of the F0 style, at one size."""
    others = {
        "Unreliable F0": ("^", "#bdbdbd"),
        "No peak": ("s", "white"),
        "Failed": ("x", _ALARM, _ALARM),
        "Stale": ("D", "none", _ALARM),
        "No value": (".", "#9e9e9e"),
    }
    groups: dict[tuple[str, ...], list[Row]] = {}
    present = set()
    for row in rows:
        kind = {UNRELIABLE: "Unreliable F0", NO_PEAK: "No peak", FAILED: "Failed", STALE: "Stale"}.get(row.state)
        kind = kind or ("" if row.f0 else "No value")
        present.add(kind)
        if row.f0:
            shape = "^" if row.reliable is False else "o"
            groups.setdefault((shape, classes.colour(classes.index_of(row.f0))), []).append(row)
        if kind and row.state != UNRELIABLE:
            groups.setdefault(others[kind], []).append(row)
    for (shape, colour, *edge), members in groups.items():
        mm = size * {"D": 1.3, "s": 0.8}.get(shape, 1)
        axes.plot(*zip(*((row.x, row.y) for row in members)), zorder=4, **_marker(mm, shape, colour, *edge))
    indices = range(len(classes)) if any(row.f0 for row in rows) else ()
    keys = {f"Site: F0 {classes.label(index, 'Hz')}": ("o", classes.colour(index)) for index in indices}
    shown: dict[str, Any] = {**keys, **{kind: look for kind, look in others.items() if kind in present}}
    return [Line2D([], [], label=label, **_marker(2.2, *look)) for label, look in shown.items()]


def _draw_zones(axes: Axes, zones: Zones, sites: np.ndarray, clearance: float) -> list[Any]:
    for name, polygon in zip(zones.layer.columns["zone"], filter(None, zones.layer.geometries)):
        turned = orient(polygon)
        rings = [Path(np.array(ring.coords), closed=True) for ring in (turned.exterior, *turned.interiors)]
        outline = Path.make_compound_path(*rings)
        axes.add_artist(PathPatch(outline, facecolor=zones.classes[name].colour, alpha=_ZONE_OPACITY, linewidth=0))
        axes.add_artist(PathPatch(outline, fill=False, edgecolor=INK, linewidth=0.5))
        x, y = _clear_spot(polygon, outline, sites, clearance)
        _haloed(axes, x, y, name, fontsize=8, fontweight="bold", ha="center", va="center")
    return [
        Patch(facecolor=colour, alpha=_ZONE_OPACITY, edgecolor=INK, linewidth=0.5, label=f"Zone: {label}")
        for label, colour in dict.fromkeys(zones.classes.values())
    ]


def _clear_spot(polygon: Any, outline: Path, sites: np.ndarray, clearance: float) -> Sequence[float]:
    """A place in a zone that is far from its border and off the sites."""
    west, south, east, north = polygon.bounds
    grid = np.stack(np.meshgrid(np.linspace(west, east, 40), np.linspace(south, north, 40)), axis=-1).reshape(-1, 2)
    spots = np.vstack([polygon.representative_point().coords, grid[inside(polygon, *grid.T)]])
    border = cKDTree(outline.interpolated(4).vertices).query(spots)[0]
    return spots[np.argmax(np.minimum(border, cKDTree(sites).query(spots)[0] - clearance))].tolist()


def _box(corner: Sequence[float], width: float, height: float) -> tuple[float, float, float, float]:
    return corner[0], corner[1], corner[0] + width, corner[1] + height


def _name_sites(axes: Axes, rows: Sequence[Row], on_page: np.ndarray, size: float, taken: list[Any]) -> None:
    """Each name takes the first free side of its site. With none, it is left to the summary table."""
    metres_a_mm, gap = np.ptp(axes.get_xlim()) / (WIDTH - _INSET), size / 2 + 0.4
    for row, (x, y) in zip(rows, on_page.tolist()):
        name = clipped(printable(row.name), _NAME_WIDTH, _NAME_POINTS)
        width, middle = text_width(name, _NAME_POINTS), -_NAME_HEIGHT / 2
        for dx, dy in ((-width / 2, gap), (gap, middle), (-gap - width, middle), (-width / 2, -gap - _NAME_HEIGHT)):
            box = _box((x + dx, y + dy), width, _NAME_HEIGHT)
            clashes = any(box[0] < e and w < box[2] and box[1] < n and s < box[3] for w, s, e, n in taken)
            if not clashes and box[0] > 0 and box[2] < WIDTH - _INSET:
                taken.append(box)
                at = (row.x + dx * metres_a_mm, row.y + (dy - middle) * metres_a_mm)
                _haloed(axes, *at, name, fontsize=_NAME_POINTS, va="center")
                break


def _haloed(axes: Axes, x: float, y: float, text: str, **style: Any) -> None:
    """The halo is a shape, and the letters over it stay text that can be searched for."""
    axes.text(x, y, literal(text), color="white", path_effects=[withStroke(linewidth=1.4, foreground="white")], **style)
    axes.text(x, y, literal(text), color=INK, zorder=5, **style)


def _draw_frame(axes: Axes) -> None:
    for axis in (axes.xaxis, axes.yaxis):
        low, high = axis.get_view_interval()
        ticks = MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(low, high)
        axis.set_ticks(ticks[np.abs(ticks - (low + high) / 2) < 0.46 * (high - low)])
        axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.0f}"))
    axes.tick_params(labelsize=6.5, length=2.5, pad=1.5, direction="in", top=True, right=True)
    for label in axes.get_yticklabels():
        label.set(rotation=90, va="center")


def _draw_scale_bar(axes: Axes, origin: np.ndarray, metres_a_mm: float) -> None:
    decade = 10.0 ** math.floor(math.log10(45 * metres_a_mm))
    length = max(step * decade for step in (1, 2, 4, 8) if step * decade <= 45 * metres_a_mm)
    x, y = origin + np.array([6, 4]) * metres_a_mm
    for quarter in range(4):
        look = {"facecolor": ("black", "white")[quarter % 2], "edgecolor": "black", "linewidth": 0.5}
        axes.add_artist(Rectangle((x + quarter * length / 4, y), length / 4, 1.3 * metres_a_mm, **look))
    unit, metres = ("km", 1000) if length >= 2000 else ("m", 1)
    for share in (0, 0.5, 1):
        text = f"{share * length / metres:g}" + (f" {unit}" if share == 1 else "")
        axes.text(x + share * length, y + 2.1 * metres_a_mm, text, fontsize=7, ha="center")


def _draw_north_arrow(axes: Axes, centre: np.ndarray, crs: str, at: np.ndarray, metres_a_mm: float) -> None:
    """True north. A local grid that is tied to no place on Earth gets no arrow."""
    if parsed(crs).geodetic_crs is None:
        return
    ahead = moved(moved(centre[None], crs, WGS84) + np.array([0, 1e-4]), WGS84, crs)[0] - centre
    north = ahead / np.hypot(*ahead) * metres_a_mm
    east = np.array([north[1], -north[0]])
    shape = [at + 3 * north, at - 4 * north + 1.8 * east, at - 2.2 * north, at - 4 * north - 1.8 * east]
    axes.fill(*np.transpose(shape), color="black", linewidth=0)
    axes.text(*(at + 5 * north), "N", fontsize=8, fontweight="bold", ha="center", va="center")
