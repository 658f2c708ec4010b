"""The diffuse field and the Rayleigh mode, against other programs and against plain matrix exponentials."""

import numpy as np
import pytest
from scipy.linalg import expm

from hvsr_microzonation.hvsr_plugin.ground.diffuse_field import _nearly_undamped, diffuse_hv
from hvsr_microzonation.hvsr_plugin.ground.model import Model, layered
from hvsr_microzonation.hvsr_plugin.ground.rayleigh import rayleigh

# Up to which frequency HV-DFA is trusted, and its one point that is in doubt.
TRUSTED = {
    "two-layer": (99, 0),
    "water-table": (99, 0),
    "velocity-inversion": (99, 0),
    "deep-basin": (99, 0.28),
    "six-layer-gradient": (99, 1.55),
    "soft-halfspace": (4.7, 0),
    "very-soft-clay": (1.34, 0),
}
FREQUENCY = np.geomspace(0.2, 20, 25)


def reference(data, name):
    model = Model(*np.loadtxt(data / "ground" / f"{name}.model.csv", delimiter=",", skiprows=1).T)
    return model, np.genfromtxt(data / "ground" / f"{name}.curves.csv", delimiter=",", names=True)


def wild_models(count, layers, seed):
    rng = np.random.default_rng(seed)
    vs = np.exp(rng.uniform(np.log(40), np.log(3500), (count, layers)))
    thickness = np.exp(rng.uniform(np.log(0.1), np.log(2000), vs.shape)) * (np.arange(layers) < layers - 1)
    return layered(thickness, vs, vs * np.exp(rng.uniform(0.15, 2.5, vs.shape)), rng.uniform(1000, 3000, vs.shape))


def surface_plane(model, omega, k):
    """The two motion-stress vectors that fade into the half-space, at the surface (Aki and Richards, 7.28)."""

    def system(i):
        rho, mu, full = model.density[i], model.density[i] * model.vs[i] ** 2, model.density[i] * model.vp[i] ** 2
        ratio, unit = 1 - 2 * mu / full, 1e7
        return np.array(
            [
                [0, k, unit / mu, 0],
                [-k * ratio, 0, 0, unit / full],
                [(k * k * 4 * mu * (1 - mu / full) - omega**2 * rho) / unit, 0, 0, k * ratio],
                [0, -(omega**2) * rho / unit, -k, 0],
            ]
        )

    rates, vectors = np.linalg.eig(system(-1))
    plane = vectors[:, np.argsort(rates.real)[:2]]
    for i in reversed(range(len(model.vs) - 1)):
        step = expm(-system(i) * model.thickness[i] / 8)
        for _ in range(8):
            plane = np.linalg.qr(step @ plane)[0]
    return plane


def test_hv_agrees_with_hv_dfa(data):
    errors = []
    for name, (highest, doubtful) in TRUSTED.items():
        model, curves = reference(data, name)
        trusted = (curves["frequency"] < highest) & ~np.isclose(curves["frequency"], doubtful, rtol=0.02)
        errors += list(np.abs(diffuse_hv(model, curves["frequency"]) * np.sqrt(2) / curves["hvdfa"] - 1)[trusted])
    assert np.median(errors) < 0.0005
    assert np.mean(np.array(errors) < 0.01) >= 0.99


@pytest.mark.parametrize("name", [*TRUSTED, "thin-over-rock"])
def test_the_rayleigh_mode_agrees_with_disba(data, name):
    model, curves = reference(data, name)
    velocity, ellipticity = rayleigh(model, curves["frequency"])
    assert velocity == pytest.approx(curves["disba_phase"], rel=1e-5)
    # Under a crust, disba's ellipticity feels the last digits of its root. The next test covers that.
    within = 0.02 if name == "velocity-inversion" else 0.001
    assert np.arctan(ellipticity) == pytest.approx(np.arctan(np.abs(curves["disba_ellipticity"])), abs=within)


