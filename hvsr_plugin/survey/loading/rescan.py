"""A scan, seen against the recordings that a survey already has."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from ...errors import RecordingError
from ...feedback import Feedback
from ...findings.finding import as_finding
from ...waveforms import archives
from ...waveforms.reading import Scan, scan
from ...waveforms.recording import Header, Source
from ...waveforms.settings import ReadSettings
from ..model import StoredRecording
from ..recordings import digest_of
from ..storage import geopackage
from ..storage.store import Survey


@dataclass(frozen=True)
class Found:
    """A recording that was scanned with `reading`: its header, or else `why` it is broken."""

    source: Source
    reading: ReadSettings
    header: Header | None = None
    why: str = ""


class Rescan:
    """Finds moved files again, and reads each known recording as it was read before, but for `changes`."""

    def __init__(self, survey: Survey, places: Sequence[Path], changes: Mapping[str, Any], feedback: Feedback) -> None:
        self._survey, self._changes, self._feedback = survey, changes, feedback
        self._places = {place.resolve() if place.is_dir() else place.parent.resolve() / place.name for place in places}
        self._resolved: Callable[[Path], Path] = cache(Path.resolve)
        self.digest: Callable[[Source], str] = cache(digest_of)
        self._by_path: dict[Path, list[StoredRecording]] = defaultdict(list)
        self.refused: list[str] = []

    def found(self, first: Scan) -> list[Found]:
        reading = ReadSettings(**self._changes)
        found, self.refused = _found(first, reading), list(first.refused)
        self._index(self._survey.recordings())
        if self._relink(found):
            self._index(self._survey.recordings())
        found = self._with_earlier_files(found, reading)

        files: dict[ReadSettings, dict[Path, None]] = defaultdict(dict)
        sources = [each.source for each in found]
        sources += [each.source for own in self._by_path.values() for each in own if self._was_scanned(each.source)]
        for source in sources:
            for known in self._sharing_files(source)[:1]:
                if (own := known.reading.changed(self._changes)) != reading:
                    files[own].update((self._key(path), None) for path in source.paths if archives.exists(path))
        for own, paths in files.items():
            found = self._replaced(found, paths, _found(again := scan(paths, own), own))
            names = {path.name for path in paths}
            self.refused = [why for why in self.refused if Path(as_finding(why).subject).name not in names]
            self.refused += again.refused
        return found

    def known(self, found: Found) -> list[StoredRecording]:
        """The survey's recordings that are this one, or part of it."""
        return [each for each in self._sharing_files(found.source) if _is_same(each, found)]

    def made_of(self, paths: Iterable[Path]) -> set[int]:
        """The survey's recordings that have one of these files."""
        return {each.id for path in paths for each in self._sharing_files(Source((path,)))}

    def was_given_only(self, sources: Iterable[Source]) -> bool:
        """Whether nothing was named but files of these."""
        files = {each for source in sources for path in source.paths for each in (path, archives.holder(path))}
        return self._places <= set(map(self._key, files))

    def same_files(self, one: Source, other: Source) -> bool:
        return list(map(self._key, one.paths)) == list(map(self._key, other.paths))

    def _sharing_files(self, source: Source) -> list[StoredRecording]:
        if not self._by_path:
            return []
        sharing = {each.id: each for path in source.paths for each in self._by_path.get(self._key(path), ())}
        return [sharing[each] for each in sorted(sharing)]

    def _index(self, recordings: Iterable[StoredRecording]) -> None:
        self._by_path.clear()
        for each in recordings:
            for path in each.source.paths:
                self._by_path[self._key(path)].append(each)

    def _key(self, path: Path) -> Path:
        return self._resolved(path.parent) / path.name

    def _was_scanned(self, source: Source) -> bool:
        return any(not self._places.isdisjoint((key, *key.parents)) for key in map(self._key, source.paths))

    def _relink(self, found: Sequence[Found]) -> bool:
        lost = {each.digest: each for path, own in self._by_path.items() if not archives.exists(path) for each in own}
        n_lost = len(lost)
        for each in found if lost.keys() - {""} else []:
            with suppress(RecordingError):
                if not self._sharing_files(each.source) and (twin := lost.pop(self.digest(each.source), None)):
                    paths = self._survey.stored_paths(each.source)
                    geopackage.update(self._survey.db, "recordings", twin.id, {"paths": paths})
                    self._feedback.info(f"{twin.source.name} was found again, in {each.source.paths[0].parent}.")
        return len(lost) < n_lost

    def _with_earlier_files(self, found: list[Found], reading: ReadSettings) -> list[Found]:
        """A file that is loaded by itself may be part of a recording whose other files were loaded before."""
        folders = {place.parent for place in self._places if not place.is_dir()}
        beside = [path for path in self._by_path if path.parent in folders]
        beside += [path for each in found for known in self.known(each) for path in known.source.paths]
        earlier = [path for path in beside if not self._was_scanned(Source((path,))) and archives.exists(path)]
        if not earlier:
            return found
        paths = {self._key(path): None for each in found for path in each.source.paths}
        again = _found(scan(sorted({*paths, *earlier}), reading), reading)
        return self._replaced(found, paths, [each for each in again if self._was_scanned(each.source)])

    def _replaced(self, found: list[Found], paths: Mapping[Path, None], again: list[Found]) -> list[Found]:
        return [each for each in found if not any(self._key(path) in paths for path in each.source.paths)] + again


def without_file(found: Scan, path: Path) -> Scan:
    """The station table often lies among the recordings, and is not one."""
    return replace(
        found,
        broken=[each for each in found.broken if [file.resolve() for file in each[0].paths] != [path.resolve()]],
        skipped={each: kind for each, kind in found.skipped.items() if each.name != path.name},
    )


def _is_same(known: StoredRecording, found: Found) -> bool:
    """Of two recordings that share a file. A selector grows as the files read with it hold more to tell apart."""
    shorter, longer = sorted((known.source.selector, found.source.selector), key=len)
    if found.header is None or not known.digest or known.station.casefold() == found.header.station.casefold():
        return longer.startswith(shorter)
    return not longer and known.reading.station == found.reading.station


def _found(found: Scan, reading: ReadSettings) -> list[Found]:
    good = [Found(header.source, reading, header) for header in found.headers]
    return good + [Found(source, reading, why=why) for source, why in found.broken]
