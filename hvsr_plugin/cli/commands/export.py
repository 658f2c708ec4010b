"""Exporting a survey."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path

from ...deliverables.settings import ExportSettings
from ...feedback import Feedback
from ..arguments import Commands, add_command, add_options, add_survey, given_options

ORDER = 20


def register(commands: Commands) -> None:
    parser = add_command(commands, "export", _export)
    add_survey(parser, sites=True)
    parser.add_argument("output", type=Path, metavar="OUTPUT", help="A .gpkg, .shp, .geojson, .kml or .csv file.")
    parser.add_argument("--crs", metavar="CRS", help="Such as EPSG:32633. Default: WGS 84.")
    parser.add_argument("--area", metavar="FILE", help="Polygons to which the surface and zones are clipped.")
    add_options(parser, ExportSettings, "surface and zones, for a GeoPackage")


def _export(arguments: Namespace, feedback: Feedback) -> None:
    """Export a survey's sites to a GIS format.

    A GeoPackage also gets the zones, contours, styles and settings, with rasters and a QGIS project beside it.
    """
    from ...deliverables.export import export_survey

    given = {name: getattr(arguments, name) for name in ("sites", "crs", "area")}
    settings = ExportSettings(**given_options(arguments, ExportSettings))
    export_survey(arguments.survey, arguments.output, settings=settings, feedback=feedback, **given)
