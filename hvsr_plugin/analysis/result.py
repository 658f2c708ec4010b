"""What an H/V computation gives."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..findings.finding import Finding, as_finding
from .settings import Settings


@dataclass(frozen=True, eq=False)
class Curve:
    """Averages over windows: the merged, N/Z and E/Z ratios, and the Z, N and E amplitude spectra.

    Each `_sd` is a factor: one deviation spans mean / sd to mean · sd. It is NaN for a single window. What an
    imported curve does not give is NaN too.
    """

    frequency: np.ndarray
    hv: np.ndarray
    hv_sd: np.ndarray
    hv_ns: np.ndarray
    hv_ns_sd: np.ndarray
    hv_ew: np.ndarray
    hv_ew_sd: np.ndarray
    z: np.ndarray
    z_sd: np.ndarray
    n: np.ndarray
    n_sd: np.ndarray
    e: np.ndarray
    e_sd: np.ndarray


@dataclass(frozen=True)
class Peak:
    """A local maximum above 2. It is `well_formed` if it is resolved and falls to half on both sides."""

    frequency: float
    amplitude: float
    prominence: float
    well_formed: bool
    machinery: bool = False


@dataclass(frozen=True)
class Criterion:
    """One SESAME test: R1 to R3 for a reliable curve, C1 to C6 for a clear peak.

    `value` is None, and the test fails, where there are too few windows to know it.
    """

    code: str
    description: str
    value: float | None
    limit: float
    passed: bool


@dataclass(frozen=True)
class WindowStatistics:
    """The spread of the windows' own peaks near F0: normal (Hz) and lognormal. None where too few have one."""

    mean: float | None = None
    sd: float | None = None
    median: float | None = None
    ln_sd: float | None = None
    count: int = 0


@dataclass(frozen=True)
class Polarisation:
    """At F0: the azimuth of the highest H/V (degrees from north, 0 to 180), and 1 − lowest / highest."""

    azimuth: float
    strength: float


@dataclass(frozen=True, eq=False)
class Result:
    """A site's curve and what was read from it. With no peak, `f0`, `a0` and the verdicts are None.

    `windows` has a row for each window that was averaged: the index of its recording, its start and its end.
    `notes` holds what to know before trusting the numbers: the sentences of `findings`.
    """

    curve: Curve
    settings: Settings
    n_windows: int
    window_length: float
    windows: np.ndarray
    peaks: tuple[Peak, ...] = ()
    f0: float | None = None
    a0: float | None = None
    manual: bool = False
    f0_windows: WindowStatistics = WindowStatistics()
    criteria: tuple[Criterion, ...] = ()
    reliable: bool | None = None
    clear: bool | None = None
    polarisation: Polarisation | None = None
    notes: tuple[str, ...] = ()

    @property
    def findings(self) -> list[Finding]:
        return [as_finding(note) for note in self.notes]

    @property
    def settings_as_used(self) -> Settings:
        """With the length of the windows, where they were lengthened."""
        longer = self.settings.lengthen and self.window_length > 1.5 * self.settings.window_length
        return self.settings.changed({"window_length": round(self.window_length)}) if longer else self.settings

    @property
    def review(self) -> bool:
        """Whether a person must look. One who picked F0 has."""
        return not self.manual and any(each.review for each in self.findings)
