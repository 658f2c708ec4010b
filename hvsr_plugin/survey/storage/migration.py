"""Bringing a survey of an earlier format up to this one."""

from __future__ import annotations

import json
import re
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import cache, reduce
from itertools import count
from pathlib import Path
from string import Formatter

from ...findings.catalogue import SENTENCES
from ...findings.finding import Finding, as_finding, restored
from ...symbology.classes import Classes
from ..model import FAILED, NO_PEAK_FOUND, OK, STALE
from . import geopackage, schema, site_findings
from .connection import transaction


@contextmanager
def brought_up_to_date(db: sqlite3.Connection, path: Path, *, in_place: bool) -> Iterator[sqlite3.Connection]:
    """Reading never changes a file: unless `in_place`, an earlier format is migrated in a copy in memory."""
    if schema.format_of(db) == schema.FORMAT_VERSION:
        yield db
        return
    schema.check_tables(db, path, except_for=[each.name for each in schema.REVIEW_COLUMNS])
    with closing(sqlite3.connect(":memory:", isolation_level=None)) as copy:
        if not in_place:
            db.backup(copy)
            copy.row_factory, db = sqlite3.Row, copy
            geopackage.register_spatial_functions(copy)
        with transaction(db):
            _from_1_to_2(db)
        copy.execute("PRAGMA query_only = ON")
        yield db


def _from_1_to_2(db: sqlite3.Connection) -> None:
    """Sentences become findings. No value or message changes, and each pick settles its site."""
    _make_room(db)
    geopackage.add_missing_columns(db, "sites", schema.REVIEW_COLUMNS)
    db.execute(schema.FINDINGS_TABLE)
    db.execute(schema.COPIES_TRIGGER)
    for fid, notes in db.execute("SELECT fid, notes FROM recordings WHERE notes IS NOT NULL").fetchall():
        geopackage.update(db, "recordings", fid, {"notes": json.dumps(_as_findings(json.loads(notes)))})
    of_results = {}
    for row in db.execute("SELECT fid, site, summary, inputs FROM curves").fetchall():
        summary, inputs = json.loads(row["summary"]), json.loads(row["inputs"])
        for holder in (summary, inputs["imported"]) if "imported" in inputs else (summary,):
            holder["notes"] = _as_findings(holder["notes"])
        geopackage.update(db, "curves", row["fid"], {"summary": json.dumps(summary), "inputs": json.dumps(inputs)})
        site_findings.set_checked(db, row["site"], summary["manual"])
        of_results[row["site"]] = [as_finding(each) for each in summary["notes"]]
    sites = db.execute("SELECT fid, status, message, f0 FROM sites").fetchall()
    for site, status, message, _ in sites:
        found = of_results.get(site, []) if status in (OK, NO_PEAK_FOUND) else []
        rest = reduce(
            lambda text, each: text.replace(each, ""), [*found, Finding("no-position")], message or ""
        ).strip()
        if rest or status in (STALE, FAILED):  # Why it is so, or what the user wrote there.
            found.append(restored(status if status in (STALE, FAILED) else "note", "", {}, rest))
        geopackage.update(db, "sites", site, {**site_findings.save(db, site, found), "message": message})
    values = [site["f0"] for site in sites if site["f0"] and site["status"] != FAILED]
    classes = {"breaks": Classes.fitted_to(values).breaks, "settled": len(values) > 1}
    db.execute("INSERT OR IGNORE INTO hvsr_survey VALUES ('f0_classes', ?)", (json.dumps(classes),))
    db.execute("INSERT OR REPLACE INTO hvsr_survey VALUES ('format_version', 2)")


def _make_room(db: sqlite3.Connection) -> None:
    """A field of the user's that has one of the new names is renamed, as loading renames a station table's."""
    present = {name.lower(): name for name in geopackage.columns_of(db, "sites")}
    for name in (present[each.name] for each in schema.REVIEW_COLUMNS if each.name in present):
        free = next(each for n in count(1) if (each := f"tbl{n if n > 1 else ''}_{name}").lower() not in present)
        db.execute(" ".join(["ALTER TABLE sites RENAME", geopackage.quoted(name), "TO", geopackage.quoted(free)]))


def _as_findings(sentences: list[str]) -> list[dict[str, object]]:
    """Format 1 kept the words alone. Each gets the code of the sentence that it fits."""
    found = []
    for text in sentences:
        code, fit = next(((code, fit) for code, shape in _shapes() if (fit := shape.fullmatch(text))), ("note", None))
        found.append(restored(code, fit.groupdict().get("subject", "") if fit else "", {}, text).to_dict())
    return found


@cache
def _shapes() -> list[tuple[str, re.Pattern[str]]]:
    """The sentences with the most fixed words come first. One that has none would fit anything."""
    shapes = []
    for code, sentence in SENTENCES.items():
        parts = list(Formatter().parse(sentence.replace(" | ", " ")))
        blanks = {None: "", "subject": "(?P<subject>.*?)"}
        pattern = "".join(re.escape(words) + blanks.get(name, ".*?") for words, name, *_ in parts)
        shapes.append((sum(len(words) for words, *_ in parts), code, re.compile(pattern, re.DOTALL)))
    return [(code, shape) for fixed, code, shape in sorted(shapes, key=lambda each: -each[0]) if fixed]
