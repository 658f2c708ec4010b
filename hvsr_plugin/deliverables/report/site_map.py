"""The map of zones and sites, with its legend."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.spatial import cKDTree

from ...gis.points import NO_PEAK
from ...mapping.zone_statistics import Zones
from ...older_packages import made_valid
from ...survey.model import FAILED, STALE
from ...zonation.grid import inside, parts
from ..document.chart import Key, draw_key
from ..document.drawing import INK, Box, Drawing, Pen
from ..document.lettering import clipped, text_width
from ..document.pictures import picture_of
from .map_frame import EDGE, Frame, draw_frame, rings_of
from .rows import Row
from .study import Study

_ALARM, _AMBER = "#d55e00", "#f0a202"
_ZONE_OPACITY = 0.45
_NAME_WIDTH = 24
_FEW_SITES, _MOST_NAMED, _MOST_CLASSES = 50, 150, 24
_KEY_HEIGHT, _LEAST_HEIGHT = 3.6, 95
RING = Pen(_AMBER, 1.5)


def site_map(study: Study, height: float) -> tuple[Drawing, Frame]:
    """With its legend, it is no taller than `height`."""
    rows, zones = [row for row in study.rows if row.placed], study.found.zones
    legend = {study.tr("Zones"): _zone_keys(study, zones) if zones else [], study.tr("Sites"): _site_keys(study, rows)}
    return marked_map(study, height, [(row, _symbols(study, row)) for row in rows], legend, zones)


def marked_map(
    study: Study,
    height: float,
    sites: Sequence[tuple[Row, Sequence[Key]]],
    legend: dict[str, list[Key]],
    zones: Zones | None = None,
) -> tuple[Drawing, Frame]:
    """Some placed sites, each with its symbols."""
    rows, width = [row for row, _ in sites], study.paper.width
    below = EDGE + _draw_legend(Drawing(width, 0), 0, legend)
    frame = Frame.around(
        mapped_corners(study), Box(EDGE, 0.3, width - EDGE - 0.3, max(height - below, 70)), study.crs, _LEAST_HEIGHT
    )
    drawing = Drawing(width, frame.box.bottom + below)
    if (ground := study.ground_under(frame)) is not None:
        drawing.picture(frame.box, picture_of(ground, photograph=True))
    on_page = frame.at([(row.x, row.y) for row in rows] or np.empty((0, 2)))
    gap = np.median(cKDTree(on_page).query(on_page, 2)[0][:, 1]) if len(rows) > 1 else math.inf
    size = float(np.clip(0.6 * gap, 1.5, 3.0))
    taken = [Box(x - size / 2, y - size / 2, size, size) for x, y in on_page.tolist()]
    labels = _draw_zones(drawing, frame, zones, on_page, 1.5 * size) if zones else []
    for (_, keys), at in zip(sites, on_page):
        for key in keys:
            drawing.markers([at], key.marker, size + 1.3 if key.pen == RING else size, key.pen)
    for x, y, name in labels:
        drawing.text(x, y + 1, name, 8, 0.5, bold=True, halo=True)
        taken.append(Box(x - text_width(name, 8, True) / 2, y - 1.5, text_width(name, 8, True), 3))
    _name_sites(drawing, frame, rows, on_page, size, taken)
    draw_frame(drawing, frame, study.attribution(frame))
    _draw_legend(drawing, frame.box.bottom + EDGE, legend)
    return drawing, frame


def mapped_corners(study: Study) -> np.ndarray:
    zones = study.found.zones
    outlines = [shape.bounds for shape in zones.layer.geometries if shape] if zones else []
    return np.reshape(
        [*(at for row in study.rows if row.placed for at in (row.x, row.y)), *np.ravel(outlines)], (-1, 2)
    )


def _symbols(study: Study, row: Row) -> list[Key]:
    """They are those of the F0 style, at one size. A key with no label is that of a class of F0."""
    tr, keys = study.tr, []
    if row.f0:
        pen = Pen(INK, 0.5, study.classes.colour(study.classes.index_of(row.f0)))
        keys.append(Key(tr("Unreliable F0"), pen, "^") if row.reliable is False else Key("", pen, "o"))
    elif row.state == NO_PEAK:
        keys.append(Key(tr("No peak"), Pen(INK, 0.5, "#ffffff"), "s"))
    elif row.state == FAILED:
        keys.append(Key(tr("Failed"), Pen(fill=_ALARM), "x"))
    else:
        keys.append(Key(tr("No value"), Pen(fill="#9e9e9e"), "o"))
    keys += [Key(tr("Outdated result"), Pen(_ALARM, 0.9), "D")] * (row.state == STALE)
    return keys + [Key(tr("To review"), RING, "o")] * bool(row.review)


def _site_keys(study: Study, rows: Sequence[Row]) -> list[Key]:
    classes = study.classes
    shown = [classes.index_of(row.f0) for row in rows if row.f0]
    keys = [
        Key(f"F0 {classes.label(index, 'Hz')}", Pen(INK, 0.5, classes.colour(index)), "o")
        for index in (range(min(shown), max(shown) + 1) if shown else ())
    ]
    others = {key.label: key for row in rows for key in _symbols(study, row) if key.label}
    grey = Pen(INK, 0.5, "#bdbdbd")
    return keys + [key._replace(pen=grey) if key.marker == "^" else key for key in others.values()]


def _zone_keys(study: Study, zones: Zones) -> list[Key]:
    def pale(colour: str) -> str:
        return "#" + bytes(round(255 + (each - 255) * _ZONE_OPACITY) for each in bytes.fromhex(colour[1:])).hex()

    keys = [Key(study.tr(label), Pen(INK, 0.4, pale(colour))) for label, colour in zones.legend]
    more = Key(study.tr("Others: see the table"), Pen(fill="#ffffff"))
    return keys if len(keys) <= _MOST_CLASSES else [*keys[: _MOST_CLASSES - 1], more]


def _draw_legend(drawing: Drawing, top: float, groups: dict[str, list[Key]]) -> float:
    """Returns its height."""
    y, left = top + 1, EDGE + max(text_width(title, 7, True) for title in groups) + 3
    for title, keys in groups.items():
        if keys:
            widest = max(text_width(key.label, 7) for key in keys) + 8
            columns = int(np.clip((drawing.width - left) // widest, 2, 4))
            rows, width = math.ceil(len(keys) / columns), (drawing.width - left) / columns
            drawing.text(EDGE, y + _KEY_HEIGHT / 2 + 0.9, title, 7, bold=True)
            for index, key in enumerate(keys):
                draw_key(
                    drawing, left + index // rows * width, y + (index % rows + 0.5) * _KEY_HEIGHT, key, 7, width - 1
                )
            y += rows * _KEY_HEIGHT + 1.2
    return y - top


def _draw_zones(
    drawing: Drawing, frame: Frame, zones: Zones, sites: np.ndarray, clearance: float
) -> list[tuple[float, float, str]]:
    """Returns where the zones' names go."""
    labels = []
    for name, shape in zip(zones.layer.columns["zone"], zones.layer.geometries):
        pieces = sorted(parts(made_valid(shape), "Polygon") if shape else [], key=lambda each: -each.area)
        rings = [frame.at(ring) for piece in pieces for ring in rings_of(piece)]
        drawing.areas(rings, Pen(fill=zones.classes[name].colour, opacity=_ZONE_OPACITY))
        drawing.areas(rings, Pen(INK, 0.5))
        for piece in pieces[:1] + [each for each in pieces[1:] if each.area > 30 * frame.metres_a_mm**2]:
            x, y = _clear_spot(frame, piece, sites, clearance)
            labels.append((x, y, clipped(name, 30, 8, True)))
    return labels


