"""What loading would make of some files. It is the load itself, on a draft of the survey that is then thrown away."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from ...feedback import Feedback
from ...files import PathLike
from ...findings.finding import Finding, as_finding
from ..model import Site, StoredRecording
from ..stations.station_table import Stations
from ..storage.store import draft_survey
from .job import LoadChange, Loading
from .rescan import Found

# The findings about what does not go into the survey.
_LEFT_OUT = {
    *("skipped-files", "side-files", "self-tests", "curve-files", "packed-files", "not-chosen", "spare-sensors"),
    *("copy", "dropped-before"),
}


@dataclass
class Preview:
    """The `sites` that the files belong to, and all their `recordings` by site id. `new` has the ids of those to add.

    The `unused` recordings are copies, or were dropped, and the `skipped` files hold none.
    `left_out` says what is skipped or is a copy, `failures` why each of the rest cannot be read, and `warnings` what
    else loading would say.
    """

    sites: list[Site] = field(default_factory=list)
    recordings: dict[int, list[StoredRecording]] = field(default_factory=lambda: defaultdict(list))
    new: set[int] = field(default_factory=set)
    unused: list[Found] = field(default_factory=list)
    skipped: list[Path] = field(default_factory=list)
    left_out: list[Finding] = field(default_factory=list)
    warnings: list[Finding] = field(default_factory=list)
    failures: list[str] = field(default_factory=list)


def preview_stations(
    paths: PathLike | Iterable[PathLike],
    *,
    survey: PathLike | None = None,
    settings: LoadChange = None,
    stations: Stations | None = None,
    crs: str | None = None,
    feedback: Feedback | None = None,
) -> Preview:
    """What `load_stations` would make of some files or folders, in a new survey or in `survey`. Nothing is written."""
    return preview(partial(Loading, paths, settings, stations, crs), survey, feedback or Feedback())


def preview(read: Callable[[Feedback], Loading], survey: PathLike | None, feedback: Feedback) -> Preview:
    found = Preview()
    loading = read(_Sorting(found, feedback))
    with draft_survey(survey) as draft, draft.transaction():
        earlier = {each.id for each in draft.recordings()}
        found.failures = loading.add_to(draft).failures
        recordings, found.skipped = draft.recordings(), list(loading.skipped)
        given = {(draft.stored_paths(each.source), each.source.selector): each for each in loading.found}
        files = {paths for paths, _ in given}
        held = {(draft.stored_paths(each.source), each.source.selector): each.site for each in recordings}
        sites = {site for (paths, _), site in held.items() if paths in files}
        in_use = {paths for paths, _ in held}
        found.unused = [each for (paths, _), each in given.items() if paths not in in_use]
        found.sites = [site for site in draft.sites() if site.id in sites]
    for each in recordings:
        if each.site is not None and each.site in sites:
            found.recordings[each.site].append(each)
    found.new = {each.id for each in recordings} - earlier
    return found


class _Sorting(Feedback):
    """Keeps what is left out and the warnings, and passes on the rest."""

    def __init__(self, found: Preview, onward: Feedback) -> None:
        self._found, self._onward, self._last = found, onward, found.warnings
        vars(self).update(progress=onward.progress, cancelled=onward.cancelled)

    def info(self, text: str) -> None:
        if isinstance(text, Finding):
            self.warning(text)
        else:
            self._onward.info(text)

    def warning(self, text: str) -> None:
        finding = as_finding(text)
        if finding.code != "same-for":
            self._last = self._found.left_out if finding.code in _LEFT_OUT else self._found.warnings
        self._last.append(finding)
