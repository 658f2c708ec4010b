"""Copying a survey to another folder, from where it still finds its recordings."""

from __future__ import annotations

import json
from pathlib import Path

from ..errors import SurveyError
from ..outputs.writing import written_whole
from .storage import geopackage
from .storage.connection import connected
from .storage.kept_maps import RECORDS, load_record, save_record
from .storage.site_settings import decode_settings, encode_settings
from .storage.store import Survey, open_survey


def copy_survey(source: Path, target: Path) -> None:
    if target.exists():
        raise SurveyError(f"{target} exists, and is left alone. Choose another name.")
    if target.suffix.lower() != ".gpkg":
        raise SurveyError(f"{target} cannot be a survey. Give the name of a file that ends in .gpkg.")
    with open_survey(source) as old, written_whole(target) as draft, connected(draft) as db:
        old.db.backup(db)
        db.execute("PRAGMA journal_mode = DELETE")  # QGIS has the source in WAL mode.
        new = Survey(target.absolute(), db)
        with new.transaction():
            _rebase_paths(old, new)


def _rebase_paths(old: Survey, new: Survey) -> None:
    def moved(path: str) -> str:
        return new.relative(old.absolute(path))

    def settings(text: str | None) -> str:
        return encode_settings(new, decode_settings(old, text))

    for each in old.recordings():
        geopackage.update(new.db, "recordings", each.id, {"paths": new.stored_paths(each.source)})
    for key in RECORDS:
        if record := load_record(old, key):
            save_record(new, key, record)
    if common := old.fact("settings"):
        new.set_fact("settings", settings(common))
    for site, own in old.db.execute("SELECT site, settings FROM hvsr_site_settings"):
        new.db.execute("UPDATE hvsr_site_settings SET settings = ? WHERE site = ?", (settings(own), site))
    for row in old.db.execute("SELECT fid, settings, inputs FROM curves"):
        inputs = json.loads(row["inputs"])
        for recording in inputs["recordings"]:
            recording["paths"] = [moved(path) for path in recording["paths"]]
        if "imported" in inputs:
            inputs["imported"]["file"] = moved(inputs["imported"]["file"])
        geopackage.update(
            new.db, "curves", row["fid"], {"settings": settings(row["settings"]), "inputs": json.dumps(inputs)}
        )
