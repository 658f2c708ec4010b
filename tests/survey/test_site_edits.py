"""Dropping, moving and merging from the command, the API and the toolbox."""

import re
import shlex
import shutil

import pytest
from PIL import Image

from hvsr_microzonation import (
    HvsrError,
    add_photos,
    compute_hv,
    drop_recording,
    drop_site,
    merge_sites,
    move_recording,
    read_notes,
    run_survey,
    write_note,
)
from support import algorithm, hvsr, query
from support.loading import Field


@pytest.fixture
def field(tmp_path):
    field = Field(tmp_path)
    for name, code, lat in (("mon/rec", "A", 45), ("tue/rec", "A", 45), ("b", "B", 45.01), ("c", "C", 45.02)):
        field.add(name, code, 7, lat, seconds=150)
    run_survey(field.survey, field.folder)
    return field


def test_a_site_that_lost_a_file_is_computed_again_once_it_is_dropped_as_the_message_says(field):
    (field.folder / "tue/rec.saf").unlink()
    run = hvsr("run", field.survey, field.folder)
    assert run.status == 1 and "Remove in the workbench" in run.err
    (advice,) = re.findall(r"hvsr (drop SURVEY [^;]+);", run.err)
    assert hvsr(*(field.survey if word == "SURVEY" else word for word in shlex.split(advice))).status == 0
    assert hvsr("run", field.survey, field.folder).status == 0
    assert (field.counts["A"], field.sites["A"].status) == (1, "ok")


def test_what_was_dropped_stays_out_with_its_copies_until_its_file_is_added_on_its_own(field):
    shutil.copy(field.folder / "b.saf", field.folder / "b copy.saf")
    field.load()
    drop_site(field.survey, "B")
    drop_recording(field.survey, field.folder / "mon/rec.saf")
    assert "Left out 3 recordings that you dropped" in field.load()
    assert field.counts == {"A": 1, "C": 1} and (field.folder / "b.saf").exists()
    hvsr("load", field.survey, field.folder / "b.saf")
    field.load()
    assert field.counts == {"A": 1, "B": 1, "C": 1}


def test_a_recording_moves_with_its_windows_to_a_new_site_and_stays_there(field):
    windows = query(field.survey, "SELECT * FROM windows")
    move_recording(field.survey, "tue/rec.saf", "Mill")
    assert (field.sites["A"].status, field.places["Mill"]) == ("stale", (7, 45))
    assert run_survey(field.survey, field.folder).done == ["A", "Mill"]
    assert (field.counts, query(field.survey, "SELECT * FROM windows")) == (
        {"A": 1, "B": 1, "C": 1, "Mill": 1},
        windows,
    )
    assert hvsr("move", field.survey, "b.saf", "c.saf", "mill").status == 0
    assert field.counts == {"A": 1, "Mill": 3}


def test_sites_merge_with_their_fields_and_stay_merged(field):
    query(field.survey, "ALTER TABLE sites ADD COLUMN soil TEXT")
    query(field.survey, "UPDATE sites SET soil = 'clay' WHERE name = 'C'")
    n_windows = sum(site.fields["n_windows"] for site in field.sites.values())
    merge_sites(field.survey, ["B", "C"], "Town")
    run = hvsr("merge", field.survey, "A", "Town")
    assert "Compute H/V for A" in run.err and "tue/rec.saf" in run.out
    run_survey(field.survey, field.folder)
    (site,) = field.sites.values()
    assert (site.name, site.lat, site.fields["soil"], site.fields["n_windows"]) == ("A", 45, "clay", n_windows)


def test_comments_and_photographs_go_with_a_site_that_is_merged(field, tmp_path):
    Image.new("RGB", (8, 8)).save(tmp_path / "north.jpg")
    for site in "AB":
        write_note(field.survey, f"Seen at {site}.", site=site)
        add_photos(field.survey, tmp_path / "north.jpg", site=site)
    merge_sites(field.survey, "B", "A")
    assert [note[1:4] for note in read_notes(field.survey)] == [
        ("A", "", "Seen at A.\nSeen at B."),
        ("A", "north.jpg", ""),
        ("A", "B north.jpg", ""),
    ]


def test_a_name_that_is_unknown_or_stands_for_two_changes_nothing(field):
    assert "Name one of these: mon/rec.saf; tue/rec.saf" in hvsr("drop", field.survey, "B", "rec.saf").err
    assert "has no site or recording x.saf" in hvsr("move", field.survey, "b.saf", "x.saf", "New").err
    with pytest.raises(HvsrError, match="has no site 'X'"):
        merge_sites(field.survey, ["B", "X"], "A")
    assert (field.counts, compute_hv(field.survey).done) == ({"B": 1, "C": 1, "A": 2}, [])


def test_the_toolbox_drops_moves_and_merges(field, project):
    from qgis.core import QgsProcessingFeatureSourceDefinition, QgsVectorLayer

    layer = project.addMapLayer(QgsVectorLayer(f"{field.survey}|layername=sites", "sites"))
    algorithm("rearrange", SITES=layer.id(), RECORDING="mon/rec.saf", ACTION="drop")
    algorithm("rearrange", SITES=layer.id(), RECORDING="b.saf", TARGET="C")
    assert field.counts == {"A": 1, "C": 2}
    layer.selectByExpression("name = 'C'")
    algorithm("rearrange", SITES=QgsProcessingFeatureSourceDefinition(layer.id(), True), TARGET="A")
    assert field.counts == {"A": 3}
