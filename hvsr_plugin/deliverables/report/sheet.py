"""An A4 page on which things are placed in mm from the top left, and text that flows over such pages."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.textpath import text_to_path

from ...figures.axes import literal
from ...figures.look import Frame, Look

PAGE_WIDTH, PAGE_HEIGHT = 210.0, 297.0
LEFT, RIGHT, TOP, BOTTOM = 18.0, 194.0, 18.0, 279.0
WIDTH = RIGHT - LEFT
INK, FAINT, GOOD, BAD = "#202020", "#666666", "#00755a", "#b84a00"
ROW = 4.6
SMALL = Look(Frame(font_size=7))

_FONT = "DejaVu Sans"
_MM_A_POINT = 25.4 / 72
_LEADING = 1.4
_PADDING = 1.2


class Column(NamedTuple):
    title: str
    width: float
    align: str = "left"


class Cell(NamedTuple):
    text: str
    colour: str = INK


class Sheet:
    def __init__(self) -> None:
        self.figure = Figure(figsize=(PAGE_WIDTH / 25.4, PAGE_HEIGHT / 25.4), facecolor="white")

    def axes(self, left: float, top: float, width: float, height: float) -> Axes:
        return self.figure.add_axes([*_at(left, top + height), width / PAGE_WIDTH, height / PAGE_HEIGHT])

    def text(
        self,
        x: float,
        top: float,
        text: str,
        points: float = 9,
        *,
        width: float = WIDTH,
        bold: bool = False,
        colour: str = INK,
        align: str = "left",
    ) -> None:
        """One line, cut short if it is wider than `width`."""
        shown = literal(clipped(printable(text), width, points, bold))
        font = {"fontsize": points, "fontfamily": _FONT, "fontweight": "bold" if bold else "normal"}
        self.figure.text(*_at(x, top + points * _MM_A_POINT), shown, color=colour, ha=align, usetex=False, **font)

    def paragraph(
        self, x: float, top: float, text: str, points: float = 9, *, width: float = WIDTH, most: int = 99, **style: Any
    ) -> float:
        """Wrapped text of at `most` so many lines. Returns where it ends."""
        lines = wrapped(text, width, points, style.get("bold", False))
        for line in [*lines[: most - 1], " ".join(lines[most - 1 :])][: len(lines)]:
            self.text(x, top, line, points, width=width, **style)
            top += line_height(points)
        return top

    def rule(self, y: float, left: float = LEFT, right: float = RIGHT) -> None:
        (x0, y0), (x1, _) = _at(left, y), _at(right, y)
        self.figure.add_artist(Line2D([x0, x1], [y0, y0], color=FAINT, linewidth=0.5))

    def shade(self, left: float, top: float, width: float, height: float, colour: str) -> None:
        size = (width / PAGE_WIDTH, height / PAGE_HEIGHT)
        self.figure.add_artist(Rectangle(_at(left, top + height), *size, facecolor=colour, linewidth=0, zorder=0))

    def table(
        self, left: float, top: float, columns: Sequence[Column], rows: Sequence[Sequence[str | Cell]], row: float = ROW
    ) -> float:
        """A heading and rows of one line each. Returns where it ends."""
        width = sum(column.width for column in columns)
        for index, cells in enumerate([[column.title for column in columns], *rows]):
            if index and index % 2 == 0:
                self.shade(left, top, width, row, "#f1f3f5")
            x = left
            for column, cell in zip(columns, cells):
                text, colour = Cell(cell) if isinstance(cell, str) else cell
                anchor = x + column.width - _PADDING if column.align == "right" else x + _PADDING
                style: dict[str, Any] = {"bold": not index, "colour": colour, "align": column.align}
                if text:
                    self.text(anchor, top + row / 2 - 1.7, text, 7.5, width=column.width - 1.5 * _PADDING, **style)
                x += column.width
            top += row
            if index in (0, len(rows)):
                self.rule(top, left, left + width)
        return top

    def sign(self, title: str, number: int, total: int) -> None:
        self.rule(BOTTOM + 4)
        self.text(LEFT, BOTTOM + 5.5, title, 7.5, width=WIDTH - 30, colour=FAINT)
        self.text(RIGHT, BOTTOM + 5.5, f"Page {number} of {total}", 7.5, colour=FAINT, align="right")


class Flow:
    """Headings, paragraphs and tables, one after another, on as many `sheets` as they need."""

    def __init__(self) -> None:
        self.sheets = [Sheet()]
        self._y = TOP

    def heading(self, text: str, points: float = 13) -> None:
        self._y += 0 if self._y == TOP else points * 0.35
        self._make_room(30)
        self._y = self.sheets[-1].paragraph(LEFT, self._y, text, points, bold=True) + 1.5

    def paragraph(self, text: str, points: float = 9, colour: str = INK) -> None:
        for line in wrapped(text, WIDTH, points):
            self._make_room(line_height(points))
            self._y = self.sheets[-1].paragraph(LEFT, self._y, line, points, colour=colour)
        self._y += points * 0.22

    def table(self, columns: Sequence[Column], rows: Sequence[Sequence[str | Cell]]) -> None:
        while rows:
            self._make_room(ROW * (1 + min(len(rows), 3)))
            fitting = max(int((BOTTOM - self._y) / ROW) - 1, 1)
            self._y = self.sheets[-1].table(LEFT, self._y, columns, rows[:fitting]) + 3
            rows = rows[fitting:]

    def axes(self, height: float) -> Axes:
        """A chart across the page, with room for its labels."""
        self._make_room(height)
        self._y += height
        return self.sheets[-1].axes(LEFT + 11, self._y - height + 2, WIDTH - 11, height - 13)

    def _make_room(self, height: float) -> None:
        if self._y + height > BOTTOM:
            self.sheets.append(Sheet())
            self._y = TOP


def number(value: float | None, digits: int = 3) -> str:
    """So many significant digits, and no exponent.

    >>> number(2.0), number(0.12345), number(12345.6), number(None)
    ('2.00', '0.123', '12346', '–')
    """
    if value is None or value != value:
        return "–"
    exponent = int(f"{value:.{digits - 1}e}".partition("e")[2] or 0)
    return f"{value:.{max(digits - 1 - exponent, 0)}f}"


def verdict(holds: object, words: tuple[str, str] = ("yes", "no")) -> Cell:
    return Cell("–") if holds is None else Cell(words[0], GOOD) if holds else Cell(words[1], BAD)


def printable(text: str) -> str:
    """One line. A letter that the font lacks shows as its code, so that names stay apart.

    >>> printable("Città 東")
    'Città [6771]'
    """
    return "".join(" " if char < " " else char if _has_glyph(char) else f"[{ord(char):X}]" for char in text)


def line_height(points: float) -> float:
    return points * _MM_A_POINT * _LEADING


def text_width(text: str, points: float, bold: bool = False) -> float:
    return sum(_advance(char, bold) for char in text) * points * _MM_A_POINT


def clipped(text: str, width: float, points: float, bold: bool = False) -> str:
    """Too long a text loses its middle, as names tend to differ at their ends."""
    if text_width(text, points, bold) <= width:
        return text
    keep = min(len(text), int(4 * width))
    while keep and text_width(text[: keep - keep // 3] + "…" + text[len(text) - keep // 3 :], points, bold) > width:
        keep -= 1
    return text[: keep - keep // 3] + "…" + text[len(text) - keep // 3 :]


def wrapped(text: str, width: float, points: float, bold: bool = False) -> list[str]:
    lines: list[str] = []
    for word in printable(text).split(" "):
        if lines and text_width(f"{lines[-1]} {word}", points, bold) <= width:
            lines[-1] += f" {word}"
        elif word:
            lines.append(word)
    return lines


def _at(x: float, y: float) -> tuple[float, float]:
    return x / PAGE_WIDTH, 1 - y / PAGE_HEIGHT


@cache
def _has_glyph(char: str) -> bool:
    return all(get_font(findfont(_font(bold))).get_char_index(ord(char)) for bold in (False, True))


@cache
def _advance(char: str, bold: bool) -> float:
    """In units of the font's size. Bars on both sides give a blank its width."""
    wide, narrow = (
        text_to_path.get_text_width_height_descent(text, _font(bold), False)[0] for text in (f"|{char}|", "||")
    )
    return wide - narrow


def _font(bold: bool) -> FontProperties:
    return FontProperties(family=[_FONT], weight="bold" if bold else "normal", size=1)
