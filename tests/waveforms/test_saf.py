from datetime import timedelta
from itertools import permutations

import numpy as np
import pytest

from hvsr_microzonation import HvsrError, ReadSettings, compute_curve
from hvsr_microzonation.hvsr_plugin.waveforms.reading import scan
from support.waveforms import START, along, counts, put, read, rows, saf, warned

A = counts()


@pytest.mark.parametrize("order", list(permutations(range(3))))
@pytest.mark.parametrize("labels", [("V", "N", "E"), ("EHZ", "EH1", "EH2"), ("Up-Down", "north", "East (counts)")])
def test_rotation_gain_and_sensor_keys_work_in_any_column_order(tmp_path, order, labels):
    recorded = np.array([A[0], along(A, 25), along(A, 115)]) * 4
    keys = {f"CH{column}_ID": labels[row] for column, row in enumerate(order)}
    recording = read(put(tmp_path / "a", saf(recorded[list(order)], NORTH_ROT=25, GAIN=4, sens_eigfreq=2, **keys)))
    np.testing.assert_allclose(recording.data, A, atol=1e-9)
    assert recording.header.keys["SENS_EIGFREQ"] == "2"
    assert warned(recording, "NORTH_ROT") == (order.index(2) < order.index(1))


@pytest.mark.parametrize(
    "text",
    [
        "2024 3 9 10 20 30",
        "24 03 09 10 20 30,000",
        "2024-03-09T10:20:30Z",
        "2024/03/09 11:20:30.0+01:00",
        "09Mar2024_102030",
        "March 9, 2024 10:20:30 AM",
        "20240309102030",
        "20240309_102030.00",
        "2024 3 9 10 19 60.0+",
        "09.03.2024 10:20:30",
    ],
)
def test_spellings_of_the_start(tmp_path, text):
    recording = read(put(tmp_path / "a", saf(A, START_TIME=text)))
    assert recording.header.start == START - timedelta(seconds=30 * text.endswith("+"))
    assert warned(recording, "day before the month") == text.startswith("09.")


def test_a_start_that_is_no_date_warns(tmp_path):
    recording = read(put(tmp_path / "a", saf(A, START_TIME="2024 13 45 0 0 0")))
    assert recording.header.start is None and warned(recording, "not a date")


@pytest.mark.parametrize(
    ("x", "y", "order", "expected"),
    [
        ("45.5", "7.25", "auto", (7.25, 45.5)),
        ("45.5", "7.25", "lon-lat", (45.5, 7.25)),
        ("120.5", "-7.25", "auto", (120.5, -7.25)),
        ("7°15' W", "45 30 00 N", "auto", (-7.25, 45.5)),
        ("45,5", "352,75", "auto", (-7.25, 45.5)),
        ("0.000", "0", "auto", (None, None)),
        ("412000", "5030000", "auto", (None, None)),
    ],
)
def test_coordinates_and_the_note_of_their_order(tmp_path, x, y, order, expected):
    found = scan([put(tmp_path / "a", saf(A, STA_X=x, STA_Y=y))], ReadSettings(coordinate_order=order))
    (header,) = found.headers
    assert (header.lon, header.lat) == expected
    first = "latitude" if expected[1] == 45.5 and x.startswith("45") else "longitude"
    assert [f"STA_X as the {first}" in note for note in found.notes] == [True] * (expected[0] is not None)
    assert bool(header.warnings) == (x in ("120.5", "412000"))


