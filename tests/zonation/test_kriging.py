"""The interpolators, against other programs, brute force and known fields."""

from dataclasses import astuple

import numpy as np
import pytest
from scipy.interpolate import griddata

from hvsr_microzonation.hvsr_plugin.zonation import kriging
from hvsr_microzonation.hvsr_plugin.zonation.interpolation import (
    FittedKriging,
    InverseDistance,
    Triangulation,
    interpolators,
)
from hvsr_microzonation.hvsr_plugin.zonation.kriging import Kriging
from hvsr_microzonation.hvsr_plugin.zonation.next_sites import best_places
from hvsr_microzonation.hvsr_plugin.zonation.settings import InterpolationSettings
from hvsr_microzonation.hvsr_plugin.zonation.variogram import Variogram, fit_variogram
from support.plain_kriging import plain_kriging, random_field
from support.zonation import column


@pytest.fixture(scope="module")
def brussels(data):
    x, y, f0, z = (column(data / "points" / "brussels-survey.csv", name) for name in ("x", "y", "f0", "elevation"))
    return np.column_stack([x - x.mean(), y - y.mean()]), np.log(f0), z


def ones(xy):
    return np.ones((len(xy), 1))


def simulated(variogram, count, seed=0):
    rng = np.random.default_rng(seed)
    xy = rng.uniform(-1000, 1000, (count, 2))
    return xy, np.linalg.cholesky(variogram.among(xy)) @ rng.standard_normal(count)


def test_kriging_beats_the_other_methods_in_brussels_and_its_bounds_hold(brussels):
    found = {name: each.validation() for name, each in interpolators(*brussels[:2], InterpolationSettings()).items()}
    assert found["kriging"].rms < min(found["inverse-distance"].rms, found["triangulation"].rms)
    assert 0.90 <= found["kriging"].coverage <= 0.98


def test_the_bounds_hold_for_brussels_sites_that_the_fit_never_saw(brussels):
    xy, values, _ = brussels
    covered = []
    for fold in range(4):
        out = np.arange(len(xy)) % 4 == fold
        estimate = FittedKriging(xy[~out], values[~out], InterpolationSettings()).predict(xy[out])
        covered += list(np.abs(estimate.value - values[out]) <= estimate.margin)
    assert 0.90 <= np.mean(covered) <= 0.98


def against_plain_kriging(cases):
    """The RMS error of each case's kriging and of plain kriging, where `known` marks the sites that they may use."""
    errors = []
    for xy, values, known in cases:
        ours = FittedKriging(xy[known], values[known], InterpolationSettings()).predict(xy[~known]).value
        both = np.array([ours, plain_kriging(xy[known], values[known], xy[~known])]) - values[~known]
        errors.append(np.mean(both**2, axis=1))
    return np.sqrt(errors)


def test_a_few_valley_sites_no_longer_set_the_direction_of_all_brussels(brussels):
    errors = against_plain_kriging((*brussels[:2], np.arange(303) % 4 != fold) for fold in range(4))
    assert (errors[:, 0] / errors[:, 1]).max() < 1.06  # 1.15 if the likelihood is taken at its word.
    assert np.linalg.norm(errors[:, 0]) < 1.005 * np.linalg.norm(errors[:, 1])


def test_a_small_survey_of_rough_ground_is_not_taken_for_smooth(brussels):
    rng = np.random.default_rng(5)
    errors = against_plain_kriging((*brussels[:2], rng.permutation(303) < 40) for _ in range(20))
    assert np.linalg.norm(errors[:, 0]) < 1.02 * np.linalg.norm(errors[:, 1])


@pytest.mark.parametrize(("stretch", "most"), [(1, 1.01), (4, 0.96)])
def test_it_matches_plain_kriging_on_isotropic_ground_and_beats_it_on_other(stretch, most):
    rng = np.random.default_rng(7)
    errors = against_plain_kriging((*random_field(rng, 300, stretch=stretch), np.arange(300) < 100) for _ in range(8))
    assert np.linalg.norm(errors[:, 0]) < most * np.linalg.norm(errors[:, 1])


def test_elevation_as_a_covariate_lowers_the_error_in_brussels(brussels):
    plain, helped = (FittedKriging(*brussels[:2], InterpolationSettings(), z).validation() for z in (None, brussels[2]))
    assert helped.rms < 0.95 * plain.rms


@pytest.mark.parametrize("with_drift", [False, True])
@pytest.mark.parametrize("anisotropy", [1.0, 2.0])
def test_it_agrees_with_pykrige(brussels, with_drift, anisotropy):
    pykrige = pytest.importorskip("pykrige")
    (xy, values, z), known = brussels, np.arange(303) % 5 > 0
    drift = np.column_stack([ones(xy), z]) if with_drift else ones(xy)
    model = Kriging(xy[known], values[known], drift[known], Variogram("exponential", 3000, 0.1, 0.002, anisotropy, 30))
    theirs = pykrige.UniversalKriging(
        *xy[known].T,
        values[known],
        "exponential",
        {"psill": 0.1, "range": 3000, "nugget": 0.002},
        anisotropy_scaling=anisotropy,
        anisotropy_angle=60,
        **({"drift_terms": ["specified"], "specified_drift": [z[known]]} if with_drift else {}),
    ).execute("points", *xy[~known].T, specified_drift_arrays=[z[~known]] * with_drift)
    for ours, expected in zip(model.predict(xy[~known], drift[~known]), theirs):
        assert ours == pytest.approx(np.asarray(expected), abs=1e-8)


