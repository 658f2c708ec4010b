"""The chapter on the ground models, for a survey that has some."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from ...choice_labels import choice_label
from ...ground.ensemble import Bounds
from ...ground.site_ground import ASSUMED, BY_LAW, CONSTRAINED, HAND_MADE, MEASURED, SiteGround
from ...ground.velocity_law import VelocityLaw
from ...survey.ground_jobs import by_kind
from ...survey.storage.ground_results import ground_record, ground_settings, load_ground
from ..document.blocks import Block, Paragraph, Table
from .study import Study
from .wording import DASH, listed

Grounds = Sequence[tuple[str, SiteGround]]


def ground_chapter(study: Study) -> Iterator[Block]:
    if not (survey := study.survey):
        return
    tr, found = study.tr, [(site.name, load_ground(survey, site.id)) for site in study.sites]
    if not (grounds := [(name, ground) for name, ground in found if ground.models and not ground.stale]):
        return
    yield Paragraph(tr("Models of the ground"), "heading 1")
    yield Paragraph(
        tr(
            "H/V alone does not fix the velocities: deep, stiff ground has the same curve as shallow, soft ground. "
            "Each curve was inverted for many layered models, under the diffuse-field theory and whatever was measured "
            "at the site or learnt from other sites. Where nothing was, the velocities are assumed, and no ground "
            "class is given. The values are medians, with 90 % bounds. The bedrock is the base that resonates, and may "
            "be softer than 800 m/s."
        )
    )
    yield Paragraph(
        tr(
            "The method has not been checked against a measured profile. The classes follow from Vs alone, by limits "
            "taken from secondary sources, and do not replace the investigation that a building code asks for."
        )
    )
    if any(ground.source == BY_LAW for _, ground in grounds):
        for group, law in ground_record(survey).get("laws", {}).items():
            yield Paragraph(study.says(VelocityLaw(**law).finding(group or tr("The whole survey"))), "List Bullet")
    yield _table(study, grounds, ground_settings(survey).code)
    if stale := [name for name, ground in found if ground.stale]:
        yield Paragraph(tr("Left out, since their models are stale: {names}.", names=listed(stale, tr)))
    yield from _amplification(study, [(name, ground) for name, ground in grounds if ground.amplification])
    if doubts := by_kind((name, each) for name, ground in grounds for each in ground.doubts):
        yield Paragraph(tr("Doubts about the models"), "heading 2")
    for own in doubts:
        name, first = next(iter(own.items()))
        words = study.says(first) if len(set(own.values())) == 1 else f"({name}) {study.says(first)}"
        yield Paragraph(f"{listed(list(own), tr)}: {words}", "List Bullet")


def _table(study: Study, grounds: Grounds, code: str) -> Table:
    tr, rows = study.tr, []
    for name, ground in grounds:
        figures, (label, probability) = ground.figures(), ground.class_in(code)
        named = (label or DASH) + (f" ({100 * probability:.0f} %)" if probability else "")
        rows.append(
            [name, _source(study, ground), *(_bounded(figures.get(each)) for each in ("depth", "vs30", "vseq")), named]
        )
    titles = [tr("Depth to bedrock (m)"), "Vs30 (m/s)", "Vs,eq (m/s)", choice_label("code", code)]
    return Table([tr("Name"), tr("Velocities"), *titles], rows, "llrrrr")


def _amplification(study: Study, grounds: Grounds) -> Iterator[Block]:
    tr, runs = study.tr, dict[tuple[bool, int, float], list[list[str]]]()
    for name, ground in grounds:
        if found := ground.amplification:
            figures = ground.figures()
            row = [name, _source(study, ground), *(_bounded(figures[each], 2) for each in found.factors)]
            runs.setdefault((found.linear, len(found.records), float(found.input[0])), []).append(row)
    if runs:
        yield Paragraph(tr("Amplification"), "heading 2")
    for (linear, count, pga), rows in runs.items():
        yield Paragraph(
            tr(
                "The models were shaken in one dimension ({method}) by {count:record}, whose mean peak is {pga:.2g} g "
                "on an outcrop of the bedrock. A factor is the surface's 5 % response spectrum over the outcrop's, "
                "each integrated over its periods. The bounds are those of the models alone.",
                method=tr("linear response") if linear else tr("equivalent-linear response, with Darendeli's curves"),
                count=count,
                pga=pga,
            )
        )
        yield Table([tr("Name"), tr("Velocities"), "FA 0.1–0.5 s", "FA 0.4–0.8 s", "FA 0.7–1.1 s"], [*rows], "llrrr")


def _source(study: Study, ground: SiteGround) -> str:
    tr = study.tr
    return {
        CONSTRAINED: tr("constrained"),
        BY_LAW: tr("from the law"),
        ASSUMED: tr("assumed"),
        HAND_MADE: tr("assumed, by hand"),
        MEASURED: tr("measured profile"),
    }[ground.source]


def _bounded(bounds: Bounds | None, decimals: int = 0) -> str:
    if bounds is None:
        return DASH
    median, low, high = (f"{each:.{decimals or int(each < 10)}f}" for each in bounds)
    return median if math.isnan(bounds.low) else f"{median} ({low}–{high})"
