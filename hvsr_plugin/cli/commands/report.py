"""The report, and the analyst's own text and photographs for it."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path

from ...deliverables.report.settings import KEPT_HELP, ReportSettings
from ...errors import SettingsError
from ...feedback import Feedback
from ..arguments import Commands, add_command, add_options, add_survey, given_options

ORDER = 24


def register(commands: Commands) -> None:
    parser = add_command(commands, "report", _report)
    parser.epilog = KEPT_HELP
    parser.add_argument("points", metavar="SURVEY", help="A survey, or any file of points with an F0 field.")
    parser.add_argument("output", type=Path, metavar="OUTPUT", help="A .pdf or .docx file.")
    parser.add_argument("--site", action="append", dest="sites", metavar="NAME", help="Only this site; repeatable.")
    parser.add_argument("--field", metavar="NAME", help="The field that holds F0, if its name is not a usual one.")
    parser.add_argument("--crs", metavar="CRS", help="Of points whose file does not say it.")
    parser.add_argument("--area", metavar="FILE", help="Polygons to which the zones are clipped.")
    parser.add_argument("--base-map", metavar="FILE", help="A raster or vector file to draw under the maps.")
    add_options(parser, ReportSettings, "report settings")

    parser = add_command(commands, "note", _note)
    add_survey(parser)
    about = parser.add_mutually_exclusive_group()
    about.add_argument("--site", metavar="NAME", help="The site to comment on.")
    about.add_argument("--section", metavar="TITLE", help="The title of a section of your own.")
    text = parser.add_mutually_exclusive_group()
    text.add_argument("--text", metavar="TEXT", help="It replaces the earlier text.")
    text.add_argument("--file", type=Path, metavar="FILE", help="A plain text file that holds the text.")
    text.add_argument("--remove", action="store_true", help="Remove the comment or the section.")

    parser = add_command(commands, "photos", _photos)
    add_survey(parser)
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE", help="Pictures, or folders of them.")
    parser.add_argument("--site", metavar="NAME", help="Unless given, each file's name or folder says its site.")
    parser.add_argument("--caption", default="", metavar="TEXT", help="Unless given, the file's name.")
    parser.add_argument("--remove", action="store_true", help="Remove these photographs of the site, or 'all'.")


def _report(arguments: Namespace, feedback: Feedback) -> None:
    """Write the report, as PDF or DOCX: its cover, maps, tables and method, and a sheet for each site."""
    from ...deliverables.report.job import write_report

    given = {name: getattr(arguments, name) for name in ("sites", "field", "crs", "area", "base_map")}
    settings = ReportSettings(**given_options(arguments, ReportSettings))
    write_report(arguments.points, arguments.output, settings=settings, feedback=feedback, **given)


def _note(arguments: Namespace, feedback: Feedback) -> None:
    """Keep a comment on a site, or a section of your own, for the report. With no text, list what is kept."""
    from ...deliverables.report.notes import read_notes, write_note
    from ...text.decoding import read_lines

    text = "\n".join(read_lines(arguments.file)) if arguments.file else "" if arguments.remove else arguments.text
    if text is not None:
        write_note(arguments.survey, text, site=arguments.site, section=arguments.section)
        feedback.info("Kept for the report." if text.strip() else "Removed.")
        return
    notes = [each for each in read_notes(arguments.survey) if arguments.site in (None, each.site)]
    for note in (each for each in notes if arguments.section in (None, each.title)):
        print(" ".join(filter(None, [f"# {note.kind}:", note.site, note.title])), note.text, sep="\n" * bool(note.text))


def _photos(arguments: Namespace, feedback: Feedback) -> None:
    """Keep photographs in the survey, for the sites' sheets in the report."""
    from ...deliverables.report.notes import add_photos, remove_photos

    if not arguments.remove:
        add_photos(arguments.survey, arguments.files, site=arguments.site, caption=arguments.caption, feedback=feedback)
    elif arguments.site:
        remove_photos(arguments.survey, arguments.site, [file.name for file in arguments.files if file.name != "all"])
        feedback.info("Removed.")
    else:
        raise SettingsError("Give the site (--site) whose photographs are to be removed.")
