from datetime import timedelta

import numpy as np
import pytest

from hvsr_microzonation import HvsrError, ReadSettings
from hvsr_microzonation.hvsr_plugin.waveforms.reading import scan
from support import hvsr
from support.waveforms import START, cityshark, counts, grilla, minishark, put, read, rows, table, warned

A = counts()
SECONDS = np.arange(600) / 100
ENZ = A[::-1]


def stamps(form):
    return [format(START + timedelta(seconds=each), form) for each in SECONDS]


@pytest.mark.parametrize(
    "text",
    [
        "t,east,north,vertical\n" + rows([SECONDS, *ENZ], ","),
        "Site 4\n\nTempo [s]\tE-W (mm/s)\tN-S (mm/s)\tU-D (mm/s)\n" + rows([SECONDS, *ENZ], "\t").replace(".", ","),
        '"Time (ms)","EHE","EHN","EHZ"\n"' + rows([np.arange(600) * 10, *ENZ], '","').replace("\n", '"\n"')[:-1],
        'Time,E,N,Z\n"' + rows([SECONDS, *ENZ], "|").replace(".", ",").replace("|", '","').replace("\n", '"\n"')[:-1],
        "E;N;Z;time_s;\n;;;;\n" + rows([*ENZ, SECONDS, [""] * 600], ";") + ";;;;\n;;;;\n",
        "# Sampling rate: 100 Hz\n# E N Z\n" + rows(ENZ),
        "% dt = 10 ms\n% columns: vel_e, vel_n, vel_z\n" + rows(ENZ, ","),
        "Sample rate (Hz),100,\nE,N,Z\nm/s,m/s,m/s\n" + rows(ENZ, ","),
        "fs=100\n,E,N,Z,temperature,state\n" + rows([np.arange(600), *ENZ, SECONDS, ["ok"] * 600], ","),
        "time,note,E,N,Z\n" + rows([SECONDS, [""] * 600, *ENZ], ","),
        "time (h),E,N,Z\n" + rows([SECONDS / 3600, *ENZ], ","),
        "station,time,E,N,Z\n" + rows([["P1"] * 600, SECONDS, *ENZ], ","),
        "time E N Z\n" + rows([SECONDS + 1e3, *ENZ]),
    ],
)
def test_columns_and_rate_come_from_the_header_or_the_times(tmp_path, text):
    recording = read(put(tmp_path / "a", text))
    np.testing.assert_array_equal(recording.data, A)
    assert (recording.sample_rate, recording.header.warnings) == (100, ())


@pytest.mark.parametrize(
    ("labels", "times"),
    [
        ("time", stamps("%Y-%m-%dT%H:%M:%S.%fZ")),
        ("UTC", stamps("%Y-%m-%d %H:%M:%S.%f+00:00")),
        ("timestamp", stamps('"%Y/%m/%d %H:%M:%S.%f"')),
        ("Date,Time", stamps("%d-%b-%Y,%H:%M:%S.%f")),
        ("time", stamps("%Y-%m-%d %H:%M:%S")),
        ("time", stamps("%d %B %Y %H:%M:%S.%f")),
        ("time", stamps('"%b %d, %Y %H:%M:%S.%f"')),
        ("time", START.timestamp() + SECONDS),
    ],
)
def test_time_stamps_give_the_rate_and_the_start(tmp_path, labels, times):
    recording = read(put(tmp_path / "a", f"{labels},Z,N,E\n" + rows([times, *A], ",")))
    np.testing.assert_array_equal(recording.data, A)
    assert (recording.sample_rate, recording.header.start) == (100, START)


@pytest.mark.parametrize(("rate", "decimals"), [(128, 3), (128, 2), (512, 3), (62.5, 3), (1 / 0.006, 3), (300, 4)])
def test_rounded_times_give_the_true_rate(tmp_path, rate, decimals):
    text = "t Z N E\n" + rows([(np.arange(6000) / rate).round(decimals), *counts(6000)])
    recording = read(put(tmp_path / "a", text))
    assert (recording.sample_rate, recording.n_samples, recording.header.warnings) == (rate, 6000, ())


def test_clock_times_run_on_through_minutes_and_midnight(tmp_path):
    times = [
        f"{START.replace(hour=23, minute=59, second=57) + timedelta(seconds=each):%H:%M:%S.%f}" for each in SECONDS
    ]
    np.testing.assert_array_equal(read(put(tmp_path / "a", "Z;N;E;time\n" + rows([*A, times], ";"))).data, A)


def test_missing_rows_and_empty_cells_are_gaps(tmp_path):
    lines, expected = table(A).splitlines(), A.astype(float)
    lines[101] = f"1.0,{A[0, 100]},,{A[2, 100]}"
    del lines[301:351], lines[201]
    expected[1, 100] = expected[:, 200] = expected[:, 300:350] = np.nan
    recording = read(put(tmp_path / "a", "\n".join(lines)))
    np.testing.assert_array_equal(recording.data, expected)
    assert recording.sample_rate == 100 and warned(recording, "gaps")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (rows(A), "(--columns)"),
        (rows([SECONDS, *A], ","), "times are in column 1"),
        (table(A, "time,ch1,ch2,ch3"), "(--columns)"),
        ("Z N E\n" + rows(A), "--sample-rate"),
        ("time Z N E\n" + rows([np.arange(600), *A]), "--sample-rate"),
        ("time Z N E\n" + rows([SECONDS / 60, *A]), "--sample-rate"),
        ("Sample rate: 50\n" + table(A), "50 samples a second, and its times 100"),
        ("time Z N E\n" + rows([A[0], *A]), "do not rise"),
    ],
)
def test_what_a_file_does_not_say_is_asked_for(tmp_path, text, cause):
    put(tmp_path / "a.txt", text)
    run = hvsr("info", tmp_path)
    assert run.status == 1
    assert "a.txt" in run.err and cause in run.err


