"""What a field holds, judged by its name."""

from __future__ import annotations

from typing import NamedTuple

from ..text.names import find_name

F0_NAMES = ("f0", "fo", "f0hz", "f0mean", "fzero", "fpeak", "peakfrequency", "frequency", "freq", "frequenza", "fr")
A0_NAMES = ("a0", "ao", "peakamplitude", "amplitude", "ampiezza", "amp")
THICKNESS_NAMES = ("thickness", "bedrockdepth", "depthtobedrock", "depth", "spessore", "h")


class Quantity(NamedTuple):
    key: str
    name: str
    unit: str = ""
    logarithmic: bool = True

    @property
    def grows_with_depth(self) -> bool:
        """Such values run against the colour ramp, so that deep ground is dark on every map."""
        return self.key in ("t0", "thickness", "g_depth")

    @property
    def is_modelled(self) -> bool:
        """Whether a ground model gives it."""
        return self.key.startswith("g_")

    @property
    def title(self) -> str:
        return f"{self.name} ({self.unit})" if self.unit else self.name


_KNOWN = {
    F0_NAMES: Quantity("f0", "F0", "Hz"),
    A0_NAMES: Quantity("a0", "A0"),
    ("t0", "period"): Quantity("t0", "T0", "s"),
    ("kg",): Quantity("kg", "Kg"),
    THICKNESS_NAMES: Quantity("thickness", "Thickness", "m"),
    ("g_depth",): Quantity("g_depth", "Depth to bedrock", "m"),
    ("g_vs30",): Quantity("g_vs30", "Vs30", "m/s"),
    ("g_vseq",): Quantity("g_vseq", "Vs,eq", "m/s"),
    ("g_fa0105",): Quantity("g_fa0105", "FA 0.1–0.5 s"),
    ("g_fa0408",): Quantity("g_fa0408", "FA 0.4–0.8 s"),
    ("g_fa0711",): Quantity("g_fa0711", "FA 0.7–1.1 s"),
    ("bedrock", "bedrockelevation"): Quantity("bedrock", "Bedrock elevation", "m", logarithmic=False),
    ("elevation", "elev", "altitude", "z"): Quantity("elevation", "Elevation", "m", logarithmic=False),
}


def quantity_of(field: str) -> Quantity:
    """
    >>> quantity_of("F0 [Hz]").title, quantity_of("vs30").title
    ('F0 (Hz)', 'vs30')
    """
    return next((known for usual, known in _KNOWN.items() if find_name([field], usual)), Quantity("", field))
