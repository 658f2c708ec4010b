"""PEER strong-motion records (.AT2, .VT2, .DT2): four lines of header, then one component's values."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from pathlib import Path

from ...errors import RecordingError
from ..ascii.header_values import number
from ..ascii.textfile import bytes_left, open_text, read_line, read_values
from ..labels import UNKNOWN, bearing_of, role_at, split_code
from ..settings import ReadSettings
from ..trace import Head, Piece, Trace, Warn, check_count

NAME = "PEER"
_STEP = r"([\d.,]*\d(?:E[+-]?\d+)?)"
# The NGA databases name each number; the earlier one names them afterwards.
_SIZES = re.compile(rf"NPTS\s*=\s*(\d+)[\s,;]+DT\s*=\s*{_STEP}|^ *(\d+) +{_STEP} +NPTS\s*,\s*DT", re.I | re.M)
_QUANTITY = re.compile(r"(ACCELERATION|VELOCITY|DISPLACEMENT).*UNITS OF\s+([\w/^*]+)", re.IGNORECASE)
_POINTS = {"S": 180.0, "W": 270.0}
_LONGEST_HEADER = 12


def recognises(head: Head) -> bool:
    return bool(_SIZES.search("\n".join(head.text[:2000].splitlines()[:_LONGEST_HEADER])))


def describe(path: Path, settings: ReadSettings) -> list[Trace]:
    with open_text(path) as stream:
        lines: list[str] = []
        for _ in range(_LONGEST_HEADER):
            if sizes := _SIZES.search(line := read_line(stream)):
                break
            lines += [line.strip()] if line.strip() else []
        position, n_bytes = stream.tell(), bytes_left(stream)
    step = number(sizes[2] or sizes[4]) if sizes else None
    if not sizes or not step:
        raise RecordingError(f"{path.name} gives no time step. Mend DT in its fourth line.")
    declared = int(sizes[1] or sizes[3])
    title = lines[-2] if len(lines) > 1 else ""
    quantity = _QUANTITY.search(" ".join(lines))
    event, station, label = _title_parts(title)
    role, azimuth = _direction(label)
    trace = Trace(
        path,
        NAME,
        label or UNKNOWN,
        role,
        float(f"{1 / step:.12g}"),
        min(declared, n_bytes // 2),
        station=station or path.stem,
        sensor=f"{event} {quantity[1].lower() if quantity else ''}".strip(),
        azimuth=azimuth,
        units=quantity[2].lower().replace("sec", "s") if quantity else "",
        keys={"TITLE": title},
        detail=(position, declared),
    )
    return [trace]


def samples(traces: Sequence[Trace], warn: Warn) -> Iterator[Piece]:
    path, (position, declared) = traces[0].path, traces[0].detail
    with open_text(path) as stream:
        stream.seek(position)
        offset = 0
        for values in read_values(stream, path):
            if not values[max(declared - offset, 0) :].any():  # Some files fill their last line with zeros.
                values = values[: max(declared - offset, 0)]
            yield Piece(0, offset, values)
            offset += len(values)
    check_count(path, "NPTS", declared, offset, warn)


def _title_parts(title: str) -> tuple[str, str, str]:
    """The event, station and component in "Northridge-01, 1/17/1994, Alhambra - Fremont School, 90"."""
    *before, label = (part.strip() for part in re.sub(r"\([^()]*\)\s*$", "", title).split(","))
    dated = next((index for index, part in enumerate(before) if re.search(r"\d/\d+/\d", part)), 0)
    return " ".join(before[: dated + 1]), ", ".join(before[dated + 1 :]), label


def _direction(label: str) -> tuple[str, float | None]:
    """The role and azimuth in a label such as UP, 090, N45W or HNE."""
    azimuth = float(label) if re.fullmatch(r"[0-9]{1,3}", label) else _POINTS.get(label.upper())
    azimuth = bearing_of(label) if azimuth is None else azimuth
    if azimuth is None:
        return split_code(label)[1], None
    return role_at(azimuth), azimuth % 360
