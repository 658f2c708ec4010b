"""Writing tables into a GeoPackage, beside whatever else the user keeps in it."""

from __future__ import annotations

import sqlite3
import struct
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

import pyproj

from ..errors import HvsrError
from ..feedback import Feedback
from ..findings.finding import Finding
from ..outputs.ownership import MADE_HERE, are_our_columns
from ..outputs.writing import written_whole
from ..survey.storage import geopackage
from ..survey.storage.connection import connected, transaction
from ..survey.storage.geopackage import Column, columns_of, quoted
from ..survey.storage.styles import default_style, save_style
from .site_positions import Position

# The GeoPackage's own tables that list a layer.
_REGISTERS = ("geometry_columns", "extensions", "ogr_contents", "data_columns", "metadata_reference", "contents")
_EDITABLE, _EDITED = "zones", f"{MADE_HERE}, and edited by hand"
_BUSY_OR_LOCKED = (5, 6)
_FIRST_CUSTOM_SRS = 100000


@contextmanager
def tables_written_into(target: Path, tables: Collection[str], feedback: Feedback | None = None) -> Iterator[Path]:
    """As `written_whole`, for a GeoPackage in which to write `tables`. The file's other tables stay.

    So do zones that were edited by hand, under another name, which `feedback` hears.
    """
    with written_whole(target, _install) as path:
        with connected(path) as db:
            if existed := (target.is_file() and target.stat().st_size):
                with connected(target) as earlier:
                    _refuse_foreign(earlier, target, tables)
                    earlier.backup(db)
                db.execute("PRAGMA journal_mode = DELETE")
            with transaction(db):
                if existed:
                    if _EDITABLE in tables and _EDITABLE in _described(db, _EDITED):
                        aside = Finding("zones-set-aside", target.name, layer=set_aside(db, _EDITABLE))
                        (feedback or Feedback()).warning(aside)
                    remove_tables(db, tables)
                else:
                    geopackage.create_geopackage(db)
        yield path
        with connected(path) as db:
            for table in (*tables, "layer_styles"):
                db.execute("UPDATE gpkg_contents SET description = ? WHERE table_name = ?", (MADE_HERE, table))
            if _EDITABLE in tables and columns_of(db, _EDITABLE):
                _note_edits(db)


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
    blobs = [point and (1, struct.pack("<BIdd", 1, 1, *point)) for point in points]
    add_shapes(db, table, "POINT", columns, rows, blobs, crs, key)


def add_shapes(
    db: sqlite3.Connection,
    table: str,
    kind: str,
    columns: Sequence[Column],
    rows: Iterable[Sequence[Any]],
    shapes: Sequence[tuple[int, bytes] | None],
    crs: Any,
    key: str = "fid",
) -> None:
    """Each shape is the flags of a geometry's header, and what follows that header."""
    srs = _srs_id(db, crs)
    blobs = [shape and struct.pack("<2sBBi", b"GP", 0, shape[0], srs) + shape[1] for shape in shapes]
    placed = ([row[0], blob, *row[1:]] for row, blob in zip(rows, blobs))
    add_table(db, table, [Column("geom", kind), *columns], placed, key)
    db.execute("UPDATE gpkg_contents SET srs_id = ? WHERE table_name = ?", (srs, table))
    db.execute(
        "UPDATE gpkg_geometry_columns SET srs_id = ?, geometry_type_name = ? WHERE table_name = ?", (srs, kind, table)
    )


def free_table(db: sqlite3.Connection, wanted: str) -> str:
    return next(name for n in count(1) if not columns_of(db, name := f"{wanted}_{n}" if n > 1 else wanted))


def set_aside(db: sqlite3.Connection, table: str) -> str:
    """Copy an edited layer with its style. Returns the copy's name, which is the user's from now on."""
    aside = free_table(db, f"{table}_edited")
    fields = db.execute("SELECT name, type, pk FROM pragma_table_info(?)", (table,)).fetchall()
    declared = ", ".join(f"{quoted(name)} {kind}{' PRIMARY KEY' * bool(key)}" for name, kind, key in fields)
    db.execute(" ".join(["CREATE TABLE", quoted(aside), f"({declared})"]))
    db.execute(" ".join(["INSERT INTO", quoted(aside), "SELECT * FROM", quoted(table)]))
    names = {"table_name": aside, "identifier": aside, "description": "Zones that were edited by hand"}
    for register in ("gpkg_contents", "gpkg_geometry_columns"):
        row = db.execute(" ".join(["SELECT * FROM", register, "WHERE table_name = ?"]), (table,)).fetchone()
        geopackage.insert(db, register, {name: names.get(name, value) for name, value in dict(row).items()})
    if style := default_style(db, table):
        save_style(db, aside, "Edited zones", style)
    return aside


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


def _described(db: sqlite3.Connection, description: str) -> set[str]:
    return {row[0] for row in db.execute("SELECT table_name FROM gpkg_contents WHERE description = ?", (description,))}


def _note_edits(db: sqlite3.Connection) -> None:
    """Whatever program edits the zones then says so in their description."""
    note = " ".join(["UPDATE gpkg_contents SET description =", f"'{_EDITED}'", f"WHERE table_name = '{_EDITABLE}'"])
    for event in ("insert", "update", "delete"):
        db.execute(f"DROP TRIGGER IF EXISTS hvsr_after_{event}")  # It stays with a layer that the user has renamed.
        db.execute(f"CREATE TRIGGER hvsr_after_{event} AFTER {event} ON {_EDITABLE} BEGIN {note}; END")


def _refuse_foreign(db: sqlite3.Connection, target: Path, tables: Collection[str]) -> None:
    if not columns_of(db, "gpkg_geometry_columns"):
        raise HvsrError(f"{target} is not a GeoPackage of vector layers, so it is left alone. Choose another name.")
    ours = _described(db, MADE_HERE) | _described(db, _EDITED)
    if not ours and columns_of(db, "layer_styles"):  # The first release left some layers with no mark but a style.
        styled = db.execute("SELECT f_table_name FROM layer_styles WHERE description LIKE ?", (f"{MADE_HERE}%",))
        ours = {table for (table,) in styled.fetchall() if are_our_columns(columns_of(db, table), styled=True)}
        ours |= {"zone_curves"} if "zones" in ours else set()
    if theirs := [table for table in tables if columns_of(db, table) and table not in ours]:
        raise HvsrError(
            f"{target} has a layer '{theirs[0]}' that is no output of ours, so it is left alone. Rename that layer, "
            "or choose another file."
        )


def remove_tables(db: sqlite3.Connection, tables: Collection[str]) -> None:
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
