"""A DOCX file. Its text and tables are Word's own, and its drawings are pictures."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from zipfile import ZIP_STORED, ZipFile

from .blocks import (
    FACT_POINTS,
    FOOT,
    GAP,
    LABEL_POINTS,
    MARGIN,
    PADDING,
    PHOTO_HEIGHT,
    ROW_PADDING,
    TOP,
    Block,
    Cell,
    Contents,
    Facts,
    Figure,
    Front,
    Paragraph,
    Photographs,
    Space,
    Table,
)
from .docx_parts import (
    PICTURE_URI,
    escaped,
    field,
    field_end,
    field_start,
    lettering,
    other_parts,
    runs,
    spacing,
    style_id,
    twips,
    word_part,
)
from .drawing import FAINT, SHADE, Bitmap, Words
from .pagination import Paginator
from .painting import painted
from .pictures import Picture

_EMU_A_MM = 36_000
# In letters of XML. Word cuts off a row that may not break and is taller than a page.
_LONGEST_UNBROKEN_ROW = 6000
# Stands around an anchor until its page is known. No text can hold it.
_PAGE_OF = "\0"
_SHADED = f'<w:shd w:val="clear" w:color="auto" w:fill="{SHADE[1:]}"/>'
_RULED = f'<w:tcBorders><w:bottom w:val="single" w:sz="4" w:space="0" w:color="{FAINT[1:]}"/></w:tcBorders>'


class DocxWriter:
    """`texts` has what was drawn into pictures. The page numbers are the PDF's until Word renews them."""

    def __init__(self, archive: ZipFile, front: Front) -> None:
        self.texts: dict[str, None] = {}
        self._archive, self._front, self._paginator = archive, front, Paginator(front.paper)
        self._body: list[str] = []
        self._pictures: list[str] = []

    def add(self, block: Block) -> None:
        list(self._paginator.add(block))
        if isinstance(block, Paragraph):
            said = self._paragraph(block)
        elif isinstance(block, Table):
            said = self._table(block)
        elif isinstance(block, Contents):
            said = _contents(block)
        elif isinstance(block, Figure):
            said = self._figure(block)
        elif isinstance(block, Space):
            said = _space(block.height)
        else:
            said = self._facts(block) if isinstance(block, Facts) else self._photographs(block)
        self._body.append(said)

    def finish(self) -> int:
        """Returns the number of pages."""
        list(self._paginator.finish())
        pages, (across, down) = self._paginator.pages, map(twips, self._front.paper)
        margins = {"top": TOP, "right": MARGIN, "bottom": FOOT, "left": MARGIN, "header": 8, "footer": 10, "gutter": 0}
        sides = " ".join(f'w:{side}="{twips(mm)}"' for side, mm in margins.items())
        section = (
            f'<w:sectPr><w:footerReference w:type="default" r:id="footer"/><w:pgSz w:w="{across}" w:h="{down}"/>'
            f"<w:pgMar {sides}/><w:titlePg/></w:sectPr>"
        )
        body = re.sub(f"{_PAGE_OF}(\\w+){_PAGE_OF}", lambda found: str(pages[found[1]]), "".join(self._body))
        parts = other_parts(self._front, self._pictures, self._paginator.count)
        for name, text in {
            **parts,
            "word/document.xml": word_part("document", f"<w:body>{body}{section}</w:body>"),
        }.items():
            self._archive.writestr(name, text)
        return self._paginator.count

    def _paragraph(self, paragraph: Paragraph) -> str:
        inside = runs(paragraph.text)
        if paragraph.anchor:
            mark = f'w:id="{len(self._body)}"'
            inside = f'<w:bookmarkStart {mark} w:name="{paragraph.anchor}"/>{inside}<w:bookmarkEnd {mark}/>'
        ways = (way for way in map(unicodedata.bidirectional, paragraph.text) if way in ("L", "R", "AL"))
        properties = "<w:pageBreakBefore/>" * paragraph.new_page + "<w:bidi/>" * (next(ways, "L") != "L")
        return _p(inside, paragraph.style, properties + '<w:spacing w:before="0"/>' * paragraph.new_page)

    def _table(self, table: Table) -> str:
        rows, cells = [], table.cells()
        for index, row in enumerate(cells):
            look = _RULED * (index in (0, len(cells) - 1)) + _SHADED * (index > 0 and index % 2 == 0)
            held = "<w:keepNext/>" * (index == 0 and bool(table.header))
            texts = [_text_of(cell, table.points, align, held) for cell, align in zip(row, table.align)]
            rows.append([(text, look * bool(table.header)) for text in texts])
        return _grid(rows, table.widths(self._front.paper.width), ROW_PADDING, header=bool(table.header))

    def _facts(self, block: Facts) -> str:
        row = [
            (_text_of(Cell(label, FAINT), LABEL_POINTS) + _text_of(cell._replace(bold=True), FACT_POINTS), _SHADED)
            for label, cell in block.facts
        ]
        return _grid([row], block.widths(self._front.paper.width), PADDING)

    def _figure(self, figure: Figure) -> str:
        drawing = figure.drawing
        self.texts.update(dict.fromkeys(mark.text for mark in drawing.marks if isinstance(mark, Words)))
        alone = drawing.marks[0] if len(drawing.marks) == 1 else None
        picture = alone.picture if isinstance(alone, Bitmap) else painted(drawing)
        return self._picture(picture, drawing.width, drawing.height, figure.description, kept=figure.captioned)

    def _photographs(self, block: Photographs) -> str:
        half = self._front.paper.width / 2
        row = [
            self._picture(picture, *picture.fitted(half - 2 * PADDING, PHOTO_HEIGHT), caption)
            + _p(runs(caption), "caption", '<w:spacing w:after="0"/>')
            for picture, caption in block.photographs
        ]
        return _grid([[(inside, "") for inside in [*row, _p("")][:2]]], [half, half], 0)

    def _picture(self, picture: Picture, width: float, height: float, description: str, kept: bool = False) -> str:
        number = len(self._pictures) + 1
        self._pictures.append(name := f"picture{number}.{picture.kind}")
        self._archive.writestr(f"word/media/{name}", picture.data, ZIP_STORED)
        size = f'cx="{round(width * _EMU_A_MM)}" cy="{round(height * _EMU_A_MM)}"'
        inside = (
            f'<w:r><w:drawing><wp:inline distT="0" distB="0" distL="0" distR="0"><wp:extent {size}/>'
            f'<wp:docPr id="{number}" name="{name}" descr="{escaped(description)}"/><a:graphic>'
            f'<a:graphicData uri="{PICTURE_URI}"><pic:pic><pic:nvPicPr><pic:cNvPr id="{number}" name="{name}"/>'
            f'<pic:cNvPicPr/></pic:nvPicPr><pic:blipFill><a:blip r:embed="picture{number}"/><a:stretch><a:fillRect/>'
            f'</a:stretch></pic:blipFill><pic:spPr><a:xfrm><a:off x="0" y="0"/><a:ext {size}/></a:xfrm>'
            '<a:prstGeom prst="rect"><a:avLst/></a:prstGeom></pic:spPr></pic:pic></a:graphicData></a:graphic>'
            "</wp:inline></w:drawing></w:r>"
        )
        return _p(inside, properties="<w:keepNext/>" * kept + spacing(1, after=1))


