"""Maps of what varies from cell to cell: F0, its uncertainty, and the thickness."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib import cm

from ...figures.axes import Scale
from ...gis.layers import Layer
from ...survey.stations.geodesy import parsed
from ...symbology.classes import ramp_colour
from ...zonation.grid import Grid, parts
from ..document.blocks import STYLES, Paragraph
from ..document.chart import draw_colour_bar
from ..document.drawing import INK, Box, Drawing, Pen
from ..document.pagination import room_beside
from ..document.pictures import picture_of
from .map_frame import EDGE, Frame, draw_frame
from .site_map import mapped_corners
from .study import Study

RISING = np.array([list(bytes.fromhex(ramp_colour(step / 255)[1:])) for step in range(256)], np.uint8)
DOUBT = cm.OrRd(np.linspace(0.05, 0.9, 256), bytes=True)[:, :3]
_BAR, _BETWEEN, _LEAST_HEIGHT = 13.0, 4.0, 55
_OPACITY = 0.7
# Kept free for a caption's words about the base map.
_CREDIT = 5.0


class Panel(NamedTuple):
    """`values` has the grid's rows and columns. `colours` are 256 rows of RGB."""

    label: str
    values: np.ndarray
    log: bool
    colours: np.ndarray
    contours: Layer | None = None


def surface_maps(study: Study, grid: Grid, panels: Sequence[Panel], height: float) -> tuple[Drawing, Frame]:
    """Side by side or one above the other, whichever shows the ground larger within `height`."""
    width, corners, count = study.paper.width, mapped_corners(study), len(panels)
    cells = [((width - _BETWEEN * (count - 1)) / count, height), (width, height / count)]
    frames = [
        Frame.around(corners, Box(EDGE, 0.3, across - EDGE - 0.3, down - EDGE - _BAR), study.crs, _LEAST_HEIGHT)
        for across, down in cells
    ]
    beside = frames[0].metres_a_mm <= 1.25 * frames[1].metres_a_mm
    frame = frames[not beside]
    step = (cells[0][0] + _BETWEEN, 0) if beside else (0, frame.box.bottom + EDGE + _BAR)
    drawing = Drawing(width, frame.box.bottom + EDGE + _BAR + step[1] * (count - 1))
    for index, panel in enumerate(panels):
        box = frame.box._replace(left=frame.box.left + index * step[0], top=frame.box.top + index * step[1])
        _draw_panel(drawing, study, frame._replace(box=box), grid, panel)
    return drawing, frame


def page_for_a_map(study: Study, beside: Sequence[Paragraph], least: float) -> tuple[Paragraph, float]:
    """The heading, which starts a new page if this one has too little room, and the height that the map may take."""
    whole = room_beside(beside, study.paper) - _CREDIT
    left = whole - study.filled - STYLES["heading 1"].before
    return (beside[0], left) if left >= least else (beside[0]._replace(new_page=True), max(whole, least))


def credited(study: Study, caption: Paragraph, frame: Frame) -> Paragraph:
    """A map's caption, with its CRS and whose base map it has."""
    said = [caption.text, study.tr("Coordinates are in metres, in {crs}.", crs=parsed(frame.crs).name)]
    if attribution := study.attribution(frame):
        said.append(study.tr("Base map: {attribution}", attribution=attribution))
    return caption._replace(text=" ".join(said))


def _draw_panel(drawing: Drawing, study: Study, frame: Frame, grid: Grid, panel: Panel) -> None:
    low, high = np.nanpercentile(panel.values, [0, 100 if panel.log else 99.5]).tolist()
    pad = max(0.02 * abs(high) - (high - low), 0) / 2 or 1e-9
    scale, values = Scale(panel.label, low - pad, high + pad, panel.log), _sampled(frame, grid, panel.values)
    known, along = np.isfinite(values), np.log if panel.log else np.asarray
    shares = (along(values[known]) - along(scale.low)) / (along(scale.high) - along(scale.low))
    ground = study.ground_under(frame)
    pixels, opacity = (np.full((*values.shape, 3), 255, np.uint8), 1) if ground is None else (ground.copy(), _OPACITY)
    pixels[known] = opacity * panel.colours[(shares.clip(0, 1) * 255).astype(int)] + (1 - opacity) * pixels[known]
    drawing.picture(frame.box, picture_of(pixels, photograph=ground is not None))
    lines = (
        [line for shape in panel.contours.geometries for line in parts(shape, "LineString")] if panel.contours else []
    )
    for line in lines:
        drawing.line(frame.at(line.coords), Pen("#ffffff", 0.35), frame.box)
    if sites := [(row.x, row.y) for row in study.rows if row.placed]:
        drawing.markers(frame.at(sites), "o", 1.3 if len(sites) < 100 else 0.8, Pen("#ffffff", 0.3, INK))
    if panel.contours:
        _label_contours(drawing, frame, panel.contours)
    draw_frame(drawing, frame, study.attribution(frame))
    bar = Box(frame.box.left + frame.box.width / 2 - 34, frame.box.bottom + EDGE + 4.2, 68, 2.4)
    draw_colour_bar(drawing, bar, (opacity * panel.colours + (1 - opacity) * 255).astype(np.uint8), scale)


def _label_contours(drawing: Drawing, frame: Frame, contours: Layer) -> None:
    """The long ones, at their middles, where no other label is near."""
    taken: list[np.ndarray] = []
    for level, line in sorted(
        zip(contours.columns["level"], filter(None, contours.geometries)), key=lambda each: -each[1].length
    ):
        at = frame.at(line.interpolate(0.5, normalized=True).coords)[0]
        if line.length > 20 * frame.metres_a_mm and all(np.hypot(*(at - other)) > 7 for other in taken):
            taken.append(at)
            drawing.text(at[0], at[1] + 0.7, f"{level:g}", 5, 0.5, halo=True)


def _sampled(frame: Frame, grid: Grid, values: np.ndarray) -> np.ndarray:
    """At each of the frame's pixels."""
    (west, south, east, north), (across, down) = frame.bounds, frame.pixels
    x, y = (
        west + (np.arange(across) + 0.5) / across * (east - west),
        north - (np.arange(down) + 0.5) / down * (north - south),
    )
    columns, rows = np.floor((x - grid.west) / grid.cell), np.floor((grid.north - y) / grid.cell)
    rimmed = np.pad(values.astype(np.float32), 1, constant_values=np.nan)
    return rimmed[np.ix_(rows.clip(-1, grid.rows).astype(int) + 1, columns.clip(-1, grid.columns).astype(int) + 1)]
