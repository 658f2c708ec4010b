"""What a user can tell the readers where a file does not say."""

from __future__ import annotations

from dataclasses import dataclass

from ..options import Options, option


@dataclass(frozen=True)
class ReadSettings(Options):
    """Stored with each recording, so that it is always read the same way."""

    coordinate_order: str = option(
        "auto",
        "Order of SAF coordinates",
        "What STA_X and STA_Y hold. 'auto' takes STA_X as the latitude, as the format does, unless it cannot be one.",
        choices=("auto", "lat-lon", "lon-lat"),
        advanced=True,
    )
