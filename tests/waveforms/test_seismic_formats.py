import pickle

import numpy as np
import pytest

from hvsr_microzonation import HvsrError, ReadSettings, read_recordings
from hvsr_microzonation.hvsr_plugin.waveforms.formats import known, through_obspy
from hvsr_microzonation.hvsr_plugin.waveforms.formats.crc32c import crc32c
from hvsr_microzonation.hvsr_plugin.waveforms.reading import scan
from support.waveforms import START, counts, gse, miniseed, put, read, sac, three, uff, warned

A = counts()


def of_every_width(bits):
    """Differences of all the sizes that Steim packs differently, in runs long enough to fill whole words."""
    rng = np.random.default_rng(bits)
    sizes = np.repeat(2 ** rng.integers(0, bits, (3, 3000)), 11, axis=1)
    return rng.integers(-sizes, sizes).astype(np.int32)


def stream_of(samples, rate=100.0):
    obspy = pytest.importorskip("obspy")
    stats = {"station": "ST1", "sampling_rate": rate, "starttime": obspy.UTCDateTime(START) + 0.000123}
    return obspy.Stream([obspy.Trace(row.copy(), {**stats, "channel": f"HH{x}"}) for row, x in zip(samples, "ZNE")])


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize(
    ("encoding", "dtype", "bits", "length"),
    [
        ("STEIM1", "i4", 30, 256),
        ("STEIM2", "i4", 28, 512),
        ("STEIM2", "i4", 9, 8192),
        ("INT16", "i2", 15, 512),
        ("INT32", "i4", 30, 1024),
        ("FLOAT32", "f4", 20, 4096),
        ("FLOAT64", "f8", 30, 512),
    ],
)
def test_miniseed_2_as_obspy_writes_it(tmp_path, order, encoding, dtype, bits, length):
    samples = of_every_width(bits).astype(dtype)
    stream_of(samples, 62.5).write(tmp_path / "a", "MSEED", encoding=encoding, byteorder=order, reclen=length)
    recording = read(tmp_path / "a")
    np.testing.assert_array_equal(recording.data, samples)
    assert (recording.sample_rate, recording.header.start) == (62.5, START.replace(microsecond=123))
    assert recording.header.warnings == ()


def miniseed_3(path, samples, encoding):
    pymseed, kind = pytest.importorskip("pymseed"), "d" if encoding == "FLOAT64" else "i"
    traces = pymseed.MS3TraceList()
    for row, label in zip(samples, "ZNE"):
        traces.add_data(
            f"FDSN:XX_LONGNAME__H_H_{label}", row.astype(kind), kind, 250.0, starttime_str="2024-03-09T10:20:30Z"
        )
    traces.to_file(path, encoding=getattr(pymseed.DataEncoding, encoding), format_version=3)
    return path


@pytest.mark.parametrize("encoding", ["STEIM1", "STEIM2", "INT32", "FLOAT64"])
def test_miniseed_3_as_pymseed_writes_it(tmp_path, encoding):
    samples = of_every_width(27)
    recording = read(miniseed_3(tmp_path / "a", samples, encoding))
    np.testing.assert_array_equal(recording.data, samples)
    assert (recording.header.station, recording.header.start, recording.sample_rate) == ("LONGNAME", START, 250)
    assert recording.header.warnings == ()


@pytest.mark.parametrize("byte", [8, 22, 50, 1000], ids=["year", "rate", "station", "sample"])
@pytest.mark.parametrize("encoding", ["STEIM2", "FLOAT64"])
def test_a_flipped_bit_in_miniseed_3_is_a_gap_and_not_a_wrong_sample(tmp_path, encoding, byte):
    samples = of_every_width(27)
    raw = bytearray(miniseed_3(tmp_path / "a", samples, encoding).read_bytes())
    raw[raw.index(b"MS\3", 10_000) + byte] ^= 0x10
    recording = read(put(tmp_path / "b", bytes(raw)))
    kept = np.isfinite(recording.data)
    assert 0 < np.count_nonzero(~kept) < 2000
    np.testing.assert_array_equal(recording.data[kept], samples[kept])
    assert warned(recording, "is damaged")


