"""What a user can say of imported curves where their files do not."""

from __future__ import annotations

from dataclasses import dataclass

from ...options import Options, option


@dataclass(frozen=True)
class ImportSettings(Options):
    """How .hv files are imported."""

    window_length: float | None = option(
        None,
        "Window length",
        "For curves with no .log beside them. Without it, their reliability cannot be tested.",
        kind=float,
        unit="s",
        above=0,
        high=86400,
    )