def _clear_spot(frame: Frame, polygon: Any, sites: np.ndarray, clearance: float) -> Sequence[float]:
    """A place in a zone that is far from its border and off the sites."""
    west, south, east, north = polygon.bounds
    grid = np.stack(np.meshgrid(np.linspace(west, east, 40), np.linspace(south, north, 40)), axis=-1).reshape(-1, 2)
    within = inside(polygon, *grid.T)
    spots = frame.at(np.vstack([np.array(polygon.representative_point().coords)[:, :2], grid[within]]))
    beyond = np.vstack([grid[~within], grid[:40], grid[-40:], grid[::40], grid[39::40]])
    room = cKDTree(frame.at(beyond)).query(spots)[0]
    if len(sites):
        room = np.minimum(room, cKDTree(sites).query(spots)[0] - clearance)
    return spots[np.argmax(room)].tolist()


def _name_sites(
    drawing: Drawing, frame: Frame, rows: Sequence[Row], on_page: np.ndarray, size: float, taken: list[Box]
) -> None:
    """Each name takes the first free side of its site, or is left to the table. Those to review come first."""
    wanted = [(row, at) for row, at in zip(rows, on_page.tolist()) if row.review or len(rows) <= _MOST_NAMED]
    points, height = (6.5, 2.6) if len(rows) <= _FEW_SITES else (5.5, 2.2)
    for row, (x, y) in sorted(wanted, key=lambda each: not each[0].review)[:_MOST_NAMED]:
        name, gap = clipped(row.name, _NAME_WIDTH, points), size / 2 + (1.1 if row.review else 0.4)
        width, middle = text_width(name, points), -height / 2
        for dx, dy in ((-width / 2, -gap - height), (gap, middle), (-gap - width, middle), (-width / 2, gap)):
            box = Box(x + dx, y + dy, width, height)
            if (
                frame.box.left < box.left
                and box.right < frame.box.right
                and not any(_meet(box, each) for each in taken)
            ):
                taken.append(box)
                drawing.text(box.left, box.bottom - 0.4, name, points, halo=True)
                break


def _meet(one: Box, other: Box) -> bool:
    return one.left < other.right and other.left < one.right and one.top < other.bottom and other.top < one.bottom
