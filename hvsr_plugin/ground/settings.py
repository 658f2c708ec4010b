"""The settings of ground classes and amplification."""

from __future__ import annotations

from ..options import Options, option


class ClassSettings(Options):
    """Which building code names the ground."""

    code: str = option(
        "ec8",
        "Building code",
        "Whose ground classes are given: Eurocode 8 (2004), NTC 2018, NEHRP, ASCE 7-22 or SNI 1726.",
        choices=("ec8", "ntc2018", "nehrp", "asce7-22", "sni1726"),
    )


class AmplificationSettings(Options):
    """How records are taken from the outcrop of a model's half-space to its surface."""

    pga: float | None = option(
        None, "Scale the records to", "Their peak acceleration on the outcrop. Unset, they are used as they are.",
        kind=float, unit="g", above=0, high=3,
    )  # fmt: skip
    linear: bool = option(
        False, "Linear", "Keep the model's stiffness and damping. Otherwise they follow the strain (equivalent-linear)."
    )
    plasticity: float = option(
        15.0, "Plasticity index", "Of the soil, for Darendeli's curves: 0 for sand, and 30 or more for fat clay.",
        unit="%", low=0, high=200, when=("linear", False),
    )  # fmt: skip
    overconsolidation: float = option(
        1.0, "Overconsolidation ratio", "Of the soil, for Darendeli's curves.",
        low=1, high=20, advanced=True, when=("linear", False),
    )  # fmt: skip
    strain_ratio: float = option(
        0.65, "Strain ratio", "The share of its peak strain at which a layer's stiffness and damping are taken.",
        low=0.3, high=1, advanced=True, when=("linear", False),
    )  # fmt: skip
    units: str | None = option(
        None,
        "Units of the records",
        "Such as g, gal or m/s2, for files that do not give theirs.",
        kind=str,
        advanced=True,
    )
    sample_rate: float | None = option(
        None, "Sample rate", "For text files that do not give theirs.", kind=float, unit="Hz", above=0, advanced=True
    )
    realisations: int = option(
        20, "Models of an ensemble", "How many are shaken, from the softest to the stiffest.",
        low=1, high=1000, advanced=True,
    )  # fmt: skip
