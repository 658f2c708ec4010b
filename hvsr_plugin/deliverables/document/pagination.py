"""Breaking blocks into strips, and strips into pages."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from .blocks import (
    FACT_POINTS,
    GAP,
    LABEL_POINTS,
    PADDING,
    PHOTO_HEIGHT,
    ROW_PADDING,
    STYLES,
    Block,
    Cell,
    Contents,
    Facts,
    Figure,
    Paper,
    Paragraph,
    Photographs,
    Space,
    Table,
)
from .drawing import FAINT, SHADE, Box, Drawing, PageLink, Pen
from .lettering import line_height, text_width, wrapped

_BASELINE = 0.75
_MOST_LINES_A_ROW = 40
_RULE = Pen(FAINT)


class Strip(NamedTuple):
    """What no page break may cut. `header` goes before it at the top of a page, and it starts `paragraph`."""

    drawing: Drawing
    before: float = 0
    after: float = 0
    kept: bool = False
    header: Drawing | None = None
    paragraph: Paragraph | None = None


# Each strip, with how far it lies below the top margin.
Page = list[tuple[float, Strip]]


class Paginator:
    """`pages` has the number of each anchor's page. Full pages are handed back, so that none need be kept."""

    def __init__(self, paper: Paper) -> None:
        self.pages: dict[str, int] = {}
        self.count = 1
        self._paper = paper
        self._page: Page = []
        self._waiting: list[Strip] = []

    def add(self, block: Block) -> Iterator[Page]:
        for strip in strips_of(block, self._paper.width):
            if strip.paragraph and strip.paragraph.new_page:
                yield from self._place_waiting()
                yield from self._turn()
            self._waiting.append(strip)
            if not strip.kept:
                yield from self._place_waiting()

    def finish(self) -> Iterator[Page]:
        yield from self._place_waiting()
        yield self._page

    @property
    def filled(self) -> float:
        """How far down the page the blocks have come."""
        return _end(self._page)

    def _place_waiting(self) -> Iterator[Page]:
        together, self._waiting = self._waiting, []
        for index, strip in enumerate(together):
            if _end(_stacked([strip] if index else together, self._page[-1:])) > self._paper.height:
                yield from self._turn()
                self._page = self._page or ([(0, Strip(strip.header))] if strip.header else [])
            self._page.append(_stacked([strip], self._page[-1:])[-1])
            if strip.paragraph and strip.paragraph.anchor:
                self.pages[strip.paragraph.anchor] = self.count

    def _turn(self) -> Iterator[Page]:
        if self._page:
            yield self._page
            self._page, self.count = [], self.count + 1


def room_beside(blocks: Iterable[Block], paper: Paper) -> float:
    """The height that is left for a figure on a page with some blocks. Word sets them a little differently."""
    strips = [strip for block in blocks for strip in strips_of(block, paper.width)]
    return paper.height - _end(_stacked(strips, [])) - 4 * GAP


def strips_of(block: Block, width: float) -> Iterator[Strip]:
    if isinstance(block, Paragraph):
        yield from _lines(block, width)
    elif isinstance(block, Table):
        yield from _rows(block, width)
    elif isinstance(block, Contents):
        yield from (_entry(heading, width) for heading in block.headings)
    elif isinstance(block, Figure):
        yield Strip(block.drawing, after=1, kept=block.captioned)
    elif isinstance(block, Space):
        yield Strip(Drawing(width, block.height))
    else:
        yield Strip(_facts(block, width) if isinstance(block, Facts) else _photographs(block, width), after=GAP)


def _stacked(strips: Sequence[Strip], above: Page) -> Page:
    page = list(above)
    for strip in strips:
        page.append((_end(page) + max(page[-1][1].after, strip.before) if page else 0, strip))
    return page


def _end(page: Page) -> float:
    return page[-1][0] + page[-1][1].drawing.height if page else 0