def test_the_closed_form_cross_validation_is_that_of_leaving_each_site_out():
    variogram = Variogram("matern32", 900, 1.0, 0.05)
    xy, values = simulated(variogram, 25)
    drift = np.column_stack([ones(xy), np.sin(xy[:, 0])])
    slow = [
        Kriging(xy[~out], values[~out], drift[~out], variogram).predict(xy[out], drift[out])
        for out in np.eye(25, dtype=bool)
    ]
    assert np.array(Kriging(xy, values, drift, variogram).left_out()) == pytest.approx(np.array(slow)[:, :, 0].T)


def test_the_other_methods_cross_validate_as_brute_force_does():
    xy, values = simulated(Variogram("matern32", 900, 1.0, 0.05), 60)
    outs = np.eye(60, dtype=bool)
    linear, near = (
        np.concatenate([griddata(xy[~out], values[~out], xy[out], method) for out in outs])
        for method in ("linear", "nearest")
    )
    assert Triangulation(xy, values).left_out().value == pytest.approx(np.where(np.isnan(linear), near, linear))
    slow = [InverseDistance(xy[~out], values[~out], 2).predict(xy[out]).value[0] for out in outs]
    assert InverseDistance(xy, values, 2).left_out().value == pytest.approx(slow)


def test_inverse_distance_weighs_by_the_square_and_passes_through_the_sites():
    model = InverseDistance(np.array([[1.0, 0], [0, 2], [-2, 0]]), np.array([6.0, 0, 3]), 2)
    assert model.predict(np.array([[0.0, 0], [0, 2]])).value == pytest.approx([(6 + 0.75) / 1.5, 0], abs=1e-9)


@pytest.mark.parametrize("model", ["exponential", "matern32"])
def test_a_large_survey_is_kriged_almost_as_if_all_at_once(monkeypatch, model):
    variogram = Variogram(model, 900, 1.0, 0.01)
    xy, values = simulated(variogram, 900)
    targets = np.random.default_rng(1).uniform(-1000, 1000, (2000, 2))
    local = Kriging(xy, values, ones(xy), variogram)
    monkeypatch.setattr(kriging, "_ALL_AT_ONCE", 1000)
    exact = Kriging(xy, values, ones(xy), variogram)
    for (near, near_variance), (whole, variance) in (
        (local.predict(targets, ones(targets)), exact.predict(targets, ones(targets))),
        (local.left_out(), exact.left_out()),
    ):
        assert 0 < np.sqrt(np.mean((near - whole) ** 2 / variance)) < 0.05
        assert near_variance == pytest.approx(variance, rel=0.03)


def test_the_fit_recovers_a_known_variogram():
    draws = [simulated(Variogram("matern32", 800, 1.0, 0.15, 2.5, 60), 300, seed) for seed in range(5)]
    fits = [astuple(fit_variogram(xy, values, ones(xy), "matern32"))[1:] for xy, values in draws]
    assert np.median(fits, axis=0) == pytest.approx([800, 1.0, 0.15, 2.5, 60], rel=0.25)


@pytest.mark.parametrize("count", [5, 12, 40])
def test_the_bounds_of_small_surveys_are_honest(count):
    covered = []
    for seed in range(30):
        xy, values = simulated(Variogram(("exponential", "matern32")[seed % 2], 1500, 0.2, 0.003), count + 40, seed)
        estimate = FittedKriging(xy[:count], values[:count], InterpolationSettings()).predict(xy[count:])
        covered += list(np.abs(estimate.value - values[count:]) <= estimate.margin)
    assert 0.90 <= np.mean(covered) <= 0.99


@pytest.mark.parametrize("model", ["exponential", "matern32"])
def test_the_automatic_choice_tells_rough_ground_from_smooth(model):
    xy, values = simulated(Variogram(model, 1500, 0.2, 0), 120)
    assert FittedKriging(xy, values, InterpolationSettings()).kriging.variogram.model == model


def test_the_bounds_are_wider_where_the_ground_is_rougher():
    xy, values = simulated(Variogram("exponential", 500, 0.1, 0.001), 300)
    model = FittedKriging(xy, values * np.where(xy[:, 0] > 0, 4, 1), InterpolationSettings())
    west, east = (model.predict(np.column_stack([np.full(20, x), np.linspace(-800, 800, 20)])) for x in (-600, 600))
    assert east.margin.mean() > 2 * west.margin.mean()


def test_each_proposed_site_is_the_best_by_brute_force():
    settings = InterpolationSettings(variogram="matern32", variogram_range=900, sill=1, nugget=0.02)
    xy, values = simulated(Variogram("matern32", 900, 1.0, 0.02), 12)
    model, places = FittedKriging(xy, values, settings), np.random.default_rng(2).uniform(-1000, 1000, (60, 2))

    def mean_variance(added):
        sites = np.vstack([xy, places[added]])
        fitted = Kriging(sites, np.zeros(len(sites)), ones(sites), model.kriging.variogram)
        return fitted.predict(places, ones(places))[1].mean() - 0.02

    chosen, left = best_places(model, places, None, 3)
    for step in range(3):
        assert chosen[step] == np.argmin([mean_variance([*chosen[:step], each]) for each in range(60)])
    assert left[-1] == pytest.approx(mean_variance(chosen) / mean_variance([]))
