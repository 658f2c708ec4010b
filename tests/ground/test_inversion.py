"""The inversion recovers known ground, and says when it cannot."""

import json
import pickle
from dataclasses import replace

import numpy as np
import pytest

from hvsr_microzonation import Feedback, HvsrError
from hvsr_microzonation.hvsr_plugin.analysis.result import Peak
from hvsr_microzonation.hvsr_plugin.cli.main import main
from hvsr_microzonation.hvsr_plugin.errors import CancelledError
from hvsr_microzonation.hvsr_plugin.exchange.curve_file import read_curve
from hvsr_microzonation.hvsr_plugin.ground.constraints import Constraints
from hvsr_microzonation.hvsr_plugin.ground.diffuse_field import diffuse_hv
from hvsr_microzonation.hvsr_plugin.ground.fitted_band import band_of
from hvsr_microzonation.hvsr_plugin.ground.inversion import invert
from hvsr_microzonation.hvsr_plugin.ground.inversion_settings import InversionSettings
from hvsr_microzonation.hvsr_plugin.ground.misfits import law_residuals
from hvsr_microzonation.hvsr_plugin.ground.model import layered
from hvsr_microzonation.hvsr_plugin.ground.prior import DRAWS, models_of
from hvsr_microzonation.hvsr_plugin.ground.sampler import sample

FREQUENCY = np.geomspace(0.2, 20, 150)
TRUTH = layered([6, 14, 0], [260, 340, 1300], [520, 1500, 2600])
HV = diffuse_hv(TRUTH, FREQUENCY)
QUICK = InversionSettings(models=100)


@pytest.fixture
def curve(tmp_path):
    def written(hv=HV):
        np.savetxt(tmp_path / "site.hv", np.column_stack([FREQUENCY, hv]))
        return read_curve(tmp_path / "site.hv")

    return written


def codes(ensemble):
    return [each.code for each in ensemble.findings]


def holds(bounds, truth, width):
    return bounds.low < truth < bounds.high < width * bounds.low


def test_the_sampler_gives_a_known_posterior():
    rng = np.random.default_rng(0)
    evidence = [lambda x: ((x[:, 0] - 2) / 0.1) ** 2 / 2, lambda x: ((x[:, 1] + x[:, 2] + 3) / 0.2) ** 2 / 2]
    found = np.vstack([sample(rng.standard_normal((200, DRAWS)), evidence, rng, Feedback()) for _ in range(5)])
    assert found[:, :3].mean(axis=0) == pytest.approx([2 / 1.01, -3 / 2.04, -3 / 2.04], abs=0.1)
    assert found[:, :2].std(axis=0) == pytest.approx(np.sqrt([0.01 / 1.01, 1.04 / 2.04]), rel=0.1)
    assert found.reshape(5, 200, -1)[..., 3:].std(axis=1).mean() == pytest.approx(1, abs=0.03)


def test_every_draw_of_the_prior_is_valid_ground():
    models = models_of(2 * np.random.default_rng(0).standard_normal((2000, DRAWS)))
    assert (models.thickness[:, :-1] > 0).all()
    assert (models.vp > 1.5 * models.vs).all()
    assert (models.vs.argmax(axis=1) == models.vs.shape[1] - 1).all()


def test_the_water_table_sets_vp():
    models = models_of(np.random.default_rng(0).standard_normal((50, DRAWS)), 1.0, (10.0, 0.0))
    dry, wet = (models.tops + models.thickness < 10) & (models.thickness > 0), models.tops > 10
    assert (models.vp[wet] > 1450).all()
    assert np.median((models.vp / models.vs)[dry]) == pytest.approx(2.05, abs=0.2)


