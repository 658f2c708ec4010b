"""Longer windows for a site whose peak is too low for the usual ones."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..errors import RecordingError
from ..findings.finding import Finding
from ..waveforms.recording import Recording
from .long_periods import curve_and_relief
from .peaks import CYCLES_A_WINDOW, in_search_range
from .settings import Settings
from .smoothing import variance_by_chance
from .spectra import WindowSpectra, spectra_of
from .windows import Selection, choose_windows

# A peak's own frequency may lie a little below its hill's.
_MARGIN = 1.2
# SESAME's limit on σA, which chance alone can fail where a window holds few cycles.
_MOST_SCATTER = 2.0


def select_site_windows(
    recordings: Sequence[Recording], settings: Settings, earlier: WindowSpectra | None = None
) -> tuple[Selection, WindowSpectra | None]:
    """A site's windows, with the latest spectra that were made on the way, which may save making them again."""
    selection = choose_windows(recordings, settings)
    if not settings.lengthen or not any(map(len, selection.windows)):
        return selection, earlier
    try:
        spectra = spectra_of(recordings, selection.windows, settings, earlier)
    except RecordingError:  # Computing the site says what is wrong.
        return selection, earlier
    if (frequency := _peak_too_low(spectra, settings)) is None:
        return selection, spectra
    doublings = np.ceil(np.log2(_MARGIN * CYCLES_A_WINDOW / frequency / settings.window_length))
    length = settings.window_length * 2 ** max(doublings, 1)
    longer = choose_windows(recordings, settings.changed({"window_length": length}))
    if sum(map(len, longer.windows)) < settings.min_windows:
        return selection, spectra
    first = next(index for index, windows in enumerate(longer.windows) if len(windows))
    longer.notes[first].append(Finding("lengthened", length=length, frequency=frequency))
    return longer, None


def _peak_too_low(spectra: WindowSpectra, settings: Settings) -> float | None:
    """The frequency of a peak that is high enough to be F0, and has too few cycles in a window to be reliable."""
    curve, relief = curve_and_relief(spectra, spectra.valid)
    frequency, hv_sd, hills, count = curve.frequency, curve.hv_sd, relief.hills, np.count_nonzero(spectra.valid)
    searched, resolved = in_search_range(frequency, settings), CYCLES_A_WINDOW / settings.window_length
    if not searched.any():
        return None
    lowest, highest = frequency[searched][[0, -1]]
    peaks = [each for each in hills if each.is_peak() and lowest <= each.frequency <= highest]
    tallest = max((each.height for each in peaks), default=0)
    for each in peaks:
        if each.frequency < _MARGIN * resolved and each.height > tallest / 2:
            return each.frequency
        near = (frequency > each.frequency / 2.1) & (frequency < 2 * each.frequency) & (hv_sd >= _MOST_SCATTER)
        if each.height == tallest and near.any():
            by_chance = variance_by_chance(settings, frequency[near], settings.window_length, count)
            return each.frequency if (np.log(hv_sd[near]) ** 2 < 1.5 * by_chance).all() else None
    return None
