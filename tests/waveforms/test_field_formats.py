"""SEG-2, K-NET, KiK-net, ESM and Grilla's real exports, and columns as recorders write them."""

import gzip
from datetime import datetime, timezone
from pathlib import Path

import numpy as np
import pytest

from hvsr_microzonation import (
    HvsrError,
    ReadSettings,
    Settings,
    compute_curve,
    import_geopsy,
    read_recordings,
    read_result,
    read_sites,
)
from hvsr_microzonation.hvsr_plugin.waveforms.reading import read_source, scan
from support import hvsr, noise
from support.waveforms import START, along, counts, esm, grilla, knet, put, read, rows, seg2, warned

A = counts(1000)


def by_obspy(paths):
    obspy = pytest.importorskip("obspy")
    return [trace for path in paths for trace in obspy.read(str(path))]


@pytest.mark.filterwarnings("ignore")
def test_the_real_seg2_files_equal_obspys_and_have_their_place_and_utc_time(data):
    recording, traces = read(data / "formats/seg2"), by_obspy(sorted(data.glob("formats/seg2/*cont*")))
    for row, direction in zip(recording.data, "ZYX"):
        own = [each for each in traces if direction == each.stats.seg2.REGISTRATION_DIRECTION]
        np.testing.assert_array_equal(row, np.concatenate([each.data * np.float64(each.stats.calib) for each in own]))
    header, stats = recording.header, traces[0].stats
    # ObsPy takes the local time, in western Indonesia, for UTC.
    assert (header.sample_rate, header.start.timestamp()) == (stats.sampling_rate, stats.starttime.timestamp - 7 * 3600)
    assert (header.station, header.lon, header.lat, header.units) == ("ut12", 107.082833, -6.835415, "mm/s")


def test_the_real_seg2_site_has_its_peak_and_its_self_test_is_skipped(data):
    """Welch spectra of ObsPy's traces put a broad peak at 12 to 13 Hz."""
    files = sorted(data.glob("formats/seg2/*"))
    assert compute_curve(read(*files), Settings(reject=False, f_max=50)).f0 == pytest.approx(13, rel=0.1)
    assert "1 file with an instrument's self-test" in hvsr("info", data / "formats/seg2").err
    with pytest.raises(HvsrError, match="self-test"):
        read(files[0])


@pytest.mark.filterwarnings("ignore")
def test_obspys_own_seg2_samples_are_read_as_it_reads_them(tmp_path):
    """One of them is in SEG-D's packed form."""
    folder = Path(pytest.importorskip("obspy").__file__).parent / "io/seg2/tests/data"
    if not folder.is_dir():
        pytest.skip("This ObsPy has no samples.")
    (trace,) = by_obspy([folder / "20180307_031245000.0.seg2"])
    assert read(folder / "20180307_031245000.0.seg2").data.tolist() == [trace.data.tolist()]
    path = put(tmp_path / "a", gzip.decompress((folder / "20130107_103041000.CET.3c.cont.0.seg2.gz").read_bytes()))
    np.testing.assert_allclose(read(path).data, [each.data * each.stats.calib for each in by_obspy([path])[::-1]], 1e-6)


def test_seg2_channels_go_by_number_too_and_a_vertical_that_is_overruled_is_for_review(tmp_path):
    path = put(tmp_path / "a", seg2(A[::-1], "XYZ"))
    np.testing.assert_array_equal(read(path, channels="3,2,1").data, A)
    assert [each.code for each in read(path, channels="1,2,3").header.warnings if each.review] == [
        "directions-overruled"
    ]


def test_a_cut_seg2_file_says_so(tmp_path):
    assert warned(read(put(tmp_path / "a", seg2(A)[:-400])), "1000, but 900")
    assert warned(read(put(tmp_path / "a", seg2(A)[:-4400])), "1 of its 3 channels")


def test_a_refraction_shot_is_no_site(tmp_path):
    put(tmp_path / "shot.sg2", seg2(np.vstack([A] * 4), " " * 12))
    put(tmp_path / "site.sg2", seg2(A))
    run = hvsr("info", tmp_path, "--json")
    assert [each["file"] for each in run.json] == ["site.sg2"] and "shot.sg2" in run.err


@pytest.mark.parametrize("pattern", ["CHB*", "NGNH*1", "NGNH*2"])
def test_the_real_knet_files_equal_obspys(data, pattern):
    files = sorted(data.glob(f"formats/knet/{pattern}"), reverse=True)
    recording, traces = read(*files), by_obspy(files)
    np.testing.assert_allclose(recording.data / 100, [each.data * each.stats.calib for each in traces], rtol=1e-12)
    header, stats = recording.header, traces[0].stats
    assert (header.sample_rate, header.start.timestamp()) == (stats.sampling_rate, stats.starttime.timestamp)
    assert (header.station, header.lon, header.lat, header.units) == (
        stats.station,
        stats.knet.stlo,
        stats.knet.stla,
        "gal",
    )
    assert warned(recording, "borehole") == (pattern == "NGNH*1")


