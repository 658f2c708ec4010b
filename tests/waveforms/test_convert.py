import numpy as np
import pytest

from support import algorithm, hvsr
from support.waveforms import START, along, cityshark, counts, gse, miniseed, put, read, sac, saf, three

A = counts()


@pytest.fixture
def field(tmp_path):
    put(tmp_path / "field" / "day.001", cityshark(A))
    put(tmp_path / "field" / "day.002", cityshark(-A))
    put(tmp_path / "field" / "two.gse", three(gse, A, station="G1") + three(gse, -A, station="G2"))
    for values, label in zip(A, "ZNE"):
        put(tmp_path / "field" / f"{label}.sac", sac(values, f"HH{label}"))
    return tmp_path / "field"


def test_a_folder_is_converted_and_can_be_converted_again(field):
    expected = {"day_001": A, "day_002": -A, "G1_20240309_1020": A, "G2_20240309_1020": -A, "ST1_20240309_1020": A}
    for _ in range(2):
        assert hvsr("convert", field, field / "saf").status == 0
        written = {path.stem: read(path) for path in (field / "saf").iterdir()}
        assert {name: each.data.tolist() for name, each in written.items()} == {
            k: v.tolist() for k, v in expected.items()
        }
    assert {(each.header.start, each.header.lon, each.header.lat) for each in written.values()} == {
        (START, -7.25, 45.5)
    }


def test_gain_and_rotation_are_not_applied_twice_and_unknown_keys_become_comments(tmp_path):
    turned = np.array([A[0], along(A, 30), along(A, 120)]) * 8
    put(tmp_path / "a.saf", saf(turned, NORTH_ROT=30, GAIN=8, SENS_DAMPING=0.7, OPERATOR="Zoë"))
    assert hvsr("convert", tmp_path / "a.saf", tmp_path / "b.saf").status == 0
    recording = read(tmp_path / "b.saf")
    np.testing.assert_allclose(recording.data, A, atol=1e-5)
    mandatory = {"STA_CODE", "START_TIME", "SAMP_FREQ", "NDAT", "CH0_ID", "CH1_ID", "CH2_ID", "UNITS"}
    assert set(recording.header.keys) == {*mandatory, "NORTH_ROT", "SENS_DAMPING"}
    assert "# Original OPERATOR: Zoë" in (tmp_path / "b.saf").read_text("utf-8")


def test_no_recording_is_ever_replaced(tmp_path):
    own = put(tmp_path / "a.saf", saf(A))
    for source in (own, put(tmp_path / "a.mseed", three(miniseed, -A))):
        run = hvsr("convert", source, tmp_path)
        assert run.status == 1 and "is not replaced" in run.err
    assert own.read_text() == saf(A)


def test_one_failure_does_not_stop_the_rest(field, tmp_path):
    put(field / "lone", miniseed(A[0], "HHZ"))
    put(field / "empty.saf", "")
    run = hvsr("convert", field, tmp_path / "out")
    assert (run.status, len(run.out.splitlines())) == (1, 5)
    assert "lone has only HHZ" in run.err and "empty.saf is empty" in run.err
    run = hvsr("info", field)
    assert (run.status, len(run.out.splitlines())) == (1, 7)


def test_the_algorithm_converts_a_folder_or_a_file(project, field, tmp_path):
    assert algorithm("converttosaf", INPUT=field, OUTPUT=tmp_path / "all")["N_WRITTEN"] == 5
    algorithm("converttosaf", FILE=field / "two.gse", STATION="G2", OUTPUT=tmp_path / "one")
    np.testing.assert_array_equal(read(tmp_path / "one").data, -A)
