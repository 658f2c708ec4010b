"""Seeded mishaps on real recordings, and what the default settings make of them: `mishaps.py [tuning] [TRIALS]`.

The recordings are split in two. Limits are tuned on the `tuning` half, and the other half is the one reported.
"""

from __future__ import annotations

import sys
import zlib
from collections import Counter
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from real_recordings import Real, real_recordings
from scipy import fft

import hvsr_microzonation as hvsr

RIGHT_WITHIN = 1.1
HORIZONTALS = np.array([[0.0], [1], [1]])


class Stage:
    """A recording's samples, with what sizes a mishap against them."""

    def __init__(self, real: Real) -> None:
        self.rate, self.f0, self.samples = real.recording.sample_rate, real.f0[0], real.recording.data
        self.time = np.arange(self.samples.shape[1]) / self.rate
        self.seconds, self.n_fft = self.time[-1], fft.next_fast_len(len(self.time), real=True)
        self.bins = np.maximum(fft.rfftfreq(self.n_fft, 1 / self.rate), 1e-6)
        self.curve = hvsr.compute_curve(real.recording).curve
        band = self.curve.frequency > 0.5
        # The deviation of the noise above 0.5 Hz. A window's amplitude spectrum is √(density · 30 s · π / 8).
        self.level = np.sqrt(np.sum((self.density(self.curve.n) * np.gradient(self.curve.frequency))[band]))
        self.random = np.random.default_rng()

    @staticmethod
    def density(amplitude: np.ndarray) -> np.ndarray:
        return amplitude**2 / 30 * 8 / np.pi

    def between(self, low: float, high: float) -> float:
        return float(np.exp(self.random.uniform(np.log(low), np.log(high))))

    def directions(self) -> np.ndarray:
        """A weight for each component, of which some may be 0."""
        return self.random.normal(size=(3, 1)) * self.random.permutation([[1], *self.random.integers(0, 2, (2, 1))])

    def noise(self, shape: np.ndarray, frequency: float, over_vertical: float) -> np.ndarray:
        """Three independent traces, whose spectrum at a frequency is this many times the vertical's."""
        density = self.density(over_vertical * np.interp(frequency, self.curve.frequency, self.curve.z))
        white = self.random.standard_normal((3, 2 * len(self.bins)), dtype=np.float32).view(np.complex64)
        gain = shape / np.interp(frequency, self.bins, shape) * np.sqrt(density * self.rate * self.n_fft / 4)
        return fft.irfft(white * gain.astype(np.float32), self.n_fft)[:, : len(self.time)]

    def band(self, frequency: float, width: float) -> np.ndarray:
        return 1 / np.sqrt(1 + (np.log(self.bins / frequency) / width) ** 4)

    def wandering(self, seconds: float) -> np.ndarray:
        """A slow random trace with a deviation of about 1."""
        knots = np.arange(0, self.seconds + seconds, seconds)
        return np.interp(self.time, knots, self.random.normal(size=len(knots)))

    def stretch(self, least: float, most: float) -> np.ndarray:
        length = self.random.uniform(least, most) * self.seconds
        start = self.random.uniform(0, self.seconds - length)
        return (self.time >= start) & (self.time < start + length)


def ramp(s: Stage) -> np.ndarray:
    return s.samples + s.directions() * s.level * s.between(0.01, 100) * s.time


def settling(s: Stage) -> np.ndarray:
    return s.samples + s.directions() * s.level * s.between(10, 1e5) * np.exp(-s.time / s.between(20, 1000))


