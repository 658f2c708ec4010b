"""Grouping recordings into sites, and loading a folder again."""

import shutil
import sys

import pytest

from hvsr_microzonation import LoadSettings, compute_hv, load_stations, read_sites, run_survey
from support import hvsr, noise, query, write_saf
from support.loading import Field

METRE = 1 / 111_195


@pytest.fixture
def spread(field):
    field.add("a1", "A", 7, 45)
    field.add("a2", "a", 7, 45 + 40 * METRE)
    field.add("a3", "A", 7, 45 + 500 * METRE)
    field.add("b", "B", 7, 45 + 10 * METRE)
    field.add("bare")
    return field


@pytest.mark.parametrize(
    ("by", "expected"),
    [
        ("station", {"A": 2, "A_2": 1, "B": 1, "bare": 1}),
        ("distance", {"A": 3, "A_2": 1, "bare": 1}),
        ("file", {"a1": 1, "a2": 1, "a3": 1, "b": 1, "bare": 1}),
    ],
)
def test_recordings_are_grouped_by_code_by_distance_or_not_at_all(spread, by, expected):
    log = spread.load(settings=LoadSettings(group_by=by))
    assert spread.counts == expected
    assert ("a3.saf has the station code A, but lies over 50 m" in log) == (by == "station")


def test_distance_holds_across_the_date_line(field):
    field.add("east", "E", 179.9999, 0)
    field.add("west", "W", -179.9999, 0)
    field.load(settings={"group_by": "distance"})
    assert field.counts == {"E": 2}


def test_loading_again_adds_only_what_is_new_even_to_a_site_that_was_renamed_and_moved(spread):
    spread.load()
    query(spread.survey, "UPDATE sites SET name = 'School' WHERE name = 'B'")
    hvsr("place", spread.survey, "School", 8, 46)
    assert "Added 0 recordings" in spread.load()
    assert spread.report.done == []

    spread.add("b2", "B", 7, 45 + 12 * METRE)
    shutil.copy(spread.folder / "b.saf", spread.folder / "b copy.saf")
    assert "is a copy of b.saf" in spread.load()
    assert (spread.report.done, spread.counts["School"], spread.places["School"]) == (["School"], 2, (8, 46))


def test_a_file_that_differs_in_one_sample_is_no_copy(field):
    text = field.add("a", "A", seconds=200).read_text()
    (field.folder / "b.saf").write_text(text[:3000] + text[3000:].replace("1", "2", 1))
    field.load()
    assert field.counts == {"A": 2}


def test_a_survey_moved_with_its_recordings_is_still_current(survey, tmp_path_factory):
    moved = tmp_path_factory.mktemp("elsewhere") / "copy"
    shutil.move(survey.parent, moved)
    report = run_survey(moved / survey.name, moved / "recordings")
    assert (report.done, report.unchanged, report.failures) == ([], ["A", "B", "ROCK"], [])


def test_recordings_that_moved_alone_are_found_again(survey, folder):
    moved = folder.rename(folder.with_name("archive"))
    assert run_survey(survey, moved).failures == []
    assert query(survey, "SELECT paths FROM recordings")[0] == ('["archive/A.saf"]',)
    assert [site.fields["n_recs"] for site in read_sites(survey)] == [1, 1, 1]


def test_other_read_settings_take_effect_and_hold_until_they_are_changed(field):
    field.add("a", "A", 7, 45)
    field.load()
    assert hvsr("load", field.survey, field.folder, "--coordinate-order", "lon-lat").status == 0
    assert field.places == {"A": (45, 7)}
    field.add("b", "B", 7, 45.001)
    hvsr("load", field.survey, field.folder)
    assert field.places == {"A": (45, 7), "B": (7, 45.001)}
    hvsr("load", field.survey, field.folder, "--coordinate-order", "auto")
    assert field.places["A"] == (7, 45)


def test_a_deleted_file_that_never_gave_a_result_leaves_the_survey(survey, folder):
    (folder / "bad.saf").write_text("SESAME ASCII data format (saf) v. 1\n####-------\n1 2 3\n")
    dead = noise(seconds=60)
    dead[0] = 0
    write_saf(folder / "dead.saf", dead, STA_CODE="DEAD")
    write_saf(folder / "A2.saf", dead[:, 1:], STA_CODE="A")
    assert len(run_survey(survey, folder).failures) == 3
    for name in ("bad", "dead", "A2", "B"):
        (folder / f"{name}.saf").unlink()
    compute_hv(survey)

    run_survey(survey, folder)
    sites = {site.name: (site.status, site.fields["n_recs"]) for site in read_sites(survey)}
    assert sites == {"A": ("ok", 1), "B": ("failed", 1), "ROCK": ("no peak", 1)}


def test_a_mended_file_joins_its_real_site(field):
    field.add("a1", "A", 7, 45)
    path = field.add("a2", "A", 7, 45)
    whole = path.read_text()
    path.write_text(whole.replace("SAMP_FREQ", "#"))
    field.load()
    assert {name: site.status for name, site in field.sites.items()} == {"A": "new", "a2": "failed"}
    path.write_text(whole)
    field.load()
    assert field.counts == {"A": 2}


def _calls_to_load(root, n_files):
    field = Field(root)
    for index in range(n_files):
        field.add(f"f{index}", "UNIT7", 7 + index % 50 / 500, 45 + index // 50 / 500, seconds=0.2)
    table = field.table("file,x,y,note\n" + "".join(f"f{n}.saf,7.{n:04},45.{n:04},n\n" for n in range(0, n_files, 2)))
    calls = [0]

    def count(*_):
        calls[0] += 1

    sys.setprofile(count)
    try:
        for _ in range(2):
            load_stations(field.survey, field.folder, stations=table)
    finally:
        sys.setprofile(None)
    assert len(field.sites) == n_files
    return calls[0]


def test_the_work_of_loading_grows_in_line_with_the_files(tmp_path):
    _calls_to_load(tmp_path / "imports", 2)
    assert _calls_to_load(tmp_path / "many", 2000) < 11 * _calls_to_load(tmp_path / "few", 200)
