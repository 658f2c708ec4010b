"""All that a model predicts against frequency."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ..errors import SettingsError
from .diffuse_field import diffuse_hv
from .model import Model
from .rayleigh import rayleigh
from .transfer import sh_transfer

_LIMITS = (0.001, 1000)


def model_curves(model: Model, frequencies: Sequence[float] | np.ndarray | None = None) -> dict[str, np.ndarray]:
    """`frequency`, `hv` (diffuse field), `transfer` (SH), and Rayleigh `phase_velocity` and `ellipticity`.

    Unless given, the frequencies run from 0.2 to 20 Hz, or further to take in the model's resonance.
    """
    frequency = _usual(model) if frequencies is None else np.atleast_1d(np.asarray(frequencies, float))
    if not (frequency.size and ((frequency >= _LIMITS[0]) & (frequency <= _LIMITS[1])).all()):
        raise SettingsError(f"Give frequencies from {_LIMITS[0]:g} to {_LIMITS[1]:g} Hz, such as 0.5,1,2.")
    velocity, ellipticity = rayleigh(model, frequency)
    curves = {"hv": diffuse_hv(model, frequency), "transfer": sh_transfer(model, frequency)}
    return {"frequency": frequency, **curves, "phase_velocity": velocity, "ellipticity": ellipticity}


def parse_frequencies(text: str | None) -> list[float] | None:
    """
    >>> parse_frequencies("0.5, 1;2")
    [0.5, 1.0, 2.0]
    """
    try:
        return [float(word) for word in text.replace(",", " ").replace(";", " ").split()] if text else None
    except ValueError:
        raise SettingsError(f"{text!r} is no list of frequencies. Write it like 0.5,1,2, in Hz.") from None


def _usual(model: Model) -> np.ndarray:
    seconds = float(np.median((model.thickness / model.vs).sum(axis=-1)))
    resonance = 1 / (4 * seconds) if seconds else 1
    return np.geomspace(np.clip(resonance / 2, 0.01, 0.2), np.clip(2 * resonance, 20, 100), 100)
