"""Changes to one site that can be undone: each has `apply`, and a `reverse` that takes it back."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from ..analysis.windows import fits
from ..errors import RecordingError, SurveyError
from ..waveforms.recording import Recording
from .model import DELETED, IN_USE, MANUAL, REJECTED, Window
from .placing import mark_shared_points, move_site
from .rearranging import find_recording, rename_site
from .storage.site_settings import set_pick
from .storage.store import SAME_POINT, Survey

# A window, after the id of its recording.
OwnedWindow = tuple[int, Window]


@dataclass(frozen=True)
class Edit:
    """`outdates` says whether the site's result must be computed again."""

    site: int
    before: Any
    after: Any
    outdates: ClassVar[bool] = False

    def apply(self, survey: Survey) -> None:
        raise NotImplementedError

    def reverse(self) -> Edit:
        return replace(self, before=self.after, after=self.before)


class Renaming(Edit):
    def apply(self, survey: Survey) -> None:
        rename_site(survey, self.site, self.after)


class Placing(Edit):
    """Positions are longitude and latitude, or None for a site that is not on the map."""

    def apply(self, survey: Survey) -> None:
        site = survey.site(self.site)
        if self.after is None:
            survey.set_findings(self.site, site.findings, geom=None)
        else:
            move_site(survey, self.site, *self.after)
        if SAME_POINT in site.flags:
            mark_shared_points(survey, survey.sites())


class Picking(Edit):
    """Picks are in Hz: 0 for no peak, and None for the automatic choice."""

    outdates = True

    def apply(self, survey: Survey) -> None:
        set_pick(survey, self.site, self.after)


class Checking(Edit):
    """Marking a site as checked, or taking that back."""

    def apply(self, survey: Survey) -> None:
        survey.mark_checked(self.site, self.after)


class WindowEdit(Edit):
    """The windows `after` take the place of those `before`. The site's other windows stay."""

    outdates = True

    @property
    def recordings(self) -> list[int]:
        return list(dict.fromkeys(recording for recording, _ in (*self.before, *self.after)))

    def apply(self, survey: Survey) -> None:
        for recording in self.recordings:
            stored, present = find_recording(survey, recording), survey.windows(recording)
            before, after = ([each for own, each in side if own == recording] for side in (self.before, self.after))
            if stored.site != self.site or not set(before) <= set(present):
                name = stored.source.name
                raise SurveyError(f"The windows of {name} have changed since, so that edit no longer fits.")
            spans = {window[:2] for window in (*before, *after)}
            survey.set_windows(stored, [*(each for each in present if each[:2] not in spans), *after])


def toggling(site: int, windows: Sequence[OwnedWindow]) -> WindowEdit:
    """Reject windows, or restore them if none is in use."""
    state = REJECTED if any(window.state == IN_USE for _, window in windows) else IN_USE
    return WindowEdit(site, tuple(windows), tuple((own, window._replace(state=state)) for own, window in windows))


def deleting(site: int, windows: Sequence[OwnedWindow]) -> WindowEdit:
    """An automatic window leaves a mark, or selecting again would bring it back."""
    marks = tuple((own, window._replace(state=DELETED)) for own, window in windows if window.origin != MANUAL)
    return WindowEdit(site, tuple(windows), marks)


def adding(site: int, recording: int, added: Sequence[Window], present: Sequence[Window]) -> WindowEdit:
    """A new window replaces one with the same ends, so that no stretch counts twice."""
    spans = {window[:2] for window in added}
    replaced = tuple((recording, each) for each in present if each[:2] in spans)
    return WindowEdit(site, replaced, tuple((recording, each) for each in added))


def manual_windows(recording: Recording, start: float, end: float, length: float | None = None) -> list[Window]:
    """A stretch of a recording as one window, or filled with windows of a `length`, and at least one."""
    rate, count = recording.sample_rate, recording.n_samples
    first, stop = (min(max(round(each * rate), 0), count) for each in sorted((start, end)))
    size = stop - first if length is None else round(length * rate)
    starts = np.arange(first, max(stop - size, first) + 1, max(size, 1))
    spans = (starts[:, None] + [0, size]) / rate
    spans = spans[fits(recording, spans)]
    if not len(spans):
        raise RecordingError(
            f"No window fits from {first / rate:g} s in {recording.name}: it would be too short, span a gap, or run "
            "past the end. Choose another stretch."
        )
    return [Window(low, high, MANUAL, IN_USE) for low, high in spans.tolist()]
