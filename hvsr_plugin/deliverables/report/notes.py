"""The jobs that keep the analyst's sections, comments and photographs in the survey."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from ...errors import CancelledError, HvsrError, SettingsError
from ...feedback import Feedback, counted
from ...files import PathLike
from ...survey.model import Site
from ...survey.storage.report_notes import COMMENT, COVER, PHOTO, SECTION, Note, load_notes, remove_notes, save_note
from ...survey.storage.store import open_survey
from ...text.decoding import read_lines
from ..document.pictures import PICTURE_ENDINGS, read_picture


def read_notes(survey: PathLike) -> list[Note]:
    """The sections, comments and photographs that a survey keeps for its report."""
    with open_survey(survey) as opened:
        return [note for note in load_notes(opened) if note.kind != COVER]


def write_note(survey: PathLike, text: str, *, site: str | None = None, section: str | None = None) -> None:
    """Keep a comment on a `site`, or the text of the report's `section` of that title. An empty text removes it."""
    section = " ".join((section or "").split())
    if bool(site) == bool(section):
        raise SettingsError("A note is either a site's comment or a section. Give a site, or a section's title.")
    with open_survey(survey, write=True) as opened, opened.transaction():
        note = Note(COMMENT if site else SECTION, site or "", section, text.strip())
        earlier = [each for each in load_notes(opened) if each[:3] == note[:3]]
        owner = opened.site(site) if site and (note.text or not earlier) else None
        if not note.text and not earlier and section:
            raise HvsrError(f"{opened.path.name} has no section called {section!r}. 'hvsr note' lists those it has.")
        remove_notes(opened, earlier[1:] if note.text else earlier)
        if note.text:
            save_note(opened, note, owner)


def add_photos(
    survey: PathLike,
    files: PathLike | Iterable[PathLike],
    *,
    site: str | None = None,
    caption: str = "",
    feedback: Feedback | None = None,
) -> list[Note]:
    """Keep copies of some photographs, or of those in a folder, for the sites' pages.

    Unless `site` is given, each goes to the site whose name starts its file's name, or is that of its folder.
    """
    feedback, strays = feedback or Feedback(), []
    added: list[Note] = []
    with open_survey(survey, write=True) as opened, opened.transaction():
        sites, found = opened.sites(site), _pictures_in([files] if isinstance(files, (str, os.PathLike)) else files)
        captions = {note[:3]: note.text for note in load_notes(opened)}
        for done, (file, in_folder) in enumerate(found, 1):
            if feedback.cancelled():
                raise CancelledError("Cancelled. No photograph was added.")
            if owner := sites[0] if site else _site_of(file, sites):
                note = Note(PHOTO, owner.name, _free_name(file, owner, added))
                try:
                    picture = read_picture(file, photograph=True)
                except HvsrError as error:
                    if not in_folder:
                        raise
                    feedback.warning(str(error))
                    continue
                added.append(note._replace(text=caption or captions.get(note[:3], "")))
                save_note(opened, added[-1], owner, picture.data)
            else:
                strays.append(file.name)
            feedback.progress(done, len(found), "Reading photographs")
    if strays:
        feedback.warning(
            f"Left out {counted(len(strays), 'photograph')} whose name and folder are no site's: "
            f"{', '.join(strays[:10])}. Start each name with its site's, or give the site."
        )
    feedback.info(f"Kept {counted(len(added), 'photograph')} in {Path(survey).name}.")
    return added


def caption_photo(survey: PathLike, photo: Note, caption: str) -> None:
    with open_survey(survey, write=True) as opened:
        save_note(opened, photo._replace(text=caption.strip()), opened.site(photo.site))


def remove_photos(survey: PathLike, site: str, names: Sequence[str] = ()) -> None:
    """Remove a site's photographs from the survey: all of them, or those of some files' `names`."""
    with open_survey(survey, write=True) as opened, opened.transaction():
        own = [note for note in load_notes(opened) if note[:2] == (PHOTO, site)]
        if (lacking := set(names) - {note.title for note in own}) or not own:
            which = f" called {', '.join(sorted(lacking))}" if lacking else ""
            raise HvsrError(f"{opened.path.name} has no photograph of {site}{which}. 'hvsr note' lists those it has.")
        remove_notes(opened, [note for note in own if note.title in names or not names])


def sections_in(file: Path) -> list[Note]:
    """What stands before the first title has the file's name for its title."""
    if file.suffix.lower() in (".docx", ".doc", ".odt", ".pdf", ".rtf", *PICTURE_ENDINGS):
        raise HvsrError(f"{file.name} is not plain text. Save the sections as a .txt file, each under a # title.")
    texts: dict[str, list[str]] = {}
    title = file.stem.replace("_", " ").capitalize()
    for line in read_lines(file):
        if found := re.match(r"#(?!#)\s*(\S.*)", line):
            title = " ".join(found[1].split())
        else:
            texts.setdefault(title, []).append(line)
    sections = [Note(SECTION, title=title, text="\n".join(lines).strip()) for title, lines in texts.items()]
    if not any(each.text for each in sections):
        raise HvsrError(f"{file.name} has no text. Write each section under a line that starts with # and its title.")
    return [each for each in sections if each.text]


def _pictures_in(given: Iterable[PathLike]) -> list[tuple[Path, bool]]:
    """Each file, and whether it was found in a folder."""
    found = []
    for path in map(Path, given):
        if not path.exists():
            raise HvsrError(f"There is no file or folder {path}. Check the path.")
        within = [each for each in sorted(path.rglob("[!.]*")) if each.suffix.lower() in PICTURE_ENDINGS]
        if path.is_dir() and not within:
            raise HvsrError(f"{path} has no photograph. Give JPEG or PNG files.")
        found += [(each, path.is_dir()) for each in within or [path]]
    return found


def _site_of(file: Path, sites: Sequence[Site]) -> Site | None:
    """S1_north.jpg is of S1 and S10.jpg is not. Of several names that fit, the longest wins."""
    stem, folder = file.stem.casefold(), file.absolute().parent.name.casefold()
    named = [site for site in sites if re.match(re.escape(site.name.casefold()) + r"(?![^\W_])", stem)]
    in_its_folder = next((site for site in sites if site.name.casefold() == folder), None)
    return in_its_folder or max(named, key=lambda site: len(site.name), default=None)


def _free_name(file: Path, site: Site, added: Sequence[Note]) -> str:
    """Two folders may each hold a file of one name."""
    taken = any(note[1:3] == (site.name, file.name) for note in added)
    return f"{file.parent.name} {file.name}" if taken else file.name
