"""Matching two recordings in time, and component by component."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from ..errors import RecordingError, SettingsError
from ..waveforms.recording import Recording
from .samples import SPLICED, facing_north
from .settings import PairSettings
from .time_window import Excerpt, cut, prepared

BY_HAND = "To align them by hand, set align to 'starts' (--align starts), and add a shift in seconds (--shift)."


@dataclass(frozen=True, eq=False)
class Pair:
    """Two recordings. What happens at t seconds of `first` happens at t + `lead` seconds of `second`."""

    first: Recording
    second: Recording
    lead: float

    def overlap(self, start: float | None = None, end: float | None = None) -> tuple[float, float]:
        """The part of an interval of `first` that both hold. If there is none, it ends before it starts."""
        last = min(self.first.header.duration, self.second.header.duration - self.lead)
        return max(start or 0.0, -self.lead), last if end is None else min(end, last)

    def cut(self, start: float | None, end: float | None, *, gaps: bool = False) -> tuple[Excerpt, Excerpt]:
        low, high = self.overlap(start, end)
        if low >= high:
            low, high = self.overlap()
            raise SettingsError(
                f"{self.second.name} covers only {low:g} to {high:g} s of {self.first.name}. Choose times within that."
            )
        return cut(self.first, low, high, gaps=gaps), cut(self.second, low + self.lead, high + self.lead, gaps=gaps)


def simultaneous(firsts: Sequence[Recording], seconds: Sequence[Recording], settings: PairSettings) -> list[Pair]:
    """Each pair of prepared recordings that overlap in time. There is at least one."""
    if not firsts or not seconds:
        raise RecordingError("Give at least one recording on each side.")
    firsts, seconds = ([facing_north(prepared(each, settings)) for each in side] for side in (firsts, seconds))
    if settings.align == "clock":
        pairs = [Pair(a, b, _clock(a) - _clock(b) + settings.shift) for a in firsts for b in seconds]
    elif len(firsts) == len(seconds):
        pairs = [Pair(a, b, settings.shift) for a, b in zip(firsts, seconds)]
    elif 1 in (len(firsts), len(seconds)) and settings.shift == 0:
        pairs = [Pair(firsts[0], seconds[0], 0.0)]
    else:
        raise SettingsError(
            f"Aligning by hand pairs recordings in order, but there are {len(firsts)} and {len(seconds)}. Give as "
            "many of each, or align by the clock with a shift."
        )
    if overlapping := [pair for pair in pairs if pair.overlap()[0] < pair.overlap()[1]]:
        return overlapping
    nearest = min(pairs, key=lambda pair: abs(pair.lead))
    raise RecordingError(
        f"{_described(nearest.first)} and {_described(nearest.second)} do not overlap in time: the first starts "
        f"{abs(nearest.lead):.10g} s {'after' if nearest.lead > 0 else 'before'} the second. {BY_HAND}"
    )


def simultaneous_windows(first: Recording, second: Recording, settings: PairSettings) -> tuple[Excerpt, Excerpt, float]:
    """The settings' window of both, and the part of a sample, in seconds, by which the first starts later."""
    (pair,) = simultaneous([first], [second], settings)
    require_one_rate(pair.first, pair.second)
    one, other = pair.cut(settings.start, settings.end)
    return one, other, one.start + pair.lead - other.start


def require_one_rate(first: Recording, second: Recording) -> None:
    if abs(first.sample_rate / second.sample_rate - 1) > 1e-7:
        raise SettingsError(
            f"{first.name} is sampled at {first.sample_rate:g} Hz and {second.name} at {second.sample_rate:g} Hz. "
            f"Add the step 'resample {second.sample_rate:g}' to bring them to one rate."
        )


def matching_rows(first: Recording, second: Recording) -> list[tuple[str, int, int]]:
    """Each component of `first` with its row, and the row of its like in `second`. A lone one serves for all."""
    ours, theirs = first.header.components, second.header.components
    if len(theirs) == 1:
        return [(part, row, 0) for row, part in enumerate(ours)]
    if not set(ours) & set(theirs):
        raise RecordingError(
            f"{first.name} ({ours}) and {second.name} ({theirs}) have no component in common. Give the files of "
            "the same components."
        )
    return [(part, row, theirs.index(part)) for row, part in enumerate(ours) if part in theirs]


def _clock(recording: Recording) -> float:
    if SPLICED in recording.header.keys:
        raise SettingsError(
            f"An interval of {recording.name} was closed up, so its clock no longer holds. Delete it with fill=gap "
            f"or fill=line. {BY_HAND}"
        )
    if recording.header.start is None:
        raise RecordingError(f"{recording.name} does not say when it starts. {BY_HAND}")
    return recording.header.start.timestamp()


def _described(recording: Recording) -> str:
    start = recording.header.start
    return (
        f"{recording.name} ({recording.header.duration:g} s{f' from {start:%Y-%m-%d %H:%M:%S} UTC' if start else ''})"
    )
