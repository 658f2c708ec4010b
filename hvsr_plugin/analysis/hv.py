"""From a site's recordings to its result."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ..errors import RecordingError
from ..findings.finding import Finding
from ..waveforms.allocator import reuse_freed_memory
from ..waveforms.recording import Recording
from .averages import average
from .azimuthal import AzimuthalCurves, azimuthal_curves, azimuths_every, polarisation_at
from .leakage import drift_in
from .lengthening import select_site_windows
from .long_periods import curve_and_relief
from .machinery import flag_machinery
from .outliers import without_outliers
from .peaks import CYCLES_A_WINDOW, band_near, choose_f0, find_peaks, window_peaks, window_statistics
from .plausibility import sensor_faults
from .relief import Relief
from .result import Result, WindowStatistics
from .settings import Settings
from .spectra import WindowSpectra, spectra_of
from .verdict import candidate_frequencies, credible, f0_index, judged
from .windows import require_windows, warnings_that_count

_RECORDINGS_AGREE_WITHIN = 1.25
_FEWEST_TO_COMPARE = 3
_DEFAULTS = Settings()


def compute_curve(
    recordings: Recording | Sequence[Recording],
    settings: Settings | None = None,
    *,
    windows: Sequence[np.ndarray] | None = None,
) -> Result:
    """The H/V curve, F0 and verdicts of one site.

    `windows` gives, for each recording, rows of start and end in seconds. Without it they are selected.
    """
    settings = settings or _DEFAULTS
    spectra, notes = site_spectra(recordings, settings, windows)
    result = summarise(spectra, settings)
    return replace(result, notes=(*notes, *result.notes))


def compute_azimuths(
    recordings: Recording | Sequence[Recording],
    settings: Settings | None = None,
    *,
    windows: Sequence[np.ndarray] | None = None,
    step: float = 5.0,
) -> AzimuthalCurves:
    """H/V along each azimuth from 0 to 180 degrees, over the windows that `compute_curve` would average."""
    settings = settings or _DEFAULTS
    spectra, _ = site_spectra(recordings, settings, windows)
    used = averaged_windows(spectra, summarise(spectra, settings)) if settings.reject_outliers else spectra.valid
    return azimuthal_curves(spectra.transforms, used, azimuths_every(step))


def site_spectra(
    recordings: Recording | Sequence[Recording],
    settings: Settings,
    windows: Sequence[np.ndarray] | None = None,
    earlier: WindowSpectra | None = None,
) -> tuple[WindowSpectra, list[str]]:
    """Each window's spectra, with the notes from reading the recordings and from selecting the windows.

    `earlier` spectra save work where they have the same windows, and never change the outcome.
    """
    recordings = [recordings] if isinstance(recordings, Recording) else list(recordings)
    if not recordings or (windows is not None and len(windows) != len(recordings)):
        raise RecordingError("Give at least one recording and, if you give windows, one array for each.")
    reuse_freed_memory()
    notes: list[str] = []
    if windows is None:
        (windows, of_each), earlier = select_site_windows(recordings, settings, earlier)
        require_windows(windows, said := [note for own in of_each for note in own])
        notes += said
    rows = [np.asarray(each, dtype=float).reshape(-1, 2) for each in windows]
    if settings.select_on == "auto":
        notes = [note for each, own in zip(recordings, rows) for note in warnings_that_count(each, own)] + notes
    else:
        notes = [warning for recording in recordings for warning in recording.header.warnings] + notes
    return spectra_of(recordings, rows, settings, earlier), notes


def summarise(
    spectra: WindowSpectra, settings: Settings, *, in_use: np.ndarray | None = None, pick: float | None = None
) -> Result:
    """Average the windows `in_use` and read F0. `pick` is the user's F0 in Hz, or `NO_PEAK`."""
    used = spectra.valid if in_use is None else spectra.valid & in_use
    require_windows([np.flatnonzero(used)], [])
    (result, relief), notes = _averaged(spectra, settings, used), list(spectra.notes)
    if settings.reject_outliers and f0_index(spectra.frequency, result.peaks, pick) is not None:
        kept = _without_outliers(spectra, result, used)
        if n_outliers := np.count_nonzero(used & ~kept):
            notes.append(Finding("outliers", count=n_outliers, total=result.n_windows))
            used, (result, relief) = kept, _averaged(spectra, settings, kept)
    if result.n_windows < settings.min_windows:
        notes.append(Finding("few-windows", count=result.n_windows, wanted=settings.min_windows))
    notes += [*sensor_faults(result.curve), *_disagreement(spectra, result, used)]
    if settings.offset != "auto":
        notes += drift_in(spectra, used, settings.f0_min or 0.0)

    result = replace(result, notes=(*notes, *result.notes))
    index = f0_index(spectra.frequency, result.peaks, pick)
    if index is None:
        return judged(result, pick, WindowStatistics(), relief)
    statistics = window_statistics(peaks_of_windows(spectra, spectra.frequency[index])[used])
    result = replace(result, polarisation=polarisation_at(spectra.transforms, used, index))
    return judged(result, pick, statistics, relief)


