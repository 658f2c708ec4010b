"""One site's sheet: its figures, charts, notes, SESAME checklist, field notes and photographs."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...analysis.result import Result
from ...ground.site_ground import SiteGround
from ...survey.model import FAILED, NEW, OK, STALE, Site
from ...survey.storage.ground_results import load_ground
from ...survey.storage.report_notes import COMMENT, PHOTO, load_picture
from ...survey.storage.store import Survey
from ...text.language import Translator
from ..document.blocks import Block, Cell, Facts, Figure, Paragraph, Photographs, Table
from ..document.drawing import BAD, FAINT, GOOD
from ..document.pagination import room_beside
from ..document.pictures import Picture
from .evidence import Evidence, as_stored, with_recordings
from .field_notes import files_named, named_photographs, own_fields
from .ground import model_on_a_sheet
from .method import settings_in_brief
from .site_charts import site_charts
from .site_tables import sheet_anchor
from .study import Study
from .wording import DASH, number, paragraphs_of, verdict

# The charts shrink to keep a sheet on one page, but no further than this.
_LEAST_HEIGHT, _USUAL_HEIGHT, _MOST_HEIGHT = 112, 140, 165


class Stored(NamedTuple):
    """What the survey holds for a sheet. `place` is the site's among the study's. `code` is the building code."""

    place: int
    evidence: Evidence
    photographs: list[tuple[Picture, str]]
    ground: SiteGround
    code: str


def stored_sheet(study: Study, survey: Survey, place: int) -> Stored:
    site = study.sites[place]
    notes = [note for note in study.kept.notes if note[:2] == (PHOTO, site.name)]
    photographs = [(Picture(load_picture(survey, note)), note.text or note.title) for note in notes]
    return Stored(place, as_stored(survey, site), photographs, load_ground(survey, site.id), study.building_code)


def sheets_introduction(study: Study) -> Iterator[Block]:
    if study.has_sheets:
        yield Paragraph(study.tr("Appendix: the sites, one by one"), "heading 1")
        yield Paragraph(
            study.tr(
                "Each of the following sheets shows a site's recordings, with the windows that were used in blue and "
                "those rejected in pink; its H/V curve over those of the single windows; the ratio of each horizontal "
                "component; the three amplitude spectra; H/V by direction; and the SESAME (2004) criteria."
            )
        )


def site_sheet(study: Study, stored: Stored) -> tuple[list[Block], list[str]]:
    """The sheet, and what it lacks. This does not touch the survey, so any thread may do it."""
    tr, site, evidence = study.tr, study.sites[stored.place], with_recordings(stored.evidence)
    result, gaps = evidence.result, list(evidence.gaps)
    above = [
        Paragraph(tr("Site {name}", name=site.name), "Sheet Heading", sheet_anchor(stored.place), True),
        *_heading(site, result, tr),
    ]
    below = [*_notes(study, site, evidence), *(_checklist(result, tr) if result else ())]
    if result and not evidence.imported:
        below.append(Paragraph(f"{settings_in_brief(result.settings_as_used, tr)}.", "Faint"))
    fields, photographs = list(_field_notes(study, site)), list(stored.photographs)
    if study.settings.field_notes and study.layer.file:
        homes = [folder for trace in evidence.traces for folder in list(trace.stored.source.paths[0].parents)[:3]]
        photographs += named_photographs(site, [study.layer.file.parent, *homes], gaps)
    model = list(model_on_a_sheet(study, stored.ground, result, stored.code))
    rooms = [room_beside([*above, *below, *more], study.paper) for more in ([] if photographs or model else fields, [])]
    height = next((min(room, _MOST_HEIGHT) for room in rooms if room >= _LEAST_HEIGHT), _USUAL_HEIGHT)
    charts = Figure(site_charts(evidence, study.paper.width, height, tr), tr("Traces and curves"), captioned=False)
    if result and (photographs or model or rooms[0] < _LEAST_HEIGHT <= rooms[1]):
        below.append(Paragraph(tr("{name}, continued", name=site.name), "heading 3", new_page=True))
    return [*above, charts, *below, *model, *fields, *_photographs(photographs, tr)], gaps


def _photographs(photographs: Sequence[tuple[Picture, str]], tr: Translator) -> Iterator[Block]:
    if photographs:
        yield Paragraph(tr("Photographs"), "heading 3")
        yield from (Photographs(photographs[first : first + 2]) for first in range(0, len(photographs), 2))


def _position(site: Site, tr: Translator) -> str:
    if site.lon is None or site.lat is None:
        return tr("No position")
    east = tr("{degrees:.6f}° W", degrees=-site.lon) if site.lon < 0 else f"{site.lon:.6f}° E"
    return f"{abs(site.lat):.6f}° {'NS'[site.lat < 0]}, {east} (WGS 84)"


def _heading(site: Site, result: Result | None, tr: Translator) -> Iterator[Block]:
    elevation = site.fields.get("elevation")
    height = ", " + tr("elevation {metres:.0f} m", metres=elevation) if isinstance(elevation, (int, float)) else ""
    yield Paragraph(_position(site, tr) + height, "Faint")
    if warning := _warning(site, result, tr):
        yield Paragraph(warning, "Caveat")
    if result is None:
        return
    spread = result.f0_windows
    facts = {
        tr("F0 (picked)") if result.manual else "F0": Cell(f"{number(result.f0)} Hz" if result.f0 else tr("no peak")),
        "A0": Cell(number(result.a0)),
        "T0": Cell(f"{number(1 / result.f0)} s" if result.f0 else DASH),
        tr("F0 from windows"): Cell(f"{number(spread.mean)} ± {number(spread.sd, 2)} Hz" if spread.mean else DASH),
        tr("Windows"): Cell(str(result.n_windows or DASH)),
        tr("Reliable curve"): verdict(result.reliable, tr),
        tr("Clear peak"): verdict(result.clear, tr),
    }
    yield Facts(list(facts.items()))


def _warning(site: Site, result: Result | None, tr: Translator) -> str:
    if site.status == FAILED:
        return tr("Failed: the notes say why. Any values here are not to be relied on.")
    if site.status == STALE:
        return tr("Outdated: the settings or windows changed after this result was computed.")
    if site.status == NEW:
        return tr("Not computed.")
    if result and number(result.f0) != number(site.f0):
        return tr("The site's F0 field was edited to {f0} Hz. This page shows what was computed.", f0=number(site.f0))
    return tr("To review: the notes say why. This result is provisional.") if site.review else ""


def _checklist(result: Result, tr: Translator) -> Iterator[Block]:
    if not result.criteria:
        yield Paragraph(tr("SESAME (2004) criteria"), "heading 3")
        why = tr("There is no peak to test.") if result.f0 is None else tr("The criteria could not be tested.")
        yield Paragraph(why, "Small")
        return
    rows: list[Sequence[str | Cell]] = [
        [
            f"{each.code}  {tr(each.description)}",
            number(each.value),
            number(each.limit),
            Cell(tr("pass"), GOOD) if each.passed else Cell(tr("fail"), BAD),
        ]
        for each in result.criteria
    ]
    tests = {kind: [each.passed for each in result.criteria if each.code[0] == kind] for kind in "RC"}
    score = tr(
        "SESAME (2004): {reliable} met for a reliable curve (needs 3), {clear} for a clear peak (needs 5)",
        **{name: f"{sum(tests[kind])}/{len(tests[kind])}" for name, kind in (("reliable", "R"), ("clear", "C"))},
    )
    yield Table([score, tr("Value"), tr("Limit"), tr("Outcome")], rows, "lrrr", 6.5)


def _notes(study: Study, site: Site, evidence: Evidence) -> Iterator[Block]:
    tr, result = study.tr, evidence.result
    notes = [study.says(each) for each in site.findings if each.code != "no-position"]
    if result and result.f0 and result.polarisation:
        notes.append(
            tr(
                "At F0, H/V is highest along {azimuth:.0f}° from north, and {strength:.0f} % less at its lowest.",
                azimuth=result.polarisation.azimuth,
                strength=100 * result.polarisation.strength,
            )
        )
    if result and (others := [peak for peak in result.peaks if peak.frequency != result.f0]):
        peaks = ", ".join(f"{number(peak.frequency)} Hz (H/V {number(peak.amplitude, 2)})" for peak in others[:4])
        notes.append(tr("Other peaks: {peaks}.", peaks=peaks))
    if site.fields.get("ssr_status") == OK and (peak := site.fields.get("ssr_f0")):
        notes.append(
            tr(
                "The spectral ratio to the reference site {name} peaks at {f0} Hz, where it is {height}.",
                name=site.fields.get("ssr_ref"),
                f0=number(peak),
                height=number(site.fields.get("ssr_amp"), 2),
            )
        )
    if result and evidence.gaps:
        notes.append(tr("The recordings were not available as they had been, so only the stored curves are shown."))
    if comments := [note.text for note in study.kept.notes if note[:2] == (COMMENT, site.name)]:
        yield from (Paragraph(tr("Analyst's comment"), "heading 3"), *paragraphs_of("\n\n".join(comments), "Small"))
    if text := " ".join(filter(None, notes)):
        yield from (Paragraph(tr("Notes"), "heading 3"), Paragraph(text, "Small"))


def _field_notes(study: Study, site: Site) -> Iterator[Block]:
    fields = own_fields(site) if study.settings.field_notes else {}
    if rows := [(Cell(name, FAINT), text) for name, text in fields.items() if not files_named(text)]:
        yield from (Paragraph(study.tr("Field notes"), "heading 3"), Table((), rows, "ll"))
