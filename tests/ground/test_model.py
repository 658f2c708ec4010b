"""Models, their files, and what the building codes make of them."""

import numpy as np
import pytest

from hvsr_microzonation import HvsrError
from hvsr_microzonation.hvsr_plugin.ground.classes import CLASSES, class_probabilities, ground_class
from hvsr_microzonation.hvsr_plugin.ground.model import layered
from hvsr_microzonation.hvsr_plugin.ground.model_file import read_model, rows_of, write_model


def model_in(folder, text):
    (folder / "m.csv").write_text(text, encoding="utf-8")
    return read_model(folder / "m.csv")


def test_velocities_are_averaged_by_travel_time():
    models = layered([[5, 10, 0], [20, 40, 0], [0, 0, 0]], [[100, 200, 1000], [200, 400, 600], [100, 100, 900]])
    assert models.vs30 == pytest.approx([30 / (0.05 + 0.05 + 0.015), 30 / (0.1 + 0.025), 900])
    assert models.vs_eq == pytest.approx([150, 240, 900])
    assert (models.depth.tolist(), models.rock_depth.tolist()) == ([15, 60, 0], [15, np.inf, 0])
    assert models[1].vs30 == pytest.approx(240)


@pytest.mark.parametrize(
    ("thickness", "vs", "expected"),
    [
        ([0], [1600], "A A A A SA"),
        ([2, 0], [300, 1200], "A A B B SB"),
        ([4, 0], [300, 1200], "A E B BC SB"),
        ([8, 0], [500, 1500], "B B B B SB"),
        ([15, 0], [200, 900], "E E D CD SD"),
        ([25, 0], [200, 900], "C E D D SD"),
        ([60, 0], [170, 900], "D D E DE SE"),
        ([60, 0], [90, 900], "D none E E SE"),
        ([7, 53, 0], [360, 360, 900], "B B D CD SC"),
        ([7, 53, 0], [180, 180, 900], "C C D DE SD"),
        ([2, 50, 0], [900, 200, 900], "C C D DE SD"),
    ],
)
def test_each_code_gives_its_class(thickness, vs, expected):
    assert [ground_class(layered(thickness, vs), code)[0] for code in CLASSES] == expected.split()


def test_a_class_is_as_likely_as_its_share_of_the_ensemble():
    models = layered([[50, 0]] * 4, [[vs, 900] for vs in (170, 200, 250, 300)])
    assert list(class_probabilities(models).items()) == [("C", 0.75), ("D", 0.25)]


def test_what_a_file_leaves_out_gets_a_usual_value_and_a_model_survives_its_file(tmp_path):
    model = model_in(tmp_path, "thickness,vs,vp\n10,150,1500\n,1500,\n")
    assert model.vp == pytest.approx([1500, 1500 * 3**0.5])
    assert (model.thickness.tolist(), model.damping.tolist()) == ([10, 0], [0.02, 0.01])
    write_model(model, tmp_path / "out.csv")
    assert rows_of(read_model(tmp_path / "out.csv")) == pytest.approx(rows_of(model), rel=1e-5)


def test_units_in_the_header_are_converted(tmp_path):
    model = model_in(tmp_path, "Thickness (ft);Vs (km/s);Density (g/cm3);Damping (%)\n100;0,2;1,8;3\n0;1,0;2,2;0,2\n")
    assert rows_of(model)[:, [0, 1, 3, 4]] == pytest.approx(np.array([[30.48, 200, 1800, 0.03], [0, 1e3, 2200, 0.002]]))


@pytest.mark.parametrize(
    ("rows", "said"),
    [
        ("5,100\n-3,200\n0,900", "line 3: the thickness is negative"),
        ("5,200,150\n0,900", r"line 2: Vp \(150\) is below Vs"),
        ("5,0.2\n0,0.9", "line 2: 0.2 cannot be Vs in m/s"),
        ("5,200\n0,90000", "line 3: 90000 cannot be Vs in m/s"),
        ("5,200,400,1.8\n0,900", "line 2: 1.8 cannot be the density"),
        ("5,200,400,1800,2\n0,900", "line 2: 2 cannot be the damping"),
        ("5,200\n0,300\n0,900", "line 3: only the last row"),
        ("5,200\n10,300", "line 3: the last row is the half-space"),
        ("5,\n0,900", "line 2: there is no Vs"),
        ("5,soft\n0,900", "line 2: 'soft'"),
        ("", "has 0 layers"),
    ],
)
def test_a_model_that_cannot_be_is_refused_by_row(tmp_path, rows, said):
    with pytest.raises(HvsrError, match=f"m.csv.*{said}"):
        model_in(tmp_path, f"thickness,vs,vp,density,damping\n{rows}\n")
