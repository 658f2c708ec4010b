"""The standard spectral ratio: a site's spectrum over that of a reference site on rock (Borcherdt 1970)."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..analysis.peaks import CYCLES_A_WINDOW, LOWEST_PEAK
from ..analysis.relief import highest_peak, standard_error
from ..errors import RecordingError, SettingsError
from ..feedback import counted
from ..findings.finding import Finding
from ..waveforms.recording import Recording
from .averaging import mean_and_spread
from .pairs import Pair, simultaneous
from .ratio_windows import WINDOWS_WANTED, Event, Interval, earthquake_windows, noise_windows
from .settings import RatioSettings
from .spectra import Spectra, frequency_axis, with_merged
from .steadying import USUAL_LOWEST, steadied
from .table import MERGED, Series, Table
from .units import Unit, times_seconds

# A peak needs this many cycles in an earthquake's window, which holds all of the motion, as one of noise does not.
_CYCLES_AN_EVENT = 3.0
# No site amplifies, or weakens, a whole band by this much.
_PLAUSIBLE = 20.0


def standard_spectral_ratio(
    site: Recording | Sequence[Recording],
    reference: Recording | Sequence[Recording],
    settings: RatioSettings | None = None,
) -> Table:
    """The ratio by component and merged, as the geometric mean over events or windows, with its deviation.

    The deviation is a factor. `count` says how many events pass the signal-to-noise mask at each frequency, and
    the ratio is NaN where none does. `site` and `reference` are the mean spectra, and `hv` is the site's H/V.
    """
    settings = settings or RatioSettings()
    sites, references = ([each] if isinstance(each, Recording) else list(each) for each in (site, reference))
    pairs = simultaneous(sites, references, settings)
    left_out = len(sites) - len({pair.first for pair in pairs})
    if settings.source == "earthquakes":  # Noise always loses its drift.
        lowest = settings.f_min or USUAL_LOWEST
        pairs = [Pair(steadied(each.first, lowest), steadied(each.second, lowest), each.lead) for each in pairs]
    events, notes = _events(pairs, settings)
    if left_out:
        notes.append(f"Left out {counted(left_out, 'recording')} of the site, with none of the reference to match.")
    recordings = [each for pair in pairs for each in (pair.first, pair.second)]
    components = _common_components(recordings)
    if len({tuple(channel.azimuth for channel in each.header.channels) for each in recordings}) > 1 and (
        components in ("1", "2")
    ):
        notes.append("The horizontals that are compared point different ways. Give both horizontals of each site.")
    notes += [*_check_units(recordings), *(note for each in recordings for note in each.header.warnings)]

    duration = max(end - start for _, (start, end), _ in events)
    axis, moved = frequency_axis(settings, settings.smoothing, duration, min(r.sample_rate for r in recordings) / 2)
    measure = _Measure(axis.values, duration, components, Unit.parse(recordings[0].header.units), settings)
    unmasked, spectra = np.array([measure.plain_and_masked(event) for event in events]).swapaxes(0, 1)
    parts, unit = measure.parts, times_seconds(recordings[0].header.units, 1)

    curves = []
    for index, part in enumerate(parts):
        above, below = spectra[:, 0, index], spectra[:, 1, index]
        ratio, spread, count = mean_and_spread(above / below, "log")
        curves += [Series("ratio", ratio, "", part), Series("ratio_sd", spread, "", part)]
        curves += [Series("count", count, "", part), Series("site", mean_and_spread(above, "log")[0], unit, part)]
        curves.append(Series("reference", mean_and_spread(below, "log")[0], unit, part))
    main = MERGED if MERGED in parts else parts[-1]
    if main != "Z" and "Z" in parts:
        hv = spectra[:, 0, parts.index(main)] / spectra[:, 0, parts.index("Z")]
        curves.append(Series("hv", mean_and_spread(hv, "log")[0], "", main))

    table = Table("", axis, tuple(curves))
    facts, said = _peak(table, main, duration, len(events), settings)
    said += _masked_peak(table, main, unmasked[:, 0, parts.index(main)] / unmasked[:, 1, parts.index(main)], facts[1])
    title = f"{_named(sites)} over {_named(references)}"
    return Table(title, axis, table.curves, facts, tuple(dict.fromkeys([*said, *notes, *moved])))


class _Measure:
    """Gives windows their smoothed spectra: in one unit, by site and reference, part and frequency."""

    def __init__(
        self, frequency: np.ndarray, duration: float, components: str, unit: Unit, settings: RatioSettings
    ) -> None:
        self._frequency, self._duration, self._unit, self._settings = frequency, duration, unit, settings
        self._components = components
        self.parts = list(with_merged(np.ones(len(components)), components, settings.merge))

    def plain_and_masked(self, event: Event) -> tuple[np.ndarray, np.ndarray]:
        """Both are NaN where either site has a dead component; the second, also for too little signal over noise."""
        signal, length = self._spectra(event.pair, event.signal), event.signal[1] - event.signal[0]
        usable = (signal > 0) & (self._frequency * length > 1 - 1e-3)
        plain = np.where(usable.all(axis=0), signal, np.nan)
        if event.noise and self._settings.min_snr:
            # The Fourier amplitude of steady noise grows as the root of the window's length.
            noise_length = event.noise[1] - event.noise[0]
            noise = self._spectra(event.pair, event.noise) * np.sqrt(length / noise_length)
            usable &= (signal >= self._settings.min_snr * noise) & (self._frequency * noise_length >= 1)
        return plain, np.where(usable.all(axis=0), signal, np.nan)

    def _spectra(self, pair: Pair, interval: Interval) -> np.ndarray:
        both, settings = [], self._settings
        for window in pair.cut(*interval):
            rate, unit = window.recording.sample_rate, Unit.parse(window.units)
            samples = window.samples[[window.components.index(each) for each in self._components]]
            spectra = Spectra.of(samples, rate, settings.taper_percent, round(self._duration * rate))
            if unit.physical:
                gain = (2 * np.pi * spectra.bins) ** (self._unit.derivative - unit.derivative)
                spectra = spectra.with_values(spectra.values * gain * (unit.scale / self._unit.scale))
            smoothed = spectra.smoothed(self._frequency, settings.smoothing, settings)
            both.append(list(with_merged(smoothed, self._components, settings.merge).values()))
        return np.array(both)


def _events(pairs: Sequence[Pair], settings: RatioSettings) -> tuple[list[Event], list[str]]:
    is_noise = settings.source == "noise"
    found = [noise_windows(pair, settings) if is_noise else (earthquake_windows(pair, settings), []) for pair in pairs]
    events = [each for own, _ in found for each in own]
    if not events:
        start, end = max((pair.overlap() for pair in pairs), key=lambda span: span[1] - span[0])
        shared = (
            f"{pairs[0].first.name} and {pairs[0].second.name} overlap from {start:.6g} to {end:.6g} s of the first"
        )
        raise RecordingError(
            f"{shared}, which leaves no {settings.window_length:g} s in the chosen time that are free of gaps"
            f"{' and of dead or clipped samples' * settings.reject}. Shorten window_length, or set source to "
            "'earthquakes'."
            if is_noise
            else f"{shared}, which holds none of the events. Give times within that."
        )
    notes: list[str] = [note for _, said in found for note in said]
    if is_noise and len(events) < WINDOWS_WANTED:
        notes.append(Finding("few-windows", count=len(events), wanted=WINDOWS_WANTED))
    if not is_noise and settings.min_snr and (unmasked := sum(event.noise is None for event in events)):
        notes.append(
            f"{counted(unmasked, 'event')} of {len(events)} had no noise before it, and so no signal-to-noise mask. "
            "Give noise_windows, or recordings that start earlier."
        )
    if missed := max(len((settings.events or "").replace(";", ",").split(",")) - len(events), 0):
        notes.append(f"Left out {counted(missed, 'event')} outside the time that both recordings cover.")
    if settings.align == "starts":
        notes.append("The recordings were aligned by hand. The ratio holds only if they recorded the same motion.")
    return events, notes


def _common_components(recordings: Sequence[Recording]) -> str:
    common = "".join(
        part for part in recordings[0].header.components if all(part in each.header.components for each in recordings)
    )
    if not common:
        held = ", ".join(dict.fromkeys(f"{each.name} ({each.header.components})" for each in recordings))
        raise RecordingError(f"{held} have no component in common. Give the files of the same components.")
    return common


def _check_units(recordings: Sequence[Recording]) -> list[str]:
    units = [Unit.parse(each.header.units) for each in recordings]
    if all(unit.physical for unit in units):
        return []
    kinds = ["counts" if not str(unit) else str(unit) for unit in units]
    for recording, kind in zip(recordings, kinds):
        if kind != kinds[0]:
            raise SettingsError(
                f"{recordings[0].name} is in {kinds[0]} and {recording.name} in {kind}, so their ratio would mean "
                "nothing. Calibrate the one that is not in units of motion with the step 'calibrate FACTOR UNITS': "
                "store that with its site, or pre-process it and save it as SAF."
            )
    return ["The recordings are not calibrated, so the ratio holds only if their sensors and gains are alike."]


def _peak(
    table: Table, part: str, duration: float, n_events: int, settings: RatioSettings
) -> tuple[tuple[Series, ...], list[str]]:
    """The highest maximum that is resolved, and that at least half as many events see as see any frequency."""
    frequency = table.axis.values
    ratio, spread, count = (table.get(name, part) for name in ("ratio", "ratio_sd", "count"))
    if not count.any():
        raise RecordingError(
            f"No frequency has a signal on {part} at both sites, {settings.min_snr:g} times above the noise. Check "
            "that no component is dead and that the events' windows are right, or lower min_snr."
        )
    cycles = CYCLES_A_WINDOW if settings.source == "noise" else _CYCLES_AN_EVENT
    trusted = (2 * count >= count.max()) & (frequency * duration >= cycles)
    index = highest_peak(frequency, ratio, settings.min_amplification, standard_error(spread, count), trusted)
    values, notes = [np.nan] * 3, []
    usual = np.nanmedian(ratio)
    if not 1 / _PLAUSIBLE < usual < _PLAUSIBLE:
        notes.append(
            f"The ratio is about {usual:.3g} at most frequencies, which the ground does not explain. The sensors or "
            "their gains differ: calibrate each recording, and do not use this amplification."
        )
    if index is not None:
        values = [float(each[index]) for each in (frequency, ratio, spread)]
        if ratio[trusted].max() > ratio[index]:
            notes.append("The ratio is higher at the edge of its usable range than at its peak. Look at the curve.")
    else:
        notes.append(f"The ratio has no peak above {settings.min_amplification:g}.")
    facts = map(Series, ("peak_frequency", "amplification", "amplification_sd"), values, ("Hz", "", ""))
    return (*facts, Series("events", n_events)), notes


def _masked_peak(table: Table, part: str, ratios: np.ndarray, amplification: Series) -> list[Finding]:
    """A higher peak where the mask hides it. `ratios` are the events', with no mask."""
    frequency, count = table.axis.values, table.get("count", part)
    ratio = mean_and_spread(ratios, "log")[0]
    hidden = np.isfinite(ratio) & (2 * count < count.max())
    # A peak at the mask's edge is cut by it too.
    hidden |= np.roll(hidden, 1) | np.roll(hidden, -1)
    index = highest_peak(frequency, ratio, LOWEST_PEAK, allowed=hidden)
    if index is None or ratio[index] <= amplification.values:
        return []
    return [Finding("masked-peak", height=ratio[index], frequency=frequency[index])]


def _named(recordings: Sequence[Recording]) -> str:
    return recordings[0].name + (f" and {len(recordings) - 1} more" if len(recordings) > 1 else "")
