"""Leaving out of a load what the user dropped, and what the survey would otherwise count twice."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace

from ...feedback import Feedback, first_few, stop_if_cancelled
from ...findings.finding import Finding
from ...waveforms import archives
from ...waveforms.copies import Copy, Form, find_copies
from ...waveforms.reading import first_samples, read_source
from ...waveforms.settings import ReadSettings
from ..model import StoredRecording
from ..stations.geodesy import position_of
from ..stations.loaded_values import Ledger
from ..storage.store import Survey
from .dropped import Dropped
from .rescan import Found, Rescan


class Sifter:
    """`findings` say what was left out, and which recordings are kept though they have the same samples."""

    def __init__(self, survey: Survey, rescan: Rescan, ledger: Ledger, feedback: Feedback) -> None:
        self._rescan, self._ledger, self._feedback = rescan, ledger, feedback
        self._survey, self._dropped = survey, Dropped(survey)
        self._twins: list[tuple[Copy, str, str]] = []
        self.findings: list[Finding] = []

    def without_dropped(self, new: Sequence[Found], bring_back: bool) -> list[Found]:
        """The copies of a dropped recording stay out with it. Files that are added on their own come back."""
        gone, digest = self._dropped.digests(), self._rescan.digest
        if not gone:
            return list(new)
        own = [each for each in new if self._dropped.holds(each.source, digest)]
        copies = [each for each in new if each.header and self._ledger.copies.get(self._key(each)) in gone]
        out = dict.fromkeys(each.source for each in (*own, *copies))
        if bring_back or self._rescan.was_given_only(out):
            for each in own:
                self._dropped.discard(each.source, digest(each.source))
            return list(new)
        if out:
            self.findings.append(
                Finding("dropped-before", count=len(out), files=first_few([each.name for each in out]))
            )
        return [each for each in new if each.source not in out]

    def without_copies(
        self, new: Sequence[Found], known: Sequence[StoredRecording], loose: Collection[int], keep: bool
    ) -> tuple[list[Found], list[StoredRecording]]:
        """What is left of the new recordings, and which of the `loose` known ones are copies. With `keep`, none is."""
        new = list(new) if keep else self._without_known_copies(new, known)
        if not new and not loose:
            return [], []
        arrivals = {Form.of(each.header): each for each in new if each.header}
        stored = {replace(_form(each), settled=each.id not in loose): each for each in known if each.digest}
        owners: dict[Form, Found | StoredRecording] = {**stored, **arrivals}

        def reading(form: Form) -> ReadSettings:
            stop_if_cancelled(self._feedback)
            return owners[form].reading

        out = set()
        for copy in find_copies(
            owners,
            lambda form: first_samples(form.source, reading(form)),
            lambda form: read_source(form.source, reading(form)),
        ):
            key, original = self._key(owners[copy.form]), self._rescan.digest(copy.original.source)
            if keep or copy.is_kept:
                self._twins.append((copy._replace(is_kept=True), key, original))
            else:
                self.findings.append(copy.finding)
                # One that holds more than its original is to come in if that is dropped.
                self._ledger.copies.update(
                    {key: original} if copy.form.n_samples < 1.1 * copy.original.n_samples else {}
                )
                out.add(copy.form)
        sources = {form.source for form in out}
        return [each for each in new if each.source not in sources], [stored[form] for form in stored if form in out]

    def twins_in_one_site(self) -> list[StoredRecording]:
        """The copies that were kept for their codes, but that a table has put in their original's site."""
        if not self._twins:
            return []
        survey, found = self._survey, []
        stored = {(survey.stored_paths(each.source), each.source.selector): each for each in survey.recordings()}
        for copy, key, original in self._twins:
            own, other = (
                stored.get((survey.stored_paths(each.source), each.source.selector))
                for each in (copy.form, copy.original)
            )
            if own is None or other is None:  # Its original was itself a copy.
                continue
            self.findings.append(copy._replace(is_kept=own.site != other.site).finding)
            if own.site == other.site:
                self._ledger.copies[key] = original
                found.append(own)
        return found

    def _without_known_copies(self, new: Sequence[Found], known: Sequence[StoredRecording]) -> list[Found]:
        """What an earlier load found is not read again."""
        if not self._ledger.copies:
            return list(new)
        originals, left = {each.digest: each.source for each in known if each.digest}, []
        for each in new:
            original = originals.get(self._ledger.copies.get(self._key(each), "")) if each.header else None
            if original and all(map(archives.exists, original.paths)):
                self.findings.append(Finding("copy", each.source.name, original=original.name))
            else:
                left.append(each)
        return left

    def _key(self, found: Found | StoredRecording) -> str:
        return f"{found.source.paths[0].name} {self._rescan.digest(found.source)}"


def _form(stored: StoredRecording) -> Form:
    rate = stored.rate or 1.0
    count = round((stored.duration or 0) * rate)
    return Form(stored.source, stored.station, rate, count, stored.posix_start, position_of(stored))
