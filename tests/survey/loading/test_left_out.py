"""Copies, side files and what cannot be read; advice that works; and the preview of it all."""

import gzip
import os
import re

import numpy as np
import pytest

from hvsr_microzonation import HvsrError, compute_curve, load_stations, preview_stations, read_recordings, run_survey
from hvsr_microzonation.hvsr_plugin.waveforms.formats import known
from support import hvsr, noise, query
from support.waveforms import (
    RATE,
    along,
    cityshark,
    counts,
    gse,
    miniseed,
    put,
    rows,
    sac,
    saf,
    seg2,
    table,
    three,
    zipped,
)

A, B = counts(3000), counts(3000, seed=1)
SITE = np.rint(noise(2.5, rate=RATE)).astype(int)
KEYS = {"STA_CODE": "ST1", "START_TIME": "2024 3 9 10 20 30"}
COPIES = {
    "same bytes": {"copy/a.m": three(miniseed, A)},
    "three files": {f"{label}.m": miniseed(row, f"HH{label}") for row, label in zip(A, "ZNE")},
    "one component": {"n.m": miniseed(A[1], "HHN")},
    "conversion": {"a.saf": saf(A, **KEYS), "crlf.saf": saf(A, **KEYS).replace("\n", "\r\n")},
    "local time": {"a.saf": saf(A, **{**KEYS, "START_TIME": "2024 3 9 12 20 30"})},
    "no code or time": {"a.csv": table(A)},
    "other units": {"a.saf": saf([[f"{each * 3.1e-9:.5e}" for each in row] for row in A - 17], **KEYS)},
    "turned": {"a.saf": saf(np.rint([A[0], along(A, 40), along(A, 130)]), **KEYS)},
    "a part": {"a.saf": saf(A[:, 1000:2000], **{**KEYS, "START_TIME": "2024 3 9 10 20 40"})},
    "its start": {"a.saf": saf(A[:, :2000], **KEYS)},
    "backup": {"backup.zip": zipped({"a.m": three(miniseed, A)})},
}


@pytest.mark.parametrize("files", COPIES.values(), ids=COPIES)
@pytest.mark.parametrize("loaded_before", [False, True])
def test_the_same_samples_count_once(field, files, loaded_before):
    put(field.folder / "a.m", three(miniseed, A))
    if loaded_before:
        field.load()
    for name, content in files.items():
        put(field.folder / name, content)
    for _ in range(2):
        assert "is a copy of" in field.load()
        assert field.counts == {"ST1": 1}
    (recording,) = read_recordings(field.folder)
    assert recording.n_samples == 3000 and "copy" in [each.code for each in recording.header.warnings]


def test_a_whole_recording_waits_until_the_part_that_was_loaded_before_is_dropped(field):
    put(field.folder / "a.saf", COPIES["a part"]["a.saf"])
    field.load()
    put(field.folder / "a.m", three(miniseed, A))
    assert "a.m is a copy of a.saf" in field.load()
    hvsr("drop", field.survey, "a.saf")
    field.load()
    assert query(field.survey, "SELECT duration FROM recordings") == [(30,)]


def test_copies_do_not_make_a_curve_reliable(field):
    put(field.folder / "a.m", three(miniseed, SITE[:, :9000]))
    alone = hvsr("curve", field.folder, "--json").json
    put(field.folder / "a.saf", saf(SITE[:, :9000], **KEYS))
    for row, label in zip(SITE[:, :9000], "ZNE"):
        put(field.folder / f"raw.{label}.m", miniseed(row, f"HH{label}"))
    run_survey(field.survey, field.folder)
    assert (
        field.sites["ST1"].fields["n_windows"]
        == hvsr("curve", field.folder, "--json").json["n_windows"]
        == alone["n_windows"]
    )


def test_every_real_dialect_is_one_recording(data, field):
    load_stations(field.survey, data / "dialects")
    assert field.counts == {"GOL05": 1}


