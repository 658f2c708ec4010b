"""The simultaneous windows of a standard spectral ratio: of noise, or of earthquakes with the noise before them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..analysis.disturbances import disturbances_of
from ..analysis.filtering import runs_of
from ..analysis.windows import FEWEST_SAMPLES, strictest_that_serves, windows_within
from ..errors import SettingsError
from ..findings.finding import Finding
from .pairs import Pair
from .settings import RatioSettings, parse_intervals
from .steadying import drift_free
from .time_window import Excerpt

Interval = tuple[float, float]

WINDOWS_WANTED = 10
_SHORTEST_NOISE = 1.0
_ENERGY_KEPT = 0.999
# An onset is a rise of the mean power by at least this much.
_ONSET_RISE = 4.0


class Event(NamedTuple):
    """A window of both recordings, in the site's seconds, with the noise that it is compared with."""

    pair: Pair
    signal: Interval
    noise: Interval | None = None


def noise_windows(pair: Pair, settings: RatioSettings) -> tuple[list[Event], list[Finding]]:
    """Windows with no gap and, if they are rejected, no disturbance at either site; and what to say of them."""
    rate = pair.first.sample_rate
    if settings.window_length * min(rate, pair.second.sample_rate) < FEWEST_SAMPLES:
        raise SettingsError(f"A window of {settings.window_length:g} s holds too few samples. Raise window_length.")
    start, end = pair.overlap(settings.start, settings.end)
    # A time window that was chosen, and is shorter than a window, is the one window.
    chosen = settings.end is not None and settings.start is not None and settings.end - settings.start
    seconds = min(settings.window_length, chosen or np.inf)
    if end - start < seconds - 0.5 / rate:
        return [], []
    both = pair.cut(start, end, gaps=True)
    lowest, highest = max(settings.f_min or 0, 1 / seconds), settings.f_max or np.inf
    found = [disturbances_of(each.recording, lowest, highest) for each in both] if settings.reject else []
    site, n_samples = both[0], both[0].recording.n_samples
    length, scale = min(round(seconds * rate), n_samples), rate / pair.second.sample_rate

    def windows_under(strictness: int) -> list[np.ndarray]:
        ours, theirs = (
            found[side].usable(strictness) if found else runs_of(np.isfinite(each.samples).all(axis=0))
            for side, each in enumerate(both)
        )
        usable = np.zeros((2, n_samples), dtype=bool)
        for first, stop in ours:
            usable[0, first:stop] = True
        for first, stop in theirs:
            # The two excerpts' ends can differ by a sample of either, which spoils nothing.
            last = n_samples if stop == both[1].recording.n_samples else int(stop * scale) - 1
            usable[1, int(first * scale) + 2 if first else 0 : max(last, 0)] = True
        return [windows_within(runs_of(usable.all(axis=0)), length, length, rate)]

    (windows,), strictness = strictest_that_serves(windows_under, WINDOWS_WANTED)
    notes = [note for each, window in zip(found, both) for note in each.findings(window.recording, strictness)]
    apart = np.flatnonzero(windows[1:, 0] - windows[:-1, 1] > 0.5 / rate) + 1
    runs = np.split(site.start + windows, apart) if len(windows) else []
    return [event for run in runs for event in _without_drift(pair, run, lowest)], notes


def _without_drift(pair: Pair, windows: np.ndarray, lowest: float) -> list[Event]:
    """Of windows that follow on. Both sites are cut to them first, so that the filter treats both alike."""
    site, reference = pair.cut(windows[0, 0], windows[-1, 1])
    lead = site.start + pair.lead - reference.start
    steady = Pair(drift_free(site.recording, lowest), drift_free(reference.recording, lowest), lead)
    return [Event(steady, (start, end)) for start, end in (windows - site.start).tolist()]


def earthquake_windows(pair: Pair, settings: RatioSettings) -> list[Event]:
    """The events that the settings list; else their time window; else the one event that the recordings hold."""
    signals, noises = parse_intervals(settings.events), parse_intervals(settings.noise_windows)
    if not signals:
        chosen = settings.start is not None or settings.end is not None
        signals = [pair.overlap(settings.start, settings.end) if chosen else _shaking(pair)]
    events = []
    for index, (start, end) in enumerate(signals):
        start, end = pair.overlap(start, end)
        if start >= end:
            continue
        after = max([each_end for _, each_end in signals if each_end <= start], default=0.0)
        before = noises[index % len(noises)] if noises else (max(2 * start - end, after), start)
        low, high = pair.overlap(*before)
        enough = max(_SHORTEST_NOISE, FEWEST_SAMPLES / min(pair.first.sample_rate, pair.second.sample_rate))
        events.append(Event(pair, (start, end), (low, high) if high - low >= enough else None))
    return events


def _shaking(pair: Pair) -> Interval:
    """From the earlier onset, less room for the taper, for twice as long as the shaking lasts.

    A soft site rings on at its own frequency with little of the energy, and cutting that off would bias the peak.
    """
    site, reference = pair.cut(None, None)
    onsets, ends = np.transpose([_onset_and_end(site), np.subtract(_onset_and_end(reference), pair.lead)])
    length = ends.max() - onsets.min()
    return pair.overlap(float(onsets.min() - length / 8), float(ends.max() + length))


def _onset_and_end(window: Excerpt) -> Interval:
    """The onset best splits what precedes the peak into a quiet and a loud part, by Akaike's criterion."""
    time, power = window.time.values, np.square(window.centred).sum(axis=0)
    sums = np.cumsum(power[: power.argmax() + 1])
    split = np.arange(FEWEST_SAMPLES, len(sums) - 1)
    if not len(split):
        return time[0], time[-1]
    floor = power.max() * 1e-12
    quiet, loud = sums[split - 1] / split + floor, (sums[-1] - sums[split - 1]) / (len(sums) - split) + floor
    best = np.argmin(split * np.log(quiet) + (len(sums) - split) * np.log(loud))
    onset = split[best]
    # Judged over more than the rise to the peak, since plain noise also has a largest sample.
    if power[onset : onset + max(2 * (len(sums) - onset), len(power) // 20)].mean() < _ONSET_RISE * quiet[best]:
        return time[0], time[-1]
    excess = np.cumsum(power[onset:] - 1.5 * quiet[best])
    return time[onset], time[onset + np.argmax(excess >= _ENERGY_KEPT * excess.max())]
