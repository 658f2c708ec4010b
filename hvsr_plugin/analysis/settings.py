"""Every setting of the H/V computation, with the presets."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from ..errors import SettingsError
from ..options import Options, option

_rare = partial(option, advanced=True)
_hertz = partial(option, kind=float, unit="Hz", above=0)
_percent = partial(option, kind=float, unit="%", above=0, high=100, advanced=True)
_J_SESAME = ("raw", "filtered", "common", "first-file")
_of_rejection = partial(_rare, when=("select_on", *_J_SESAME))
_response = partial(_rare, kind=Path, when=("instrument_correction", True))

_USUAL_OVERLAP = 20.0
# What `auto` decides for itself, and how J-SESAME has it. Settings that were stored without these mean the latter.
AS_J_SESAME = {"lengthen": False, "select_on": "raw", "offset": "record", "peak_rule": "sesame"}
PRESETS: dict[str, dict[str, Any]] = {
    "sesame": AS_J_SESAME,
    "geopsy": {**AS_J_SESAME, "offset": "window", "merge_order": "before-smoothing"},
    "auto": {},
}
# Among changes to settings, this turns off all that `auto` decides, as a parameter file of HVPROC's does.
NOT_AUTO = {"auto": False}
_OF_THE_ANTI_TRIGGER = ("sta", "lta", "ratio_", "saturation_", "noisy_")


class WindowSettings(Options):
    """Which parts of a recording are used."""

    window_length: float = option(
        30.0, "Window length", "A window should hold ten periods of F0 or more.", unit="s", above=0, high=86400
    )
    lengthen: bool = option(
        True,
        "Lengthen where needed",
        "Use longer windows at a site whose peak is too low for these. Setting a window length turns this off.",
    )
    overlap: float | None = option(
        None,
        "Overlap",
        "How much of a window the next may share. Unless set, 20 % under the STA/LTA test, and else 0 %.",
        kind=float,
        unit="%",
        low=0,
        high=95,
    )
    reject: bool = option(
        True,
        "Reject transients",
        "Leave out what is disturbed. Otherwise windows run back to back from the first sample.",
    )
    select_on: str = _rare(
        "auto",
        "Select windows on",
        "The level in the curve's band. Or, by the STA/LTA, saturation and noisy-window tests: the raw traces; the "
        "filtered traces; what is quiet in both; or each site's first recording, whose windows then serve for its "
        "others. Setting one of those tests chooses the filtered traces.",
        choices=(*_J_SESAME, "auto"),
        when=("reject", True),
    )
    sta: float = _of_rejection(1.0, "STA length", "The span of the short-term average.", unit="s", above=0, high=86400)
    lta: float = _of_rejection(30.0, "LTA length", "The span of the long-term average.", unit="s", above=0, high=86400)
    ratio_min: float = _of_rejection(0.2, "Lowest STA/LTA", "Quieter stretches are left out.", low=0)
    ratio_max: float = _of_rejection(2.5, "Highest STA/LTA", "Louder stretches are left out.", above=0)
    saturation_test: bool = _of_rejection(True, "Saturation test", "Leave out the recording's largest amplitudes.")
    saturation_level: float = _percent(
        99.5, "Saturation level", "Of each component's largest amplitude.", when=("saturation_test", True)
    )
    noisy_test: bool = _of_rejection(False, "Noisy-window test", "Leave out long transients, where the LTA is high.")
    noisy_level: float = _percent(
        80.0, "Noisy-window level", "Of each component's largest LTA.", when=("noisy_test", True)
    )
    filter_type: str = _rare(
        "band-pass",
        "Selection filter",
        "The zero-phase Butterworth filter of the filtered traces.",
        choices=("low-pass", "high-pass", "band-pass"),
    )
    filter_low: float = _hertz(
        0.5,
        "Filter's lower corner",
        "For high-pass and band-pass.",
        advanced=True,
        when=("filter_type", "high-pass", "band-pass"),
    )
    filter_high: float = _hertz(
        10.0,
        "Filter's upper corner",
        "For low-pass and band-pass.",
        advanced=True,
        when=("filter_type", "low-pass", "band-pass"),
    )
    filter_order: int = _rare(4, "Filter's order", "The poles at each corner, in each pass.", low=1, high=10)
    min_windows: int = _rare(10, "Windows wanted", "A site with fewer gets a message.", low=1)
    drop_short: bool = _rare(
        False, "Leave out short recordings", "Use no recording that has fewer windows than wanted."
    )
    same_count: bool = _rare(
        False,
        "Same number from each recording",
        "Take from each of a site's recordings as many windows as the one with the fewest has.",
    )

    def in_force(self) -> dict[str, Any]:
        usual = _USUAL_OVERLAP if self.reject and self.select_on != "auto" else 0.0
        return {**super().in_force(), "overlap": usual if self.overlap is None else self.overlap}

    def _check(self) -> None:
        super()._check()
        self._require_rising("sta", "lta")
        self._require_rising("ratio_min", "ratio_max")
        if self.filter_type == "band-pass":
            self._require_rising("filter_low", "filter_high")


class CurveSettings(Options):
    """How windows become a curve."""

    spacing: str = _rare(
        "log",
        "Frequency spacing",
        "Every FFT bin; the bins between the limits; or evenly spaced on a linear or a log axis.",
        choices=("fft", "fft_red", "linear", "log"),
    )
    f_min: float = _hertz(0.2, "Lowest frequency", "Raised if the windows are too short for it.")
    f_max: float = _hertz(20.0, "Highest frequency", "Lowered if it is above the Nyquist frequency.")
    n_frequencies: int = _rare(
        512, "Frequencies", "For linear and log spacing.", low=2, high=100000, when=("spacing", "linear", "log")
    )
    offset: str = _rare(
        "auto",
        "Offset removal",
        "Subtract nothing, the mean of the record or the mean of each window; filter the whole record; subtract "
        "each window's straight line; or take out all that is slower than the lowest frequency.",
        choices=("none", "record", "window", "high-pass", "band-pass", "linear", "auto"),
    )
    offset_low: float = _hertz(
        0.05,
        "Offset filter's lower corner",
        "For both filters.",
        advanced=True,
        when=("offset", "high-pass", "band-pass"),
    )
    offset_high: float = _hertz(
        20.0, "Offset filter's upper corner", "For band-pass.", advanced=True, when=("offset", "band-pass")
    )
    taper: str = _rare("cosine", "Taper", "Applied to each window.", choices=("boxcar", "cosine"))
    taper_percent: float = _percent(
        5.0, "Taper width", "Of the window, at each end.", high=50, when=("taper", "cosine")
    )
    smoothing: str = _rare(
        "konno-ohmachi",
        "Smoothing",
        "The weights with which the amplitude spectra are averaged around each frequency.",
        choices=("none", "linear-box", "linear-triangle", "log-box", "log-triangle", "konno-ohmachi", "parzen"),
    )
    bandwidth: float = option(
        40.0, "Konno-Ohmachi b", "A smaller value smooths more.", low=1, when=("smoothing", "konno-ohmachi")
    )
    smoothing_width: float = _hertz(
        0.5,
        "Smoothing width",
        "For linear and Parzen smoothing.",
        advanced=True,
        when=("smoothing", "linear-box", "linear-triangle", "parzen"),
    )
    smoothing_percent: float = _percent(
        10.0, "Log smoothing width", "To each side, of the frequency.", when=("smoothing", "log-box", "log-triangle")
    )
    merge: str = option(
        "quadratic",
        "Merge of the horizontals",
        "How N and E become H. With 'none', F0 is read from whichever of N/Z and E/Z peaks higher.",
        choices=("none", "arithmetic", "geometric", "quadratic", "complex", "total-energy", "maximum", "azimuth"),
    )
    merge_order: str = _rare(
        "after-smoothing",
        "Merge order",
        "HVPROC merges after smoothing and Geopsy before, which gives a curve some 5 % higher.",
        choices=("after-smoothing", "before-smoothing"),
    )
    azimuth: float = _rare(
        0.0,
        "Azimuth",
        "For the azimuth merge, clockwise from north.",
        unit="°",
        low=-360,
        high=360,
        when=("merge", "azimuth"),
    )
    average: str = _rare("log", "Average over windows", "Geometric or arithmetic.", choices=("log", "linear"))
    instrument_correction: bool = _rare(
        False,
        "Correct for the instrument",
        "Divide each spectrum by its component's response: from the file named below, else from the "
        "recording's RESPFILE or sensor keys.",
    )
    response_z: str | None = _response(None, "Response of Z", "A SAC poles-and-zeros file.")
    response_n: str | None = _response(None, "Response of N", "A SAC poles-and-zeros file.")
    response_e: str | None = _response(None, "Response of E", "A SAC poles-and-zeros file.")

    def _check(self) -> None:
        super()._check()
        self._require_rising("f_min", "f_max")
        if self.offset == "band-pass":
            self._require_rising("offset_low", "offset_high")


class PeakSettings(Options):
    """How F0 is read from a curve."""

    f0_min: float | None = _hertz(None, "Seek F0 from", "Unless set, the curve's lowest frequency.")
    f0_max: float | None = _hertz(None, "Seek F0 up to", "Unless set, the curve's highest frequency.")
    peak_rule: str = _rare(
        "auto",
        "What counts as a peak",
        "One that is still above 2, and stands out, once the ripples are smoothed away; or any maximum above 2.",
        choices=("auto", "sesame"),
    )
    reject_outliers: bool = option(
        False, "Reject outlying windows", "Leave out windows whose own peak is far off (Cox et al. 2020)."
    )
    outlier_sigmas: float = _rare(
        2.0, "Outlier limit", "In standard deviations of ln F0.", low=1, high=10, when=("reject_outliers", True)
    )
    flag_machinery: bool = _rare(True, "Flag machinery", "Never choose a peak that a machine's tone makes.")

    def _check(self) -> None:
        super()._check()
        self._require_rising("f0_min", "f0_max")


class Settings(PeakSettings, CurveSettings, WindowSettings):
    """All the settings of an H/V computation. The defaults are the `auto` preset.

    A value that is given is kept: what `auto` would decide in its place is turned off, unless that is given too.

    >>> Settings.preset("geopsy").changed({"window_length": 60}).window_length
    60.0
    >>> Settings().lengthen, Settings(window_length=30).lengthen
    (True, False)
    """

    def __init__(self, **values: Any) -> None:
        super().__init__(**_kept(values, "auto", "auto"))

    def changed(self, values: Mapping[str, Any]) -> Settings:
        return super().changed(self.with_consequences(values))

    def with_consequences(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """Changes to these settings, with those that make them count."""
        return _kept(values, self.select_on, self.offset)

    @classmethod
    def preset(cls, name: str) -> Settings:
        if name not in PRESETS:
            raise SettingsError(f"There is no preset called {name!r}. Choose one of {', '.join(PRESETS)}.")
        return cls(**PRESETS[name])


def _kept(values: Mapping[str, Any], select_on: str, offset: str) -> dict[str, Any]:
    implied: dict[str, Any] = {"lengthen": False} if "window_length" in values else {}
    if values.get("auto") is False:
        now = {"select_on": select_on, "offset": offset}
        undone = {name: value for name, value in AS_J_SESAME.items() if now.get(name, "auto") == "auto"}
        return {**undone, **{name: value for name, value in values.items() if name != "auto"}}
    if select_on == "auto" and any(name.startswith((*_OF_THE_ANTI_TRIGGER, "filter_")) for name in values):
        implied["select_on"] = "filtered"
    if offset == "auto" and ("offset_low" in values or "offset_high" in values):
        implied["offset"] = "band-pass" if "offset_high" in values else "high-pass"
    return {**implied, **values}
