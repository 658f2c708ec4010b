"""The chapters that list the sites: their results, and those that need review."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ...gis.points import NO_PEAK, UNRELIABLE, USED
from ...older_packages import made_valid
from ...survey.model import FAILED, STALE
from ...survey.stations.geodesy import parsed
from ...survey.storage.report_notes import COMMENT
from ...zonation.grid import inside, parts
from ..document.blocks import Block, Cell, Paragraph, Table
from ..document.drawing import BAD, INK
from .rows import Row
from .study import Study, without_folders
from .thickness import thickness_columns
from .wording import DASH, number, paragraphs_of, verdict


def sheet_anchor(index: int) -> str:
    return f"site_{index}"


def results_chapter(study: Study) -> Iterator[Block]:
    """A column with no value is left out."""
    tr, rows = study.tr, study.rows
    yield Paragraph(tr("Results by site"), "heading 1")
    of_thickness, said = thickness_columns(study)
    if any(row.placed for row in rows):
        said.insert(0, tr("Coordinates are in metres, in {crs}.", crs=parsed(study.crs).name))
    if said:
        yield Paragraph(" ".join(said), "Table Caption")
    columns: dict[str, Sequence[str | Cell]] = {
        "X": [f"{row.x:.0f}" if row.placed else DASH for row in rows],
        "Y": [f"{row.y:.0f}" if row.placed else DASH for row in rows],
        "F0 (Hz)": [number(row.f0) for row in rows],
        "σf (Hz)": [number(row.f0_sd, 2) for row in rows],
        "A0": [number(row.a0) for row in rows],
        tr("Windows"): [number(row.n_windows, 1) for row in rows],
        tr("Reliable"): [verdict(row.reliable, tr) for row in rows],
        tr("Clear"): [verdict(row.clear, tr) for row in rows],
        **of_thickness,
        tr("Zone"): _zones_of(study),
        tr("Status"): [_status(study, row) for row in rows],
        tr("Page"): _pages(study, range(len(rows))),
    }
    columns = {title: values for title, values in columns.items() if set(values) - {DASH, Cell(DASH)}}
    yield Table(
        [tr("Name"), *columns], list(zip([row.name for row in rows], *columns.values())), "l" + "r" * len(columns), 7
    ).shrunk_to(study.paper.width)
    comments = [note for note in study.kept.notes if note.kind == COMMENT and note.site in {row.name for row in rows}]
    if comments and not study.has_sheets:
        yield Paragraph(tr("Analyst's comments"), "heading 2")
        for note in comments:
            yield from (Paragraph(note.site, "heading 3"), *paragraphs_of(note.text, "Small"))


def review_chapter(study: Study) -> Iterator[Block]:
    tr = study.tr
    if all(row.review is None for row in study.rows):
        return
    yield Paragraph(tr("Results that need review"), "heading 1")
    if not (indices := [index for index, row in enumerate(study.rows) if row.review]):
        yield Paragraph(tr("No result is waiting to be reviewed."))
        return
    said = tr(
        "The automatic checks raised a doubt at the sites below, and the analyst has not yet settled it. Their "
        "results are provisional."
    )
    on_the_map = any(study.rows[index].placed for index in indices)
    yield Paragraph(f"{said} {tr('They are ringed on the map.')}" if on_the_map else said)
    rows: list[list[str | Cell]] = [
        [study.rows[index].name, number(study.rows[index].f0), _why(study, index), *[page] * study.has_sheets]
        for index, page in zip(indices, _pages(study, indices))
    ]
    yield Table(
        [tr("Name"), "F0 (Hz)", tr("Reason"), *[tr("Page")] * study.has_sheets], rows, "lrl" + "r" * study.has_sheets
    )


def _why(study: Study, index: int) -> str:
    if study.sites:
        return " ".join(study.says(each) for each in study.sites[index].findings if each.review) or DASH
    column = study.layer.find("message")
    return without_folders(str((column and study.layer.columns[column][index]) or DASH))


def _pages(study: Study, indices: Sequence[int]) -> list[Cell]:
    return [Cell("", anchor=sheet_anchor(index)) if study.has_sheets else Cell(DASH) for index in indices]


def _zones_of(study: Study) -> list[str]:
    """Where zones overlap, a site is in the smaller."""
    names, zones = np.full(len(study.rows), DASH, object), study.found.zones
    placed = np.flatnonzero([row.placed for row in study.rows])
    x, y = np.reshape([study.rows[index][1:3] for index in placed], (-1, 2)).T
    drawn = zip(zones.layer.columns["zone"], zones.layer.geometries) if zones and len(placed) else ()
    for name, shape in sorted(
        ((name, made_valid(shape)) for name, shape in drawn if shape), key=lambda each: -each[1].area
    ):
        for polygon in parts(shape, "Polygon"):
            names[placed[inside(polygon, x, y)]] = name
    return names.tolist()


def _status(study: Study, row: Row) -> Cell:
    tr = study.tr
    if row.state in (USED, UNRELIABLE, NO_PEAK):
        return Cell(tr("to review"), BAD) if row.review else Cell(tr("no peak") if row.state == NO_PEAK else "ok", INK)
    return Cell({STALE: tr("outdated"), FAILED: tr("failed")}.get(row.state) or tr(row.state), BAD)
