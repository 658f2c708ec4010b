"""Every setting of the steps from points to a zoned map."""

from __future__ import annotations

import math
import re
from functools import partial

from ..errors import SettingsError
from ..options import Options, option

KRIGING, INVERSE_DISTANCE, TRIANGULATION = METHODS = ("kriging", "inverse-distance", "triangulation")
VARIOGRAM_MODELS = ("exponential", "matern32")
# h = a · F0^b, as (a, b).
PUBLISHED_LAWS = {
    "ibs-von-seht-1999": (96.0, -1.388),
    "delgado-2000": (55.11, -1.256),
    "parolai-2002": (108.0, -1.551),
    "hinzen-2004": (137.0, -1.190),
    "van-noten-2022": (88.631, -1.683),
}
# T = Ct · H^0.75, of Eurocode 8.
EUROCODE_FACTORS = {"concrete-frame": 0.075, "steel-frame": 0.085, "other-structure": 0.05}

_KRIGING, _OWN_MODEL = ("method", KRIGING), ("variogram", *VARIOGRAM_MODELS)
_rare = partial(option, advanced=True)
_number = partial(option, None, kind=float)


def rising_numbers(text: str, name: str) -> tuple[float, ...]:
    """A list as it is typed. Commas are decimal where semicolons part the numbers.

    >>> rising_numbers("2, 0.5,1", "breaks"), rising_numbers("0,5; 1", "breaks")
    ((0.5, 1.0, 2.0), (0.5, 1.0))
    """
    words = text.replace(",", ".").split(";") if ";" in text else re.split(r",\s*|\s+", text.strip())
    mixed = ";" not in text and re.search(r"\d,\d", text) and re.search(r"\d\s+\d", text)
    try:
        numbers = [float(word) for word in words if word.strip()]
    except ValueError:
        numbers = [math.nan]
    if mixed or not all(map(math.isfinite, numbers)):
        raise SettingsError(f"{name} cannot be {text!r}. Give numbers such as 0.5, 1, 2 or 0,5; 1; 2.")
    return tuple(sorted(set(numbers)))


def class_limits(text: str) -> tuple[float, ...]:
    name = "Class limits (breaks)"
    limits = rising_numbers(text, name)
    if any(limit <= 0 for limit in limits):
        raise SettingsError(f"{name} cannot be {text!r}. Give limits above 0; the outer classes are open.")
    return limits


class PointSettings(Options):
    """Which sites count."""

    use_unreliable: bool = option(
        False, "Use unreliable sites", "Also use the sites whose field 'reliable' says no (SESAME's criteria)."
    )
    empty_f0: str = _rare(
        "no-peak",
        "An empty F0 means",
        "For layers with no status: ground with no peak, which is left blank and is a zone of its own; or a site "
        "that is not known, which is ignored.",
        choices=("no-peak", "unknown"),
    )


class KrigingSettings(PointSettings):
    """The variogram, for those who do not want it fitted."""

    variogram: str = _rare(
        "auto",
        "Variogram model",
        "Exponential suits rough ground and Matérn 3/2 smooth. 'auto' chooses by cross-validation.",
        choices=("auto", *VARIOGRAM_MODELS),
        when=_KRIGING,
    )
    anisotropy: bool = _rare(
        True, "Fit anisotropy", "With 30 sites or more, let the range depend on the direction.", when=_KRIGING
    )
    variogram_range: float | None = _number(
        "Variogram range",
        "Where the correlation falls to 0.05. Give it with the model, sill and nugget, or leave all to be fitted.",
        unit="m",
        above=0,
        advanced=True,
        when=_OWN_MODEL,
    )
    sill: float | None = _number(
        "Sill", "Without the nugget, as a variance of ln values.", above=0, advanced=True, when=_OWN_MODEL
    )
    nugget: float | None = _number("Nugget", "As a variance of ln values.", low=0, advanced=True, when=_OWN_MODEL)

    def _check(self) -> None:
        given = [each is not None for each in (self.variogram_range, self.sill, self.nugget)]
        if any(given) and not (all(given) and self.variogram != "auto"):
            raise SettingsError("A variogram of your own needs its model, range, sill and nugget. Give all four.")


