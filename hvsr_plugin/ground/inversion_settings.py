"""The settings of an inversion."""

from __future__ import annotations

from ..options import Options, option


class InversionSettings(Options):
    """How a curve becomes an ensemble of models."""

    fit_from: float | None = option(
        None,
        "Fit from",
        "Unless set, from the foot of the peak, above any wind or tilt.",
        kind=float,
        unit="Hz",
        above=0,
    )
    fit_to: float | None = option(
        None, "Fit up to", "Unless set, to 20 Hz, or further for a peak near that.", kind=float, unit="Hz", above=0
    )
    models: int = option(
        200,
        "Models",
        "The ensemble's size. More give steadier bounds, and take longer.",
        low=100,
        high=5000,
        advanced=True,
    )
    seed: int = option(0, "Seed", "The same seed gives the same ensemble.", low=0, high=2**31 - 1, advanced=True)

    def _check(self) -> None:
        self._require_rising("fit_from", "fit_to")
