"""The settings of a print layout."""

from __future__ import annotations

from functools import partial

from ..options import Options, option
from ..text.language import LANGUAGES

# The width and height of each in landscape, in mm.
PAPERS = {"a4": (297.0, 210.0), "a3": (420.0, 297.0), "letter": (279.4, 215.9)}

_as_the_report = partial(option, None, help="Unless set, as in the survey's report.", kind=str)
_TRANSLATED = (
    "Unless set, as in the survey's report. A language model made the translations: read them before you sign."
)


class LayoutSettings(Options):
    title: str = option("Resonance frequency F0", "Title", "In the title block, and the layout's name in the project.")
    subtitle: str = option("", "Subtitle", "Such as the place.")
    paper: str | None = _as_the_report("Paper", choices=tuple(PAPERS))
    language: str | None = _as_the_report("Language", choices=LANGUAGES, help=_TRANSLATED)
    project: str | None = _as_the_report("Project")
    client: str | None = _as_the_report("Client")
    author: str | None = _as_the_report("Author")
    date: str = option("", "Date", "As it is to be printed. Unless set, today's.")
    zones: bool = option(True, "Show the zones", "Those that the survey keeps, unless you choose a layer of others.")
    orientation: str = option(
        "auto",
        "Orientation",
        "Automatic follows the shape of the survey.",
        choices=("auto", "landscape", "portrait"),
        advanced=True,
    )
