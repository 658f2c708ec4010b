"""Exporting a survey."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path

from ...feedback import Feedback
from ..arguments import Commands, add_command, add_survey

ORDER = 20


def register(commands: Commands) -> None:
    parser = add_command(commands, "export", _export)
    add_survey(parser, sites=True)
    parser.add_argument("output", type=Path, metavar="OUTPUT", help="A .gpkg, .shp, .geojson, .kml or .csv file.")
    parser.add_argument("--crs", metavar="CRS", help="Such as EPSG:32633. Default: WGS 84.")


def _export(arguments: Namespace, feedback: Feedback) -> None:
    """Export a survey's sites to a GIS format."""
    from ...exchange.export import export_survey

    export_survey(arguments.survey, arguments.output, sites=arguments.sites, crs=arguments.crs, feedback=feedback)
