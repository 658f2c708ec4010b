"""A PDF file (ISO 32000), written page by page. What needs the page numbers is added to each at the end."""

from __future__ import annotations

import struct
import time
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import BinaryIO

from ...version import VERSION
from .blocks import FOOT, LEVELS, MARGIN, STYLES, TOP, Block, Front, Paragraph
from .drawing import FAINT, Bitmap, Drawing, PageLink, Pen, Shape, Words
from .font import font
from .lettering import MM_A_POINT, printable
from .pagination import Page, Paginator
from .pdf_content import UNITS, of_picture, of_shape, of_words
from .pictures import Picture

_CMAP = (
    "/CIDInit /ProcSet findresource begin 12 dict begin begincmap /CIDSystemInfo << /Registry (Adobe) /Ordering (UCS) "
    "/Supplement 0 >> def /CMapName /Adobe-Identity-UCS def /CMapType 2 def 1 begincodespacerange <0000> <ffff> "
    "endcodespacerange\n{}\nendcmap CMapName currentdict /CMap defineresource pop end end"
)


@dataclass
class _Sheet:
    """A page whose content is in the file. `number` and `content` are objects."""

    number: int
    content: int = 0
    pictures: list[int] = field(default_factory=list)
    links: list[tuple[float, PageLink]] = field(default_factory=list)


@dataclass
class _Bookmark:
    number: int
    title: str = ""
    target: str = ""
    children: list[_Bookmark] = field(default_factory=list)


