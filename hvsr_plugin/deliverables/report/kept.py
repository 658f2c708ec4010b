"""What the user gave for a report, over what the survey keeps from earlier ones."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from pathlib import Path

from ...errors import SurveyError
from ...feedback import Feedback
from ...options import values_of
from ...survey.storage.report_notes import COVER, Note, load_notes, load_picture, remove_notes, save_note
from ...survey.storage.store import Survey, open_survey
from ..document.pictures import Picture, read_picture
from .notes import sections_in
from .settings import NOTHING, KeptText, ReportSettings

_FACT = "report"
_PICTURES = ("logo", "signature")


@dataclass
class Kept:
    """`texts` are those of `KeptText`, and `pictures` those of the cover. Each has only what is set."""

    texts: dict[str, str] = field(default_factory=dict)
    pictures: dict[str, Picture] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    base_map: Path | None = None


def load_kept(survey: Path | None) -> Kept:
    if survey is None:
        return Kept()
    with open_survey(survey) as opened:
        record, notes = json.loads(opened.fact(_FACT) or "{}"), load_notes(opened)
        pictures = {note.title: Picture(load_picture(opened, note)) for note in notes if note.kind == COVER}
        # The survey may have moved with its base map, or without it.
        places = [opened.absolute(each) for each in record.get("base_map", [])]
    base_map = next(iter(sorted(places, key=lambda place: not file_of(place).exists())), None)
    return Kept(record.get("texts", {}), pictures, [note for note in notes if note.kind != COVER], base_map)


def with_given(kept: Kept, settings: ReportSettings, base_map: Path | None) -> Kept:
    texts = {**kept.texts, **{name: text.strip() for name, text in values_of(settings, KeptText).items() if text}}
    files = {name: Path(file) for name in _PICTURES if (file := getattr(settings, name))}
    pictures = {name: picture for name, picture in kept.pictures.items() if name not in files}
    pictures.update({name: read_picture(file) for name, file in files.items() if file.name != NOTHING})
    sections = {each[:3]: each for each in sections_in(Path(settings.sections))} if settings.sections else {}
    notes = [sections.pop(note[:3], note)._replace(id=note.id) for note in kept.notes] + list(sections.values())
    if base_map and base_map != kept.base_map and kept.base_map and not settings.attribution:
        texts.pop("attribution", None)  # It was the other map's.
    base_map = kept.base_map if base_map is None else None if base_map.name == NOTHING else base_map
    return Kept({name: text for name, text in texts.items() if text not in ("", NOTHING)}, pictures, notes, base_map)


def keep(survey: Path, kept: Kept, earlier: Kept, feedback: Feedback) -> None:
    """A survey that cannot be written to still gets its report."""
    try:
        with open_survey(survey, write=True) as opened, opened.transaction():
            _save(opened, kept, earlier)
    except SurveyError as error:
        feedback.warning(f"What you gave is in this report, but is not kept for the next. {error}")


def file_of(source: Path) -> Path:
    """Without the name of a layer within it."""
    return Path(str(source).partition("|layername=")[0])


def _save(survey: Survey, kept: Kept, earlier: Kept) -> None:
    places = [survey.relative(kept.base_map), kept.base_map.as_posix()] if kept.base_map else []
    survey.set_fact(_FACT, json.dumps({"texts": kept.texts, "base_map": places}))
    remove_notes(survey, [note for note in load_notes(survey) if note.kind == COVER])
    for name, picture in kept.pictures.items():
        save_note(survey, Note(COVER, title=name), picture=picture.data)
    for note in kept.notes:
        if note not in earlier.notes:
            save_note(survey, note)