def _lines(paragraph: Paragraph, width: float) -> Iterator[Strip]:
    style = STYLES[paragraph.style]
    lines, height = wrapped(paragraph.text, width - style.indent, style.points, style.bold), line_height(style.points)
    for index, line in enumerate(lines):
        drawing, first, last = Drawing(width, height), index == 0, index == len(lines) - 1
        if style.shade:
            drawing.box(Box(0, 0, width, height + 0.1), Pen(fill=style.shade))
            drawing.box(Box(0, 0, 0.6, height + 0.1), Pen(fill=style.colour))
        if first and paragraph.style == "List Bullet":
            drawing.text(1, _BASELINE * height, "•", style.points)
        drawing.text(style.indent, _BASELINE * height, line, style.points, bold=style.bold, colour=style.colour)
        kept = style.kept or (not last and index in (0, len(lines) - 2))
        yield Strip(drawing, style.before * first, style.after * last, kept, None, paragraph if first else None)


def _rows(table: Table, width: float) -> Iterator[Strip]:
    widths, rows, header = table.widths(width), table.cells(), None
    for index, row in enumerate(rows):
        lines = [wrapped(cell.text, room - 2 * PADDING, table.points, cell.bold) for cell, room in zip(row, widths)]
        is_header, is_last = bool(table.header) and index == 0, index == len(rows) - 1
        for start in range(0, max(map(len, lines)), _MOST_LINES_A_ROW):
            part = [each[start : start + _MOST_LINES_A_ROW] for each in lines]
            drawing = Drawing(width, max(map(len, part)) * line_height(table.points) + 2 * ROW_PADDING)
            if table.header and index and index % 2 == 0:
                drawing.box(Box(0, 0, width, drawing.height), Pen(fill=SHADE))
            _fill_row(drawing, table, list(zip(row, part)), widths)
            if table.header and (is_header or is_last):
                drawing.line([(0, drawing.height - 0.1), (width, drawing.height - 0.1)], _RULE)
            yield Strip(drawing, after=GAP * is_last, kept=is_header, header=header)
            header = drawing if is_header else header


def _fill_row(drawing: Drawing, table: Table, cells: Sequence[tuple[Cell, list[str]]], widths: list[float]) -> None:
    height = line_height(table.points)
    for (cell, lines), right, width, align in zip(cells, accumulate(widths), widths, table.align):
        x, y = right - PADDING if align == "r" else right - width + PADDING, ROW_PADDING + _BASELINE * height
        if cell.anchor and lines:
            drawing.marks.append(PageLink(x, y, cell.anchor, table.points, Box(0, 0, drawing.width, drawing.height)))
        for index, line in enumerate(lines):
            drawing.text(x, y + index * height, line, table.points, align == "r", bold=cell.bold, colour=cell.colour)


def _entry(heading: Paragraph, width: float) -> Strip:
    style = STYLES["toc 1"]
    drawing = Drawing(width, line_height(style.points))
    y, reach = _BASELINE * drawing.height, min(text_width(heading.text, style.points), width - 20)
    drawing.text(0, y, heading.text, style.points, within=width - 20)
    drawing.line([(reach + 2, y), (width - 8, y)], Pen(FAINT, dashes=(0.5, 2.5)))
    drawing.marks.append(PageLink(width, y, heading.anchor, style.points, Box(0, 0, width, drawing.height)))
    return Strip(drawing, after=style.after)


def _facts(block: Facts, width: float) -> Drawing:
    above, below, widths = line_height(LABEL_POINTS), line_height(FACT_POINTS), block.widths(width)
    drawing = Drawing(width, above + below + 2 * PADDING)
    drawing.box(Box(0, 0, width, drawing.height), Pen(fill=SHADE))
    for (label, cell), left in zip(block.facts, accumulate([PADDING, *widths])):
        drawing.text(left, PADDING + _BASELINE * above, label, LABEL_POINTS, colour=FAINT)
        drawing.text(left, PADDING + above + _BASELINE * below, cell.text, FACT_POINTS, bold=True, colour=cell.colour)
    return drawing


def _photographs(block: Photographs, width: float) -> Drawing:
    drawing, style, room = Drawing(width, 0), STYLES["caption"], width / 2 - 2 * PADDING
    for index, (picture, caption) in enumerate(block.photographs):
        box = Box(index * width / 2 + PADDING, 0, *picture.fitted(room, PHOTO_HEIGHT))
        drawing.picture(box, picture)
        y = box.bottom + 1
        for line in wrapped(caption, room, style.points)[:_MOST_LINES_A_ROW]:
            drawing.text(box.left, y + _BASELINE * line_height(style.points), line, style.points, colour=style.colour)
            y += line_height(style.points)
        drawing.height = max(drawing.height, y)
    return drawing
