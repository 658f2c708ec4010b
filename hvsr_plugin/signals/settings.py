"""The settings of each tool."""

from __future__ import annotations

import math
import re
from functools import partial
from pathlib import Path
from typing import Any

from ..analysis.settings import CurveSettings
from ..errors import SettingsError
from ..options import Options, option, options_of
from .steps import POINT_SMOOTHINGS, STEPS_HELP, parse_steps
from .units import EXAMPLES

_rare = partial(option, advanced=True)
_hertz = partial(option, kind=float, unit="Hz", above=0)
_seconds = partial(option, kind=float, unit="s")
_text = partial(option, None, kind=str)
_NOISE, _EARTHQUAKES = ("source", "noise"), ("source", "earthquakes")
_OF_CURVES = {each.name: each for each in options_of(CurveSettings)}
_NUMBER = r"\d+(?:\.\d*)?"

SPECTRAL_SMOOTHINGS = tuple(each for each in _OF_CURVES["smoothing"].choices if each != "none")
_MERGES = ("quadratic", "arithmetic", "geometric", "total-energy", "maximum")


def _as_for_curves(name: str, default: Any = None) -> Any:
    """An option of the H/V computation, with the same meaning."""
    declared = {key: value for key, value in vars(_OF_CURVES[name]).items() if key != "name"}
    return option(**{**declared, "advanced": True, **({} if default is None else {"default": default})})


def _merge() -> Any:
    return _rare("quadratic", "Merge of the horizontals", "How N and E become H.", choices=_MERGES)


def parse_periods(text: str) -> list[float]:
    try:
        periods = [float(word) for word in re.split(r"[,;\s]+", text) if word]
    except ValueError:
        periods = []
    if not periods or not all(period == 0 or 1e-4 <= period <= 1000 for period in periods):
        raise SettingsError(f"The periods cannot be {text!r}. Give seconds up to 1000 with commas between: 0.1,0.2,1")
    return periods


def parse_intervals(text: str | None) -> list[tuple[float, float]]:
    """
    >>> parse_intervals("10-40, 300 - 360.5")
    [(10.0, 40.0), (300.0, 360.5)]
    """
    intervals = []
    for part in re.split("[,;]", text) if text else []:
        found = re.fullmatch(rf"\s*({_NUMBER})\s*[-–:]\s*({_NUMBER})\s*", part)
        if not found or not float(found[1]) < float(found[2]) < math.inf:
            raise SettingsError(f"{part.strip()!r} is not an interval. Give a start and a later end in seconds: 10-40")
        intervals.append((float(found[1]), float(found[2])))
    return intervals


class SignalSettings(Options):
    """What is done to a recording before a tool sees it: its units are named, the steps run, and it is cut."""

    steps: str | None = _text("Pre-processing steps", STEPS_HELP)
    start: float | None = _seconds(None, "Start", "Of the time window, from the first sample after the steps.", low=0)
    end: float | None = _seconds(None, "End", "Of the time window. Unless set, the recording's end.", above=0)
    units: str | None = _text("Units of the samples", f"In place of what the file says: {EXAMPLES}.", advanced=True)

    def _check(self) -> None:
        super()._check()
        parse_steps(self.steps)
        self._require_rising("start", "end")


class SmoothingSettings(SignalSettings):
    """How a window becomes a spectrum, whichever way that is smoothed."""

    f_min: float | None = _hertz(None, "Lowest frequency", "Unless set, as low as the window allows.")
    f_max: float | None = _hertz(None, "Highest frequency", "Unless set, the Nyquist frequency.")
    taper_percent: float = _rare(5.0, "Taper width", "Of the cosine at each end of a window.", unit="%", low=0, high=50)
    bandwidth: float = _as_for_curves("bandwidth")
    points: int = _rare(
        21,
        "Smoothing points",
        "For the moving average, triangle and Hanning.",
        low=2,
        high=10001,
        when=("smoothing", *POINT_SMOOTHINGS),
    )
    smoothing_width: float = _as_for_curves("smoothing_width")
    smoothing_percent: float = _as_for_curves("smoothing_percent")
    n_frequencies: int = _rare(512, "Frequencies", "Evenly spaced on a log axis.", low=2, high=100000)

    def _check(self) -> None:
        super()._check()
        self._require_rising("f_min", "f_max")


class ComparisonSettings(SmoothingSettings):
    domain: str = option("spectrum", "What to smooth", "The spectrum, or the trace.", choices=("spectrum", "signal"))
    component: str | None = _text("Component", "Unless set, the first.", choices=("z", "n", "e"))


class SpectralSettings(SmoothingSettings):
    smoothing: str = option(
        "konno-ohmachi",
        "Smoothing",
        "With none, or with one that counts points, the result has every bin of the FFT.",
        choices=("none", *POINT_SMOOTHINGS, *SPECTRAL_SMOOTHINGS),
    )


class SpectrumSettings(SpectralSettings):
    window_length: float | None = _seconds(
        None, "Window length", "Gives a spectrum for each of back-to-back windows. Unless set, one of all.", above=0
    )
    merge: str = _merge()
    log_axes: bool = option(True, "Logarithmic axes", "Of the figure.")