@pytest.mark.parametrize(
    ("known", "width"),
    [
        ({"top_depth": 5, "top_vs": 260}, 1.7),
        ({"depth": 20}, 1.7),
        ({"vs30": 420, "vs30_error": 0.03}, 1.15),
        ({"law_v0": 210, "law_exponent": 0.18, "law_scatter": 0.1}, 1.5),
    ],
)
def test_each_constraint_brings_the_truth_within_narrow_bounds(curve, known, width):
    ensemble = invert(curve(np.hypot(HV, 8 * (0.2 / FREQUENCY) ** 1.5)), Constraints(**known), QUICK)
    assert holds(ensemble.vs30, TRUTH.vs30, width)
    assert ensemble.depth.low < 20 < ensemble.depth.high
    # The climb at the curve's low end is a doubt of the curve's own.
    assert (ensemble.constrained, codes(ensemble)) == (True, ["maybe-deeper", "curve-in-doubt"])
    own, prior = ensemble.profile([10]), ensemble.prior_profile([10])
    assert own.high / own.low < 0.6 * prior.high / prior.low


def test_a_law_is_met_by_the_ground_that_follows_it():
    middles = np.arange(0.05, 60, 0.1)
    ground = layered([[*[0.1] * len(middles), 0]], [[*(150 * (1 + middles) ** 0.3), 1500]])
    assert law_residuals(ground, Constraints(law_v0=150, law_exponent=0.3)) == pytest.approx(0, abs=0.001)


def test_the_seed_alone_decides_and_the_result_pickles(curve):
    first, again, other = (
        invert(curve(), Constraints(water_table=6), QUICK.changed({"seed": seed, "fit_to": 7})) for seed in (1, 1, 2)
    )
    copy = pickle.loads(pickle.dumps(again))
    assert np.array_equal(first.models.vs, copy.models.vs)
    assert not np.array_equal(first.models.vs, other.models.vs)
    assert (copy.constrained, codes(copy)) == (False, ["velocities-assumed"])


def test_constraints_at_odds_and_a_curve_that_no_ground_gives_are_findings(curve):
    at_odds = Constraints(depth=8, depth_error=0.02, top_depth=8, top_vs=900, top_vs_error=0.02, vs30=150)
    assert {"constraint-missed", "poor-fit"} <= set(codes(invert(curve(), at_odds, QUICK)))


def test_a_law_and_a_dispersion_curve_of_other_ground_are_findings(curve, tmp_path):
    (tmp_path / "slow.txt").write_text("5 250\n10 220\n20 200\n")
    known = Constraints(vs30=420, vs30_error=0.005, dispersion=tmp_path / "slow.txt", law_v0=1200, law_exponent=0)
    assert {"law-missed", "dispersion-missed"} <= set(codes(invert(curve(), known, QUICK.changed({"fit_to": 6}))))


def test_a_loose_constraint_leaves_a_result_that_is_mostly_prior(curve):
    flat = invert(curve(np.full(len(HV), 1.1)), Constraints(depth=50, depth_error=1), QUICK.changed({"fit_from": 5}))
    assert codes(flat) == ["mostly-prior", "no-peak-to-fit"]


def test_it_can_be_cancelled(curve):
    class Impatient(Feedback):
        def cancelled(self):
            return True

    with pytest.raises(CancelledError):
        invert(curve(), feedback=Impatient())


def test_wind_and_machinery_are_not_fitted(curve):
    wind = 20 * (0.2 / FREQUENCY) ** 1.2
    result = curve(np.hypot(HV, wind))
    band = band_of(replace(result, peaks=(*result.peaks, Peak(12.5, 3, 2, False, machinery=True))), QUICK)
    fitted = band.frequency[band.ceilings :]
    assert result.f0 / 2 < fitted[0] < result.f0 / 1.2
    assert band.hv[band.ceilings :] == pytest.approx(diffuse_hv(TRUTH, fitted), rel=0.2)
    assert np.abs(np.log(fitted / 12.5)).min() > 0.13


def test_a_lower_peak_is_fitted_only_where_the_curve_comes_down_below_it(curve):
    hump = 3 * np.exp(-((np.log(FREQUENCY / 0.8) / 0.2) ** 2))
    assert band_of(curve(HV + hump), QUICK).peak == pytest.approx(0.8, rel=0.05)
    assert band_of(curve(HV + hump + 0.9 * (FREQUENCY < 1)), QUICK).peak > 3


