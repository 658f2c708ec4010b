"""The cover."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date

from ...version import VERSION
from ..document.blocks import Block, Cell, Figure, Paragraph, Space, Table
from ..document.drawing import ACCENT, FAINT, Box, Drawing, Pen
from ..document.pagination import room_beside
from ..document.pictures import Picture
from .study import Study

_LOGO, _SIGNATURE = (70, 28), (65, 22)


def cover(study: Study) -> Iterator[Block]:
    tr, texts, pictures = study.tr, study.kept.texts, study.kept.pictures
    top = [_picture(pictures["logo"], _LOGO, tr("Logo"))] if "logo" in pictures else []
    bar = Drawing(study.paper.width, 4)
    bar.box(Box(0, 0, bar.width, 0.8), Pen(fill=ACCENT))
    labels = {"project": tr("Project"), "client": tr("Client"), "author": tr("Author")}
    facts = [(label, texts[name]) for name, label in labels.items() if name in texts]
    facts.append((tr("Date"), date.today().isoformat()))
    middle: list[Block] = [
        Paragraph(study.title, "Title"),
        *[Paragraph(texts.get("subtitle", ""), "Subtitle")] * ("subtitle" in texts),
        Figure(bar, "", captioned=False),
        Table((), [(Cell(label, FAINT), text) for label, text in facts], "ll", 11),
    ]
    made = tr("Made from {source} with HVSR Microzonation {version}.", source=_source(study), version=VERSION)
    if tr.language != "en":
        made += " " + tr("The standard text was translated from English by a language model.")
    signed = _picture(pictures["signature"], _SIGNATURE, tr("Signature")) if "signature" in pictures else Space(18)
    foot: list[Block] = [
        signed,
        Paragraph("_" * 42, "Faint"),
        Paragraph(tr("Signature"), "Faint"),
        Space(12),
        Paragraph(made, "Faint"),
    ]
    spare = max(room_beside([*top, *middle, *foot], study.paper) - 10, 0)
    yield from (*top, Space(0.42 * spare), *middle, Space(0.58 * spare), *foot)


def _source(study: Study) -> str:
    return study.layer.file.name if study.layer.file else study.layer.name


def _picture(picture: Picture, most: tuple[float, float], description: str) -> Figure:
    drawing = Drawing(*picture.fitted(*most))
    drawing.picture(Box(0, 0, drawing.width, drawing.height), picture)
    return Figure(drawing, description, captioned=False)