class ResponseSettings(SignalSettings):
    damping: float = option(0.05, "Damping, as a share of critical", "0.05 is 5 %.", low=0, high=1)
    periods: str | None = _text("Periods", "In seconds, as in 0.1,0.2,1. Unless set, 121 from 0.01 to 10 s.")
    points_a_period: int = _rare(
        10, "Points a period", "The response is found at least this often. PEER's spectra use 10.", low=4, high=100
    )

    def _check(self) -> None:
        super()._check()
        if self.periods is not None:
            parse_periods(self.periods)


class PolarisationSettings(SignalSettings):
    window_length: float = _seconds(1.0, "Window length", "A period or two of the motion of interest.", above=0)
    overlap: float = option(75.0, "Overlap", "How much of a window the next shares.", unit="%", low=0, high=99)


class ConvolutionSettings(SignalSettings):
    response: str | None = option(
        None,
        "Response file",
        "A SAC poles-and-zeros file, or a table of frequency (Hz), amplitude and, if known, phase (degrees).",
        kind=Path,
    )
    sensor_frequency: float | None = _hertz(None, "Geophone's natural frequency", "In place of a response file.")
    sensor_damping: float = _rare(0.707, "Geophone's damping", "As a share of critical.", above=0, high=10)
    result_units: str | None = _text("Units of the result", "Where a response changes them.", advanced=True)


class PairSettings(SignalSettings):
    """How a recording is matched in time with a second one, to which the same units and steps are applied."""

    align: str = option(
        "clock",
        "Align by",
        "The recordings' clocks; or, by hand, their first samples. The shift is then added.",
        choices=("clock", "starts"),
    )
    shift: float = _seconds(0.0, "Shift", "Moves the recording later against the second one, or earlier if negative.")


class DeconvolutionSettings(PairSettings, ConvolutionSettings):
    water_level: float = option(
        1.0,
        "Water level",
        "Where the divisor's amplitude is below this share of its largest, it is raised to that.",
        unit="%",
        above=0,
        high=100,
    )
    simultaneous: bool = option(
        False,
        "The second recording is simultaneous",
        "As a building's base is with its top. Both are cut to the same window, and the result is against lag.",
    )


class CorrelationSettings(PairSettings):
    max_lag: float = _seconds(10.0, "Longest lag", "To each side. Lowered if the window is shorter.", above=0)
    pair: str | None = _text(
        "Components", "Two to correlate. Unless set, each with its like.", choices=("zn", "ze", "ne", "nz", "ez", "en")
    )


class BuildingSettings(PairSettings):
    f_min: float = _hertz(0.3, "Seek the mode from", "Narrow the range to choose another mode.")
    f_max: float = _hertz(20.0, "Seek the mode up to", "Narrow the range to choose another mode.")

    def _check(self) -> None:
        super()._check()
        self._require_rising("f_min", "f_max")


class RatioSettings(PairSettings, SpectralSettings):
    """The standard spectral ratio. Times are those of the site's recording."""

    f_min: float | None = _hertz(0.2, "Lowest frequency", "Raised if the windows are too short for it.")
    f_max: float | None = _hertz(20.0, "Highest frequency", "Lowered if it is above the Nyquist frequency.")
    bandwidth: float = _rare(
        100.0,
        "Konno-Ohmachi b",
        "A smaller value smooths more, and lowers a sharp peak.",
        low=1,
        when=("smoothing", "konno-ohmachi"),
    )
    source: str = option(
        "noise",
        "Source",
        "Noise is cut into windows. With earthquakes, each pair of simultaneous recordings is an event, unless "
        "events are listed.",
        choices=("noise", "earthquakes"),
    )
    window_length: float = _seconds(60.0, "Window length", "For noise.", above=0, when=_NOISE)
    reject: bool = option(True, "Reject transients", "Use only the noise that is quiet at both sites.", when=_NOISE)
    events: str | None = _text(
        "Events",
        "For earthquakes: their windows in seconds, as in 10-40,300-360. Unless set, they are found.",
        when=_EARTHQUAKES,
    )
    noise_windows: str | None = _text(
        "Noise before the events",
        "One window in seconds, as in 0-8, or one for each event. Unless set, what comes just before each.",
        advanced=True,
        when=_EARTHQUAKES,
    )
    min_snr: float = option(
        3.0,
        "Lowest signal-to-noise ratio",
        "An event counts only where both sites reach it. 0 masks nothing.",
        low=0,
        when=_EARTHQUAKES,
    )
    min_amplification: float = _rare(1.5, "Lowest peak", "A lower maximum is no peak.", low=0)
    merge: str = _merge()

    def _check(self) -> None:
        super()._check()
        events, noise = parse_intervals(self.events), parse_intervals(self.noise_windows)
        if (events or noise) and self.source == "noise":
            raise SettingsError("Events and their noise windows are for earthquakes. Set source to 'earthquakes'.")
        if events and (self.start is not None or self.end is not None):
            raise SettingsError("The events are their own time windows. Leave start and end unset.")
        if len(noise) > 1 and len(noise) != len(events):
            raise SettingsError("Give one noise window (noise_windows), or as many as there are events.")


class OverlaySettings(Options):
    direction: str = option(
        "all", "Direction", "Which curves to show.", choices=("all", "merged", "north", "east", "vertical")
    )


class AverageSettings(OverlaySettings):
    average: str = option(
        "linear",
        "Average",
        "Arithmetic, or geometric: with which the mean of ratios and the ratio of means are the same.",
        choices=("linear", "log"),
    )
