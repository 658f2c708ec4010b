"""Styles kept in a GeoPackage's `layer_styles` table, which QGIS loads with or without this plugin."""

from __future__ import annotations

import hashlib
import sqlite3
from collections.abc import Sequence

from ...files import PathLike
from ...symbology.classes import Classes
from ...symbology.sites import f0_style, polarisation_style
from ..model import FAILED, Site
from . import geopackage
from .geopackage import Column
from .schema import SITE_ALIASES
from .store import SiteChoice, Survey, open_survey

SITE_STYLES = {"f0": ("HVSR F0", f0_style), "polarisation": ("HVSR polarisation", polarisation_style)}

_COLUMNS = [
    *(Column(f"f_{name}", "TEXT(256)") for name in ("table_catalog", "table_schema", "table_name", "geometry_column")),
    Column("styleName", "TEXT(30)"),
    Column("styleQML", "TEXT"),
    Column("styleSLD", "TEXT"),
    Column("useAsDefault", "BOOLEAN"),
    Column("description", "TEXT"),
    Column("owner", "TEXT(30)"),
    Column("ui", "TEXT(30)"),
    Column("update_time", "DATETIME DEFAULT (strftime('%Y-%m-%dT%H:%M:%fZ','now'))"),
]


def symbolise_f0(survey: PathLike, *, sites: SiteChoice = None, style: str = "f0") -> None:
    """Make one of `SITE_STYLES` the default, with its classes fitted to the chosen sites."""
    with open_survey(survey, write=True) as opened, opened.transaction():
        name, make = SITE_STYLES[style]
        qml = make(f0_classes(opened.sites(sites)), SITE_ALIASES)
        save_style(opened.db, "sites", name, qml, make_default=True)


def refresh_style(survey: Survey) -> None:
    """Fit our styles to the results. A default that the user chose stays the default."""
    classes = f0_classes(survey.sites())
    with survey.transaction():
        for name, make in SITE_STYLES.values():
            save_style(survey.db, "sites", name, make(classes, SITE_ALIASES))


def f0_classes(sites: Sequence[Site]) -> Classes:
    return Classes.fitted_to(site.f0 for site in sites if site.status != FAILED)


def default_style(db: sqlite3.Connection, table: str) -> str | None:
    if not geopackage.columns_of(db, "layer_styles"):
        return None
    row = db.execute("SELECT styleQML FROM layer_styles WHERE f_table_name = ? AND useAsDefault", (table,)).fetchone()
    return row[0] if row else None


def save_style(db: sqlite3.Connection, table: str, name: str, qml: str, *, make_default: bool = False) -> None:
    """Store a style, which becomes the default if the table has none.

    Our own earlier style of that name is replaced. One that the user has changed is theirs, and stays.
    """
    if not geopackage.columns_of(db, "layer_styles"):
        geopackage.create_table(db, "layer_styles", _COLUMNS, "QGIS styles", key="id")
    make_default = make_default or default_style(db, table) is None
    if make_default:
        db.execute("UPDATE layer_styles SET useAsDefault = 0 WHERE f_table_name = ?", (table,))
    rows = db.execute(
        "SELECT rowid, styleQML, description FROM layer_styles WHERE f_table_name = ? AND styleName = ?", (table, name)
    )
    ours = next((row[0] for row in rows.fetchall() if row[2] == _signature(row[1])), None)
    if ours is None:
        geometry = db.execute("SELECT column_name FROM gpkg_geometry_columns WHERE table_name = ?", (table,))
        place = {"f_table_catalog": "", "f_table_schema": "", "f_table_name": table}
        values = {**place, "f_geometry_column": (geometry.fetchone() or [""])[0], "styleName": name}
        ours = geopackage.insert(db, "layer_styles", {**values, "styleSLD": "", "useAsDefault": 0, "owner": ""})
    default = {"useAsDefault": 1} if make_default else {}
    geopackage.update(db, "layer_styles", ours, {"styleQML": qml, "description": _signature(qml), **default})


def _signature(qml: str | None) -> str:
    return f"Made by HVSR Microzonation ({hashlib.blake2b((qml or '').encode(), digest_size=6).hexdigest()})"
