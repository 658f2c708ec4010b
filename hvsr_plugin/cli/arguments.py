"""Arguments that several commands share, derived from the settings."""

from __future__ import annotations

import argparse
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, Optional

from ..analysis.settings import PRESETS, CurveSettings, PeakSettings, WindowSettings
from ..errors import SettingsError
from ..exchange.hvproc.parfile import chosen_settings
from ..feedback import Feedback
from ..options import Option, options_of

if TYPE_CHECKING:
    Commands = argparse._SubParsersAction[argparse.ArgumentParser]
else:
    Commands = argparse._SubParsersAction

# A command returns the inputs that failed, if it can have any.
Command = Callable[[argparse.Namespace, Feedback], Optional[Sequence[str]]]

_PROCESSING = {"windows": WindowSettings, "curve": CurveSettings, "peak": PeakSettings}


def add_command(commands: Commands, name: str, command: Command) -> argparse.ArgumentParser:
    """The first line of the function's docstring is the command's summary, and all of it the description."""
    description = (command.__doc__ or "").strip()
    parser = commands.add_parser(name, description=description, allow_abbrev=False)
    parser.set_defaults(command=command)
    return parser


def add_options(parser: argparse.ArgumentParser, settings: type, title: str) -> None:
    """A flag for each option of a settings class. Those that the user leaves out are absent once parsed."""
    group = parser.add_argument_group(title)
    for each in sorted(options_of(settings), key=lambda each: each.advanced):
        default = "" if each.default in (None, "") else f" Default: {each.shown(each.default)}."
        text = f"{each.label}. {each.help}{default}".replace("%", "%%")
        if each.kind is bool:
            group.add_argument(each.flag, action=argparse.BooleanOptionalAction, default=argparse.SUPPRESS, help=text)
        else:
            group.add_argument(
                each.flag, type=partial(_checked, each), default=argparse.SUPPRESS, metavar=_metavar(each), help=text
            )


def given_options(arguments: argparse.Namespace, settings: type) -> dict[str, Any]:
    return {each.name: getattr(arguments, each.name) for each in options_of(settings) if each.name in arguments}


def add_processing_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--preset", choices=list(PRESETS), help="Reset all settings to a preset.")
    parser.add_argument("--parfile", type=Path, metavar="FILE", help="An HVPROC parameter file, over the preset.")
    parser.add_argument("--f0-range", nargs=2, metavar=("LOW", "HIGH"), help="Seek F0 between these, in Hz.")
    for title, settings in _PROCESSING.items():
        add_options(parser, settings, f"{title} settings")


def processing_changes(arguments: argparse.Namespace) -> dict[str, Any]:
    """The settings that the command line asks for: the preset, then the parameter file, then single options."""
    values: dict[str, Any] = dict(zip(("f0_min", "f0_max"), arguments.f0_range or ()))
    PeakSettings(**values)
    for settings in _PROCESSING.values():
        values.update(given_options(arguments, settings))
    return chosen_settings(arguments.preset, arguments.parfile, values)


def add_survey(parser: argparse.ArgumentParser, *, sites: bool = False) -> None:
    parser.add_argument("survey", type=Path, metavar="SURVEY", help="The survey's GeoPackage.")
    if sites:
        parser.add_argument("--site", action="append", dest="sites", metavar="NAME", help="Only this site; repeatable.")


def _checked(option: Option, text: str) -> Any:
    try:
        return option.checked(text)
    except SettingsError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _metavar(option: Option) -> str:
    if option.choices:
        return "{" + ",".join(option.choices) + "}"
    units = {"%": "PERCENT", "°": "DEGREES"}
    return (
        units.get(option.unit)
        or option.unit.upper()
        or ("FILE" if option.kind is Path else "TEXT" if option.kind is str else "N")
    )
