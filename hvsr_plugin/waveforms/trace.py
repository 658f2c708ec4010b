"""What a format's reader hands over: unbroken runs of one channel, and then their samples.

Each module in `formats` has a `NAME` and three functions. `recognises(head)` looks at a file's start.
`describe(path, settings)` gives its traces without decoding samples. `samples(traces, warn)` decodes some of one
file's traces in pieces of bounded size, so that no array is ever sized by a count in a header.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..errors import RecordingError
from ..findings.finding import Finding

LARGEST_FILE = 64 * 10**9
MOST_SAMPLES = 2 * 10**9

Warn = Callable[[str], None]

# The kinds of file that hold no recording. All but the last are the codes of findings.
OTHER_FILES, SIDE_FILES, SELF_TESTS, CURVE_FILES = "skipped-files", "side-files", "self-tests", "curve-files"
PACKED_FILES, NOT_CHOSEN, UNREADABLE = "packed-files", "not-chosen", "unreadable"


class NotARecordingError(RecordingError):
    """A file that gives no recording. In a folder it is skipped with the others of its `kind`, unless `UNREADABLE`."""

    def __init__(self, text: str, kind: str = OTHER_FILES) -> None:
        super().__init__(text)
        self.kind = kind


class NeedsObspyError(RecordingError):
    """A rare form of a known format. The text says which, and stops where the way out would begin."""


class Head(NamedTuple):
    """The start of a file, as bytes and as text."""

    raw: bytes
    text: str


class Place(NamedTuple):
    """The fields of `Header` that give a position."""

    lon: float | None = None
    lat: float | None = None
    elevation: float | None = None
    local_xy: tuple[float, float] | None = None


class Piece(NamedTuple):
    """Samples of one of the traces that were asked for, and how far into that trace they begin."""

    trace: int
    offset: int
    values: np.ndarray


@dataclass(frozen=True, eq=False)
class Trace:
    """One channel of one file, without a break in time.

    `role` is a letter from `labels`. Traces belong together if they share `station`, `sensor` (such as the network
    and location) and `band` (such as "EH"); those of a file that is `self_contained` join no other file's.
    `alias` is another name by which to choose it. A `second_choice` gives way to its station's other sensors.
    `start` is in POSIX seconds. `n_samples` may be an estimate. `calibration` turns samples into `calibrated_units`.
    `stated_gain` is one that some programs multiply by and others divide by, so it is only compared.
    `note` is said once for all the files that share it. `detail` is the format's own.
    """

    path: Path
    format: str
    label: str
    role: str
    rate: float
    n_samples: int
    start: float | None = None
    station: str = ""
    sensor: str = ""
    band: str = ""
    self_contained: bool = False
    alias: str = ""
    second_choice: bool = False
    azimuth: float | None = None
    units: str = ""
    calibration: float = 1.0
    calibrated_units: str = ""
    stated_gain: float = 1.0
    place: Place = field(default_factory=Place)
    keys: Mapping[str, str] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    note: str = ""
    detail: Any = None

    def __post_init__(self) -> None:
        if not 1e-6 <= self.rate <= 1e9:
            raise RecordingError(
                f"{self.path.name} gives a sample rate of {self.rate:g} Hz, which cannot be. Export it again."
            )

    @property
    def begin(self) -> float:
        """`start`, where all traces that have none begin together."""
        return self.start or 0.0

    @property
    def end(self) -> float:
        return self.begin + self.n_samples / self.rate


def no_samples(path: Path) -> RecordingError:
    return RecordingError(f"{path.name} has a header but no samples. Export the recording again.")


def check_count(path: Path, what: str, declared: int, found: int, warn: Warn) -> None:
    """Say so where a header's count of samples is not what the file holds."""
    if declared and declared != found:
        warn(Finding("wrong-count", path.name, what=what, declared=declared, found=found))
