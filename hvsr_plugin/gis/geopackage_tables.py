"""Writing tables into a GeoPackage, beside whatever else the user keeps in it."""

from __future__ import annotations

import sqlite3
import struct
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import pyproj

from ..errors import HvsrError
from ..outputs.ownership import MADE_HERE, are_our_columns
from ..outputs.writing import written_whole
from ..survey.storage import geopackage
from ..survey.storage.connection import connected, transaction
from ..survey.storage.geopackage import Column, columns_of, quoted
from .site_positions import Position

# The GeoPackage's own tables that list a layer.
_REGISTERS = ("geometry_columns", "extensions", "ogr_contents", "data_columns", "metadata_reference", "contents")
_BUSY_OR_LOCKED = (5, 6)
_FIRST_CUSTOM_SRS = 100000


@contextmanager
def tables_written_into(target: Path, tables: Collection[str]) -> Iterator[Path]:
    """As `written_whole`, for a GeoPackage in which to write `tables`. The file's other tables stay."""
    with written_whole(target, _install) as path:
        with connected(path) as db:
            if existed := (target.is_file() and target.stat().st_size):
                with connected(target) as earlier:
                    _refuse_foreign(earlier, target, tables)
                    earlier.backup(db)
                db.execute("PRAGMA journal_mode = DELETE")
            with transaction(db):
                if existed:
                    _remove(db, tables)
                else:
                    geopackage.create_geopackage(db)
        yield path
        with connected(path) as db:
            for table in (*tables, "layer_styles"):
                db.execute("UPDATE gpkg_contents SET description = ? WHERE table_name = ?", (MADE_HERE, table))


def holds_other_layers(file: Path, table: str) -> bool:
    with connected(file) as db:
        return bool(db.execute("SELECT 1 FROM gpkg_geometry_columns WHERE table_name != ?", (table,)).fetchone())


def add_table(
    db: sqlite3.Connection, table: str, columns: Sequence[Column], rows: Iterable[Sequence[Any]], key: str = "fid"
) -> None:
    """Each row starts with its key, which None leaves to be numbered."""
    geopackage.create_table(db, table, columns, MADE_HERE, key)
    names = [key, *(column.name for column in columns)]
    for row in rows:
        geopackage.insert(db, table, dict(zip(names, row)))


def add_points(
    db: sqlite3.Connection,
    table: str,
    columns: Sequence[Column],
    rows: Iterable[Sequence[Any]],
    points: Sequence[Position],
    crs: Any,
    key: str = "fid",
) -> None:
    """A table with a point in `crs` for each row. Written with SQL, so that every column keeps its type."""
    srs = _srs_id(db, crs)
    blobs = [point and struct.pack("<2sBBiBIdd", b"GP", 0, 1, srs, 1, 1, *point) for point in points]
    placed = ([row[0], blob, *row[1:]] for row, blob in zip(rows, blobs))
    add_table(db, table, [Column("geom", "POINT"), *columns], placed, key)
    db.execute("UPDATE gpkg_contents SET srs_id = ? WHERE table_name = ?", (srs, table))
    db.execute("UPDATE gpkg_geometry_columns SET srs_id = ? WHERE table_name = ?", (srs, table))


def _srs_id(db: sqlite3.Connection, crs: Any) -> int:
    authority, code = crs.to_authority(min_confidence=100) or ("NONE", "")
    definition = _wkt(crs)
    known = db.execute(
        "SELECT srs_id FROM gpkg_spatial_ref_sys WHERE definition = ? "
        "OR (upper(organization) = ? AND CAST(organization_coordsys_id AS TEXT) = ?)",
        (definition, authority, code),
    ).fetchone()
    if known:
        return known[0]
    taken = {row[0] for row in db.execute("SELECT srs_id FROM gpkg_spatial_ref_sys")}
    coded = code.isdigit()
    srs = int(code) if coded and int(code) not in taken else max(*taken, _FIRST_CUSTOM_SRS - 1) + 1
    values = {"srs_name": crs.name, "srs_id": srs, "definition": definition}
    origin = {"organization": authority if coded else "NONE", "organization_coordsys_id": int(code) if coded else srs}
    geopackage.insert(db, "gpkg_spatial_ref_sys", {**values, **origin})
    return srs


def _wkt(crs: Any) -> str:
    """The standard asks for the first version of WKT. GDAL reads the second too, for a CRS that needs it."""
    try:
        return crs.to_wkt("WKT1_GDAL") or crs.to_wkt()
    except pyproj.exceptions.CRSError:
        return crs.to_wkt()


def _refuse_foreign(db: sqlite3.Connection, target: Path, tables: Collection[str]) -> None:
    if not columns_of(db, "gpkg_geometry_columns"):
        raise HvsrError(f"{target} is not a GeoPackage of vector layers, so it is left alone. Choose another name.")
    ours = {row[0] for row in db.execute("SELECT table_name FROM gpkg_contents WHERE description = ?", (MADE_HERE,))}
    if not ours and columns_of(db, "layer_styles"):  # The first release left some layers with no mark but a style.
        styled = db.execute("SELECT f_table_name FROM layer_styles WHERE description LIKE ?", (f"{MADE_HERE}%",))
        ours = {table for (table,) in styled.fetchall() if are_our_columns(columns_of(db, table), styled=True)}
        ours |= {"zone_curves"} if "zones" in ours else set()
    if theirs := [table for table in tables if columns_of(db, table) and table not in ours]:
        raise HvsrError(
            f"{target} has a layer '{theirs[0]}' that is no output of ours, so it is left alone. Rename that layer, "
            "or choose another file."
        )


def _remove(db: sqlite3.Connection, tables: Collection[str]) -> None:
    for table in tables:
        for name in (table, f"rtree_{table}_geom"):
            db.execute(" ".join(["DROP TABLE IF EXISTS", quoted(name)]))
        for register in (f"gpkg_{name}" for name in _REGISTERS):
            if columns_of(db, register):
                db.execute(" ".join(["DELETE FROM", register, "WHERE table_name = ?"]), (table,))


def _install(draft: Path, target: Path, earlier: Path) -> Callable[[], object]:
    """Copying is one transaction, which is safe while QGIS has the file open. Replacing the file would not be."""
    if not (target.is_file() and target.stat().st_size):
        for leftover in ("wal", "shm", "journal"):
            Path(f"{target}-{leftover}").unlink(missing_ok=True)
        draft.replace(target)
        return target.unlink
    _copy(target, earlier)
    _copy(draft, target)
    return partial(_copy, earlier, target)


def _copy(source: Path, target: Path) -> None:
    with connected(source) as read, connected(target) as written:
        read.backup(written, progress=_give_up_if_busy)


def _give_up_if_busy(status: int, remaining: int, total: int) -> None:
    """Left alone, a backup would wait for ever."""
    if status in _BUSY_OR_LOCKED:
        raise sqlite3.OperationalError("database is locked")
