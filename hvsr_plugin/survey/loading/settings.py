"""How recordings become sites."""

from __future__ import annotations

from ...options import option
from ...waveforms.settings import ReadSettings


class LoadSettings(ReadSettings):
    """How files are read and grouped when they are added to a survey."""

    group_by: str = option(
        "station",
        "Group recordings by",
        "One site for each station code and place, for each cluster of positions, or for each file. Giving another "
        "sorts the folder's recordings anew.",
        choices=("station", "distance", "file"),
    )
    site_radius: float = option(
        50.0,
        "Site radius",
        "Recordings further apart than this are never one site, even with the same station code.",
        unit="m",
        above=0,
        advanced=True,
    )
