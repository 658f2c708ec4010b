"""The main job: from recordings to a styled survey."""

from __future__ import annotations

from collections.abc import Iterable
from concurrent.futures import Executor

from ..feedback import Feedback
from ..files import PathLike
from .compute import compute_hv
from .load import load_stations
from .model import Report
from .settings import LoadSettings
from .site_settings import SettingsChange


def run_survey(
    survey: PathLike,
    paths: PathLike | Iterable[PathLike],
    *,
    loading: LoadSettings | None = None,
    settings: SettingsChange = None,
    executor: Executor | None = None,
    feedback: Feedback | None = None,
) -> Report:
    """Load recordings, select their windows, compute H/V, and store the F0 style."""
    loaded = load_stations(survey, paths, settings=loading, feedback=feedback)
    report = compute_hv(survey, settings=settings, executor=executor, feedback=feedback)
    repeated = {failure.partition(": ")[2] for failure in report.failures}
    report.failures[:0] = [failure for failure in loaded.failures if failure not in repeated]
    return report