def test_local_kilometres_become_metres(tmp_path):
    header = read(put(tmp_path / "a", saf(A, STA_COORD_TYPE=1, STA_X=412.5, STA_Y=5030, STA_Z=0.21))).header
    assert (header.local_xy, header.elevation, header.lon) == ((412500, 5030000), 210, None)


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace("####--------\n", ""),
        lambda text: text.replace("####--------", "####--------\nV N E"),
        lambda text: text.replace("SAMP_FREQ", "####------\nSAMP_FREQ"),
        lambda text: text.replace("SESAME ASCII data format (saf) v. 1\n", ""),
        lambda text: text.replace("= 100", "= 1.0E+02 Hz"),
        lambda text: text.replace("NDAT = 600\n", ""),
        lambda text: text.replace("\n", "\n\n"),
        lambda text: text.replace(" -", " −"),
        lambda text: text + "END OF DATA\n" + "\0" * 300,
        lambda text: text.replace(rows(A), rows(A, ";")),
        lambda text: text.replace(rows(A), rows(A, ", ")),
        lambda text: text.replace(rows(A), rows(A, "D+00 ")),
        lambda text: text.replace(rows(A), "".join(f"{z:+8} {n:+8} {e:+8}\n" for z, n, e in A.T)),
    ],
)
def test_harmless_departures_from_the_format_change_nothing(tmp_path, change):
    recording = read(put(tmp_path / "a", change(saf(A))))
    np.testing.assert_array_equal(recording.data, A)
    assert (recording.sample_rate, recording.header.warnings) == (100, ())


def test_a_file_cut_within_its_last_number_loses_that_row(tmp_path):
    text = saf(A, NDAT=700).rstrip()[:-1]
    np.testing.assert_array_equal(read(put(tmp_path / "a", text)).data, A[:, :-1])


@pytest.mark.parametrize(("labels", "warns"), [("CH1 CH2 CH3", False), ("EH1 EH2 EH3", True), ("V N N", True)])
def test_labels_that_tell_no_direction_leave_the_formats_order(tmp_path, labels, warns):
    recording = read(put(tmp_path / "a", saf(A, **{f"CH{at}_ID": each for at, each in enumerate(labels.split())})))
    np.testing.assert_array_equal(recording.data, A)
    assert warned(recording, "read as V, N and E") == warns


def test_a_fourth_column_needs_labels(tmp_path):
    with pytest.raises(HvsrError, match="4 columns"):
        read(put(tmp_path / "a", saf([np.arange(600), *A])))
    labelled = saf([np.arange(600), *A], CH0_ID="time", CH1_ID="V", CH2_ID="N", CH3_ID="E")
    np.testing.assert_array_equal(read(put(tmp_path / "a", labelled)).data, A)


def test_thousands_separators_are_not_taken_for_decimal_commas(tmp_path):
    text = saf(A).replace(rows(A), "".join(f"{z:,} {n:,} {e:,}\n" for z, n, e in A.T.tolist()))
    with pytest.raises(HvsrError, match="thousands separator"):
        read(put(tmp_path / "a", text))


def test_many_unreadable_lines_are_refused(tmp_path):
    with pytest.raises(HvsrError, match="line 605: expected 3 numbers but found '1 2'"):
        read(put(tmp_path / "a", saf(A) + "1 2\n" * 500))


def test_the_rate_can_be_given_but_does_not_replace_the_files(tmp_path):
    assert read(put(tmp_path / "a", saf(A, SAMP_FREQ=None)), sample_rate=50).sample_rate == 50
    recording = read(put(tmp_path / "a", saf(A)), sample_rate=50)
    assert recording.sample_rate == 100 and warned(recording, "its own sample rate")


@pytest.mark.parametrize("turned", [0, 30])
def test_a_clipped_channel_is_named_however_the_sensor_was_turned(tmp_path, turned):
    samples = counts(6000)
    samples[1] = np.clip(samples[1], -9000, 1700)
    (warning,) = read(put(tmp_path / "a", saf(samples, NORTH_ROT=turned))).header.warnings
    assert f"north (N) component is clipped: {np.count_nonzero(samples[1] == 1700)} samples" in warning


@pytest.mark.parametrize("size", [0.3, 1, 3])
def test_a_coarse_digitiser_and_a_sine_are_not_clipped(tmp_path, size):
    samples = counts(20000, size=size)
    samples[0] = np.rint(1000 * np.sin(np.arange(20000) * np.pi / 25))
    assert read(put(tmp_path / "a", saf(samples))).header.warnings == ()


def test_turning_does_not_hide_a_dead_horizontal(tmp_path):
    recording = read(put(tmp_path / "a", saf(counts(6000) * [[1], [1], [0]], NORTH_ROT=30)))
    with pytest.raises(HvsrError, match=r"east \(E\) component is dead"):
        compute_curve(recording)
