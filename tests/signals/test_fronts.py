import csv
import re

import numpy as np
import pytest

from hvsr_microzonation import read_recordings
from hvsr_microzonation.hvsr_plugin.signals.table_files import read_signal_table
from hvsr_microzonation.hvsr_plugin.signals.tools import RESULTS, TOOLS
from hvsr_microzonation.hvsr_plugin.waveforms.saf_writer import write_saf
from support import algorithm, hvsr
from support.signals import oscillator, record, through, white


def saved(path, samples, **header):
    write_saf(record(samples, 50, **header), path)
    return path


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder, ground = tmp_path_factory.mktemp("signals"), white(130, 50)
    top = saved(folder / "top $1$.saf", through(ground, 50, oscillator(3, 0.05)), units="m/s2")
    assert hvsr("spectrum", top, "--window-length", 30, "--output", folder / "saved.csv").status == 0
    return {"top": top, "base": saved(folder / "base.saf", ground, units="m/s2"), "saved": folder / "saved.csv"}


@pytest.mark.parametrize("name", TOOLS)
def test_each_tool_gives_the_same_numbers_and_a_figure_on_both_fronts(name, files, tmp_path, project):
    tool = TOOLS[name]
    source = files["saved" if tool.takes == RESULTS else "top"]
    second = {tool.second.name: str(files["base"])} if tool.second else {}
    flags = [word for key, path in second.items() for word in (f"--{key}", path)]
    printed = hvsr(name, source, *flags, "--json", "--output", tmp_path / "command.csv").json
    parameters = {key.upper(): [path] for key, path in second.items()}
    outputs = algorithm(
        name.replace("-", ""), INPUT=[str(source)], OUTPUT=tmp_path / "a.csv", FIGURE=tmp_path / "a.svg", **parameters
    )
    assert (tmp_path / "a.csv").read_bytes() == (tmp_path / "command.csv").read_bytes()
    assert outputs["FIGURE"] == str(tmp_path / "a.svg")
    assert (tmp_path / "a.svg").read_text(encoding="utf-8").count("<path") > 20

    reloaded = read_signal_table(outputs["OUTPUT"]).to_dict()
    for quantity in reloaded.keys() - {"units", "warnings", "findings"}:
        ours, theirs = (each[quantity] for each in (reloaded, printed))
        for one, other in zip(ours.values(), theirs.values()) if isinstance(ours, dict) else [(ours, theirs)]:
            assert np.array_equal(one, np.array(other, dtype=float), equal_nan=True)
        assert reloaded["units"][quantity] == printed["units"][quantity]


def test_the_tools_come_after_the_main_job(project):
    from qgis.core import QgsApplication

    algorithms = QgsApplication.processingRegistry().providerById("hvsr").algorithms()
    last = max(each.group() for each in algorithms)
    assert {each.name() for each in algorithms if each.group() == last} == {
        *(name.replace("-", "") for name in TOOLS),
        "setsteps",
        "siteratios",
    }
    commands = re.findall(r"(?m)^  (\w[\w-]*)  ", hvsr("--help").out)
    assert commands[-len(TOOLS) - 2 :] == [*TOOLS, "steps", "site-ratios"]


def test_a_preprocessed_recording_is_saved_as_saf_but_never_over_its_original(files, tmp_path):
    steps = ("--steps", "calibrate 2 cm/s2; integrate; differentiate; decimate 2", "--start", 10)
    assert hvsr("preprocess", files["base"], *steps, "--saf", tmp_path / "new.saf").status == 0
    (new,) = read_recordings(tmp_path / "new.saf")
    assert (new.sample_rate, new.header.duration, new.header.units, new.header.start.second) == (25, 120, "cm/s2", 10)
    assert np.allclose(new.data[1], hvsr("preprocess", files["base"], *steps, "--json").json["signal"]["N"])

    original = files["base"].read_bytes()
    assert "never written to" in hvsr("preprocess", files["top"].parent / "base.saf", "--saf", files["base"]).err
    assert "never written to" in hvsr("convolve", files["top"], "--other", files["base"], "--saf", files["base"]).err
    assert "End its name in .csv" in hvsr("spectrum", files["top"], "--output", files["base"]).err
    assert files["base"].read_bytes() == original


@pytest.fixture
def spectra(tmp_path):
    """Two saved spectra. Z is 1 and 3 times one spectrum, N is 2 and 12 times it, and E is 1 and 3 times it."""
    for name, sizes in (("a", [1, 2, 1]), ("b", [3, 12, 3])):
        path = saved(tmp_path / f"{name}.saf", np.outer(sizes, white(30, 50)[0]))
        hvsr("spectrum", path, "--output", tmp_path / f"{name}.csv")
    return [tmp_path / "a.csv", tmp_path / "b.csv"]


