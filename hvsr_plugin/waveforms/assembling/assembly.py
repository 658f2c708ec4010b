"""Decoding a recording's traces and putting them together."""

from __future__ import annotations

import threading
import weakref
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, partial
from pathlib import Path

import numpy as np

from ...errors import RecordingError
from ...findings.finding import Finding
from ..formats import known
from ..recording import Header, Recording, Source, turn_to_north
from ..settings import ReadSettings
from ..trace import Trace, Warn, no_samples
from . import sample_store
from .decoded_pieces import Row, Tile, block_of
from .faults import find_faults
from .trace_layout import Layout, lay_out

# No ground motion is this large in any unit: such a sample is a program's mark for one that is missing.
_LARGEST_SAMPLE = 1e30
_MOST_GAP_FOR_A_SAMPLE = 100

_HELD: weakref.WeakKeyDictionary[Recording, int] = weakref.WeakKeyDictionary()
_HELD_LOCK = threading.Lock()


class _Spooled(Recording):
    """A recording that is fetched a block at a time. Asking for `data` brings all of it into memory."""

    def __init__(
        self, header: Header, data: np.ndarray | None = None, fetch: Callable[[int, int], np.ndarray] | None = None
    ) -> None:
        # `data` is given by dataclasses.replace.
        vars(self).update({"header": header, "_fetch": fetch}, **({} if data is None else {"data": data}))

    def __repr__(self) -> str:
        return f"Recording(header={self.header!r})"

    @cached_property
    def data(self) -> np.ndarray:  # type: ignore[override]
        return self.block(0, self.n_samples)

    def block(self, start: int, stop: int) -> np.ndarray:
        if "data" in vars(self):
            return self.data[:, start:stop]
        start, stop, _ = slice(start, stop).indices(self.n_samples)
        return vars(self)["_fetch"](start, max(start, stop))


def assemble(traces: Sequence[Trace], source: Source, settings: ReadSettings) -> Recording:
    warnings: list[str] = []
    store = sample_store.Spool()
    tiles = _decode(lay_out(traces, source, settings), store, warnings.append)
    layout = lay_out(list(tiles), source, settings)  # Now with the counts that were found.
    header, rows = layout.header, _rows(layout, tiles)
    n_found = sum(tile.samples.count for own in tiles.values() for tile in own)
    if header.n_samples > max(_MOST_GAP_FOR_A_SAMPLE * n_found, 10**7):
        raise RecordingError(
            f"{source.name} is nearly all gaps, so its times or its rate must be wrong. Export it again."
        )
    if any(row.clashes for row in rows):
        warnings.append(Finding("overlap-differs", source.name))

    n_bytes = 8 * len(rows) * header.n_samples
    with _HELD_LOCK:
        n_held = sum(_HELD.values())
    if n_bytes > sample_store.IN_MEMORY or n_held + n_bytes > sample_store.ALL_IN_MEMORY or store.on_disk:
        store.move_to_disk()
        recorded: Recording = _Spooled(header, fetch=partial(block_of, rows))
    else:
        recorded = Recording(header, block_of(rows, 0, header.n_samples))

    faults = find_faults(recorded)
    header = replace(
        header, warnings=tuple(dict.fromkeys([*header.warnings, *map(source.worded, warnings), *faults.warnings]))
    )
    # A dead horizontal is left where it is, to be named: turning would fill it with its neighbour's samples.
    turn = None if any(faults.dead[1:]) else layout.orientation.turn
    if store.on_disk:
        return _Spooled(header, fetch=lambda start, stop: _turned(block_of(rows, start, stop), turn))
    recording = Recording(header, _turned(recorded.data, turn))
    with _HELD_LOCK:
        _HELD[recording] = n_bytes
    return recording


def with_header(recording: Recording, header: Header) -> Recording:
    """The same samples, which stay where they are, under another header."""
    if isinstance(recording, _Spooled):
        return _Spooled(header, fetch=recording.block)
    return Recording(header, recording.data)


def _decode(layout: Layout, store: sample_store.Spool, warn: Warn) -> dict[Trace, list[Tile]]:
    """Each trace with its true count of samples, and its tiles from its own start."""
    by_path: dict[Path, list[Trace]] = defaultdict(list)
    for trace in layout.slots:
        by_path[trace.path].append(trace)
    found = {}
    for path, traces in by_path.items():
        tiles: list[list[Tile]] = [[] for _ in traces]
        for index, offset, values in known.samples(traces, warn):
            if len(values):
                tiles[index].append(Tile(offset, store.add(_cleaned(values, layout.slots[traces[index]].factor))))
        if not any(tiles):
            raise no_samples(path)
        for trace, own in zip(traces, tiles):
            if own:
                found[replace(trace, n_samples=max(tile.stop for tile in own), detail=None)] = own
    return found


def _cleaned(values: np.ndarray, factor: float) -> np.ndarray:
    with np.errstate(all="ignore"):
        if factor != 1:
            values = values * np.float64(factor)
        if values.dtype.kind == "f" and not (usable := np.abs(values) < _LARGEST_SAMPLE).all():
            values = np.where(usable, values, np.nan)
    return values


def _rows(layout: Layout, tiles: dict[Trace, list[Tile]]) -> list[Row]:
    rows: list[list[Tile]] = [[] for _ in layout.header.components]
    for trace, slot in layout.slots.items():
        rows[slot.row] += [Tile(slot.offset + tile.start, tile.samples) for tile in tiles[trace]]
    return [Row(row) for row in rows]


def _turned(block: np.ndarray, azimuths: tuple[float, float] | None) -> np.ndarray:
    if azimuths:
        turn_to_north(block[1:], *azimuths)
    return block
