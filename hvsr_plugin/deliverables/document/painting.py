"""A drawing as pixels, by matplotlib's own renderer."""

from __future__ import annotations

from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.colors import to_rgba
from matplotlib.path import Path
from matplotlib.transforms import Affine2D, Bbox
from PIL import Image

from .drawing import Bitmap, Drawing, Pen, Shape, Words
from .font import font
from .lettering import MM_A_POINT, printable
from .pictures import Picture, in_few_colours, picture_of

PIXELS_A_MM = 220 / 25.4
HALO = Pen("#ffffff", 1.5)


def painted(drawing: Drawing, *, few_colours: bool = False) -> Picture:
    drawing.painted = drawing.painted or (in_few_colours if few_colours else picture_of)(pixels_of(drawing))
    return drawing.painted


def pixels_of(drawing: Drawing) -> np.ndarray:
    """RGBA, on white."""
    width, height = (max(round(side * PIXELS_A_MM), 1) for side in (drawing.width, drawing.height))
    renderer = RendererAgg(width, height, PIXELS_A_MM * 25.4)
    np.asarray(renderer.buffer_rgba())[:] = 255
    place = Affine2D().scale(PIXELS_A_MM, -PIXELS_A_MM).translate(0, height)
    for mark in drawing.marks:
        if isinstance(mark, Shape):
            _paint(renderer, mark, place)
        elif isinstance(mark, Words) and (outline := outline_of(mark)) is not None:
            for pen in (*[HALO] * mark.halo, Pen(fill=mark.colour)):
                _paint(renderer, Shape(outline, pen, None), place)
        elif isinstance(mark, Bitmap):
            (left, top), (right, bottom) = np.rint(place.transform(mark.box.corners()[::2])).astype(int).tolist()
            image = mark.picture.opened().resize((max(right - left, 1), max(top - bottom, 1)), Image.BILINEAR)
            renderer.draw_image(renderer.new_gc(), left, bottom, np.array(image.convert("RGBA"))[::-1].copy())
    return np.array(renderer.buffer_rgba())


def outline_of(words: Words) -> Path | None:
    """None for blanks."""
    if (shapes := _letters(words.text, words.bold)) is None:
        return None
    turn = np.array([[0, -1], [-1, 0]] if words.turned else [[1, 0], [0, -1]]) * words.points * MM_A_POINT
    return Path(shapes[0] @ turn + (words.x, words.y), shapes[1])


@lru_cache(maxsize=512)
def _letters(text: str, bold: bool) -> tuple[np.ndarray, np.ndarray] | None:
    face, across, vertices, codes = font(bold), 0.0, [], []
    for letter in printable(text):
        if not letter.isspace():
            own, how = face.outline(letter)
            if len(own):
                vertices.append(own + np.array([across, 0]))
                codes.append(how)
        across += face.widths[letter]
    return (np.concatenate(vertices), np.concatenate(codes)) if codes else None


def _paint(renderer: Any, shape: Shape, place: Affine2D) -> None:
    pen, context = shape.pen, renderer.new_gc()
    context.set_foreground(to_rgba(pen.stroke or pen.fill, pen.opacity), isRGBA=True)
    context.set_linewidth(pen.width if pen.stroke else 0)
    context.set_snap(False)
    if pen.dashes:
        context.set_dashes(0, list(pen.dashes))
    if shape.clip:
        context.set_clip_rectangle(Bbox(np.sort(place.transform(shape.clip.corners()[::2]), axis=0)))
    renderer.draw_path(context, shape.path, place, to_rgba(pen.fill, pen.opacity) if pen.fill else None)
