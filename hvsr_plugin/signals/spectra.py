"""Fourier spectra, their smoothing, and the energy in them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import fft

from ..analysis.filtering import runs_of
from ..analysis.frequencies import output_frequencies
from ..analysis.settings import CurveSettings
from ..analysis.smoothing import smoother
from ..analysis.spectra import AMPLITUDE_MERGES
from ..analysis.windows import FEWEST_SAMPLES
from ..errors import SettingsError
from ..waveforms.recording import Recording
from .preprocessing import physical_unit, running_mean, smooth, taper_weights
from .samples import HORIZONTALS, rows_of
from .settings import SPECTRAL_SMOOTHINGS, ComparisonSettings, SmoothingSettings, SpectralSettings, SpectrumSettings
from .steps import POINT_SMOOTHINGS
from .table import MERGED, Series, Table, by_part
from .time_window import excerpt
from .units import times_seconds

_MOST_WINDOWS = 1000
_FEWEST_CYCLES = 4


@dataclass(frozen=True, eq=False)
class Spectra:
    """Values at each bin of the FFT of `n_fft` samples, along the last axis."""

    values: np.ndarray
    n_fft: int
    rate: float

    @classmethod
    def of(cls, samples: np.ndarray, rate: float, taper_percent: float, n_fft: int = 0) -> Spectra:
        """The amplitudes of samples without their mean, tapered and padded, in their units times seconds."""
        n_fft = max(n_fft, samples.shape[-1])
        tapered = (samples - samples.mean(axis=-1, keepdims=True)) * taper_weights(samples.shape[-1], taper_percent)
        tapered[np.ptp(samples, axis=-1) == 0] = 0
        return cls(np.abs(fft.rfft(tapered, n_fft)) / rate, n_fft, rate)

    @property
    def bins(self) -> np.ndarray:
        """Their frequencies. The bin at 0 Hz, which nothing uses, is given the next one's."""
        return np.maximum(np.arange(self.values.shape[-1]), 1) * self.rate / self.n_fft

    def with_values(self, values: np.ndarray) -> Spectra:
        return Spectra(values, self.n_fft, self.rate)

    def smoothed(self, frequencies: np.ndarray, smoothing: str, settings: SmoothingSettings) -> np.ndarray:
        rows = self.values.reshape(-1, self.values.shape[-1])
        if smoothing in POINT_SMOOTHINGS:
            rows = np.array([[0, *running_mean(row[1:], settings.points, smoothing)] for row in rows])
        widths = {name: getattr(settings, name) for name in ("bandwidth", "smoothing_width", "smoothing_percent")}
        curve = CurveSettings(smoothing=smoothing if smoothing in SPECTRAL_SMOOTHINGS else "none", **widths)
        return smoother(curve, frequencies, self.n_fft, self.rate)(rows).reshape(*self.values.shape[:-1], -1)


def frequency_axis(
    settings: SmoothingSettings, smoothing: str, duration: float, nyquist: float
) -> tuple[Series, list[str]]:
    """The frequencies of a result, and a note for each limit that had to move."""
    spacing = "log" if smoothing in SPECTRAL_SMOOTHINGS else "fft_red"
    # Below a few cycles a window, a log axis would only draw out the steps between the first bins.
    high = settings.f_max or nyquist
    low = settings.f_min or max(min(_FEWEST_CYCLES / duration if spacing == "log" else 0, high / 4), 1 / duration)
    if low >= high:
        raise SettingsError(
            f"This window holds {1 / duration:.3g} to {nyquist:g} Hz. Set f_min and f_max within that range."
        )
    curve = CurveSettings(spacing=spacing, f_min=low, f_max=high, n_frequencies=settings.n_frequencies)
    frequencies, notes = output_frequencies(curve, duration, nyquist)
    return Series("frequency", frequencies, "Hz"), [*notes]


def with_merged(amplitudes: np.ndarray, components: str, merge: str) -> dict[str, np.ndarray]:
    """Each component's amplitudes, which lie along the first axis, and H where both horizontals are there."""
    parts = dict(zip(components, amplitudes))
    if len(horizontals := [values for part, values in parts.items() if part in HORIZONTALS]) == 2:
        # A dead horizontal must not pass for a quiet one.
        parts[MERGED] = AMPLITUDE_MERGES[merge](*horizontals) * np.greater(horizontals, 0).all(axis=0)
    return parts


def quotient(above: np.ndarray, below: np.ndarray) -> np.ndarray:
    """NaN where either is not above 0, as the spectrum of a dead component is not."""
    return np.divide(above, below, out=np.full(np.shape(above), np.nan), where=(above > 0) & (below > 0))


def back_to_back(usable: np.ndarray, length: int) -> np.ndarray:
    """The first samples of as many windows as fit where `usable` is true."""
    starts = [np.arange(start, stop - length + 1, length) for start, stop in runs_of(usable)]
    return np.concatenate([[], *starts]).astype(np.intp)


