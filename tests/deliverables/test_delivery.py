"""From recordings to the zones, the export and the report in one go."""

import pytest

from hvsr_microzonation import Feedback, HvsrError, pick_f0
from hvsr_microzonation.hvsr_plugin.deliverables.delivery import deliver
from hvsr_microzonation.hvsr_plugin.deliverables.report.kept import load_kept
from hvsr_microzonation.hvsr_plugin.mapping.microzonation import microzonation
from support import algorithm, hvsr, noise, query, write_saf


@pytest.fixture(scope="module")
def field(tmp_path_factory):
    """Four sites at 2 Hz in the west, and four at 6 Hz in the east."""
    folder = tmp_path_factory.mktemp("field")
    for n in range(8):
        place = {"STA_X": 45 + n % 2 / 200, "STA_Y": 7 + n // 2 / 200 + n // 4 / 100}
        write_saf(folder / f"S{n}.saf", noise(2 if n < 4 else 6, seed=n), STA_CODE=f"S{n}", **place)
    return folder


@pytest.fixture
def town(field, tmp_path):
    assert hvsr("run", tmp_path / "town.gpkg", field).status == 0
    return tmp_path / "town.gpkg"


def zones_in(path):
    return query(path, "SELECT zone, class, n_sites FROM zones")


def test_one_command_leads_from_the_folder_to_the_report_and_says_nothing_twice(field, tmp_path):
    survey, export, report = (tmp_path / name for name in ("town.gpkg", "out/a.gpkg", "out/a.pdf"))
    run = hvsr("run", survey, field, "--export", export, "--report", report, "--client", "The town")
    assert run.status == 0, run.err
    assert zones_in(export) == zones_in(survey)
    assert [count for *_, count in zones_in(export)] == [4, 4]
    assert load_kept(survey).texts == {"client": "The town"} and report.read_bytes().startswith(b"%PDF")
    assert (run.err.count("With only 8 sites"), run.err.count("Variogram")) == (1, 1)


def test_a_wrong_name_is_refused_before_any_work(field, tmp_path):
    (tmp_path / "mine.pdf").write_text("mine")
    for flag, name in (
        ("--report", "a.txt"),
        ("--report", "mine.pdf"),
        ("--export", "town.gpkg"),
        ("--base-map", "a.tif"),
    ):
        assert hvsr("run", tmp_path / "town.gpkg", field, flag, tmp_path / name).status == 2
    assert [path.name for path in tmp_path.iterdir()] == ["mine.pdf"]


def test_outdated_zones_are_made_again_as_before_unless_they_were_edited(town, tmp_path):
    assert hvsr("zones", town, "--breaks", 4, "--cell-size", 25).status == 0
    pick_f0(town, "S3", 6.0)
    deliver(town, export=tmp_path / "a.gpkg")
    assert zones_in(tmp_path / "a.gpkg") == [("Z1", "F0 < 4 Hz", 3), ("Z2", "F0 ≥ 4 Hz", 5)]
    query(town, "UPDATE zones SET zone = 'Marsh' WHERE zone = 'Z1'")
    pick_f0(town, "S3", 2.0)
    deliver(town, export=tmp_path / "a.gpkg")
    assert (zones_in(tmp_path / "a.gpkg")[0][0], microzonation(town).outdated) == ("Marsh", True)


def test_cancelling_the_report_leaves_no_export_either(town, tmp_path):
    class Cancelling(Feedback):
        stage = ""

        def progress(self, done, total, stage):
            self.stage = stage

        def cancelled(self):
            return "report" in self.stage

    with pytest.raises(HvsrError, match="Cancelled"):
        deliver(town, export=tmp_path / "a.gpkg", report=tmp_path / "a.pdf", feedback=Cancelling())
    assert [path.name for path in tmp_path.iterdir()] == ["town.gpkg"]


def test_sites_too_few_for_zones_still_get_their_report(folder, tmp_path):
    run = hvsr("run", tmp_path / "s.gpkg", folder, "--report", tmp_path / "a.pdf")
    assert (run.status, "too few" in run.err, (tmp_path / "a.pdf").exists()) == (0, True, True)


def test_the_algorithm_goes_on_only_where_it_is_asked_to(field, tmp_path, project):
    results = algorithm("runsurvey", INPUT=field, OUTPUT=tmp_path / "s.gpkg")
    assert (results.get("ZONES"), [path.name for path in tmp_path.iterdir()]) == (None, ["s.gpkg"])
    results = algorithm("runsurvey", INPUT=field, OUTPUT=tmp_path / "s.gpkg", EXPORT=tmp_path / "a.gpkg")
    assert (results["ZONES"], len(zones_in(tmp_path / "a.gpkg"))) == (f"{tmp_path / 's.gpkg'}|layername=zones", 2)
