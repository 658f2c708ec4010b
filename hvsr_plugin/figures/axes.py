"""The axes, labels and legend that all charts share."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, Locator, MaxNLocator, NullLocator

from .look import Look


class Scale(NamedTuple):
    """An axis as its chart would have it, unless the look says otherwise."""

    label: str
    low: float
    high: float
    log: bool = False


def literal(text: str) -> str:
    r"""A user's text, which matplotlib must not read as a formula.

    >>> print(literal("$a$"))
    \$a\$
    """
    return text.replace("$", r"\$")


def frequency_scale(frequency: np.ndarray, look: Look) -> Scale:
    return Scale(look.tr("Frequency (Hz)"), float(frequency[0]), float(frequency[-1]), log=True)


def dress(axes: Axes, look: Look, x: Scale, y: Scale) -> None:
    """Set the scales, limits, labels, grid and box."""
    frame = look.frame
    _set_axis(axes, "x", x, look)
    _set_axis(axes, "y", y, look)
    axes.set_facecolor(look.paper)
    axes.set_axisbelow(True)
    tick = axes.xaxis.majorTicks[0]
    present = (tick.gridline.get_color(), tick.gridline.get_visible(), tick.label1.get_fontsize())
    if present != (look.ink, frame.grid, frame.font_size):  # This is slow, and a chart that is drawn again has it.
        grid = {"gridOn": frame.grid, "grid_color": look.ink, "grid_alpha": 0.15, "grid_linewidth": 0.6}
        axes.tick_params(colors=look.ink, labelsize=frame.font_size, length=3, pad=2, **grid)
    for side, spine in axes.spines.items():
        spine.set_color(look.ink)
        spine.set_visible(frame.box or side in ("left", "bottom"))
    for axis in (axes.xaxis, axes.yaxis):
        for tick in axis.majorTicks:
            tick.label1.set_fontfamily(frame.font)


def add_legend(axes: Axes, look: Look, entries: Sequence[tuple[Any, str]], place: str = "upper right") -> None:
    """Name those of some artists that show."""
    shown = [(artist, label) for artist, label in entries if artist.get_visible()]
    if not shown or not look.frame.legend:
        return
    legend = axes.legend(
        [artist for artist, _ in shown],
        ["-"] * len(shown),  # matplotlib would drop a label that starts with an underscore.
        loc=place,
        ncol=math.ceil(len(shown) / 10),
        prop={"size": look.frame.font_size * 0.9, "family": look.frame.font},
        facecolor=look.paper,
        edgecolor="none",
        framealpha=0.75,
        labelspacing=0.2,
        handlelength=1.4,
        handletextpad=0.5,
        borderaxespad=0.2,
    )
    legend.set_label(place)
    for text, (_, label) in zip(legend.get_texts(), shown):
        text.set(text=literal(label), color=look.ink)


def say(axes: Axes, look: Look, text: str) -> None:
    """Words in place of a chart that has nothing to show."""
    axes.set_axis_off()
    axes.text(0.5, 0.5, literal(text), transform=axes.transAxes, ha="center", va="center", **look.lettering())


def drawn_on(axes: Axes) -> list[Any]:
    legends = filter(None, [axes.get_legend()])
    return [*axes.collections, *axes.patches, *axes.lines, *axes.texts, *axes.child_axes, *legends]


def wipe(axes: Axes) -> None:
    """Take away what was drawn. This is many times quicker than `clear`, which makes the ticks anew."""
    # A colour bar hands its place back to the axes of its mesh, which must still be on them.
    for artist in reversed(drawn_on(axes)):
        artist.remove()
    axes.set_axis_on()


def _set_axis(axes: Axes, name: str, scale: Scale, look: Look) -> None:
    kind, low, high = (getattr(look.frame, f"{name}_{each}") for each in ("scale", "min", "max"))
    log = scale.log if kind == "auto" else kind == "log"
    low, high = scale.low if low is None else low, scale.high if high is None else high
    if log and high <= 0:
        high = max(scale.high, 1.0)
    if log and low <= 0:
        low = scale.low if scale.low > 0 else high / 100
    if low >= high:  # One limit is the user's, and lies beyond the data.
        high = low * 10 if log else low + 1
    axis, wanted = getattr(axes, f"{name}axis"), "log" if log else "linear"
    set_limits = getattr(axes, f"set_{name}lim")
    if axis.get_scale() != wanted:
        set_limits(1, 10)
        getattr(axes, f"set_{name}scale")(wanted)
    set_limits(low, high)
    axis.set_major_locator(_RoundLogTicks() if log else MaxNLocator("auto", steps=[1, 2, 5, 10]))
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:.7g}"))
    axis.set_label_text(literal(scale.label), **look.lettering())
    axis.labelpad = 2


def round_ticks(scale: Scale, most: int = 5) -> np.ndarray:
    """Evenly spaced, in up to `most` steps; or, on a log scale of a decade or so and more, at 1, 2 and 5 in each."""
    low, high = scale.low, scale.high
    decades = math.log10(high / low) if scale.log else 0
    if decades < 0.8:
        ticks = MaxNLocator(max(min(most, 5) if scale.log else most, 2), steps=[1, 2, 5, 10]).tick_values(low, high)
    else:
        powers = np.arange(math.floor(math.log10(low)), math.log10(high) + 1, math.ceil(decades / 8))
        ticks = np.outer(10.0**powers, (1, 2, 5) if decades < 3.2 else (1,)).ravel()
    return ticks[(ticks >= low - abs(low) / 1000) & (ticks <= high + abs(high) / 1000)]


class _RoundLogTicks(Locator):
    def __call__(self) -> np.ndarray:
        low, high = sorted(self.axis.get_view_interval())
        return round_ticks(Scale("", low, high, log=True))
