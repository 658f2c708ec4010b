"""Bringing a survey's rows in line with what a scan found and a station table says."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path
from typing import Any

from ...feedback import Feedback, first_few
from ...findings.finding import Finding
from ...waveforms.left_out import once_a_kind
from ...waveforms.trace import CURVE_FILES, SELF_TESTS, SIDE_FILES
from ..model import FAILED, Report, StoredRecording
from ..placing import review_positions
from ..stations.geodesy import Crs, Position, position_of
from ..stations.loaded_values import Ledger, Listing
from ..stations.matching import Candidate, Match, Matching, match_rows
from ..stations.station_table import StationTable
from ..stations.strays import stray_warnings
from ..storage import geopackage
from ..storage.ratio_results import mark_ratios_stale
from ..storage.store import Survey
from .grouping import Grouping
from .occupations import Member, with_places
from .regrouping import regroup
from .rescan import Found, Rescan
from .settings import LoadSettings
from .sifting import Sifter
from .tidying import clear_failure, forget_what_is_gone, remove_empty_sites


@dataclass(frozen=True)
class Wishes:
    """`grouping` has those of `group_by` and `site_radius` that were given.

    The first release did not note how it grouped, so its surveys are taken to have the default unless the user
    `insists`. With `one_by_one`, each new recording gets a site to itself, and no known one is moved.
    """

    grouping: Mapping[str, Any]
    insists: bool = False
    one_by_one: bool = False
    bring_back: bool = False


class Loader:
    def __init__(self, survey: Survey, rescan: Rescan, wishes: Wishes, crs: Crs | None, feedback: Feedback) -> None:
        self._survey, self._rescan, self._wishes, self._crs, self._feedback = survey, rescan, wishes, crs, feedback
        self._ledger, self._settings = Ledger(survey), LoadSettings()
        self._sifter = Sifter(survey, rescan, self._ledger, feedback)
        # The sites whose results no longer hold, with the reason; and those whose position may have changed.
        self._changed: dict[int, str] = {}
        self._to_place: set[int] = set()
        # The known recordings that were found again, and those of them whose site is to be chosen anew.
        self._seen: set[int] = set()
        self._loose: set[int] = set()
        self._warnings: list[str] = []
        self.n_added = 0

    def load(self, found: Sequence[Found], skipped: Mapping[Path, str], stations: StationTable | None) -> Report:
        survey = self._survey
        no_recordings = [path for path, kind in skipped.items() if kind in (SIDE_FILES, SELF_TESTS, CURVE_FILES)]
        gone = forget_what_is_gone(survey, self._rescan.made_of(no_recordings), self._feedback)
        self._changed.update(dict.fromkeys(gone, "A recording was removed."))
        new = self._update_known([self._with_position(each) for each in found])
        self._choose_grouping()
        kept = self._sifted(new)
        self._remove_empty_sites()
        self._add(kept, stations)
        self._remove(twins := self._sifter.twins_in_one_site())
        self._remove_empty_sites()
        for site, why in self._changed.items():
            survey.count_recordings(site)
            survey.mark_stale(site, why)
            mark_ratios_stale(survey, site, why)
        geopackage.forget_extent(survey.db, "recordings")
        self._ledger.save()
        self.n_added = sum(each.header is not None for each in kept) - len(twins)
        left_out = {each.source for each in new} - {each.source for each in kept}
        return self._report([each.why for each in found if each.header is None and each.source not in left_out])

    def _report(self, broken: list[str]) -> Report:
        for warning in once_a_kind([*self._warnings, *self._sifter.findings]):
            self._feedback.warning(warning)
        review_positions(self._survey, self._feedback)
        sites = self._survey.sites()
        unplaced = [
            each.name for each in sites if each.id in self._changed and each.lon is None and each.status != FAILED
        ]
        if unplaced:
            self._feedback.warning(Finding("not-placed", count=len(unplaced), sites=first_few(unplaced)))
        for warning in stray_warnings(sites) if self._changed or self._to_place else []:
            self._feedback.warning(warning)
        return Report(
            done=[site.name for site in sites if site.id in self._changed and site.status != FAILED],
            unchanged=[site.name for site in sites if site.id not in self._changed],
            failures=[*self._rescan.refused, *broken],
        )

    def _choose_grouping(self) -> None:
        """A folder is grouped as it was before, but for what is given now. That sorts its recordings anew."""
        grouped, wishes, usual = self._ledger.grouped, self._wishes, _rule(LoadSettings())
        if wishes.one_by_one:
            self._settings, self._loose = LoadSettings(group_by="file"), set()
            return
        earlier = next((grouped[each] for each in sorted(self._seen, reverse=True) if each in grouped), usual)
        self._settings = LoadSettings(**{**earlier, **wishes.grouping})
        for each in self._seen if wishes.grouping else ():
            own = grouped.get(each, {} if wishes.insists else usual)
            if {**own, **wishes.grouping} != own:
                self._loose.add(each)

    def _sifted(self, new: Sequence[Found]) -> list[Found]:
        left = self._sifter.without_dropped(new, self._wishes.bring_back)
        known = self._survey.recordings() if left or self._loose else []
        self._loose -= {each.id for each in known if each.unassigned or not each.digest}
        # Each file as a site of its own is a way to compare the forms of one recording.
        keep = self._settings.group_by == "file" and not self._wishes.one_by_one
        left, copies = self._sifter.without_copies(left, known, self._loose, keep)
        self._remove(copies)
        return left

    def _remove(self, copies: Sequence[StoredRecording]) -> None:
        for each in copies:
            self._survey.remove_recording(each.id)
            self._note_change(each, "A recording was removed.")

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
        self._seen.add(known.id)
        if known.digest != row["digest"] and known.station.casefold() != row["station"].casefold():
            self._loose.add(known.id)
        if why or moved or (known.start, known.station) != (row["start"], row["station"]):
            geopackage.update(self._survey.db, "recordings", known.id, row)
            self._to_place |= {known.site} if known.site else set()
            self._warnings += found.header.warnings if found.header else ()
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

    def _remove_empty_sites(self) -> None:
        for site in remove_empty_sites(self._survey, self._ledger, self._changed):
            del self._changed[site]
            self._to_place.discard(site)

    def _add(self, new: Sequence[Found], stations: StationTable | None) -> None:
        survey, known = self._survey, sorted(self._survey.recordings(), key=lambda each: each.id)
        in_use = {each.site for each in known}
        bare = {site: name for site, name in survey.site_names().items() if site not in in_use}
        matching = self._matching(stations, known, new, list(bare.values())) if stations else None
        matches = iter(matching.matches if matching else [])
        rows: dict[int, int] = {}

        for each in known:
            if matching and (match := next(matches)):
                rows[each.id] = match.row
                self._loose |= {each.id} if self._relabel(each, match, matching) else set()
        arrivals = [next(matches, None) for _ in new]
        positions = matching.stations.positions if matching else []
        listings = [Listing(each.label, positions[each.row]) if each else None for each in arrivals]
        members = [*map(self._member, known), *map(_member, new, listings)]
        members = with_places(members, self._settings.site_radius, self._settings.group_by == "file")
        grouping = self._regrouped(list(zip(known, members)))
        for one, member, match, listing in zip(new, members[len(known) :], arrivals, listings):
            recording = self._insert(one, member, grouping)
            if match and listing:
                rows[recording], self._ledger.listings[recording] = match.row, listing
        self._warnings += grouping.findings
        self._place(matching, rows, {site: match.row for site, match in zip(bare, matches) if match})

    def _member(self, recording: StoredRecording) -> Member:
        listing, position = self._ledger.listings.get(recording.id), self._ledger.position(recording)
        code, start = listing.label if listing else recording.station, recording.posix_start
        return Member(recording.source, code, position, None, bool(listing), start, recording.duration or 0)

    def _regrouped(self, known: Sequence[tuple[StoredRecording, Member]]) -> Grouping:
        grouping = Grouping(self._survey, self._ledger, self._settings)
        for site in regroup(self._survey, grouping, self._ledger, known, self._loose, self._feedback):
            clear_failure(self._survey, site)
            self._changed[site] = "Its recordings changed."
            self._to_place.add(site)
        self._ledger.grouped.update(dict.fromkeys(self._loose, _rule(self._settings)))
        places: dict[int | None, dict[int, str]] = defaultdict(dict)
        for each, member in known:
            if (
                member.place is not None
                and member.code
                and each.id in self._seen
                and each.id not in self._ledger.grouped
            ):
                places[each.site].setdefault(member.place, each.source.name)
        for site_id, own in places.items():
            if site_id and len(own) > 1 and self._settings.group_by == "station":
                name = self._survey.site(site_id).name
                self._warnings.append(Finding("kept-together", name, recordings=first_few(list(own.values()))))
        return grouping

    def _matching(
        self, stations: StationTable, known: Sequence[StoredRecording], new: Sequence[Found], bare: Sequence[str]
    ) -> Matching:
        names = self._survey.site_names()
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
        if self._settings.group_by == "file" or not recording.digest or recording.unassigned:
            return False
        newly_placed = self._settings.group_by == "distance" and position is not None and not was_placed
        return newly_placed or match.label.casefold() != earlier.label.casefold()

    def _insert(self, found: Found, member: Member, grouping: Grouping) -> int:
        if found.header is None:
            # A recording that cannot be read is a failed site of its own, so that it is not forgotten.
            site = self._ledger.add_site(grouping.free_name(member), member.position, None)
            failure = Finding("failed", found.source.name, why=str(found.why))
            self._survey.set_findings(site, [failure], status=FAILED, n_recs=1)
        else:
            self._warnings += found.header.warnings
            site = grouping.site_for(member)
            self._changed[site] = "A recording was added."
            self._to_place.add(site)
        recording = geopackage.insert(self._survey.db, "recordings", {"site": site, **self._row(found)})
        self._ledger.grouped[recording] = _rule(LoadSettings() if self._wishes.one_by_one else self._settings)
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


def _rule(settings: LoadSettings) -> dict[str, Any]:
    return {"group_by": settings.group_by, "site_radius": settings.site_radius}


def _member(found: Found, listing: Listing | None) -> Member:
    header, listed_at = found.header, listing.position if listing else None
    if header is None:
        return Member(found.source, "", listed_at)
    code, start = listing.label if listing else header.station, header.start.timestamp() if header.start else None
    position = listed_at or position_of(header)
    return Member(found.source, code, position, header.elevation, bool(listing), start, header.duration)
