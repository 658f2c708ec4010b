"""The job that writes the PDF report."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path

import matplotlib
import numpy as np
from matplotlib.backends.backend_pdf import PdfPages

from ...feedback import Feedback, Noting, counted, stop_if_cancelled
from ...files import PathLike
from ...findings.finding import as_finding
from ...gis.layers import Layer, LayerSource, nullable, read_layer
from ...gis.outputs import checked_output
from ...gis.points import Values, read_points, read_values
from ...outputs.writing import written_whole
from ...survey.model import Site
from ...survey.storage.schema import holds_a_survey
from ...survey.storage.store import SiteChoice, open_survey
from ...version import VERSION
from ..bundle import zoned
from ..used_settings import used_settings
from .evidence import gather
from .method import describe_method
from .overview import cover, site_table, zone_table
from .rows import Row, rows_of
from .settings import ReportSettings
from .sheet import Flow, Sheet, printable
from .site_page import site_page

# TrueType keeps the text searchable.
_PDF = {"pdf.fonttype": 42, "text.usetex": False, "savefig.bbox": None}


def write_report(
    points: LayerSource,
    output: PathLike,
    *,
    sites: SiteChoice = None,
    field: str | None = None,
    crs: str | None = None,
    settings: ReportSettings | None = None,
    area: LayerSource | None = None,
    feedback: Feedback | None = None,
) -> Path:
    """Write the map, the tables, the method and, for a survey, a page for each site with its stored result.

    `points` is a survey, or any layer of points with F0 in `field` and coordinates in `crs`.
    """
    feedback, settings, target = feedback or Feedback(), settings or ReportSettings(), checked_output(output, [".pdf"])
    layer = _with_f0(read_layer(points, crs, sites=sites), field)
    values = read_values(layer, settings=settings.changed({"use_unreliable": False}), feedback=Feedback())
    rows, metric = _rows(values)
    survey = layer.file if layer.ids and holds_a_survey(layer.file) else None
    log = Noting(feedback)
    found, why_not = zoned(layer, settings, area, log)
    zones, used, chosen = found.zones if found else None, None, []
    if survey:
        with open_survey(survey) as opened:
            chosen = [opened.site(site) for site in layer.ids]
            used = used_settings(opened, chosen)
    chosen = chosen if settings.site_pages else []
    if odd := [row.name for row in rows if printable(row.name) != " ".join(row.name.splitlines())]:
        feedback.warning(f"The report's font lacks letters of {', '.join(odd[:10])}, which show as their codes.")

    def front(first_site_page: int) -> list[Sheet]:
        flow = Flow()
        if zones:
            zone_table(flow, zones)
        site_table(flow, rows, metric, first_site_page if chosen else None)
        describe_method(flow, used, found, why_not, [as_finding(each).worded(advice=False) for each in log.warnings])
        return flow.sheets

    source = layer.file.name if layer.file else layer.name
    # The table names the sites' pages, whose numbers follow from the table's own length.
    sheets = [cover(settings, source, rows, values.classes, zones, metric), *front(len(front(1)) + 2)]
    pages = chain(sheets, _site_pages(survey, chosen, feedback) if survey else ())
    _write(target, pages, len(sheets) + len(chosen), settings.title, feedback)
    return target


def _with_f0(layer: Layer, field: str | None) -> Layer:
    """The layer with its F0 in the field `f0`. With another field's values, it is no longer a survey."""
    if not field or field.lower() == "f0":
        return layer
    column = read_values(layer, field, is_f0=True, feedback=Feedback()).field
    return layer.extended(layer.name, {"f0": nullable(layer.numbers(column))}, {}, "", Feedback())


def _rows(values: Values) -> tuple[list[Row], str]:
    """The sites, and the CRS of their positions."""
    layer = values.layer
    if np.isnan(layer.positions()).all():
        return rows_of(values, layer.positions()), layer.crs
    points = read_points(layer)
    return rows_of(values, points.xy), points.crs


def _site_pages(survey: Path, sites: Sequence[Site], feedback: Feedback) -> Iterator[Sheet]:
    """One at a time, so that a large survey needs no more memory than a small one."""
    for site in sites:
        with open_survey(survey) as opened:
            evidence = gather(opened, site)
        for gap in evidence.gaps:
            feedback.warning(f"The page of {site.name} is not complete. {gap}")
        yield site_page(site, evidence)


def _write(target: Path, sheets: Iterator[Sheet], total: int, title: str, feedback: Feedback) -> None:
    facts = {"Title": title, "Creator": f"HVSR Microzonation {VERSION}"}
    with written_whole(target) as path, matplotlib.rc_context(_PDF), PdfPages(path, metadata=facts) as pdf:
        for number, sheet in enumerate(sheets, 1):
            stop_if_cancelled(feedback)
            sheet.sign(title, number, total)
            pdf.savefig(sheet.figure)
            feedback.progress(number, total, "Writing the report")
    feedback.info(f"Wrote {counted(total, 'page')} to {target}.")
