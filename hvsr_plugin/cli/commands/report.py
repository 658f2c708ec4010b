"""The report."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path

from ...deliverables.report.settings import ReportSettings
from ...feedback import Feedback
from ..arguments import Commands, add_command, add_options, given_options

ORDER = 24


def register(commands: Commands) -> None:
    parser = add_command(commands, "report", _report)
    parser.add_argument("points", metavar="SURVEY", help="A survey, or any file of points with an F0 field.")
    parser.add_argument("output", type=Path, metavar="OUTPUT", help="A .pdf file.")
    parser.add_argument("--site", action="append", dest="sites", metavar="NAME", help="Only this site; repeatable.")
    parser.add_argument("--field", metavar="NAME", help="The field that holds F0, if its name is not a usual one.")
    parser.add_argument("--crs", metavar="CRS", help="Of points whose file does not say it.")
    parser.add_argument("--area", metavar="FILE", help="Polygons to which the zones are clipped.")
    add_options(parser, ReportSettings, "report settings")


def _report(arguments: Namespace, feedback: Feedback) -> None:
    """Write a PDF report: the map, a summary, the method, and a page for each site."""
    from ...deliverables.report.job import write_report

    given = {name: getattr(arguments, name) for name in ("sites", "field", "crs", "area")}
    settings = ReportSettings(**given_options(arguments, ReportSettings))
    write_report(arguments.points, arguments.output, settings=settings, feedback=feedback, **given)
