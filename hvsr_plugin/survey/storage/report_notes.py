"""What the analyst wrote and photographed for the report. The table is made when the first note is."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ..model import Site
from .geopackage import columns_of
from .store import Survey

SECTION, COMMENT, PHOTO, COVER = "section", "comment", "photo", "cover"


class Note(NamedTuple):
    """A section by its title, a site's comment, a photograph by its file's name, or a picture of the cover.

    `site` is a name. `text` is a photograph's caption, and `id` is 0 until the note is kept.
    """

    kind: str
    site: str = ""
    title: str = ""
    text: str = ""
    id: int = 0


def load_notes(survey: Survey) -> list[Note]:
    """In the order in which they were first written.

    A note follows its site through a change of name. If the site is gone, it waits for another of that name.
    """
    if not columns_of(survey.db, "hvsr_report_notes"):
        return []
    rows = survey.db.execute(
        "SELECT kind, coalesce(nullif(sites.name, ''), 'Site ' || sites.fid, site_name), title, text, note.id "
        "FROM hvsr_report_notes AS note LEFT JOIN sites ON sites.fid = note.site ORDER BY note.id"
    )
    return [Note(*row) for row in rows]


def load_picture(survey: Survey, note: Note) -> bytes:
    return survey.db.execute("SELECT picture FROM hvsr_report_notes WHERE id = ?", (note.id,)).fetchone()[0]


def save_note(survey: Survey, note: Note, site: Site | None = None, picture: bytes | None = None) -> None:
    """It replaces the note that has its id, or else its kind, site and title. With no `picture`, that one's stays."""
    with survey.transaction():
        survey.db.execute(
            "CREATE TABLE IF NOT EXISTS hvsr_report_notes (id INTEGER NOT NULL PRIMARY KEY, kind TEXT, site INTEGER, "
            "site_name TEXT, title TEXT, text TEXT, picture BLOB)"
        )
        place = note.id or next((each.id for each in load_notes(survey) if each[:3] == note[:3]), None)
        survey.db.execute(
            "INSERT OR REPLACE INTO hvsr_report_notes VALUES (?, ?, ?, ?, ?, ?, "
            "coalesce(?, (SELECT picture FROM hvsr_report_notes WHERE id = ?)))",
            (place, note.kind, site and site.id, note.site, note.title, note.text, picture, place),
        )


def hand_over_notes(survey: Survey, site: Site, heir: Site) -> None:
    """A comment goes after the heir's own. A photograph keeps its name, unless the heir has one of that name."""
    notes = load_notes(survey)
    own = {(note.kind, note.title): note for note in notes if note.site == heir.name}
    for note in (each for each in notes if each.site == site.name):
        namesake = own.get((note.kind, note.title))
        if namesake and note.kind == COMMENT:
            save_note(survey, namesake._replace(text=f"{namesake.text}\n{note.text}"), heir)
            remove_notes(survey, [note])
        else:
            title = f"{site.name} {note.title}" if namesake else note.title
            save_note(survey, note._replace(site=heir.name, title=title), heir)


def remove_notes(survey: Survey, notes: Sequence[Note]) -> None:
    for note in notes:
        survey.db.execute("DELETE FROM hvsr_report_notes WHERE id = ?", (note.id,))
