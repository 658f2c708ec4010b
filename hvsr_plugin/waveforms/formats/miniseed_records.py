"""The headers of all the miniSEED 2 and 3 records in a file, as one table."""

from __future__ import annotations

import os
import re
from pathlib import Path
from typing import BinaryIO, NamedTuple

import numpy as np

from ..archives import open_file
from .crc32c import crc32c

# `payload` is a position in the file. `start` is in POSIX seconds.
RECORD = np.dtype(
    [
        ("position", "i8"),
        ("end", "i8"),
        ("payload", "i8"),
        ("count", "i8"),
        ("start", "f8"),
        ("rate", "f8"),
        ("encoding", "u1"),
        ("big", "?"),
        ("channel", "i4"),
    ]
)
STEIM1, STEIM2 = 10, 11

_WINDOW = 1 << 22
_OVERHANG = (1 << 16) + 512
_SHORTEST = 64
_MOST_BLOCKETTES = 8
_CRC_START, _CRC_STOP, _NO_CRC = 28, 32, bytes(4)
_CHECKED_AT_ONCE = 1 << 19
_VERSION_2 = {
    "quality": ("u1", 6),
    "blank": ("u1", 7),
    "name": ("S12", 8),
    "year": ("u2", 20),
    "day": ("u2", 22),
    "hour": ("u1", 24),
    "minute": ("u1", 25),
    "second": ("u1", 26),
    "ticks": ("u2", 28),
    "count": ("u2", 30),
    "factor": ("i2", 32),
    "multiplier": ("i2", 34),
    "activity": ("u1", 36),
    "correction": ("i4", 40),
    "payload": ("u2", 44),
    "blockette": ("u2", 46),
}
_VERSION_3 = {
    "nanosecond": ("u4", 4),
    "year": ("u2", 8),
    "day": ("u2", 10),
    "hour": ("u1", 12),
    "minute": ("u1", 13),
    "second": ("u1", 14),
    "encoding": ("u1", 15),
    "rate": ("f8", 16),
    "count": ("u4", 24),
    "name_length": ("u1", 33),
    "extra_length": ("u2", 34),
    "payload_length": ("u4", 36),
}
# A number, a quality, a name, and a big-endian year from 1792 to 2303.
_USUAL_START = re.compile(rb"\d{6}[DRQM] [ -~]{12}[\7\10].[\0\1]", re.DOTALL)
_IS_QUALITY = np.isin(np.arange(256), list(b"DRQM"))


class Channel(NamedTuple):
    network: str
    station: str
    location: str
    code: str


class Index(NamedTuple):
    """`records` in the file's order, each with its place in `channels`, and the bytes that could not be read.

    A record that fails its CRC is lost, unless all do: then their writer is the likelier fault, and they are `suspect`.
    """

    records: np.ndarray
    channels: list[Channel]
    n_lost_bytes: int
    suspect: bool


def runs_of(data: np.ndarray, size: int) -> np.ndarray:
    """A row of `size` bytes from each position. numpy's `sliding_window_view` takes longer to check than to do."""
    return np.ndarray((len(data) - size + 1, size), np.uint8, data, strides=(1, 1))


def holds_records(raw: bytes) -> bool:
    if _USUAL_START.match(raw):
        return True
    data = np.frombuffer(raw + bytes(512), np.uint8)
    return bool(len(_headers_2(data, len(raw))[0]) or (raw[:3] == b"MS\3" and len(_headers_3(data, 1)[0])))


