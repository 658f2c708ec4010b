"""The job that adds recordings to a survey."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Union

from ...errors import RecordingError
from ...feedback import Feedback, counted
from ...files import PathLike
from ...options import values_of
from ...waveforms.reading import scan
from ...waveforms.settings import ReadSettings
from ..model import Report
from ..stations.geodesy import Crs
from ..stations.station_table import Stations, read_stations
from ..storage.store import open_survey
from ..storage.styles import refresh_style
from .loader import Loader
from .rescan import Rescan, without_file
from .settings import LoadSettings

# All the settings, or only those to change.
LoadChange = Union[LoadSettings, Mapping[str, Any], None]


def load_stations(
    survey: PathLike,
    paths: PathLike | Iterable[PathLike],
    *,
    settings: LoadChange = None,
    stations: Stations | None = None,
    crs: str | None = None,
    feedback: Feedback | None = None,
) -> Report:
    """Add the recordings in some files or folders to a survey, which is made if it does not exist.

    Only headers are read. What the survey already has is left as it is, unless its file moved or changed, or
    `settings` say to read it another way. `stations` is a table or a point layer that places the sites. `crs` is
    that of its x and y, and of SAF's local coordinates.
    """
    feedback = feedback or Feedback()
    given = settings.to_dict() if isinstance(settings, LoadSettings) else dict(settings or {})
    loading = LoadSettings(**given)
    reading = {name: value for name, value in values_of(loading, ReadSettings).items() if name in given}
    named_crs = Crs(str(crs)) if crs else None
    table = None if stations is None else read_stations(stations, named_crs, feedback)

    places = [Path(path).absolute() for path in ([paths] if isinstance(paths, (str, os.PathLike)) else paths)]
    found = scan(places, loading, feedback)
    if isinstance(stations, (str, os.PathLike)):
        found = without_file(found, Path(stations))
    for note in found.notes:
        feedback.info(note)
    if not found.headers and not found.broken and not Path(survey).is_file():
        raise _nothing_found(places, found.refused)

    with open_survey(survey, create=True) as opened, opened.transaction():
        rescan = Rescan(opened, places, reading, feedback)
        recordings = rescan.found(found)
        if not recordings:
            raise _nothing_found(places, rescan.refused)
        read = {path.name for each in recordings for path in each.source.paths}
        if skipped := [path.name for path in found.skipped if path.name not in read]:
            feedback.info(
                f"Skipped {counted(len(skipped), 'file')} with no recording, such as {', '.join(skipped[:3])}."
            )
        report = Loader(opened, rescan, loading, named_crs, feedback).load(recordings, table)
        refresh_style(opened)
    for failure in report.failures:
        feedback.error(failure)
    return report


def _nothing_found(places: list[Path], refused: list[str]) -> RecordingError:
    where = ", ".join(map(str, places))
    return RecordingError("\n".join(refused) or f"No recording was found in {where}. Check the path.")
