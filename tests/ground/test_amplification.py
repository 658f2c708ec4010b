"""The transfer function and the response to records, against closed forms and pyStrata."""

import csv

import numpy as np
import pytest

from hvsr_microzonation import HvsrError, Recording
from hvsr_microzonation.hvsr_plugin.ground.amplification import FACTORS, amplify
from hvsr_microzonation.hvsr_plugin.ground.model import layered
from hvsr_microzonation.hvsr_plugin.ground.settings import AmplificationSettings
from hvsr_microzonation.hvsr_plugin.ground.transfer import sh_transfer, shear_waves
from support import Log, hvsr
from support.ground import write_record

MODELS = (
    *("two-layer", "water-table", "velocity-inversion", "deep-basin", "six-layer-gradient", "thin-over-rock"),
    *("very-soft-clay", "soft-halfspace"),
)
SOIL = layered([30, 0], [180, 900])


def codes(found):
    return {each.code for each in found.findings}


def test_one_undamped_layer_has_the_textbook_transfer_function_and_strain():
    model, frequency = layered([25, 0], [200, 1000], density=[1800, 2200], damping=[0, 0]), np.geomspace(0.1, 30, 50)
    phase = 2 * np.pi * frequency * 25 / 200
    expected = 1 / np.hypot(np.cos(phase), 1800 * 200 / (2200 * 1000) * np.sin(phase))
    assert sh_transfer(model, frequency) == pytest.approx(expected)
    strain = shear_waves(model, frequency, strains=True)[1][0]
    assert np.abs(strain) == pytest.approx(expected * np.abs(np.sin(phase / 2)) / 200)


def test_deep_damped_ground_overflows_nothing_and_a_batch_is_its_models():
    models = layered([[5000, 0], [10, 0]], [[100, 3000], [100, 3000]], damping=[[0.2, 0], [0.02, 0]])
    assert sh_transfer(models, [500.0])[0] == 0
    assert sh_transfer(models, [1, 2])[1] == pytest.approx(sh_transfer(models[1], [1, 2]))


@pytest.mark.parametrize("name", MODELS)
def test_the_commands_agree_with_pystrata(data, name):
    folder, model = data / "ground", data / "ground" / f"{name}.model.csv"
    known = np.genfromtxt(folder / f"{name}.curves.csv", delimiter=",", names=True)
    curves = hvsr("forward", model, "--frequencies", ",".join(map(str, known["frequency"])), "--json").json
    assert curves["transfer"] == pytest.approx(known["pystrata_sh"], rel=1e-4)
    assert {"frequency", "hv", "phase_velocity", "ellipticity", "vs30"} < set(curves)
    rows = csv.DictReader((folder / "equivalent-linear.csv").read_text().splitlines())
    expected = next(row for row in rows if row["model"] == name)
    found = hvsr("amplify", model, folder / "NIS090.AT2", "--pga", 0.15, "--json").json
    assert [found[each] for each in FACTORS] == pytest.approx([float(expected[each]) for each in FACTORS], rel=0.05)
    assert found["max_strain"] == pytest.approx(float(expected["max_strain"]), rel=0.1)


def test_bare_rock_amplifies_nothing(tmp_path):
    found = amplify(layered([0], [1000]), write_record(tmp_path / "a.AT2"))
    assert [found.figures()[each] for each in FACTORS] == pytest.approx([1, 1, 1], rel=1e-3)


def test_soil_softens_under_strong_shaking_and_a_finding_says_when_that_is_too_much(tmp_path):
    record = write_record(tmp_path / "a.AT2")
    weak, strong, linear, weak_linear = (
        amplify(SOIL, record, AmplificationSettings(pga=pga, linear=linear))
        for pga, linear in ((0.005, False), (1, False), (1, True), (0.005, True))
    )
    assert strong.figures()["fa0105"] < 0.6 * weak.figures()["fa0105"]
    assert linear.figures()["fa0408"] == pytest.approx(weak_linear.figures()["fa0408"])
    assert [codes(each) & {"strain-beyond-range", "strain-beyond-linear"} for each in (weak, strong, linear)] == [
        set(),
        {"strain-beyond-range"},
        {"strain-beyond-linear"},
    ]


def test_an_ensemble_gives_bounds_and_a_soft_base_is_named(tmp_path):
    models = layered([[20, 0]] * 5, [[vs, 600] for vs in (150, 200, 250, 300, 350)])
    record, settings = write_record(tmp_path / "a.AT2"), AmplificationSettings(linear=True)
    found, each = amplify(models, record, settings), [amplify(models[at], record, settings) for at in range(5)]
    assert found.figures()["fa0711"] == pytest.approx(np.median([one.figures()["fa0711"] for one in each]))
    assert found.factors["fa0711"].low < found.figures()["fa0711"] < found.factors["fa0711"].high
    assert "soft-base" in codes(found)


def test_records_count_in_their_own_units_and_a_vertical_is_left_out(tmp_path):
    in_g, in_gal = write_record(tmp_path / "g.AT2"), write_record(tmp_path / "gal.AT2", units="CM/S/S", scale=980.665)
    upward, log = write_record(tmp_path / "up.AT2", direction="UP"), Log()
    assert amplify(SOIL, [in_gal, upward], feedback=log).figures() == pytest.approx(amplify(SOIL, in_g).figures(), 1e-4)
    assert "Left out (vertical)" in log


def test_records_that_cannot_serve_are_refused(tmp_path):
    with pytest.raises(HvsrError, match="no horizontal record"):
        amplify(SOIL, write_record(tmp_path / "up.AT2", direction="UP"))
    with pytest.raises(HvsrError, match=r"big\.AT2 reaches .* Check its units"):
        amplify(SOIL, write_record(tmp_path / "big.AT2", scale=981))
    with pytest.raises(HvsrError, match="does not give units"):
        amplify(SOIL, Recording.from_arrays(*np.random.default_rng(0).normal(size=(3, 500)), 100))
