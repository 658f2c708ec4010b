"""Reading and changing a survey's sites, recordings and windows.

Rows are updated in place, so the columns, tables, styles and positions that a user added are never touched.
"""

from __future__ import annotations

import json
import os
import sqlite3
import sys
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from functools import lru_cache
from pathlib import Path
from typing import Any, Optional, Union

from ...errors import SurveyError
from ...files import PathLike
from ...findings.finding import Finding, as_finding
from ...waveforms.folders import folders_to_show
from ...waveforms.recording import Source
from ...waveforms.settings import ReadSettings
from ..model import NEW, NO_PEAK_FOUND, OK, STALE, Site, StoredRecording, Window
from . import geopackage, ground_fields, migration, schema, site_findings
from .connection import connected, transaction
from .lock import only_writer

# Sites by name or by id. None is all of them.
SiteChoice = Optional[Iterable[Union[str, int]]]
SAME_POINT = "same-point"
_OF_A_SITE = ("hvsr_site_settings", "hvsr_findings", "sites")


@contextmanager
def open_survey(path: PathLike, *, write: bool = False, create: bool = False) -> Iterator[Survey]:
    """Open a survey. With `write` or `create`, no other run can write to it until the block ends."""
    file = Path(path).absolute()
    if not create and not file.is_file():
        raise SurveyError(f"There is no survey at {file}. Check the path, or make one by loading recordings.")
    with reserved(file) if create else only_writer(file) if write else nullcontext(), connected(file) as db:
        if create and not schema.is_survey(db):
            with transaction(db):
                schema.create_schema(db, file)
        schema.check_format(db, file)
        with migration.brought_up_to_date(db, file, in_place=write or create) as current:
            schema.check_tables(current, file)
            yield Survey(file, current)


@contextmanager
def draft_survey(path: PathLike | None) -> Iterator[Survey]:
    """A copy in memory of the survey at `path`, or a new one if there is none. Its changes are not kept."""
    file = Path(path or "survey.gpkg").absolute()
    with connected(Path(":memory:")) as db:
        if path and file.is_file():
            with open_survey(file) as stored:
                stored.db.backup(db)
        else:
            schema.create_schema(db, file)
        yield Survey(file, db)


@contextmanager
def reserved(path: PathLike) -> Iterator[None]:
    """Keep other runs out through all the steps of a job that may make the survey.

    The folders that are made for it go again if they stay empty.
    """
    file = Path(path).absolute()
    if file.suffix.lower() != ".gpkg" or file.is_dir():
        raise SurveyError(f"{file} cannot be a survey. Give the name of a file that ends in .gpkg.")
    try:
        made = [folder for folder in file.parents if not folder.exists()]
        file.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise SurveyError(f"{file.parent} cannot be made: {error.strerror}. Choose another folder.") from error
    try:
        with only_writer(file):
            yield
    finally:
        with suppress(OSError):
            for folder in made:
                folder.rmdir()


