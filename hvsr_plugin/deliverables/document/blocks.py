"""The description of a document: its paper, its styles, and the blocks that follow one another in it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, Union

from .drawing import ACCENT, BAD, FAINT, INK, Drawing
from .lettering import text_width
from .pictures import Picture

MARGIN, TOP, FOOT = 18.0, 16.0, 20.0
# Within a cell, to each side and above and below; and after a table or a figure.
PADDING, ROW_PADDING, GAP = 1.2, 0.35, 2.5
PHOTO_HEIGHT = 68.0
LABEL_POINTS, FACT_POINTS = 7, 10
# A table of words alone keeps them together on the left.
_MOST_AIR = 5.0


class Paper(NamedTuple):
    """In mm. `width` and `height` are those within the margins."""

    across: float
    down: float

    @property
    def width(self) -> float:
        return self.across - 2 * MARGIN

    @property
    def height(self) -> float:
        return self.down - TOP - FOOT


PAPERS = {"a4": Paper(210.0, 297.0), "letter": Paper(215.9, 279.4)}


class Front(NamedTuple):
    """What holds for a whole document. `page_of` is the footer's count, with {page} and {pages} left to fill."""

    title: str
    author: str
    language: str
    paper: Paper
    page_of: str


class Style(NamedTuple):
    """`before`, `after` and `indent` are in mm. What is `kept` stays on the page of the next block."""

    points: float
    bold: bool = False
    colour: str = INK
    before: float = 0
    after: float = 2.0
    kept: bool = False
    indent: float = 0
    shade: str = ""


# The names are Word's, where it has the style.
STYLES = {
    "Normal": Style(9),
    "Title": Style(24, True, ACCENT, after=4),
    "Subtitle": Style(13, colour=FAINT, after=4),
    "heading 1": Style(14, True, ACCENT, 7, 2.5, True),
    "heading 2": Style(10, True, ACCENT, 4, 1.5, True),
    "heading 3": Style(8.5, True, INK, 2, 0.8, True),
    "TOC Heading": Style(14, True, ACCENT, 0, 2.5, True),
    "toc 1": Style(9, after=1),
    "Sheet Heading": Style(15, True, ACCENT, 0, 0.5, True),
    "List Bullet": Style(9, after=1, indent=5),
    "caption": Style(7.5, colour=FAINT, after=3),
    "Table Caption": Style(7.5, colour=FAINT, before=2, after=1, kept=True),
    "Table Text": Style(7, after=0),
    "Small": Style(7.5, after=1),
    "Faint": Style(7.5, colour=FAINT, after=1.5),
    "Caveat": Style(8, colour=BAD, after=1.5, indent=2, shade="#fdf1e7"),
    "footer": Style(7.5, colour=FAINT, after=0),
}
LEVELS = {"heading 1": 1, "heading 2": 2, "Sheet Heading": 2}


class Paragraph(NamedTuple):
    """`anchor` is the name by which its page is referred to: letters, digits and underscores."""

    text: str
    style: str = "Normal"
    anchor: str = ""
    new_page: bool = False


class Cell(NamedTuple):
    """With an `anchor`, it shows the number of that paragraph's page."""

    text: str
    colour: str = INK
    bold: bool = False
    anchor: str = ""


class Table(NamedTuple):
    """Without a `header` it has no rules or stripes. `align` has a letter a column: l or r."""

    header: Sequence[str]
    rows: Sequence[Sequence[str | Cell]]
    align: str
    points: float = 7.5

    def cells(self) -> list[list[Cell]]:
        """The header's come first."""
        rows = [[each if isinstance(each, Cell) else Cell(each) for each in row] for row in self.rows]
        return [[Cell(title, bold=True) for title in self.header]] * bool(self.header) + rows

    def shrunk_to(self, whole: float) -> Table:
        """In smaller type, where else a cell would break."""
        sizes = (self._replace(points=self.points - less) for less in (0, 0.5, 1))
        return next(
            (each for each in sizes if sum(each._wanted(whole)) <= whole), self._replace(points=self.points - 1.25)
        )

    def widths(self, whole: float) -> list[float]:
        """Where the columns do not fit, the headers break first, and then the widest columns."""
        wanted = self._wanted(whole)
        if (spare := whole - sum(wanted)) >= 0:
            share = spare / len(wanted) if "r" in self.align else min(spare / len(wanted), _MOST_AIR)
            return [*(each + share for each in wanted[:-1]), wanted[-1] + spare - share * (len(wanted) - 1)]
        ranked = sorted(wanted)
        cap = max((whole - sum(ranked[:count])) / (len(ranked) - count) for count in range(len(ranked)))
        return [min(each, cap) for each in wanted]

    def _wanted(self, whole: float) -> list[float]:
        def needed(cell: Cell, *, broken: bool = False) -> float:
            pieces = ["0000"] if cell.anchor else cell.text.split() if broken else cell.text.splitlines()
            return max((text_width(each, self.points, cell.bold) for each in pieces), default=0) + 2 * PADDING + 0.4

        columns = list(zip(*self.cells()))
        wanted = [max(map(needed, column)) for column in columns]
        if sum(wanted) > whole and self.header:
            return [max([needed(title, broken=True), *map(needed, others)]) for title, *others in columns]
        return wanted


class Facts(NamedTuple):
    """A shaded strip of values, each under its label."""

    facts: Sequence[tuple[str, Cell]]

    def widths(self, whole: float) -> list[float]:
        wanted = [
            max(text_width(label, LABEL_POINTS), text_width(cell.text, FACT_POINTS, True)) + 2 * PADDING
            for label, cell in self.facts
        ]
        return [each + (whole - sum(wanted)) / len(wanted) for each in wanted]


class Figure(NamedTuple):
    """`description` is for readers who cannot see it. A `captioned` one stays with the next block."""

    drawing: Drawing
    description: str
    captioned: bool = True


class Photographs(NamedTuple):
    """One or two side by side, each with its caption."""

    photographs: Sequence[tuple[Picture, str]]


class Contents(NamedTuple):
    headings: Sequence[Paragraph]


class Space(NamedTuple):
    height: float


Block = Union[Paragraph, Table, Facts, Figure, Photographs, Contents, Space]
