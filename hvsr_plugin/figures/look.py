"""How a chart looks: its lines, axes, font and colours."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any, NamedTuple

from matplotlib.colors import to_hex, to_rgb

from ..errors import SettingsError
from ..options import Options, option

PATTERNS = ("solid", "dashed", "dotted", "dashdot")
_SCALES = ("auto", "log", "linear")
_LEFT_ON_DARK = 0.4
_limit = partial(option, None, kind=float)


class Line(NamedTuple):
    """With no `colour`, it is that of the text."""

    label: str
    colour: str = ""
    pattern: str = "solid"
    width: float = 1.2
    shown: bool = True


# The colours read on white and on dark grey, and with the common kinds of colour blindness.
LINES = {
    "hv": Line("H/V", width=2.0),
    "deviation": Line("± 1 deviation", pattern="dashed", width=0.9),
    "f0": Line("F0", "#d55e00"),
    "peaks": Line("Other peaks", "#d55e00"),
    "windows": Line("Windows", "#7fb2d6", width=0.5),
    "rejected": Line("Rejected", "#cc79a7", width=0.5),
    "chosen": Line("Chosen window", "#e69f00", width=1.8),
    "hv_ns": Line("N/Z", "#2b8cd6", width=1.5),
    "hv_ew": Line("E/Z", "#009e73", width=1.5),
    "z": Line("Z", width=1.0),
    "n": Line("N", "#2b8cd6", width=1.0),
    "e": Line("E", "#009e73", width=1.0),
    "ratio": Line("Window test", "#8c8c8c", width=0.6),
    "sites": Line("Sites", width=1.5),
}


class Frame(Options):
    """All of a chart but its lines."""

    grid: bool = option(True, "Grid", "Lines across the chart at each tick.")
    box: bool = option(True, "Box", "Close the axes at the top and on the right.")
    legend: bool = option(True, "Legend", "Name the curves.")
    font: str = option("DejaVu Sans", "Font", "Of all the chart's text.")
    font_size: float = option(8.0, "Font size", "Of all the chart's text.", unit="pt", low=4, high=24)
    x_scale: str = option("auto", "Horizontal scale", "'auto' is what suits the chart.", choices=_SCALES)
    x_min: float | None = _limit("Horizontal axis from", "Unless set, fitted to the data.")
    x_max: float | None = _limit("Horizontal axis up to", "Unless set, fitted to the data.")
    y_scale: str = option("auto", "Vertical scale", "'auto' is what suits the chart.", choices=_SCALES)
    y_min: float | None = _limit("Vertical axis from", "Unless set, fitted to the data.")
    y_max: float | None = _limit("Vertical axis up to", "Unless set, fitted to the data.")

    def _check(self) -> None:
        for axis in "xy":
            self._require_rising(f"{axis}_min", f"{axis}_max")
            top = getattr(self, f"{axis}_max")
            if getattr(self, f"{axis}_scale") == "log" and top is not None and top <= 0:
                raise SettingsError(f"A log axis cannot end at {top:g}. Give a limit above 0.")


@dataclass(frozen=True)
class Look:
    """`lines` replaces some of `LINES`. `ink` and `paper` are colours, and `tr` translates the chart's words."""

    frame: Frame = field(default_factory=Frame)
    lines: Mapping[str, Line] = field(default_factory=dict)
    ink: str = "#202020"
    paper: str = "#ffffff"
    tr: Callable[[str], str] = str

    def line(self, name: str) -> Line:
        line = self.lines.get(name) or LINES[name]
        return line._replace(colour=line.colour or self.ink, label=self.tr(line.label))

    def pen(self, name: str) -> dict[str, Any]:
        """A line's keywords for matplotlib."""
        line = self.line(name)
        return {"color": line.colour, "linestyle": line.pattern, "linewidth": line.width, "visible": line.shown}

    def faded(self, colour: str) -> str:
        """For a crowd of curves behind a mean. A pale colour recedes on white, and would glare on dark paper."""
        paper = to_rgb(self.paper)
        if sum(paper) > 1.5:
            return colour
        return str(to_hex([dark + (own - dark) * _LEFT_ON_DARK for own, dark in zip(to_rgb(colour), paper)]))

    def lettering(self) -> dict[str, Any]:
        """The text's keywords for matplotlib."""
        return {"color": self.ink, "fontsize": self.frame.font_size, "fontfamily": self.frame.font}


PLAIN = Look()
