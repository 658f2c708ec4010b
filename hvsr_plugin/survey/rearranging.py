"""Rearranging a survey's sites and recordings. No recording's file is ever touched."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

from ..errors import RecordingError, SurveyError
from ..feedback import Feedback, stop_if_cancelled
from ..files import PathLike
from ..waveforms import archives
from ..waveforms.folders import files_below
from .loading.dropped import Dropped
from .loading.job import Loading
from .loading.tidying import clear_failure
from .model import Report, StoredRecording
from .placing import mark_shared_points, move_site
from .recordings import digest_of
from .storage import geopackage
from .storage.ratio_results import mark_ratios_stale
from .storage.schema import NO_RESULT
from .storage.store import Survey, open_survey
from .storage.styles import refresh_style


def create_survey(path: PathLike) -> None:
    """Make an empty survey. One that exists is left as it is."""
    with open_survey(path, create=True) as survey:
        refresh_style(survey)


class Adding(Loading):
    """Files or folders to load: into one `site`, as `unassigned` files, or else grouped as the settings say.

    `bring_back` adds those that were dropped from the survey too.
    """

    def __init__(
        self,
        places: Sequence[PathLike],
        feedback: Feedback,
        *,
        settings: Mapping[str, Any] | None = None,
        stations: PathLike | None = None,
        crs: str | None = None,
        site: int | None = None,
        unassigned: bool = False,
        bring_back: bool = False,
    ) -> None:
        self._site, self._one_by_one = site, site is not None or unassigned
        super().__init__(places, settings, stations, crs, feedback, one_by_one=self._one_by_one, bring_back=bring_back)

    def add_to(self, survey: Survey) -> Report:
        if not self._one_by_one:
            return super().add_to(survey)
        earlier = {each.id for each in survey.recordings()}
        report = super().add_to(survey)
        for recording in [each for each in survey.recordings() if each.id not in earlier]:
            separate_recording(survey, recording.id, unassigned=True)
            if self._site is not None:
                move_recording(survey, recording.id, self._site)
        mark_shared_points(survey, survey.sites())
        return report


def is_unassigned(recordings: Sequence[StoredRecording]) -> bool:
    """Whether a site with these recordings only stands for a file that is processed on its own."""
    return len(recordings) == 1 and recordings[0].unassigned


def add_empty_site(survey: Survey, name: str) -> int:
    """A site to move recordings into. Its name gets a number if it is taken."""
    return survey.add_site(_free_name(survey, name))


def rename_site(survey: Survey, site: int, name: str) -> None:
    if not name.strip():
        raise SurveyError("A site needs a name. Type one.")
    if any(each.id != site and each.name.casefold() == name.casefold() for each in survey.sites()):
        raise SurveyError(f"There is already a site called {name}. Choose another name, or drag the recordings there.")
    survey.update_site(site, name=name)


def remove_sites(survey: Survey, sites: Iterable[int]) -> None:
    """Forget sites with their recordings, windows and results."""
    with survey.transaction():
        gone = []
        for site in sites:
            for recording in survey.recordings(site):
                gone.append(recording)
                survey.remove_recording(recording.id)
            survey.remove_site(site)
        if gone:
            Dropped(survey).add(gone)
        for table in ("sites", "recordings"):
            geopackage.forget_extent(survey.db, table)


def remove_recording(survey: Survey, recording: int) -> None:
    stored = find_recording(survey, recording)
    with survey.transaction():
        survey.remove_recording(recording)
        Dropped(survey).add([stored])
        _after_leaving(survey, stored)


def move_recording(survey: Survey, recording: int, site: int) -> None:
    """Give a recording, with its windows, to another site. A site with no position takes the recording's."""
    stored, target = find_recording(survey, recording), survey.site(site)
    if stored.site == site:
        return
    lon, lat = _position(survey, stored)
    with survey.transaction():
        geopackage.update(survey.db, "recordings", recording, {"site": site})
        survey.db.execute("UPDATE recordings SET unassigned = 0 WHERE site = ?", (site,))
        if target.lon is None and lon is not None and lat is not None:
            move_site(survey, site, lon, lat)
        _outdate(survey, site, "A recording was added.")
        _after_leaving(survey, stored)


