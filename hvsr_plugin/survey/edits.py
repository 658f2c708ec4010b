"""Changes to one site that can be undone: each has `apply`, and a `reverse` that takes it back."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from ..analysis.windows import fits
from ..errors import RecordingError, SurveyError
from ..waveforms.recording import Recording
from .editing import find_recording, rename_site
from .model import DELETED, IN_USE, MANUAL, REJECTED, Window
from .placing import NO_POSITION, move_site
from .storage.site_settings import set_pick
from .storage.store import Survey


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
        if self.after is None:
            message = f"{survey.site(self.site).message} {NO_POSITION}".strip()
            survey.update_site(self.site, geom=None, message=message)
        else:
            move_site(survey, self.site, *self.after)


class Picking(Edit):
    """Picks are in Hz: 0 for no peak, and None for the automatic choice."""

    outdates = True

    def apply(self, survey: Survey) -> None:
        set_pick(survey, self.site, self.after)


@dataclass(frozen=True)
class WindowEdit(Edit):
    """The windows `after` take the place of those `before`. The recording's other windows stay."""

    recording: int
    outdates = True

    def apply(self, survey: Survey) -> None:
        stored, present = find_recording(survey, self.recording), survey.windows(self.recording)
        if stored.site != self.site or not set(self.before) <= set(present):
            raise SurveyError(f"The windows of {stored.source.name} have changed since, so that edit no longer fits.")
        spans = {window[:2] for window in (*self.before, *self.after)}
        survey.set_windows(stored, [*(each for each in present if each[:2] not in spans), *self.after])


def toggling(site: int, recording: int, window: Window) -> WindowEdit:
    """Reject a window that is in use, or restore one that is rejected."""
    return WindowEdit(
        site, (window,), (window._replace(state=REJECTED if window.state == IN_USE else IN_USE),), recording
    )


def deleting(site: int, recording: int, window: Window) -> WindowEdit:
    return WindowEdit(site, (window,), () if window.origin == MANUAL else (window._replace(state=DELETED),), recording)


def adding(site: int, recording: int, added: Sequence[Window], present: Sequence[Window]) -> WindowEdit:
    """A new window replaces one with the same ends, so that no stretch counts twice."""
    spans = {window[:2] for window in added}
    return WindowEdit(site, tuple(each for each in present if each[:2] in spans), tuple(added), recording)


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
