"""The fundamental Rayleigh mode: its phase velocity and ellipticity.

A wave is faster than that mode exactly where the stack's dynamic stiffness is not positive definite (Wittrick and
Williams 1971). Bisecting on that test cannot jump to another mode, however close the modes lie.
"""

from __future__ import annotations

import numpy as np

from .model import Model
from .potentials import across_interface, in_batches, slowest_wave

_HALVINGS = 36
_AT_ONCE = 4000


def rayleigh(model: Model, frequency: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Phase velocity in m/s, and |H/V| of the mode. The last axis runs over `frequency`, in Hz.

    Where a stiff layer over a softer half-space traps no mode, they are those of a wave at the half-space's Vs.
    """
    omega = 2 * np.pi * np.asarray(frequency, float).ravel()
    velocity = phase_velocity(model, frequency, slowest_wave(model)[..., None], np.inf, _HALVINGS)
    layers = next(in_batches(model, velocity.size))
    return velocity, _ellipticity(layers, 1 / velocity.reshape(len(layers.vs), -1), omega).reshape(velocity.shape)


def phase_velocity(
    model: Model, frequency: np.ndarray, low: np.ndarray, high: np.ndarray | float, halvings: int
) -> np.ndarray:
    """The mode's velocity, held between `low` and `high`, to within that span halved so many times."""
    omega = 2 * np.pi * np.asarray(frequency, float).ravel()
    shape = (*np.shape(model.vs)[:-1], len(omega))
    ceiling = np.minimum(high, model.vs[..., -1:] * (1 - 1e-9))
    lows, highs = (np.broadcast_to(each, shape).reshape(-1, len(omega)) for each in (np.minimum(low, ceiling), ceiling))
    found, first = [], 0
    for batch in in_batches(model, _AT_ONCE // len(omega)):
        rows = slice(first, first := first + len(batch.vs))
        velocity, step = np.sqrt(lows[rows] * highs[rows]), np.sqrt(highs[rows] / lows[rows])
        for _ in range(halvings):
            step = np.sqrt(step)
            velocity = np.where(_outruns_a_mode(batch, 1 / velocity, omega), velocity / step, velocity * step)
        found.append(velocity)
    return np.concatenate(found).reshape(shape)


def _columns(models: Model) -> tuple[np.ndarray, ...]:
    """Thickness, Vs, Vp, density and rigidity, with the layers first and an axis for the frequencies last."""
    columns = (models.thickness, models.vs, models.vp, models.density, models.density * models.vs**2)
    return tuple(each.T[..., None] for each in columns)


def _upwards(squared: np.ndarray, depth: np.ndarray) -> tuple[np.ndarray, ...]:
    """cosh, −sinh / ξ and −ξ·sinh of ξ·depth, each times the decay that is given last, for ξ² of either sign."""
    root = np.sqrt(np.abs(squared)) + 1e-30
    phase, fades = root * depth, squared > 0
    lost = np.expm1(-np.minimum(phase, 200), out=np.zeros_like(phase), where=fades)
    sine = -lost * (1 + lost / 2)
    cosine = 1 - sine
    np.cos(phase, out=cosine, where=~fades)
    np.sin(phase, out=sine, where=~fades)
    sine /= -root
    return cosine, sine, sine * squared, 1 + lost


def _outruns_a_mode(models: Model, p: np.ndarray, omega: np.ndarray) -> np.ndarray:
    """Whether a pivot of the stiffness matrix fails to be positive, as it is eliminated from the half-space up.

    The minors are φ∧ψ, φ∧φ', ψ'∧φ', φ∧ψ' and φ'∧ψ. A layer goes in two halves, each too thin to resonate by itself
    unless the wave is too fast anyway.
    """
    thickness, vs, vp, density, shear = _columns(models)
    pp = p * p
    slow_p, slow_s = np.sqrt(pp - vp[-1] ** -2.0), np.sqrt(pp - vs[-1] ** -2.0)
    y0, y1, y2, s, t = np.ones_like(p), np.zeros_like(p), -slow_p * slow_s, -slow_s, -slow_p
    outruns = np.zeros(p.shape, bool)
    for layer in reversed(range(len(vs) - 1)):
        denser = density[layer + 1] / density[layer]
        a, b, c, d = across_interface(p, 2 * (shear[layer] - shear[layer + 1]) / density[layer], denser)
        e, f, g, h = a * y0 + b * y1, a * y1 + b * y2, c * y0 + d * y1, c * y1 + d * y2
        y0, y1, y2, s, t = a * e + b * f, c * e + d * f, c * g + d * h, denser * s, denser * t

        half, squared = omega * thickness[layer] / 2, pp - vs[layer] ** -2.0
        outruns |= -squared * half**2 >= np.pi**2
        (cp, sp, tp, decay_p), (cs, ss, ts, decay_s) = _upwards(pp - vp[layer] ** -2.0, half), _upwards(squared, half)
        decay = decay_p * decay_s
        # The half-layer's own vertical stiffness at its foot, with its top held still.
        own = (pp * sp * cs - cp * ts) / (2 * pp * (decay - cp * cs) + pp * pp * sp * ss + tp * ts + 1e-300)
        motion = pp * y0 - 2 * p * y1 + y2
        for _ in range(2):
            outruns |= ((own * motion + s) * motion >= 0) & (half > 0)
            e, f, g, h = cp * y0 + sp * t, cp * s - sp * y2, tp * y0 + cp * t, tp * s - cp * y2
            y0, s, t, y2, y1 = cs * e + ss * f, ts * e + cs * f, cs * g + ss * h, -ts * g - cs * h, decay * y1
            motion, before = pp * y0 - 2 * p * y1 + y2, motion
            outruns |= motion * before <= 0
        size = 1 / (np.abs(y0) * pp + np.abs(y2) + p * (np.abs(s) + np.abs(t)))
        y0, y1, y2, s, t = y0 * size, y1 * size, y2 * size, s * size, t * size
    a, b, _, _ = across_interface(p, -2 * shear[0] / density[0], np.ones(1))
    motion = pp * y0 - 2 * p * y1 + y2
    return outruns | (s * motion >= 0) | ((a * a * y0 + 2 * a * b * y1 + b * b * y2) * motion >= 0)


def _ellipticity(models: Model, p: np.ndarray, omega: np.ndarray) -> np.ndarray:
    """By reciprocity, the mode does no work against the traction of any wave that fades into the half-space.

    That stays exact for a mode that is trapped under a stiff crust, where the minors lose it.
    """
    thickness, vs, vp, density, shear = _columns(models)
    phi, d_phi, psi, d_psi = np.ones_like(p), -np.sqrt(p * p - vp[-1] ** -2.0), np.zeros_like(p), np.zeros_like(p)
    for layer in reversed(range(len(vs) - 1)):
        stiffer = 2 * (shear[layer] - shear[layer + 1]) / density[layer]
        a, b, c, d = across_interface(p, stiffer, density[layer + 1] / density[layer])
        phi, d_psi, psi, d_phi = a * phi + b * d_psi, c * phi + d * d_psi, a * psi + b * d_phi, c * psi + d * d_phi
        depth, squares = omega * thickness[layer], [p * p - each[layer] ** -2.0 for each in (vp, vs)]
        (cp, sp, tp, _), (cs, ss, ts, _) = (_upwards(each, depth) for each in squares)
        fade_p, fade_s = (np.sqrt(np.maximum(each, 0)) * depth for each in squares)
        weaker = np.exp(np.maximum(fade_s - fade_p, -200))
        waves = np.array(
            [
                cp * phi + sp * d_phi,
                tp * phi + cp * d_phi,
                weaker * (cs * psi + ss * d_psi),
                weaker * (ts * psi + cs * d_psi),
            ]
        )
        phi, d_phi, psi, d_psi = waves / np.abs(waves).max(axis=0)
    a, b, _, _ = across_interface(p, -2 * shear[0] / density[0], np.ones(1))
    return np.abs(a * phi + b * d_psi) / np.maximum(np.abs(a * psi + b * d_phi), 1e-300)
