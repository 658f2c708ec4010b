"""The Add dialog shows what will become of a folder, and then that is what happens."""

import pytest
from qgis.PyQt.QtWidgets import QComboBox

from hvsr_microzonation import drop_site, read_sites
from support import noise, write_saf
from support.waveforms import put
from support.workbench import files, wait_until

pytestmark = pytest.mark.qgis


def shown(dialog):
    wait_until(lambda: not dialog.preview.busy)
    sites, notes = dialog.preview.sites, dialog.preview.notes
    items = [sites.topLevelItem(row) for row in range(sites.topLevelItemCount())]
    return [[item.text(column) for column in (0, 1, 4)] for item in items], [
        notes.item(row).text() for row in range(notes.count())
    ]


def test_the_preview_follows_the_table_and_is_what_ok_gives(desk, tmp_path):
    folder = tmp_path / "town"
    for n in (1, 2):
        write_saf(folder / f"N{n}" / "rec.saf", noise(2.0 * n, seed=n), STA_CODE="UNIT7")
    put(folder / "N2" / "copy.saf", (folder / "N1" / "rec.saf").read_bytes())
    put(folder / "b.jpg", b"\xff\xd8\xff")
    put(folder / "empty.saf", "")
    desk.drop(files(folder))
    dialog = desk.dialog()
    sites, notes = shown(dialog)
    assert sites == [["N1", "N1/rec.saf", "none"], ["N2", "N2/rec.saf", "none"]]
    assert dialog.preview.summary.text().split("   ") == [
        *("Sites: 2.", "New recordings: 2.", "Not on the map: 2.", "Left out: 2.", "Cannot be read: 1.")
    ]
    assert all(name in note for name, note in zip(("empty.saf", "b.jpg", "copy.saf is a copy", "UNIT7"), notes))

    dialog.stations.setFilePath(str(put(tmp_path / "t.csv", "site,depth\nN1,3\n")))
    assert "no columns of coordinates" in shown(dialog)[1][0]
    dialog.stations.setFilePath(str(put(tmp_path / "u.csv", "site,lon,lat\nN1,15,42\n")))
    sites = shown(dialog)[0]
    assert sites[0] == ["N1", "N1/rec.saf", "42.00000, 15.00000"] and not list(tmp_path.glob("**/*.gpkg"))
    desk.confirm()
    assert [site.name for site in read_sites(desk.session.path)] == [row[0] for row in sites]


def test_the_dialog_regroups_only_when_asked_and_offers_what_was_removed(desk, survey, folder):
    write_saf(folder / "A2.saf", noise(2.0, seed=8), STA_CODE="A")
    drop_site(survey, "ROCK")
    desk.open(survey)
    desk.drop(files(folder))
    dialog = desk.dialog()
    sites, notes = shown(dialog)
    assert [row[:2] for row in sites] == [["A", "2 recordings"], ["B", "B.saf (loaded already)"]]
    assert "ROCK.saf" in notes[0]
    desk.tick(dialog.bring_back)
    choice = dialog.findChild(QComboBox, "group_by")
    choice.setCurrentIndex(choice.findData("file"))
    assert sorted(row[0] for row in shown(dialog)[0]) == ["A", "A2", "B", "ROCK"]
    desk.confirm()
    assert sorted(site.name for site in read_sites(survey)) == ["A", "A2", "B", "ROCK"]