@pytest.mark.parametrize(
    "other",
    [B, np.vstack([A[:1], B[1:]]), np.hstack([A[:, :2000], B[:, 2000:]]), A + B // 20, A * [[1], [3], [3]]],
    ids=["other", "same vertical", "same start", "sensor beside it", "other ratio"],
)
def test_what_only_looks_alike_is_no_copy(field, other):
    put(field.folder / "a.m", three(miniseed, A))
    put(field.folder / "b.saf", saf(other, **KEYS))
    field.load()
    assert sum(field.counts.values()) == len(read_recordings(field.folder)) == 2


def test_copies_with_two_codes_are_both_kept_with_a_word_unless_a_table_makes_them_one_site(field):
    put(field.folder / "N1/a.m", three(miniseed, A, station="UNIT7"))
    put(field.folder / "N1/a.saf", saf(A, **KEYS))
    assert "has the same samples as" in field.load()
    assert sorted(field.counts) == ["ST1", "UNIT7"]
    field.survey = field.root / "other.gpkg"
    assert "is a copy of" in field.load("site,lon,lat\nN1,15,42\n")
    assert field.counts == {"N1": 1}


def test_copies_that_were_sites_of_their_own_count_once_when_they_are_grouped(field):
    put(field.folder / "a.m", three(miniseed, A))
    put(field.folder / "b.saf", saf(A, **KEYS))
    assert "same samples" in field.load(settings={"group_by": "file"})
    assert field.counts == {"a": 1, "b": 1}
    field.load(settings={"group_by": "station"})
    assert field.counts == {"ST1": 1}


def test_an_ordinary_load_decodes_nothing_and_a_copy_is_decoded_only_the_first_time(field, monkeypatch):
    decoded, samples = [], known.samples
    monkeypatch.setattr(known, "samples", lambda traces, warn: decoded.append(traces[0].path) or samples(traces, warn))
    for n in range(5):
        put(field.folder / f"unit{n}.m", three(miniseed, counts(seed=n), station="UNIT7", after=n * 3600))
        put(field.folder / f"array{n}.m", three(miniseed, counts(seed=9 + n), station=f"A{n}"))
    field.load()
    assert decoded == []
    put(field.folder / "copy.m", (field.folder / "unit3.m").read_bytes())
    field.load()
    assert {path.name for path in decoded} == {"unit3.m", "copy.m"}
    decoded.clear()
    assert "copy.m is a copy of unit3.m" in field.load() and decoded == []


FREQUENCY = np.geomspace(0.2, 20, 600)
SIDE_FILES = {
    "P1.hv.grid": "x y val\n" + rows([np.tile(FREQUENCY, 3), np.repeat([0, 10, 20], 600), A[0, :1800]]),
    "P1.spec": "# Frequency\tAverage\n" + rows([FREQUENCY, A[0, :600]]),
    "P1_hv.txt": rows([FREQUENCY, 1 + 1 / (1 + np.log(FREQUENCY) ** 2)]),
    "P1_curve.txt": rows([FREQUENCY, *(each + np.sin(FREQUENCY) for each in (2, 1.5, 3))]),
    "hvsrpy.csv": "# frequency (Hz),hvsr curve 1,hvsr curve 2\n" + rows([FREQUENCY, *A[:2, :600]], ","),
    "health.csv": "time,battery (V),temperature,satellites\n" + rows([np.arange(3000), *A], ","),
    "P1.gpy": gzip.compress(b"<GeopsyDatabase/>"),
}


@pytest.mark.parametrize("name", SIDE_FILES)
def test_other_programs_files_are_skipped_and_named(field, name):
    field.add("P1", "P1")
    put(field.folder / name, SIDE_FILES[name])
    assert f"other programs' results, logs or tables: {name}" in field.load()
    assert (field.counts, field.report.failures) == ({"P1": 1}, [])


def test_a_failed_site_that_stood_for_a_side_file_goes(field):
    field.add("P1", "P1")
    put(field.folder / "P1.hv.grid", "SESAME ASCII\n####\n1 2 3\n")
    field.load()
    put(field.folder / "P1.hv.grid", SIDE_FILES["P1.hv.grid"])
    field.load()
    assert field.counts == {"P1": 1}


def test_what_is_left_out_is_counted_and_named_once_for_a_kind(field):
    field.add("P1", "P1")
    for n in range(30):
        put(field.folder / f"s{n}/photo.jpg", b"\xff\xd8\xff" + bytes(300))
        put(field.folder / f"s{n}/own.trc", bytes(range(256)))
        put(field.folder / f"s{n}/rec.txt", "Z N E\n" + rows(counts(seed=n)))
    put(field.folder / "odd.xyz", bytes(range(256)))
    put(field.folder / "more.tar.gz", gzip.compress(b"x"))
    run = hvsr("load", field.survey, field.folder)
    assert run.status == 1 and len(run.err.splitlines()) < 12
    for said in ("30 files with no recording: s0/photo.jpg", "odd.xyz", "another way than zip: more.tar.gz"):
        assert said in run.err
    assert "s0/own.trc is not a recording" in run.err and "s0/rec.txt gives no sample rate" in run.err
    assert run.err.count("Likewise for 29 more: s1/") == 2


def test_a_folder_that_may_not_be_read_is_named(field, monkeypatch):
    field.add("P1", "P1")
    field.add("locked/P2", "P2")
    scandir = os.scandir

    def refusing(path):
        if os.fspath(path).endswith("locked"):
            raise PermissionError(13, "Permission denied")
        return scandir(path)

    monkeypatch.setattr(os, "scandir", refusing)
    assert "locked cannot be read: Permission denied. Check its permissions." in field.load()
    assert (field.counts, len(field.report.failures)) == ({"P1": 1}, 1)


@pytest.mark.posix
def test_links_are_followed_once_and_one_that_leads_nowhere_is_named(field):
    field.add("../card/P2", "P2")
    field.add("P1", "P1")
    for name, target in (("card", "../card"), ("loop", ".."), ("lost.saf", "nowhere")):
        (field.folder / name).symlink_to(target)
    assert "lost.saf cannot be read" in field.load()
    assert field.counts == {"P1": 1, "P2": 1}


def test_a_load_that_fails_leaves_no_folder_behind(field):
    put(field.folder / "photo.jpg", b"\xff\xd8\xff")
    for command in ("run", "load"):
        run = hvsr(command, field.root / "new" / "deep" / "s.gpkg", field.folder)
        assert run.status == 1 and "photo.jpg" in run.err and not (field.root / "new").exists()


def test_a_cut_file_that_lost_a_component_says_that_it_is_cut(field):
    whole = three(miniseed, SITE)
    run = hvsr("curve", put(field.folder / "cut.m", whole[: len(whole) // 2 + 100]))
    assert "no east (E) component" in run.err and "cut short" in run.err


SECONDS = np.arange(SITE.shape[1]) / RATE
# Each has its vertical last, where a guess would not put it. Then come the values of the options that are advised.
ADVISED = {
    "columns": ({"a.txt": rows(SITE[::-1])}, {"--columns": "E,N,Z", "--sample-rate": RATE}),
    "clock in ms": ({"a.txt": rows([SECONDS * 1000, *SITE[::-1]])}, {"--columns": "T,E,N,Z", "--sample-rate": RATE}),
    "clock that stands": (
        {"a.txt": "t E N Z\n" + rows([SECONDS * 0, *SITE[::-1]])},
        {"--columns": "_,E,N,Z", "--sample-rate": RATE},
    ),
    "miniseed": ({"a.m": three(miniseed, SITE[::-1], ("001", "002", "003"))}, {"--channels": "003,002,001"}),
    "seg2": ({"a.sg2": seg2(SITE[::-1], "   ")}, {"--channels": "3,2,1"}),
    "sac": ({f"{n}.sac": sac(row, f"CH{n}") for n, row in enumerate(SITE[::-1], 1)}, {"--channels": "CH3,CH2,CH1"}),
    "endings": ({f"a.00{label}": rows([row]) for row, label in zip(SITE, "UNE")}, {"--sample-rate": RATE}),
    "stations": ({"a.gse": three(gse, A, station="X") + three(gse, SITE, station="Y")}, {"--station": "Y"}),
}


@pytest.mark.parametrize(("files", "values"), ADVISED.values(), ids=ADVISED)
def test_the_options_that_a_refusal_advises_give_the_true_f0_and_none_is_a_guess(field, files, values):
    paths = [put(field.folder / name, content) for name, content in files.items()]
    refusal = hvsr("curve", *paths).err
    assert not re.search(r"--(columns|channels) \w", refusal)
    advised = {flag: values[flag] for flag in re.findall(r"--[a-z-]+", refusal)}
    flags = [each for pair in advised.items() for each in pair]
    assert hvsr("curve", *paths, "--json", *flags).json["f0"] == pytest.approx(2.5, rel=0.05)
    hvsr("run", field.survey, field.folder)
    assert hvsr("run", field.survey, field.folder, *flags).status in (0, int("--station" in flags))
    assert pytest.approx(2.5, rel=0.05) in [site.f0 for site in field.sites.values()]


@pytest.mark.parametrize("n_sensors", [2, 3])
def test_the_columns_that_are_advised_read_a_sharks_second_sensor(field, n_sensors):
    path = put(field.folder / "a.001", cityshark(np.vstack([SITE[::-1], SITE, SITE][:n_sensors])))
    (example,) = re.findall(r"such as (\S+)\.", hvsr("curve", path).err)
    assert hvsr("curve", path, "--json", "--columns", example).json["f0"] == pytest.approx(2.5, rel=0.05)


def test_numbered_files_of_one_column_are_read_once_they_are_renamed_as_advised(field):
    paths = [put(field.folder / f"a_{n}.txt", f"Sample rate: {RATE}\n" + rows([row])) for n, row in enumerate(SITE)]
    with pytest.raises(HvsrError, match="end the three files' names in _Z, _N and _E"):
        compute_curve(read_recordings(*paths))
    renamed = [path.rename(path.with_name(f"a_{label}.txt")) for path, label in zip(paths, "ZNE")]
    assert compute_curve(read_recordings(*renamed)).f0 == pytest.approx(2.5, rel=0.05)


def test_the_preview_is_what_loading_gives_and_writes_nothing(field):
    for n in (1, 2):
        put(field.folder / f"N{n}/rec.m", three(miniseed, counts(seed=n), station="UNIT7", after=n * 3600))
    put(field.folder / "N1/copy.m", (field.folder / "N1/rec.m").read_bytes())
    put(field.folder / "N2/photo.jpg", b"\xff\xd8\xff")
    put(field.folder / "empty.saf", "")
    stations, files = field.table("site,lon,lat\nN1,15,42\n"), set(field.root.rglob("*"))
    preview = preview_stations(field.folder, survey=field.survey, stations=stations)
    run = hvsr("info", field.folder, "--stations", stations)
    assert set(field.root.rglob("*")) == files
    assert [each.code for each in preview.left_out] == ["skipped-files", "copy"] and len(preview.failures) == 1
    assert [(*line.split()[:2], line.split()[-1]) for line in run.out.splitlines()[1:]] == [
        ("N1", "N1/rec.m", "42"),
        ("UNIT7", "N2/rec.m", "-"),
        ("-", "copy.m", "-"),
    ]
    assert all(name in run.err for name in ("photo.jpg", "empty.saf", "copy.m is a copy"))
    field.load(stations)
    assert preview.sites == list(field.sites.values())

    before = field.survey.read_bytes()
    again = preview_stations(field.folder / "N2", survey=field.survey, settings={"group_by": "file"})
    assert (len(again.sites), again.new, field.survey.read_bytes()) == (1, set(), before)
