"""The settings of the report."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from ...options import Options, option
from ...text.language import LANGUAGES
from ..settings import ExportSettings

# Given for a text or a file, it removes what the survey keeps.
NOTHING = "-"
KEPT_HELP = (
    "The survey keeps what you give for the cover, the language, the paper, the sections and the photographs, so the "
    f"report can be made again without them. Give {NOTHING} to remove a text or a picture of the cover."
)

_file = partial(option, None, kind=Path)


class KeptText(Options):
    """What a survey keeps as text. What is not set stays as the survey has it."""

    title: str = option("", "Title", "On the cover, and at the foot of each page. Unless set, a general one.")
    subtitle: str = option("", "Subtitle", "Such as the place.")
    project: str = option("", "Project", "On the cover.")
    client: str = option("", "Client", "On the cover.")
    author: str = option("", "Author", "On the cover, above the place for a signature.")
    language: str | None = option(
        None,
        "Language",
        "English unless set. The Italian and Spanish translations were made by a language model: read them before "
        "you sign.",
        kind=str,
        choices=LANGUAGES,
    )
    paper: str | None = option(None, "Paper", "A4 unless set.", kind=str, choices=("a4", "letter"))
    attribution: str = option("", "Base map's attribution", "For a base map that gives none itself.", advanced=True)


class _Contents(KeptText):
    logo: str | None = _file("Logo", "A picture for the cover.")
    signature: str | None = _file("Signature", "A picture for the cover. Without one, there is a line to sign on.")
    sections: str | None = _file(
        "Your own sections",
        "A text file in which each line that starts with # is a section's title. Each replaces the kept one of that "
        "title.",
        advanced=True,
    )
    docx: bool = option(False, "Also for Word", "Write a DOCX beside the PDF.")
    site_pages: bool = option(True, "A page for each site", "With its traces, curves and SESAME checklist.")
    field_notes: bool = option(
        True,
        "Field notes",
        "Show the sites' own fields, such as a station table's columns, on their pages.",
        advanced=True,
    )


class ReportSettings(ExportSettings, _Contents):
    """What a report says and holds."""