def test_the_mean_of_ratios_and_the_ratio_of_means_are_both_given(spectra):
    north = hvsr("average", *spectra, "--direction", "north", "--json").json
    assert np.allclose(north["hv"], 3)
    assert np.allclose(north["hv_deviation"], np.sqrt(2))
    assert np.allclose(north["hv_of_means"], 14 / 4)
    merged = hvsr("average", *spectra, "--direction", "merged", "--average", "log", "--json").json
    assert np.allclose([merged["hv"], merged["hv_of_means"]], (2.5 * 8.5) ** 0.25)
    assert np.allclose(merged["hv_sd"], (8.5 / 2.5) ** (0.5 / np.sqrt(2)))


def test_spectral_ratios_are_averaged_both_ways_too(spectra, tmp_path):
    for site, reference in ("ab", "ba"):
        recordings = (tmp_path / f"{site}.saf", "--reference", tmp_path / f"{reference}.saf")
        hvsr("spectral-ratio", *recordings, "--window-length", 30, "--output", tmp_path / "ssr" / f"{site}.csv")
    east = hvsr("average", tmp_path / "ssr", "--direction", "east", "--json").json
    assert np.allclose(east["ratio"], (3 + 1 / 3) / 2)
    assert np.allclose(east["ratio_of_means"], 1)


def test_results_at_different_frequencies_are_overlaid_whole_and_averaged_where_all_hold(spectra, tmp_path):
    hvsr("spectrum", tmp_path / "b.saf", "--f-min", 2, "--f-max", 8, "--output", spectra[1])
    overlay = hvsr("overlay", *spectra, "--direction", "north", "--json").json
    frequency, narrow = np.array(overlay["frequency"]), np.array(overlay["hv"]["N b"], dtype=float)
    assert np.allclose(overlay["hv"]["N a"], 2)
    assert np.allclose(narrow, np.where((frequency >= 2) & (frequency <= 8), 4, np.nan), equal_nan=True)
    mean = hvsr("average", *spectra, "--json").json
    assert (mean["frequency"][0], mean["frequency"][-1]) == pytest.approx((2, 8))


def test_a_result_reloads_after_a_spreadsheet_saved_it_with_decimal_commas(spectra):
    before = read_signal_table(spectra[0])
    rows = list(csv.reader(spectra[0].read_text(encoding="utf-8-sig").splitlines()))
    spectra[0].write_text("\r\n".join(";".join(row).replace(".", ",") for row in rows), encoding="cp1252")
    assert np.array_equal(read_signal_table(spectra[0]).get("amplitude", "N"), before.get("amplitude", "N"))


def test_a_result_that_is_mostly_empty_reloads(tmp_path):
    dead = saved(tmp_path / "dead.saf", white(30, 50) * [[0], [0], [1]])
    hvsr("correlate", dead, "--output", tmp_path / "lags.csv")
    table = read_signal_table(tmp_path / "lags.csv")
    assert np.isnan(table.get("correlation", "Z")).all()
    assert table.get("correlation", "E").max() == pytest.approx(1)
    assert "Z does not move" in table.notes[0]


def test_unlike_results_are_not_averaged(spectra, files, tmp_path):
    assert "in one unit" in hvsr("average", spectra[0], files["saved"]).err
    hvsr("correlate", files["top"], "--output", tmp_path / "lags.csv")
    assert "results of one kind" in hvsr("overlay", spectra[0], tmp_path / "lags.csv").err
    assert "no two curves" in hvsr("average", spectra[0]).err
    (tmp_path / "sites.csv").write_text("name,x,y\nA,1,2\n")
    assert "not the saved result" in hvsr("overlay", tmp_path / "sites.csv").err


def test_response_spectra_match_peers(data):
    folder = data / "strong-motion"
    periods, north, east, rotd50 = np.loadtxt(folder / "RSN8883-psa-5pct.csv", delimiter=",", skiprows=1).T
    files = [folder / f"RSN8883_14383980_13849{azimuth}.AT2" for azimuth in ("360", "090")]
    options = ("--damping", 0.05, "--periods", ",".join(map(str, periods)), "--json")
    for file, expected in zip(files, (north, east)):
        printed = hvsr("response-spectrum", file, *options).json
        assert not printed["warnings"]
        assert printed["period"] == periods.tolist()
        assert printed["psa"] == pytest.approx(expected, rel=1e-3)
    assert hvsr("response-spectrum", *files, *options).json["rotd50"] == pytest.approx(rotd50, rel=1e-3)
