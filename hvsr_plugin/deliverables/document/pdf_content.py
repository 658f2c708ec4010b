"""A drawing's marks as the operators of a PDF page, in hundredths of a mm with y downwards."""

from __future__ import annotations

import numpy as np
from matplotlib.path import Path

from .drawing import Box, Pen, Shape, Words
from .font import font
from .lettering import MM_A_POINT, printable
from .painting import HALO, outline_of

UNITS = 100
_OPERATORS = np.full(Path.CLOSEPOLY + 1, "%d %d l\n", object)
_OPERATORS[Path.MOVETO], _OPERATORS[Path.CLOSEPOLY] = "%d %d m\n", "h%.0s%.0s\n"


def of_shape(shape: Shape) -> str:
    """An opacity of 35 % needs the graphics state /A35."""
    pen, numbers = shape.pen, np.rint(shape.path.vertices * UNITS).astype(int).ravel().tolist()
    state = ["q", f"{_rectangle(shape.clip)} re W n" if shape.clip else "", _of_pen(pen)]
    paint = "B" if pen.fill and pen.stroke else "f" if pen.fill else "S"
    return f"{' '.join(state)}\n{''.join(_OPERATORS[shape.path.codes].tolist()) % tuple(numbers)}{paint} Q\n"


def of_words(words: Words) -> str:
    """The fonts are /F0 and, bold, /F1. A halo is a shape, so that a search finds the words once."""
    outline = outline_of(words) if words.halo else None
    halo = "" if outline is None else of_shape(Shape(_straightened(outline), HALO, None))
    glyphs = font(words.bold).glyphs
    letters = "".join([f"{glyphs[letter]:04x}" for letter in printable(words.text)])
    place = f"{'0 -1 -1 0' if words.turned else '1 0 0 -1'} {words.x * UNITS:.0f} {words.y * UNITS:.0f} Tm"
    size = words.points * MM_A_POINT * UNITS
    return f"{halo}BT /F{words.bold:d} {size:.1f} Tf {_colour(words.colour)} rg {place} <{letters}> Tj ET\n"


def of_picture(box: Box, name: str) -> str:
    width, height, left, bottom = (round(each * UNITS) for each in (box.width, box.height, box.left, box.bottom))
    return f"q {width} 0 0 {-height} {left} {bottom} cm /{name} Do Q\n"


def _straightened(path: Path) -> Path:
    lines = Path(path.vertices * UNITS / 10, path.codes).cleaned(curves=False)
    return Path(lines.vertices[:-1] * 10 / UNITS, lines.codes[:-1])


def _of_pen(pen: Pen) -> str:
    scale = MM_A_POINT * UNITS
    return " ".join(
        [
            f"{_colour(pen.fill)} rg" if pen.fill else "",
            f"{_colour(pen.stroke)} RG {pen.width * scale:.1f} w" if pen.stroke else "",
            f"[{' '.join(f'{each * scale:.0f}' for each in pen.dashes)}] 0 d" if pen.dashes else "",
            f"/A{pen.opacity * 100:.0f} gs" if pen.opacity < 1 else "",
        ]
    )


def _colour(colour: str) -> str:
    return " ".join(f"{channel / 255:.3f}" for channel in bytes.fromhex(colour[1:]))


def _rectangle(box: Box) -> str:
    return " ".join(f"{each * UNITS:.0f}" for each in box)
