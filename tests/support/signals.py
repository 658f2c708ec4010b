"""Signals whose answers are known."""

from datetime import datetime, timedelta, timezone
from pathlib import Path

import numpy as np

from hvsr_microzonation import Recording
from hvsr_microzonation.hvsr_plugin.waveforms.recording import Header, Source

NOON = datetime(2024, 5, 1, 12, tzinfo=timezone.utc)


def record(samples, rate=100.0, *, components=None, at=0.0, name="test", **header):
    """A recording of one to three rows, which starts `at` seconds after noon."""
    data = np.atleast_2d(np.array(samples, dtype=float))
    components = components or {1: "N", 2: "NE", 3: "ZNE"}[len(data)]
    start = None if at is None else NOON + timedelta(seconds=at)
    source = Source((Path(name),))
    return Recording(Header(rate, data.shape[1], source, start=start, components=components, **header), data)


def seconds(duration, rate=100.0):
    return np.arange(round(duration * rate)) / rate


def sine(frequency, duration=40, rate=100.0):
    return np.sin(2 * np.pi * frequency * seconds(duration, rate))


def white(duration, rate=100.0, seed=0, rows=3):
    return np.random.default_rng(seed).standard_normal((rows, round(duration * rate)))


def through(samples, rate, transfer):
    return np.fft.irfft(
        np.fft.rfft(samples) * transfer(np.fft.rfftfreq(samples.shape[-1], 1 / rate)), samples.shape[-1]
    )


def layer(f0, contrast=5.0, damping=0.02):
    """The transfer function of a damped layer on elastic rock, from outcrop to surface."""

    def transfer(frequency):
        phase = np.pi / 2 * frequency / f0 / (1 + 1j * damping)
        return 1 / (np.cos(phase) + 1j * (1 + 1j * damping) / contrast * np.sin(phase))

    return transfer


def peak_of(transfer):
    frequency = np.geomspace(0.1, 25, 20001)
    gain = np.abs(transfer(frequency))
    return frequency[gain.argmax()], gain.max()


def on_soil(rock, rate, transfer):
    """The horizontals through the layer, and the vertical as it is."""
    return np.vstack([rock[:1], through(rock[1:], rate, transfer)])


def quake(duration=80, rate=100.0, seed=0, onset=25):
    time = np.maximum(seconds(duration, rate) - onset, 0)
    return white(duration, rate, seed) * time * np.exp(-time / 2)


def oscillator(frequency, damping):
    return lambda f: 1 / (1 - (f / frequency) ** 2 + 2j * damping * f / frequency)
