"""Describing recordings."""

from __future__ import annotations

from argparse import Namespace
from pathlib import Path

from ...feedback import Feedback
from ...waveforms.settings import ReadSettings
from ..arguments import Commands, add_command, add_options, given_options
from ..output import print_json, print_table

ORDER = 31


def register(commands: Commands) -> None:
    parser = add_command(commands, "info", _info)
    parser.add_argument("files", type=Path, nargs="+", metavar="FILE", help="Recordings, or folders of them.")
    parser.add_argument("--json", action="store_true", help="Print a list, one entry a recording.")
    add_options(parser, ReadSettings, "reading")


def _info(arguments: Namespace, feedback: Feedback) -> None:
    """Say what recordings some files hold."""
    from ...waveforms.reading import read_recordings

    entries = []
    for recording in read_recordings(*arguments.files, settings=ReadSettings(**given_options(arguments, ReadSettings))):
        header = recording.header
        for warning in header.warnings:
            feedback.warning(warning)
        entries.append(
            {
                "file": recording.name,
                "format": header.source.format,
                "station": header.station,
                "components": header.components,
                "sample_rate": header.sample_rate,
                "n_samples": header.n_samples,
                "start": header.start and header.start.isoformat(),
                "lon": header.lon,
                "lat": header.lat,
            }
        )
    if arguments.json:
        print_json(entries)
    else:
        print_table(list(entries[0]), [[None if v is None else str(v) for v in entry.values()] for entry in entries])