@pytest.mark.parametrize("row", [0, 1])
def test_a_damaged_first_row_is_not_taken_for_the_header(tmp_path, row):
    lines = rows(A).splitlines()
    lines[row] = "12 #VALUE! 7"
    recording = read(put(tmp_path / "a", "fs = 100\nZ N E\n" + "\n".join(lines)))
    assert recording.n_samples == 600 and warned(recording, f"line {row + 3}")


@pytest.mark.parametrize("before", [1000, 40000])
def test_a_change_of_rate_anywhere_in_a_file_is_refused(tmp_path, before):
    times = np.append(np.arange(before) / 100, before / 100 + np.arange(before // 2) / 200)
    with pytest.raises(HvsrError, match="more than one sample rate"):
        read(put(tmp_path / "a", "t Z N E\n" + rows([times, *counts(len(times))])))


def test_the_settings_settle_columns_and_rate(tmp_path):
    recording = read(put(tmp_path / "a.cma", rows([A[2], SECONDS, A[0], A[1]], ",")), columns="E,_,Z,N", sample_rate=40)
    np.testing.assert_array_equal(recording.data, A)
    assert recording.sample_rate == 40
    with pytest.raises(HvsrError, match=r"4 columns, but columns \(ZNE\) names 3"):
        read(tmp_path, columns="ZNE", sample_rate=40)


@pytest.mark.parametrize("wrong", [{"columns": "Z,Z,E"}, {"columns": "Z,N,Q"}, {"columns": "T"}, {"channels": "A,B"}])
def test_settings_that_make_no_sense_are_refused(wrong):
    with pytest.raises(HvsrError, match="cannot be"):
        ReadSettings(**wrong)


def test_each_assumed_order_is_said(tmp_path):
    zen = read(put(tmp_path / "a.ZEN", rows(A[[0, 2, 1]])), sample_rate=100)
    xyz = read(put(tmp_path / "b", table(ENZ, "time,x,y,z")))
    shark = read(put(tmp_path / "c", minishark(A)))
    np.testing.assert_array_equal([zen.data, xyz.data, shark.data], [A, A, A])
    assert warned(zen, "Z, E and N") and warned(xyz, "Y is taken as north") and warned(shark, "north, then east")
    assert read(tmp_path / "c", columns="Z,E,N").data.tolist() == A[[0, 2, 1]].tolist()


def test_one_text_file_a_component_is_joined_by_name(tmp_path):
    for site, samples in (("P1", A), ("P2", ENZ)):
        for values, label in zip(samples, ("UD", "NS", "EW")):
            put(tmp_path / f"{site}_{label}.txt", rows([SECONDS, values]))
    assert [header.station for header in scan([tmp_path], ReadSettings()).headers] == ["P1", "P2"]
    np.testing.assert_array_equal(read(*tmp_path.glob("P2*")).data, ENZ)


def test_tables_of_places_in_a_folder_are_skipped(tmp_path):
    put(tmp_path / "stations.csv", "id,x,y,z\n" + rows([np.arange(40), *A[:, :40]], ","))
    put(tmp_path / "curve.txt", "Frequency (Hz)\tH/V\n" + rows([SECONDS, A[0]], "\t"))
    put(tmp_path / "track.csv", "time,lat,lon,ele\n" + rows([SECONDS, *A], ","))
    found = scan([tmp_path], ReadSettings())
    assert (found.headers, found.problems, len(found.skipped)) == ([], [], 3)


@pytest.mark.parametrize("write", [cityshark, minishark, grilla])
def test_instruments_headers_give_the_time_and_place(tmp_path, write):
    header = read(put(tmp_path / "a", write(A))).header
    assert (header.start, header.lon, header.lat) == (START, -7.25, 45.5)


def test_a_cityshark_with_two_sensors_gives_the_first_unless_told(tmp_path):
    path = put(tmp_path / "a.001", cityshark([*A, *ENZ]))
    assert read(path).data.tolist() == A.tolist() and warned(read(path), "6 channels")
    np.testing.assert_array_equal(read(path, columns="___ZNE").data, ENZ)


@pytest.mark.parametrize(
    "marks",
    [
        lambda index: " 0",
        lambda index: "" if index % 100 else " 1",
        lambda index: "" if index % 100 else " 10:20:30 GPS",
    ],
)
def test_grillas_time_marks_are_left_out(tmp_path, marks):
    recording = read(put(tmp_path / "a", grilla(A, marks)))
    np.testing.assert_array_equal(recording.data, A)
    assert (recording.header.station, recording.header.units, recording.header.warnings) == ("P7", "mm/s", ())