@pytest.mark.parametrize("crc", [b"\0\0\0\0", b"\1\2\3\4"])
def test_miniseed_3_from_a_writer_without_a_true_crc_opens(tmp_path, crc):
    samples = of_every_width(9)[:, :5000]
    first, *records = miniseed_3(tmp_path / "a", samples, "INT32").read_bytes().split(b"MS\3")
    recording = read(put(tmp_path / "b", b"MS\3".join([first, *(each[:25] + crc + each[29:] for each in records)])))
    np.testing.assert_array_equal(recording.data, samples)
    assert bool(warned(recording, "fail their own check")) == any(crc)


def test_crc32c_gives_the_standard_check_values():
    messages = [bytes(32), b"\xff" * 32, bytes(range(32)), bytes(range(31, -1, -1)), b"123456789", b""]
    assert crc32c(messages).tolist() == [0x8A9136AA, 0x62A8AB43, 0x46DD794E, 0x113FDB5C, 0xE3069283, 0]


def test_records_of_mixed_lengths_and_encodings_in_any_order(tmp_path):
    samples, content = of_every_width(12), b""
    for row, length, encoding in zip(stream_of(samples), (256, 4096, 512), ("STEIM1", "STEIM2", "INT32")):
        row.write(tmp_path / "part", "MSEED", reclen=length, encoding=encoding)
        raw = (tmp_path / "part").read_bytes()
        content += b"".join(raw[at : at + length] for at in reversed(range(0, len(raw), length))) + bytes(512)
    recording = read(put(tmp_path / "a", content))
    np.testing.assert_array_equal(recording.data, samples)
    assert recording.header.warnings == ()


def test_a_damaged_steim_record_is_a_gap_and_not_wrong_samples(tmp_path, data):
    path = data / "geopsy" / "UT.STN11.A2_C50.miniseed"
    raw, clean = bytearray(path.read_bytes()), read(path).data
    raw[100 * 512 + 300] ^= 0x40
    recording = read(put(tmp_path / "a", bytes(raw)))
    kept = np.isfinite(recording.data)
    assert 0 < np.count_nonzero(~kept) < 413
    np.testing.assert_array_equal(recording.data[kept], clean[kept])
    assert warned(recording, "1 damaged record")


def test_a_cut_miniseed_gives_its_whole_records(tmp_path):
    recording = read(put(tmp_path / "a", miniseed(A[0], "HHZ")[:1300]))
    np.testing.assert_array_equal(recording.data, A[:1, :224])
    assert warned(recording, "cut short", "276 bytes")


def test_gse_calibration_evens_out_the_components(tmp_path):
    text = gse(A[0] * 4, "HHZ", calib=0.25) + gse(A[1] * 2, "HHN", period=2) + gse(A[2], "HHE")
    recording = read(put(tmp_path / "a", text))
    np.testing.assert_allclose(recording.data, A * 2 * np.pi)
    header = recording.header
    assert (header.units, header.start, header.lon, header.lat, header.elevation) == ("nm/s", START, -7.25, 45.5, 210)


def test_a_bad_gse_checksum_only_warns(tmp_path):
    recording = read(put(tmp_path / "a", "BEGIN GSE2.1\nDATA_TYPE WAVEFORM\n" + three(gse, A, checksum=1) + "STOP\n"))
    np.testing.assert_array_equal(recording.data, A)
    assert warned(recording, "checksum of HHN is wrong")


def test_a_long_gse_is_decoded_across_blocks(tmp_path):
    samples = counts(150_000)
    stream_of(samples.astype(np.int32)).write(tmp_path / "a", "GSE2")
    recording = read(tmp_path / "a")
    np.testing.assert_array_equal(recording.data, samples)
    assert recording.header.warnings == ()


