"""Zip archives are read in place, within limits."""

import struct
import tracemalloc
import zipfile

import numpy as np
import pytest

from hvsr_microzonation import HvsrError, compute_hv, read_recordings, read_sites, run_survey
from hvsr_microzonation.hvsr_plugin.waveforms import archives
from support import hvsr, noise
from support.waveforms import RATE, WRITERS, counts, put, read, saf, zipped

A = counts()
SITE = saf(np.rint(noise(2.5, rate=RATE)).astype(int), STA_CODE="P1")


@pytest.mark.parametrize("in_memory", [10**7, 100])
@pytest.mark.parametrize("kind", [kind for kind in WRITERS if kind != "zip"])
def test_every_format_is_read_in_an_archive(tmp_path, monkeypatch, kind, in_memory):
    monkeypatch.setattr(archives, "_IN_MEMORY", in_memory)
    members = {f"día 1\\file{index}": content for index, content in enumerate(WRITERS[kind](A))}
    put(tmp_path / "a.zip", zipped({**members, "__MACOSX/._file0": b"\0\5\26\7", "empty/": ""}))
    np.testing.assert_array_equal(read(tmp_path).data, A)
    assert [path.name for path in tmp_path.iterdir()] == ["a.zip"]


def test_a_format_that_needs_obspy_is_too(data, tmp_path):
    pytest.importorskip("obspy")
    sample = data / "formats/other/sample.gcf"
    np.testing.assert_array_equal(
        read(put(tmp_path / "a.zip", zipped({"a.gcf": sample.read_bytes()}))).data, read(sample).data
    )


def test_a_survey_of_an_archive_stays_current_and_finds_its_files_once_they_are_unpacked(tmp_path):
    survey, archive = tmp_path / "s.gpkg", put(tmp_path / "f" / "day1.zip", zipped({"day1/P1.saf": SITE}))
    assert run_survey(survey, archive.parent).done == ["P1"]
    assert read_sites(survey)[0].f0 == pytest.approx(2.5, rel=0.05)
    put(archive, zipped({"notes.txt": "More.", "day1/P1.saf": SITE}))
    assert run_survey(survey, archive).unchanged == ["P1"]
    with zipfile.ZipFile(archive) as opened:
        opened.extractall(archive.parent)
    assert "day1/P1.saf is a copy" in hvsr("run", survey, archive.parent).err
    archive.unlink()
    assert "no longer in" in compute_hv(survey).failures[0]
    assert run_survey(survey, archive.parent).failures == []
    assert [(site.status, site.fields["n_recs"]) for site in read_sites(survey)] == [("ok", 1)]


def test_names_that_lead_out_of_an_archive_stay_in_it(tmp_path):
    put(tmp_path / "f" / "a.zip", zipped({"../../P1.saf": SITE, "/C:/P2.saf": saf(A)}))
    assert [
        each.header.source.paths[0].relative_to(tmp_path / "f/a.zip").as_posix() for each in read_recordings(tmp_path)
    ] == [
        "C_/P2.saf",
        "P1.saf",
    ]


def claiming(size):
    """An archive whose directory says that its file has another size."""
    raw = bytearray(zipped({"a.saf": SITE}))
    struct.pack_into("<I", raw, raw.rindex(b"PK\1\2") + 24, size)
    return bytes(raw)


def with_a_password():
    raw = bytearray(zipped({"a.saf": SITE}))
    raw[raw.rindex(b"PK\1\2") + 8] |= 1
    return bytes(raw)


@pytest.mark.parametrize(
    ("make", "said"),
    [
        (lambda: claiming(500_000_000), r"a.zip expands to 500 MB, past the limit of 100 times"),
        (lambda: claiming(4_200_000_000), r"a.zip expands to 4.2 GB, past the limit of .* 4 GB a file"),
        (lambda: claiming(100_000), r"a.saf cannot be read: a.zip is a damaged"),
        (lambda: zipped({"inner.zip": zipped({"a.saf": SITE})}), r"inner.zip is an archive nested in a.zip"),
        (lambda: zipped({"inner.dat": zipped({"a.saf": SITE})}), r"inner.dat is an archive nested in a.zip"),
        (lambda: zipped({"a.saf": SITE})[:-100], r"a.zip is a damaged zip archive, or is cut short"),
        (lambda: zipped({"a.saf": SITE}, zipfile.ZIP_BZIP2), r"a.zip is packed by another method"),
        (with_a_password, r"a.zip has a password"),
    ],
)
def test_an_archive_that_cannot_be_used_is_refused_and_the_rest_goes_on(tmp_path, make, said):
    path = put(tmp_path / "f" / "a.zip", make())
    tracemalloc.start()
    with pytest.raises(HvsrError, match=said):
        read(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 20e6
    put(tmp_path / "f" / "b.saf", SITE)
    report = run_survey(tmp_path / "s.gpkg", tmp_path / "f")
    assert (report.done, len(report.failures)) == (["P1"], 1)


def test_too_many_files_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(archives, "MOST_FILES", 3)
    with pytest.raises(HvsrError, match="holds over 3 files"):
        read(put(tmp_path / "a.zip", zipped(dict.fromkeys("abcd", ""))))
