"""What a user can say of imported curves where their files do not."""

from __future__ import annotations

from ...options import Options, option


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
