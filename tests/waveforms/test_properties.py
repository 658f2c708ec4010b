import re
import tempfile
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hvsr_microzonation import HvsrError, Recording, read_recordings
from hvsr_microzonation.hvsr_plugin.waveforms.ascii.decimal_rows import parse_decimal_rows
from hvsr_microzonation.hvsr_plugin.waveforms.ascii.integer_rows import parse_integer_rows
from hvsr_microzonation.hvsr_plugin.waveforms.saf_writer import write_saf
from support.waveforms import RATE, TEXT_FORMATS, WRITERS, counts, put, read

REAL_FILES = [
    "miniseed/two_channels.mseed",
    "miniseed/gaps.mseed",
    "miniseed/fullseed.mseed",
    "miniseed/testdata-3channel-signal.mseed3",
    "gse/loc_STAU20031119011659.z",
    "gse/acc.gse",
    "knet/CHB0031412312349.UD",
    "esm/HL.DLFA..HNZ.D.20190728.160908.C.ACC.ASC",
    "seg2/20241022_145447299.WIT.3c.tst.0.seg2",
]
SAVED_AS = {
    "crlf and a mark": lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "bare utf-16": lambda text: text.encode("utf-16-be"),
    "classic mac": lambda text: text.replace("\n", "\r").encode(),
    "latin-1": lambda text: text.encode("latin-1"),
    "no last line end": lambda text: text.rstrip("\n").encode(),
    "blank ends": lambda text: ("\n" + text.replace("\n", "  \n") + "\n \n\x1a").encode(),
}


def files_of(folder, contents):
    return [put(Path(folder) / f"file{index}", content) for index, content in enumerate(contents)]


@pytest.mark.parametrize("kind", WRITERS)
@settings(max_examples=8)
@given(st.integers(10, 700), st.integers(0, 99), st.sampled_from([1, 30, 1000, 10**6]))
def test_each_format_gives_back_what_was_written_whatever_the_files_are_called(kind, n, seed, size):
    samples = counts(n, seed, size)
    with tempfile.TemporaryDirectory() as folder:
        recording = read(*files_of(folder, WRITERS[kind](samples)))
    np.testing.assert_array_equal(recording.data, samples)
    assert recording.sample_rate == RATE


@pytest.mark.parametrize("kind", TEXT_FORMATS)
@pytest.mark.parametrize("saving", SAVED_AS)
def test_encodings_and_line_ends_change_nothing(tmp_path, kind, saving):
    texts = [each if isinstance(each, str) else each.decode() for each in WRITERS[kind](counts())]
    clean = read(*files_of(tmp_path, texts)).header
    recording = read(*files_of(tmp_path, map(SAVED_AS[saving], texts)))
    np.testing.assert_array_equal(recording.data, counts())
    assert recording.header == clean


@given(st.integers(1, 300), st.floats(-25, 20), st.floats(1e-2, 1e4), st.booleans())
def test_saf_is_written_to_ten_digits_with_its_gaps(n, power, rate, with_gap):
    samples = np.random.default_rng(n).standard_normal((3, n)) * 10**power
    samples[1, : n // 2 * with_gap] = np.nan
    with tempfile.TemporaryDirectory() as folder:
        write_saf(Recording.from_arrays(*samples, rate), Path(folder) / "a.saf")
        recording = read(folder)
    np.testing.assert_allclose(recording.data, samples, rtol=1e-9)
    assert (recording.sample_rate, recording.header.start) == (pytest.approx(rate, rel=1e-14), None)


NUMBER_FORMS = ["{:d}", "{:9d}", "{:.3f}", "{:+.8f}", "{:14.6e}", "{:.9E}", "{:.17e}", "{:g}"]


@settings(max_examples=300)
@given(st.sampled_from(NUMBER_FORMS), st.integers(-25, 17), st.integers(0, 999), st.text("0 .-+e\n\t,x", max_size=2))
def test_the_fast_parsers_agree_with_python_or_decline(form, power, seed, intruder):
    rng = np.random.default_rng(seed)
    values = rng.standard_normal((5, 3)) * 10.0**power
    text = "".join(" ".join(form.format(int(each) if "d" in form else each) for each in row) + "\n" for row in values)
    at = rng.integers(len(text))
    text = text[:at] + intruder + text[at + seed % 2 * bool(intruder) :]
    for parse in (parse_integer_rows, parse_decimal_rows):
        if (parsed := parse(text.encode(), 3)) is not None:
            number = int if parse is parse_integer_rows else float
            assert parsed.tolist() == [[number(word) for word in line.split()] for line in text.splitlines()]


@pytest.mark.parametrize(
    "text", [b"1.50 -0.25\n-12.00 3.75\n", b"1.5000e+00\t-2.5000E-01\r\n-1.2000e+01\t3.7500e+00\r\n"]
)
def test_columns_of_one_number_format_take_the_fast_path(text):
    assert parse_decimal_rows(text, 2).tolist() == [[1.5, -0.25], [-12, 3.75]]


def damaged(content, rng):
    """Cut, overwritten, shortened or lengthened, most often in the header."""
    raw = bytearray(content.encode() if isinstance(content, str) else content)
    for _ in range(rng.integers(1, 4)):
        at = rng.integers(min(len(raw), rng.choice([64, 700, len(raw)])) + 1)
        junk = rng.choice([rng.bytes(1), rng.bytes(4), b"9" * 14, b"-", b"\n", b"\xff" * 4, b"e99", b"0", b" ", b"nan"])
        how = rng.integers(6)
        raw[at : [None, at, at + 7][how] if how < 3 else at + len(junk)] = b"" if how in (0, 2) else junk.item()
    return bytes(raw)


def assert_result_or_clear_error(folder, contents, n_tries):
    for seed in range(n_tries):
        paths = files_of(folder, [damaged(contents[0], np.random.default_rng(seed)), *contents[1:]])
        try:
            recordings = read_recordings(*paths)
        except HvsrError as error:
            assert re.search(r"file\d", str(error)), seed
        else:
            for recording in recordings:
                assert 0 < recording.n_samples < 10**8, seed
                assert not np.isinf(recording.block(0, 10**4)).any(), seed


@pytest.mark.parametrize("kind", WRITERS)
def test_a_damaged_file_gives_a_result_or_a_clear_error(tmp_path, kind):
    assert_result_or_clear_error(tmp_path, WRITERS[kind](counts(150)), 100)


@pytest.mark.parametrize("name", REAL_FILES)
def test_a_damaged_real_file_gives_a_result_or_a_clear_error(tmp_path, data, name):
    assert_result_or_clear_error(tmp_path, [(data / "formats" / name).read_bytes()], 100)