def index_of(path: Path) -> Index:
    """Records are found by their look and not by walking from one to the next, so damage costs only its own."""
    tables = [np.zeros(0, RECORD)]
    channels: dict[Channel, int] = {}
    with open_file(path) as stream, np.errstate(all="ignore"):
        version_3, size = stream.read(3) == b"MS\3", stream.seek(0, os.SEEK_END)
        for at in range(0, size, _WINDOW):
            stream.seek(at)
            data = np.zeros(min(size - at, _WINDOW) + _OVERHANG, np.uint8)
            stream.readinto(data.data)
            table, names = (_records_3 if version_3 else _records_2)(data, min(size - at, _WINDOW))
            distinct, which = np.unique(names, return_inverse=True)
            own = [channels.setdefault(_channel(name, version_3), len(channels)) for name in distinct.tolist()]
            table["channel"] = np.array(own, int)[which]
            for name in ("position", "end", "payload"):
                table[name] += at
            tables.append(table)
        records = np.concatenate(tables)
        # A record without a stated length reaches to the next. One whose length is damaged must not swallow others.
        following = np.append(records["position"][1:], size)
        records["end"] = np.where(records["end"] > records["position"], records["end"], following)
        records = records[records["end"] <= following]
        n_lost, suspect = 0, False
        if version_3 and len(records):
            passed = _pass_crc(stream, records)
            records, suspect = (records[passed], False) if passed.any() else (records, True)
        holes = np.append(0, records["end"]), np.append(records["position"], size)
        for start, stop in np.column_stack(holes)[holes[0] < holes[1]].tolist():
            stream.seek(start)
            n_lost += 0 if _is_filler(stream.read(min(stop - start, 48))) else stop - start
    return Index(records, list(channels), n_lost, suspect)


