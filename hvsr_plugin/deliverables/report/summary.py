"""The summary: what was found, and what the reader must know before relying on it."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator
from statistics import median

from ...gis.points import NO_PEAK, UNRELIABLE, USED
from ...survey.model import FAILED, STALE
from ..document.blocks import Block, Paragraph
from .ground import ground_in_brief
from .study import Study
from .thickness import thickness_range
from .wording import number


def summary(study: Study) -> Iterator[Block]:
    yield Paragraph(study.tr("Summary"), "heading 1")
    for sentences in (_of_the_sites(study), _of_the_map(study), ground_in_brief(study)):
        if text := " ".join(sentences):
            yield Paragraph(text)
    for caveat in study.found.caveats:
        if caveat.code == "zones-outdated":
            yield Paragraph(study.says(caveat), "Caveat")
    if text := " ".join(_reservations(study)):
        yield Paragraph(text, "Caveat")


def _of_the_sites(study: Study) -> Iterator[str]:
    tr, rows = study.tr, study.rows
    yield tr(
        "This report covers {count:site}, studied by the horizontal-to-vertical spectral ratio (H/V) of ambient "
        "vibration to find the frequency F0 at which the ground resonates.",
        count=len(rows),
    )
    values = [row.f0 or 0 for row in rows if row.current]
    if values and number(min(values)) == number(max(values)):
        yield tr(
            "A resonance was found at {count:site}, at {f0} Hz, which is a period of {t0} s.",
            count=len(values),
            f0=number(values[0]),
            t0=number(1 / values[0], 2),
        )
    elif values:
        yield tr(
            "A resonance was found at {count:site}. F0 ranges from {low} to {high} Hz, with a median of {median} Hz; "
            "the ground's period thus lies between {short} and {long} s.",
            count=len(values),
            **{name: number(how(values)) for name, how in (("low", min), ("high", max))},
            median=number(median(values)),
            short=number(1 / max(values), 2),
            long=number(1 / min(values), 2),
        )
    judged = [row for row in rows if row.current and row.reliable is not None]
    reliable, clear = sum(bool(row.reliable) for row in judged), sum(bool(row.clear) for row in judged)
    if any(row.clear is not None for row in judged):
        yield tr(
            "By the SESAME (2004) criteria, the curve is reliable at {reliable:site} and the peak is clear at {clear}.",
            reliable=reliable,
            clear=clear,
        )
    elif judged:
        yield tr("By the SESAME (2004) criteria, the curve is reliable at {reliable:site}.", reliable=reliable)
    if flat := sum(row.state == NO_PEAK for row in rows):
        yield tr(
            "The curve has no peak at {count:site}, as is usual on rock or where no strong contrast lies beneath the "
            "sediments.",
            count=flat,
        )


def _of_the_map(study: Study) -> Iterator[str]:
    tr, found = study.tr, study.found
    if found.zones:
        area, count = number(sum(found.zones.layer.columns["area_ha"])), len(found.zones.layer)
        if count == 1:
            yield tr("The mapped area of {area} ha forms a single zone.", area=area)
        else:
            yield tr("The mapped area of {area} ha is divided into {count:zone}.", area=area, count=count)
    if error := typical_error(study):
        yield tr("Between the sites, F0 is estimated with a typical error of {error}.", error=error)
    if found.caveats:
        yield tr("The map must be read with the reservations that stand beside it.")
    if span := thickness_range(study):
        yield tr(
            "The sediments are estimated to be {low} to {high} m thick.",
            low=number(span[0], 2),
            high=number(span[1], 2),
        )


def typical_error(study: Study) -> str:
    """That of cross-validation, if there is a surface."""
    surface, validation = study.found.surface, study.found.validation
    if not (surface and validation):
        return ""
    if surface.ground.points.logarithmic:
        return f"{max(100 * math.expm1(min(validation.rms, 9)), 1):.0f} %"
    return f"{number(validation.rms, 2)} Hz"


def _reservations(study: Study) -> Iterator[str]:
    tr, rows = study.tr, study.rows
    states = Counter(row.state for row in rows)
    others = len(rows) - sum(states[each] for each in (USED, UNRELIABLE, NO_PEAK, STALE, FAILED))
    if count := sum(bool(row.review) for row in rows):
        yield tr("The results of {count:site} have yet to be reviewed, and are provisional.", count=count)
    if count := sum(site.fields.get("g_review") == 1 for site in study.sites):
        yield tr("The model of the ground is in doubt at {count:site}.", count=count)
    if count := states[STALE]:
        yield tr("At {count:site} the result is outdated, because its inputs have changed since.", count=count)
    if count := states[FAILED]:
        yield tr("The processing failed at {count:site}.", count=count)
    if others:
        yield tr("There is no value at {count:site}.", count=others)
    if count := sum(not row.placed for row in rows):
        yield tr("For want of a position, the maps leave out {count:site}.", count=count)
