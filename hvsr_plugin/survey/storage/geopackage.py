"""What the GeoPackage standard asks of an SQLite file: its own tables, and geometries as blobs."""

from __future__ import annotations

import math
import sqlite3
import struct
from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

WGS84 = 4326
_APPLICATION_ID_AND_VERSION = ("PRAGMA application_id = 1196444487", "PRAGMA user_version = 10200")
_WGS84_WKT = (
    'GEOGCS["WGS 84",DATUM["WGS_1984",SPHEROID["WGS 84",6378137,298.257223563,AUTHORITY["EPSG","7030"]],'
    'AUTHORITY["EPSG","6326"]],PRIMEM["Greenwich",0,AUTHORITY["EPSG","8901"]],'
    'UNIT["degree",0.0174532925199433,AUTHORITY["EPSG","9122"]],AUTHORITY["EPSG","4326"]]'
)
_CORE_TABLES = (
    """CREATE TABLE gpkg_spatial_ref_sys (srs_name TEXT NOT NULL, srs_id INTEGER NOT NULL PRIMARY KEY,
    organization TEXT NOT NULL, organization_coordsys_id INTEGER NOT NULL, definition TEXT NOT NULL,
    description TEXT)""",
    """CREATE TABLE gpkg_contents (table_name TEXT NOT NULL PRIMARY KEY, data_type TEXT NOT NULL,
    identifier TEXT UNIQUE, description TEXT DEFAULT '',
    last_change DATETIME NOT NULL DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now')),
    min_x DOUBLE, min_y DOUBLE, max_x DOUBLE, max_y DOUBLE, srs_id INTEGER,
    CONSTRAINT fk_gc_r_srs_id FOREIGN KEY (srs_id) REFERENCES gpkg_spatial_ref_sys(srs_id))""",
    """CREATE TABLE gpkg_geometry_columns (table_name TEXT NOT NULL, column_name TEXT NOT NULL,
    geometry_type_name TEXT NOT NULL, srs_id INTEGER NOT NULL, z TINYINT NOT NULL, m TINYINT NOT NULL,
    CONSTRAINT pk_geom_cols PRIMARY KEY (table_name, column_name),
    CONSTRAINT uk_gc_table_name UNIQUE (table_name),
    CONSTRAINT fk_gc_tn FOREIGN KEY (table_name) REFERENCES gpkg_contents(table_name),
    CONSTRAINT fk_gc_srs FOREIGN KEY (srs_id) REFERENCES gpkg_spatial_ref_sys (srs_id))""",
)
_POINT, _MULTIPOINT = 1, 4
_ENVELOPE_BYTES = (0, 32, 48, 48, 64)


class Column(NamedTuple):
    name: str
    type: str
    alias: str = ""


def create_geopackage(db: sqlite3.Connection) -> None:
    for statement in (*_APPLICATION_ID_AND_VERSION, *_CORE_TABLES):
        db.execute(statement)
    db.executemany(
        "INSERT INTO gpkg_spatial_ref_sys VALUES (?, ?, ?, ?, ?, NULL)",
        [
            ("Undefined Cartesian SRS", -1, "NONE", -1, "undefined"),
            ("Undefined geographic SRS", 0, "NONE", 0, "undefined"),
            ("WGS 84 geodetic", WGS84, "EPSG", WGS84, _WGS84_WKT),
        ],
    )


def create_table(
    db: sqlite3.Connection, table: str, columns: Iterable[Column], description: str, key: str = "fid"
) -> None:
    """A registered table, which is a layer of WGS 84 points if it has a `geom` column."""
    fields = [Column(key, "INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL"), *columns]
    _run(db, "CREATE TABLE", quoted(table), _listed(f"{quoted(each.name)} {each.type}" for each in fields))
    spatial = any(each.name == "geom" for each in fields)
    db.execute(
        "INSERT INTO gpkg_contents (table_name, data_type, identifier, description, srs_id) VALUES (?,?,?,?,?)",
        (table, "features" if spatial else "attributes", table, description, WGS84 if spatial else None),
    )
    if spatial:
        db.execute("INSERT INTO gpkg_geometry_columns VALUES (?, 'geom', 'POINT', ?, 0, 0)", (table, WGS84))


