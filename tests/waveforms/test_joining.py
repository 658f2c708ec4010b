import numpy as np
import pytest

from hvsr_microzonation import HvsrError, ReadSettings, Settings, compute_curve, read_recordings, read_sites, run_survey
from hvsr_microzonation.hvsr_plugin.waveforms.reading import read_source, scan
from hvsr_microzonation.hvsr_plugin.waveforms.recording import Source
from support.waveforms import START, along, counts, gse, miniseed, peer, put, read, sac, saf, three, warned

A, B = counts(1000), counts(1000, seed=1)


def test_components_that_start_apart_are_trimmed_to_their_overlap(tmp_path):
    for values, label, (start, stop) in zip(A, "ZNE", [(0, 900), (30, 1000), (7, 950)]):
        put(tmp_path / label, miniseed(values[start:stop], f"HH{label}", after=start / 100))
    recording = read(tmp_path)
    np.testing.assert_array_equal(recording.data, A[:, 30:900])
    assert (recording.header.start - START).total_seconds() == 0.3


@pytest.mark.parametrize("place", ["{label}_{part}", "{label}.D/{part}"])
def test_consecutive_component_files_join_even_from_an_archives_folders(tmp_path, place):
    for values, label, cut in zip(A, "ZNE", (400, 450, 500)):
        put(tmp_path / place.format(label=label, part="b"), miniseed(values[: cut + 20], f"HH{label}"))
        put(tmp_path / place.format(label=label, part="a"), miniseed(values[cut:], f"HH{label}", after=cut / 100))
    recording = read(tmp_path)
    np.testing.assert_array_equal(recording.data, A)
    assert (len(recording.header.source.paths), recording.header.warnings) == (6, ())


def test_a_break_is_a_gap_that_no_window_spans(tmp_path):
    samples = counts(9000)
    put(tmp_path / "a", three(miniseed, samples[:, :4000]))
    put(tmp_path / "b", three(miniseed, samples[:, 4500:], after=45))
    recording = read(tmp_path)
    assert np.flatnonzero(np.isnan(recording.data[0])).tolist() == list(range(4000, 4500))
    assert warned(recording, "gaps, 5 s")
    windows = compute_curve(recording, Settings(reject=False)).windows
    assert windows[:, 1:].tolist() == [[0, 30], [45, 75]]


def test_different_samples_for_one_time_become_a_gap(tmp_path):
    recording = read(put(tmp_path / "a", three(miniseed, A) + three(miniseed, B, after=9)))
    np.testing.assert_array_equal(recording.data, np.hstack([A[:, :900], np.full((3, 100), np.nan), B[:, 100:]]))
    assert warned(recording, "different samples for the same time")


@pytest.mark.parametrize(
    "files",
    [
        {"a": three(miniseed, A), "b": three(miniseed, B, after=120)},
        {"a": three(miniseed, A) + three(miniseed, B, after=7200)},
        {"a": three(miniseed, A) + three(miniseed, B, station="ST2")},
        {"a": three(miniseed, A), "b": three(miniseed, B, after=10, rate=50)},
        {"a": three(gse, A) + three(gse, B, station="ST2")},
        {f"{x}_{name}": sac(row, f"HH{x}") for name, own in (("p1", A), ("p2", B)) for row, x in zip(own, "ZNE")},
        {f"{name}/{x}": sac(row, f"HH{x}") for name, own in (("p1", A), ("p2", B)) for row, x in zip(own, "ZNE")},
        {"a": saf(A, START_TIME="2024 3 9 10 0 0"), "b": saf(B, START_TIME="2024 3 9 10 0 10")},
    ],
    ids=["later", "hours later", "station", "rate", "gse station", "same code", "same code apart", "saf"],
)
def test_separate_recordings_are_never_mixed(tmp_path, files):
    for name, content in files.items():
        put(tmp_path / name, content)
    np.testing.assert_array_equal([each.data for each in read_recordings(tmp_path)], [A, B])


def test_components_at_different_rates_are_refused(tmp_path):
    put(tmp_path / "z", miniseed(A[0], "HHZ", rate=50))
    put(tmp_path / "h", three(miniseed, A[1:], ("HHN", "HHE")))
    with pytest.raises(HvsrError, match="HHZ has 50 samples a second and HHN has 100"):
        read(tmp_path)


def test_the_seismometer_is_preferred_and_channels_chooses_another(tmp_path):
    others = three(miniseed, B, ("HNZ", "HNN", "HNE")) + three(miniseed, B[:, :10], ("LHZ", "LHN", "LHE"), rate=1)
    path = put(tmp_path / "a", others + miniseed(B[0, :10], "VEP", rate=1) + three(miniseed, A))
    np.testing.assert_array_equal(read(path).data, A)
    assert "HNZ" in scan([path], ReadSettings()).notes[0]
    np.testing.assert_array_equal(read(path, channels="hnz hnn hne").data, B)


def test_a_sensor_that_another_file_outranks_is_not_read_in_a_recordings_place(tmp_path):
    put(tmp_path / "a", three(miniseed, A))
    put(tmp_path / "b", three(miniseed, -A, ("HNZ", "HNN", "HNE")) + three(miniseed, B, after=3600))
    np.testing.assert_array_equal([each.data for each in read_recordings(tmp_path)], [A, B])


