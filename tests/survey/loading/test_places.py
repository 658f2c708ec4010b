"""One recorder carried from site to site, and grouping a survey anew."""

import shutil
import struct
from pathlib import Path

import pytest

from hvsr_microzonation import LoadSettings, load_stations, read_sites, run_survey
from support import algorithm, hvsr, noise, query
from support.waveforms import RATE, counts, miniseed, put, saf, three

HOUR, DAY = 3600, 86400
MIDNIGHT = -(10 * HOUR + 20 * 60 + 30)


def record(field, starts, code="UNIT7", seconds=10):
    """`starts` has each file's seconds after the first."""
    for name, after in starts.items():
        samples = counts(seconds * RATE, seed=len(list(field.root.rglob("*.*"))))
        put(field.folder / name, three(miniseed, samples, station=code, after=after))


def test_one_recorders_occupations_are_sites_with_their_own_f0(field):
    for number, f0 in enumerate((1.2, 2.5, 6.0), 1):
        samples = noise(f0, rate=RATE, seed=number).round()
        put(field.folder / f"point{number}/rec.mseed", three(miniseed, samples, station="UNIT7", after=number * HOUR))
    run = hvsr("run", field.survey, field.folder)
    assert {name: site.f0 for name, site in field.sites.items()} == pytest.approx(
        {"point1": 1.2, "point2": 2.5, "point3": 6}, rel=0.06
    )
    assert "3 sites (point1, point2, point3)" in run.err
    assert "point1/rec.mseed peaks at" in hvsr("curve", field.folder).err


@pytest.mark.parametrize(
    ("starts", "expected"),
    [
        ({"UNIT7_0900.mseed": 0, "UNIT7_1000.mseed": HOUR}, {"UNIT7_0900": 1, "UNIT7_1000": 1}),
        ({"school.mseed": 0, "church.mseed": 100}, {"school": 1, "church": 1}),
        ({"N1/raw/0900.m": 0, "N2/raw/1000.m": HOUR}, {"N1": 1, "N2": 1}),
        ({"day1/p1.m": 0, "day1/p2.m": HOUR, "day2/p3.m": DAY}, {"p1": 1, "p2": 1, "p3": 1}),
        ({"a/1.m": 0, "a/2.m": HOUR, "b/1.m": 2 * HOUR, "b/2.m": 3 * HOUR}, {"a_1": 1, "a_2": 1, "b_1": 1, "b_2": 1}),
        ({"rec.001": 0, "rec.002": HOUR}, {"rec.001": 1, "rec.002": 1}),
        ({"2024-03-09/r.m": 0, "2024-03-10/r.m": DAY + HOUR}, {"UNIT7_2024-03-09": 1, "UNIT7_2024-03-10": 1}),
        ({"hill/r.m": MIDNIGHT, "vale/r.m": MIDNIGHT + DAY}, {"hill": 1, "vale": 1}),
        (
            {"XX.UNIT7.D.2024.069": 0, "XX.UNIT7.D.2024.070": DAY + 777},
            {"XX.UNIT7.D.2024.069": 1, "XX.UNIT7.D.2024.070": 1},
        ),
        ({"p1/1.m": 0, "p1/2.m": 10, "p1/3.m": 100, "p2/4.m": HOUR}, {"p1": 2, "p2": 1}),
        ({"card1/r.m": 0, "card2/r.m": 10}, {"UNIT7": 2}),
        ({f"XX.UNIT7.D.2024.0{69 + day}": MIDNIGHT + day * DAY for day in (0, 1, 5)}, {"UNIT7": 3}),
        ({f"2024/03/{9 + day:02}/r.m": MIDNIGHT + day * DAY + 3 for day in range(3)}, {"UNIT7": 3}),
        ({f"UNIT7_202403{9 + day:02}.m": day * DAY for day in range(3)}, {"UNIT7": 3}),
    ],
)
def test_occupations_are_apart_and_named_unless_their_times_tie_them(field, starts, expected):
    record(field, starts)
    field.load()
    assert field.counts == expected
    field.load()
    assert (field.counts, field.report.done) == (expected, [])


def test_occupations_in_one_file_are_named_by_their_times(field):
    put(field.folder / "day.mseed", b"".join(three(miniseed, counts(seed=n), after=n * HOUR) for n in range(2)))
    field.load()
    assert field.counts == {"ST1_20240309_1020": 1, "ST1_20240309_1120": 1}


def test_a_fixed_station_stays_one_site_through_a_short_outage(field):
    for name, after in (("1.m", 0), ("2.m", 8 * HOUR + 900)):
        put(field.folder / name, three(miniseed, counts(8 * HOUR, seed=after), after=after, rate=1))
    field.load()
    assert field.counts == {"ST1": 2}


