"""Recordings of several files, files of several recordings, and files that need read settings."""

import numpy as np
import pytest

from hvsr_microzonation import compute_hv, load_stations, run_survey
from support import hvsr, noise, query
from support.loading import write_traces

RECORDINGS = "SELECT station, duration, json_array_length(paths) FROM recordings"


def test_components_loaded_one_by_one_make_one_recording(field):
    for channel in "ZNE":
        load_stations(field.survey, write_traces(field.folder / f"{channel}.mseed", "MSEED", channels=channel))
    assert query(field.survey, RECORDINGS) == [("A", 100, 3)]
    assert run_survey(field.survey, field.folder / "N.mseed").done == ["A"]
    assert (query(field.survey, RECORDINGS), field.sites["A"].f0) == ([("A", 100, 3)], pytest.approx(2, rel=0.06))


def test_a_file_that_fills_a_gap_joins_two_recordings(field):
    for start in (0, 300):
        write_traces(field.folder / f"{start}.mseed", "MSEED", start=start)
    field.load()
    assert field.counts == {"A": 2}
    write_traces(field.folder / "100.mseed", "MSEED", start=100, seconds=200)
    field.load()
    assert (field.counts, query(field.survey, RECORDINGS)) == ({"A": 1}, [("A", 400, 3)])


def test_windows_stay_on_their_samples_when_an_earlier_file_is_added(field):
    write_traces(field.folder / "b.mseed", "MSEED", start=100)
    (field.root / "w.win").write_text("field/b.mseed 10 40 0\n")
    hvsr("import-hvproc", field.survey, field.root / "w.win")
    write_traces(field.folder / "a.mseed", "MSEED")
    field.load()
    assert query(field.survey, "SELECT start_s, end_s FROM windows") == [(110, 140)]

    (field.root / "w.win").write_text("field/b.mseed 20 50 0\n")
    hvsr("import-hvproc", field.survey, field.root / "w.win")
    hvsr("export-hvproc", field.survey, field.root)
    assert (field.root / "A.win").read_text() == "field/a.mseed 120 150 0\n"


def test_each_station_of_a_file_is_added_once(field):
    write_traces(field.folder / "both.gse", "GSE2", stations="AB")
    for settings in ({"station": "B"}, {"station": "A"}, {}, {"station": "B"}):
        field.load(settings=settings)
    assert (field.counts, compute_hv(field.survey).failures) == ({"B": 1, "A": 1}, [])
    assert [site.f0 for site in field.sites.values()] == pytest.approx([4, 2], rel=0.06)


def test_a_table_tells_apart_the_stations_of_one_file(field):
    write_traces(field.folder / "both.gse", "GSE2", stations="AB")
    field.load("file,station,lon,lat\nboth.gse,B,15,42.01\nboth.gse,A,15,42\n")
    assert field.places == {"A": (15, 42), "B": (15, 42.01)}


def test_a_rate_that_was_given_once_holds_and_can_be_corrected(field):
    field.folder.mkdir()
    np.savetxt(field.folder / "a.txt", noise(3.0).T, "%d", header="Z N E")
    assert hvsr("run", field.survey, field.folder).status == 1
    for flags, f0 in ((("--sample-rate", 100), 6), ((), 6), (("--sample-rate", 50), 3)):
        run = hvsr("run", field.survey, field.folder, *flags)
        assert (run.status, field.counts) == (0, {"a": 1}), run.err
        assert field.sites["a"].f0 == pytest.approx(f0, rel=0.05)
    field.folder = field.folder.rename(field.root / "moved")
    assert (hvsr("run", field.survey, field.folder).status, field.counts) == (0, {"a": 1})
