"""The one zonation that a survey keeps: a layer that its user may edit, and a record of how that came about."""

from __future__ import annotations

import math
import sqlite3
from collections import Counter
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from datetime import date
from pathlib import Path
from typing import Any

import numpy as np
from shapely import wkb

from ..errors import HvsrError
from ..feedback import Feedback
from ..findings.finding import Finding, as_finding
from ..gis.crs import moved, moved_shapes
from ..gis.geopackage_tables import free_table, remove_tables, set_aside
from ..gis.layers import Layer, read_layer
from ..gis.points import Points, read_points
from ..gis.polygon_tables import add_polygons, read_polygons
from ..gis.rasters import sample_raster
from ..survey.stations.geodesy import WGS84
from ..survey.storage.geopackage import columns_of, quoted
from ..survey.storage.kept_maps import ZONATION, keep_on_success, load_record, save_record
from ..survey.storage.store import Survey, open_survey
from ..survey.storage.styles import save_style
from ..symbology.zones import NOT_CLASSED, ZoneClass, classes_of, zone_style
from ..zonation.settings import ZoneSettings
from .fitted_field import FittedField
from .zone_classes import Classing, classes_by
from .zone_statistics import FIGURES

MADE, EDITED, BROUGHT = "made", "edited", "brought"
# A site has changed if it moved by this many degrees, or its F0, A0 or covariate by this share.
_MOVED, _CHANGED = 1e-6, 1e-3
_SAME_METRES = 0.02


@dataclass(frozen=True)
class Record:
    """`sites` holds the state of each site that counted, by its id; `left_out` are those that were not chosen.

    `outlines` tell whether the layer was edited. `copy` is the file that the zones were also written to.
    """

    table: str = ""
    origin: str = MADE
    source: str = ""
    made_on: str = ""
    crs: str = ""
    f0_field: str | None = None
    settings: dict[str, Any] = field(default_factory=dict)
    covariate: str | None = None
    area: list[str] | None = None
    left_out: list[int] = field(default_factory=list)
    sites: dict[str, list[Any]] = field(default_factory=dict)
    legend: list[Any] = field(default_factory=list)
    limits: list[float] | None = None
    groups: dict[str, int] = field(default_factory=dict)
    doubts: list[dict[str, Any]] = field(default_factory=list)
    outlines: list[list[Any]] = field(default_factory=list)
    copy: str | None = None

    def study_area(self) -> Layer | None:
        return Layer("area", {}, [wkb.loads(self.area[0], hex=True)], self.area[1]) if self.area else None

    def classing(self, points: Points) -> Classing:
        """The classes that the zones were made in, with the sites as they are now."""
        own = np.array([self.groups.get(str(site), 0) for site in points.layer.ids])
        own = own if self.limits is None else classes_by(points, self.limits)
        return Classing([ZoneClass(*each) for each in self.legend], self.limits, own, [*map(as_finding, self.doubts)])

    def outlined_by(self, zones: Layer) -> bool:
        """Whether some zones are those that were recorded, in whatever CRS and format."""
        now = outlines_of(zones, self.crs)
        return len(now) == len(self.outlines) and all(
            one[:3] == other[:3] and np.allclose(one[3:], other[3:], rtol=0, atol=_SAME_METRES)
            for one, other in zip(now, self.outlines)
        )

    def edited_copy(self) -> Layer | None:
        if self.copy and Path(self.copy).is_file():
            with suppress(HvsrError):
                copy = read_layer(self.copy + ("|layername=zones" if self.copy.lower().endswith(".gpkg") else ""))
                return None if self.outlined_by(copy) else copy
        return None

    def points(self, survey: Path, crs: str | None, feedback: Feedback) -> Points:
        """The sites as they are now, in `crs` if that is metric."""
        layer, settings = self.chosen_from(read_layer(survey)), ZoneSettings(**self.settings)
        if crs:
            layer = replace(layer, geometries=moved_shapes(list(layer.geometries), layer.crs, crs), crs=crs)
        name = self.f0_field if self.f0_field in layer.columns else None
        return read_points(layer, name, settings=settings, scale=settings.scale, is_f0=True, feedback=feedback)

    def chosen_from(self, sites: Layer) -> Layer:
        return sites.subset([row for row, site in enumerate(sites.ids) if site not in self.left_out])

    def is_outdated(self, survey: Path) -> bool:
        return bool(self.changed_sites(self.points(survey, None, Feedback())))

    def states(self, points: Points) -> dict[str, list[Any]]:
        """By id: name, longitude, latitude, F0 and A0, which are 0 where there is none, and the covariate if known."""
        values = np.nan_to_num([points.values, points.a0]).T
        numbers = np.column_stack([moved(points.xy, points.crs, WGS84), values]).tolist()
        covariates: list[Any] = [None] * len(numbers)
        with suppress(HvsrError):
            if self.covariate:
                covariates = np.nan_to_num(sample_raster(self.covariate, points.xy, points.crs)).tolist()
        rows = zip(points.layer.ids, points.layer.labels(), numbers, covariates, points.used | points.no_peak)
        return {str(site): [name, *state, covariate] for site, name, state, covariate, counts in rows if counts}

    def changed_sites(self, points: Points) -> list[str]:
        """Those that have come, gone, moved or changed their values since."""
        now = self.states(points)
        states = [(self.sites.get(site), now.get(site)) for site in {**self.sites, **now}]
        return [(new or old or [""])[0] for old, new in states if not (old and new and _alike(old, new))]


