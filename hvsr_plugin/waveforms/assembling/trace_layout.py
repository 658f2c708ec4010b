"""Where each trace lies in its recording, and the header that results."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta
from typing import NamedTuple

from ...errors import RecordingError
from ...findings.finding import Finding
from ..recording import AZIMUTHS, COMPONENTS, EPOCH, Channel, Header, Source
from ..settings import ReadSettings
from ..trace import MOST_SAMPLES, Place, Trace
from .joining import same_rate
from .orientation import Orientation, orient

_TRIMMING_WORTH_A_WARNING = 0.1


class Slot(NamedTuple):
    """A trace's row, the index there of its first sample, and the factor for its samples."""

    row: int
    offset: int
    factor: float


@dataclass(frozen=True)
class Layout:
    header: Header
    orientation: Orientation
    slots: dict[Trace, Slot]


def lay_out(traces: Sequence[Trace], source: Source, settings: ReadSettings) -> Layout:
    """Components are trimmed to the time that they share, to the nearest sample."""
    orientation = orient(traces, source.name, settings)
    in_time = sorted(traces, key=lambda trace: trace.begin)
    rows = [[trace for trace in in_time if trace.label == label] for label in orientation.labels]
    used = [trace for row in rows for trace in row]
    first, rate = used[0], _one_rate(used, source)
    begin = max(row[0].begin for row in rows)
    # Counts stay as they are unless that would distort the ratio of one channel to another.
    calibrated = len({trace.calibration for trace in used}) > 1
    slots = {
        trace: Slot(index, offset, trace.calibration if calibrated else 1.0)
        for index, row in enumerate(rows)
        for trace, offset in zip(row, _offsets(row, begin, rate))
    }
    n_samples = min(max(slots[trace].offset + trace.n_samples for trace in row) for row in rows)
    _check_length(n_samples, source)

    warnings = [*(source.worded(text) for trace in used for text in trace.warnings), *orientation.warnings]
    whole = max(trace.end for trace in used) - min(trace.begin for trace in used)
    if n_samples / rate < whole * (1 - _TRIMMING_WORTH_A_WARNING):
        warnings.append(Finding("partly-shared", source.name, shared=n_samples / rate, whole=whole))
    units = [row[0].calibrated_units if calibrated else row[0].units for row in rows]
    if len({each.lower() for each in units} - {""}) > 1:
        warnings.append(Finding("mixed-units", source.name, units=units))

    if len({trace.stated_gain for trace in used}) > 1:
        gains = ", ".join(f"{row[0].stated_gain:g}" for row in rows)
        warnings.append(Finding("mixed-scales", source.name, gains=gains))

    complete = orientation.components == COMPONENTS
    azimuths = [AZIMUTHS.get(each) for each in COMPONENTS] if complete else orientation.azimuths
    header = Header(
        rate,
        n_samples,
        source,
        station=first.station,
        start=None if first.start is None else EPOCH + timedelta(seconds=begin),
        units=units[0],
        components=orientation.components,
        north_rotation=(complete and orientation.azimuths[1]) or 0.0,
        keys=first.keys,
        warnings=tuple(dict.fromkeys(warnings)),
        channels=tuple(map(Channel, orientation.labels, azimuths, units)),
        **next((trace.place for trace in used if trace.place != Place()), Place())._asdict(),
    )
    return Layout(header, orientation, slots)


def _one_rate(traces: Sequence[Trace], source: Source) -> float:
    first = traces[0]
    if other := next((trace for trace in traces if not same_rate(trace.rate, first.rate)), None):
        raise RecordingError(
            f"{source.name}: {first.label} has {first.rate:g} samples a second and {other.label} has "
            f"{other.rate:g}. Export the components again at one rate."
        )
    return first.rate


def _offsets(row: Sequence[Trace], begin: float, rate: float) -> list[int]:
    """A trace that starts within half a sample of where the last one ended follows it without a gap."""
    offsets = [round((row[0].begin - begin) * rate)]
    for last, trace in zip(row, row[1:]):
        follows = abs(trace.begin - last.end) * rate <= 0.5
        offsets.append(offsets[-1] + last.n_samples if follows else round((trace.begin - begin) * rate))
    return offsets


def _check_length(n_samples: int, source: Source) -> None:
    if n_samples <= 0:
        raise RecordingError(
            f"{source.name}: its components were not recorded at the same time. Check that the files belong together."
        )
    if n_samples > MOST_SAMPLES:
        raise RecordingError(
            f"{source.name} has {n_samples:,} samples a component, and the limit is {MOST_SAMPLES:,}. "
            "Load a part of it at a time."
        )
