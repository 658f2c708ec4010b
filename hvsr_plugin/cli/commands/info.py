"""Describing recordings, and what loading would make of them."""

from __future__ import annotations

from argparse import Namespace
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...errors import RecordingError
from ...feedback import Feedback, counted
from ...findings.finding import Finding
from ...survey.loading.settings import LoadSettings
from ..arguments import Commands, add_command, add_options
from ..loading import add_station_arguments, load_settings, station_arguments
from ..output import print_json, print_table

if TYPE_CHECKING:
    from ...survey.model import Site
    from ...waveforms.recording import Header, Source
    from ...waveforms.settings import ReadSettings

ORDER = 31
_IN_THE_TABLE = ("site", "file", "format", "station", "components", "sample_rate", "n_samples", "start")


def register(commands: Commands) -> None:
    parser = add_command(commands, "info", _info)
    parser.add_argument("files", type=Path, nargs="+", metavar="FILE", help="Recordings, or folders of them.")
    parser.add_argument(
        "--json", action="store_true", help="Print a list, one entry a recording. One that is left out has no site."
    )
    parser.add_argument("--survey", type=Path, metavar="SURVEY", help="As they would be added to this survey.")
    add_station_arguments(parser)
    add_options(parser, LoadSettings, "loading")


def _info(arguments: Namespace, feedback: Feedback) -> list[str]:
    """Say what loading some files would give. That is the sites, their recordings and positions, and what is left out.

    Each recording is read to its end, so that gaps, damage and clipping are found. Nothing is written.
    """
    from ...survey.loading.preview import preview_stations
    from ...waveforms.left_out import once_a_kind
    from ...waveforms.reading import read_source

    given = {"survey": arguments.survey, "settings": load_settings(arguments), **station_arguments(arguments)}
    preview = preview_stations(arguments.files, feedback=_OnlyNotes(feedback), **given)
    listed: list[tuple[Site | None, Source, ReadSettings]] = [
        *(
            (site, each.source, each.reading)
            for site in preview.sites
            for each in preview.recordings[site.id]
            if each.digest
        ),
        *((None, each.source, each.reading) for each in preview.unused if each.header),
    ]
    entries, failures = [], []
    for site, source, reading in listed:
        try:
            entries.append(_entry(site, read_source(source, reading).header))
        except RecordingError as error:
            failures.append(Finding("failed", source.name, why=str(error)))
    if not entries and (preview.failures or failures):
        raise RecordingError("\n".join(once_a_kind([*preview.failures, *failures])))
    told = {each.code for each in preview.warnings}
    found = [each for entry in entries for each in entry["warnings"] if each.code not in told]
    for warning in (*preview.warnings, *once_a_kind(found)):
        feedback.warning(warning)
    for each in preview.left_out:
        feedback.info(each)
    for failure in once_a_kind([*preview.failures, *failures]):
        feedback.error(failure)
    if arguments.json:
        print_json(entries)
    else:
        rows = [[_shown(entry[name]) for name in (*_IN_THE_TABLE, "site_lon", "site_lat")] for entry in entries]
        print_table([*_IN_THE_TABLE, "lon", "lat"], rows)
        used = [each["site"] for each in entries if each["site"]]
        unused = f", and {len(entries) - len(used)} with no site, left out" if entries[len(used) :] else ""
        feedback.info(f"{counted(len(set(used)), 'site')} of {counted(len(used), 'recording')}{unused}.")
    return [*preview.failures, *failures]


class _OnlyNotes(Feedback):
    def __init__(self, onward: Feedback) -> None:
        vars(self).update(info=onward.info)


def _entry(site: Site | None, header: Header) -> dict[str, Any]:
    return {
        "site": site and site.name,
        "site_lon": site and site.lon,
        "site_lat": site and site.lat,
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