def columns_of(db: sqlite3.Connection, table: str) -> dict[str, str]:
    """Each column's declared type. Empty if there is no such table."""
    return {row[0]: row[1] for row in db.execute("SELECT name, type FROM pragma_table_info(?)", (table,))}


def add_missing_columns(db: sqlite3.Connection, table: str, columns: Iterable[Column]) -> None:
    present = {name.lower() for name in columns_of(db, table)}
    for column in columns:
        if column.name.lower() not in present:
            _run(db, "ALTER TABLE", quoted(table), "ADD COLUMN", quoted(column.name), column.type)


def insert(db: sqlite3.Connection, table: str, values: Mapping[str, Any]) -> int:
    names, marks = _listed(map(quoted, values)), _listed("?" * len(values))
    return _run(db, "INSERT INTO", quoted(table), names, "VALUES", marks, values=[*values.values()]).lastrowid or 0


def update(db: sqlite3.Connection, table: str, fid: int, values: Mapping[str, Any]) -> None:
    changes = ", ".join(f"{quoted(name)} = ?" for name in values)
    _run(db, "UPDATE", quoted(table), "SET", changes, "WHERE rowid = ?", values=[*values.values(), fid])
    if "geom" in values:
        forget_extent(db, table)


def forget_extent(db: sqlite3.Connection, table: str) -> None:
    """Readers work out an extent that is not stored, and trust one that is."""
    db.execute(
        "UPDATE gpkg_contents SET min_x = NULL, min_y = NULL, max_x = NULL, max_y = NULL WHERE table_name = ?", (table,)
    )


def quoted(identifier: str) -> str:
    return '"' + identifier.replace('"', '""') + '"'


def point_blob(lon: float | None, lat: float | None) -> bytes | None:
    if lon is None or lat is None:
        return None
    return struct.pack("<2sBBiBIdd", b"GP", 0, 1, WGS84, 1, 1, lon, lat)


def point_of(blob: bytes | None) -> tuple[float, float] | None:
    """The x and y of a point's blob, or None if it is empty.

    >>> point_of(point_blob(7.0, 45.5))
    (7.0, 45.5)
    """
    if not blob or blob[3] & 0x10:
        return None
    wkb = 8 + _ENVELOPE_BYTES[blob[3] >> 1 & 7]
    kind, n_parts = struct.unpack_from("<II" if blob[wkb] else ">II", blob, wkb + 1)
    if (kind & 0xFFFF) % 1000 == _MULTIPOINT and n_parts == 1:  # As QGIS makes of a point, when asked to.
        wkb += 9
    elif (kind & 0xFFFF) % 1000 != _POINT:
        return None
    x, y = struct.unpack_from("<dd" if blob[wkb] else ">dd", blob, wkb + 5)
    return None if math.isnan(x) else (x, y)


def wkb_of(blob: bytes) -> bytes:
    return bytes(blob[8 + _ENVELOPE_BYTES[blob[3] >> 1 & 7] :])


def register_spatial_functions(db: sqlite3.Connection) -> None:
    """The functions that the triggers of a spatial index call, should the user add one."""
    db.create_function("ST_IsEmpty", 1, lambda blob: point_of(blob) is None)
    for name, axis in (("ST_MinX", 0), ("ST_MaxX", 0), ("ST_MinY", 1), ("ST_MaxY", 1)):
        db.create_function(name, 1, partial(_coordinate, axis))


def _coordinate(axis: int, blob: bytes | None) -> float | None:
    point = point_of(blob)
    return point[axis] if point else None


def _listed(parts: Iterable[str]) -> str:
    return f"({', '.join(parts)})"


def _run(db: sqlite3.Connection, *words: str, values: Sequence[Any] = ()) -> sqlite3.Cursor:
    """SQL cannot bind names, so they come through `quoted`. Values are always bound."""
    return db.execute(" ".join(words), values)
