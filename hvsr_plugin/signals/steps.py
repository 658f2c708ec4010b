"""The steps of pre-processing: how they are declared, typed and stored.

Typed, steps are separated by semicolons. Each is a name and its values, in order or by name:
`detrend; bandpass 0.5 10 phase=causal`. Stored, each is an object with its name as `step`, and all its values.
"""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any, ClassVar

from ..errors import SettingsError
from ..options import Options, option, options_of
from .units import EXAMPLES, Unit

POINT_SMOOTHINGS = ("moving-average", "triangle", "hanning")

_seconds = partial(option, None, kind=float, unit="s", low=0)
_hertz = partial(option, None, kind=float, unit="Hz", above=0)
_order = partial(option, 4, "Order", "The poles at each corner, in each pass.", low=1, high=10)
_phase = partial(option, "zero", "Phase", "Forwards and backwards, or forwards only.", choices=("zero", "causal"))
_method = partial(option, "time", "Method", "From neighbouring samples, or exactly.", choices=("time", "frequency"))


class Step(Options):
    """`FUNCTION`, in the module `preprocessing`, takes a recording and the step's values."""

    NAME: ClassVar[str]
    FUNCTION: ClassVar[str]
    NEEDS: ClassVar[tuple[str, ...]] = ()

    def _check(self) -> None:
        if missing := [name for name in self.NEEDS if getattr(self, name) is None]:
            raise SettingsError(f"The step '{self.NAME}' needs {' and '.join(missing)}. Write it as: {self.usage()}")

    @classmethod
    def usage(cls) -> str:
        words = [
            each.name.upper() if each.name in cls.NEEDS else f"[{each.name}={'|'.join(each.choices) or '…'}]"
            for each in options_of(cls)
        ]
        return " ".join([cls.NAME, *words])

    def __str__(self) -> str:
        words = [self.NAME]
        for each in options_of(type(self)):
            value = getattr(self, each.name)
            text = repr(value).removesuffix(".0") if isinstance(value, float) else re.sub(r"\s", "", str(value))
            if value != each.default:
                words.append(text if each.name in self.NEEDS else f"{each.name}={text}")
        return " ".join(words)


class Calibrate(Step):
    """Multiply by a factor, which gives the units. z, n and e multiply one component further."""

    NAME, FUNCTION, NEEDS = "calibrate", "calibrate", ("factor", "units")
    factor: float = option(None, "Factor", "The new units in one count.", kind=float)
    units: str = option(None, "Units", f"Such as {EXAMPLES}.", kind=str)
    z: float = option(1.0, "Factor of Z", "-1 reverses it.")
    n: float = option(1.0, "Factor of N", "-1 reverses it.")
    e: float = option(1.0, "Factor of E", "-1 reverses it.")

    def _check(self) -> None:
        super()._check()
        if 0 in (self.factor, self.z, self.n, self.e):
            raise SettingsError("A calibration factor of 0 would erase the signal. Give the units in one count.")


class Convert(Step):
    """Change to other units of the same quantity, such as from g to cm/s2."""

    NAME, FUNCTION, NEEDS = "convert", "convert", ("units",)
    units: str = option(None, "Units", f"Such as {EXAMPLES}.", kind=str)

    def _check(self) -> None:
        super()._check()
        if not Unit.parse(self.units).physical:
            raise SettingsError(f"{self.units!r} are not units of motion. Convert to units such as {EXAMPLES}.")


class Offset(Step):
    """Subtract the mean: of the whole recording, or of its start until some second."""

    NAME, FUNCTION = "offset", "remove_offset"
    until: float | None = option(None, "Until", "The end of the quiet start.", kind=float, unit="s", above=0)


class Detrend(Step):
    """Subtract the straight line, or the polynomial, that fits best."""

    NAME, FUNCTION = "detrend", "remove_trend"
    degree: int = option(1, "Degree", "1 is a straight line.", low=1, high=6)


class Decimate(Step):
    """Keep one sample in so many, after an anti-alias filter."""

    NAME, FUNCTION, NEEDS = "decimate", "decimate", ("factor",)
    factor: int = option(None, "Decimation factor", "The rate is divided by it.", kind=int, low=2, high=1000)


class Resample(Step):
    """Change to any sample rate, in Hz, with the same filter."""

    NAME, FUNCTION, NEEDS = "resample", "resample", ("rate",)
    rate: float = _hertz("Sample rate", "The new rate.")


class Trim(Step):
    """Keep only what lies between two times, in seconds."""

    NAME, FUNCTION, NEEDS = "trim", "trim", ("start",)
    start: float = _seconds("Start", "From the first sample.")
    end: float | None = _seconds("End", "Unless set, the recording's end.")

    def _check(self) -> None:
        super()._check()
        self._require_rising("start", "end")


class Delete(Step):
    """Delete an interval, in seconds. Leave a gap, draw a line across it, or close it up."""

    NAME, FUNCTION, NEEDS = "delete", "delete_interval", ("start", "end")
    start: float = _seconds("Start", "From the first sample.")
    end: float = _seconds("End", "From the first sample.")
    fill: str = option("gap", "Fill", "Only 'close' moves the later samples.", choices=("gap", "line", "close"))

    def _check(self) -> None:
        super()._check()
        self._require_rising("start", "end")


