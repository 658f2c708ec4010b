"""Styles kept in a GeoPackage's `layer_styles` table, which QGIS loads with or without this plugin."""

from __future__ import annotations

import hashlib
import json
import sqlite3
from collections.abc import Sequence

from ...feedback import Feedback
from ...files import PathLike
from ...outputs.ownership import MADE_HERE
from ...symbology.classes import Classes
from ...symbology.sites import f0_style, polarisation_style
from ..model import FAILED, NEW, Site
from . import geopackage
from .geopackage import Column
from .schema import SITE_ALIASES
from .store import SiteChoice, Survey, open_survey

SITE_STYLES = {"f0": ("HVSR F0", f0_style), "polarisation": ("HVSR polarisation", polarisation_style)}

_CLASSES = "f0_classes"
_FEWEST_TO_SETTLE, _FEW = 2, 10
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


def symbolise_f0(
    survey: PathLike, *, sites: SiteChoice = None, style: str = "f0", breaks: Sequence[float] = ()
) -> None:
    """Make one of `SITE_STYLES` the default, with the class limits `breaks`, or with classes fitted to the sites."""
    with open_survey(survey, write=True) as opened, opened.transaction():
        classes = Classes(tuple(breaks)) if breaks else _fitted(opened.sites(sites))
        _keep(opened, classes, settled=bool(breaks) or any(site.f0 for site in opened.sites(sites)))
        refresh_style(opened)
        name, make = SITE_STYLES[style]
        save_style(opened.db, "sites", name, make(classes, SITE_ALIASES), make_default=True)


def refresh_style(survey: Survey) -> None:
    """Store our styles, in the survey's classes. A default that the user chose stays the default."""
    classes = f0_classes(survey)
    with survey.transaction():
        for name, make in SITE_STYLES.values():
            save_style(survey.db, "sites", name, make(classes, SITE_ALIASES))


def f0_classes(survey: Survey) -> Classes:
    """The classes of all the survey's maps."""
    kept = json.loads(survey.fact(_CLASSES) or "null")
    return Classes(tuple(kept["breaks"])) if kept else _fitted(survey.sites())


def fit_first_classes(survey: Survey, feedback: Feedback) -> None:
    """Call this when sites have had their first result. The classes follow until the survey is first complete."""
    sites, kept = survey.sites(), json.loads(survey.fact(_CLASSES) or "null")
    values = [site.f0 for site in sites if site.f0 and site.status != FAILED]
    with survey.transaction():
        if not (kept and kept["settled"]):
            waiting = any(site.status == NEW and site.fields["n_recs"] for site in sites)
            _keep(survey, _fitted(sites), settled=not waiting and len(values) >= _FEWEST_TO_SETTLE)
        elif 2 * sum(not kept["breaks"][0] <= f0 < kept["breaks"][-1] for f0 in values) > len(values) > _FEW:
            feedback.info("Most sites lie in the map's lowest or highest class. 'Symbolise F0' fits the classes anew.")
        refresh_style(survey)


def _fitted(sites: Sequence[Site]) -> Classes:
    return Classes.fitted_to(site.f0 for site in sites if site.status != FAILED)


def _keep(survey: Survey, classes: Classes, *, settled: bool) -> None:
    survey.set_fact(_CLASSES, json.dumps({"breaks": classes.breaks, "settled": settled}))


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
    return f"{MADE_HERE} ({hashlib.blake2b((qml or '').encode(), digest_size=6).hexdigest()})"
