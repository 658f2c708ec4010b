"""Writing one description to a PDF, a DOCX, or both at once."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Union
from zipfile import ZIP_DEFLATED, ZipFile

from ...feedback import Feedback, counted
from ...outputs.writing import all_or_none, announce, written_whole
from .blocks import Front
from .docx import DocxWriter
from .lettering import can_draw
from .pdf import PdfWriter

ENDINGS = (".pdf", ".docx")
Writer = Union[PdfWriter, DocxWriter]


def is_docx(file: Path) -> bool:
    return file.suffix.lower() == ".docx"


@contextmanager
def writers_of(targets: Sequence[Path], front: Front, feedback: Feedback) -> Iterator[list[Writer]]:
    """Add each block to each writer. A file that may not be replaced is refused before that work."""
    with all_or_none(), ExitStack() as stack:
        writers: list[Writer] = []
        for target in targets:
            draft = stack.enter_context(written_whole(target))
            if is_docx(target):
                writers.append(DocxWriter(stack.enter_context(ZipFile(draft, "w", ZIP_DEFLATED)), front))
            else:
                writers.append(PdfWriter(stack.enter_context(draft.open("wb")), front))
        yield writers
        for target, writer in zip(targets, writers):
            announce(feedback, f"Wrote {counted(writer.finish(), 'page')} to {target}.")
            if odd := dict.fromkeys(word[:30] for text in writer.texts for word in text.split() if not can_draw(word)):
                where = "the pictures of " if is_docx(target) else ""
                feedback.warning(
                    f"The font cannot draw or order some text in {where}{target.name}: {', '.join(list(odd)[:10])}. "
                    "A letter that it lacks shows as its code, and Arabic or Hebrew runs the wrong way. The text and "
                    "tables of a DOCX are right: finish the report there, or use Latin letters."
                )
