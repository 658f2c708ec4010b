"""The recordings that the user took out of a survey, which loading their folder again leaves out."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable
from contextlib import suppress

from ...errors import RecordingError
from ...waveforms.recording import Source
from ..model import StoredRecording
from ..recordings import digest_of
from ..storage.store import Survey

_FACT = "dropped"


class Dropped:
    """They are known by name and content, so they may move, and one that is mended comes back."""

    def __init__(self, survey: Survey) -> None:
        self._survey = survey
        self._digests: dict[str, list[str]] = json.loads(survey.fact(_FACT) or "{}")

    def add(self, recordings: Iterable[StoredRecording]) -> None:
        for each in recordings:
            with suppress(RecordingError):
                digest = each.digest or digest_of(each.source)
                self._digests.setdefault(each.source.paths[0].name, []).append(digest)
        self._save()

    def discard(self, source: Source, digest: str) -> None:
        name = source.paths[0].name
        self._digests[name] = [each for each in self._digests[name] if each != digest]
        self._save()

    def holds(self, source: Source, digest: Callable[[Source], str]) -> bool:
        with suppress(RecordingError):
            return source.paths[0].name in self._digests and digest(source) in self._digests[source.paths[0].name]
        return False

    def digests(self) -> set[str]:
        return {digest for own in self._digests.values() for digest in own}

    def _save(self) -> None:
        self._survey.set_fact(_FACT, json.dumps(self._digests))
