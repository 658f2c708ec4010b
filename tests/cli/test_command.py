"""The `hvsr` command's contract: what it prints, where, and its exit status."""

import io
import subprocess
import sys

import pytest

from hvsr_microzonation import ProgressBar, Settings
from support import hvsr, noise, write_saf


def test_curve_prints_json_alone_on_standard_output(folder):
    run = hvsr("curve", folder / "A.saf", "--json", "--window-length", 50, "--no-reject")
    found = run.json
    assert {len(found[name]) for name in ("frequency", "hv", "hv_sd", "hv_ns", "hv_ew")} == {512}
    assert (found["f0"], found["f0_windows"]) == pytest.approx((2, 2), rel=0.05)
    assert found["a0"] == max(found["hv"])
    assert min(found["hv_sd"]) > 1
    assert 0 < found["f0_sd"] < 0.2
    assert found["windows"] == [[start, start + 50] for start in range(0, 400, 50)]
    assert "Only 8 windows" in run.err


def test_the_stations_of_one_file_are_never_averaged(data, tmp_path):
    one = (data / "dialects" / "three_channels.gse").read_text()
    (tmp_path / "two.gse").write_text(one + one.replace("GOL05", "OTHER"))
    refused = hvsr("curve", tmp_path / "two.gse")
    assert refused.status == 1
    assert "GOL05, OTHER" in refused.err
    assert hvsr("curve", tmp_path / "two.gse", "--json", "--station", "OTHER").json["n_windows"] == 3


def test_no_peak_is_null(folder):
    for found in (
        hvsr("curve", folder / "ROCK.saf", "--json").json,
        hvsr("curve", folder / "A.saf", "--json", "--f0-range", 5, 10).json,
    ):
        assert [found[name] for name in ("f0", "a0", "f0_windows", "f0_sd")] == [None] * 4


def test_options_go_over_the_parameter_file_which_goes_over_the_preset(folder, tmp_path):
    parfile = tmp_path / "par"
    parfile.write_text("### section processing\noffset_rem:no\nsmooth:konno-ohmachi:20\n### end processing\n")
    run = hvsr("curve", folder / "A.saf", "--json", "--bandwidth", 30, "--parfile", parfile, "--preset", "geopsy")
    assert Settings(**run.json["settings"]) == Settings.preset("geopsy").changed({"offset": "none", "bandwidth": 30})


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["--window-length", "-3"], "above 0 s"),
        (["--window-length", "nan"], "cannot be 'nan'"),
        (["--overlap", "100"], "at most 95 %"),
        (["--merge", "best"], "one of none, arithmetic"),
        (["--f0-range", "5", "1"], "must be below"),
        (["--f0-range", "low", "1"], "cannot be 'low'"),
        (["--preset", "mine"], "sesame"),
        (["--jobs", "0"], "1 or more"),
        (["--f-min", "30"], "must be below f_max"),
    ],
)
def test_wrong_usage_is_status_2_and_says_what_is_allowed(folder, tmp_path, arguments, said):
    run = hvsr("run", tmp_path / "s.gpkg", folder, *arguments)
    assert (run.status, run.out) == (2, "")
    assert said in run.err


@pytest.mark.parametrize("arguments", [["curve", "no.saf"], ["compute", "no.gpkg"], ["run", "s.gpkg", "nowhere"]])
def test_a_missing_input_is_status_1_and_is_named(arguments, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run = hvsr(*arguments)
    assert run.status == 1
    assert arguments[-1] in run.err
    assert not list(tmp_path.iterdir())


def test_a_recording_that_a_setting_does_not_suit_is_named(tmp_path):
    run = hvsr("curve", write_saf(tmp_path / "slow.saf", noise(rate=10), 10), "--select-on", "filtered")
    assert run.status == 2
    assert "slow.saf: a filter corner of 10 Hz is not below the Nyquist frequency" in run.err


def test_the_engine_runs_without_qgis_and_a_missing_package_is_explained(survey):
    def without(*packages, then):
        script = (
            f"import sys; sys.modules.update(dict.fromkeys({packages!r})); "
            "from hvsr_microzonation.hvsr_plugin.cli.main import main; sys.exit(main())"
        )
        return subprocess.run([sys.executable, "-c", script, *then], capture_output=True, text=True)

    assert without("qgis", "PyQt5", "osgeo", "geopandas", then=["compute", survey, "--bandwidth", "9"]).returncode == 0
    assert without("numpy", then=["--help"]).returncode == 0
    refused = without("geopandas", then=["export", survey, survey.with_name("out.shp")])
    assert refused.returncode == 1
    assert "needs the Python package geopandas" in refused.stderr
    assert "Traceback" not in refused.stderr


def test_a_terminal_gets_a_bar_that_messages_do_not_break():
    class Terminal(io.StringIO):
        def isatty(self):
            return True

    screen = Terminal()
    bar = ProgressBar(screen)
    bar.progress(1, 2, "Work")
    bar.warning("mind")
    lines = [line.rpartition("\r")[2] for line in screen.getvalue().split("\n")]
    assert lines == ["warning: mind", f"Work [{'#' * 15}{'.' * 15}] 1/2"]