class Bridge(Step):
    """Draw a straight line across every gap."""

    NAME, FUNCTION = "bridge", "bridge_gaps"


class Taper(Step):
    """Fade in and out, over a percentage of the length at each end."""

    NAME, FUNCTION = "taper", "taper"
    percent: float = option(5.0, "Taper width", "50 tapers the whole length.", unit="%", above=0, high=50)
    shape: str = option("cosine", "Shape", "Of the ends.", choices=("cosine", "triangle", "hamming", "blackman"))


class Integrate(Step):
    """Integrate over time: acceleration to velocity, or velocity to displacement."""

    NAME, FUNCTION = "integrate", "integrate"
    method: str = _method()


class Differentiate(Step):
    """Differentiate: displacement to velocity, or velocity to acceleration."""

    NAME, FUNCTION = "differentiate", "differentiate"
    method: str = _method()


class Rotate(Step):
    """Turn N clockwise to an azimuth, and E with it. An incidence then tilts Z towards that azimuth."""

    NAME, FUNCTION, NEEDS = "rotate", "rotate", ("azimuth",)
    azimuth: float = option(None, "Azimuth", "Clockwise from north.", kind=float, unit="°", low=-360, high=360)
    incidence: float = option(0.0, "Incidence", "From the vertical.", unit="°", low=-180, high=180)


class LowPass(Step):
    """A Butterworth filter that passes what is below a corner, in Hz."""

    NAME, FUNCTION, NEEDS = "lowpass", "butterworth_filter", ("high",)
    high: float = _hertz("Corner", "Below the Nyquist frequency.")
    order: int = _order()
    phase: str = _phase()


class HighPass(Step):
    """A Butterworth filter that passes what is above a corner, in Hz."""

    NAME, FUNCTION, NEEDS = "highpass", "butterworth_filter", ("low",)
    low: float = _hertz("Corner", "Below the Nyquist frequency.")
    order: int = _order()
    phase: str = _phase()


class BandPass(Step):
    """A Butterworth filter that passes what is between two corners, in Hz."""

    NAME, FUNCTION, NEEDS = "bandpass", "butterworth_filter", ("low", "high")
    low: float = _hertz("Lower corner", "Below the upper one.")
    high: float = _hertz("Upper corner", "Below the Nyquist frequency.")
    order: int = _order()
    phase: str = _phase()

    def _check(self) -> None:
        super()._check()
        self._require_rising("low", "high")


class Smooth(Step):
    """Average each sample with its neighbours, over so many points."""

    NAME, FUNCTION, NEEDS = "smooth", "smooth", ("points",)
    points: int = option(None, "Points", "An even number is raised by one.", kind=int, low=2, high=100001)
    shape: str = option("moving-average", "Shape", "Of the weights.", choices=POINT_SMOOTHINGS)


STEPS: dict[str, type[Step]] = {step.NAME: step for step in Step.__subclasses__()}
STEPS_HELP = (
    "Applied in order, and separated by semicolons, as in 'detrend; taper; bandpass 0.5 10'. The steps are: "
    + "; ".join(step.usage() for step in STEPS.values())
    + "."
)


def parse_steps(text: str | None) -> list[Step]:
    """
    >>> format_steps(parse_steps("Detrend\\n band-pass 0.5 high = 10 order=4 phase=causal"))
    'detrend; bandpass 0.5 10 phase=causal'
    """
    lines = [re.sub(r"\s*=\s*", "=", line).split() for line in re.split(r"[;\n]", text or "")]
    return [_parse_step(*words) for words in lines if words]


def format_steps(steps: Iterable[Step]) -> str:
    return "; ".join(map(str, steps))


def encode_steps(steps: Iterable[Step]) -> list[dict[str, Any]]:
    return [{"step": step.NAME, **step.to_dict()} for step in steps]


def decode_steps(stored: Iterable[Mapping[str, Any]]) -> list[Step]:
    return [
        _step_called(str(each.get("step")))(**{name: value for name, value in each.items() if name != "step"})
        for each in stored
    ]


def _step_called(name: str) -> type[Step]:
    word = name.lower().replace("-", "")
    if word not in STEPS:
        close = difflib.get_close_matches(word, list(STEPS), n=2) or list(STEPS)
        raise SettingsError(f"There is no step called {name!r}. Did you mean {', '.join(close)}?")
    return STEPS[word]


def _parse_step(name: str, *words: str) -> Step:
    step = _step_called(name)
    names = [each.name for each in options_of(step)]
    in_order = [word for word in words if "=" not in word]
    by_name = [(key.lower(), value) for key, equals, value in (word.partition("=") for word in words) if equals]
    values = dict([*zip(names, in_order), *by_name])
    if len(values) < len(words) or not values.keys() <= set(names):
        raise SettingsError(
            f"The step '{' '.join([name, *words])}' has a value that does not belong. Write it as: {step.usage()}, "
            "with a semicolon before the next step."
        )
    return step(**values)