def steps(s: Stage) -> np.ndarray:
    moments = s.random.uniform(0, s.seconds, s.random.integers(1, 2 + s.seconds // 400))
    return s.samples + sum(s.directions() * s.level * s.between(10, 1e4) * (s.time > each) for each in moments)


def tilt(s: Stage) -> np.ndarray:
    width, train = s.between(4, 20), np.zeros(len(s.time))
    for moment in np.arange(10, s.seconds, s.between(45, 200)):
        near = slice(*np.searchsorted(s.time, [moment - 7 * width, moment + 7 * width]))
        train[near] += s.random.normal() * np.exp(-0.5 * ((s.time[near] - moment) / width) ** 2)
    return s.samples + HORIZONTALS * s.random.normal(size=(3, 1)) * s.level * s.between(3, 300) * train


def swell(s: Stage) -> np.ndarray:
    return s.samples + s.directions() * s.level * s.between(3, 1000) * np.sin(2 * np.pi * s.time / s.between(40, 600))


def burst(s: Stage) -> np.ndarray:
    frequency = s.between(1, 15)
    noise = s.noise(s.band(frequency, s.between(0.2, 1.5)), frequency, s.between(5, 200))
    return s.samples + noise * s.stretch(0.08, 0.45) * s.random.uniform(0.1, 1, (3, 1))


def footsteps(s: Stage) -> np.ndarray:
    samples, moment = s.samples.copy(), np.arange(int(2 * s.rate)) / s.rate
    for start in s.random.integers(0, len(s.time) - len(moment), int(s.seconds / s.between(15, 200)) + 1):
        ringing = np.exp(-3 * moment) * np.sin(2 * np.pi * s.between(2, 18) * moment)
        samples[:, start : start + len(moment)] += s.directions() * s.level * s.between(5, 200) * ringing
    return samples


def clipping(s: Stage) -> np.ndarray:
    limit = np.abs(s.samples).max() * 1.1
    return np.clip(s.samples + s.stretch(0.03, 0.3) * s.random.normal(size=s.samples.shape) * limit, -limit, limit)


def dropout(s: Stage) -> np.ndarray:
    return np.where(s.stretch(0.05, 0.4) & (s.directions() != 0), s.random.choice([0, np.nan]), s.samples)


def sway(s: Stage, when: np.ndarray | float = 1.0) -> np.ndarray:
    frequency = s.between(0.4, 15)
    noise = s.noise(s.band(frequency, s.between(0.03, 0.2)), frequency, s.between(3, 60))
    return s.samples + noise * HORIZONTALS * s.random.uniform(0.5, 1.3, (3, 1)) * when


def sway_at_times(s: Stage) -> np.ndarray:
    return sway(s, s.wandering(s.between(40, 300)) > 0)


def wind(s: Stage) -> np.ndarray:
    frequency = s.between(0.3, 1.5)
    shape = s.band(frequency, 0.35) if s.random.random() < 0.5 else 1 / np.hypot(1, (s.bins / frequency) ** 2)
    gusts = np.exp(s.random.uniform(0, 0.8) * s.wandering(s.between(10, 100)))
    return s.samples + s.noise(shape, frequency, s.between(3, 60)) * HORIZONTALS * gusts


def machine(s: Stage) -> np.ndarray:
    frequency = s.between(1, 18)
    phase = 2 * np.pi * np.cumsum(frequency * (1 + s.between(0.002, 0.06) * s.wandering(s.between(10, 200)))) / s.rate
    vertical = s.density(np.interp(frequency, s.curve.frequency, s.curve.z))
    size = s.between(3, 60) * np.sqrt(vertical * frequency * 0.1) * np.array([[s.between(0.05, 0.5)], [1], [0.7]])
    return s.samples + size * np.sin(phase + s.random.uniform(0, 6, (3, 1)))


def swapped(s: Stage) -> np.ndarray:
    return s.samples[[[1, 0, 2], [2, 1, 0], [1, 2, 0], [2, 0, 1]][s.random.integers(4)]]


def geophone(s: Stage) -> np.ndarray:
    """One whose natural frequency is above F0, with noise of its own about as strong as what is left there."""
    natural = min(s.f0 * s.between(2, 8), 14)
    ratio = 1j * s.bins / natural
    response = ratio**2 / (1 + 1.4 * ratio + ratio**2)
    moving = np.nan_to_num(np.diff(s.samples, prepend=s.samples[:, :1]))
    recorded = fft.irfft(fft.rfft(moving, s.n_fft) * response / (2j * np.sin(np.pi * s.bins / s.rate)), s.n_fft)
    left = np.interp(s.f0, s.bins, np.abs(response))
    return recorded[:, : len(s.time)] + s.noise(np.ones(len(s.bins)), s.f0, left * s.between(0.3, 10))


def short(s: Stage) -> np.ndarray:
    length = min(int(s.between(60, 600) * s.rate), len(s.time))
    start = s.random.integers(len(s.time) - length + 1)
    return s.samples[:, start : start + length]


def gain(s: Stage) -> np.ndarray:
    return s.samples * s.random.permutation([[s.between(0.05, 20)], [1], [1]])


DRIFTS: list[Callable[[Stage], np.ndarray]] = [ramp, settling, steps, tilt, swell]
OTHERS = [burst, footsteps, clipping, dropout, sway, sway_at_times, wind, machine, swapped, geophone, short, gain]


class Trial(NamedTuple):
    real: Real
    mishap: str
    number: int
    result: hvsr.Result | None

    @property
    def right(self) -> bool:
        f0 = self.result and self.result.f0
        return bool(f0) and any(abs(np.log(f0 / each)) < np.log(RIGHT_WITHIN) for each in self.real.f0)

    @property
    def flagged(self) -> bool:
        """A refusal is a flag too."""
        return self.result is None or self.result.review


def trials_on(real: Real, count: int) -> Iterator[Trial]:
    stage = Stage(real)
    yield Trial(real, "none", 0, hvsr.compute_curve(real.recording))
    for mishap in (*DRIFTS, *OTHERS):
        for number in range(count):
            stage.random = np.random.default_rng(zlib.crc32(f"{real.name} {mishap.__name__} {number}".encode()))
            try:
                result = hvsr.compute_curve(hvsr.Recording.from_arrays(*mishap(stage), stage.rate))
            except hvsr.HvsrError:
                result = None
            yield Trial(real, mishap.__name__, number, result)


def main(tuning: bool, count: int) -> None:
    half = real_recordings()[0 if tuning else 1 :: 2]
    trials = [trial for real in half for trial in trials_on(real, count)]
    print(f"{'':16}{'right':>8}{'right, flagged':>16}{'wrong, flagged':>16}{'wrong, no flag':>16}")
    tallies: dict[str, Counter[tuple[bool, bool]]] = {}
    for each in trials:
        for row in (each.mishap, *["all mishaps"] * (each.mishap != "none")):
            tallies.setdefault(row, Counter())[each.right, each.flagged] += 1
    for row, tally in sorted(tallies.items(), key=lambda item: item[0] == "all mishaps"):
        print(f"{row:16}{tally[True, False]:8}{tally[True, True]:16}{tally[False, True]:16}{tally[False, False]:16}")
    clean = [each for each in trials if each.mishap == "none"]
    sound = [each for each in clean if not each.real.doubtful]
    drifts = [each for each in trials if each.mishap in {drift.__name__ for drift in DRIFTS}]
    print(f"Wrong with no flag: {tallies['all mishaps'][False, False] / (len(trials) - len(clean)):.1%}")
    print(f"Drift mended: {sum(each.right for each in drifts)} of {len(drifts)}")
    print(f"Flagged as they are: {', '.join(each.real.name for each in clean if each.flagged)}, of {len(clean)}")
    print(f"Of the {len(sound)} that are not known to be doubtful: {sum(each.flagged for each in sound)}")
    for each in trials if tuning else ():
        if not each.right and (not each.flagged or each in drifts) and each.result:
            found = [note.code for note in each.result.findings]
            print(each.real.name, each.mishap, each.number, each.result.f0, each.result.a0, found)


if __name__ == "__main__":
    main("tuning" in sys.argv, int(sys.argv[-1]) if sys.argv[-1].isdigit() else 10)
