"""Instrument correction."""

import numpy as np
import pytest
from scipy import signal

from hvsr_microzonation import HvsrError, compute_curve, read_recordings
from support import RATE, noise, recording, sesame, write_saf

GROUND = noise(3.0, seconds=300)
PLAIN = {"reject": False, "f_min": 0.7, "taper_percent": 50}


def geophone(hertz, gain, damping=0.7):
    pole = 2 * np.pi * hertz * complex(-damping, (1 - damping**2) ** 0.5)
    return [0, 0], [pole, pole.conjugate()], gain


def through(samples, *sensors):
    omega = 2 * np.pi * np.fft.rfftfreq(samples.shape[1], 1 / RATE)
    return np.fft.irfft(np.fft.rfft(samples) * [signal.freqs_zpk(*each, omega)[1] for each in sensors])


def write_response(path, sensor):
    _, poles, gain = sensor
    listed = "".join(f"{pole.real:e} {pole.imag:e}\n" for pole in poles)
    path.write_text(f"* a comment\nZEROS 2\nPOLES 2\n{listed}CONSTANT {gain}\n")
    return path


def test_each_component_is_corrected_by_its_own_file(tmp_path):
    sensors = {"z": geophone(4.5, 30), "n": geophone(1, 100), "e": geophone(2, 400)}
    files = {f"response_{name}": write_response(tmp_path / name, sensor) for name, sensor in sensors.items()}
    recorded, truth = recording(through(GROUND, *sensors.values())), compute_curve(recording(GROUND), sesame(**PLAIN))
    corrected = compute_curve(recorded, sesame(**PLAIN, **files, instrument_correction=True))
    assert corrected.curve.hv == pytest.approx(truth.curve.hv, rel=0.02)

    uncorrected = compute_curve(recorded, sesame(**PLAIN, **files))
    assert uncorrected.a0 > 5 * truth.a0
    assert "instrument_correction is off" in uncorrected.notes[0]


@pytest.mark.parametrize(
    ("samples", "said"),
    [
        (GROUND * [[0.01], [1], [1]], "Z is about"),
        (GROUND * [[1], [0.1], [1]], "N is about"),
        (GROUND * [[1], [1], [0.1]], "E is about"),
        (GROUND * [[50], [1], [1]], "H is about"),
        (GROUND[[0, 1, 1]], "N and E components are the same"),
    ],
)
def test_a_faulty_channel_is_pointed_out(samples, said):
    assert any(said in note for note in compute_curve(recording(samples)).notes)


@pytest.mark.parametrize(
    "keys",
    [
        {"SENS_EIGFREQ": 2, "SENS_DAMPING": 0.7, "TRANS_FACTOR": 100, "CONV_FACTOR": 0.25, "UNITS": "counts"},
        {"RESPFILE": "sensor.pz"},
    ],
)
def test_the_header_and_the_gain_give_the_grounds_spectra(tmp_path, keys):
    write_response(tmp_path / "sensor.pz", geophone(2, 400))
    path = write_saf(tmp_path / "a.saf", 8 * through(GROUND, *[geophone(2, 400)] * 3), GAIN=8, **keys)
    corrected = compute_curve(read_recordings(path), sesame(**PLAIN, instrument_correction=True))
    assert corrected.curve.z == pytest.approx(compute_curve(recording(GROUND), sesame(**PLAIN)).curve.z, rel=0.02)


def test_a_recording_that_names_no_sensor_says_so():
    result = compute_curve(recording(GROUND), sesame(instrument_correction=True))
    assert "does not describe its sensor" in result.notes[0]


def test_correcting_only_some_components_is_refused(tmp_path):
    settings = sesame(instrument_correction=True, response_z=write_response(tmp_path / "z", geophone(1, 1)))
    with pytest.raises(HvsrError, match="only some components"):
        compute_curve(recording(GROUND), settings)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("POLES 1\n1 2\n3 4\nCONSTANT 1", "bad.pz, line 3"),
        ("ZEROS 99999999999\n", "bad.pz, line 1"),
        ("ZEROS 1\nCONSTANT 1\nZEROS 1\n", "one channel"),
        ("POLES 2\n-1 2\nCONSTANT 1", "lists 1 of its 2 poles"),
        ("POLES 1\n-1 0\n", "no usable response"),
        ("", "no usable response"),
    ],
)
def test_a_bad_response_file_is_named(tmp_path, text, said):
    (tmp_path / "bad.pz").write_text(text)
    files = dict.fromkeys(["response_z", "response_n", "response_e"], tmp_path / "bad.pz")
    with pytest.raises(HvsrError, match=said):
        compute_curve(recording(GROUND), sesame(instrument_correction=True, **files))
