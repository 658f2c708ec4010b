"""The settings of the exports and the section."""

from __future__ import annotations

import re
from dataclasses import field
from typing import Any

from ..errors import SettingsError
from ..options import Options, option, options_of
from ..zonation.settings import ParameterSettings, ZoneSettings

_OF_THE_LAW = ("vs", "law", "law_a", "law_b")


def _as_for_thickness(name: str) -> Any:
    declared = next(each for each in options_of(ParameterSettings) if each.name == name)
    return field(default=declared.default, metadata={"option": declared})


class SectionSettings(Options):
    """A section is against frequency or, given a velocity or a thickness law, against depth."""

    title: str = option("H/V section", "Title", "Above the section.")
    max_offset: float | None = option(
        None,
        "Use sites within",
        "Of the line. Unless set, half the usual distance between neighbouring sites.",
        kind=float,
        unit="m",
        above=0,
    )
    normalise: bool = option(False, "Normalise", "Scale each curve to its own peak, to follow weak peaks too.")
    vs: float | None = _as_for_thickness("vs")
    law: str | None = _as_for_thickness("law")
    law_a: float | None = _as_for_thickness("law_a")
    law_b: float | None = _as_for_thickness("law_b")
    max_depth: float | None = option(
        None, "Deepest depth", "Unless set, 1.5 times the deepest F0's.", kind=float, unit="m", above=0, advanced=True
    )
    topography: bool = option(False, "Hang from the ground", "Show elevation, from the sites' own, in place of depth.")

    def thickness(self) -> ParameterSettings:
        return ParameterSettings(**{name: getattr(self, name) for name in _OF_THE_LAW})

    def _check(self) -> None:
        self.thickness()
        if (self.topography or self.max_depth) and not (self.vs or self.law or self.law_a):
            raise SettingsError(
                "Elevations and max_depth need depths. Give a velocity (--vs), a published law (--law), or law_a "
                "with law_b."
            )


class ItalianSettings(Options):
    """What the Italian standard's identifiers are made of."""

    municipality: str | None = option(
        None, "ISTAT code of the municipality", "Six digits, such as 057001. Unless set, 000000.", kind=str
    )
    first_id: int = option(1, "First number", "Of the rows. Raise it above those that your study already has.", low=1)

    def _check(self) -> None:
        if self.municipality is not None and not re.fullmatch("[0-9]{6}", self.municipality):
            raise SettingsError(f"The ISTAT code cannot be {self.municipality!r}. Give six digits, such as 057001.")


class ExportSettings(ZoneSettings):
    """Whether there are zones, and how they are made."""

    zones: bool = option(True, "Surface and zones", "Interpolate F0 between the sites, and draw contours and zones.")


class CurveTableSettings(Options):
    """The tables to write beside each site's mean curves. Both need the recordings."""

    single_windows: bool = option(False, "Single windows", "Also write each window's ratios and spectra.")
    azimuth_step: float | None = option(
        None, "Azimuth step", "Also write H/V by azimuth, at this step.", kind=float, unit="°", low=1, high=90
    )