@dataclass(frozen=True)
class Kept:
    """`layer` has the polygons as they are, each with a name of its own and a class."""

    record: Record
    layer: Layer

    @property
    def origin(self) -> str:
        touched = self.record.origin == MADE and not self.record.outlined_by(self.layer)
        return EDITED if touched else self.record.origin


def kept_zones(survey: Survey) -> Kept | None:
    """None also where the user has deleted the layer, or all its polygons."""
    stored = load_record(survey, ZONATION)
    layer = read_polygons(survey.db, stored["table"]) if stored else None
    if not (stored and layer):
        return None
    record = Record(**{name: value for name, value in stored.items() if name in Record.__dataclass_fields__})
    return Kept(record, named_and_classed(layer, layer.find("zone"), layer.find("class")))


def named_and_classed(layer: Layer, names: str | None, classes: str | None) -> Layer:
    """With the fields `zone` and `class`, from those given. Names are made distinct as `_watch` does."""

    def words(column: str | None) -> list[str]:
        values = layer.columns[column] if column else [None] * len(layer)
        return ["" if each is None else f"{each:.15g}" if isinstance(each, float) else str(each) for each in values]

    unique, seen = [], Counter[str]()
    for number, name in zip(layer.ids or range(1, len(layer) + 1), words(names)):
        name = name if name.strip() else f"Z{number}"
        while seen[name]:
            name += f"-{number}"
        seen[name] += 1
        unique.append(name)
    labels = [label if label.strip() else NOT_CLASSED.label for label in words(classes)]
    others = layer.without([name for name in layer.columns if name.lower() in ("zone", "class", *FIGURES)])
    return replace(layer, columns={"zone": unique, "class": labels, **others.columns})


def outlines_of(zones: Layer, crs: str) -> list[list[Any]]:
    """Each zone's name, class and further fields, then its perimeter, centre and breadth."""
    names, labels = (zones.columns.get(each) or [None] * len(zones) for each in ("zone", "class"))
    more = sorted(set(zones.columns) - {"zone", "class", *FIGURES})
    return [
        [name, label, more, shape.length, *shape.centroid.coords[0], shape.area / (shape.length or 1)]
        for name, label, shape in zip(names, labels, moved_shapes(list(zones.geometries), zones.crs, crs))
        if shape is not None and not shape.is_empty
    ]


def keep_made_zones(
    path: Path,
    zones: Layer,
    ground: FittedField,
    classing: Classing,
    area: Layer | None,
    copy: Path | None,
    feedback: Feedback,
) -> None:
    points, outline = ground.points, area.geometries[0] if area else None
    record = Record(
        f0_field=points.field,
        settings=ground.settings.to_dict(),
        covariate=str(ground.covariate) if ground.covariate else None,
        area=[outline.wkb_hex, points.crs] if outline else None,
        legend=classing.legend,
        limits=classing.limits,
        groups=dict(zip(map(str, points.layer.ids), classing.site_classes.tolist())) if classing.limits is None else {},
        doubts=[each.to_dict() for each in classing.doubts],
        copy=str(copy) if copy and copy.suffix.lower() != ".csv" else None,
    )
    record = replace(record, sites=record.states(points))
    replaced = _edited_copy_at(path, copy)

    def write(survey: Survey) -> None:
        if replaced:
            add_polygons(survey.db, table := free_table(survey.db, "zones_edited"), replaced)
            feedback.warning(Finding("zones-set-aside", path.name, layer=table))
        if (earlier := kept_zones(survey)) and (dropped := _dropped(earlier.record, record)):
            feedback.warning(
                f"The earlier zones were made with {dropped}, and these are not. Give that again if you want it."
            )
        left_out = sorted({site.id for site in survey.sites()} - set(points.layer.ids))
        replace_zones(survey, zones, replace(record, left_out=left_out), feedback)

    keep_on_success(path, "zones", write, feedback)


