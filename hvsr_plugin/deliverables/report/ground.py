"""What the report says of the ground models, for a survey that has some: a chapter, and a part of each sheet."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from ...analysis.result import Result
from ...choice_labels import choice_label
from ...ground.site_ground import ASSUMED, BY_LAW, CONSTRAINED, HAND_MADE, MEASURED, SiteGround
from ...ground.velocity_law import VelocityLaw
from ...survey.ground_jobs import by_kind
from ...survey.storage.ground_results import ground_record, load_ground
from ..document.blocks import Block, Cell, Facts, Figure, Paragraph, Table
from ..document.drawing import BAD
from .ground_figures import class_map, model_charts
from .study import Study
from .surface_map import credited, page_for_a_map
from .wording import DASH, bounded, listed

Grounds = Sequence[tuple[str, SiteGround]]
_FACTORS = ("FA 0.1–0.5 s", "FA 0.4–0.8 s", "FA 0.7–1.1 s")
_LEAST_FOR_THE_MAP, _MOST_FOR_THE_MAP = 115.0, 170.0


def ground_in_brief(study: Study) -> Iterator[str]:
    """For the summary."""
    tr = study.tr
    classed = [site.fields for site in study.sites if all(map(site.fields.get, ("g_class", "g_vs30", "g_code")))]
    if classed:
        counts = Counter(each["g_class"] for each in classed).most_common()
        yield tr(
            "Where measurements constrain the models of the ground, Vs30 is {low:.0f} to {high:.0f} m/s, and the "
            "likeliest class of {code} is {classes}.",
            low=min(each["g_vs30"] for each in classed),
            high=max(each["g_vs30"] for each in classed),
            code=classed[0]["g_code"],
            classes=", ".join(tr("{name} at {count:site}", name=name, count=count) for name, count in counts),
        )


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
    code = study.building_code
    yield from _class_map(study, [ground for _, ground in found], code)
    if any(ground.in_doubt for _, ground in grounds):
        yield Paragraph(tr("A star marks a model in doubt. The reasons follow the tables."), "Table Caption")
    yield _table(study, grounds, code)
    if stale := [name for name, ground in found if ground.stale]:
        yield Paragraph(tr("Left out, since their models are stale: {names}.", names=listed(stale, tr)))
    yield from _amplification(study, [(name, ground) for name, ground in grounds if ground.amplification])
    if doubts := by_kind((name, each) for name, ground in grounds for each in ground.doubts):
        yield Paragraph(tr("Doubts about the models"), "heading 2")
    for own in doubts:
        name, first = next(iter(own.items()))
        words = study.says(first) if len(set(own.values())) == 1 else f"({name}) {study.says(first)}"
        where = tr("Every site") if len(own) == len(found) > 1 else listed(list(own), tr)
        yield Paragraph(f"{where}: {words}", "List Bullet")


def model_on_a_sheet(study: Study, ground: SiteGround, result: Result | None, code: str) -> Iterator[Block]:
    tr = study.tr
    if not (ground.models and result) or ground.stale:
        return
    yield Paragraph(tr("Model of the ground"), "heading 3")
    if ground.in_doubt:
        yield Paragraph(tr("This model is in doubt: the notes below say why."), "Caveat")
    yield Facts([(title, Cell(text)) for title, text in zip(_titles(study, code), _values(study, ground, code))])
    yield Figure(model_charts(ground, result, study.paper.width, tr), tr("Model of the ground"), captioned=False)
    if ground.amplification:
        yield Facts([(title, Cell(text)) for title, text in zip(_FACTORS, _factors(ground))])
    if said := " ".join(map(study.says, ground.findings)):
        yield Paragraph(said, "Small")


def _class_map(study: Study, grounds: Sequence[SiteGround], code: str) -> Iterator[Block]:
    sites = [(row, each) for row, each in zip(study.rows, grounds) if row.placed and each.models and not each.stale]
    if any(ground.class_in(code)[0] for _, ground in sites):
        what = study.tr("The likeliest ground class of each site. The numbers are Vs30, in m/s.")
        opening = [
            Paragraph(study.tr("Ground class"), "heading 2"),
            Paragraph(f"{study.next_figure()}. {what}", "caption"),
        ]
        heading, height = page_for_a_map(study, opening, _LEAST_FOR_THE_MAP)
        drawing, frame = class_map(study, min(height, _MOST_FOR_THE_MAP), sites, code, choice_label("code", code))
        yield from (heading, Figure(drawing, what), credited(study, opening[1], frame))


def _table(study: Study, grounds: Grounds, code: str) -> Table:
    rows = [[_name(name, ground), *_values(study, ground, code)] for name, ground in grounds]
    return Table([study.tr("Name"), *_titles(study, code)], rows, "llrrrr")


def _name(name: str, ground: SiteGround) -> str | Cell:
    return Cell(f"{name} *", BAD) if ground.in_doubt else name


def _titles(study: Study, code: str) -> list[str]:
    tr = study.tr
    return [tr("Velocities"), tr("Depth to bedrock (m)"), "Vs30 (m/s)", "Vs,eq (m/s)", choice_label("code", code)]


def _values(study: Study, ground: SiteGround, code: str) -> list[str]:
    figures, (label, probability) = ground.figures(), ground.class_in(code)
    named = (label or DASH) + (f" ({100 * probability:.0f} %)" if probability else "")
    return [_source(study, ground), *(bounded(figures.get(each)) for each in ("depth", "vs30", "vseq")), named]


def _amplification(study: Study, grounds: Grounds) -> Iterator[Block]:
    tr = study.tr
    runs: dict[tuple[bool, int, float], list[list[str | Cell]]] = {}
    for name, ground in grounds:
        if found := ground.amplification:
            row = [_name(name, ground), _source(study, ground), *_factors(ground)]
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
        yield Table([tr("Name"), tr("Velocities"), *_FACTORS], [*rows], "llrrr")


def _factors(ground: SiteGround) -> list[str]:
    return [bounded(bounds, 2) for name, bounds in ground.figures().items() if name.startswith("fa")]


def _source(study: Study, ground: SiteGround) -> str:
    tr = study.tr
    return {
        CONSTRAINED: tr("constrained"),
        BY_LAW: tr("from the law"),
        ASSUMED: tr("assumed"),
        HAND_MADE: tr("assumed, by hand"),
        MEASURED: tr("measured profile"),
    }[ground.source]
