"""The main job: from recordings to a styled survey."""

from __future__ import annotations

from collections.abc import Iterable
from concurrent.futures import Executor

from ..feedback import Feedback
from ..files import PathLike
from .compute import compute_hv
from .load import LoadChange, load_stations
from .model import Report
from .site_settings import SettingsChange
from .stations.station_table import Stations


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
    loaded = load_stations(survey, paths, settings=loading, stations=stations, crs=crs, feedback=feedback)
    report = compute_hv(survey, settings=settings, executor=executor, feedback=feedback)
    repeated = {failure.partition(": ")[2] for failure in report.failures}
    report.failures[:0] = [failure for failure in loaded.failures if failure not in repeated]
    return report
