"""The tools' use of the drift removal that H/V has."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..analysis.drift import without_drift
from ..analysis.settings import CurveSettings
from ..findings.finding import Finding
from ..waveforms.recording import Recording
from .samples import samples_of, with_samples

# In Hz, for a tool that has no lowest frequency of its own.
USUAL_LOWEST = CurveSettings().f_min
_FEWEST_CYCLES = 3


def drift_free(recording: Recording, lowest: float) -> Recording:
    """A component that never moves stays so."""
    samples = samples_of(recording)
    moving = np.fmax.reduce(samples, axis=1) > np.fmin.reduce(samples, axis=1)
    return with_samples(recording, np.where(moving[:, None], samples_of(without_drift(recording, lowest)), samples))


def steadied(recording: Recording, lowest: float = USUAL_LOWEST) -> Recording:
    """Without what is slower than `lowest` Hz, and with a warning of that, if it outweighs the rest. Else as it is."""
    if recording.header.duration * lowest < _FEWEST_CYCLES or not np.isfinite(samples_of(recording)).any(axis=1).all():
        return recording
    steady = drift_free(recording, lowest)
    if not (np.nanstd(samples_of(recording), axis=1) > np.sqrt(2) * np.nanstd(steady.data, axis=1)).any():
        return recording
    warnings = (*recording.header.warnings, Finding("drift-removed", recording.name, frequency=lowest))
    return replace(steady, header=replace(steady.header, warnings=warnings))
