"""Which channels make a recording's rows, and how its horizontals are turned to north."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ...errors import RecordingError
from ...findings.finding import Finding
from ..labels import PAIRS, UNKNOWN, tell_three_apart
from ..recording import AZIMUTHS, COMPONENTS
from ..settings import ReadSettings
from ..trace import Trace

_SQUARE_WITHIN = 10.0


@dataclass(frozen=True)
class Orientation:
    """For each row its label, letter and azimuth as recorded."""

    labels: tuple[str, ...]
    components: str
    azimuths: tuple[float | None, ...]
    warnings: tuple[str, ...] = ()

    @property
    def turn(self) -> tuple[float, float] | None:
        """The azimuths of the horizontals, if these are to be turned to north."""
        if self.components != COMPONENTS or self.azimuths[1:] == (0, 90):
            return None
        return self.azimuths[1] or 0.0, self.azimuths[2] or 0.0


def orient(traces: Sequence[Trace], name: str, settings: ReadSettings) -> Orientation:
    channels = list({trace.label: trace for trace in traces}.values())
    by_role = {trace.role: trace for trace in reversed(channels)}
    if not tell_three_apart(by_role):
        return _as_recorded(channels, name)
    first, second = next([by_role[role] for role in pair] for pair in PAIRS if by_role.keys() >= set(pair))
    azimuths, warnings = _azimuths(first, second, name, settings)
    labels = (by_role["Z"].label, first.label, second.label)
    if unused := [trace.label for trace in channels if trace.label not in labels and trace.role != UNKNOWN]:
        warnings += (Finding("spare-channels", name, used=labels, unused=unused),)
    return Orientation(labels, COMPONENTS, (None, *azimuths), warnings)


def _azimuths(
    first: Trace, second: Trace, name: str, settings: ReadSettings
) -> tuple[tuple[float, float], tuple[str, ...]]:
    given = first.azimuth if settings.orientation is None else settings.orientation
    other = second.azimuth if settings.orientation is None else None
    if given is not None and other is not None:
        if abs((other - given) % 180 - 90) <= _SQUARE_WITHIN:
            return (given % 360, other % 360), ()
        cause = f"its horizontals' azimuths, {given:g}° and {other:g}°, are not at right angles"
    elif given is not None:
        return (given % 360, (given + 90) % 360), ()
    elif other is not None:
        return ((other - 90) % 360, other % 360), ()
    elif first.role == "N":
        return (0, 90), ()
    else:
        cause = "it does not say where its horizontals pointed"
    return (0, 90), (Finding("north-assumed", name, cause=cause, north=first.label, east=second.label),)


def _as_recorded(channels: list[Trace], name: str) -> Orientation:
    if len(channels) >= len(COMPONENTS):
        labels = [trace.label for trace in channels]
        raise RecordingError(
            f"{name}: the labels {', '.join(labels)} do not tell a vertical and two horizontals apart. See in the "
            "instrument's manual which is the vertical, since a wrong one gives a false F0. Then set channels "
            "(--channels) to the labels of the vertical, north and east, in that order, with commas between."
        )
    letters: dict[str, Trace] = {}
    for trace in sorted(channels, key=lambda trace: trace.role):
        letter = _letter(trace)
        letters[letter if letter not in letters else "2"] = trace
    components = "".join(sorted(letters, key="ZNE12?".index))
    rows = [letters[letter] for letter in components]
    azimuths = (AZIMUTHS.get(row.role) if row.azimuth is None else row.azimuth % 360 for row in rows)
    return Orientation(tuple(row.label for row in rows), components, tuple(azimuths))


def _letter(trace: Trace) -> str:
    if trace.role == "Z" or trace.azimuth is None:
        return {"3": "2", "Y": "1", "X": "2"}.get(trace.role, trace.role)
    return next((letter for letter, at in AZIMUTHS.items() if math.isclose(trace.azimuth % 360, at)), "1")