def _p(inside: str, style: str = "Normal", properties: str = "") -> str:
    return f'<w:p><w:pPr><w:pStyle w:val="{style_id(style)}"/>{properties}</w:pPr>{inside}</w:p>'


def _space(height: float) -> str:
    """A hairline of text, with the rest of the height after it."""
    return _p(
        "",
        properties=f'<w:spacing w:before="0" w:after="{max(twips(height) - 20, 0)}" w:line="20" w:lineRule="exact"/>',
    )


def _page_of(anchor: str, look: str = "") -> str:
    return field(f"PAGEREF {anchor} \\h", "#", look).replace(">#<", f">{_PAGE_OF}{anchor}{_PAGE_OF}<")


def _text_of(cell: Cell, points: float, align: str = "l", properties: str = "") -> str:
    look = lettering(points, cell.bold, cell.colour)
    properties += spacing(points) + '<w:jc w:val="right"/>' * (align == "r") + f"<w:rPr>{look}</w:rPr>"
    return _p(_page_of(cell.anchor, look) if cell.anchor else runs(cell.text, look), "Table Text", properties)


def _grid(
    rows: Sequence[Sequence[tuple[str, str]]], widths: Sequence[float], padding: float, *, header: bool = False
) -> str:
    """A cell is its paragraphs and its look."""
    margins = {"top": padding, "left": PADDING, "bottom": padding, "right": PADDING}
    sides = "".join(f'<w:{side} w:w="{twips(mm)}" w:type="dxa"/>' for side, mm in margins.items())
    columns = "".join(f'<w:gridCol w:w="{twips(width)}"/>' for width in widths)
    said = [
        f'<w:tbl><w:tblPr><w:tblW w:w="{twips(sum(widths))}" w:type="dxa"/><w:tblLayout w:type="fixed"/>'
        f"<w:tblCellMar>{sides}</w:tblCellMar></w:tblPr><w:tblGrid>{columns}</w:tblGrid>"
    ]
    for index, row in enumerate(rows):
        cells = "".join(
            f'<w:tc><w:tcPr><w:tcW w:w="{twips(width)}" w:type="dxa"/>{look}</w:tcPr>{inside}</w:tc>'
            for (inside, look), width in zip(row, widths)
        )
        whole = "<w:cantSplit/>" * (len(cells) < _LONGEST_UNBROKEN_ROW)
        said.append(f"<w:tr><w:trPr>{whole}{'<w:tblHeader/>' * (header and not index)}</w:trPr>{cells}</w:tr>")
    return "".join([*said, "</w:tbl>", _space(GAP)])


def _contents(contents: Contents) -> str:
    said = []
    for index, heading in enumerate(contents.headings):
        start = field_start('TOC \\o "1-1" \\h \\z') * (index == 0)
        entry = f"{runs(heading.text)}<w:r><w:tab/></w:r>{_page_of(heading.anchor)}"
        end = field_end() * (index == len(contents.headings) - 1)
        said.append(_p(f'{start}<w:hyperlink w:anchor="{heading.anchor}">{entry}</w:hyperlink>{end}', "toc 1"))
    return "".join(said)
