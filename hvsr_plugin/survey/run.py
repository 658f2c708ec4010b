"""The main job: from recordings to a styled survey."""

from __future__ import annotations

from collections.abc import Iterable
from concurrent.futures import Executor

from ..feedback import Feedback
from ..files import PathLike
from .compute import compute_hv
from .loading.job import LoadChange, load_stations
from .model import Report
from .stations.station_table import Stations
from .storage.site_settings import SettingsChange


def run_survey(
    survey: PathLike,
    paths: PathLike | Iterable[PathLike],
    *,
    loading: LoadChange = None,
    stations: Stations | None = None,
    crs: str | None = None,
    settings: SettingsChange = None,
    executor: Executor | None = None,
    feedback: Feedback | None = None,
) -> Report:
    """Load recordings, select their windows, compute H/V, and store the F0 style.

    `loading`, `stations` and `crs` are the `settings`, `stations` and `crs` of `load_stations`.
    """
    feedback = feedback or Feedback()
    loaded = load_stations(survey, paths, settings=loading, stations=stations, crs=crs, feedback=feedback)
    report = compute_hv(survey, settings=settings, executor=executor, feedback=_Except(loaded.failures, feedback))
    report.failures[:] = [*loaded.failures, *(each for each in report.failures if _is_new(each, loaded.failures))]
    return report


def _is_new(failure: str, known: list[str]) -> bool:
    """A file that failed to load fails its site too, in the same words after the site's name."""
    return not failure.endswith(tuple(known))


class _Except(Feedback):
    """Passes on everything but the failures that were already reported."""

    def __init__(self, known: list[str], feedback: Feedback) -> None:
        self._known, self._feedback = known, feedback

    def progress(self, done: int, total: int, stage: str) -> None:
        self._feedback.progress(done, total, stage)

    def info(self, text: str) -> None:
        self._feedback.info(text)

    def warning(self, text: str) -> None:
        self._feedback.warning(text)

    def error(self, text: str) -> None:
        if _is_new(text, self._known):
            self._feedback.error(text)

    def cancelled(self) -> bool:
        return self._feedback.cancelled()
