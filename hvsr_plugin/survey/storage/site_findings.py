"""A site's findings as the survey keeps them, and whether a person has settled them."""

from __future__ import annotations

import hashlib
import json
import sqlite3
from collections.abc import Iterable
from typing import Any

import numpy as np

from ...findings.finding import Finding, as_finding
from ..model import NO_PEAK_FOUND, OK
from .geopackage import point_of


def load(db: sqlite3.Connection, site: int) -> tuple[Finding, ...]:
    row = db.execute("SELECT findings FROM hvsr_findings WHERE site = ?", (site,)).fetchone()
    return tuple(map(as_finding, json.loads(row[0] or "[]"))) if row else ()


def save(db: sqlite3.Connection, site: int, findings: Iterable[Finding]) -> dict[str, Any]:
    """Returns the fields of `sites` that follow from them."""
    geom, status = db.execute("SELECT geom, status FROM sites WHERE fid = ?", (site,)).fetchone()
    placed = (point := point_of(geom)) and abs(point[0]) <= 360 and abs(point[1]) <= 90
    found = [each for each in findings if each.code != "no-position"] + ([] if placed else [Finding("no-position")])
    (checked,) = db.execute("SELECT max(checked) FROM hvsr_findings WHERE site = ?", (site,)).fetchone()
    db.execute(
        "INSERT OR REPLACE INTO hvsr_findings VALUES (?, ?, ?)",
        (site, json.dumps([each.to_dict() for each in found]), checked),
    )
    settled = checked and status in (OK, NO_PEAK_FOUND) and checked == _result_key(db, site)
    return {
        "message": " ".join(found),
        "flags": ",".join(dict.fromkeys(each.code for each in found)),
        "review": int(any(each.review for each in found) and not settled),
    }


def set_checked(db: sqlite3.Connection, site: int, checked: bool) -> None:
    """Call `save` next."""
    db.execute(
        "INSERT OR REPLACE INTO hvsr_findings VALUES (?, ?, ?)",
        (site, None, _result_key(db, site) if checked else None),
    )


def _result_key(db: sqlite3.Connection, site: int) -> str | None:
    """What a person saw. It is rounded, so that computing the same on another machine is no change."""
    row = db.execute("SELECT arrays, windows, summary FROM curves WHERE site = ?", (site,)).fetchone()
    if row is None:
        return None
    summary = json.loads(row["summary"])
    hv = np.frombuffer(row["arrays"], "<f8").reshape(len(summary["arrays"]), -1)[summary["arrays"].index("hv")]
    doubts = [each["code"] for each in summary["notes"] if as_finding(each).review]
    seen = f"{summary['f0'] or 0:.4g} {summary['a0'] or 0:.4g} {np.nanmean(hv):.4g} {doubts}"
    return hashlib.blake2b(seen.encode() + row["windows"], digest_size=12).hexdigest()