def test_logs_health_channels_and_stray_records_do_not_spoil_a_recording(tmp_path):
    long, log = counts(9000), bytearray(miniseed(B[0, :50], "LOG"))
    log[52] = 0  # The encoding of text.
    put(
        tmp_path / "a", three(miniseed, long) + miniseed(B[0, :99], "HHZ", after=9e5) + miniseed(B[0, :99], "HHN", "S?")
    )
    put(tmp_path / "health", three(miniseed, B[:, :9], ("VM1", "VM2", "VM3"), after=-900, rate=1))
    put(tmp_path / "log.mseed", bytes(log))
    np.testing.assert_array_equal(read(tmp_path).data, long)


def test_a_missing_component_is_not_borrowed_from_an_instrument_with_the_same_code(tmp_path):
    for name, samples, labels in (("p1", A, "ZN"), ("p2", B, "ZNE")):
        for values, label in zip(samples, labels):
            put(tmp_path / f"{name}_{label}.sac", sac(values, f"HH{label}"))
    assert [each.data.tolist() for each in read_recordings(tmp_path)] == [A[:2].tolist(), B.tolist()]


def test_a_station_is_chosen_by_name_and_is_otherwise_the_first(tmp_path):
    path = put(tmp_path / "a", three(gse, A, station="ZZZ") + three(gse, B, station="AAA"))
    np.testing.assert_array_equal(read(path, station="aaa").data, B)
    assert warned(read_recordings(path)[0], "holds stations ZZZ, AAA", "--station")
    np.testing.assert_array_equal(read_source(Source((path,)), ReadSettings(channels="HHZ,HHN,HHE")).data, A)
    with pytest.raises(HvsrError, match="no station X, only ZZZ, AAA"):
        read(path, station="X")


def test_labels_that_do_not_tell_the_direction_are_asked_for(tmp_path):
    path = put(tmp_path / "a", three(miniseed, A, ("001", "002", "003")))
    with pytest.raises(HvsrError, match=r"labels 001, 002, 003 .*--channels"):
        read(path)
    np.testing.assert_array_equal(read(path, channels="003,001,002").data, A[[2, 0, 1]])


def test_channels_1_and_2_are_turned_by_the_orientation_and_warn_without_it(tmp_path):
    turned = np.rint([A[0], along(A, 40), along(A, 130)])
    path = put(tmp_path / "a", three(miniseed, turned, ("HHZ", "HH1", "HH2")))
    assert warned(read(path), "HH1 is taken as north", "--orientation")
    recording = read(path, orientation=40)
    np.testing.assert_allclose(recording.data, A, atol=1)
    assert (recording.header.north_rotation, recording.header.warnings) == (40, ())


@pytest.mark.parametrize("azimuths", [(40, 130), (40, 310), (270, 180), (2, 88)])
def test_each_horizontals_own_azimuth_is_used(tmp_path, azimuths):
    put(tmp_path / "sac" / "v", sac(A[0], "HHZ", incidence=0))
    put(tmp_path / "peer" / "v", peer(A[0], "UP"))
    text = gse(A[0], "HHZ")
    for number, azimuth in enumerate(azimuths, 1):
        put(tmp_path / "sac" / f"c{number}", sac(along(A, azimuth), f"HH{number}", azimuth=azimuth, incidence=90))
        put(tmp_path / "peer" / f"c{number}", peer(along(A, azimuth), azimuth))
        text += gse(np.rint(along(A, azimuth)).astype(int), f"HH{number}", azimuth=azimuth)
    put(tmp_path / "gse", text)
    for name in ("sac", "peer", "gse"):
        np.testing.assert_allclose(read(tmp_path / name).data, A, atol=1, err_msg=name)


def test_sac_with_no_labels_goes_by_its_angles_or_its_names(tmp_path):
    for index, (azimuth, incidence) in enumerate([(0, 0), (0, 90), (90, 90)]):
        put(tmp_path / "angles" / f"c{index}", sac(A[index], azimuth=azimuth, incidence=incidence))
        put(tmp_path / "names" / f"P4_{'zne'[index]}.sac", sac(A[index], station="", azimuth=0, incidence=0))
    np.testing.assert_array_equal([each.data for each in read_recordings(tmp_path)], [A, A])
    assert read(tmp_path / "names").header.station == "P4"


def test_a_pair_with_no_vertical_stays_as_it_was_recorded(tmp_path):
    recording = read(put(tmp_path / "a", peer(A[0], "140")), put(tmp_path / "b", peer(A[1], "230")))
    assert recording.header.components == "12"
    assert {each.azimuth: row.tolist() for each, row in zip(recording.header.channels, recording.data)} == {
        140: A[0].tolist(),
        230: A[1].tolist(),
    }


def test_acceleration_and_velocity_of_one_record_are_kept_apart(tmp_path):
    put(tmp_path / "a", peer(A[0], "UP"))
    put(tmp_path / "b", peer(A[1], "90", "VELOCITY TIME SERIES IN UNITS OF CM/S"))
    assert [each.header.units for each in read_recordings(tmp_path)] == ["g", "cm/s"]


def test_a_survey_reads_its_recordings_again_as_they_were_loaded(tmp_path):
    long = counts(12000)
    put(tmp_path / "in" / "both", three(gse, long, station="G1") + three(gse, long[::-1], station="G2"))
    for values, label in zip(long, "ZNE"):
        put(tmp_path / "in" / label, miniseed(values, f"HH{label}"))
    put(tmp_path / "in" / "photo.jpg", b"\xff\xd8\xff" + bytes(2000))
    run_survey(tmp_path / "survey.gpkg", tmp_path / "in")
    sites = read_sites(tmp_path / "survey.gpkg")
    assert sorted((site.name, site.status == "failed") for site in sites) == [(x, False) for x in ("G1", "G2", "ST1")]
