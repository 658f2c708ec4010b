"""Describing recordings."""

from __future__ import annotations

from argparse import Namespace
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...errors import RecordingError
from ...feedback import Feedback, counted
from ...waveforms.settings import ReadSettings
from ..arguments import Commands, add_command, add_options, given_options
from ..output import print_json, print_table

if TYPE_CHECKING:
    from ...waveforms.recording import Header

ORDER = 31
_IN_THE_TABLE = ("file", "format", "station", "components", "sample_rate", "n_samples", "start", "lon", "lat")


def register(commands: Commands) -> None:
    parser = add_command(commands, "info", _info)
    parser.add_argument("files", type=Path, nargs="+", metavar="FILE", help="Recordings, or folders of them.")
    parser.add_argument("--json", action="store_true", help="Print a list, one entry a recording.")
    add_options(parser, ReadSettings, "reading")


def _info(arguments: Namespace, feedback: Feedback) -> list[str]:
    """Say what recordings some files hold.

    Each is read to its end, so that gaps, damage and clipping are found.
    """
    from ...waveforms.reading import nothing_found, read_source, scan

    settings = ReadSettings(**given_options(arguments, ReadSettings))
    found = scan(arguments.files, settings)
    entries, failures = [], found.problems
    for header in found.headers:
        try:
            entries.append(_entry(read_source(header.source, settings).header))
        except RecordingError as error:
            failures.append(str(error))
    if not entries:
        raise RecordingError("\n".join(failures)) if failures else nothing_found(arguments.files)
    if found.skipped:
        feedback.info(f"Skipped {counted(len(found.skipped), 'file')} with no recording.")
    for note in found.notes:
        feedback.info(note)
    for warning in (text for entry in entries for text in entry["warnings"]):
        feedback.warning(warning)
    for failure in failures:
        feedback.error(failure)
    if arguments.json:
        print_json(entries)
    else:
        print_table(_IN_THE_TABLE, [[_shown(entry[name]) for name in _IN_THE_TABLE] for entry in entries])
    return failures


def _entry(header: Header) -> dict[str, Any]:
    return {
        "file": header.source.name,
        "paths": [str(path) for path in header.source.paths],
        "format": header.source.format,
        "station": header.station,
        "components": header.components,
        "channels": [asdict(channel) for channel in header.channels],
        "sample_rate": header.sample_rate,
        "n_samples": header.n_samples,
        "duration": header.duration,
        "start": header.start and header.start.isoformat(),
        "lon": header.lon,
        "lat": header.lat,
        "elevation": header.elevation,
        "units": header.units,
        "north_rotation": header.north_rotation,
        "warnings": header.warnings,
    }


def _shown(value: Any) -> Any:
    return f"{value:.9g}" if isinstance(value, float) else value or None
