"""The rows of a survey."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import datetime, timezone
from typing import Any, NamedTuple

from ..findings.finding import Finding
from ..waveforms.recording import Source
from ..waveforms.settings import ReadSettings

NEW, OK, NO_PEAK_FOUND, STALE, FAILED = "new", "ok", "no peak", "stale", "failed"
AUTOMATIC, MANUAL = "auto", "manual"
IN_USE, REJECTED, DELETED = "used", "rejected", "deleted"


@dataclass(frozen=True)
class Site:
    """A row of `sites`. `fields` holds all its columns by name, the user's own too."""

    id: int
    name: str
    lon: float | None
    lat: float | None
    status: str
    message: str
    f0: float | None
    a0: float | None
    fields: Mapping[str, Any] = field(repr=False)
    findings: tuple[Finding, ...] = field(default=(), repr=False)

    @property
    def computed(self) -> bool:
        """Whether its result is current."""
        return self.status in (OK, NO_PEAK_FOUND)

    @property
    def review(self) -> bool:
        """Whether a person must look at it, and no one has."""
        return bool(self.fields["review"])

    @property
    def flags(self) -> list[str]:
        return list(dict.fromkeys(each.code for each in self.findings))


class Window(NamedTuple):
    """A deleted automatic window stays as a row, so that selecting again does not bring it back."""

    start: float
    end: float
    origin: str = AUTOMATIC
    state: str = IN_USE


@dataclass(frozen=True)
class StoredRecording:
    """A row of `recordings`.

    `digest` identifies the files' content when they were loaded, and is empty if they could not be read.
    `steps` is the pre-processing. `selection` identifies the settings of its automatic windows, and is None if
    none were ever selected; `notes` is what that selection had to say.
    """

    id: int
    site: int | None
    source: Source
    station: str = ""
    start: str | None = None
    rate: float | None = None
    duration: float | None = None
    lon: float | None = None
    lat: float | None = None
    unassigned: bool = False
    digest: str = ""
    reading: ReadSettings = field(default_factory=ReadSettings)
    steps: tuple[Mapping[str, Any], ...] = ()
    selection: str | None = None
    notes: tuple[Finding, ...] = ()

    @property
    def posix_start(self) -> float | None:
        with suppress(ValueError):
            moment = datetime.fromisoformat((self.start or "").replace("Z", "+00:00"))
            return moment.replace(tzinfo=moment.tzinfo or timezone.utc).timestamp()
        return None


@dataclass
class Report:
    """What a job did: the names of the sites that it finished or found up to date, and each failure."""

    done: list[str] = field(default_factory=list)
    unchanged: list[str] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)