def separate_recording(survey: Survey, recording: int, *, unassigned: bool) -> None:
    """Make a recording a site of its own, or an unassigned file. One that is alone already keeps its result."""
    stored = find_recording(survey, recording)
    with survey.transaction():
        if stored.site is None or len(survey.recordings(stored.site)) > 1:
            move_recording(survey, recording, add_empty_site(survey, stored.source.paths[0].stem))
        geopackage.update(survey.db, "recordings", recording, {"unassigned": unassigned})


def find_recording(survey: Survey, recording: int) -> StoredRecording:
    row = survey.db.execute("SELECT site FROM recordings WHERE fid = ?", (recording,)).fetchone()
    if row is None:
        raise SurveyError(f"That recording is no longer in {survey.path.name}. Open the survey again.")
    return next(each for each in survey.recordings(row[0]) if each.id == recording)


def is_lost(recording: StoredRecording) -> bool:
    return not all(map(archives.exists, recording.source.paths))


def relink(path: PathLike, folder: Path, feedback: Feedback | None = None) -> Report:
    """Find moved recordings below a folder, by their names and their content. Nothing new is added."""
    by_name: dict[str, list[Path]] = defaultdict(list)
    for file in files_below(folder, lambda *_: None):
        stop_if_cancelled(feedback or Feedback())
        with suppress(RecordingError, OSError):
            for each in archives.members(file) if archives.is_archive(file, b"") else [file]:
                by_name[each.name].append(each)
    report = Report()
    with open_survey(path, write=True) as survey, survey.transaction():
        for lost in filter(is_lost, survey.recordings()):
            found = _found_again(lost, by_name)
            if found is None:
                report.failures.append(f"{lost.source.name} is not below {folder}, or has changed. Try another folder.")
                continue
            geopackage.update(survey.db, "recordings", lost.id, {"paths": survey.stored_paths(found.source)})
            report.done.append(lost.source.name)
            if lost.site is not None:
                clear_failure(survey, lost.site)
    return report


def _found_again(lost: StoredRecording, by_name: dict[str, list[Path]]) -> StoredRecording | None:
    for first in by_name[lost.source.paths[0].name]:
        # Of the namesakes of a recording's other files, the nearest to its first.
        paths = tuple(
            max(by_name[each.name], key=lambda path: len(set(path.parents) & set(first.parents)), default=each)
            for each in lost.source.paths[1:]
        )
        source = replace(lost.source, paths=(first, *paths))
        try:
            if digest_of(source) == lost.digest or not lost.digest:
                return replace(lost, source=source)
        except RecordingError:
            continue
    return None


def _position(survey: Survey, recording: StoredRecording) -> tuple[float | None, float | None]:
    if recording.lon is not None or recording.site is None:
        return recording.lon, recording.lat
    site = survey.site(recording.site)
    return site.lon, site.lat


def _after_leaving(survey: Survey, recording: StoredRecording) -> None:
    site = recording.site
    if site is None:
        return
    if not survey.recordings(site):
        if recording.unassigned:
            remove_sites(survey, [site])
            return
        survey.remove_site(site, only_its_result=True)
        survey.update_site(site, **NO_RESULT)
    _outdate(survey, site, "A recording was taken away.")


def _outdate(survey: Survey, site: int, why: str) -> None:
    survey.count_recordings(site)
    mark_ratios_stale(survey, site, why)
    survey.start_anew(site, why)


def _free_name(survey: Survey, wanted: str) -> str:
    taken = {site.name.casefold() for site in survey.sites()}
    names = (wanted if number == 1 else f"{wanted}_{number}" for number in count(1))
    return next(name for name in names if name.casefold() not in taken)