class Survey:
    """An open survey, for use on the thread that opened it."""

    def __init__(self, path: Path, db: sqlite3.Connection) -> None:
        self.path = path
        self.db = db
        self._folder = path.parent.resolve()
        self._absolute: dict[str, Path] = {}
        self._relative_folders: dict[Path, str] = {}

    def transaction(self) -> AbstractContextManager[None]:
        return transaction(self.db)

    def sites(self, choice: SiteChoice = None) -> list[Site]:
        copies = set(self.copied_sites())
        sites = [self._site(row, copies) for row in self.db.execute("SELECT * FROM sites ORDER BY fid")]
        if choice is None:
            return sites
        wanted: set[str | int] = {choice} if isinstance(choice, (str, int)) else set(choice)
        if unknown := wanted - {site.name for site in sites} - {site.id for site in sites}:
            raise SurveyError(
                f"{self.path.name} has no site {', '.join(sorted(map(repr, unknown)))}. Its sites include "
                f"{', '.join(site.name for site in sites[:8])}."
            )
        return [site for site in sites if site.id in wanted or site.name in wanted]

    def site_names(self) -> dict[int, str]:
        return {fid: name or f"Site {fid}" for fid, name in self.db.execute("SELECT fid, name FROM sites ORDER BY fid")}

    def site(self, name_or_id: str | int) -> Site:
        row = self.db.execute("SELECT * FROM sites WHERE fid = ?", (name_or_id,)).fetchone()
        if row and isinstance(name_or_id, int):
            return self._site(row, self.copied_sites(name_or_id))
        return self.sites([name_or_id])[0]

    def copied_sites(self, among: int | None = None) -> list[int]:
        """Those that claim a result with no curve or recording behind it, where the trigger against that was lost."""
        rows = self.db.execute(
            "SELECT fid FROM sites WHERE fid BETWEEN ? AND ? AND status IN (?, ?, ?) "
            "AND NOT EXISTS (SELECT 1 FROM curves WHERE site = sites.fid) "
            "AND NOT EXISTS (SELECT 1 FROM recordings WHERE site = sites.fid)",
            (among or 0, among or sys.maxsize, OK, NO_PEAK_FOUND, STALE),
        )
        return [fid for (fid,) in rows]

    def add_site(self, name: str, lon: float | None = None, lat: float | None = None, **fields: Any) -> int:
        geopackage.forget_extent(self.db, "sites")
        values = {"name": name, "geom": geopackage.point_blob(lon, lat), "status": NEW, **fields}
        self.set_findings(site := geopackage.insert(self.db, "sites", values), [])
        return site

    def update_site(self, site: int, **fields: Any) -> None:
        geopackage.update(self.db, "sites", site, fields)

    def mark_stale(self, site: int, why: str) -> None:
        """Say that a site's result, if it has one, no longer follows from its inputs."""
        if self.site(site).computed:
            self.set_findings(site, [Finding("stale", why=why)], status=STALE)

    def start_anew(self, site: int, why: str) -> None:
        """Say that a site is to be computed, whatever its status was."""
        earlier = self.db.execute("SELECT 1 FROM curves WHERE site = ?", (site,)).fetchone()
        self.set_findings(site, [Finding("stale", why=why)] if earlier else [], status=STALE if earlier else NEW)

    def remove_site(self, site: int, *, only_its_result: bool = False) -> None:
        for table in ("curves", "peaks", "criteria", *([] if only_its_result else _OF_A_SITE)):
            key = "fid" if table == "sites" else "site"
            self.db.execute(" ".join(["DELETE FROM", table, "WHERE", key, "= ?"]), (site,))

    def set_findings(self, site: int, findings: Iterable[Finding], **fields: Any) -> None:
        """Change some `fields`, and say what was found. The site's message, flags, review and ground follow.

        That other sites are on its point has nothing to do with its result, and is said until it is moved.
        """
        earlier = () if "geom" in fields else site_findings.load(self.db, site)
        with self.transaction():
            if fields:
                self.update_site(site, **fields)
            self.set_shared_point(site, findings, [each for each in earlier if each.code == SAME_POINT])
            ground_fields.follow_curve(self.db, site)

    def set_shared_point(self, site: int, findings: Iterable[Finding], shared: Sequence[Finding]) -> None:
        """Store a site's findings, with `shared` in place of what they say of other sites on its point."""
        found = [*(each for each in findings if each.code != SAME_POINT), *shared]
        self.update_site(site, **site_findings.save(self.db, site, found))

    def mark_checked(self, site: int, checked: bool = True) -> None:
        """Settle a site's review for as long as its result stays the same."""
        if not (stored := self.site(site)).computed and checked:
            raise SurveyError(f"{stored.name} has no current result to check. Compute H/V first.")
        with self.transaction():
            site_findings.set_checked(self.db, site, checked)
            self.set_findings(site, stored.findings)

    def recordings(self, site: int | None = None) -> list[StoredRecording]:
        """One site's recordings or all, from the earliest."""
        if site is None:
            rows = self.db.execute("SELECT * FROM recordings ORDER BY start, fid")
        else:
            rows = self.db.execute("SELECT * FROM recordings WHERE site = ? ORDER BY start, fid", (site,))
        found = [(row, paths) for row in rows if (paths := tuple(map(self.absolute, _paths_in(row))))]
        depths = folders_to_show(paths[0] for _, paths in found)
        return [_recording(row, paths, depths.get(paths[0], 0)) for row, paths in found]

    def rows_without_files(self) -> list[int]:
        """Points that were added to `recordings` by hand."""
        return [row["fid"] for row in self.db.execute("SELECT fid, paths FROM recordings") if not _paths_in(row)]

    def remove_recording(self, recording: int) -> None:
        """Forget a recording and its windows. Its files stay."""
        self.db.execute("DELETE FROM windows WHERE recording = ?", (recording,))
        self.db.execute("DELETE FROM recordings WHERE fid = ?", (recording,))

    def count_recordings(self, site: int) -> None:
        rows = self.db.execute("SELECT paths FROM recordings WHERE site = ?", (site,))
        self.update_site(site, n_recs=sum(bool(_paths_in(row)) for row in rows))

    def stored_paths(self, source: Source) -> str:
        """The paths as the survey keeps them: relative to it, so that the two can move together."""
        return json.dumps([self.relative(path) for path in source.paths], ensure_ascii=False)

    def relative(self, path: Path) -> str:
        folder = path.parent
        if folder not in self._relative_folders:
            try:
                self._relative_folders[folder] = Path(os.path.relpath(folder.resolve(), self._folder)).as_posix()
            except ValueError:  # Another drive, on Windows.
                self._relative_folders[folder] = folder.as_posix().rstrip("/")
        return f"{self._relative_folders[folder]}/{path.name}".removeprefix("./")

    def absolute(self, stored: str) -> Path:
        if stored not in self._absolute:
            self._absolute[stored] = Path(os.path.normpath(self._folder / stored))
        return self._absolute[stored]

    def windows(self, recording: int) -> list[Window]:
        rows = self.db.execute(
            "SELECT start_s, end_s, origin, state FROM windows WHERE recording = ? AND end_s > start_s ORDER BY 1, 2",
            (recording,),
        )
        return [Window(*row) for row in rows]

    def set_windows(self, recording: StoredRecording, windows: Sequence[Window]) -> None:
        """Replace a recording's windows. If that changes them, its site's result is stale."""
        present, wanted = set(self.windows(recording.id)), set(windows)
        with self.transaction():
            self.db.executemany(
                "DELETE FROM windows WHERE recording = ? AND start_s = ? AND end_s = ? AND origin = ? AND state = ?",
                [(recording.id, *window) for window in present - wanted],
            )
            self.db.executemany(
                "INSERT INTO windows (recording, start_s, end_s, origin, state) VALUES (?, ?, ?, ?, ?)",
                [(recording.id, *window) for window in sorted(wanted - present)],
            )
            if present != wanted and recording.site is not None:
                self.mark_stale(recording.site, "The windows changed.")

    def fact(self, key: str) -> str | None:
        row = self.db.execute("SELECT value FROM hvsr_survey WHERE key = ?", (key,)).fetchone()
        return row[0] if row else None

    def set_fact(self, key: str, value: str) -> None:
        self.db.execute("INSERT OR REPLACE INTO hvsr_survey VALUES (?, ?)", (key, value))

    def _site(self, row: sqlite3.Row, copies: Collection[int]) -> Site:
        fields = dict(row)
        fid, point = fields.pop("fid"), geopackage.point_of(fields.pop("geom"))
        lon, lat = point if point and abs(point[0]) <= 360 and abs(point[1]) <= 90 else (None, None)
        if fid in copies:
            fields.update(schema.NO_RESULT, status=NEW, n_recs=0)
        name, status, found = row["name"] or f"Site {fid}", fields["status"] or NEW, site_findings.load(self.db, fid)
        if lon is None and all(each.code != "no-position" for each in found):  # Its point was spoilt in QGIS.
            found += (Finding("no-position"),)
            fields.update(message=" ".join(found), flags=",".join(dict.fromkeys(each.code for each in found)))
        return Site(fid, name, lon, lat, status, fields["message"] or "", fields["f0"], fields["a0"], fields, found)


def _paths_in(row: sqlite3.Row) -> list[str]:
    with suppress(TypeError, ValueError):
        if isinstance(paths := json.loads(row["paths"]), list):
            return [str(each) for each in paths]
    return []


def _recording(row: sqlite3.Row, paths: tuple[Path, ...], folders: int) -> StoredRecording:
    lon, lat = geopackage.point_of(row["geom"]) or (None, None)
    return StoredRecording(
        id=row["fid"],
        site=row["site"],
        source=Source(paths, row["format"], row["selector"] or "", folders),
        station=row["station"] or "",
        start=row["start"],
        rate=row["rate"],
        duration=row["duration"],
        lon=lon,
        lat=lat,
        unassigned=bool(row["unassigned"]),
        digest=row["digest"] or "",
        reading=_reading(row["reading"] or "{}"),
        steps=tuple(json.loads(row["steps"] or "[]")),
        selection=row["selection"],
        notes=tuple(map(as_finding, json.loads(row["notes"] or "[]"))),
    )


@lru_cache(maxsize=32)
def _reading(text: str) -> ReadSettings:
    return ReadSettings(**json.loads(text))