def peaks_of_windows(spectra: WindowSpectra, f0: float) -> np.ndarray:
    """Each window's own peak frequency near `f0`, or NaN."""
    band, near = band_near(spectra.frequency, f0)
    return window_peaks(spectra.frequency[band], spectra.h[:, band] / spectra.z[:, band], near)


def averaged_windows(spectra: WindowSpectra, result: Result) -> np.ndarray:
    """Which of the spectra's windows went into a result that was made from them."""
    averaged = set(map(tuple, result.windows.tolist()))
    return np.array([tuple(row) in averaged for row in _window_rows(spectra).tolist()])


def _window_rows(spectra: WindowSpectra) -> np.ndarray:
    return np.column_stack([spectra.transforms.recording_of, spectra.transforms.windows])


def _averaged(spectra: WindowSpectra, settings: Settings, used: np.ndarray) -> tuple[Result, Relief]:
    (curve, relief), windows = curve_and_relief(spectra, used), _window_rows(spectra)[used]
    length = float(np.mean(windows[:, 2] - windows[:, 1]).round(6))
    peaks = find_peaks(curve.frequency, curve.hv, length, settings)
    peaks, notes = flag_machinery(spectra, used, peaks) if settings.flag_machinery else (peaks, [])
    peaks = credible(peaks, relief, settings)
    return Result(curve, settings, len(windows), length, windows, tuple(peaks), notes=tuple(notes)), relief


def _without_outliers(spectra: WindowSpectra, result: Result, used: np.ndarray) -> np.ndarray:
    allowed = candidate_frequencies(result) & (spectra.frequency > CYCLES_A_WINDOW / result.window_length)
    kept = used.copy()
    kept[used] = without_outliers(
        spectra.frequency,
        spectra.h[used] / spectra.z[used],
        allowed,
        result.settings.outlier_sigmas,
        result.settings.average,
    )
    return kept


def _disagreement(spectra: WindowSpectra, result: Result, used: np.ndarray) -> list[str]:
    """A note where the recordings of one site peak apart, as those of different places would."""
    transforms, own_f0 = spectra.transforms, {}
    for index, recording in enumerate(transforms.recordings if len(transforms.recordings) > 1 else []):
        rows = used & (transforms.recording_of == index)
        if np.count_nonzero(rows) >= _FEWEST_TO_COMPARE:
            hv, _ = average(spectra.h[rows] / spectra.z[rows], result.settings.average)
            peak = choose_f0(find_peaks(spectra.frequency, hv, result.window_length, result.settings))
            if peak and peak.well_formed:
                own_f0[peak.frequency] = recording.name
    if not own_f0 or max(own_f0) <= min(own_f0) * _RECORDINGS_AGREE_WITHIN:
        return []
    low, high = min(own_f0), max(own_f0)
    return [Finding("recordings-disagree", own_f0[low], low=low, other=own_f0[high], high=high)]
