import numpy as np
import pytest

from hvsr_microzonation import HvsrError, ReadSettings, Settings, compute_curve, read_recordings
from hvsr_microzonation.hvsr_plugin.waveforms.reading import scan
from support import hvsr
from support.waveforms import read, warned


def curves(path):
    curve = compute_curve(read(path), Settings(reject=False)).curve
    return np.array([curve.hv, curve.hv_ns, curve.hv_ew])


def test_every_dialect_gives_the_clean_files_curves(data):
    clean, files = curves(data / "dialects" / "clean.saf"), sorted((data / "dialects").iterdir())
    assert len(files) == 19
    for path in files:
        np.testing.assert_allclose(curves(path), clean, rtol=1e-3, err_msg=path.name)


def test_every_dialect_that_gives_a_time_or_a_place_gives_the_right_one(data):
    headers = scan([data / "dialects"], ReadSettings()).headers
    assert {(header.sample_rate, header.n_samples) for header in headers} == {(128, 11520)}
    assert [header.start.isoformat() for header in headers if header.start] == ["2023-05-04T21:03:00+00:00"] * 17
    places = [(header.lon, header.lat) for header in headers if header.lon]
    np.testing.assert_allclose(places, [(-87.53392, 41.657449)] * 13, atol=1e-6)


def assert_holds(recording, label, start, values):
    """The row of `label` equals an oracle's trace wherever the two overlap. Returns how many samples that is."""
    row = recording.data[[each.label for each in recording.header.channels].index(label)]
    at = (
        0
        if recording.header.start is None
        else round((start - recording.header.start.timestamp()) * recording.sample_rate)
    )
    shared = values[max(-at, 0) : max(len(row) - at, 0)]
    np.testing.assert_array_equal(row[max(at, 0) :][: len(shared)], shared, err_msg=recording.name)
    return len(shared)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("folder", ["formats/gse", "formats/miniseed", "formats/sac", "formats/other", "geopsy"])
def test_every_sample_equals_obspys(data, folder):
    obspy = pytest.importorskip("obspy")
    files = [path for path in (data / folder).iterdir() if path.suffix not in (".mseed3", ".hv", ".log")]
    assert files
    for path in files:
        recording = read(path)
        traces = obspy.read(path, format="SAC" if path.name.startswith("ut.") else None)
        assert recording.sample_rate == pytest.approx(traces[0].stats.sampling_rate, rel=1e-9)
        own = recording.data.astype(traces[0].data.dtype) if path.name == "testxy.sac" else recording.data
        recording = type(recording)(recording.header, own)
        n_equal = sum(
            assert_holds(recording, each.stats.channel.strip(), each.stats.starttime.timestamp, each.data)
            for each in traces
        )
        assert n_equal == np.isfinite(own).sum(), path.name
        if len(traces) == 1:
            assert recording.n_samples == traces[0].stats.npts
        assert not warned(recording, "checksum") and not warned(recording, "damaged") and not warned(recording, "clip")


def test_miniseed_3_equals_pymseeds(data):
    pymseed = pytest.importorskip("pymseed")
    path = data / "formats/miniseed/testdata-3channel-signal.mseed3"
    recording, n_equal = read(path), 0
    for channel in pymseed.MS3TraceList.from_file(str(path), unpack_data=True):
        for part in channel:
            n_equal += assert_holds(recording, f"LH{channel.sourceid[-1]}", part.starttime / 1e9, part.np_datasamples)
    assert n_equal == recording.data.size == 3 * 4200


@pytest.mark.parametrize("name", ["Sample_UFF58b_bin", "binary8byte", "time-history-not-all-columns-filled"])
def test_uff_equals_pyuffs(data, name):
    path = data / "formats/uff" / f"{name}.uff"
    expected, recording = pytest.importorskip("pyuff").UFF(str(path)).read_sets(), read(path)
    np.testing.assert_array_equal(recording.data, [expected["data"]])
    assert recording.sample_rate == pytest.approx(1 / expected["abscissa_inc"], rel=1e-5)


def test_a_uff_spectrum_is_not_taken_for_a_recording(data):
    with pytest.raises(HvsrError, match=r"non_ascii_header\.uff holds no evenly spaced time history"):
        read(data / "formats/uff/non_ascii_header.uff")


def test_a_geobox_saf_equals_its_text(data):
    path = data / "formats/saf/mt_20211122_133110.saf"
    np.testing.assert_array_equal(read(path).data, np.loadtxt(path, skiprows=25, encoding="latin-1").T)


def test_peer_components_equal_their_text(data):
    files = [data / "formats/peer" / f"rsn942_northr_alh{end}.vt2" for end in ("-up", "360", "090")]
    recording = read(data / "formats/peer")
    np.testing.assert_array_equal(recording.data, [np.loadtxt(path, skiprows=4).ravel() for path in files])
    assert (recording.sample_rate, recording.header.units) == (50, "cm/s")
    (channel,) = read(data / "strong-motion/RSN8883_14383980_13849090.AT2").header.channels
    assert (channel.azimuth, channel.units) == (90, "g")


def test_hv_of_one_component_says_what_is_missing(data):
    run = hvsr("curve", data / "formats/gse/acc.gse")
    assert run.status == 1
    assert "acc.gse has no north (N) or east (E) component" in run.err


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("empty", "is empty"),
        ("field_notes", "not a recording"),
        ("header_only", "no samples"),
        ("one_column", "1 column"),
        ("no_rate", "SAMP_FREQ"),
        ("dead_vertical", "vertical (Z) component is dead"),
    ],
)
def test_broken_files_are_refused_with_their_cause(data, name, cause):
    run = hvsr("curve", data / "refused" / f"{name}.saf")
    assert run.status == 1
    assert f"{name}.saf" in run.err and cause in run.err


@pytest.mark.parametrize(("name", "declared", "found"), [("cut_short", 11520, 9000), ("absurd_count", 10**13, 11520)])
def test_complete_rows_are_read_whatever_ndat_says(data, name, declared, found):
    recording = read(data / "refused" / f"{name}.saf")
    np.testing.assert_array_equal(recording.data, read(data / "dialects/clean.saf").data[:, :found])
    assert warned(recording, name, str(declared), str(found))


def test_a_line_of_text_is_a_gap_and_is_named(data):
    recording, expected = read(data / "refused/text_in_row_5000.saf"), read(data / "dialects/clean.saf").data
    expected[:, 4999] = np.nan
    np.testing.assert_array_equal(recording.data, expected)
    assert warned(recording, "text_in_row_5000.saf, line 5015")


def test_curves_and_tables_beside_recordings_are_skipped(data):
    found = scan([data / "geopsy", data / "points", data / "strong-motion"], ReadSettings())
    assert (len(found.headers), found.problems) == (3, [])


def test_the_real_survey_has_nothing_to_warn_of_and_one_note(data):
    assert [each.header.warnings for each in read_recordings(data / "survey")] == [()] * 11
    (note,) = scan([data / "survey"], ReadSettings()).notes
    assert "11 recordings" in note and "STA_X as the latitude" in note
