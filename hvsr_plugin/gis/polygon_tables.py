"""Polygons in a GeoPackage through SQL alone, so that they are part of a survey's own transactions."""

from __future__ import annotations

import sqlite3
import struct
from typing import Any

from shapely import wkb
from shapely.errors import ShapelyError
from shapely.geometry import MultiPolygon
from shapely.geometry.base import BaseGeometry

from ..errors import HvsrError
from ..survey.stations.geodesy import parsed
from ..survey.storage.geopackage import Column, quoted, wkb_of
from ..zonation.grid import parts
from .geopackage_tables import add_shapes
from .layers import Layer, free_name
from .vectors import declared_columns

_OF_THE_TABLE = (
    "SELECT column_name, organization, organization_coordsys_id, definition FROM gpkg_geometry_columns "
    "JOIN gpkg_spatial_ref_sys USING (srs_id) WHERE table_name = ?"
)


def add_polygons(db: sqlite3.Connection, table: str, layer: Layer) -> None:
    """As multipolygons, so that QGIS lets any two be merged."""
    names = {"fid", "geom"}
    columns = []
    for column in declared_columns(layer):
        columns.append(Column(free_name(column.name, names), column.type))
        names.add(columns[-1].name.lower())
    rows = [[None, *row] for row in zip(*layer.columns.values())]
    shapes = [MultiPolygon(parts(shape, "Polygon")) for shape in layer.geometries]
    add_shapes(db, table, "MULTIPOLYGON", columns, rows, [_blob(shape) for shape in shapes], parsed(layer.crs))


def read_polygons(db: sqlite3.Connection, table: str) -> Layer | None:
    """The features that have a polygon, without their binary fields. None if there is none."""
    found = db.execute(_OF_THE_TABLE, (table,)).fetchone()
    fields = db.execute("SELECT name, type, pk FROM pragma_table_info(?)", (table,)).fetchall()
    if not (found and fields):
        return None
    geometry, authority, code, definition = found
    names = [name for name, kind, key in fields if not key and name != geometry and kind.upper() != "BLOB"]
    selected = ", ".join(["rowid", *map(quoted, (geometry, *names))])
    stored = db.execute(" ".join(["SELECT", selected, "FROM", quoted(table), "ORDER BY rowid"]))
    rows = [(fid, shape, *values) for fid, blob, *values in stored if (shape := _shape(blob, table))]
    if not rows:
        return None
    ids, shapes, *columns = map(list, zip(*rows))
    crs = f"EPSG:{code}" if authority.upper() == "EPSG" else definition
    texts: dict[str, type] = {name: str for name, kind, _ in fields if kind.upper().startswith("TEXT")}
    return Layer(table, dict(zip(names, columns)), shapes, crs, kinds=texts, ids=ids)


def polygonal(shape: BaseGeometry | None) -> Any:
    """A shape's polygons, flat, and as one if there is but one. None if it has none."""
    found = [] if shape is None else parts(wkb.loads(wkb.dumps(shape, output_dimension=2)), "Polygon")
    return MultiPolygon(found) if found[1:] else found[0] if found else None


def _blob(shape: BaseGeometry) -> tuple[int, bytes]:
    west, south, east, north = shape.bounds
    return 3, struct.pack("<4d", west, east, south, north) + shape.wkb


def _shape(blob: bytes | None, table: str) -> BaseGeometry | None:
    try:
        return polygonal(wkb.loads(wkb_of(blob))) if blob else None
    except (ShapelyError, NotImplementedError) as error:
        raise HvsrError(
            f"The layer {table} has a shape that cannot be read, such as a curve or an open ring. Mend it in QGIS."
        ) from error