@pytest.mark.parametrize("frequency", [1, 3, 8, 20])
def test_the_mode_under_a_crust_leaves_the_surface_free(frequency):
    model = layered([6, 14, 30, 0], [350, 160, 420, 1200], [700, 1500, 1700, 2500])
    (velocity,), (ellipticity,) = rayleigh(model, [frequency])
    plane = surface_plane(model, 2 * np.pi * frequency, 2 * np.pi * frequency / velocity)
    _, sizes, rows = np.linalg.svd(plane[2:])
    radial, vertical = plane[:2] @ rows[1].conj()
    assert sizes[1] < 1e-5 * sizes[0]
    assert ellipticity == pytest.approx(abs(radial / vertical), rel=1e-4)


def test_a_half_space_has_the_textbook_values():
    for model in (layered([0], [300], [300 * 3**0.5]), layered([7, 0], [300] * 2, [300 * 3**0.5] * 2)):
        velocity, ellipticity = rayleigh(model, FREQUENCY)
        assert velocity == pytest.approx(300 * np.sqrt(2 - 2 / np.sqrt(3)), rel=1e-8)
        assert ellipticity == pytest.approx(0.68125, rel=1e-4)
        # Sánchez-Sesma et al. (2011): about 1.245 + 0.348 ν, for both horizontals.
        assert diffuse_hv(model, FREQUENCY) * np.sqrt(2) == pytest.approx(1.245 + 0.348 / 4, rel=0.005)


def test_very_soft_clay_tends_to_the_clay_alone():
    clay = layered([40, 30, 0], [75, 400, 1000], [1450, 1700, 2400])
    high = np.linspace(15, 20, 12)
    assert diffuse_hv(clay, high).mean() == pytest.approx(diffuse_hv(layered([0], [75], [1450]), [1])[0], rel=0.03)
    assert rayleigh(clay, high)[0] == pytest.approx(0.9552 * 75, rel=1e-3)


def test_the_complex_path_agrees_with_real_wavenumbers_under_a_crust():
    """Here the usual path alone is wrong by a factor of 4."""
    model = layered([[3, 20, 0]], [[2200, 90, 900]], [[3960, 1500, 2000]], [[2400, 1500, 2200]])
    horizontal, vertical = _nearly_undamped(model, 2 * np.pi * np.array([1.78, 1.865]))
    assert diffuse_hv(model, [1.78, 1.865])[0] == pytest.approx(np.sqrt(horizontal / vertical / 2), rel=0.01)


def test_a_pavement_of_two_courses_is_not_lost_in_rounding():
    """Waves far longer than it is thick hardly feel it."""
    paved, again = (layered(np.array([0.3, 0.5, 20, 0]) * by, [2200, 600, 120, 1200]) for by in (1, 1 + 1e-7))
    low = np.geomspace(0.2, 2, 12)
    assert diffuse_hv(paved, low) == pytest.approx(diffuse_hv(again, low), rel=0.005)
    assert diffuse_hv(paved, low[:4]) == pytest.approx(diffuse_hv(layered([20, 0], [120, 1200]), low[:4]), rel=0.02)


def test_no_model_gives_nan_and_a_batch_is_its_models():
    models = wild_models(40, 4, seed=1)
    with np.errstate(over="raise", invalid="raise", divide="raise"):
        found = [diffuse_hv(models, FREQUENCY[::6]), *rayleigh(models, FREQUENCY[::6])]
    assert all(np.isfinite(each).all() and (each > 0).all() for each in found)
    assert found[1][7] == pytest.approx(rayleigh(models[7], FREQUENCY[::6])[0])
    assert found[0][7] == pytest.approx(diffuse_hv(models[7], FREQUENCY[::6]), rel=1e-3)


def test_cutting_a_layer_into_dozens_changes_nothing():
    whole, cut = layered([60, 0], [200, 900]), layered([2] * 30 + [0], [200] * 30 + [900])
    assert diffuse_hv(cut, [0.3, 1, 15]) == pytest.approx(diffuse_hv(whole, [0.3, 1, 15]), rel=1e-3)
    assert np.array(rayleigh(cut, [1, 5])) == pytest.approx(np.array(rayleigh(whole, [1, 5])), rel=1e-6)
