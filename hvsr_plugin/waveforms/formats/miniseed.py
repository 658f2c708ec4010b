"""miniSEED 2 and 3, and the data of full SEED volumes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from ...errors import RecordingError
from ...findings.finding import Finding
from ..archives import open_file
from ..labels import UNKNOWN, split_code
from ..settings import ReadSettings
from ..trace import Head, NeedsObspyError, Piece, Trace, Warn
from .miniseed_records import STEIM1, STEIM2, Channel, holds_records, index_of, runs_of
from .steim import FRAME_BYTES, MOST_IN_A_FRAME, decode_steim

NAME = "miniSEED"
_TEXT, _INT24 = 0, 2
_PLAIN = {1: "i2", 3: "i4", 4: "f4", 5: "f8"}
_SIZES = np.zeros(256, int)
_SIZES[[1, _INT24, 3, 4, 5]] = 2, 3, 4, 4, 8
_OLD_ENCODINGS = (12, 13, 14, 16, 30, 32)
# What a trace keeps of each record.
_KEPT = np.dtype([("payload", "i8"), ("size", "i4"), ("count", "i4"), ("encoding", "u1"), ("big", "?")])
# Records are decoded together by this much of the file, which keeps the arrays in the processor's cache.
_BATCH_BYTES = 1 << 19


def recognises(head: Head) -> bool:
    is_volume = (
        head.raw[:6].isdigit() and head.raw[6:8] == b"V " and head.raw[8:11].strip(b" 0") in (b"1", b"11", b"8", b"5")
    )
    return is_volume or holds_records(head.raw)


def describe(path: Path, settings: ReadSettings) -> list[Trace]:
    records, channels, n_lost, suspect = index_of(path)
    records = records[(records["count"] > 0) & (records["encoding"] != _TEXT) & (records["rate"] != 0)]
    if len(records) and records["encoding"][0] in _OLD_ENCODINGS and np.isin(records["encoding"], _OLD_ENCODINGS).all():
        raise NeedsObspyError(f"{path.name} is miniSEED in an old encoding ({records['encoding'][0]})")
    sound = _is_sound(records)
    n_lost += int((records["end"] - records["position"])[~sound].sum())
    records = records[sound]
    if n_lost and not len(records):
        raise RecordingError(f"{path.name} is damaged: none of its miniSEED records can be read. Copy it again.")
    warnings = []
    if n_lost:
        warnings.append(Finding("lost-bytes", path.name, count=n_lost))
    if suspect:
        warnings.append(Finding("failed-check", path.name))
    _, firsts = np.unique(records["channel"], return_index=True)
    return [
        trace
        for number in records["channel"][np.sort(firsts)].tolist()
        for trace in _traces(path, channels[number], records[records["channel"] == number], tuple(warnings))
    ]


def samples(traces: Sequence[Trace], warn: Warn) -> Iterator[Piece]:
    path, records = traces[0].path, np.concatenate([trace.detail for trace in traces])
    owners = np.repeat(np.arange(len(traces)), [len(trace.detail) for trace in traces])
    offsets = np.concatenate([np.cumsum(trace.detail["count"]) - trace.detail["count"] for trace in traces])
    batches = (records["payload"] // _BATCH_BYTES * 256 + records["encoding"]) * 2 + records["big"]
    order = np.argsort(batches, kind="stable")
    n_damaged = n_unverified = 0
    with open_file(path) as stream:
        for rows in np.split(order, np.flatnonzero(np.diff(batches[order])) + 1):
            batch = records[rows]
            first = stream.seek(batch["payload"].min())
            raw = stream.read(size := (batch["payload"] + batch["size"]).max() - first)
            if len(raw) < size:
                raise RecordingError(f"{path.name} changed while it was being read. Try again once it is complete.")
            values, whole, verified = _decode(raw, batch["payload"] - first, batch)
            # Some digitisers never fill in a record's last sample.
            if not verified.any() and len(verified) > 1:
                n_unverified, verified = n_unverified + len(verified), ~verified
            n_damaged += len(rows) - np.count_nonzero(verified)
            rows = rows[whole]
            yield from _pieces(values, owners[rows], offsets[rows], records["count"][rows], verified)
    if n_damaged:
        warn(Finding("damaged-records", path.name, count=n_damaged, total=len(records)))
    if n_unverified:
        warn(Finding("unverified-records", path.name, count=n_unverified, total=len(records)))


def _is_sound(records: np.ndarray) -> np.ndarray:
    """Whether each record has room for the samples that it announces, in an encoding that is known."""
    room, sizes = records["end"] - records["payload"], _SIZES[records["encoding"]]
    packed = (records["encoding"] == STEIM1) | (records["encoding"] == STEIM2)
    most = np.where(packed, room // FRAME_BYTES * MOST_IN_A_FRAME, np.where(sizes, room // np.maximum(sizes, 1), 0))
    fits = (records["count"] <= most) & (records["payload"] >= records["position"] + 40) & (room < 2**28)
    return fits & (records["rate"] >= 1e-6) & (records["rate"] <= 1e9)


def _traces(path: Path, channel: Channel, records: np.ndarray, warnings: tuple[str, ...]) -> Iterator[Trace]:
    """A record that starts within half a sample of where the last one ended goes on with its trace."""
    starts, rates, counts = records["start"], records["rate"], records["count"]
    slip = (starts[1:] - starts[:-1]) * rates[:-1] - counts[:-1]
    bounds = [0, *(np.flatnonzero((np.abs(slip) > 0.5) | (np.abs(rates[1:] / rates[:-1] - 1) > 1e-4)) + 1).tolist()]
    kept = np.empty(len(records), _KEPT)
    kept["size"] = records["end"] - records["payload"]
    for name in ("payload", "count", "encoding", "big"):
        kept[name] = records[name]
    band, role = split_code(channel.code)
    for first, stop in zip(bounds, [*bounds[1:], len(records)]):
        yield Trace(
            path,
            NAME,
            channel.code or UNKNOWN,
            role,
            float(rates[first]),
            int(counts[first:stop].sum()),
            float(starts[first]),
            channel.station,
            sensor=".".join(filter(None, (channel.network, channel.location))),
            band=band,
            units="" if kept["encoding"][first] in (4, 5) else "counts",
            keys={"NETWORK": channel.network, "LOCATION": channel.location},
            warnings=warnings,
            detail=kept[first:stop],
        )


def _decode(raw: bytes, positions: np.ndarray, batch: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """As `decode_steim`, for records of any one encoding."""
    encoding, big, data = int(batch["encoding"][0]), bool(batch["big"][0]), np.frombuffer(raw, np.uint8)
    counts = batch["count"].astype(np.intp)
    if encoding in (STEIM1, STEIM2):
        n_frames = batch["size"].astype(np.intp) // FRAME_BYTES
        frames = _units(data, positions, n_frames, FRAME_BYTES)
        return decode_steim(frames, n_frames, counts, 1 if encoding == STEIM1 else 2, big)
    stops = positions + counts * _SIZES[encoding]
    payload, everyone = b"".join(map(raw.__getitem__, map(slice, positions.tolist(), stops.tolist()))), counts > 0
    if encoding != _INT24:
        return np.frombuffer(payload, (">" if big else "<") + _PLAIN[encoding]), everyone, everyone
    wide = np.zeros((len(payload) // 3, 4), np.uint8)
    wide[:, :3] = np.frombuffer(payload, np.uint8).reshape(-1, 3)[:, :: 1 if big else -1]
    return wide.view(">i4").ravel() >> 8, everyone, everyone


def _units(data: np.ndarray, positions: np.ndarray, counts: np.ndarray, size: int) -> np.ndarray:
    """As rows, `counts` runs of `size` bytes from each position."""
    steps = np.diff(positions)
    if len(steps) and steps[0] > 0 and (steps == steps[0]).all() and (counts == counts[0]).all():
        shape, strides = (len(counts), counts[0] * size), (steps[0], 1)
        return np.ndarray(shape, np.uint8, data, positions[0], strides).copy().reshape(-1, size)
    before = np.cumsum(counts) - counts
    return runs_of(data, size)[np.repeat(positions - before * size, counts) + np.arange(counts.sum()) * size]


def _pieces(
    values: np.ndarray, owners: np.ndarray, offsets: np.ndarray, counts: np.ndarray, usable: np.ndarray
) -> Iterator[Piece]:
    """The values of records that lie end to end, parted wherever those do not follow on in one trace."""
    follows = (owners[1:] == owners[:-1]) & (offsets[1:] == offsets[:-1] + counts[:-1]) & usable[1:] & usable[:-1]
    bounds, places = [0, *(np.flatnonzero(~follows) + 1).tolist(), len(owners)], np.append(0, np.cumsum(counts))
    for first, stop in zip(bounds, bounds[1:]):
        if first < stop and usable[first]:
            yield Piece(int(owners[first]), int(offsets[first]), values[places[first] : places[stop]])
