"""Where steps move a recording's samples in time, so that windows can follow them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from ..waveforms.recording import Header
from .preprocessing import rate_ratio
from .samples import sample_span
from .steps import Decimate, Delete, Resample, Step, Trim

_ROUNDING = 1e-6


class Stretch(NamedTuple):
    """From `start` to `end` seconds after the steps, lie the samples that were `delay` later in the file."""

    start: float
    end: float
    delay: float


def timeline(header: Header, steps: Iterable[Step]) -> list[Stretch]:
    """The stretches of a file's recording that are left after some steps."""
    stretches = [Stretch(0.0, header.duration, 0.0)]
    for step in steps:
        if isinstance(step, (Decimate, Resample)):
            rate = step.rate if isinstance(step, Resample) else header.sample_rate / step.factor
            up, down = rate_ratio(header, rate)
            header = replace(header, sample_rate=rate, n_samples=-(-header.n_samples * up // down))
        elif isinstance(step, Trim) or (isinstance(step, Delete) and step.fill == "close"):
            first, stop = sample_span(header, step.start, step.end)
            kept = [(first, stop)] if isinstance(step, Trim) else [(0, first), (stop, header.n_samples)]
            stretches = _joined(stretches, [(a / header.sample_rate, b / header.sample_rate) for a, b in kept])
            header = replace(header, n_samples=sum(b - a for a, b in kept))
    return stretches


def moved(start: float, end: float, old: list[Stretch], new: list[Stretch]) -> tuple[float, float] | None:
    """Where an interval of the `old` timeline lies in the `new`. None unless it is whole in both."""
    for before in old:
        for after in new:
            shift = before.delay - after.delay
            if _holds(before, start, end) and _holds(after, start + shift, end + shift):
                return (max(round(start + shift, 9), 0.0), round(end + shift, 9)) if shift else (start, end)
    return None


def time_after(time: float, stretches: list[Stretch]) -> float:
    """Where an instant of the file lies after the steps. One that they cut out lies at the cut."""
    return sum(min(max(time - each.delay, each.start), each.end) - each.start for each in stretches)


def time_before(time: float, stretches: list[Stretch]) -> float:
    """Where an instant after the steps lay in the file."""
    return time + next((each for each in stretches if time < each.end), stretches[-1]).delay


def _holds(stretch: Stretch, start: float, end: float) -> bool:
    return stretch.start - _ROUNDING <= start and end <= stretch.end + _ROUNDING


def _joined(stretches: list[Stretch], kept: list[tuple[float, float]]) -> list[Stretch]:
    joined, position = [], 0.0
    for start, end in kept:
        back = start - position
        joined += [
            Stretch(max(each.start, start) - back, min(each.end, end) - back, each.delay + back)
            for each in stretches
            if max(each.start, start) < min(each.end, end)
        ]
        position += end - start
    return joined
