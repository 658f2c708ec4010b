"""The report's account of the method, from the settings that made each result."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from statistics import median
from typing import Any

from ...analysis.settings import Settings
from ...choice_labels import choice_label
from ...options import Option, options_of
from ...text.language import Translator
from ..document.blocks import Block, Paragraph, Table
from ..used_settings import in_effect, shown_value
from .study import Study
from .wording import listed, number

_SESAME = (
    "SESAME (2004). Guidelines for the implementation of the H/V spectral ratio technique on ambient vibrations: "
    "measurements, processing and interpretation. European research project SESAME, deliverable D23.12."
)


def method_chapter(study: Study) -> Iterator[Block]:
    tr, used = study.tr, study.used
    yield Paragraph(tr("Measurements and method"), "heading 1")
    if study.survey is None:
        yield Paragraph(tr("The values were taken from a layer of points, which does not say how they were measured."))
    elif used.common:
        each_sites = list(study.settings_by_site.values())
        yield Paragraph(
            " ".join([*_fieldwork(study), *_lengths(each_sites, tr), *_by_site(each_sites, _selection, tr)])
        )
        yield Paragraph(
            " ".join([*_by_site(each_sites, _drift, tr), *_curves(used.common, set(each_sites) != {used.common}, tr)])
        )
        yield Paragraph(" ".join(_peaks(each_sites, tr)))
    elif not used.imported:
        yield Paragraph(tr("No site has been processed yet."))
    if used.imported:
        yield Paragraph(
            tr(
                "These curves were computed by another program, with settings of its own: {sites}. F0 was read from "
                "them here, and tested by those criteria of SESAME (2004) that their files allow.",
                sites=listed(used.imported, tr),
            )
        )
    if study.survey:
        yield Paragraph(_SESAME, "Faint")


def limits_chapter(study: Study) -> Iterator[Block]:
    tr = study.tr
    yield Paragraph(tr("How to read the results"), "heading 1")
    yield Paragraph(
        tr(
            "F0 is the frequency at which the ground is expected to resonate in an earthquake, and buildings whose "
            "own frequency is near it are the most exposed. A0, the height of the peak, depends on the processing and "
            "is not the ground's amplification factor. A curve with no peak points to rock, or to sediments with no "
            "strong contrast beneath them; it does not rule out amplification."
        )
    )
    if study.found.zones or study.found.surface:
        yield Paragraph(
            tr(
                "Values between the sites are interpolated, and a zone's border is no surer than the spacing of the "
                "sites beside it. The map does not replace the investigation of a building's own site."
            )
        )


def settings_chapter(study: Study) -> Iterator[Block]:
    tr, used = study.tr, study.used
    if not used.common:
        return
    yield Paragraph(tr("Appendix: processing settings"), "heading 1", new_page=True)
    versions = ", ".join(used.versions)
    yield Paragraph(
        tr("The results were computed by HVSR Microzonation {versions}.", versions=versions), "Table Caption"
    )
    pairs = [[tr(each.label), _value(each, shown, tr)] for each, shown in in_effect(used.common)]
    half = (len(pairs) + 1) // 2
    rows = [left + right for left, right in zip(pairs[:half], [*pairs[half:], ["", ""]])]
    yield Table([tr("Setting"), tr("Value")] * 2, rows, "llll", 7)
    by_change: dict[str, list[str]] = {}
    for site, settings in study.settings_by_site.items():
        if changes := {
            name: value for name, value in settings.to_dict().items() if value != getattr(used.common, name)
        }:
            by_change.setdefault(changes_in_words(changes, tr), []).append(site)
    if by_change:
        yield Paragraph(tr("At these sites, some settings were different."), "Table Caption")
        yield Table(
            [tr("Sites"), tr("Settings")], [(", ".join(sites), how) for how, sites in by_change.items()], "ll", 7
        )


def changes_in_words(changes: Mapping[str, Any], tr: Translator) -> str:
    declared = [each for each in options_of(Settings) if each.name in changes]
    return "; ".join(
        f"{tr(each.label)}: {_value(each, shown_value(each, changes[each.name]), tr)}" for each in declared
    )


def settings_in_brief(settings: Settings, tr: Translator) -> str:
    """Those that shape a curve most."""
    names = [
        "window_length",
        "offset",
        "smoothing",
        "bandwidth",
        "smoothing_width",
        "smoothing_percent",
        "merge",
        "azimuth",
        "merge_order",
        "average",
    ]
    return "; ".join(
        f"{tr(each.label)}: {_value(each, shown, tr)}" for each, shown in in_effect(settings) if each.name in names
    )


def _value(option: Option, shown: str, tr: Translator) -> str:
    return tr(choice_label(option.name, shown) if shown in option.choices else shown)


def _fieldwork(study: Study) -> Iterator[str]:
    tr, ids = study.tr, {site.id for site in study.sites}
    recordings = [each for each in study.survey.recordings() if each.site in ids] if study.survey else []
    days, seconds = sorted({each.start[:10] for each in recordings if each.start}), defaultdict[Any, float](float)
    for each in recordings:
        seconds[each.site] += each.duration or 0
    yield tr("Ambient vibration was recorded on three components.")
    if days[1:]:
        yield tr("The recordings date from {first} to {last}.", first=days[0], last=days[-1])
    elif days:
        yield tr("The recordings date from {day}.", day=days[0])
    if minutes := [each / 60 for each in seconds.values() if each]:
        low, high = (number(how(minutes), 2) for how in (min, max))
        if low == high:
            yield tr("They last {minutes} minutes at a site.", minutes=low)
        else:
            yield tr(
                "They last from {low} to {high} minutes at a site, with a median of {median}.",
                low=low,
                high=high,
                median=number(median(minutes), 2),
            )


def _by_site(
    each_sites: Sequence[Settings], describe: Callable[[Settings, Translator], str], tr: Translator
) -> Iterator[str]:
    """What does not hold at every site says at how many it does."""
    for said, count in Counter(describe(each, tr) for each in each_sites).most_common():
        if said and count < len(each_sites):
            yield f"{tr('At {count:site}:', count=count)} {said[0].lower()}{said[1:]}"
        elif said:
            yield said


def _lengths(each_sites: Sequence[Settings], tr: Translator) -> Iterator[str]:
    lengths = Counter(each.window_length for each in each_sites).most_common()
    if len(lengths) == 1:
        yield tr("They were cut into windows of {length:g} s.", length=lengths[0][0])
    else:
        shares = [tr("{length:g} s at {count:site}", length=length, count=count) for length, count in lengths]
        yield tr(
            "They were cut into windows whose length differs between the sites: {lengths}.", lengths=listed(shares, tr)
        )


def _selection(settings: Settings, tr: Translator) -> str:
    if not settings.reject:
        return tr("Every window was used, with no test for transients.")
    if settings.select_on == "auto":
        return tr(
            "The windows avoid transients and lasting bursts of noise, judged against the recording's usual level in "
            "the band of the curve, and any stretch that is dead or clipped."
        )
    return tr(
        "To avoid transients, windows were placed where the ratio of the short-term ({sta:g} s) to the long-term "
        "({lta:g} s) average amplitude stays between {low:g} and {high:g}.",
        sta=settings.sta,
        lta=settings.lta,
        low=settings.ratio_min,
        high=settings.ratio_max,
    )


def _drift(settings: Settings, tr: Translator) -> str:
    if settings.offset == "auto":
        return tr("Drift and tilt slower than the curve's lowest frequency were first removed.")
    if settings.offset.endswith("pass"):
        return tr("The recordings were first filtered, with a lower corner at {low:g} Hz.", low=settings.offset_low)
    return tr("A linear trend was first removed from each window.") if settings.offset == "linear" else ""


def _ripples(settings: Settings, tr: Translator) -> str:
    if settings.peak_rule != "auto":
        return ""
    return tr(
        "A maximum counts as a peak only if it stays above 2, and stands out, once the ripples are smoothed away."
    )


def _search(settings: Settings, tr: Translator) -> str:
    if settings.f0_min is None and settings.f0_max is None:
        return ""
    low, high = settings.f0_min or settings.f_min, settings.f0_max or settings.f_max
    return tr("The peak was sought between {low:g} and {high:g} Hz.", low=low, high=high)


def _peaks(each_sites: Sequence[Settings], tr: Translator) -> Iterator[str]:
    yield from (*_by_site(each_sites, _search, tr), *_by_site(each_sites, _ripples, tr))
    yield tr(
        "F0 is the frequency of the highest peak above 2 of which a window holds ten periods, and which falls to "
        "half its height within a factor of 4 on both sides. Failing that it is the most prominent peak above 2, "
        "which is then not clear; failing that, there is no peak. A0 is the height of the curve at F0. σf is the "
        "standard deviation of the windows' own peaks near F0, and σA that of H/V, as a factor. Each peak is tested "
        "by the criteria of SESAME (2004): three for a reliable curve, and six for a clear peak."
    )


def _curves(common: Settings, has_exceptions: bool, tr: Translator) -> Iterator[str]:
    yield tr(
        "In each window, the amplitude spectrum of the horizontal motion was divided by that of the vertical. A "
        "site's H/V curve is the {mean} of these ratios over its windows.",
        mean=tr("geometric mean") if common.average == "log" else tr("arithmetic mean"),
    )
    if common.smoothing == "konno-ohmachi":
        yield tr("The spectra were smoothed with the window of Konno and Ohmachi (b = {b:g}).", b=common.bandwidth)
    yield tr("The appendix lists all the settings.")
    if has_exceptions:
        yield tr("It also names the sites at which they differ.")