def fourier_spectra(recording: Recording, settings: SpectrumSettings | None = None) -> Table:
    """Each component's amplitude spectrum and, with a vertical, each horizontal's ratio to that."""
    settings = settings or SpectrumSettings()
    window = excerpt(recording, settings, gaps=settings.window_length is not None)
    samples, rate = window.samples, window.recording.sample_rate
    length = samples.shape[1] if settings.window_length is None else round(min(settings.window_length * rate, 1e15))
    starts = back_to_back(np.isfinite(samples).all(axis=0), max(length, 1))
    if length < FEWEST_SAMPLES or not 0 < len(starts) <= _MOST_WINDOWS:
        raise SettingsError(
            f"{window.title} holds {len(starts)} windows of {length} samples without a gap. Change window_length to "
            f"give 1 to {_MOST_WINDOWS} windows of {FEWEST_SAMPLES} samples or more."
        )
    axis, notes = frequency_axis(settings, settings.smoothing, length / rate, rate / 2)
    window = window.steadied(axis.values[0])
    samples, curves, unit = window.samples, [], times_seconds(window.units, 1)
    for start in starts:
        spectra = Spectra.of(samples[:, start : start + length], rate, settings.taper_percent)
        smoothed = spectra.smoothed(axis.values, settings.smoothing, settings)
        parts = with_merged(smoothed, window.components, settings.merge)
        member = f"{window.start + start / rate:.10g} s" if len(starts) > 1 else ""
        curves += by_part("amplitude", parts.values(), unit, parts, member)
        horizontals = [part for part in parts if part in HORIZONTALS + MERGED] if "Z" in parts else []
        curves += [Series("hv", quotient(parts[part], parts["Z"]), "", part, member) for part in horizontals]
    layout = "curves" if settings.log_axes else "linear"
    return Table(window.title, axis, tuple(curves), notes=(*window.notes, *notes), layout=layout)


def compare_smoothings(recording: Recording, settings: ComparisonSettings | None = None) -> Table:
    """One component's spectrum, or its trace, as it is and under each smoothing."""
    settings = settings or ComparisonSettings()
    window = excerpt(recording, settings)
    row = rows_of(window.recording, settings.component.upper(), "this comparison")[0] if settings.component else 0
    part, rate = window.components[row], window.recording.sample_rate
    if settings.domain == "signal":
        smoothed = {kind: smooth(window.recording, settings.points, kind).data for kind in POINT_SMOOTHINGS}
        traces = {"none": window.samples, **smoothed}
        curves = [Series("signal", values[row], window.units, part, kind) for kind, values in traces.items()]
        return Table(window.title, window.time, tuple(curves), notes=window.notes, layout="side-by-side")

    axis, notes = frequency_axis(settings, SPECTRAL_SMOOTHINGS[0], window.recording.header.duration, rate / 2)
    spectrum, unit = Spectra.of(window.samples[[row]], rate, settings.taper_percent), times_seconds(window.units, 1)
    curves = [
        Series("amplitude", spectrum.smoothed(axis.values, kind, settings)[0], unit, part, kind)
        for kind in ("none", *POINT_SMOOTHINGS, *SPECTRAL_SMOOTHINGS)
    ]
    return Table(window.title, axis, tuple(curves), notes=(*window.notes, *notes), layout="side-by-side")


def spectral_energy(recording: Recording, settings: SpectralSettings | None = None) -> Table:
    """Energy per unit mass against frequency, in two senses.

    `energy` is what an undamped oscillator of each frequency is left with: half the square of the acceleration's
    Fourier amplitude. `energy_density` is the ground's own kinetic energy in each hertz, averaged over the window:
    over all frequencies it sums to the mean of v²/2.
    """
    settings = settings or SpectralSettings()
    window = excerpt(recording, settings)
    unit, parts = physical_unit(window.recording, "energy"), window.components
    rate, length = window.recording.sample_rate, window.recording.n_samples
    axis, notes = frequency_axis(settings, settings.smoothing, length / rate, rate / 2)
    spectra = Spectra.of(window.samples * unit.scale, rate, settings.taper_percent)
    omega = 2 * np.pi * spectra.bins
    squared_velocity = np.square(spectra.values * omega ** (1 - unit.derivative))
    # What the taper took is measured: it is a tenth of steady noise, and none of a transient in the middle.
    power, weights = np.square(window.centred), np.square(taper_weights(length, settings.taper_percent))
    kept = np.nan_to_num(quotient(np.einsum("cs,s->c", power, weights), power.sum(axis=1)), nan=1)
    density = squared_velocity * rate / length / kept[:, None]

    curves = []
    for name, values, units in (
        ("energy", squared_velocity * omega**2 / 2, "J/kg"),
        ("energy_density", density, "J/kg/Hz"),
    ):
        smoothed = spectra.with_values(values).smoothed(axis.values, settings.smoothing, settings)
        curves += by_part(name, smoothed, units, parts)
    in_band = (spectra.bins >= (settings.f_min or 0)) & (spectra.bins <= (settings.f_max or np.inf))
    in_band[0] = False
    facts = by_part("kinetic_energy", density[:, in_band].sum(axis=1) * rate / length, "J/kg", parts)
    return Table(window.title, axis, tuple(curves), tuple(facts), (*window.notes, *notes))
