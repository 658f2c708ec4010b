"""What is known of a site besides its curve."""

from __future__ import annotations

from functools import partial
from pathlib import Path

from ..errors import SettingsError
from ..options import Options, option

_known = partial(option, None, kind=float)
_error = partial(option, help="One standard deviation, as a fraction: 0.1 for 10 %.", low=0.005, high=1, advanced=True)
_speed = partial(_known, unit="m/s", low=30, high=3500)


class PlainConstraints(Options):
    """All but the top's depth and Vs, which the command takes under one flag."""

    depth: float | None = _known(
        "Depth to bedrock", "As a borehole found the stiff base that resonates.", unit="m", low=0.5, high=3000
    )
    depth_error: float = _error(0.1, "Error of the depth")
    top_vs_error: float = _error(0.1, "Error of the top's Vs")
    vs30: float | None = _speed("Measured Vs30", "From a downhole test, MASW or the like.")
    vs30_error: float = _error(0.1, "Error of Vs30")
    water_table: float | None = _known(
        "Water table", "Its depth. It sets Vp, and fixes no Vs.", unit="m", low=0, high=3000
    )
    water_table_error: float = option(
        1.0, "Error of the water table", "One standard deviation.", unit="m", low=0, high=500, advanced=True
    )
    dispersion: str | None = _known(
        "Dispersion curve",
        "A file of the fundamental Rayleigh mode: frequency, phase velocity or slowness, and optionally its deviation.",
        kind=Path,
    )
    law_v0: float | None = _known(
        "Velocity law's V0",
        "In the cover, Vs = V0 (1 + depth)^exponent.",
        unit="m/s",
        low=10,
        high=3500,
        advanced=True,
    )
    law_exponent: float | None = _known(
        "Velocity law's exponent", "0 for a uniform cover.", low=-1, high=1, advanced=True
    )
    law_scatter: float = _error(0.2, "Scatter about the velocity law")


class Constraints(PlainConstraints):
    """Measurements that tie an inversion down, each with its uncertainty. H/V alone does not fix a velocity."""

    top_depth: float | None = _known(
        "Depth of the measured top", "The depth that the top's Vs is averaged over.", unit="m", low=0.5, high=500
    )
    top_vs: float | None = _speed("Vs of the top", "That depth over the shear wave's time to it.")

    def _check(self) -> None:
        for pair in (("top_depth", "top_vs"), ("law_v0", "law_exponent")):
            if sum(getattr(self, name) is None for name in pair) == 1:
                raise SettingsError(f"{' and '.join(pair)} go together. Give both, or neither.")

    @property
    def fix_velocities(self) -> bool:
        """Whether anything sets the scale that H/V leaves open."""
        return any((self.depth, self.top_vs, self.vs30, self.dispersion, self.law_v0))
