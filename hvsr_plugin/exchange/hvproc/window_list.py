"""Window lists: on each line a file, a start and an end in seconds, a format code and, for GSE, labels."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from ...errors import HvsrError, RecordingError
from ...text.decoding import read_lines
from ...text.numbers import parse_number
from ...waveforms.reading import scan
from ...waveforms.recording import Header
from ...waveforms.settings import ReadSettings

GSE, OTHER_FORMAT = "1", "0"
_CODES = {"GSE": GSE, "SAF": "2", "CITYSHARK": "3"}
_ALL_CODES = (*_CODES.values(), OTHER_FORMAT)
_LAYOUT = (
    "Write the file, the start and the end in seconds, and the format (1 GSE, 2 SAF, 3 CityShark); then, for GSE, "
    "the labels of Z, N and E, and the station if you wish."
)


class Listed(NamedTuple):
    """A recording, as a list names it."""

    file: str
    channels: tuple[str, ...] = ()
    station: str = ""

    @property
    def parts(self) -> list[str]:
        """The path's folders and name, whichever system wrote it."""
        return [part for part in re.split(r"[\\/]+", re.sub(r"^[A-Za-z]:", "", self.file)) if part] or [self.file]

    @property
    def reading(self) -> dict[str, Any]:
        """What its labels change of the `ReadSettings`."""
        values = {"channels": ",".join(self.channels), "station": self.station}
        return {name: value for name, value in values.items() if value}


class ListedWindow(NamedTuple):
    """`number` counts the list's windows from 1, and `where` names its line."""

    recording: Listed
    start: float
    end: float
    number: int = 0
    where: str = ""


def read_window_list(path: Path) -> dict[Listed, list[ListedWindow]]:
    """Each recording's windows, in the list's order."""
    windows: list[ListedWindow] = []
    for number, line in enumerate(read_lines(path), 1):
        if line.strip() and not line.lstrip().startswith("#"):
            where = f"{path.name}, line {number}"
            windows.append(_window(line.strip(), where)._replace(number=len(windows) + 1, where=where))
    if not windows:
        raise HvsrError(f"{path.name} lists no window. {_LAYOUT}")
    grouped = defaultdict(list)
    for window in windows:
        grouped[window.recording].append(window)
    return dict(grouped)


def list_line(window: ListedWindow, code: str) -> str:
    times = (f"{seconds:.6f}".rstrip("0").rstrip(".") for seconds in (window.start, window.end))
    return " ".join([window.recording.file, *times, code, *window.recording.channels, window.recording.station]).strip()


def code_of(file_format: str) -> str:
    """0 stands for a format that HVPROC does not read."""
    return next((code for name, code in _CODES.items() if file_format.upper().startswith(name)), OTHER_FORMAT)


def find_file(listed: Listed, folder: Path) -> Path | None:
    """Where a listed file is now: as written, or else below the list's `folder`, by ever less of its path."""
    written, parts = listed.file.replace("\\", "/"), listed.parts
    with suppress(OSError, ValueError):
        for path in (folder / written, Path(written)):
            if path.is_file():
                return path.absolute()
        return next(filter(None, (_in_any_case(folder, parts[first:]) for first in range(len(parts)))), None)
    return None


def header_of(listed: Listed, path: Path) -> Header:
    """The recording that a list means: with no station label, the first in its file."""
    found = scan([path], ReadSettings(**listed.reading))
    if not found.headers:
        raise RecordingError(" ".join([*found.refused, *(why for _, why in found.broken)]))
    return found.headers[0]


def not_found(window: ListedWindow) -> str:
    listed = window.recording
    return f"{window.where}: {listed.file} is not there. Put {listed.parts[-1]} beside the list, or mend its path."


def _in_any_case(folder: Path, parts: Iterable[str]) -> Path | None:
    """Windows ignores the case of names, so a list from there may have any."""
    path = folder
    for part in parts:
        if not path.is_dir():
            return None
        alike = (each for each in sorted(path.iterdir()) if each.name.casefold() == part.casefold())
        path = path / part if (path / part).exists() else next(alike, path / part)
    return path.absolute() if path.is_file() else None


def _window(line: str, where: str) -> ListedWindow:
    """A path may hold blanks, so the line is read from its end."""
    text = re.sub(r"(?<=\S)\s+#(\s.*)?$", "", line)
    words = list(re.finditer(r"\S+", text))
    for n_labels in (4, 3, 0, 1):
        tail = [word[0] for word in words[-n_labels - 3 :]]
        if len(words) < n_labels + 4 or tail[2] not in _ALL_CODES:
            continue
        try:
            start, end = parse_number(tail[0]), parse_number(tail[1])
        except ValueError:
            continue
        if not 0 <= start < end:
            raise HvsrError(f"{where}: a window cannot run from {start:g} to {end:g} s. Mend its start or its end.")
        file = text[: words[-n_labels - 3].start()].strip().strip("\"'")
        labels = tail[3:] if tail[2] in (GSE, OTHER_FORMAT) else []
        channels, station = (labels[:3], labels[3:]) if labels[1:] else ([], labels)
        if len(set(channels)) < len(channels):
            raise HvsrError(f"{where}: {' '.join(channels)} are not three different channels. Mend the labels.")
        return ListedWindow(Listed(file, tuple(channels), "".join(station)), start, end)
    raise HvsrError(f"{where}: {line[-80:]!r} is not a window. {_LAYOUT}")