def _dropped(earlier: Record, record: Record) -> str:
    covariate = [f"the covariate {Path(earlier.covariate).name}"] if earlier.covariate and not record.covariate else []
    return " and ".join(covariate + ["a study area"] * bool(earlier.area and not record.area))


def replace_zones(survey: Survey, zones: Layer, record: Record, feedback: Feedback) -> None:
    """Earlier zones that anyone's hand has touched are set aside, in a layer of their own."""
    db, earlier, stored = survey.db, kept_zones(survey), load_record(survey, ZONATION)
    record = replace(record, crs=zones.crs, outlines=outlines_of(zones, zones.crs), made_on=date.today().isoformat())
    if earlier and earlier.origin != MADE and not (record.origin == BROUGHT and _same(earlier.layer, zones, record)):
        feedback.warning(Finding("zones-set-aside", survey.path.name, layer=set_aside(db, earlier.record.table)))
    # Rows that are no polygons are not ours, even under the name that our layer had.
    ours = stored and (earlier or not _has_rows(db, stored["table"]))
    table = stored["table"] if stored and ours else free_table(db, "zones")
    remove_tables(db, [table])
    add_polygons(db, table, zones)
    _watch(db, table)
    save_zone_style(db, table, zones, record, make_default=True)
    save_record(survey, ZONATION, asdict(replace(record, table=table)))
    feedback.info(f"{survey.path.name} keeps the zones in its layer '{table}'. Edit them there, if you wish.")


def save_zone_style(db: sqlite3.Connection, table: str, zones: Layer, record: Record, *, make_default: bool) -> None:
    classes = classes_of(zones.columns["class"], [ZoneClass(*each) for each in record.legend])
    save_style(db, table, "HVSR zones", zone_style(classes.values(), to_edit=True), make_default=make_default)


def _has_rows(db: sqlite3.Connection, table: str) -> bool:
    return bool(columns_of(db, table) and db.execute(" ".join(["SELECT 1 FROM", quoted(table)])).fetchone())


def _same(earlier: Layer, zones: Layer, record: Record) -> bool:
    return record.outlined_by(earlier) and all(earlier.columns[name] == zones.columns[name] for name in earlier.columns)


def _edited_copy_at(path: Path, copy: Path | None) -> Layer | None:
    """A GeoPackage sets its own edited zones aside. Another format has no room for them."""
    if copy is None or copy.suffix.lower() == ".gpkg":
        return None
    with open_survey(path) as survey:
        kept = kept_zones(survey)
    edited = kept.record.edited_copy() if kept and kept.record.copy == str(copy) else None
    return edited and edited.subset([row for row, shape in enumerate(edited.geometries) if shape and shape.area])


def _watch(db: sqlite3.Connection, table: str) -> None:
    """A polygon that is changed, split or pasted in QGIS loses the figures of the old one, even without the plugin."""
    name, blank = quoted(table), ", ".join(f"{each} = NULL" for each in FIGURES)
    this = "WHERE fid = NEW.fid"
    forget = " ".join(["UPDATE", name, "SET", blank, this])
    fill = " ".join(["UPDATE", name, "SET zone = 'Z' || fid", this, "AND trim(coalesce(zone, '')) = ''"])
    taken = " ".join(["AND zone IN (SELECT zone FROM", name, "WHERE fid != NEW.fid)"])
    rename = " ".join(["UPDATE", name, "SET zone = zone || '-' || fid", this, taken])
    for trigger, event, steps in (
        ("hvsr_zone_added", f"INSERT ON {name}", [forget, fill, rename]),
        ("hvsr_zone_redrawn", f"UPDATE OF geom ON {name} WHEN NEW.geom IS NOT OLD.geom", [forget]),
    ):
        db.execute(f"DROP TRIGGER IF EXISTS {trigger}")  # It stays with a layer that the user has renamed.
        db.execute(f"CREATE TRIGGER {trigger} AFTER {event} BEGIN {'; '.join(steps)}; END")


def _alike(old: list[Any], new: list[Any]) -> bool:
    same = (None in (one, other) or math.isclose(one, other, rel_tol=_CHANGED) for one, other in zip(old[3:], new[3:]))
    return math.dist(old[1:3], new[1:3]) <= _MOVED and all(same)