def test_sac_gives_its_time_and_place_and_warns_of_unequal_scales(tmp_path):
    for values, label, scale in zip(A, "ZNE", (2, 1, 1)):
        put(tmp_path / label, sac(values, f"HH{label}", scale=scale, rate=300))
    recording = read(tmp_path)
    header = recording.header
    assert (header.start, header.lon, header.lat, header.sample_rate) == (START, -7.25, 45.5, 300)
    assert warned(recording, "different scales (2, 1, 1)")


def test_uff_sets_with_no_direction_are_chosen_by_number(tmp_path):
    path = put(tmp_path / "a", b"    -1\n   151\nmodel\n    -1\n" + three(uff, A, (0, 0, 0)))
    with pytest.raises(HvsrError, match=r"labels 1, 2, 3 .*--channels"):
        read(path)
    np.testing.assert_array_equal(read(path, channels="3,2,1").data, A[::-1])


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("kind", ["SLIST", "TSPAIR", "SH_ASC", "AH"])
def test_other_formats_go_through_obspy(tmp_path, kind):
    stream_of(A.astype(np.int32)).write(str(tmp_path / "a[1]"), kind)
    recording = read(tmp_path)
    np.testing.assert_array_equal(recording.data, A)
    assert recording.header.source.format == "ObsPy"


class Trap:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return open, (str(self.path), "w")


def test_a_pickle_is_never_loaded(tmp_path):
    put(tmp_path / "a", pickle.dumps(["obspy.core.stream", Trap(tmp_path / "sprung"), bytes(999)]))
    assert len(scan([tmp_path], ReadSettings()).skipped) == 1
    assert not (tmp_path / "sprung").exists()


def test_without_obspy_its_formats_say_how_to_get_on(data, monkeypatch):
    monkeypatch.setattr(through_obspy, "is_installed", lambda: False)
    with pytest.raises(HvsrError, match=r"sample.gcf .* Install ObsPy"):
        read_recordings(data / "formats" / "other")


def test_a_file_beyond_the_limit_is_refused_unread(tmp_path, monkeypatch):
    monkeypatch.setattr(known, "LARGEST_FILE", 1000)
    with pytest.raises(HvsrError, match="the limit is"):
        read(put(tmp_path / "a", three(miniseed, A)))


def test_times_that_leave_nearly_only_gaps_are_refused(tmp_path):
    put(tmp_path / "a", b"".join(miniseed(A[0, :9], "HHZ", after=590 * step, rate=30000) for step in range(50)))
    with pytest.raises(HvsrError, match="nearly all gaps"):
        read(tmp_path)


def test_a_recording_beyond_the_limit_is_refused_from_its_headers(tmp_path):
    put(tmp_path / "a", b"".join(miniseed(A[0, :9], "HHZ", after=590 * step, rate=30000) for step in range(120)))
    assert "the limit is 2,000,000,000" in scan([tmp_path], ReadSettings()).problems[0]


def test_miniseed_of_24_bit_integers(tmp_path):
    values, raw = A[0, :112] * 2000, bytearray(miniseed(A[0, :112], "HHZ"))
    raw[52], raw[64:400] = 2, b"".join(each.to_bytes(3, "big", signed=True) for each in values.tolist())
    np.testing.assert_array_equal(read(put(tmp_path / "a", bytes(raw))).data, [values])


def test_an_older_peer_header_and_numbers_that_touch(tmp_path):
    text = (
        "PACIFIC ENGINEERING AND ANALYSIS STRONG-MOTION DATA\n VALLEY 10/15/79 2316, ARRAY #6, N40W (STATION 942)\n"
        " ACCELERATION TIME HISTORY IN UNITS OF G\n    3   0.00500   NPTS, DT\n .100E-02-.200E-02-.300D+01 .0 .0\n"
    )
    recording = read(put(tmp_path / "a", text))
    assert (recording.data.tolist(), recording.sample_rate) == ([[0.001, -0.002, -3]], 200)
    assert (recording.header.station, recording.header.channels[0].azimuth) == ("ARRAY #6", 320)