def _pass_crc(stream: BinaryIO, records: np.ndarray) -> np.ndarray:
    """Whether each record has the CRC that it states, or states none. The CRC takes its own field as zero."""
    passed = []
    for batch in np.split(records, np.flatnonzero(np.diff(records["position"] // _CHECKED_AT_ONCE)) + 1):
        first = stream.seek(batch["position"][0])
        raw = stream.read(batch["end"][-1] - first)
        contents = [raw[start - first : stop - first] for start, stop in batch[["position", "end"]].tolist()]
        stated = np.array([int.from_bytes(each[_CRC_START:_CRC_STOP], "little") for each in contents])
        actual = crc32c([each[:_CRC_START] + _NO_CRC + each[_CRC_STOP:] for each in contents])
        passed.append((stated == actual) | (stated == 0))
    return np.concatenate(passed)


def _is_filler(start: bytes) -> bool:
    """Blank records, unwritten space, and a full SEED volume's own headers."""
    return not start[6:].strip(b"\0 \xff\r\n") or (start[:6].isdigit() and start[6:7] in (b"V", b"A", b"S", b"T", b" "))


def _channel(name: bytes, version_3: bool) -> Channel:
    text = name.decode("latin-1").replace("\0", " ")
    if not version_3:
        return Channel(*(text[a:b].strip() for a, b in ((10, 12), (0, 5), (5, 7), (7, 10))))
    parts = text.rpartition(":")[2].strip().split("_")
    return Channel(parts[0], parts[1], parts[2], "".join(parts[3:])) if len(parts) > 3 else Channel("", text, "", "")


def _fields(data: np.ndarray, positions: np.ndarray, fields: dict[str, tuple[str, int]], order: str) -> np.ndarray:
    formats, offsets = [order + kind for kind, _ in fields.values()], [offset for _, offset in fields.values()]
    dtype = np.dtype({"names": list(fields), "formats": formats, "offsets": offsets, "itemsize": 48})
    return runs_of(data, 48)[positions].view(dtype).ravel()


def _is_time(headers: np.ndarray) -> np.ndarray:
    dated = (headers["year"] >= 1900) & (headers["year"] <= 2100) & (headers["day"] >= 1) & (headers["day"] <= 366)
    return dated & (headers["hour"] < 24) & (headers["minute"] < 60) & (headers["second"] <= 60)


def _seconds(headers: np.ndarray) -> np.ndarray:
    days = (headers["year"].astype(np.int64) - 1970).astype("M8[Y]").astype("M8[D]").astype(np.int64)
    hours = (days + headers["day"] - 1) * 24 + headers["hour"]
    return ((hours * 60 + headers["minute"]) * 60 + headers["second"]).astype(float)


def _headers_2(data: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray, bool]:
    """The positions and fixed headers of the records, and whether these are big-endian."""
    positions = np.flatnonzero(_IS_QUALITY.take(data[6:size:_SHORTEST])) * _SHORTEST
    start = runs_of(data, 8)[positions]
    blank = start & 0xDF == 0
    positions = positions[(blank | (start - np.uint8(ord("0")) < 10))[:, :6].all(axis=1) & blank[:, 7]]
    big = _fields(data, positions, _VERSION_2, ">")
    if (dated := _is_time(big)).all():
        return positions, big, True
    little = _fields(data, positions, _VERSION_2, "<")
    is_big = np.count_nonzero(dated) >= np.count_nonzero(_is_time(little))
    headers = big if is_big else little
    return positions[_is_time(headers)], headers[_is_time(headers)], is_big


def _records_2(data: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
    positions, headers, big = _headers_2(data, size)
    table = np.zeros(len(positions), RECORD)
    table["position"], table["payload"], table["count"] = positions, positions + headers["payload"], headers["count"]
    factor, multiplier = headers["factor"].astype(float), headers["multiplier"].astype(float)
    above, below = (
        np.maximum(factor, 1) * np.maximum(multiplier, 1),
        np.maximum(-factor, 1) * np.maximum(-multiplier, 1),
    )
    table["rate"] = np.where(factor != 0, above / below, 0)
    correction = np.where(headers["activity"] & 2, 0, headers["correction"])  # Unless it is already applied.
    table["start"] = _seconds(headers) + (headers["ticks"].astype(float) + correction) / 1e4
    table["encoding"], table["big"] = STEIM1, big  # What SEED had before blockette 1000.

    order, rows, offsets = ">" if big else "<", np.arange(len(table)), headers["blockette"].astype(np.intp)
    for _ in range(_MOST_BLOCKETTES):
        rows, offsets = rows[offsets >= 48], offsets[offsets >= 48]
        if not len(rows):
            break
        blockettes = runs_of(data, 8)[positions[rows] + offsets]
        kinds, following = blockettes.view(f"{order}u2")[:, :2].T
        _apply_blockettes(table, rows, kinds, blockettes, order)
        offsets = np.where(following > offsets, following, 0).astype(np.intp)
    return table, headers["name"]


def _apply_blockettes(table: np.ndarray, rows: np.ndarray, kinds: np.ndarray, raw: np.ndarray, order: str) -> None:
    if (found := kinds == 1000).any():
        own, values = rows[found], raw[found]
        table["encoding"][own], table["big"][own] = values[:, 4], values[:, 5] != 0
        table["end"][own] = table["position"][own] + 2 ** np.minimum(values[:, 6], 30).astype(np.int64)
    if (found := kinds == 1001).any():
        table["start"][rows[found]] += raw[found, 5].view(np.int8) / 1e6
    if (found := kinds == 100).any():
        rates = raw[found].view(f"{order}f4")[:, 1]
        table["rate"][rows[found][rates > 0]] = rates[rates > 0]


def _headers_3(data: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
    positions = np.flatnonzero(data[:size] == ord("M"))
    positions = positions[(data[positions + 1] == ord("S")) & (data[positions + 2] == 3)]
    headers = _fields(data, positions, _VERSION_3, "<")
    valid = _is_time(headers) & (headers["nanosecond"] < 10**9)
    return positions[valid], headers[valid]


def _records_3(data: np.ndarray, size: int) -> tuple[np.ndarray, np.ndarray]:
    positions, headers = _headers_3(data, size)
    table = np.zeros(len(positions), RECORD)
    table["position"], table["count"], table["encoding"] = positions, headers["count"], headers["encoding"]
    table["payload"] = positions + 40 + headers["name_length"] + headers["extra_length"]
    table["end"] = table["payload"] + headers["payload_length"]
    table["start"] = _seconds(headers) + headers["nanosecond"] / 1e9
    table["rate"] = np.where(headers["rate"] < 0, -1 / headers["rate"], headers["rate"])
    table["big"] = np.isin(headers["encoding"], (STEIM1, STEIM2))
    longest = int(headers["name_length"].max(initial=1))
    names = runs_of(data, longest)[positions + 40] * (np.arange(longest) < headers["name_length"][:, None])
    return table, names.view(f"S{longest}").ravel()
