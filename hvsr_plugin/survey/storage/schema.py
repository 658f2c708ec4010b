"""The tables of a survey. docs/survey-file.md describes them."""

from __future__ import annotations

import errno
import json
import os
import sqlite3
from collections.abc import Collection
from pathlib import Path

from ...analysis.settings import Settings
from ...errors import SurveyError
from ...version import VERSION
from .connection import connected
from .geopackage import WGS84, Column, columns_of, create_geopackage, create_table

FORMAT_VERSION = 2

REVIEW_COLUMNS = (
    Column("review", "MEDIUMINT DEFAULT 0", "A person must look (0 or 1)"),
    Column("flags", "TEXT", "Codes of the findings"),
)
# Names have at most 10 characters, so that they survive a Shapefile.
SITE_COLUMNS = (
    Column("geom", "POINT"),
    Column("name", "TEXT", "Site"),
    Column("n_recs", "MEDIUMINT DEFAULT 0", "Recordings"),
    Column("n_windows", "MEDIUMINT", "Windows"),
    Column("f0", "REAL", "F0 (Hz)"),
    Column("a0", "REAL", "A0 (H/V at F0)"),
    Column("f0_sd", "REAL", "Deviation of F0 (Hz)"),
    Column("t0", "REAL", "T0 (s)"),
    Column("reliable", "BOOLEAN", "Reliable curve (SESAME)"),
    Column("clear", "BOOLEAN", "Clear peak (SESAME)"),
    Column("status", "TEXT DEFAULT 'new'", "Status"),
    Column("message", "TEXT", "Message"),
    Column("f0_windows", "REAL", "F0 from windows, mean (Hz)"),
    Column("f0_median", "REAL", "F0 from windows, lognormal median (Hz)"),
    Column("f0_ln_sd", "REAL", "Deviation of ln F0"),
    Column("f0_manual", "BOOLEAN", "F0 picked by the user"),
    Column("n_peaks", "MEDIUMINT", "Peaks"),
    Column("machine_hz", "REAL", "Peak from machinery (Hz)"),
    Column("pol_az", "REAL", "Polarisation azimuth (° from north)"),
    Column("pol_str", "REAL", "Polarisation strength (0 to 1)"),
    Column("elevation", "REAL", "Elevation (m)"),
    *REVIEW_COLUMNS,
)
_NOT_RESULTS = ("geom", "name", "n_recs", "status", "elevation")
# The fields of a site that has no result.
NO_RESULT = {**dict.fromkeys(each.name for each in SITE_COLUMNS if each.name not in _NOT_RESULTS), "review": 0}
SITE_ALIASES = {column.name: column.alias for column in SITE_COLUMNS if column.alias}


def _columns(**types: str) -> list[Column]:
    return [Column(name, kind) for name, kind in types.items()]


_TABLES = {
    "sites": ("The sites, with their H/V results", SITE_COLUMNS),
    "recordings": (
        "Each site's recordings. Paths are relative to this file",
        _columns(
            geom="POINT", site="INTEGER", paths="TEXT", format="TEXT", selector="TEXT", station="TEXT",
            start="DATETIME", rate="REAL", duration="REAL", unassigned="BOOLEAN DEFAULT 0", digest="TEXT",
            reading="TEXT", steps="TEXT", selection="TEXT", notes="TEXT",
        ),
    ),
    "windows": (
        "Each recording's windows, in seconds from its first sample",
        _columns(recording="INTEGER", start_s="REAL", end_s="REAL", origin="TEXT", state="TEXT"),
    ),
    "curves": (
        "Each site's curves, with the settings, inputs and version that made them",
        _columns(
            site="INTEGER", arrays="BLOB", windows="BLOB", summary="TEXT", settings="TEXT", inputs="TEXT",
            version="TEXT", state_key="TEXT",
        ),
    ),
    "peaks": (
        "Each site's peaks",
        _columns(
            site="INTEGER", frequency="REAL", amplitude="REAL", prominence="REAL", formed="BOOLEAN",
            machinery="BOOLEAN",
        ),
    ),
    "criteria": (
        "Each site's nine SESAME tests",
        _columns(site="INTEGER", code="TEXT", test="TEXT", value="REAL", threshold="REAL", passed="BOOLEAN"),
    ),
}  # fmt: skip

