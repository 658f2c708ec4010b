"""One site's curve, from the recordings and the settings on the command line."""

from __future__ import annotations

from argparse import Namespace

from ..analysis.hv import compute_curve
from ..analysis.result import Result
from ..analysis.settings import Settings
from ..errors import RecordingError
from ..waveforms.reading import read_recordings
from ..waveforms.settings import ReadSettings
from .arguments import given_options, processing_changes


def computed_curve(arguments: Namespace) -> Result:
    settings = Settings(**processing_changes(arguments))
    recordings = read_recordings(*arguments.files, settings=ReadSettings(**given_options(arguments, ReadSettings)))
    stations = list(dict.fromkeys(each.header.station for each in recordings if each.header.source.selector))
    if len(stations) > 1:
        raise RecordingError(
            f"{recordings[0].header.source.paths[0].name} holds stations {', '.join(stations)}, and a curve is one "
            "site's. Choose one with --station, or make a survey of them all with 'hvsr run'."
        )
    return compute_curve(recordings, settings)
