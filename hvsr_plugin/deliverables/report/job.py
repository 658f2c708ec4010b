"""The job that writes the report."""

from __future__ import annotations

import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, nullcontext
from pathlib import Path

import numpy as np

from ...errors import HvsrError
from ...feedback import Feedback, Noting, stop_if_cancelled
from ...files import PathLike
from ...gis.crs import moved
from ...gis.layers import Layer, LayerSource, nullable, read_layer, survey_of
from ...gis.outputs import checked_output
from ...gis.points import Values, read_points, read_values
from ...mapping.microzonation import Microzonation, microzonation
from ...survey.parallel import default_workers, in_parallel
from ...survey.storage.store import SiteChoice, open_survey
from ..document.blocks import Block, Figure, Front
from ..document.files import ENDINGS, is_docx, writers_of
from ..document.painting import painted
from .base_map import BaseMap, FileBaseMap
from .contents import main_part
from .kept import Kept, keep, load_kept, with_given
from .rows import Row, rows_of
from .settings import ReportSettings
from .site_page import Stored, site_sheet, stored_sheet
from .study import Study

# Each holds a site's recordings, and more would wait for Python's lock.
_MOST_THREADS = 4
_STAGE = "Writing the report"


def write_report(
    points: LayerSource,
    output: PathLike,
    *,
    sites: SiteChoice = None,
    field: str | None = None,
    crs: str | None = None,
    settings: ReportSettings | None = None,
    area: LayerSource | None = None,
    base_map: PathLike | BaseMap | None = None,
    feedback: Feedback | None = None,
) -> Path:
    """Write the report as PDF or DOCX: its cover, maps, tables and method and, for a survey, a sheet for each site.

    `points` is a survey, or any layer of points with F0 in `field` and coordinates in `crs`. `base_map` is a raster or
    vector file. A survey keeps that, and what `settings` give for the cover, for its later reports.
    """
    feedback, settings, target = feedback or Feedback(), settings or ReportSettings(), checked_output(output, ENDINGS)
    targets = [target, *[target.with_suffix(".docx")] * (settings.docx and not is_docx(target))]
    layer = _with_f0(read_layer(points, crs, sites=sites), field)
    values = read_values(layer, settings=settings.changed({"use_unreliable": False}), feedback=Feedback())
    file, earlier = survey_of(layer), load_kept(survey_of(layer))
    kept = with_given(
        earlier, settings, Path(base_map).absolute() if isinstance(base_map, (str, os.PathLike)) else None
    )
    ground = _base_map(base_map, kept, feedback)
    found = microzonation(layer, settings=settings, area=area, wanted=settings.zones, feedback=Noting(feedback))
    rows, metric = _rows(values, found)
    with open_survey(file) if file else nullcontext() as survey:
        chosen = [survey.site(site) for site in layer.ids] if survey else []
        study = Study(settings, kept, layer, rows, metric, values.classes, found, ground, survey, chosen, feedback)
        feedback.progress(0, 1, _STAGE)
        blocks = main_part(study)
        _warn_of_lost_notes(study)
        if file and kept != earlier:
            keep(file, kept, earlier, feedback)
        _write(study, blocks, targets)
    return target


def _with_f0(layer: Layer, field: str | None) -> Layer:
    """The layer with its F0 in the field `f0`. With another field's values, it is no longer a survey."""
    if not field or field.lower() == "f0":
        return layer
    column = read_values(layer, field, is_f0=True, feedback=Feedback()).field
    return layer.extended(layer.name, {"f0": nullable(layer.numbers(column))}, {}, "", Feedback())


def _base_map(given: PathLike | BaseMap | None, kept: Kept, feedback: Feedback) -> BaseMap | None:
    if given is not None and not isinstance(given, (str, os.PathLike)):
        return given
    try:
        return FileBaseMap(kept.base_map) if kept.base_map else None
    except HvsrError as error:
        if given is not None:
            raise
        feedback.warning(f"The maps have no base map. {error}")
        return None


def _rows(values: Values, found: Microzonation) -> tuple[list[Row], str]:
    """The sites, and the CRS of their positions and of the maps."""
    layer, crs = (
        values.layer,
        found.zones.layer.crs if found.zones else found.surface.raster.crs if found.surface else "",
    )
    if np.isnan(layer.positions()).all():
        return rows_of(values, layer.positions()), crs or layer.crs
    crs = crs or read_points(layer).crs
    return rows_of(values, moved(layer.positions(), layer.crs, crs)), crs


def _warn_of_lost_notes(study: Study) -> None:
    noted = {note.site for note in study.kept.notes if note.site}
    if study.survey and (lost := sorted(noted - {site.name for site in study.survey.sites()})):
        study.feedback.warning(
            f"The survey has comments or photographs of {', '.join(lost[:10])}, but no longer such a site, so they are "
            "left out. 'hvsr note' shows and removes them."
        )


def _write(study: Study, blocks: list[Block], targets: list[Path]) -> None:
    feedback, total = study.feedback, 1 + len(study.sites) * study.has_sheets
    front = Front(
        study.title,
        study.kept.texts.get("author", ""),
        study.tr.language,
        study.paper,
        study.tr("Page {page} of {pages}"),
    )
    with writers_of(targets, front, feedback) as writers:
        for done, part in enumerate(_parts(study, blocks, any(map(is_docx, targets))), 1):
            for block in part:
                stop_if_cancelled(feedback)
                for writer in writers:
                    writer.add(block)
            feedback.progress(done, total, _STAGE)
        stop_if_cancelled(feedback)


def _parts(study: Study, first: list[Block], as_pictures: bool) -> Iterator[list[Block]]:
    """The sheets are made a few at a time, so that a large survey needs no more memory than a small one."""

    def made(stored: Stored) -> tuple[list[Block], list[str]]:
        blocks, gaps = site_sheet(study, stored)
        for figure in (block for block in blocks if as_pictures and isinstance(block, Figure)):
            painted(figure.drawing, few_colours=True)
        return blocks, gaps

    yield first
    if not (study.survey and study.has_sheets):
        return
    tasks, waiting, place = (stored_sheet(study, study.survey, each) for each in range(len(study.sites))), {}, 0
    with (
        ThreadPoolExecutor(min(default_workers(), _MOST_THREADS), "hvsr") as pool,
        closing(in_parallel(made, tasks, pool, study.feedback)) as finished,
    ):
        for stored, future in finished:
            waiting[stored.place] = future
            while place in waiting:
                blocks, gaps = waiting.pop(place).result()
                for gap in gaps:
                    study.feedback.warning(f"The page of {study.sites[place].name} is not complete. {gap}")
                yield blocks
                place += 1
