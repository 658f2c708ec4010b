"""The job that adds recordings to a survey."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from ..errors import RecordingError
from ..feedback import Feedback, counted
from ..files import PathLike
from ..options import values_of
from ..waveforms.reading import Scan, scan
from ..waveforms.recording import Header, Source
from ..waveforms.settings import ReadSettings
from . import geopackage
from .grouping import Grouping
from .model import FAILED, NEW, Report, StoredRecording
from .placing import NO_POSITION, move_site
from .recordings import digest_of
from .settings import LoadSettings
from .store import Survey, open_survey
from .styles import refresh_style


def load_stations(
    survey: PathLike,
    paths: PathLike | Iterable[PathLike],
    *,
    settings: LoadSettings | None = None,
    feedback: Feedback | None = None,
) -> Report:
    """Add the recordings in some files or folders to a survey, which is made if it does not exist.

    Only headers are read. What the survey already has is left as it is, unless its file moved or changed.
    """
    settings, feedback = settings or LoadSettings(), feedback or Feedback()
    places = [paths] if isinstance(paths, (str, os.PathLike)) else list(paths)
    found = scan(places, settings, feedback)
    if found.skipped:
        examples = ", ".join(path.name for path in found.skipped[:3])
        feedback.info(f"Skipped {counted(len(found.skipped), 'file')} with no recording, such as {examples}.")
    if not found.headers and not found.broken:
        where = ", ".join(map(str, places))
        raise RecordingError("\n".join(found.refused) or f"No recording was found in {where}. Check the path.")

    with open_survey(survey, create=True) as opened, opened.transaction():
        report = _Loader(opened, settings, feedback).load(found)
        refresh_style(opened)
    for failure in report.failures:
        feedback.error(failure)
    return report


class _Loader:
    def __init__(self, survey: Survey, settings: LoadSettings, feedback: Feedback) -> None:
        self._survey, self._settings, self._feedback = survey, settings, feedback
        self._grouping = Grouping(survey, settings, feedback)
        self._changed: dict[int, str] = {}
        sites = {site.id for site in survey.sites()}
        self._by_path: dict[tuple[str, str], StoredRecording] = {}
        self._by_digest: dict[str, StoredRecording] = {}
        self._new_digests: dict[str, str] = {}
        for recording in survey.recordings():
            if recording.site in sites:
                self._by_path[self._path_key(recording.source)] = self._by_digest[recording.digest] = recording
            else:  # The user deleted its site.
                survey.remove_recording(recording.id)

    def load(self, found: Scan) -> Report:
        n_added = sum(self._take(header) for header in found.headers)
        for source, why in found.broken:
            self._take_broken(source, why)
        for changed, why in self._changed.items():
            self._survey.count_recordings(changed)
            self._survey.mark_stale(changed, why)
        geopackage.forget_extent(self._survey.db, "recordings")

        sites = self._survey.sites()
        self._feedback.info(f"Added {counted(n_added, 'recording')}. The survey has {counted(len(sites), 'site')}.")
        for site in sites:
            if site.id in self._changed and site.lon is None and site.status != FAILED:
                self._feedback.warning(f"{site.name}: {NO_POSITION}")
        return Report(
            done=[site.name for site in sites if site.id in self._changed and site.status != FAILED],
            unchanged=[site.name for site in sites if site.id not in self._changed],
            failures=[*found.refused, *(why for _, why in found.broken)],
        )

    def _take(self, header: Header) -> bool:
        """Add, update or relink a recording. Returns whether it is new."""
        source, digest = header.source, digest_of(header.source)
        known, twin = self._by_path.get(self._path_key(source)), self._by_digest.get(digest)
        if known:
            if known.digest != digest:
                self._update(known, header, digest)
            return False
        if twin and not all(path.is_file() for path in twin.source.paths):
            geopackage.update(self._survey.db, "recordings", twin.id, {"paths": self._survey.stored_paths(source)})
            self._by_digest[digest] = replace(twin, source=source)
            self._feedback.info(f"{twin.source.name} was found again, in {source.paths[0].parent}.")
            return False
        original = twin.source.name if twin else self._new_digests.get(digest)
        if original and self._settings.group_by != "file":
            self._feedback.warning(f"{source.paths[0]} is a copy of {original}, and is not added again.")
            return False

        for warning in header.warnings:
            self._feedback.warning(warning)
        site = self._grouping.site_for(header)
        geopackage.insert(self._survey.db, "recordings", {"site": site, **self._row(header, digest)})
        self._new_digests[digest] = source.name
        self._note_change(site, header, "A recording was added.")
        return True

    def _update(self, known: StoredRecording, header: Header, digest: str) -> None:
        geopackage.update(self._survey.db, "recordings", known.id, self._row(header, digest))
        self._feedback.info(f"{header.source.name} has changed, and was read again.")
        if known.site is not None:
            if not known.digest:
                self._survey.update_site(known.site, status=NEW, message="")
            self._note_change(known.site, header, f"{header.source.name} changed.")

    def _take_broken(self, source: Source, why: str) -> None:
        """A recording that cannot be read is a failed site of its own, so that it is not forgotten."""
        if self._path_key(source) not in self._by_path:
            site = self._grouping.site_for(Header(1.0, 0, source))
            values = {"site": site, "paths": self._survey.stored_paths(source), "format": source.format}
            geopackage.insert(self._survey.db, "recordings", values)
            self._survey.update_site(site, status=FAILED, message=why, n_recs=1)

    def _note_change(self, site: int, header: Header, why: str) -> None:
        self._changed[site] = why
        if header.lon is not None and header.lat is not None and self._survey.site(site).lon is None:
            move_site(self._survey, site, header.lon, header.lat)

    def _path_key(self, source: Source) -> tuple[str, str]:
        return self._survey.relative(source.paths[0]), source.selector

    def _row(self, header: Header, digest: str) -> dict[str, Any]:
        return {
            "geom": geopackage.point_blob(header.lon, header.lat),
            "paths": self._survey.stored_paths(header.source),
            "format": header.source.format,
            "selector": header.source.selector,
            "station": header.station,
            "start": header.start and header.start.isoformat(timespec="milliseconds").replace("+00:00", "Z"),
            "rate": header.sample_rate,
            "duration": header.duration,
            "digest": digest,
            "reading": json.dumps(values_of(self._settings, ReadSettings)),
        }
