"""The settings of the report."""

from __future__ import annotations

from ...options import Options, option
from ..settings import ExportSettings


class _ReportText(Options):
    title: str = option("H/V microzonation report", "Title", "On the first page, and at the foot of each.")
    subtitle: str = option("", "Subtitle", "Such as the place, the client and the author.")
    site_pages: bool = option(True, "A page for each site", "With its traces, curves and SESAME checklist.")


class ReportSettings(ExportSettings, _ReportText):
    """What a report says and holds."""
