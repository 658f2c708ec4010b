"""Opening a survey's database, and saying what went wrong in plain words."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from ...errors import SurveyError
from .geopackage import register_spatial_functions

_PATIENCE_SECONDS = 5.0
_KEPT = "Its earlier results are whole."
_CAUSES = {
    "locked": "is locked by another program. Save or stop the edits there, and run again. " + _KEPT,
    "full": "cannot be written: the disk is full. Free some space, and run again. " + _KEPT,
    "readonly": "cannot be written: it or its folder is read-only. Copy the survey with its recordings to "
    "a folder that you can write to. " + _KEPT,
    "unable to open": "cannot be opened: it or its folder is read-only, or is not yours to read. Copy the survey "
    "with its recordings to a folder that you can write to.",
    "disk i/o": "cannot be written: the disk is full or failing. Check the disk, and run again. " + _KEPT,
    "not a database": "is not a GeoPackage, so it is left alone. Choose a survey, or a new name ending in .gpkg.",
    "malformed": "is damaged. Restore it from a backup, or load the recordings into a new survey.",
    "constraint": "refuses a value, because of a rule that was added to one of its tables. Remove that rule.",
}


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turn SQLite's complaints about the file into errors that name it and the way out."""
    try:
        yield
    except sqlite3.DatabaseError as error:
        for sign, cause in _CAUSES.items():
            if sign in str(error).lower():
                raise SurveyError(f"{path} {cause}") from error
        raise


@contextmanager
def connected(path: Path) -> Iterator[sqlite3.Connection]:
    with explained(path), closing(sqlite3.connect(path, timeout=_PATIENCE_SECONDS, isolation_level=None)) as db:
        db.row_factory = sqlite3.Row
        register_spatial_functions(db)
        yield db


@contextmanager
def transaction(db: sqlite3.Connection) -> Iterator[None]:
    """All of the block's changes or none. Inside another transaction, it is part of that one."""
    if db.in_transaction:
        yield
        return
    db.execute("BEGIN IMMEDIATE")
    try:
        yield
        db.execute("COMMIT")
    finally:
        if db.in_transaction:
            db.execute("ROLLBACK")
