"""H/V of a diffuse wavefield (Sánchez-Sesma et al. 2011), from one integral over slowness, with no search for modes.

docs/ground-methods.md derives it.
"""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache

import numpy as np

from .model import Model
from .potentials import across_interface, in_batches, slowest_wave

# A path's number of nodes, and its angle to the real axis. The error falls as the exponential of their product.
_ROUGH, _USUAL, _CLOSE = (12, 0.32), (24, 0.24), (240, 0.025)
_DAMPING, _DAMPED_NODES = 0.001, 5000
# Nodes times frequencies: enough to hide the cost of a call, and few enough for the cache.
_AT_ONCE = 14000
# Only a mode that runs backwards, or a complex one, turns the response's phase this far: horizontal, and vertical.
_WRONG_SIGN = np.array([-0.1, -1.0])[:, None, None, None]
# Rounding errors grow as the fourth power of Vs·p. Beyond this, as in a pavement, single precision will not do.
_STIFF = 9.0
# A layer this much faster than one under it bends as a plate, whose complex modes the usual path does not resolve.
_CRUST = 2.5

# A column for each minor of two waves, P and S, that sink (a, c) or rise (b, d): ac, ad, bc, bd, and ab.
_FROM_WAVES = np.array([[1, 1, 1, 1, 0], [0, 0, 0, 0, 1], [-1, 1, 1, -1, 0], [-1, 1, -1, 1, 0], [-1, -1, 1, 1, 0]])
_TERMS = [*np.ndindex(3, 3), (3, 3), (4, 4)]
_SPREAD = np.array([np.outer(_FROM_WAVES[of], np.linalg.inv(_FROM_WAVES)[:, to]).ravel() for to, of in _TERMS], complex)


