"""The HVPROC command, and window lists into and out of a survey."""

import shutil

import numpy as np
import pytest

from hvsr_microzonation import compute_hv, read_recordings, read_result, read_sites
from hvsr_microzonation.hvsr_plugin.exchange.hvproc.window_list import read_window_list
from support import algorithm, hvsr, query
from support.loading import write_traces

SPANS = [(100, 120), (10.5, 30.5), (200, 215)]


def hvproc(folder, windows, *options):
    (folder / "w.win").write_text(windows)
    (folder / "p.par").write_text("\n".join(["### section processing", *options, "### end processing"]))
    return hvsr("hvproc", folder / "w.win", folder / "p.par", folder / "r.out")


def listed(file, spans=SPANS, rest="2"):
    return "".join(f"{file} {start} {end} {rest}\n" for start, end in spans)


def header_of(path):
    return dict(line[2:].split(": ", 1) for line in path.read_text().splitlines() if ": " in line)


def test_the_three_kinds_of_file_hold_plain_fourier_ratios_in_the_documented_columns(folder):
    options = ("smooth:none", "taper:boxcar", "offset_rem:no", "single_win_out:yes", "average_spectra_out:yes")
    assert hvproc(folder, listed("A.saf"), *options).status == 0

    samples = np.loadtxt(folder / "A.saf", skiprows=7)
    cut = [samples[round(start * 50) : round(end * 50)] for start, end in SPANS]
    z, n, e = np.array([np.abs(np.fft.rfft(each, 1000, axis=0))[1:] / 50 for each in cut]).transpose(2, 0, 1)
    frequency, ratios = np.arange(1, 501) / 20, np.array([np.sqrt((n**2 + e**2) / 2) / z, n / z, e / z])
    for name, values in (("r.out", ratios), ("r.out_sp", np.array([z, n, e]))):
        means, factors = np.exp(np.log(values).mean(axis=1)), np.exp(np.log(values).std(axis=1, ddof=1))
        np.testing.assert_allclose(np.loadtxt(folder / name).T, [frequency, *means, *factors], rtol=1e-6)
    for row in range(3):
        expected = [frequency, *ratios[:, row], z[row], n[row], e[row]]
        np.testing.assert_allclose(np.loadtxt(folder / f"r.out_win_00{row + 1}").T, expected, rtol=1e-6)


def test_an_empty_section_gives_hvprocs_defaults_and_the_header_tells_all(folder):
    spans = [(start, start + 30) for start in range(0, 390, 30)]
    assert hvproc(folder, listed("A.saf", spans)).status == 0
    header, text = header_of(folder / "r.out"), (folder / "r.out").read_text()
    assert (header["Number of windows"], header["Number of frequencies"]) == ("13", "750")
    assert float(header["f0 - 1 sd"]) < float(header["f0"]) == pytest.approx(2, rel=0.05)
    for line in ("A.saf 360 390 2", "freq_spacing:fft", "offset_rem:r_mean:all", "smooth:konno-ohmachi:40"):
        assert f"# {line}\n" in text
    assert "window_length" not in text
    assert [path.name for path in folder.glob("r.*")] == ["r.out"]


def test_the_complex_merge_gives_one_ratio_three_times(folder):
    hvproc(folder, listed("A.saf"), "merge_type:complex", "single_win_out:yes")
    for name in ("r.out", "r.out_win_002"):
        _, merged, north, east, *_ = np.loadtxt(folder / name).T
        assert merged.tolist() == north.tolist() == east.tolist()


def test_windows_are_numbered_as_listed_across_files_and_one_outside_is_named(folder):
    run = hvproc(folder, "A.saf 0 20 2\nB.saf 390 410 2\nB.saf 0 20 2\nA.saf 50 70 2\n", "single_win_out:yes")
    assert "B.saf: left out 1 window" in run.err
    firsts = {path.name[-3:]: path.read_text().splitlines()[0] for path in folder.glob("r.out_win_*")}
    assert firsts == {"001": "# A.saf 0 20 2", "003": "# B.saf 0 20 2", "004": "# A.saf 50 70 2"}


