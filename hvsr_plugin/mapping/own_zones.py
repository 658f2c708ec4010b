"""The job that makes a geologist's polygons the survey's zones."""

from __future__ import annotations

from dataclasses import asdict, replace
from datetime import date
from pathlib import Path

from ..errors import HvsrError
from ..feedback import Feedback, stop_if_cancelled
from ..files import PathLike
from ..gis.layers import Layer, LayerSource, read_layer
from ..gis.polygon_tables import polygonal
from ..gis.vectors import declared_columns
from ..survey.storage import geopackage
from ..survey.storage.kept_maps import ZONATION, save_record
from ..survey.storage.store import Survey, open_survey
from ..survey.storage.styles import f0_classes
from ..symbology.zones import NO_PEAK_CLASS, NOT_CLASSED, f0_legend
from .kept_zones import (
    BROUGHT,
    Kept,
    Record,
    kept_zones,
    named_and_classed,
    outlines_of,
    replace_zones,
    save_zone_style,
)
from .microzonation import Basis, basis_of
from .zone_statistics import FIGURES, Zones

_NAMES = ("zone", "zona", "name", "nome", "nombre", "label", "id")
_CLASSES = ("class", "classe", "clase", "category", "type", "tipo", "tipo_z", "unit")


def keep_zones(
    survey: PathLike,
    zones: LayerSource | None = None,
    *,
    name_field: str | None = None,
    class_field: str | None = None,
    crs: str | None = None,
    feedback: Feedback | None = None,
) -> Zones:
    """Make some polygons the survey's zones, which its export, layout and report then show.

    With no `zones`, those that it keeps are accepted as they are: their figures are renewed, and they are no longer
    outdated. `crs` is for polygons that do not say their own.
    """
    feedback = feedback or Feedback()
    with open_survey(survey, write=True) as opened:
        kept = kept_zones(opened)
        brought = None if zones is None else _polygons(read_layer(zones, crs), name_field, class_field, feedback)
        if brought is not None and not _is_the_kept_layer(brought, kept, opened.path):
            return _bring(opened, brought, kept, feedback)
        if kept is None:
            raise HvsrError(f"{opened.path.name} keeps no zones yet. Make some, or give a layer of polygons.")
        return _accept(opened, kept, feedback)


def _polygons(layer: Layer, name_field: str | None, class_field: str | None, feedback: Feedback) -> Layer:
    layer = replace(layer, geometries=[polygonal(shape) for shape in layer.geometries], ids=())
    rows = [row for row, shape in enumerate(layer.geometries) if shape is not None]
    if not rows:
        raise HvsrError(f"{layer.name} has no polygon, so it cannot be the zones. Give a polygon layer.")
    if len(rows) < len(layer):
        feedback.warning(f"Left out {len(layer) - len(rows)} of the features of {layer.name}, which are no polygons.")
    names = layer.require(name_field, (), "the zones' names") if name_field else layer.find(*_NAMES)
    classes = layer.require(class_field, (), "their classes") if class_field else layer.find(*_CLASSES)
    # The user's own field stays, even if it has the name of one of ours.
    theirs = [name for name in layer.columns if name.lower() in ("zone", "class", *FIGURES)]
    ours = (names, classes, *(FIGURES if set(FIGURES) <= set(theirs) else ()))
    spared = {f"own_{name}": layer.columns[name] for name in theirs if name not in ours}
    return named_and_classed(replace(layer, columns={**layer.columns, **spared}).subset(rows), names, classes)


def _is_the_kept_layer(brought: Layer, kept: Kept | None, survey: Path) -> bool:
    if kept is None or brought.file is None or brought.file.resolve() != survey.resolve():
        return False
    return replace(kept.record, outlines=outlines_of(kept.layer, kept.record.crs)).outlined_by(brought)


def _bring(survey: Survey, polygons: Layer, earlier: Kept | None, feedback: Feedback) -> Zones:
    """The surface goes on as it was made. Zones with no class take that of their sites' F0."""
    record = earlier.record if earlier else Record()
    if not set(polygons.columns["class"]) & {label for label, _ in record.legend}:
        classes = f0_classes(survey)
        record = replace(record, legend=f0_legend(classes, classes), limits=list(classes.breaks), groups={})
    basis = basis_of(survey.path, record, None, feedback)
    if set(polygons.columns["class"]) == {NOT_CLASSED.label}:
        polygons = replace(polygons, columns={**polygons.columns, "class": _classes_of_sites(basis, polygons, survey)})
    zones = basis.zones(polygons, feedback)
    if not any(zones.layer.columns["n_sites"]) and (basis.points.used | basis.points.no_peak).any():
        raise HvsrError(f"No site of {survey.path.name} lies in a polygon of {polygons.name}. Check its CRS.")
    stop_if_cancelled(feedback)
    sites, source = record.states(basis.points), polygons.name.strip("'")
    record = replace(record, origin=BROUGHT, source=source, sites=sites, doubts=[], copy=None)
    with survey.transaction():
        replace_zones(survey, zones.layer, record, feedback)
    return zones


def _classes_of_sites(basis: Basis, polygons: Layer, survey: Survey) -> list[str]:
    figures, classes = basis.zones(polygons, Feedback()).layer.columns, f0_classes(survey)
    legend = f0_legend(classes, classes)
    return [
        (legend[classes.index_of(f0)] if f0 else NO_PEAK_CLASS if count else NOT_CLASSED).label
        for f0, count in zip(figures["f0"], figures["n_sites"])
    ]


def _accept(survey: Survey, kept: Kept, feedback: Feedback) -> Zones:
    """Rows are updated in place, so the user's own fields stay as they are."""
    basis, table = basis_of(survey.path, kept.record, None, feedback), kept.record.table
    zones = basis.zones(kept.layer, feedback)
    ours = [each for each in declared_columns(zones.layer) if each.name in ("zone", "class", *FIGURES)]
    sites = kept.record.states(basis.points)
    stop_if_cancelled(feedback)
    with survey.transaction():
        geopackage.add_missing_columns(survey.db, table, ours)
        for row, fid in enumerate(kept.layer.ids):
            geopackage.update(survey.db, table, fid, {each.name: zones.layer.columns[each.name][row] for each in ours})
        save_zone_style(survey.db, table, zones.layer, kept.record, make_default=False)
        record = replace(kept.record, sites=sites, made_on=date.today().isoformat())
        save_record(survey, ZONATION, asdict(record))
    feedback.info(f"The zones of {survey.path.name} are accepted as they are, and their figures are renewed.")
    return zones