@pytest.mark.parametrize(
    ("code", "names", "others", "one_site"),
    [
        ("P4", ("P4_0900.m", "P4_1500.m"), (), True),
        ("P4", ("day1/P4.m", "day2/P4.m"), (), True),
        ("P4", ("P4.m", "P5.m"), (), False),
        ("P4", ("north/P4.m", "south/P4.m"), (), False),
        ("P4", [f"P4_{n}.m" for n in range(5)], (), False),
        ("MILL", ("MILL_0900.m", "MILL_1500.m"), ("FARM", "WELL"), True),
        ("MILL", ("MILL_0900.m", "MILL_1500.m"), (), False),
        ("MILL", ("MILL.m", "again/mill.m"), ("FARM", "WELL"), True),
        ("P4", ("north/P4.m", "south/P4.m"), ("P1", "P2"), False),
        ("A", ("A_0900.m", "A_1500.m"), (), False),
    ],
)
def test_a_code_is_a_sites_own_if_its_few_files_are_named_after_it(field, code, names, others, one_site):
    record(field, {name: n * HOUR for n, name in enumerate(names)}, code)
    for other in others:
        record(field, {f"{other}.m": DAY}, other)
    field.load()
    assert len(field.sites) == len(others) + (1 if one_site else len(names))


def test_a_recording_without_a_fix_does_not_join_one_that_has_a_position(field):
    for name, lat in (("mill", 45), ("mill again", 45.0001), ("farm", 45.01), ("well", None)):
        field.add(name, "UNIT7", lat and 7, lat)
    field.load()
    assert {name.split()[0]: count for name, count in field.counts.items()} == {"mill": 2, "farm": 1, "well": 1}


def test_files_of_one_name_and_no_code_are_named_after_their_folders(field):
    for name in ("mill/rec", "farm/rec"):
        field.add(name)
    field.load()
    assert field.counts == {"farm": 1, "mill": 1}


def test_each_days_new_occupation_is_a_new_site_and_what_follows_on_joins(field):
    record(field, {"p1/a.m": 0, "p2/a.m": HOUR})
    field.load()
    record(field, {"p3/a.m": DAY + HOUR, "p2/b.m": HOUR + 60})
    field.load()
    assert field.counts == {"p1": 1, "p2": 2, "p3": 1}


def test_a_table_that_lists_the_code_says_that_it_is_one_place(field):
    record(field, {"a.m": 0, "b.m": HOUR})
    field.load("site,lon,lat\nUNIT7,15,42\n")
    assert field.counts == {"UNIT7": 2}


@pytest.mark.parametrize("loaded_before", [False, True])
@pytest.mark.parametrize(
    ("code", "path"),
    [
        ("UNIT7", "N{0}/records/take1/UNIT7_{0}000.m"),
        ("N1", "N{0}/rec.m"),
        ("N1", "N{0}.m"),
        ("", "N{0}/N1.m"),
        ("U", "n-0{0}/r.m"),
    ],
)
def test_a_tables_code_may_be_any_folder_and_outweighs_a_code_that_was_never_changed(field, code, path, loaded_before):
    record(field, {path.format(n): n * HOUR for n in (1, 2, 3)}, code)
    if loaded_before:
        field.load()
    field.load("site,lon,lat\nN1,15,42.1\nN2,15,42.2\nN3,15,42.3\n")
    assert field.places == {f"N{n}": (15, 42 + n / 10) for n in (1, 2, 3)}


def test_a_folder_that_holds_several_sites_is_not_one_of_them(field):
    for name, code in (("1/P2", "P2"), ("1/P3", "P3"), ("1/stray", None), ("P4/P4", "P4"), ("P4/P9", "P9")):
        field.add(name, code)
    field.load("site,lon,lat\n1,15,42.1\nP2,15,42.2\nP3,15,42.3\nP4,15,42.4\n")
    assert [name for name, place in field.places.items() if place is None] == ["stray", "P9"]


def test_a_corrected_code_moves_its_recording_on_the_next_run(field):
    for name, f0 in (("P1", 2.5), ("P2", 6)):
        put(field.folder / f"{name}.saf", saf(noise(f0, rate=RATE).round(), STA_CODE="P1", STA_X=45, STA_Y=7))
    run_survey(field.survey, field.folder)
    assert field.counts == {"P1": 2}
    path = field.folder / "P2.saf"
    path.write_text(path.read_text().replace("= P1", "= P2"))
    run_survey(field.survey, field.folder)
    assert {name: site.f0 for name, site in field.sites.items()} == pytest.approx({"P1": 2.5, "P2": 6}, rel=0.05)