def test_a_deep_peak_that_is_taken_for_wind_is_named_and_fitted_as_the_finding_advises(curve):
    deep = layered([5, 12, 150, 0], [170, 110, 260, 900], [340, 1500, 1600, 2200])
    windy = curve(np.hypot(diffuse_hv(deep, FREQUENCY), 5 * (0.2 / FREQUENCY) ** 2))
    known = Constraints(top_depth=5, top_vs=170)
    usual = invert(windy, known, QUICK)
    (said,) = (each for each in usual.findings if each.code == "maybe-deeper")
    assert said.values["frequency"] < 0.5 < said.values["start"]
    advised = invert(windy, known, QUICK.changed({"fit_from": 0.25}))
    assert usual.depth.median < deep.depth / 4 < advised.depth.low
    assert deep.depth / 2.5 < advised.depth.median < deep.depth * 2.5
    assert "maybe-deeper" not in codes(advised)


def test_fitting_from_above_a_lower_peak_goes_back_to_f0(curve):
    result = curve(HV + 3 * np.exp(-((np.log(FREQUENCY / 0.8) / 0.2) ** 2)))
    assert band_of(result, QUICK.changed({"fit_from": 2})).peak == pytest.approx(result.f0, rel=0.05)


def test_the_prior_allows_soft_ground_under_a_crust():
    models = models_of(np.random.default_rng(0).standard_normal((4000, DRAWS)), 0.5)
    assert np.mean(models.vs30 < models.average_vs(5)) == pytest.approx(0.25, abs=0.05)


def test_the_merge_does_not_change_what_is_fitted(curve):
    usual, doubled = curve(), curve(HV * np.sqrt(2))
    in_parts = replace(doubled.curve, hv_ns=HV * np.sqrt(1.5), hv_ew=HV * np.sqrt(0.5))
    for merge, merged in (("total-energy", doubled.curve), ("maximum", in_parts)):
        result = replace(usual, curve=merged, settings=usual.settings.changed({"merge": merge}))
        assert band_of(result, QUICK).hv == pytest.approx(band_of(usual, QUICK).hv)


@pytest.mark.parametrize("band", [{"fit_from": 30}, {"fit_to": 0.1}, {"fit_from": 3, "fit_to": 3.2}])
def test_a_band_with_nothing_in_it_is_refused(curve, band):
    with pytest.raises(HvsrError, match="Too little of the curve"):
        invert(curve(), settings=InversionSettings(**band))


@pytest.mark.parametrize("known", [{"top_vs": 200}, {"vs30": 0.3}, {"depth": -4}, {"depth": 9, "depth_error": 10}])
def test_a_constraint_that_cannot_be_is_refused(known):
    with pytest.raises(HvsrError, match=list(known)[-1]):
        Constraints(**known)


def test_the_command_gives_no_class_without_a_constraint(curve, tmp_path, capsys):
    curve()
    assert main(["invert", str(tmp_path / "site.hv"), "--models", "100", "--json"]) == 0
    printed = capsys.readouterr()
    found = json.loads(printed.out)
    assert (found["ground_class"], found["assumed"]) == (None, True)
    assert found["depth_high"] > 2 * found["depth_low"]
    assert "assumed, not measured" in printed.err
    assert (
        main(["invert", str(tmp_path / "site.hv"), "--models", "100", "--top-vs", "5", "260", "--code", "nehrp"]) == 0
    )
    assert "Ground class (nehrp): C (" in capsys.readouterr().out


def test_the_array_with_its_dispersion_curve(data, capsys):
    recording, dispersion = data / "broadband/array/UT.STN12.WGHS_C50.miniseed", data / "broadband/array-dispersion.txt"
    assert main(["invert", str(recording), "--dispersion", str(dispersion), "--models", "100", "--json"]) == 0
    found = json.loads(capsys.readouterr().out)
    assert 230 < found["vs30"] < 265
    assert found["vs30_low"] < found["vs30"] < found["vs30_high"]
    assert (found["ground_class"], found["review"]) == ("C", False)
    assert found["fit"]["frequency"][0] > 0.5
