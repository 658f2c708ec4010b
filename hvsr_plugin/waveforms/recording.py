"""A recording: where it is stored, what its header says, and its samples."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime, timezone
from pathlib import Path

import numpy as np

from ..errors import RecordingError
from ..findings.finding import Finding

COMPONENTS = "ZNE"
COMPONENT_NAMES = {"Z": "vertical (Z)", "N": "north (N)", "E": "east (E)"}
AZIMUTHS = {"N": 0.0, "E": 90.0}
EPOCH = datetime(1970, 1, 1, tzinfo=timezone.utc)

# Samples of each component that are worked on at a time, which bounds the memory of every pass.
PIECE = 1 << 18
_LOSSES = ("lost-bytes", "lost-traces", "wrong-count", "ends-early", "damaged-records", "bad-checksum")


def shown(path: Path, folders: int) -> str:
    """A file's name behind some of its folders'."""
    return "/".join(path.parts[-1 - folders :]) if folders else path.name


@dataclass(frozen=True)
class Source:
    """Enough to read a recording again. `selector` picks it out of files that hold several.

    Where another file has the same name, messages show as many `folders` as tell the two apart.
    """

    paths: tuple[Path, ...] = ()
    format: str = ""
    selector: str = ""
    folders: int = field(default=0, compare=False)

    @property
    def name(self) -> str:
        """The recording, as messages call it."""
        names = [shown(path, self.folders) for path in self.paths[:3]] or ["The recording"]
        files = f"{names[0]} and {len(self.paths) - 1} more files" if self.paths[3:] else ", ".join(names)
        return f"{files} ({self.selector})" if self.selector else files

    def worded(self, message: str) -> str:
        """A reader's message, which begins with a file's bare name, with that file named as here."""
        for path in self.paths if self.folders else ():
            if isinstance(message, Finding):
                if message.subject == path.name:
                    return Finding(message.code, shown(path, self.folders), **message.values)
            elif re.match(rf"{re.escape(path.name)}[ ,:]", message):
                return shown(path, self.folders) + message[len(path.name) :]
        return message


@dataclass(frozen=True)
class Channel:
    """One row of a recording. `azimuth` is in degrees from north, and None for a vertical or where unknown."""

    label: str
    azimuth: float | None = None
    units: str = ""


@dataclass(frozen=True)
class Header:
    """What is known of a recording without its samples.

    `start` is in UTC. `lon` and `lat` are WGS 84 degrees. `local_xy` is a position in metres, in a CRS that
    the file does not name. `north_rotation` is the azimuth in degrees at which the first horizontal was
    recorded. `keys` holds the file's own header, with its keys in upper case.

    `components` has a letter for each row, and `channels` says more of each. With fewer than three nothing is
    turned: "1" and "2" are then horizontals that point neither north nor east, and "?" is any other channel.
    """

    sample_rate: float
    n_samples: int
    source: Source = Source()
    station: str = ""
    start: datetime | None = None
    lon: float | None = None
    lat: float | None = None
    elevation: float | None = None
    local_xy: tuple[float, float] | None = None
    units: str = ""
    components: str = COMPONENTS
    north_rotation: float = 0.0
    keys: Mapping[str, str] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()
    channels: tuple[Channel, ...] = ()

    def __post_init__(self) -> None:
        if len(self.channels) != len(self.components):
            plain = tuple(Channel(each, AZIMUTHS.get(each), self.units) for each in self.components)
            object.__setattr__(self, "channels", plain)

    @property
    def duration(self) -> float:
        return self.n_samples / self.sample_rate


@dataclass(frozen=True, eq=False)
class Recording:
    """Samples with their header.

    `data` has one row for each of `header.components`: Z, N and E where all are there, already turned to
    north. A gap is NaN.
    """

    header: Header
    data: np.ndarray

    @classmethod
    def from_arrays(cls, z: np.ndarray, n: np.ndarray, e: np.ndarray, sample_rate: float) -> Recording:
        """A recording of three components that are already in memory."""
        if not np.shape(z) == np.shape(n) == np.shape(e) or np.ndim(z) != 1:
            raise RecordingError("Z, N and E must be flat arrays of one length. Trim them to their overlap.")
        if not 0 < sample_rate < np.inf:
            raise RecordingError(f"The sample rate cannot be {sample_rate}. Give it in Hz, above 0.")
        return cls(Header(float(sample_rate), len(z)), np.array([z, n, e], dtype=float))

    @property
    def name(self) -> str:
        return self.header.source.name

    @property
    def sample_rate(self) -> float:
        return self.header.sample_rate

    @property
    def n_samples(self) -> int:
        return self.header.n_samples

    def block(self, start: int, stop: int) -> np.ndarray:
        """Samples `start` to `stop` of every component, not to be written to."""
        return self.data[:, start:stop]

    def pieces(self) -> Iterator[tuple[int, int]]:
        """The bounds of consecutive blocks that cover the recording."""
        for start in range(0, self.n_samples, PIECE):
            yield start, min(start + PIECE, self.n_samples)


def require_three_components(recording: Recording, need: str = "H/V") -> None:
    """Refuse a recording that lacks a component, with whatever damage may be the cause."""
    header = recording.header
    if not (missing := [COMPONENT_NAMES[each] for each in COMPONENTS if each not in header.components]):
        return
    damage = [each for each in header.warnings if getattr(each, "code", "") in _LOSSES]
    if damage:
        advice = f"{' '.join(damage)} Copy it from the instrument again."
    elif "?" not in header.components:
        advice = "Give the files of the three components together."
    elif any(channel.label != "?" for channel in header.channels):
        advice = "Give the files together, and set channels (--channels) to the labels of the vertical, north and east."
    else:
        advice = "It does not say which it holds: end the three files' names in _Z, _N and _E, and give them together."
    raise RecordingError(
        f"{recording.name} has no {' or '.join(missing)} component, and {need} needs all three. {advice}"
    )


def turn_to_north(horizontals: np.ndarray, azimuth: float, second: float | None = None) -> None:
    """Turn, in place, two rows recorded at `azimuth` and at `second` into north and east.

    `second` is 90 degrees clockwise from `azimuth` unless it is given.
    """
    angles = np.radians([azimuth, azimuth + 90 if second is None else second])
    (a, b), (c, d) = turn = np.linalg.inv(np.column_stack([np.cos(angles), np.sin(angles)])).round(15)
    if np.array_equal(turn, np.eye(2)):
        return
    for start in range(0, horizontals.shape[1], PIECE):
        one, other = horizontals[:, start : start + PIECE]
        one[:], other[:] = a * one + b * other, c * one + d * other