def test_two_codes_that_were_mixed_up_change_places_and_a_name_of_the_users_stays(field):
    for name, code in (("x", "A"), ("y", "B"), ("z", "C")):
        field.add(name, code)
    field.load()
    query(field.survey, "UPDATE sites SET name = 'Mill' WHERE name = 'C'")
    for name, code in (("x", "B"), ("y", "A"), ("z", "D")):
        field.add(name, code)
    field.load()
    assert list(field.counts.items()) == [("B", 1), ("A", 1), ("Mill", 1)]


def test_a_new_way_of_grouping_takes_effect_and_holds(field):
    for name, code, lat in (("a1", "A", 45), ("a2", "A", 45.0001), ("b", "B", 45.0002), ("c", "C", 45.001)):
        field.add(name, code, 7, lat)
    for flags, expected in (
        ((), {"A": 2, "B": 1, "C": 1}),
        (("--group-by", "file"), {"a1": 1, "a2": 1, "b": 1, "c": 1}),
        ((), {"a1": 1, "a2": 1, "b": 1, "c": 1}),
        (("--group-by", "distance"), {"A": 3, "C": 1}),
        (("--site-radius", 200), {"A": 4}),
        (("--group-by", "station"), {"A": 2, "B": 1, "C": 1}),
    ):
        assert hvsr("load", field.survey, field.folder, *flags).status == 0
        assert field.counts == expected, flags
    assert field.places["C"] == (7, 45.001)


def test_the_radius_that_is_advised_keeps_two_recordings_together(field):
    field.add("A1", "A", 7, 45)
    field.add("A2", "A", 7, 45.001)
    assert "Raise site_radius" in field.load()
    field.load(settings={"site_radius": 150})
    assert field.counts == {"A": 2}


@pytest.fixture
def released(field):
    """As the first release left it: one site for the code, and no note of how it was grouped."""
    record(field, {"p1/rec.m": 0, "p2/rec.m": HOUR})
    field.load()
    hvsr("merge", field.survey, "UNIT7", "p1", "p2")
    written = '{"recordings": {}, "sites": {"1": {"name": "UNIT7", "geom": null, "elevation": null}}}'
    query(field.survey, "UPDATE hvsr_survey SET value = ? WHERE key = 'loaded'", written)
    return field


def test_a_released_survey_keeps_its_grouping_until_it_is_asked_as_the_warning_says(released):
    for settings in (None, LoadSettings(), {"site_radius": 50}):
        assert "UNIT7 keeps recordings that nothing shows to be from one place" in released.load(settings=settings)
        assert released.counts == {"UNIT7": 2}
    record(released, {"p3/rec.m": 2 * HOUR})
    assert "set group_by to 'station'" in released.load()
    assert released.counts == {"UNIT7": 2, "p3": 1}
    released.load(settings={"group_by": "station"})
    assert released.counts == {"p1": 1, "p2": 1, "p3": 1}


def test_the_toolbox_does_not_ask_by_default(released, project):
    algorithm("loadstations", INPUT=released.folder, OUTPUT=released.survey)
    assert released.counts == {"UNIT7": 2}
    algorithm("loadstations", INPUT=released.folder, OUTPUT=released.survey, GROUP_BY="file")
    assert released.counts == {"p1": 1, "p2": 1}


def test_the_stored_survey_of_format_1_is_left_as_it_is(tmp_path):
    folder = shutil.copytree(Path(__file__).parents[1] / "format-1", tmp_path / "old")
    before = read_sites(folder / "survey.gpkg")
    assert load_stations(folder / "survey.gpkg", folder / "recordings").done == []
    assert [(site.name, site.status, site.f0) for site in read_sites(folder / "survey.gpkg")] == [
        (site.name, site.status, site.f0) for site in before
    ]


def test_sites_on_one_point_say_so_through_computing_and_until_one_is_moved(field):
    for name in "ABC":
        field.add(name, name, seconds=100)
    table = field.table("site,lon,lat\nA,15,42\nB,15,42\nC,15,42.1\n")
    assert "A, B are different sites on one point" in hvsr("run", field.survey, field.folder, "--stations", table).err
    assert ["same-point" in site.flags for site in field.sites.values()] == [True, True, False]
    hvsr("place", field.survey, "B", 15, 42.1)
    assert ["same-point" in site.flags for site in field.sites.values()] == [False, True, True]


def test_a_point_that_is_out_of_range_is_no_position(field):
    field.add("a", "A", 7, 45)
    field.load()
    (blob,) = query(field.survey, "SELECT geom FROM sites")[0]
    query(field.survey, "UPDATE sites SET geom = ?", blob[:-16] + struct.pack("<2d", 382254, 4.9e6))
    site = field.sites["A"]
    assert (site.lon, site.flags, site.fields["flags"]) == (None, ["no-position"], "no-position")
