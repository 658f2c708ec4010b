"""The whole microzonation: one GeoPackage, with its rasters and a QGIS project beside it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyproj

from ..feedback import Feedback, counted, stop_if_cancelled
from ..gis.crs import metric_crs, moved, moved_shapes
from ..gis.geopackage_tables import add_points, add_table, tables_written_into
from ..gis.layers import Layer, LayerSource
from ..gis.rasters import write_raster
from ..gis.site_positions import Position
from ..gis.vectors import add_fields, add_layer
from ..mapping.microzonation import Microzonation, microzonation
from ..options import options_of
from ..outputs.ownership import may_replace
from ..outputs.writing import announce, remove
from ..survey.model import Site
from ..survey.stations.geodesy import parsed
from ..survey.storage.connection import connected, transaction
from ..survey.storage.geopackage import Column
from ..survey.storage.store import open_survey
from ..survey.storage.styles import save_style
from ..version import VERSION
from ..zonation.settings import ZoneSettings
from .qgis_project import ProjectLayer, write_project
from .settings import ExportSettings
from .used_settings import UsedSettings, in_effect, shown_value, used_settings

_TABLES = ("sites", "zones", "contours", "zone_curves", "settings")
_SETTINGS = [Column(name, "TEXT") for name in ("step", "site", "setting", "value", "label")]
_RASTERS = ("_f0.tif", "_f0_uncertainty.tif")


class SiteLayer(NamedTuple):
    """Sites of a survey, with the declared type of each of their fields, their places and their style."""

    sites: Sequence[Site]
    types: Mapping[str, str]
    points: Sequence[Position]
    style: str


def write_bundle(
    target: Path,
    layer: SiteLayer,
    source: Layer,
    settings: ExportSettings,
    area: LayerSource | None,
    feedback: Feedback,
) -> None:
    """`source` holds the same sites, in the CRS of all the layers.

    The rasters are in that CRS too if its units are true metres, and else in the sites' UTM zone.
    """
    crs, points = parsed(source.crs), layer.points
    with open_survey(source.file or "") as survey:
        used = used_settings(survey, layer.sites)
    found = microzonation(source, settings=settings, area=area, wanted=settings.zones, feedback=feedback)
    stop_if_cancelled(feedback)
    project = target.with_suffix(".qgs")
    with tables_written_into(target, _TABLES, feedback) as path:
        with connected(path) as db, transaction(db):
            rows = [[site.id, *site.fields.values()] for site in layer.sites]
            add_points(
                db, "sites", [Column(name, layer.types[name]) for name in layer.sites[0].fields], rows, points, crs
            )
            save_style(db, "sites", "HVSR F0", layer.style)
        shown = [ProjectLayer("Sites", target.name, "sites", crs, layer.style)]
        shown += _add_map(path, target, found, crs)
        with connected(path) as db, transaction(db):
            add_table(db, "settings", _SETTINGS, ([None, *row] for row in _settings(used, found)))
        if may_replace(project):
            shown.append(ProjectLayer("Settings used", target.name, "settings", None, ""))
            write_project(path.with_suffix(".qgs"), shown, *_view(points, crs, found))
        else:
            feedback.warning(f"{project.name} holds work of yours, so it is kept, and may not show this export well.")
    for raster in (target.with_name(target.stem + ending) for ending in _RASTERS):
        if may_replace(raster):  # One that is not written anew would pass for part of this export.
            for file in filter(may_replace, (raster, raster.with_suffix(".qml"))):
                remove(file)
    if found.zones:
        announce(
            feedback, f"Wrote {counted(len(found.zones.layer), 'zone')}. To see the whole map, open {project.name}."
        )


def _add_map(path: Path, target: Path, found: Microzonation, crs: pyproj.CRS) -> list[ProjectLayer]:
    shown, surface, zones = [], found.surface, found.zones
    for title, layer in (("F0 contours", surface and surface.contours), ("Zones", zones and zones.layer)):
        if layer:
            shapes = moved_shapes(list(layer.geometries), layer.crs, crs.srs)
            add_layer(replace(layer, geometries=shapes, crs=crs.srs), path)
            shown.append(ProjectLayer(title, path.name, layer.name, crs, layer.style, title == "Zones"))
    if zones and zones.curves:
        add_fields(zones.curve_table(), path)
    for raster, ending in zip((surface.raster, surface.uncertainty) if surface else (), _RASTERS):
        if raster:
            file = write_raster(raster, target.with_name(target.stem + ending))
            shown.append(ProjectLayer(raster.title, file.name, None, parsed(raster.crs), raster.style, shown=False))
    return shown


def _view(
    points: Sequence[Position], crs: pyproj.CRS, found: Microzonation
) -> tuple[pyproj.CRS, Sequence[float] | None]:
    """A map in degrees is squashed, so the project opens in metres."""
    xy = np.array([point for point in points if point])
    if not len(xy):
        return crs, None
    shown = metric_crs(xy, crs.srs) if crs.is_geographic else crs.srs
    xy = moved(xy, crs.srs, shown)
    if found.zones:
        corners = np.array([shape.bounds for shape in found.zones.layer.geometries if shape]).reshape(-1, 2)
        xy = np.vstack([xy, moved(corners, found.zones.layer.crs, shown)])
    return parsed(shown), [*np.nanmin(xy, axis=0).tolist(), *np.nanmax(xy, axis=0).tolist()]


def _settings(used: UsedSettings, found: Microzonation) -> Iterator[tuple[Any, ...]]:
    """Rows of `_SETTINGS`. One with a site is an exception to the row that has none."""
    yield "export", None, "version", VERSION, "HVSR Microzonation"
    if used.common:
        yield "H/V", None, "version", ", ".join(used.versions), "HVSR Microzonation"
        for each, value in in_effect(used.common):
            yield "H/V", None, each.name, value, each.label
        declared = {each.name: each for each in options_of(type(used.common))}
        for site, changes in used.exceptions:
            for name, value in changes.items():
                yield "H/V", site, name, shown_value(declared[name], value), declared[name].label
    for site, steps in used.steps:
        yield "H/V", site, "steps", steps, "Pre-processing"
    for site in used.imported:
        yield "H/V", site, "imported", "yes", "Computed by another program"
    lacking = [f"There is no surface{'' if found.zones else ', contour or zone'}. {found.why_not}"]
    for line in found.summary + ([] if found.surface else lacking):
        yield "zones", None, "summary", line, "Summary"
    for caveat in found.caveats:
        yield "zones", None, "caveat", caveat.worded(advice=False), "Caveat"
    if found.zones:
        yield "zones", None, "origin", found.origin, "Origin of the zones"
        yield "zones", None, "outdated", "yes" if found.outdated else "no", "The zones are outdated"
    if found.surface:
        fitted = {"cell_size": found.surface.raster.grid.cell, "max_distance": found.surface.ground.reach}
        for each in options_of(ZoneSettings):
            value = fitted.get(each.name, getattr(found.settings, each.name))
            yield "zones", None, each.name, shown_value(each, value), each.label
