"""Converting recordings to SAF."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path

from ...feedback import Feedback
from ...waveforms.settings import ReadSettings
from ..arguments import Commands, add_command, add_options, given_options

ORDER = 32


def register(commands: Commands) -> None:
    parser = add_command(commands, "convert", _convert)
    parser.add_argument("paths", type=Path, nargs="+", metavar="PATH", help="Recordings, or folders of them.")
    parser.add_argument("output", type=Path, metavar="OUTPUT", help="A folder, or a .saf file for one recording.")
    add_options(parser, ReadSettings, "reading")


def _convert(arguments: Namespace, feedback: Feedback) -> list[str]:
    """Write recordings of any format as SAF.

    Component files are joined, and the horizontals turned to north. The files that were written are listed.
    """
    from ...waveforms.convert import convert_to_saf

    settings = ReadSettings(**given_options(arguments, ReadSettings))
    conversion = convert_to_saf(arguments.paths, arguments.output, settings=settings, feedback=feedback)
    for path in conversion.written:
        print(path)
    return conversion.failures
