"""The arguments of the commands that add recordings to a survey."""

from __future__ import annotations

import argparse
from pathlib import Path

from ..survey.settings import LoadSettings
from .arguments import add_options, add_survey, given_options


def add_loading_arguments(parser: argparse.ArgumentParser) -> None:
    add_survey(parser)
    parser.add_argument("paths", type=Path, nargs="+", metavar="PATH", help="Recordings, or folders of them.")
    add_options(parser, LoadSettings, "loading")


def load_settings(arguments: argparse.Namespace) -> LoadSettings:
    return LoadSettings(**given_options(arguments, LoadSettings))
