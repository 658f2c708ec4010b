"""Bringing a survey's rows in line with what a scan found and a station table says."""

from __future__ import annotations

import filecmp
import json
from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

from ...feedback import Feedback, counted
from ...findings.finding import Finding
from ...waveforms.recording import Source
from ..model import FAILED, Report, StoredRecording
from ..stations.geodesy import Crs, Position, position_of
from ..stations.loaded_values import Ledger, Listing
from ..stations.matching import Candidate, Match, Matching, match_rows
from ..stations.station_table import StationTable
from ..stations.strays import stray_warnings
from ..storage import geopackage
from ..storage.ratio_results import mark_ratios_stale
from ..storage.store import Survey
from .grouping import Grouping, Member
from .regrouping import regroup
from .rescan import Found, Rescan
from .settings import LoadSettings
from .tidying import clear_failure, forget_what_is_gone, remove_empty_sites


class Loader:
    def __init__(
        self, survey: Survey, rescan: Rescan, settings: LoadSettings, crs: Crs | None, feedback: Feedback
    ) -> None:
        self._survey, self._rescan, self._settings, self._crs, self._feedback = survey, rescan, settings, crs, feedback
        self._ledger = Ledger(survey)
        # The sites whose results no longer hold, with the reason; and those whose position may have changed.
        self._changed: dict[int, str] = {}
        self._to_place: set[int] = set()

    def load(self, found: Sequence[Found], stations: StationTable | None) -> Report:
        survey = self._survey
        self._changed.update(dict.fromkeys(forget_what_is_gone(survey, self._feedback), "A recording was removed."))
        new = self._without_copies(self._update_known([self._with_position(each) for each in found]))
        self._remove_empty_sites()
        self._add(new, stations)
        self._remove_empty_sites()
        for site, why in self._changed.items():
            survey.count_recordings(site)
            survey.mark_stale(site, why)
            mark_ratios_stale(survey, site, why)
        geopackage.forget_extent(survey.db, "recordings")
        self._ledger.save()

        sites, n_added = survey.sites(), sum(each.header is not None for each in new)
        self._feedback.info(f"Added {counted(n_added, 'recording')}. The survey has {counted(len(sites), 'site')}.")
        unplaced = [site for site in sites if site.id in self._changed and site.lon is None and site.status != FAILED]
        if unplaced:
            others = f" The same holds for {', '.join(site.name for site in unplaced[1:])}." if unplaced[1:] else ""
            self._feedback.warning(f"{unplaced[0].name}: {Finding('no-position')}{others}")
        for warning in stray_warnings(sites) if self._changed or self._to_place else []:
            self._feedback.warning(warning)
        return Report(
            done=[site.name for site in sites if site.id in self._changed and site.status != FAILED],
            unchanged=[site.name for site in sites if site.id not in self._changed],
            failures=[*self._rescan.refused, *(each.why for each in found if each.header is None)],
        )

    def _with_position(self, found: Found) -> Found:
        header, crs = found.header, self._crs
        if not header or not header.local_xy or position_of(header):
            return found
        position = crs.position_from_metres(*header.local_xy) if crs and not crs.geographic else None
        warnings = header.warnings
        if crs is None or position is None:
            warnings += (Finding("local-coordinates", found.source.name),)
        elif not crs.covers(position):
            warnings += (Finding("outside-crs", found.source.name, crs=crs.name),)
        lon, lat = position or (None, None)
        return replace(found, header=replace(header, lon=lon, lat=lat, warnings=warnings))

    def _update_known(self, found: Sequence[Found]) -> list[Found]:
        """Returns those that are new."""
        new, left = [], {each.id for each in self._survey.recordings()}
        for each in found:
            known = [one for one in self._rescan.known(each) if one.id in left]
            if each.header is None:
                new += [] if known else [each]
                continue
            left -= {one.id for one in known}
            kept = next((one for one in known if one.digest or not self._is_disposable(one)), None)
            for other in known:
                if other is not kept:
                    self._survey.remove_recording(other.id)
                    self._note_change(other, f"{other.source.name} was read again.")
            if kept is None:
                new.append(each)
            else:
                self._update(kept, each)
        return new

    def _is_disposable(self, broken: StoredRecording) -> bool:
        """Whether a mended file can leave the site that stood in for it, and join its real one."""
        return broken.site is not None and self._ledger.is_untouched(self._survey.site(broken.site))

    def _update(self, known: StoredRecording, found: Found) -> None:
        row, name = self._row(found), found.source.name
        if found.header and found.header.local_xy and row["geom"] is None:
            del row["geom"]
        moved = "geom" in row and position_of(found.header) != position_of(known)
        if not self._rescan.same_files(known.source, found.source):
            self._shift_windows(known, row["start"])
            why = f"The files of {name} changed."
        elif known.digest != row["digest"]:
            why = f"{name} has changed, and was read again."
        elif known.reading != found.reading:
            why = f"{name} is now read with other settings."
        else:
            why = ""
        if why or moved:
            geopackage.update(self._survey.db, "recordings", known.id, row)
            self._to_place |= {known.site} if known.site else set()
            self._warn(found)
        if why:
            self._feedback.info(why)
            self._note_change(known, why)

    def _shift_windows(self, known: StoredRecording, start: str | None) -> None:
        """Windows count from the first sample, which a file that is added can change."""
        if known.start and start and known.start != start:
            before, now = (datetime.fromisoformat(each.replace("Z", "+00:00")) for each in (known.start, start))
            by = (before - now).total_seconds()
            windows = self._survey.windows(known.id)
            self._survey.set_windows(
                known, [each._replace(start=each.start + by, end=each.end + by) for each in windows]
            )

    def _note_change(self, recording: StoredRecording, why: str) -> None:
        if recording.site is not None:
            clear_failure(self._survey, recording.site)
            self._changed[recording.site] = why

    def _without_copies(self, found: Sequence[Found]) -> list[Found]:
        originals = {(each.digest, each.station): each.source for each in self._survey.recordings()}
        new = []
        for each in found:
            if each.header and self._settings.group_by != "file":
                original = originals.setdefault((self._rescan.digest(each.source), each.header.station), each.source)
                if original is not each.source and _same_bytes(original, each.source):
                    self._feedback.warning(f"{each.source.paths[0]} is a copy of {original.name}, and is not added.")
                    continue
            new.append(each)
        return new

    def _remove_empty_sites(self) -> None:
        for site in remove_empty_sites(self._survey, self._ledger, self._changed):
            del self._changed[site]
            self._to_place.discard(site)

    def _add(self, new: Sequence[Found], stations: StationTable | None) -> None:
        survey, known = self._survey, sorted(self._survey.recordings(), key=lambda each: each.id)
        in_use = {each.site for each in known}
        bare = [site for site in survey.sites() if site.id not in in_use]
        matching = self._matching(stations, known, new, [site.name for site in bare]) if stations else None
        matches = iter(matching.matches if matching else [])
        rows: dict[int, int] = {}

        relabelled = set()
        for each in known:
            if matching and (match := next(matches)):
                rows[each.id] = match.row
                relabelled |= {each.id} if self._relabel(each, match, matching) else set()
        grouping = Grouping(survey, self._ledger, self._settings, self._feedback)
        regrouped = regroup(survey, grouping, self._ledger, known, relabelled, self._feedback)
        self._changed.update(dict.fromkeys(regrouped, "Its recordings changed."))
        for one in new:
            match = next(matches, None)
            listing = Listing(match.label, matching.stations.positions[match.row]) if match and matching else None
            recording = self._insert(one, listing, grouping)
            rows.update({recording: match.row} if match else {})
        self._place(matching, rows, {site.id: match.row for site, match in zip(bare, matches) if match})

    def _matching(
        self, stations: StationTable, known: Sequence[StoredRecording], new: Sequence[Found], bare: Sequence[str]
    ) -> Matching:
        names = {site.id: site.name for site in self._survey.sites()}
        candidates = [
            Candidate(each.source.name, each.source.paths, each.station, names[each.site or 0], position_of(each))
            for each in known
        ]
        for one in new:
            code, position = (one.header.station, position_of(one.header)) if one.header else ("", None)
            candidates.append(Candidate(one.source.name, one.source.paths, code, position=position))
        candidates += [Candidate(name, site=name) for name in bare]
        return match_rows(stations, candidates, self._settings.site_radius, self._feedback)

    def _relabel(self, recording: StoredRecording, match: Match, matching: Matching) -> bool:
        """Note what the table says of a recording. Returns whether that is news about which site it is."""
        earlier = self._ledger.listings.get(recording.id) or Listing(recording.station, None)
        was_placed = self._ledger.position(recording) is not None
        position = matching.stations.positions[match.row] or earlier.position
        self._ledger.listings[recording.id] = Listing(match.label, position)
        if self._settings.group_by == "file" or not recording.digest:
            return False
        newly_placed = self._settings.group_by == "distance" and position is not None and not was_placed
        return newly_placed or match.label.casefold() != earlier.label.casefold()

    def _insert(self, found: Found, listing: Listing | None, grouping: Grouping) -> int:
        header, position = found.header, listing and listing.position
        if header is None:
            # A recording that cannot be read is a failed site of its own, so that it is not forgotten.
            site = self._ledger.add_site(grouping.free_name(Member(found.source, "", None)), position, None)
            self._survey.set_findings(
                site, [Finding("failed", found.source.name, why=found.why)], status=FAILED, n_recs=1
            )
        else:
            self._warn(found)
            code = listing.label if listing else header.station
            member = Member(found.source, code, position or position_of(header), header.elevation, bool(listing))
            site = grouping.site_for(member)
            self._changed[site] = "A recording was added."
            self._to_place.add(site)
        recording = geopackage.insert(self._survey.db, "recordings", {"site": site, **self._row(found)})
        if listing:
            self._ledger.listings[recording] = listing
        return recording

    def _place(self, matching: Matching | None, rows: dict[int, int], site_rows: dict[int, int]) -> None:
        """`rows` are the table's by recording, and `site_rows` those of the sites that have no recording."""
        listed: dict[int, Position] = {}
        own: dict[int, Position] = {}
        for each in sorted(self._survey.recordings(), key=lambda each: each.id):
            listing = self._ledger.listings.get(each.id)
            if each.site and each.id in rows:
                site_rows.setdefault(each.site, rows[each.id])
            if each.site and (position := self._ledger.position(each)):
                (listed if listing and listing.position else own).setdefault(each.site, position)
        self._to_place |= site_rows.keys()
        for site in sorted(self._to_place):
            in_table = matching.stations.positions[site_rows[site]] if matching and site in site_rows else None
            if position := in_table or listed.get(site) or own.get(site):
                self._ledger.place(self._survey.site(site), position, self._feedback)
        if matching:
            self._ledger.copy_columns(matching, site_rows, self._feedback)

    def _warn(self, found: Found) -> None:
        for warning in found.header.warnings if found.header else ():
            self._feedback.warning(warning)

    def _row(self, found: Found) -> dict[str, Any]:
        source, header = found.source, found.header
        row = {
            "paths": self._survey.stored_paths(source),
            "format": source.format,
            "selector": source.selector,
            "reading": json.dumps(found.reading.to_dict()),
        }
        if header is None:
            return row
        return {
            **row,
            "geom": geopackage.point_blob(header.lon, header.lat),
            "station": header.station,
            "start": header.start and header.start.isoformat(timespec="milliseconds").replace("+00:00", "Z"),
            "rate": header.sample_rate,
            "duration": header.duration,
            "digest": self._rescan.digest(source),
        }


def _same_bytes(one: Source, other: Source) -> bool:
    """A digest only samples a file, so it is not reason enough to leave one out."""
    try:
        return all(filecmp.cmp(*pair, shallow=False) for pair in zip(one.paths, other.paths))
    except OSError:
        return False
