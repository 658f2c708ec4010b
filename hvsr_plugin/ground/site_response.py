"""One model shaken by one motion: linear, or equivalent-linear (Idriss and Seed 1968)."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import fft

from ..feedback import Feedback, stop_if_cancelled
from ..signals.units import GRAVITY
from .model import Model
from .motions import Motion
from .settings import AmplificationSettings
from .soil_curves import darendeli
from .transfer import shear_waves

# A sublayer is at most a fifth of a wavelength at 20 Hz.
_SUBLAYER_SECONDS = 0.01
_MOST_SUBLAYERS = 300
# Higher frequencies hardly strain the ground, and would take most of the time.
_STRAINING_HZ = 30
_SETTLED, _MOST_ROUNDS = 0.01, 30
_QUIET_SECONDS = 20


class Response(NamedTuple):
    """`surface` is in g, and outlasts the motion. `strain` is the greatest in any layer, which is at `depth`."""

    surface: np.ndarray
    strain: float
    depth: float
    settled: bool


def respond(model: Model, motion: Motion, settings: AmplificationSettings, feedback: Feedback) -> Response:
    """The motion is that of an outcrop of the half-space, which stays linear."""
    # Silence follows the record, so that the ground's ringing does not wrap round to its start.
    size = 2 * fft.next_fast_len(round(len(motion.acceleration) + _QUIET_SECONDS * motion.rate) // 2 + 1, real=True)
    spectrum, frequency = fft.rfft(motion.acceleration, size), fft.rfftfreq(size, 1 / motion.rate)
    kept = min(fft.next_fast_len(int(_STRAINING_HZ / frequency[1]), real=True), size // 2)
    velocity = np.append(0, spectrum[1 : kept + 1] * GRAVITY / (2j * np.pi * frequency[1 : kept + 1])) * 2 * kept / size

    fine, stress = _in_sublayers(model)
    ground, settled, peaks = fine, True, np.zeros(0)
    for _ in range(_MOST_ROUNDS if len(stress) else 0):
        stop_if_cancelled(feedback)
        peaks = np.abs(fft.irfft(shear_waves(ground, frequency[: kept + 1], strains=True)[1] * velocity)).max(axis=-1)
        if settings.linear:
            break
        earlier, ground = ground, _strained(fine, peaks, stress, settings)
        if settled := np.allclose([ground.vs**2, ground.damping], [earlier.vs**2, earlier.damping], _SETTLED, 0):
            break
    surface = fft.irfft(shear_waves(ground, frequency)[0] * spectrum)
    depth = (fine.tops + fine.thickness / 2)[peaks.argmax()] if len(peaks) else 0
    return Response(surface, float(peaks.max(initial=0)), float(depth), bool(settled))


def _in_sublayers(model: Model) -> tuple[Model, np.ndarray]:
    """With the mean stress of each: two thirds of the total weight above the middle of its layer."""
    seconds = model.thickness / model.vs
    counts = np.ceil(seconds / max(_SUBLAYER_SECONDS, seconds.sum() / _MOST_SUBLAYERS) - 1e-9).astype(int)
    counts[-1] = 1
    layers, weight = np.repeat(np.arange(len(counts)), counts), model.thickness * model.density * GRAVITY
    fine = replace(model[layers], thickness=model.thickness[layers] / counts[layers])
    return fine, 2 / 3 * (np.cumsum(weight) - weight / 2)[layers[:-1]]


def _strained(model: Model, peaks: np.ndarray, stress: np.ndarray, settings: AmplificationSettings) -> Model:
    stiffness, damping = darendeli(
        settings.strain_ratio * peaks, stress, settings.plasticity, settings.overconsolidation
    )
    return replace(model, vs=model.vs * np.sqrt(np.append(stiffness, 1)), damping=np.append(damping, model.damping[-1]))
