"""The chapter that records what the analyst decided, and the program did not."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterator

from ...analysis.peaks import choose_f0
from ...findings.finding import Finding
from ...ground.site_ground import HAND_MADE, MEASURED
from ...mapping.kept_zones import BROUGHT, EDITED
from ...signals.steps import decode_steps, format_steps
from ...survey.model import IN_USE, MANUAL, Site
from ...survey.stations.geodesy import metres_between, position_of
from ...survey.storage.results import load_result, stored_inputs
from ...survey.storage.site_settings import own_settings
from ...survey.storage.store import Survey
from ..document.blocks import Block, Paragraph, Table
from .method import changes_in_words
from .study import Study
from .wording import number

_SAME_PLACE_METRES = 0.5


def by_hand_chapter(study: Study) -> Iterator[Block]:
    tr, survey, found = study.tr, study.survey, study.found
    if survey is None:
        return
    yield Paragraph(tr("Record of manual work"), "heading 1")
    loaded = json.loads(survey.fact("loaded") or "{}").get("sites", {})
    rows = [
        (site.name, said)
        for site in study.sites
        if (
            said := " ".join(
                [
                    *_of_result(study, survey, site),
                    *_of_inputs(study, survey, site),
                    *_of_place(study, site, loaded.get(str(site.id), {})),
                    *_of_ground(study, site),
                ]
            )
        )
    ]
    if found.origin == EDITED:
        yield Paragraph(tr("The zones were edited by hand. Their figures are those of the polygons as they now are."))
    elif found.origin == BROUGHT:
        yield Paragraph(tr("The zones are the analyst's own, from {source}.", source=found.source))
    if rows:
        yield Paragraph(tr("The analyst intervened at {count:site}, as follows.", count=len(rows)))
        yield Table([tr("Name"), tr("What was done")], rows, "ll")
    else:
        yield Paragraph(tr("The survey records no manual change to any site's windows, settings, F0 or position."))


def _of_result(study: Study, survey: Survey, site: Site) -> Iterator[str]:
    tr, result = study.tr, load_result(survey, site.id)
    if result is None:
        return
    if result.manual:
        yield (
            tr("F0 was picked by hand, at {f0} Hz.", f0=number(result.f0))
            if result.f0
            else tr("The curve was declared to have no peak.")
        )
        if (peak := choose_f0(result.peaks)) and peak.frequency != result.f0:
            yield tr("The curve's main peak is at {f0} Hz.", f0=number(peak.frequency))
    elif site.computed and not site.review and any(each.review for each in site.findings):
        yield tr("The result was reviewed, and accepted.")
    if site.computed and number(result.f0) != number(site.f0):
        yield tr(
            "The field F0 was edited to {f0} Hz, where {computed} Hz was computed.",
            f0=number(site.f0),
            computed=number(result.f0),
        )


def _of_inputs(study: Study, survey: Survey, site: Site) -> Iterator[str]:
    tr = study.tr
    windows = (window for recording in survey.recordings(site.id) for window in survey.windows(recording.id))
    counts = Counter(window.origin if window.state == IN_USE else "" for window in windows)
    if counts[MANUAL]:
        yield tr("Set by hand or from a list: {count:window}.", count=counts[MANUAL])
    if counts[""]:
        yield tr("Rejected or deleted by hand: {count:window}.", count=counts[""])
    if own := own_settings(survey, site.id):
        yield tr("Settings of its own: {settings}.", settings=changes_in_words(own, tr))
    used = stored_inputs(survey, site.id).get("recordings", [])
    for steps in dict.fromkeys(format_steps(decode_steps(each["steps"])) for each in used if each["steps"]):
        yield tr("The recordings were pre-processed: {steps}.", steps=steps)


def _of_ground(study: Study, site: Site) -> Iterator[str]:
    if code := {HAND_MADE: "hand-made-model", MEASURED: "measured-model"}.get(site.fields.get("g_source") or ""):
        yield study.says(Finding(code))


def _of_place(study: Study, site: Site, loaded: dict[str, list[float]]) -> Iterator[str]:
    """`loaded` is what loading wrote on the site."""
    if (here := position_of(site)) and "geom" in loaded:
        if not loaded["geom"]:
            yield study.tr("The site was placed by hand.")
        elif (apart := metres_between(here, (loaded["geom"][0], loaded["geom"][1]))) > _SAME_PLACE_METRES:
            yield study.tr("The site was moved by {distance:.0f} m from its recorded position.", distance=apart)