def diffuse_hv(model: Model, frequency: np.ndarray, *, rough: bool = False) -> np.ndarray:
    """H/V of the elastic stack, as the quadratic merge measures it. The last axis runs over `frequency`, in Hz.

    `rough` is for searching: a few times quicker, and wrong in narrow bands over a very strong contrast.
    """
    omega = 2 * np.pi * np.asarray(frequency, float).ravel()
    path, found = _ROUGH if rough else _USUAL, []
    for batch in in_batches(model, _AT_ONCE // (path[0] * max(len(omega), 1))):
        power, doubtful = _along(batch, omega, *path)
        doubtful |= (np.maximum.accumulate(batch.vs, axis=1) > _CRUST * batch.vs).any(axis=1, keepdims=True)
        for index in () if rough else np.flatnonzero(doubtful.any(axis=1)):
            power[:, index, doubtful[index]] = _with_care(batch[index : index + 1], omega[doubtful[index]])
        horizontal, vertical = np.maximum(np.abs(power), 1e-100)
        found.append(np.sqrt(horizontal / vertical / 2))
    return np.concatenate(found).reshape(*np.shape(model.vs)[:-1], len(omega))


def _along(models: Model, omega: np.ndarray, nodes: int, angle: float) -> tuple[np.ndarray, np.ndarray]:
    """The horizontal and vertical powers, and where a pole may lie between the path and the real axis."""
    slowness, weight = _path(models, nodes, angle)
    response = _response(models, slowness, omega)
    doubtful = (response.imag < _WRONG_SIGN * np.abs(response.real)).any(axis=(0, 2))
    return (weight[:, None] @ response)[:, :, 0].imag, doubtful


def _with_care(model: Model, omega: np.ndarray) -> np.ndarray:
    """One model's powers along a path close to the axis, and along the axis itself where that is still in doubt."""
    model = _parted(model)
    power, (doubtful,) = _along(model, omega, *_CLOSE)
    if doubtful.any():
        power[:, 0, doubtful] = _nearly_undamped(model, omega[doubtful])
    return power[:, 0]


def _parted(model: Model) -> Model:
    """The same ground, with a soft layer of no thickness between each two of a crust.

    Their rounding errors then add, where they would multiply.
    """
    (vs,), softest = model.vs, int(model.vs.argmin())
    stiff = vs[:softest] > _CRUST * vs[softest]
    places = np.flatnonzero(stiff[:-1] & stiff[1:]) + 1
    layers = np.insert(np.arange(len(vs)), places, softest)
    return replace(model[:, layers], thickness=np.insert(model.thickness, places, 0, axis=1))


@lru_cache(maxsize=2)
def _half_rule(nodes: int) -> np.ndarray:
    """The path and its mirror image join smoothly at the far end, so only the origin needs Gauss's crowded nodes."""
    return np.array(np.polynomial.legendre.leggauss(2 * nodes))[:, nodes:]


def _path(models: Model, nodes: int, angle: float) -> tuple[np.ndarray, np.ndarray]:
    """Slownesses p on an arc over every mode, and the weights that integrate p·dp along it."""
    along, weight = _half_rule(nodes)
    last = 1 / slowest_wave(models)[:, None]
    shift = 2 / models.vs.max(axis=1, keepdims=True)
    span = np.arccosh(1 + last / shift)
    turn = span * along - 1j * angle * (1 - along**6)
    shifted = (last + shift) / np.cosh(turn)
    slope = shifted * np.tanh(turn) * (span + 6j * angle * along**5)
    return shifted - shift, (shifted - shift) * slope * weight


def _nearly_undamped(model: Model, omega: np.ndarray) -> np.ndarray:
    """One model's powers along real wavenumbers, where each mode counts rightly, extrapolated from two dampings."""
    shift, powers = 1 / model.vp.max(), []
    span = np.log1p(1.1 / slowest_wave(model)[:, None] / shift)
    for times in (1, 2):
        nodes, turned = _DAMPED_NODES // times, np.exp(1j * times * _DAMPING)
        slowness = shift * np.expm1(span * (np.arange(nodes) + 0.5) / nodes)
        weight = slowness * (slowness + shift) * span / nodes
        pieces = np.array_split(omega, 1 + len(omega) // 8)
        response = (_response(model, slowness * turned, each, turned)[:, 0] for each in pieces)
        powers.append(np.hstack([(weight[0] @ each * turned).imag for each in response]))
    return np.maximum(2 * powers[0] - powers[1], powers[0] / 4)


def _response(models: Model, p: np.ndarray, omega: np.ndarray, turned: complex = 1) -> np.ndarray:
    """The surface's compliance, horizontal (radial plus SH) and vertical, for each model, slowness and frequency.

    The frequencies are divided by `turned`, whose angle damps them.
    """
    thickness, vs, vp, density = (
        each.T[..., None] for each in (models.thickness, models.vs, models.vp, models.density)
    )
    shear, slow_p, slow_s = density * vs**2, np.sqrt(p * p - vp**-2.0), np.sqrt(p * p - vs**-2.0)
    interfaces = _interfaces(p, shear, density, slow_p, slow_s)
    impedance = shear * slow_s
    reflects = ((impedance[:-1] - impedance[1:]) / (impedance[:-1] + impedance[1:]))[..., None]
    rates = np.stack([slow_s, slow_p], axis=1) * (thickness[:, None] / turned)

    minors, spare = np.empty((2, 5, *p.shape, len(omega)), complex)
    minors[:] = np.moveaxis(interfaces[-1, ..., :1], -2, 0)
    echo, stiff = np.zeros(1), (vs * np.abs(p)).max(axis=(1, 2), initial=0) > _STIFF
    for layer in reversed(range(len(vs) - 1)):
        factors = _decays(rates[layer], omega, np.float64 if stiff[layer] else np.float32)
        minors[4] *= factors[2]
        minors[1:4] *= np.square(factors, out=factors)
        np.matmul(interfaces[layer], minors.transpose(1, 2, 0, 3), out=spare.transpose(1, 2, 0, 3))
        minors, spare = spare, minors
        if layer % 8 == 7:
            minors /= np.abs(minors).max(axis=0)
        echo = (reflects[layer] + echo) / (1 + reflects[layer] * echo) * factors[0]

    response = minors[3:] * (-1 / density[0, ..., None] / minors[0])
    response[0] += (1 + echo) / ((echo - 1) * impedance[0, ..., None])
    return response


def _interfaces(
    p: np.ndarray, shear: np.ndarray, density: np.ndarray, slow_p: np.ndarray, slow_s: np.ndarray
) -> np.ndarray:
    """The 5 × 5 matrix that takes the minors up through the top of each layer. It holds for every frequency.

    The surface's gives the potentials' minors in a medium with no rigidity, which are those of traction and motion.
    """
    one = np.ones_like(slow_p[:1])
    density_above, shear_above = (
        np.concatenate([density[:1], density[:-1]]),
        np.concatenate([0 * shear[:1], shear[:-1]]),
    )
    denser = density / density_above
    a, b, c, d = across_interface(p, 2 * (shear_above - shear) / density_above, denser)
    over_p, over_s = (np.concatenate([one, 1 / each[:-1]]) for each in (slow_p, slow_s))
    below, above = slow_p * slow_s, over_p * over_s
    terms = [
        *(a * a, 2 * a * b, b * b * below),
        *(a * c, a * d + b * c, b * d * below),
        *(c * c * above, 2 * c * d * above, d * d * below * above),
        *(denser * slow_s * over_s, denser * slow_p * over_p),
    ]
    matrices = (np.stack(terms, axis=-1) @ _SPREAD).reshape(*a.shape, 5, 5)
    matrices[0] = (matrices[0].reshape(-1, 5) @ _FROM_WAVES.T).reshape(matrices[0].shape)
    return np.ascontiguousarray(matrices.swapaxes(-1, -2))


def _decays(rates: np.ndarray, omega: np.ndarray, kind: type) -> np.ndarray:
    """exp(−rate·ω) of two waves, and their product.

    Single precision is four times quicker, and its error here is as that of a rounded thickness.
    """
    size, phase = np.multiply.outer(np.array([rates.real, rates.imag], kind), -omega.astype(kind))
    np.exp(np.maximum(size, -40, out=size), out=size)
    decays = np.empty((3, *size.shape[1:]), complex)
    decays[:2].real, decays[:2].imag = size * np.cos(phase), size * np.sin(phase)
    np.multiply(decays[0], decays[1], out=decays[2])
    return decays
