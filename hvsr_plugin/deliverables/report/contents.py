"""The order of the report. A chapter is a function from the study to its blocks, of which it may have none."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator

from ...feedback import stop_if_cancelled
from ...survey.storage.report_notes import SECTION
from ..document.blocks import Block, Contents, Paragraph
from ..document.pagination import Paginator
from .by_hand import by_hand_chapter
from .cover import cover
from .ground import ground_chapter
from .method import limits_chapter, method_chapter, settings_chapter
from .site_page import sheets_introduction
from .site_tables import results_chapter, review_chapter
from .study import Study
from .summary import summary
from .thickness import thickness_chapter
from .wording import paragraphs_of
from .zonation import surface_chapter, zones_chapter

# How the titles of a report's last sections begin, in its three languages.
_CLOSING = re.compile(r"\b(conclu|discus|interpret|recom|raccomand|referenc|riferim|bibliogr)", re.IGNORECASE)


def _own_sections(study: Study, *, closing: bool) -> Iterator[Block]:
    for note in study.kept.notes:
        if note.kind == SECTION and bool(_CLOSING.search(note.title)) == closing:
            yield from (Paragraph(note.title, "heading 1"), *paragraphs_of(note.text))


CHAPTERS: tuple[Callable[[Study], Iterator[Block]], ...] = (
    summary,
    lambda study: _own_sections(study, closing=False),
    method_chapter,
    limits_chapter,
    zones_chapter,
    surface_chapter,
    thickness_chapter,
    ground_chapter,
    results_chapter,
    review_chapter,
    by_hand_chapter,
    lambda study: _own_sections(study, closing=True),
    settings_chapter,
    sheets_introduction,
)


def main_part(study: Study) -> list[Block]:
    """All that comes before the sites' sheets. The summary shares a page with the contents."""
    blocks: list[Block] = []
    headings, paginator = list[Paragraph](), Paginator(study.paper)
    for block in (block for chapter in CHAPTERS for block in chapter(study)):
        if isinstance(block, Paragraph) and block.style == "heading 1":
            block = block._replace(anchor=f"chapter_{len(headings)}", new_page=block.new_page or len(headings) == 1)
            headings.append(block)
        stop_if_cancelled(study.feedback)
        blocks.append(block)
        list(paginator.add(block))
        study.filled = paginator.filled
    return [*cover(study), Paragraph(study.tr("Contents"), "TOC Heading", new_page=True), Contents(headings), *blocks]
