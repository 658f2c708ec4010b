"""The direction of the ground's motion: particle motion, the polarigram, and polarisation over time."""

from __future__ import annotations

import numpy as np

from ..errors import RecordingError, SettingsError
from ..waveforms.recording import COMPONENTS, PIECE, Recording
from .samples import facing_north, rows_of
from .settings import PolarisationSettings, SignalSettings
from .table import Series, Table, by_part
from .time_window import Excerpt, excerpt

# Each plane by the component that points up the page, then the one that points right.
PLANES = ("NE", "ZN", "ZE")
_FEWEST_SAMPLES = 4


def particle_motion(recording: Recording, settings: SignalSettings | None = None) -> Table:
    """The components about their means, and each plane's main axis: from the first component towards the second."""
    window = _steady(facing_north(recording), settings or SignalSettings())
    facts = []
    for plane, (up, right) in _planes(window).items():
        angle = np.degrees(np.arctan2(2 * up @ right, up @ up - right @ right)) / 2 % 180
        facts.append(Series("main_axis", float(angle) if up.any() or right.any() else np.nan, "°", plane))
    curves = by_part("signal", window.centred, window.units, window.components)
    return Table(window.title, window.time, tuple(curves), tuple(facts), window.notes, "planes")


def polarigram(recording: Recording, settings: SignalSettings | None = None) -> Table:
    """At each sample, the motion in each plane as a vector: its length, and its angle from the first component."""
    window = _steady(facing_north(recording), settings or SignalSettings())
    curves = []
    for plane, (up, right) in _planes(window).items():
        curves.append(Series("length", np.hypot(up, right), window.units, plane))
        curves.append(Series("angle", np.degrees(np.arctan2(right, up)) % 360, "°", plane))
    return Table(window.title, window.time, tuple(curves), notes=window.notes, layout="vectors")


def polarisation(recording: Recording, settings: PolarisationSettings | None = None) -> Table:
    """The ellipsoid of the motion in a sliding window, from its covariance (Flinn 1965).

    Its long axis has an azimuth of 0 to 180° from north and an incidence of 0 to 90° from the vertical. With
    eigenvalues a ≥ b ≥ c, rectilinearity is 1 − √(b/a) and planarity is 1 − 2c/(a + b).
    """
    settings = settings or PolarisationSettings()
    window = _steady(recording, settings, gaps=True)
    samples = window.samples[rows_of(window.recording, COMPONENTS, "polarisation analysis")]
    rate, duration = window.recording.sample_rate, window.recording.header.duration
    if not _FEWEST_SAMPLES / rate <= settings.window_length <= duration:
        raise SettingsError(
            f"{window.title}: a sliding window of {settings.window_length:g} s does not fit. Give a window_length "
            f"from {_FEWEST_SAMPLES / rate:g} to {duration:g} s."
        )
    length = round(settings.window_length * rate)
    step = max(1, round(length * (1 - settings.overlap / 100)))
    covariances = _covariances(samples, length, step)
    moving = np.trace(covariances, axis1=1, axis2=2) > 0
    if not moving.any():
        raise RecordingError(f"{window.title} has no window with motion and without a gap. Choose other times.")

    eigenvalues, axes = np.linalg.eigh(covariances[moving])
    least, middle, most = np.maximum(eigenvalues, 0).T
    z, n, e = axes[:, :, 2].T
    values = np.full((4, len(moving)), np.nan)
    values[:, moving] = (
        np.degrees(np.arctan2(e, n)) % 180,
        np.degrees(np.arctan2(np.hypot(n, e), np.abs(z))),
        1 - np.sqrt(middle / most),
        1 - 2 * least / (most + middle),
    )
    curves = map(Series, ("azimuth", "incidence", "rectilinearity", "planarity"), values, ("°", "°", "", ""))
    centres = window.start + (np.arange(len(moving)) * step + (length - 1) / 2) / rate
    return Table(window.title, Series("time", centres, "s"), tuple(curves), notes=window.notes)


def _steady(recording: Recording, settings: SignalSettings, *, gaps: bool = False) -> Excerpt:
    """Whoever gives steps has chosen the band."""
    window = excerpt(recording, settings, gaps=gaps)
    return window if settings.steps else window.steadied()


def _planes(window: Excerpt) -> dict[str, tuple[np.ndarray, np.ndarray]]:
    rows = dict(zip(window.components, window.centred))
    if len(rows) < 2:
        raise RecordingError(
            f"{window.recording.name} has one component, and motion in a plane needs two. Give the files of its "
            "components together."
        )
    planes = PLANES if window.components == COMPONENTS else [window.components[:2]]
    return {plane: (rows[plane[0]], rows[plane[1]]) for plane in planes}


def _covariances(samples: np.ndarray, length: int, step: int) -> np.ndarray:
    windows = np.lib.stride_tricks.sliding_window_view(samples, length, axis=1)[:, ::step].swapaxes(0, 1)
    batch, pieces = max(1, PIECE // length), []
    for first in range(0, len(windows), batch):
        # Taking the first sample away first makes a window that never moves exactly 0.
        centred = windows[first : first + batch] - windows[first : first + batch, :, :1]
        centred -= centred.mean(axis=2, keepdims=True)
        pieces.append(centred @ centred.swapaxes(1, 2))
    return np.concatenate(pieces)
