"""The report's account of the method, from the settings that made the results."""

from __future__ import annotations

from collections.abc import Sequence

from ...analysis.settings import Settings
from ...mapping.microzonation import Microzonation
from ...options import options_of
from ..used_settings import UsedSettings, in_effect, shown_value
from .sheet import BAD, FAINT, Column, Flow

_MOST_NAMES = 30
_ZONES_BY = {"f0": "classes of F0", "period": "classes of period", "curves": "groups of curves of like shape"}
_LIMITS = (
    "F0 is the frequency at which the ground is expected to resonate. A0, the height of the peak, depends on the "
    "processing and is not the ground's amplification factor. A curve with no peak points to rock, or to sediments "
    "with no strong contrast beneath them; it does not rule out amplification. Values between the sites are "
    "interpolated, and a zone's border is no surer than the spacing of the sites beside it."
)
_SESAME = (
    "SESAME (2004). Guidelines for the implementation of the H/V spectral ratio technique on ambient vibrations: "
    "measurements, processing and interpretation. European research project SESAME, deliverable D23.12."
)


def describe_method(
    flow: Flow, used: UsedSettings | None, found: Microzonation | None, why_not: str, doubts: Sequence[str]
) -> None:
    """`used` is None for points that are no survey's. `doubts` are the warnings from making the zones."""
    flow.heading("Method")
    if used is None:
        flow.paragraph("The values were read from a layer of points. How they were measured is not known here.")
    elif used.common:
        _describe_curves(flow, used, used.common)
    if used and used.imported:
        flow.paragraph(
            f"These curves were computed by another program, with settings of its own: {_listed(used.imported)}. F0 "
            "was read from them here, and tested by those criteria of SESAME (2004) that their files allow."
        )
    flow.heading("Surface and zones", 10)
    if found and found.surface:
        ground = found.surface.ground
        flow.paragraph(
            f"The zones are {_ZONES_BY[found.settings.by]}, drawn on cells of {found.surface.raster.grid.cell:g} m and "
            f"no further than {ground.reach:.0f} m from a site. Ground with no peak is a zone of its own. In "
            "cross-validation, each site is left out in turn and predicted from the others."
        )
        flow.paragraph(" ".join(found.summary))
        for doubt in doubts:
            flow.paragraph(doubt, colour=BAD)
    else:
        flow.paragraph(f"There are none. {why_not}")
    flow.heading("How to read the results", 10)
    flow.paragraph(_LIMITS)
    if used and used.common:
        _list_settings(flow, used, used.common)


def _describe_curves(flow: Flow, used: UsedSettings, settings: Settings) -> None:
    selection = "Every window was used, with no test for transients."
    if settings.reject:
        selection = (
            f"Windows were placed where the ratio of the short-term ({settings.sta:g} s) to the long-term "
            f"({settings.lta:g} s) average amplitude stays between {settings.ratio_min:g} and {settings.ratio_max:g}."
        )
    mean = "geometric" if settings.average == "log" else "arithmetic"
    flow.paragraph(
        "Ambient vibration was recorded on three components at each site, and cut into windows of "
        f"{settings.window_length:g} s. {selection} In each window, the amplitude spectrum of the horizontal motion "
        f"was divided by that of the vertical. A site's H/V curve is the {mean} mean of these ratios over its "
        "windows, which its page shows as they were finally chosen."
    )
    flow.paragraph(
        "F0 is the frequency of the highest peak above 2 that a window holds ten periods of, and that falls to half "
        "its height within a factor of 4 on both sides. Failing that it is the most prominent peak above 2, which is "
        "then not clear; failing that, there is no peak. An F0 that the analyst chose is marked as picked. σf is the "
        "standard deviation of the windows' own peaks near F0, and σA that of H/V, as a factor. Each peak is tested "
        f"by the criteria of SESAME (2004). The results are those of HVSR Microzonation {', '.join(used.versions)}."
    )
    flow.paragraph(_SESAME, 7.5, FAINT)


def _list_settings(flow: Flow, used: UsedSettings, settings: Settings) -> None:
    flow.heading("Settings used", 10)
    pairs = [[each.label, value] for each, value in in_effect(settings)]
    half = (len(pairs) + 1) // 2
    rows = [left + right for left, right in zip(pairs[:half], [*pairs[half:], []])]
    flow.table([Column("Setting", 54), Column("Value", 34)] * 2, rows)
    declared = {each.name: each for each in options_of(Settings)}
    different = [
        (site, "; ".join(f"{declared[name].label} {shown_value(declared[name], new)}" for name, new in changes.items()))
        for site, changes in used.exceptions
    ]
    for what, by_site in (("Different", different), ("Recordings were pre-processed", used.steps)):
        for how in dict.fromkeys(how for _, how in by_site):
            flow.paragraph(f"{what} at {_listed([site for site, own in by_site if own == how])}: {how}.", 8)


def _listed(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMES
    return ", ".join(names[:_MOST_NAMES]) + (f" and {more} more" if more > 0 else "")
