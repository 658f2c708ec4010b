"""A dispersion curve reads the same however it is written, and is refused by line where it cannot be one."""

import pytest

from hvsr_microzonation import HvsrError
from hvsr_microzonation.hvsr_plugin.ground.dispersion_file import read_dispersion

WRITTEN = {
    "bare": "2 500 50\n4 250 25\n8 200 20\n",
    "falling, with remarks": "# site 7\nPicked on 3 May\n8\t200\t20\n4\t250\t25 # weak\n\n2\t500\t50\n",
    "commas": "2,500,50\n4,250,25\n8,200,20\n",
    "decimal commas": "2,0;500,0;50,0\n4,0;250,0;25,0\n8,0;200,0;20,0\n",
    "slowness and factor": "2 0.002 1.10517\n4 0.004 1.10517\n8 0.005 1.10517\n",
    "slowness and its deviation": "2 2e-3 2e-4 1\n4 4e-3 4e-4 1\n8 5e-3 5e-4 1\n",
    "names of several words": "# Frequency (Hz) Slowness (s/m) Stddev\n2 .002 2e-4\n4 .004 4e-4\n8 .005 5e-4\n",
    "fractions": "2 500 0.1\n4 250 0.1\n8 200 0.1\n",
    "named": "Velocity (km/s),Frequency (Hz),Std (km/s)\n0.5,2,0.05\n0.25,4,0.025\n0.2,8,0.02\n",
    "periods and percent": "period;phase velocity;error (%)\n0.5;500;10\n0.25;250;10\n0.125;200;10\n",
    "slowness in s/km": "freq,slowness [s/km],slowness_std\n2,2,0.2\n4,4,0.4\n8,5,0.5\n",
    "a point not picked": "f,vr,sigma\n1,,\n2,500,50\n4,250,25\n8,200,20\n",
}


def read(tmp_path, text):
    (tmp_path / "curve.txt").write_text(text)
    return read_dispersion(tmp_path / "curve.txt")


@pytest.mark.parametrize("form", WRITTEN)
def test_every_form_gives_the_same_curve(tmp_path, form):
    found = read(tmp_path, WRITTEN[form])
    assert found.frequency == pytest.approx([2, 4, 8])
    assert found.velocity == pytest.approx([500, 250, 200])
    assert found.error == pytest.approx(0.1, rel=1e-4)


def test_with_no_deviation_it_is_five_percent(tmp_path):
    assert read(tmp_path, "2 500\n4 250\n8 200\n").error == pytest.approx(0.05)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("", "holds no dispersion curve"),
        ("2 0.5\n4 0.25\n8 0.2\n", "line 1: 0.5 cannot be a phase velocity"),
        ("2 500\n-4 250\n8 200\n", "line 2: -4 cannot be a frequency"),
        ("2 500\n4 2x0\n8 200\n", "line 2: '4 2x0' is not"),
        ("2 5x0\n4 250\n8 200\n9 190\n", "line 1: '2 5x0' is not"),
        ("#DIV/0! 500 25\n4 250 9\n8 200 9\n9 190 9\n", "line 1: .* is not"),
        ("2 500 450\n4 250 230\n8 200 190\n", "line 1: the deviation comes to 90%"),
        ("2 500\n4 250\n8 200\n4 480\n8 330\n", "several modes"),
        ("2 500\n4 250\n8 200\n4.5 480\n9 330\n", "several modes"),
        ("wavelength,velocity\n5,200\n20,250\n60,500\n", "no column of frequencies"),
        ("frequency,group velocity\n2,500\n4,250\n8,200\n", "group"),
    ],
)
def test_what_is_no_dispersion_curve_is_refused(tmp_path, text, said):
    with pytest.raises(HvsrError, match=f"curve.txt.*{said}"):
        read(tmp_path, text)