class PdfWriter:
    """`texts` has all that was drawn."""

    def __init__(self, stream: BinaryIO, front: Front) -> None:
        self.texts: dict[str, None] = {}
        self._stream, self._front, self._paginator = stream, front, Paginator(front.paper)
        self._offsets = [0]
        self._sheets: list[_Sheet] = []
        self._targets: dict[str, str] = {}
        self._bookmarks = _Bookmark(self._reserve())
        self._opacities: set[str] = set()
        stream.write(b"%PDF-1.5\n%\xe2\xe3\xcf\xd3\n")

    def add(self, block: Block) -> None:
        for page in self._paginator.add(block):
            self._write_page(page)

    def finish(self) -> int:
        """Returns the number of pages."""
        for page in self._paginator.finish():
            self._write_page(page)
        tree, fonts, states = self._reserve(), self._reserve(), self._reserve()
        size = " ".join(f"{side / MM_A_POINT:.2f}" for side in self._front.paper)
        for page_number, sheet in enumerate(self._sheets, 1):
            pictures = " ".join(f"/P{each} {each} 0 R" for each in sheet.pictures)
            self._object(
                f"/Type /Page /Parent {tree} 0 R /MediaBox [0 0 {size}] /Annots [{' '.join(self._links(sheet))}] "
                f"/Resources << /Font {fonts} 0 R /ExtGState {states} 0 R /XObject << {pictures} >> >> "
                f"/Contents [{sheet.content} 0 R {self._numbers(sheet, page_number)} 0 R]",
                sheet.number,
            )
        self._object(" ".join(f"/F{bold:d} {self._font(bold)} 0 R" for bold in (False, True)), fonts)
        self._object(" ".join(f"/A{each} << /ca 0.{each:0>2} /CA 0.{each:0>2} >>" for each in self._opacities), states)
        kids = " ".join(f"{sheet.number} 0 R" for sheet in self._sheets)
        self._object(f"/Type /Pages /Kids [{kids}] /Count {len(self._sheets)}", tree)
        self._write_bookmarks(self._bookmarks, "/Type /Outlines")
        front = self._front
        root = f"/Type /Catalog /Pages {tree} 0 R /Outlines {self._bookmarks.number} 0 R /Lang ({front.language})"
        facts = (
            f"/Title {_text(front.title)} /Author {_text(front.author)} /Creator (HVSR Microzonation {VERSION}) "
            f"/CreationDate (D:{time.strftime('%Y%m%d%H%M%S', time.gmtime())}Z)"
        )
        trailer = f"/Root {self._object(root)} 0 R /Info {self._object(facts)} 0 R /Size {len(self._offsets)}"
        entries = "".join(f"{offset:010d} 00000 n \n" for offset in self._offsets[1:])
        table = f"xref\n0 {len(self._offsets)}\n0000000000 65535 f \n{entries}trailer\n<< {trailer} >>\n"
        self._stream.write(f"{table}startxref\n{self._stream.tell()}\n%%EOF\n".encode())
        return len(self._sheets)

    def _write_page(self, page: Page) -> None:
        sheet = _Sheet(self._reserve())
        self._sheets.append(sheet)
        sheet.content = self._content(sheet, [(y, strip.drawing) for y, strip in page])
        for y, strip in page:
            if strip.paragraph:
                self._note_place(strip.paragraph, f"[{sheet.number} 0 R /XYZ null {self._up(y - 5):.0f} null]")

    def _note_place(self, paragraph: Paragraph, target: str) -> None:
        self._targets[paragraph.anchor] = target
        if level := LEVELS.get(paragraph.style):
            chapters = self._bookmarks.children
            among = chapters[-1].children if level > 1 and chapters else chapters
            among.append(_Bookmark(self._reserve(), paragraph.text, target))

    def _content(self, sheet: _Sheet, drawings: Iterable[tuple[float, Drawing]]) -> int:
        scale = 1 / (UNITS * MM_A_POINT)
        said = [f"q {scale:.8f} 0 0 {-scale:.8f} {MARGIN / MM_A_POINT:.3f} {self._up(0):.3f} cm 1 j\n"]
        for y, drawing in drawings:
            said += [f"q 1 0 0 1 0 {y * UNITS:.0f} cm\n", *self._operators(sheet, y, drawing), "Q\n"]
        return self._packed("", "".join([*said, "Q\n"]).encode())

    def _operators(self, sheet: _Sheet, y: float, drawing: Drawing) -> Iterator[str]:
        for mark in drawing.marks:
            if isinstance(mark, Shape):
                self._opacities.update([f"{mark.pen.opacity * 100:.0f}"] * (mark.pen.opacity < 1))
                yield of_shape(mark)
            elif isinstance(mark, Words):
                self.texts[mark.text] = None
                yield of_words(mark)
            elif isinstance(mark, Bitmap):
                sheet.pictures.append(self._picture(mark.picture))
                yield of_picture(mark.box, f"P{sheet.pictures[-1]}")
            else:
                sheet.links.append((y, mark))

    def _numbers(self, sheet: _Sheet, page_number: int) -> int:
        """The footer, which the cover lacks, and the pages that the page refers to."""
        paper, style, drawing = self._front.paper, STYLES["footer"], Drawing(0, 0)
        for y, link in sheet.links:
            drawing.text(link.x, y + link.y, str(self._paginator.pages[link.anchor]), link.points, 1)
        if page_number > 1:
            y, count = paper.height + FOOT / 4, self._front.page_of.format(page=page_number, pages=len(self._sheets))
            drawing.line([(0, y), (paper.width, y)], Pen(FAINT))
            drawing.text(0, y + 4, self._front.title, style.points, within=paper.width - 35, colour=style.colour)
            drawing.text(paper.width, y + 4, count, style.points, 1, colour=style.colour)
        return self._content(sheet, [(0, drawing)])

    def _links(self, sheet: _Sheet) -> Iterator[str]:
        for y, link in sheet.links:
            left, right = ((MARGIN + x) / MM_A_POINT for x in (link.box.left, link.box.right))
            place = f"{left:.1f} {self._up(y + link.box.bottom):.1f} {right:.1f} {self._up(y + link.box.top):.1f}"
            target = self._targets[link.anchor]
            yield f"{self._object(f'/Type /Annot /Subtype /Link /Rect [{place}] /Border [0 0 0] /Dest {target}')} 0 R"

    def _write_bookmarks(self, bookmark: _Bookmark, place: str) -> None:
        children = bookmark.children
        if children:
            count = -len(children) if bookmark.target else len(children)
            place += f" /First {children[0].number} 0 R /Last {children[-1].number} 0 R /Count {count}"
        self._object(place, bookmark.number)
        for index, child in enumerate(children):
            beside = [("Prev", each) for each in children[:index][-1:]] + [
                ("Next", each) for each in children[index + 1 :][:1]
            ]
            links = " ".join(f"/{side} {each.number} 0 R" for side, each in (("Parent", bookmark), *beside))
            self._write_bookmarks(child, f"/Title {_text(child.title)} /Dest {child.target} {links}")

    def _font(self, bold: bool) -> int:
        face = font(bold)
        letters = {face.glyphs[each]: each for each in sorted(set(printable(" ".join(self.texts))), reverse=True)}
        name, file = f"/HVSRM{'AB'[bold]}+{face.name}", face.subset(letters.values())
        descriptor = self._object(
            f"/Type /FontDescriptor /FontName {name} /Flags 4 /FontBBox [-1070 -463 1975 1233] /ItalicAngle 0 "
            "/Ascent 760 /Descent -240 /CapHeight 729 /StemV 80 "
            f"/FontFile2 {self._packed(f'/Length1 {len(file)}', file)} 0 R"
        )
        widths = " ".join(f"{glyph} [{face.widths[letter] * 1000:.0f}]" for glyph, letter in sorted(letters.items()))
        glyphs = self._object(
            f"/Type /Font /Subtype /CIDFontType2 /BaseFont {name} /FontDescriptor {descriptor} 0 R /W [{widths}] "
            "/CIDSystemInfo << /Registry (Adobe) /Ordering (Identity) /Supplement 0 >> /CIDToGIDMap /Identity"
        )
        meanings = "\n".join(
            f"1 beginbfchar <{glyph:04x}> <{letter.encode('utf-16-be').hex()}> endbfchar"
            for glyph, letter in letters.items()
        )
        return self._object(
            f"/Type /Font /Subtype /Type0 /BaseFont {name} /Encoding /Identity-H /DescendantFonts [{glyphs} 0 R] "
            f"/ToUnicode {self._packed('', _CMAP.format(meanings).encode())} 0 R"
        )

    def _picture(self, picture: Picture) -> int:
        width, height = picture.opened().size
        kind = (
            f"/Type /XObject /Subtype /Image /Width {width} /Height {height} /ColorSpace /DeviceRGB /BitsPerComponent 8"
        )
        if picture.kind == "jpeg":
            return self._object(f"{kind} /Filter /DCTDecode", data=picture.data)
        rows = f"/Filter /FlateDecode /DecodeParms << /Predictor 15 /Colors 3 /Columns {width} >>"
        return self._object(f"{kind} {rows}", data=b"".join(_packed_rows(picture.data)))

    def _up(self, y: float) -> float:
        """In points from the paper's foot."""
        return (self._front.paper.down - TOP - y) / MM_A_POINT

    def _reserve(self) -> int:
        self._offsets.append(0)
        return len(self._offsets) - 1

    def _packed(self, entries: str, data: bytes) -> int:
        return self._object(f"{entries} /Filter /FlateDecode", data=zlib.compress(data, 2))

    def _object(self, entries: str, number: int = 0, data: bytes | None = None) -> int:
        number = number or self._reserve()
        self._offsets[number] = self._stream.tell()
        length, body = ("", b"") if data is None else (f" /Length {len(data)}", b"stream\n" + data + b"\nendstream\n")
        self._stream.write(f"{number} 0 obj\n<< {entries}{length} >>\n".encode() + body + b"endobj\n")
        return number


def _text(text: str) -> str:
    return f"<feff{text.encode('utf-16-be', 'replace').hex()}>"


def _packed_rows(png: bytes) -> Iterator[bytes]:
    at = 8
    while at < len(png):
        length, kind = struct.unpack_from(">I4s", png, at)
        if kind == b"IDAT":
            yield png[at + 8 : at + 8 + length]
        at += 12 + length
