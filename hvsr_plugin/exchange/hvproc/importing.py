"""The job that brings window lists and parameter files into a survey."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from pathlib import Path

from ...errors import HvsrError, RecordingError, SettingsError
from ...feedback import Feedback, counted
from ...files import PathLike
from ...survey.loading.job import load_stations
from ...survey.model import MANUAL, NEW, Report, StoredRecording, Window
from ...survey.recordings import windows_across_steps
from ...survey.site_task import spans_in_use
from ...survey.storage import geopackage
from ...survey.storage.site_settings import change_settings
from ...survey.storage.store import Survey, open_survey
from ...waveforms.recording import Header
from ..site_files import files_in
from .parfile import read_parfile
from .window_list import Listed, ListedWindow, find_file, header_of, not_found, read_window_list

_Lists = Mapping[Path, Mapping[Listed, Sequence[ListedWindow]]]


def import_hvproc(
    survey: PathLike,
    winfiles: PathLike | Iterable[PathLike] = (),
    *,
    parfile: PathLike | None = None,
    feedback: Feedback | None = None,
) -> Report:
    """Give recordings the windows of some lists, as manual ones, and load those that the survey lacks.

    `parfile` sets how the listed sites are processed, or the whole survey if there is no list. Without it, a list's
    sites take the .par file of the list's name, if there is one.
    """
    feedback, report = feedback or Feedback(), Report()
    lists = {path: read_window_list(path) for path in files_in(winfiles, ".win")}
    if not lists and not parfile:
        raise SettingsError("There is nothing to import. Give a window list, a parameter file, or both.")
    own = {path: path.with_suffix(".par") for path in lists if path.with_suffix(".par").is_file()}
    parfiles = dict.fromkeys(lists or [Path()], Path(parfile)) if parfile else own
    values = {file: read_parfile(file).over_hvproc_defaults() for file in parfiles.values()}
    _load_new_files(survey, lists, feedback)

    with open_survey(survey, write=True) as opened, opened.transaction():
        sites = _set_windows(opened, lists, report, feedback)
        for file, settings in values.items():
            chosen = {site for path, each in parfiles.items() if each == file for site in sites.get(path, ())}
            whole = not lists or len(chosen) == len(opened.sites())
            change_settings(opened, settings, None if whole else sorted(chosen))
            feedback.info(f"Applied {file.name} to {'the survey' if whole else counted(len(chosen), 'site')}.")
        report.done = [site.name for site in opened.sites(set().union(*sites.values()) if lists else None)]
    for failure in report.failures:
        feedback.error(failure)
    return report


def seconds_into(recording: StoredRecording, file: Header) -> float:
    """When one of a recording's files begins, counted from the recording's first sample."""
    if not recording.start or not file.start:
        return 0.0
    return round((file.start - datetime.fromisoformat(recording.start.replace("Z", "+00:00"))).total_seconds(), 3)


def _load_new_files(survey: PathLike, lists: _Lists, feedback: Feedback) -> None:
    """Files with labels are loaded again, since the labels may say to read them another way."""
    known: set[Path] = set()
    if Path(survey).is_file():
        with open_survey(survey) as opened:
            known = {path for each in opened.recordings() for path in each.source.paths}
    wanted: dict[tuple[tuple[str, str], ...], list[Path]] = defaultdict(list)
    for winfile, windows in lists.items():
        for listed in windows:
            path = find_file(listed, winfile.parent)
            if path and (listed.reading or path.parent.resolve() / path.name not in known):
                wanted[tuple(listed.reading.items())].append(path)
    if not wanted and lists and not Path(survey).is_file():
        raise RecordingError(not_found(next(iter(next(iter(lists.values())).values()))[0]))
    for reading, paths in wanted.items():
        try:
            load_stations(survey, paths, settings=dict(reading), feedback=feedback)
        except RecordingError as error:
            if not Path(survey).is_file():
                raise
            feedback.error(str(error))


def _set_windows(survey: Survey, lists: _Lists, report: Report, feedback: Feedback) -> dict[Path, set[int]]:
    """Returns the sites that each list gave windows to."""
    by_name: dict[str, list[tuple[Path, StoredRecording]]] = defaultdict(list)
    for each in survey.recordings():
        for path in each.source.paths:
            by_name[path.name.casefold()].append((path, each))
    windows: dict[int, list[Window]] = defaultdict(list)
    sites: dict[Path, set[int]] = defaultdict(set)
    for winfile, entries in lists.items():
        for listed, own in entries.items():
            try:
                recording, offset = _recording_for(own[0], winfile.parent, by_name[listed.parts[-1].casefold()])
            except HvsrError as error:
                report.failures.append(str(error))
                continue
            if inside := windows_across_steps(recording, _windows_inside(recording, own, offset, feedback), feedback):
                windows[recording.id] += inside
                sites[winfile].add(recording.site or 0)

    if lists:
        _store(survey, windows, set().union(*sites.values()), feedback)
    return sites


def _store(survey: Survey, windows: Mapping[int, list[Window]], touched: set[int], feedback: Feedback) -> None:
    """Windows that no selection made are used as they are, whatever the settings."""
    for each in survey.recordings():
        if each.id in windows:
            survey.set_windows(each, windows[each.id])
            geopackage.update(survey.db, "recordings", each.id, {"selection": None, "notes": None})
        elif each.site in touched:
            feedback.warning(f"{each.source.name} is in no list, but will count in its site's H/V.")
    for site in survey.sites(touched):
        if site.status == NEW:
            count = sum(len(spans_in_use(survey.windows(each.id))) for each in survey.recordings(site.id))
            survey.update_site(site.id, n_windows=count)
    total = sum(len(set(each)) for each in windows.values())
    feedback.info(f"Imported {counted(total, 'window')} for {counted(len(windows), 'recording')}.")


def _recording_for(
    window: ListedWindow, folder: Path, namesakes: Sequence[tuple[Path, StoredRecording]]
) -> tuple[StoredRecording, float]:
    """The survey's recording that holds a listed file, and the time in it at which that file begins."""
    listed, found = window.recording, find_file(window.recording, folder)
    namesakes = [each for each in namesakes if listed.station.upper() in ("", each[1].station.upper())]
    if not namesakes:
        raise RecordingError(f"{window.where}: {found} could not be loaded." if found else not_found(window))

    def likeness(path: Path) -> tuple[bool, int]:
        pairs = zip(reversed(path.parts), reversed(listed.parts))
        shared = [own.casefold() == part.casefold() for own, part in pairs]
        return bool(found and path.resolve() == found.resolve()), [*shared, False].index(False)

    best = max(likeness(path) for path, _ in namesakes)
    namesakes = [each for each in namesakes if likeness(each[0]) == best]
    path, recording = namesakes[0]
    if any(other != path for other, _ in namesakes):
        raise RecordingError(f"{window.where}: the survey has several files called {path.name}. Give its whole path.")
    if not recording.digest:
        raise RecordingError(f"{window.where}: {path.name} cannot be read. See its site's message.")
    if len(namesakes) == 1 and len(recording.source.paths) == 1:
        return recording, 0.0
    header = header_of(listed, path)
    recording = next((each for _, each in namesakes if each.station == header.station), recording)
    return recording, seconds_into(recording, header)


def _windows_inside(
    recording: StoredRecording, listed: Sequence[ListedWindow], offset: float, feedback: Feedback
) -> list[Window]:
    duration, slack = recording.duration or 0.0, 0.5 / (recording.rate or 1.0)
    inside, outside = [], []
    for each in listed:
        if -slack <= each.start + offset and each.end + offset <= duration + slack:
            inside.append(Window(round(each.start + offset, 6), round(each.end + offset, 6), MANUAL))
        else:
            outside.append(each)
    if outside:
        feedback.warning(
            f"{outside[0].where}: left out {counted(len(outside), 'window')} outside the {duration:g} s of "
            f"{recording.source.name}."
        )
    return inside
