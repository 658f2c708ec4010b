"""The arguments of the commands that add recordings to a survey."""

from __future__ import annotations

import argparse
from pathlib import Path
from typing import Any

from ..survey.loading.settings import LoadSettings
from .arguments import add_options, add_survey, given_options


def add_loading_arguments(parser: argparse.ArgumentParser) -> None:
    add_survey(parser)
    parser.add_argument("paths", type=Path, nargs="+", metavar="PATH", help="Recordings, or folders of them.")
    add_station_arguments(parser)
    add_options(parser, LoadSettings, "loading")


def add_station_arguments(parser: argparse.ArgumentParser, also: str = "SAF's local coordinates") -> None:
    parser.add_argument(
        "--stations",
        metavar="TABLE",
        help="Places the sites, by station code or file name: CSV, XLSX, GPX, KML or a layer of points.",
    )
    parser.add_argument("--crs", metavar="CRS", help=f"Of the table's x and y, and of {also}, such as EPSG:32633.")


def station_arguments(arguments: argparse.Namespace) -> dict[str, Any]:
    return {"stations": arguments.stations, "crs": arguments.crs}


def load_settings(arguments: argparse.Namespace) -> dict[str, Any]:
    """Only what was given, so that a known recording keeps the rest of the way in which it is read."""
    return given_options(arguments, LoadSettings)
