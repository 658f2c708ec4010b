"""What a site's ground model writes onto the site, for as long as the curve behind it stands."""

from __future__ import annotations

import hashlib
import json
import sqlite3

from ..model import NO_PEAK_FOUND, OK, STALE
from .geopackage import Column, add_missing_columns, columns_of, update

TABLE = "hvsr_ground"
# By field: its title, and the fields of its 90 % bounds. The prefix keeps clear of a user's own vs30 or depth.
BOUNDED = {
    "g_depth": ("Depth to bedrock (m)", "g_depth_lo", "g_depth_hi"),
    "g_vs30": ("Vs30 (m/s)", "g_vs30_lo", "g_vs30_hi"),
    "g_vseq": ("Vs,eq (m/s)", "g_vseq_lo", "g_vseq_hi"),
    "g_fa0105": ("FA 0.1-0.5 s", "g_fa0105lo", "g_fa0105hi"),
    "g_fa0408": ("FA 0.4-0.8 s", "g_fa0408lo", "g_fa0408hi"),
    "g_fa0711": ("FA 0.7-1.1 s", "g_fa0711lo", "g_fa0711hi"),
}
GROUND_COLUMNS = (
    Column("g_source", "TEXT", "Source of the velocities"),
    *(
        Column(name, "REAL", title + which)
        for field, (title, *bounds) in BOUNDED.items()
        for name, which in zip((field, *bounds), ("", ", lower 90 % bound", ", upper 90 % bound"))
    ),
    Column("g_class", "TEXT", "Ground class"),
    Column("g_class_p", "REAL", "Probability of the class"),
    Column("g_code", "TEXT", "Building code"),
    Column("g_misfit", "REAL", "Model's misfit (RMS of ln H/V)"),
    Column("g_review", "MEDIUMINT", "A person must look at the model (0 or 1)"),
    Column("g_status", "TEXT", "Ground model's status"),
    Column("g_msg", "TEXT", "Ground model's message"),
)
GROUND_ALIASES = {column.name: column.alias for column in GROUND_COLUMNS}
_OUTDATED = {"g_status": STALE, "g_msg": "The curve or the constraints have changed. Model the ground again."}


def curve_key(db: sqlite3.Connection, site: int) -> str | None:
    """Tells one current curve and F0 from another. None if the site has none."""
    row = db.execute(
        "SELECT arrays, f0 FROM curves JOIN sites ON sites.fid = site WHERE site = ? AND status IN (?, ?)",
        (site, OK, NO_PEAK_FOUND),
    ).fetchone()
    return hashlib.blake2b(row[0] + repr(row[1]).encode(), digest_size=12).hexdigest() if row else None


def follow_curve(db: sqlite3.Connection, site: int) -> None:
    """Show the model's values on the site, or take them off while they are stale, so that no map can use them."""
    if not columns_of(db, TABLE):
        return
    row = db.execute("SELECT fields, curve_key FROM hvsr_ground WHERE site = ?", (site,)).fetchone()
    shown = {} if row is None else json.loads(row[0]) if row[1] == curve_key(db, site) else _OUTDATED
    add_missing_columns(db, "sites", GROUND_COLUMNS)
    update(db, "sites", site, {name: shown.get(name) for name in GROUND_ALIASES})
