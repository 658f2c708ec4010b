"""What loading has written on the sites, by which a later load tells it from what the user wrote."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Collection
from itertools import count
from typing import Any, NamedTuple

from ...feedback import Feedback
from ...text.table import Value
from ...waveforms.assembling.trace_group import split_by
from ..model import Site, StoredRecording
from ..placing import move_site
from ..storage import geopackage
from ..storage.geopackage import Column
from ..storage.our_fields import OUR_FIELDS
from ..storage.schema import SITE_COLUMNS
from ..storage.site_settings import own_settings, pick_of
from ..storage.store import Survey
from .geodesy import Position, metres_between, position_of, shown_distance
from .matching import SAME_POINT, Matching

_FACT = "loaded"
# Exports add the first four, and SQLite has its own use for the others.
_RESERVED = {*OUR_FIELDS, "lon", "lat", "x", "y", "geometry", "fid", "rowid", "oid", "_rowid_"}


class Listing(NamedTuple):
    """What a station table said of a recording."""

    label: str
    position: Position | None


class Ledger:
    """A value is replaced only while it is still the one that loading wrote."""

    def __init__(self, survey: Survey) -> None:
        self._survey = survey
        stored = json.loads(survey.fact(_FACT) or "{}")
        self.listings = {
            int(recording): Listing(label, position and (position[0], position[1]))
            for recording, (label, position) in stored.get("recordings", {}).items()
        }
        self._written: dict[int, dict[str, Any]] = defaultdict(dict)
        self._written.update({int(site): values for site, values in stored.get("sites", {}).items()})
        # The rule by which each recording was grouped; and the digest of each copy's original, by the copy's own.
        self.grouped = {each: rule for rule, own in stored.get("grouped", ()) for each in own}
        self.copies: dict[str, str] = stored.get("copies", {})

    def save(self) -> None:
        alike = split_by(self.grouped, lambda each: tuple(self.grouped[each].values()))
        grouped = [(self.grouped[own[0]], own) for own in alike]
        stored = {"recordings": self.listings, "sites": self._written, "grouped": grouped, "copies": self.copies}
        self._survey.set_fact(_FACT, json.dumps(stored))

    def add_site(self, name: str, position: Position | None, elevation: float | None) -> int:
        site = self._survey.add_site(name, *(position or (None, None)), elevation=elevation)
        self._written[site] = {"name": name, "geom": position, "elevation": elevation}
        return site

    def position(self, recording: StoredRecording) -> Position | None:
        """The table's position for a recording, else its own."""
        listing = self.listings.get(recording.id)
        return (listing and listing.position) or position_of(recording)

    def place(self, site: Site, position: Position, feedback: Feedback) -> None:
        here, earlier = position_of(site), self._written[site.id].get("geom")
        if here is None or not self._was_moved(site):
            if here != position:
                move_site(self._survey, site.id, *position)
        elif (apart := metres_between(here, position)) > SAME_POINT and tuple(earlier or ()) != position:
            feedback.info(f"{site.name} stays where you put it, {shown_distance(apart)} from the position given now.")
        self._written[site.id]["geom"] = position

    def write(self, site: Site, values: dict[str, Value]) -> list[str]:
        """Set fields. Returns those in which the user's value stays."""
        written, changes, kept = self._written[site.id], {}, []
        for name, value in values.items():
            if site.fields[name] in (written.get(name), value) or (site.fields[name] == "" and name not in written):
                changes[name] = value
            elif value != written.get(name):
                kept.append(name)
            written[name] = value
        if any(site.fields[name] != value for name, value in changes.items()):
            self._survey.update_site(site.id, **changes)
        return kept

    def is_named_by_loading(self, site: Site) -> bool:
        return site.name == self._written[site.id].get("name")

    def is_untouched(self, site: Site) -> bool:
        """Whether nothing of the user's would be lost with this site. A model or a ratio may be theirs."""
        written = self._written[site.id]
        theirs = (site.fields.keys() - {column.name for column in SITE_COLUMNS}) | {"name", "elevation"}
        return (
            all(site.fields[name] == written.get(name) for name in theirs)
            and not self._was_moved(site)
            and pick_of(self._survey, site.id) is None
            and not own_settings(self._survey, site.id)
        )

    def copy_columns(self, matching: Matching, rows: dict[int, int], feedback: Feedback) -> None:
        """Give each site, by id, its row's elevation and other columns."""
        stations = matching.stations
        columns: dict[str, list[Value]] = {}
        for column in matching.columns if rows else []:
            values = stations.table.values(column)
            field = self._field_for(column, values, columns)
            as_text = geopackage.columns_of(self._survey.db, "sites")[field].upper().startswith("TEXT")
            columns[field] = [str(cell) or None for cell in stations.table.texts(column)] if as_text else values
            if field.lower() != column.lower():
                feedback.info(f"The column {column} of {stations.table.name} is kept as {field}.")
        kept = []
        for site, row in rows.items():
            own = {field: values[row] for field, values in columns.items() if values[row] is not None}
            if stations.elevations[row] is not None:
                own["elevation"] = stations.elevations[row]
            stored = self._survey.site(site)
            kept += [f"{name} of {stored.name}" for name in self.write(stored, own)]
        if kept:
            more = f" and {len(kept) - 10} more" if kept[10:] else ""
            feedback.info(f"Your own values stay, where {stations.table.name} differs: {', '.join(kept[:10])}{more}.")

    def _field_for(self, column: str, values: list[Value], taken: Collection[str]) -> str:
        """A field of the column's name, unless that is one of ours or cannot hold its values."""
        kinds = {type(value) for value in values}
        wanted = "TEXT" if str in kinds else "REAL" if float in kinds else "INTEGER"
        present = {name.lower(): (name, kind) for name, kind in geopackage.columns_of(self._survey.db, "sites").items()}
        tries = (column if n == 0 else f"tbl_{column}" if n == 1 else f"tbl{n}_{column}" for n in count())
        fields = (present.get(name.lower(), (name, wanted)) for name in tries if name.lower() not in _RESERVED)
        field = next(name for name, kind in fields if name not in taken and _holds(kind.upper(), wanted))
        geopackage.add_missing_columns(self._survey.db, "sites", [Column(field, wanted)])
        return field

    def _was_moved(self, site: Site) -> bool:
        here = position_of(site)
        return here is not None and here != tuple(self._written[site.id].get("geom") or ())


def _holds(declared: str, wanted: str) -> bool:
    if declared.startswith(("REAL", "DOUBLE", "FLOAT")):
        return wanted != "TEXT"
    return declared.startswith("TEXT") or ("INT" in declared and wanted == "INTEGER")
