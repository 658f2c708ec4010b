"""The parts of a DOCX file (ECMA-376) around its body, and the runs of text that all its parts share."""

from __future__ import annotations

import html
import re
import time

from ...version import VERSION
from .blocks import LEVELS, STYLES, Front, Style
from .drawing import FAINT, INK
from .lettering import MM_A_POINT, clipped, is_right_to_left, line_height

_FORMATS = "http://schemas.openxmlformats.org"
_RELATIONS = f"{_FORMATS}/officeDocument/2006/relationships"
_WORD = "application/vnd.openxmlformats-officedocument.wordprocessingml"
_NAMESPACES = {
    "w": f"{_FORMATS}/wordprocessingml/2006/main",
    "r": _RELATIONS,
    "wp": f"{_FORMATS}/drawingml/2006/wordprocessingDrawing",
    "a": f"{_FORMATS}/drawingml/2006/main",
    "pic": f"{_FORMATS}/drawingml/2006/picture",
}
PICTURE_URI = _NAMESPACES["pic"]
_BESIDE_THE_BODY = ("styles", "settings", "numbering", "footer")
# It has the widths of the PDF's font, and comes with Windows and macOS.
_FONT = "Verdana"
_LOCALES = {"en": "en-GB", "it": "it-IT", "es": "es-ES"}
_NOT_IN_XML = re.compile("[\0-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# From one letter that runs leftwards to the last, with the blanks and stops between.
_LEFTWARDS = "\u0590-\u08ff\ufb1d-\ufdff\ufe70-\ufefc"
_LEFTWARDS_STRETCH = re.compile(f"([{_LEFTWARDS}](?:[^A-Za-z\n]*[{_LEFTWARDS}])?)")


def twips(mm: float) -> int:
    return round(mm / MM_A_POINT * 20)


def escaped(text: str) -> str:
    return html.escape(_NOT_IN_XML.sub(" ", text))


def style_id(name: str) -> str:
    return name.title().replace(" ", "").replace("Toc", "TOC")


def lettering(points: float = 0, bold: bool = False, colour: str = INK) -> str:
    size = f'<w:sz w:val="{2 * points:.0f}"/><w:szCs w:val="{2 * points:.0f}"/>' if points else ""
    return "<w:b/><w:bCs/>" * bold + f'<w:color w:val="{colour[1:]}"/>' * (colour != INK) + size


def spacing(points: float, before: float = 0, after: float = 0) -> str:
    line = f'w:line="{twips(line_height(points))}" w:lineRule="atLeast"'
    return f'<w:spacing w:before="{twips(before)}" w:after="{twips(after)}" {line}/>'


def runs(text: str, look: str = "") -> str:
    """Word orders Arabic and Hebrew itself, where a run says that it holds them."""
    said = []
    for piece in filter(None, _LEFTWARDS_STRETCH.split(text)):
        lines = "<w:br/>".join(f'<w:t xml:space="preserve">{escaped(line)}</w:t>' for line in re.split("\r?\n", piece))
        said.append(f"<w:r><w:rPr>{look}{'<w:rtl/>' * is_right_to_left(piece)}</w:rPr>{lines}</w:r>")
    return "".join(said)


def field_start(code: str, look: str = "") -> str:
    inside = ('<w:fldChar w:fldCharType="begin"/>', f'<w:instrText xml:space="preserve"> {code} </w:instrText>')
    return "".join(
        f"<w:r><w:rPr>{look}</w:rPr>{each}</w:r>" for each in (*inside, '<w:fldChar w:fldCharType="separate"/>')
    )


def field_end(look: str = "") -> str:
    return f'<w:r><w:rPr>{look}</w:rPr><w:fldChar w:fldCharType="end"/></w:r>'


def field(code: str, shown: str, look: str = "") -> str:
    return field_start(code, look) + runs(shown, look) + field_end(look)


def word_part(tag: str, inside: str) -> str:
    spaces = " ".join(f'xmlns:{prefix}="{address}"' for prefix, address in _NAMESPACES.items())
    return _xml(f"<w:{tag} {spaces}>{inside}</w:{tag}>")


def other_parts(front: Front, pictures: list[str], pages: int) -> dict[str, str]:
    """By name. `pictures` are the names of the files in word/media, whose stems identify them."""
    kinds = {"rels": "application/vnd.openxmlformats-package.relationships+xml", "xml": "application/xml"}
    kinds.update({kind: f"image/{kind}" for kind in ("png", "jpeg")})
    parts = {f"word/{name}.xml": f"{_WORD}.{name}+xml" for name in _BESIDE_THE_BODY}
    parts["word/document.xml"] = f"{_WORD}.document.main+xml"
    parts["docProps/core.xml"] = "application/vnd.openxmlformats-package.core-properties+xml"
    types = [f'<Default Extension="{ending}" ContentType="{kind}"/>' for ending, kind in kinds.items()]
    types += [f'<Override PartName="/{name}" ContentType="{kind}"/>' for name, kind in parts.items()]
    related = [(name, f"{_RELATIONS}/{name}", f"{name}.xml") for name in _BESIDE_THE_BODY]
    related += [(name.partition(".")[0], f"{_RELATIONS}/image", f"media/{name}") for name in pictures]
    body = ("document", f"{_RELATIONS}/officeDocument", "word/document.xml")
    facts = ("facts", f"{_FORMATS}/package/2006/relationships/metadata/core-properties", "docProps/core.xml")
    version = (
        '<w:compatSetting w:name="compatibilityMode" w:uri="http://schemas.microsoft.com/office/word" w:val="15"/>'
    )
    return {
        "[Content_Types].xml": _xml(f'<Types xmlns="{_FORMATS}/package/2006/content-types">{"".join(types)}</Types>'),
        "_rels/.rels": _relations([body, facts]),
        "docProps/core.xml": _facts(front),
        "word/_rels/document.xml.rels": _relations(related),
        "word/styles.xml": word_part("styles", _styles(front)),
        "word/settings.xml": word_part("settings", f'<w:updateFields w:val="true"/><w:compat>{version}</w:compat>'),
        "word/numbering.xml": word_part("numbering", _BULLETS),
        "word/footer.xml": word_part("ftr", _footer(front, pages)),
    }


_BULLETS = (
    '<w:abstractNum w:abstractNumId="0"><w:lvl w:ilvl="0"><w:start w:val="1"/><w:numFmt w:val="bullet"/>'
    '<w:pStyle w:val="ListBullet"/><w:lvlText w:val="•"/><w:lvlJc w:val="left"/></w:lvl></w:abstractNum>'
    '<w:num w:numId="1"><w:abstractNumId w:val="0"/></w:num>'
)


def _xml(inside: str) -> str:
    return f'<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n{inside}'


def _relations(related: list[tuple[str, str, str]]) -> str:
    each = "".join(f'<Relationship Id="{name}" Type="{kind}" Target="{target}"/>' for name, kind, target in related)
    return _xml(f'<Relationships xmlns="{_FORMATS}/package/2006/relationships">{each}</Relationships>')


def _facts(front: Front) -> str:
    return _xml(
        f'<cp:coreProperties xmlns:cp="{_FORMATS}/package/2006/metadata/core-properties" '
        'xmlns:dc="http://purl.org/dc/elements/1.1/" xmlns:dcterms="http://purl.org/dc/terms/" '
        f'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"><dc:title>{escaped(front.title)}</dc:title>'
        f"<dc:creator>{escaped(front.author)}</dc:creator><dc:language>{front.language}</dc:language>"
        f"<cp:lastModifiedBy>HVSR Microzonation {VERSION}</cp:lastModifiedBy>"
        f'<dcterms:created xsi:type="dcterms:W3CDTF">{time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime())}'
        "</dcterms:created></cp:coreProperties>"
    )


def _styles(front: Front) -> str:
    defaults = (
        f'<w:docDefaults><w:rPrDefault><w:rPr><w:rFonts w:ascii="{_FONT}" w:hAnsi="{_FONT}"/>'
        f'<w:lang w:val="{_LOCALES[front.language]}"/></w:rPr></w:rPrDefault></w:docDefaults>'
    )
    return defaults + "".join(_style(name, style, front.paper.width) for name, style in STYLES.items())


def _style(name: str, style: Style, width: float) -> str:
    """The schema fixes the order of a paragraph's properties."""
    is_bullet, tab = (
        name == "List Bullet",
        f'<w:tabs><w:tab w:val="right" w:leader="{{}}" w:pos="{twips(width)}"/></w:tabs>',
    )
    bar = f'<w:pBdr><w:left w:val="single" w:sz="14" w:space="4" w:color="{style.colour[1:]}"/></w:pBdr>'
    rule = f'<w:pBdr><w:top w:val="single" w:sz="4" w:space="3" w:color="{FAINT[1:]}"/></w:pBdr>'
    properties = [
        "<w:keepNext/><w:keepLines/>" * style.kept + "<w:widowControl/>",
        '<w:numPr><w:numId w:val="1"/></w:numPr>' * is_bullet,
        f'{bar}<w:shd w:val="clear" w:color="auto" w:fill="{style.shade[1:]}"/>' * bool(style.shade),
        {"toc 1": tab.format("dot"), "footer": rule + tab.format("none")}.get(name, ""),
        spacing(style.points, style.before, style.after),
        f'<w:ind w:left="{twips(style.indent)}" w:hanging="{twips(4) * is_bullet}"/>' * bool(style.indent),
        f'<w:outlineLvl w:val="{LEVELS[name] - 1}"/>' if name in LEVELS else "",
    ]
    role, parent = (
        (' w:default="1"', "") if name == "Normal" else ("", '<w:basedOn w:val="Normal"/><w:next w:val="Normal"/>')
    )
    return (
        f'<w:style w:type="paragraph"{role} w:styleId="{style_id(name)}"><w:name w:val="{name}"/>{parent}<w:qFormat/>'
        f"<w:pPr>{''.join(properties)}</w:pPr><w:rPr>{lettering(*style[:3])}</w:rPr></w:style>"
    )


def _footer(front: Front, pages: int) -> str:
    fields = {"{page}": field("PAGE", "2"), "{pages}": field("NUMPAGES", str(pages))}
    count = "".join(fields.get(piece) or runs(piece) for piece in re.split(r"({\w+})", front.page_of))
    title = clipped(" ".join(front.title.split()), front.paper.width - 35, STYLES["footer"].points)
    return f'<w:p><w:pPr><w:pStyle w:val="Footer"/></w:pPr>{runs(title)}<w:r><w:tab/></w:r>{count}</w:p>'
