"""What goes to the client beside the report: a section, and the Italian standard's tables."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path

from ...deliverables.settings import ItalianSettings, SectionSettings
from ...feedback import Feedback
from ..arguments import Commands, add_command, add_options, add_survey, given_options

ORDER = 25


def register(commands: Commands) -> None:
    parser = add_command(commands, "section", _section)
    add_survey(parser, sites=True)
    parser.add_argument("output", type=Path, metavar="OUTPUT", help="A .png, .svg, .pdf or .csv file.")
    line = parser.add_mutually_exclusive_group(required=True)
    line.add_argument("--through", nargs="+", metavar="SITE", help="The line goes through these sites, in order.")
    line.add_argument("--line", metavar="FILE", help="A GIS file that holds one line.")
    add_options(parser, SectionSettings, "section settings")

    parser = add_command(commands, "export-italian", _italian)
    add_survey(parser, sites=True)
    parser.add_argument("output", type=Path, metavar="OUTPUT", help="A folder for MzS Tools to import, or a .gpkg.")
    add_options(parser, ItalianSettings, "identifiers")


def _section(arguments: Namespace, feedback: Feedback) -> None:
    """Draw H/V along a line, against frequency or depth."""
    from ...deliverables.section import draw_section
    from ...deliverables.section_cut import read_line

    settings = SectionSettings(**given_options(arguments, SectionSettings))
    line = arguments.through or read_line(arguments.line)
    draw_section(arguments.survey, arguments.output, line, sites=arguments.sites, settings=settings, feedback=feedback)


def _italian(arguments: Namespace, feedback: Feedback) -> None:
    """Export H/V results in the tables and symbols of the Italian microzonation standard."""
    from ...deliverables.italian import export_italian

    settings = ItalianSettings(**given_options(arguments, ItalianSettings))
    export_italian(arguments.survey, arguments.output, sites=arguments.sites, settings=settings, feedback=feedback)