class InterpolationSettings(KrigingSettings):
    """How values between the sites are estimated."""

    method: str = option(KRIGING, "Method", "The log gives each one's cross-validation error.", choices=METHODS)
    scale: str = _rare(
        "auto",
        "Scale",
        "Interpolate the values' logarithm, or the values. 'auto' is linear for elevations, and log for the rest.",
        choices=("auto", "log", "linear"),
    )
    power: float = _rare(
        2.0,
        "Inverse-distance power",
        "Higher gives near sites more weight.",
        above=0,
        high=10,
        when=("method", INVERSE_DISTANCE),
    )
    max_distance: float | None = _number(
        "Blanking distance",
        "Nothing is mapped further from a site. Unless set, three times their spacing.",
        unit="m",
        above=0,
    )


class GridSettings(InterpolationSettings):
    cell_size: float | None = _number("Cell size", "Unless set, about 400 cells span the map.", unit="m", above=0)


class SurfaceSettings(GridSettings):
    levels: str = option("", "Contour levels", "Such as 1, 1.5, 2. Unless set, round values that suit the map.")

    def _check(self) -> None:
        super()._check()
        rising_numbers(self.levels, "Contour levels (levels)")


class ZoneSettings(GridSettings):
    by: str = option(
        "f0",
        "Zones by",
        "Classes of F0; classes of period; or groups of curves of like shape, which needs a survey.",
        choices=("f0", "period", "curves"),
    )
    breaks: str = option(
        "",
        "Class limits",
        "In Hz for F0 and in s for period, such as 1, 2, 5. Unless set, those of the sites' classes that "
        "cross-validation supports, or the periods 0.2, 0.4 and 0.6 s of Zhao et al. (2006).",
        when=("by", "f0", "period"),
    )
    groups: int | None = option(
        None,
        "Groups of curves",
        "Unless set, the number that parts them best.",
        kind=int,
        low=1,
        high=20,
        when=("by", "curves"),
    )
    min_area: float | None = _number(
        "Minimum zone area",
        "A smaller zone joins a neighbour. Unless set, a square of half the sites' spacing.",
        unit="ha",
        low=0,
    )

    def _check(self) -> None:
        super()._check()
        class_limits(self.breaks)


class ProposalSettings(KrigingSettings):
    count: int = option(10, "New sites", "How many to propose.", low=1, high=200)


class ParameterSettings(PointSettings):
    """Thickness comes from one of: a velocity, a published law, a law of your own, or boreholes."""

    vs: float | None = _number("Sediments' mean Vs", "Gives the thickness as Vs / (4 F0).", unit="m/s", above=0)
    law: str | None = option(
        None, "Published thickness law", "Each holds for its own basin only.", kind=str, choices=tuple(PUBLISHED_LAWS)
    )
    law_a: float | None = _number("Own law: a", "In h = a · F0^b.", unit="m", above=0, advanced=True)
    law_b: float | None = _number("Own law: b", "In h = a · F0^b, so negative.", low=-5, high=-0.1, advanced=True)

    def _check(self) -> None:
        if (self.law_a is None) != (self.law_b is None):
            raise SettingsError("A law of your own needs both law_a and law_b.")
        if sum(each is not None for each in (self.vs, self.law, self.law_a)) > 1:
            raise SettingsError(
                "Thickness has one source. Give only one of: a velocity, a published law, or law_a with law_b."
            )


class ResonanceSettings(InterpolationSettings):
    rule: str = option(
        "storeys",
        "Building period",
        "A tenth of a second a storey; Eurocode 8's Ct · H^0.75 for a kind of structure; or your own a · H^b.",
        choices=("storeys", *EUROCODE_FACTORS, "own"),
    )
    rule_a: float | None = _number(
        "Own rule: a", "In T = a · H^b, with T in s and H in m.", above=0, advanced=True, when=("rule", "own")
    )
    rule_b: float = _rare(1.0, "Own rule: b", "In T = a · H^b.", above=0, high=3, when=("rule", "own"))
    storey_height: float = option(3.0, "Storey height", "Turns storeys into height, and back.", unit="m", above=0)
    tolerance: float = option(
        20.0, "Tolerance", "Periods are near if the longer is at most this much longer.", unit="%", above=0, high=300
    )

    def _check(self) -> None:
        super()._check()
        if (self.rule == "own") != (self.rule_a is not None):
            raise SettingsError("A rule of your own (--rule own) and rule_a go together. Give both, or neither.")