def test_a_kik_net_site_is_its_surface_sensor_and_channels_chooses_the_borehole(tmp_path):
    files = [put(tmp_path / f"r.{n}", knet(row, n)) for n, row in enumerate([*A[[1, 2, 0]], *-A[[1, 2, 0]]], 1)]
    np.testing.assert_array_equal(read(tmp_path).data, -A)
    assert read(tmp_path).header.start == START and "EW1, NS1, UD1" in hvsr("info", tmp_path).err
    np.testing.assert_array_equal(read(*files, channels="UD1,NS1,EW1").data, A)


def test_the_real_esm_files_have_their_samples_and_their_headers_peak(data):
    """ObsPy does not read this format."""
    files = sorted(data.glob("formats/esm/*"), reverse=True)
    recording = read(*files)
    np.testing.assert_array_equal(recording.data, [np.loadtxt(each, skiprows=64) for each in files])
    header = recording.header
    assert (recording.data[2].min(), recording.data[2].argmin() / header.sample_rate) == (-0.227973, 36.31)
    assert (header.station, header.lon, header.lat, header.elevation, header.units) == (
        "DLFA",
        22.49583,
        38.47836,
        570,
        "cm/s^2",
    )
    assert header.start == datetime(2019, 7, 28, 16, 9, 5, 700_000, timezone.utc)


def test_an_esm_download_is_one_recording_for_all_that_is_made_from_it(tmp_path):
    for factor, quantity in enumerate(
        ("ACCELERATION", "VELOCITY", "DISPLACEMENT", "ACCELERATION RESPONSE SPECTRUM"), 1
    ):
        for row, label in zip(np.roll(A, factor - 1, 1), "ZNE"):
            put(tmp_path / f"{label}.{factor}.ASC", esm(row, f"HN{label}", quantity))
    np.testing.assert_array_equal(read(tmp_path).data, A)
    np.testing.assert_array_equal(read(*tmp_path.glob("*.2.ASC")).data, np.roll(A, 1, 1))


def test_the_real_tromino_export_has_its_true_start_in_its_archive(data):
    header = read(data / "formats/grilla").header
    assert (header.start.isoformat(), header.n_samples) == ("2023-07-20T01:24:39+00:00", 22 * 60 * 512)


@pytest.mark.parametrize(("local", "utc", "day"), [("10:20:30", "10:50:30", 9), ("00:20:30", "23:20:30", 8)])
def test_grillas_utc_time_takes_its_date_from_the_instruments_clock(tmp_path, local, utc, day):
    second = f"Start recording: (UTC time synchronized to the first recording sample): \t{utc}.250 + 0 + 0 samples\n"
    text = grilla(A).replace("10:20:30\n", f"{local}\n{second}")
    assert read(put(tmp_path / "a", text)).header.start.isoformat() == f"2024-03-0{day}T{utc}.250000+00:00"


def test_grillas_real_result_is_no_recording_and_the_import_that_is_advised_maps_it(data, tmp_path):
    path = data / "formats/grilla/sito_07.asc"
    assert "hvsr import-geopsy" in hvsr("curve", path).err
    (tmp_path / "t.csv").write_text("site,lon,lat\nsito_07,12.5,42.5\n")
    assert hvsr("import-geopsy", tmp_path / "s.gpkg", path.parent, "--stations", tmp_path / "t.csv").status == 0
    curve, table = read_result(tmp_path / "s.gpkg", "sito_07").curve, np.loadtxt(path, skiprows=22, usecols=(0, 1))
    np.testing.assert_array_equal([curve.frequency, curve.hv], table[table[:, 1] > 0].T)
    assert read_sites(tmp_path / "s.gpkg")[0].lon == 12.5


def test_a_grilla_curve_brings_its_own_position(tmp_path):
    frequency = np.arange(1, 2000) / 64
    hv = 1 + 4 * np.exp(-(np.log(frequency / 3) ** 2) / 0.03)
    head = grilla(A).partition("Any words")[0] + "freq.   H/V   Std.Dev.\n  [Hz]\n"
    put(tmp_path / "old" / "p7.txt", head + rows([frequency, hv, hv / 5], "\t"))
    put(tmp_path / "old" / "trace.txt", grilla(A))
    import_geopsy(tmp_path / "s.gpkg", tmp_path / "old")
    assert [(site.name, site.f0, site.a0, site.lon) for site in read_sites(tmp_path / "s.gpkg")] == [
        ("p7", 3, 5, -7.25)
    ]
    assert read_result(tmp_path / "s.gpkg", "p7").curve.hv_sd == pytest.approx(1.22, abs=0.005)