def test_the_manuals_own_example_runs_as_it_stands(data, tmp_path):
    report = (data.parent / "reference" / "jsesame-report-and-manual.txt").read_text(encoding="utf-8")
    (tmp_path / "p.par").write_text(report[report.index("# example parameter file") :], encoding="utf-8")
    spans = [(start, start + 30) for start in range(0, 900, 30)]
    (tmp_path / "w.win").write_text(listed(data / "survey" / "GOL05_20230504_2103.saf", spans))
    assert hvsr("hvproc", tmp_path / "w.win", tmp_path / "p.par", tmp_path / "r.out").status == 0
    table = np.loadtxt(tmp_path / "r.out")
    assert (table.shape, table[0, 0], table[-1, 0]) == ((800, 3), 0.1, 25)
    published = next(line for line in (data / "survey-expected.csv").read_text().splitlines() if "GOL05" in line)
    assert float(header_of(tmp_path / "r.out")["f0"]) == pytest.approx(float(published.split(",")[4]), rel=0.05)


@pytest.mark.parametrize(
    "file", ["day 1/my site 2.saf", r"D:\Sesame\Day 1\MY SITE 2.SAF", '"day 1/my site 2.saf"', "/old/disk/A.saf"]
)
def test_a_listed_file_is_found_wherever_the_list_was_written(folder, file):
    (folder / "day 1").mkdir()
    shutil.copy(folder / "A.saf", folder / "day 1" / "my site 2.saf")
    hvproc(folder, listed("A.saf"))
    expected = np.loadtxt(folder / "r.out")
    assert hvproc(folder, f"# windows\r\n\r\n  {file}\t100 120,0 2\r\n" + listed(file, SPANS[1:])).status == 0
    assert np.loadtxt(folder / "r.out").tolist() == expected.tolist()


def test_gse_labels_are_told_from_the_path(tmp_path):
    (tmp_path / "w").write_text("a 1.gse 5 19 1 EHZ EHN EHE TST\na 1.gse 5 19 1 3 2 1\nb.001 1 2 3\n")
    assert list(read_window_list(tmp_path / "w")) == [
        ("a 1.gse", ("EHZ", "EHN", "EHE"), "TST"),
        ("a 1.gse", ("3", "2", "1"), ""),
        ("b.001", (), ""),
    ]


@pytest.mark.parametrize(
    ("windows", "said"),
    [
        ("A.saf 0 20 2\nA.saf 0 20 7\n", "w.win, line 2: 'A.saf 0 20 7' is not a window"),
        ("\nA.saf 30 20 2\n", "line 2: a window cannot run from 30 to 20 s"),
        ("C:\\lost.saf 0 20 2\n", "line 1: C:\\lost.saf is not there. Put lost.saf beside the list"),
        ("p.par 0 20 2\n", "line 1: p.par"),
        ("# nothing\n", "lists no window"),
    ],
)
def test_a_fault_in_a_list_is_named_and_nothing_is_written(folder, windows, said):
    run = hvproc(folder, windows)
    assert (run.status, said in run.err, (folder / "r.out").exists()) == (1, True, False)


def test_an_input_is_never_written_over(folder):
    hvproc(folder, listed("A.saf"))
    assert hvsr("hvproc", folder / "w.win", folder / "p.par", folder / "A.saf").status == 2
    assert read_recordings(folder / "A.saf")[0].n_samples == 20000


def test_imported_files_give_the_survey_the_curve_that_hvproc_gives(survey, folder):
    hvproc(folder, listed(r"D:\old\a.SAF"), "merge_type:geometric")
    (folder.parent / "w.win").write_text(listed(r"D:\old\a.SAF", [*SPANS, (390, 420)]) + "lost.saf 0 9 2\n")
    run = hvsr("import-hvproc", survey, folder.parent / "w.win", "--parfile", folder / "p.par")
    assert (run.status, "line 4: left out 1 window" in run.err, "line 5: lost.saf" in run.err) == (1, True, True)
    assert [site.status for site in read_sites(survey)] == ["stale", "ok", "no peak"]

    assert compute_hv(survey).done == ["A"]
    rows = query(survey, "SELECT start_s, end_s, origin FROM windows WHERE recording = 1 ORDER BY 1")
    assert rows == [(*span, "manual") for span in sorted(SPANS)]
    np.testing.assert_allclose(read_result(survey, "A").curve.hv, np.loadtxt(folder / "r.out")[:, 1], rtol=1e-6)


