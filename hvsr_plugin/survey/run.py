"""The main job: from recordings to a styled survey."""

from __future__ import annotations

from collections.abc import Iterable
from concurrent.futures import Executor

from ..feedback import Feedback
from ..files import PathLike
from .compute import process_sites
from .loading.job import LoadChange, load_stations
from .model import Report
from .stations.station_table import Stations
from .storage.site_settings import SettingsChange
from .storage.store import open_survey, reserved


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
    with reserved(survey):
        loaded = load_stations(survey, paths, settings=loading, stations=stations, crs=crs, feedback=feedback)
        with open_survey(survey, write=True) as opened:
            report = process_sites(opened, None, settings, executor, feedback, told=loaded.failures)
    report.failures[:0] = loaded.failures
    return report
