"""Response spectra: the peak motion of damped oscillators on the recorded ground.

The response is exact for an acceleration that is straight between samples (Nigam and Jennings 1969). RotD50 is
the median, over all horizontal directions, of the peak in each (Boore 2010).
"""

from __future__ import annotations

import math

import numpy as np
from scipy import linalg, signal

from ..errors import SettingsError
from ..waveforms.recording import PIECE, Recording
from .preprocessing import differentiate, physical_unit
from .samples import HORIZONTALS, horizontal_rows, samples_of
from .settings import ResponseSettings, parse_periods
from .table import Series, Table, by_part
from .time_window import excerpt
from .units import Unit, times_seconds

_USUAL_PERIODS = np.array([float(f"{period:.3g}") for period in np.geomspace(0.01, 10, 121)])
# An oscillator that is stiffer than this many points to a sample would show only follows the ground.
_MOST_POINTS_A_SAMPLE = 32
# As shares of the peak acceleration.
_LARGE_OFFSET, _LOUD_END = 0.02, 0.1
_ANGLES = np.radians(np.arange(180))
_DIRECTIONS = np.column_stack([np.cos(_ANGLES), np.sin(_ANGLES)])


def response_spectra(recording: Recording, settings: ResponseSettings | None = None) -> Table:
    """SD, PSV and PSA of each component, and the PSA's RotD50 and RotD100 where there are two horizontals."""
    settings = settings or ResponseSettings()
    window = excerpt(recording, settings)
    ground, notes = as_acceleration(window.recording)
    samples, parts, units = samples_of(ground), window.components, ground.header.units
    periods = np.array(parse_periods(settings.periods)) if settings.periods else _USUAL_PERIODS
    horizontals = horizontal_rows(ground.header)

    peaks, rotated = [], []
    for period in periods:
        response = pseudo_acceleration(samples, ground.sample_rate, period, settings) if period else samples
        peaks.append(np.abs(response).max(axis=1))
        if horizontals:
            rotated.append(_peak_in_each_direction(response[horizontals]))
    psa, seconds_a_radian = np.transpose(peaks), periods / (2 * np.pi)
    curves = by_part("psa", psa, units, parts)
    if rotated:
        curves += [Series("rotd50", np.median(rotated, axis=1), units), Series("rotd100", np.max(rotated, 1), units)]
    curves += by_part("psv", psa * seconds_a_radian, times_seconds(units, 1), parts)
    curves += by_part("sd", psa * seconds_a_radian**2, times_seconds(units, 2), parts)

    pga = np.abs(samples).max(axis=1)
    if (np.abs(samples.mean(axis=1)) > _LARGE_OFFSET * pga).any():
        notes.append(f"{ground.name} has an offset, which swells the long periods. Add the step 'offset' to remove it.")
    elif _is_cut_short(samples, pga):
        notes.append(
            f"{window.title} starts or ends in mid-motion, which distorts the long periods. Take in the whole event, "
            "or fade it with the steps 'trim START END; offset; taper'."
        )
    if rotated and (turned := ground.header.north_rotation) % 90:
        notes.append(
            f"N and E are not the sensor's axes. For the spectra as recorded, add the step 'rotate {turned:g}'."
        )
    if not rotated and sum(each in HORIZONTALS for each in parts) > 1:
        notes.append("The horizontals are not at right angles, so there is no RotD50.")
    facts = (*by_part("pga", pga, units, parts), Series("damping", settings.damping))
    return Table(window.title, Series("period", periods, "s"), tuple(curves), facts, (*window.notes, *notes))


def _is_cut_short(samples: np.ndarray, pga: np.ndarray) -> bool:
    count = 1 + samples.shape[1] // 200
    ends = np.array([samples[:, :count], samples[:, -count:]])
    return bool((np.sqrt(np.square(ends).mean(axis=2)) > _LOUD_END * pga).any())


def as_acceleration(recording: Recording) -> tuple[Recording, list[str]]:
    header = recording.header
    raw = Unit.parse(header.units)
    if not raw.physical and not raw.power and header.keys.get("SENSOR_TYPE", "").lower().startswith("acc"):
        return recording, [f"{recording.name} is not calibrated, so neither are its spectra."]
    unit = physical_unit(recording, "a response spectrum")
    if not 0 <= unit.derivative <= 2:
        raise SettingsError(
            f"{recording.name} is in {unit}. A response spectrum needs an acceleration, a velocity or a "
            "displacement: change the steps or the units."
        )
    for _ in range(2 - unit.derivative):
        recording = differentiate(recording, "frequency")
    note = f"{recording.name} is in {unit}, and was differentiated to {recording.header.units}."
    return recording, [note] if unit.derivative < 2 else []


def pseudo_acceleration(samples: np.ndarray, rate: float, period: float, settings: ResponseSettings) -> np.ndarray:
    """ω² times the displacement of an oscillator that starts at rest, until half a period after the end."""
    finer = min(math.ceil(settings.points_a_period / (period * rate) - 1e-9), _MOST_POINTS_A_SAMPLE)
    ground = np.pad(samples, ((0, 0), (0, math.ceil(period * rate / 2) + 1)))
    if finer > 1:
        between = np.arange(finer) / finer
        ground = (ground[:, :-1, None] + np.diff(ground)[:, :, None] * between).reshape(len(ground), -1)

    # With time in radians, the state is the response, its rate, the ground's acceleration and its change in a step.
    step = 2 * np.pi / (period * rate * finer)
    system = np.array([[0, 1, 0, 0], [-1, -2 * settings.damping, 1, 0], [0, 0, 0, 1 / step], [0, 0, 0, 0]])
    (a, b, held, ramp), (c, d, held_rate, ramp_rate) = linalg.expm(system * step)[:2]
    old, old_rate = held - ramp, held_rate - ramp_rate
    numerator = [ramp, old - d * ramp + b * ramp_rate, b * old_rate - d * old]
    return signal.lfilter(numerator, [1, -(a + d), a * d - b * c], ground)


def _peak_in_each_direction(motion: np.ndarray) -> np.ndarray:
    # A few far points bound every peak from below, and no point that is nearer than that bound can be one.
    far = motion[:, np.abs(_DIRECTIONS[::45] @ motion).argmax(axis=1)]
    peaks = np.abs(_DIRECTIONS @ far).max(axis=1)
    outer = motion[:, np.square(motion).sum(axis=0) > peaks.min() ** 2]
    for start in range(0, outer.shape[1], PIECE // 16):
        peaks = np.maximum(peaks, np.abs(_DIRECTIONS @ outer[:, start : start + PIECE // 16]).max(axis=1))
    return peaks
