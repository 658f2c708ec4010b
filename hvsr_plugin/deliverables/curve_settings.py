"""Which of a result's numbers are exported."""

from __future__ import annotations

from ..options import Options, option


class CurveTableSettings(Options):
    """The tables to write beside each site's mean curves. Both need the recordings."""

    single_windows: bool = option(False, "Single windows", "Also write each window's ratios and spectra.")
    azimuth_step: float | None = option(
        None, "Azimuth step", "Also write H/V by azimuth, at this step.", kind=float, unit="°", low=1, high=90
    )