@pytest.mark.parametrize(
    "names",
    [
        ("202405011000.00U", "202405011000.00N", "202405011000.00E"),
        ("1hillv.dat", "1hilln.dat", "1hille.dat"),
        ("P1UD.txt", "P1NS.txt", "P1EW.txt"),
        ("P1.UD", "P1.NS", "P1.EW"),
        ("Z017.txt", "N017.txt", "E017.txt"),
        ("site_E_1.00Z", "site_E_1.00N", "site_E_1.00E"),
        ("vertical/P1.txt", "north/P1.txt", "east/P1.txt"),
    ],
)
def test_files_of_one_column_are_told_apart_by_their_names(tmp_path, names):
    for mark, samples in (("1", A), ("2", counts(1000, seed=1))):
        for name, row in zip(names, samples):
            put(tmp_path / name.replace("1", mark), rows([row]))
    found = [each.data.tolist() for each in read_recordings(tmp_path, settings=ReadSettings(sample_rate=100))]
    assert sorted(found) == sorted([A.tolist(), counts(1000, seed=1).tolist()])


@pytest.mark.parametrize(("form", "step"), [("%.5g", 10), ("%.5g", 0.01), ("%.4g", 0.01)])
def test_a_clock_of_few_digits_has_one_rate_and_its_true_gaps(tmp_path, form, step):
    samples = np.rint(noise(seconds=1200, rate=100))
    table = np.column_stack([step * (1 + np.arange(120_000)), samples.T])
    np.savetxt(tmp_path / "a.txt", table, [form, "%d", "%d", "%d"], ",")
    np.testing.assert_array_equal(read(tmp_path, columns="T,Z,N,E", sample_rate=100).data, samples)
    np.savetxt(tmp_path / "a.txt", np.delete(table, slice(110_000, 111_000), 0), [form, "%d", "%d", "%d"], ",")
    assert np.isnan(read(tmp_path, columns="T,Z,N,E", sample_rate=100).data[0]).sum() == pytest.approx(1000, abs=100)


@pytest.mark.parametrize(("labels", "azimuths"), [("V N00E N90E", (0, 90)), ("UP S60E N30E", (120, 30))])
def test_columns_may_be_labelled_with_bearings(tmp_path, labels, azimuths):
    text = f"Sample rate: 100\n{labels}\n" + rows([A[0], *(along(A, each) for each in azimuths)])
    recording = read(put(tmp_path / "a", text))
    np.testing.assert_allclose(recording.data, A, atol=1e-9)
    assert recording.header.warnings == ()


@pytest.mark.parametrize("row", ["0.00,9.6x,,", "0.00,12", "0.0#,1?,2,%", "0.00,1,2,3,4,5"])
def test_a_first_row_that_is_damaged_in_any_way_is_named(tmp_path, row):
    text = f"time,Z,N,E\n{row}\n" + rows([np.arange(1, 1001) / 100, *A], ",")
    recording = read(put(tmp_path / "a", text))
    assert warned(recording, "line 2", row)
    np.testing.assert_array_equal(recording.data[:, -1000:], A)


@pytest.mark.parametrize(
    ("heights", "f0", "review"), [((4, 0), 1.5, False), ((4, 3.8), 1.5, True), ((0.3, 0), None, False)]
)
def test_an_imported_curve_is_judged_as_a_computed_one_is(tmp_path, heights, f0, review):
    frequency = np.arange(10, 2000) / 64
    wiggle = 1.2 + heights[0] * np.exp(-(np.log(frequency / 1.5) ** 2) / (0.03 if f0 else 9))
    hv = wiggle + heights[1] * np.exp(-(np.log(frequency / 7) ** 2) / 0.03)
    head = grilla(A).partition("Any words")[0] + "freq.   H/V   Std.Dev.\n"
    import_geopsy(tmp_path / "s.gpkg", put(tmp_path / "p.asc", head + rows([frequency, hv, hv / 10])))
    (site,) = read_sites(tmp_path / "s.gpkg")
    assert (site.f0, site.review) == (f0, review)


def test_a_file_that_changes_between_scanning_and_reading_is_read_as_it_is_then(tmp_path):
    (header,) = scan([put(tmp_path / "a", seg2(A))], ReadSettings()).headers
    put(tmp_path / "a", seg2(A[:, :500]))
    np.testing.assert_array_equal(read_source(header.source, ReadSettings()).data, A[:, :500])


def test_a_first_row_with_no_time_is_counted(tmp_path):
    text = "time,Z,N,E\n,1,2,3\n" + rows([np.arange(1, 1001) / 100, *A], ",")
    assert warned(read(put(tmp_path / "a", text)), "1 row with no time")
