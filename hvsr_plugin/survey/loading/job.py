"""The job that adds recordings to a survey."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Union

from ...feedback import Feedback, counted
from ...files import PathLike
from ...options import values_of
from ...waveforms.left_out import once_a_kind, skipped_findings
from ...waveforms.reading import scan
from ...waveforms.settings import ReadSettings
from ...waveforms.trace import CURVE_FILES, PACKED_FILES
from ..model import Report
from ..stations.geodesy import Crs
from ..stations.station_table import Stations, read_stations
from ..storage.store import Survey, open_survey
from ..storage.styles import refresh_style
from .loader import Loader, Wishes
from .rescan import Found, Rescan, without_file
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
    """Add the recordings in some files, folders or zip archives to a survey, which is made if it does not exist.

    Only headers are read. What the survey already has is left as it is, unless its file moved or changed, or
    `settings` say to read or to group it another way. `stations` is a table or a point layer that places the
    sites. `crs` is that of its x and y, and of SAF's local coordinates.
    """
    return Loading(paths, settings, stations, crs, feedback or Feedback()).into(survey)


class Loading:
    """Some files and a station table that have been read, and are ready to be added. `wishes` are those of `Wishes`."""

    def __init__(
        self,
        paths: PathLike | Iterable[PathLike],
        settings: LoadChange,
        stations: Stations | None,
        crs: str | None,
        feedback: Feedback,
        **wishes: bool,
    ) -> None:
        given = settings.to_dict() if isinstance(settings, LoadSettings) else dict(settings or {})
        loading, self._feedback = LoadSettings(**given), feedback
        self._reading = {name: value for name, value in values_of(loading, ReadSettings).items() if name in given}
        grouping = {name: getattr(loading, name) for name in given.keys() - self._reading.keys()}
        self._wishes = Wishes(grouping, "group_by" in given and not isinstance(settings, LoadSettings), **wishes)
        self._crs = Crs(str(crs)) if crs else None
        self._table = None if stations is None else read_stations(stations, self._crs, feedback)
        self._places = [Path(each).absolute() for each in ([paths] if isinstance(paths, (str, os.PathLike)) else paths)]
        self._scan = scan(self._places, loading, feedback)
        if isinstance(stations, (str, os.PathLike)):
            self._scan = without_file(self._scan, Path(stations))
        self.found: list[Found] = []
        self.skipped: dict[Path, str] = {}
        self._n_added = 0

    def into(self, survey: PathLike) -> Report:
        if not self._scan.headers and not self._scan.broken and not Path(survey).is_file():
            raise self._scan.nothing_found(self._places)
        with open_survey(survey, create=True) as opened, opened.transaction():
            report = self.add_to(opened)
            refresh_style(opened)
            n_sites = len(opened.site_names())
        self._feedback.info(f"Added {counted(self._n_added, 'recording')}. The survey has {counted(n_sites, 'site')}.")
        return report

    def add_to(self, survey: Survey) -> Report:
        feedback, rescan = self._feedback, Rescan(survey, self._places, self._reading, self._feedback)
        self.found = rescan.found(self._scan)
        if not self.found:
            raise replace(self._scan, refused=rescan.refused).nothing_found(self._places)
        read = {path for each in self.found for path in each.source.paths}
        skipped = self.skipped = {path: kind for path, kind in self._scan.skipped.items() if path not in read}
        for note in self._scan.notes:
            feedback.info(note)
        for finding in skipped_findings(skipped):
            (feedback.warning if finding.code in (CURVE_FILES, PACKED_FILES) else feedback.info)(finding)
        loader = Loader(survey, rescan, self._wishes, self._crs, feedback)
        report, self._n_added = loader.load(self.found, skipped, self._table), loader.n_added
        for failure in once_a_kind(report.failures):
            feedback.error(failure)
        return report