def test_exported_files_run_and_make_the_same_survey_again(survey, tmp_path, project):
    compute_hv(survey, sites=["B"], settings={"smoothing": "parzen", "window_length": 17.3, "f0_max": 9})
    algorithm("exporthvproc", SITES=survey, OUTPUT=tmp_path / "out")
    algorithm("importhvproc", INPUT=tmp_path / "out", OUTPUT=tmp_path / "new.gpkg")
    compute_hv(tmp_path / "new.gpkg")
    for name in ("A", "B", "ROCK"):
        before, after = (read_result(each, name) for each in (survey, tmp_path / "new.gpkg"))
        assert (after.settings, after.curve.hv.tolist()) == (before.settings, before.curve.hv.tolist())
        files = {"WINFILE": tmp_path / "out" / f"{name}.win", "PARFILE": tmp_path / "out" / f"{name}.par"}
        assert algorithm("hvproc", **files, OUTPUT=tmp_path / "r.out")["F0"] == before.f0


def test_a_parameter_file_alone_sets_the_whole_survey(survey, folder):
    hvproc(folder, listed("A.saf"), "freq_spacing:log:1:10:50")
    assert hvsr("import-hvproc", survey, "--parfile", folder / "p.par").status == 0
    compute_hv(survey)
    assert len(read_result(survey, "B").curve.hv) == 50
    assert hvsr("import-hvproc", survey).status == 2


def test_gse_labels_choose_the_station_and_the_channels(tmp_path):
    write_traces(tmp_path / "two.gse", "GSE2", stations="ZA", seconds=400)
    spans, tables = [(start, start + 30) for start in range(0, 390, 30)], {}
    for labels, f0 in (("EHZ EHN EHE", 2), ("EHZ EHN EHE A", 4), ("EHZ EHE EHN a", 4), ("", 2)):
        assert hvproc(tmp_path, listed("two.gse", spans, f"1 {labels}")).status == 0
        assert float(header_of(tmp_path / "r.out")["f0"]) == pytest.approx(f0, rel=0.05)
        tables[labels] = np.loadtxt(tmp_path / "r.out")
    np.testing.assert_allclose(tables["EHZ EHN EHE A"][:, 2], tables["EHZ EHE EHN a"][:, 3], rtol=1e-6)
    assert "has no station X" in hvproc(tmp_path, listed("two.gse", spans, "1 EHZ EHN EHE X")).err


def test_gse_labels_survive_a_survey(tmp_path):
    write_traces(tmp_path / "two.gse", "GSE2", stations="ZA")
    hvsr("load", tmp_path / "s.gpkg", tmp_path / "two.gse")
    (tmp_path / "w.win").write_text("two.gse 0 30 1\ntwo.gse 40 70 1 EHZ EHN EHE A\n")
    assert hvsr("import-hvproc", tmp_path / "s.gpkg", tmp_path / "w.win").status == 0
    assert hvsr("export-hvproc", tmp_path / "s.gpkg", tmp_path).status == 0
    lists = [(tmp_path / f"{name}.win").read_text() for name in "ZA"]
    assert lists == ["two.gse 0 30 1 EHZ EHN EHE Z\n", "two.gse 40 70 1 EHZ EHN EHE A\n"]
    assert sorted(compute_hv(tmp_path / "s.gpkg").done) == ["A", "Z"]


def test_gse_and_cityshark_give_the_curve_of_the_same_samples_in_saf(data, tmp_path):
    curves = []
    for file, rest in (("clean.saf", "2"), ("three_channels.gse", "1"), ("230504_2103.001", "3")):
        assert hvproc(tmp_path, listed(data / "dialects" / file, [(0, 30), (40, 70)], rest)).status == 0
        curves.append(np.loadtxt(tmp_path / "r.out"))
    np.testing.assert_allclose(curves[1:], [curves[0]] * 2, rtol=1e-3)
