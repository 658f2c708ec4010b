"""The settings for modelling the ground under a whole survey."""

from __future__ import annotations

from ..options import option
from .inversion_settings import InversionSettings
from .settings import ClassSettings

WHOLE_SURVEY, KEPT_ZONES = "survey", "zones"


class GroundSettings(InversionSettings, ClassSettings):
    """The survey keeps them, with its constraints."""

    reach: float = option(
        100.0, "Reach of a constraint", "One that names no site goes to the nearest within this distance.",
        unit="m", above=0,
    )  # fmt: skip
    law_by: str = option(
        WHOLE_SURVEY,
        "A velocity law for each",
        "'survey' for one law, 'zones' for one in each zone that the survey keeps, or a field of the sites, such as "
        "their geology. A group with under three constrained sites takes the survey's law.",
    )