FINDINGS_TABLE = "CREATE TABLE hvsr_findings (site INTEGER NOT NULL PRIMARY KEY, findings TEXT, checked TEXT)"
# A site that is pasted in QGIS brings the values of another, and is no measurement. This works without the plugin.
COPIES_TRIGGER = " ".join(
    [
        "CREATE TRIGGER hvsr_copied_site AFTER INSERT ON sites WHEN NEW.status != 'new' BEGIN UPDATE sites SET",
        *(f"{name} = {'NULL' if value is None else value}," for name, value in NO_RESULT.items()),
        "status = 'new', n_recs = 0 WHERE fid = NEW.fid; END",
    ]
)
_PRIVATE_TABLES_AND_INDEXES = (
    COPIES_TRIGGER,
    FINDINGS_TABLE,
    "CREATE TABLE hvsr_survey (key TEXT NOT NULL PRIMARY KEY, value TEXT)",
    "CREATE TABLE hvsr_site_settings (site INTEGER NOT NULL PRIMARY KEY, settings TEXT, pick REAL)",
    "CREATE INDEX recordings_by_site ON recordings (site)",
    "CREATE INDEX windows_by_recording ON windows (recording)",
    "CREATE UNIQUE INDEX curves_by_site ON curves (site)",
    "CREATE INDEX peaks_by_site ON peaks (site)",
    "CREATE INDEX criteria_by_site ON criteria (site)",
)


def is_survey(db: sqlite3.Connection) -> bool:
    return bool(columns_of(db, "hvsr_survey"))


def holds_a_survey(file: Path | None) -> bool:
    """Only SQLite looks at the file: on POSIX, closing any other handle drops this process's locks on it."""
    if file is None or not file.is_file():
        return False
    if not os.access(file, os.R_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES), str(file))
    with connected(file) as db:
        try:
            return is_survey(db)
        except sqlite3.DatabaseError as error:
            if "not a database" in str(error):
                return False
            raise


def create_schema(db: sqlite3.Connection, path: Path) -> None:
    """Make a survey of an empty database."""
    if db.execute("SELECT 1 FROM sqlite_master").fetchone():
        raise SurveyError(f"{path} exists and is not a survey, so it is left alone. Choose another name.")
    create_geopackage(db)
    for table, (description, columns) in _TABLES.items():
        create_table(db, table, columns, description)
    for statement in _PRIVATE_TABLES_AND_INDEXES:
        db.execute(statement)
    facts = {"format_version": FORMAT_VERSION, "created_by": VERSION, "settings": json.dumps(Settings().to_dict())}
    db.executemany("INSERT INTO hvsr_survey VALUES (?, ?)", facts.items())


def format_of(db: sqlite3.Connection) -> int:
    row = db.execute("SELECT CAST(value AS INTEGER) FROM hvsr_survey WHERE key = 'format_version'").fetchone()
    return row[0] if row else FORMAT_VERSION if columns_of(db, "hvsr_findings") else 1


def check_format(db: sqlite3.Connection, path: Path) -> None:
    if not is_survey(db):
        raise SurveyError(
            f"{path} is not a survey. Choose the GeoPackage that 'Load stations' or 'hvsr load' made, not an export."
        )
    if format_of(db) > FORMAT_VERSION:
        raise SurveyError(
            f"{path} is a survey of format version {format_of(db)}, and HVSR Microzonation {VERSION} reads up to "
            f"version {FORMAT_VERSION}. Update the plugin to open it."
        )


def check_tables(db: sqlite3.Connection, path: Path, except_for: Collection[str] = ()) -> None:
    for table, (_, columns) in _TABLES.items():
        present = columns_of(db, table)
        if lost := [column.name for column in columns if column.name not in (*present, *except_for)]:
            what = f"the field {', '.join(lost)} of its table {table}" if present else f"its table {table}"
            raise SurveyError(f"{path} has lost {what}. Put that back, or load the recordings into a new survey.")
    placed_in = db.execute(
        "SELECT srs_name FROM gpkg_geometry_columns JOIN gpkg_spatial_ref_sys USING (srs_id) "
        "WHERE table_name = 'sites' AND organization_coordsys_id != ?",
        (WGS84,),
    ).fetchone()
    if placed_in:
        raise SurveyError(
            f"The layer sites of {path} is in {placed_in[0]}, and a survey's must be in WGS 84. Save it over itself "
            "again in EPSG:4326. For the sites in another CRS, export the survey."
        )
