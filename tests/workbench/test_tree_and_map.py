"""Organising a survey in the tree, and the tree's ties to the map."""

import pytest
from qgis.core import QgsCoordinateReferenceSystem, QgsRectangle
from qgis.gui import QgsMapToolPan
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QLineEdit, QWidget

from hvsr_microzonation import compute_hv, load_stations, read_result, read_sites
from support import algorithm, noise, query, write_saf
from support.workbench import CONTROL, answer_next_dialog, choosing, files, move, press_button, type_into, wait_until

pytestmark = pytest.mark.qgis


def listing(desk):
    groups = [desk.tree.topLevelItem(index) for index in range(2)]
    sites = [[group.child(index) for index in range(group.childCount())] for group in groups]
    return [{each.text(0): each.childCount() for each in own if not each.isHidden()} for own in sites]


def test_a_dropped_folder_becomes_a_computed_survey_on_the_map(desk, data, tmp_path):
    desk.drop(files(data / "survey"))
    desk.dialog().survey.setFilePath(str(tmp_path / "town"))
    desk.confirm()
    assert listing(desk)[0]["BWDS4"] == 2
    assert desk.current.traces is not None
    assert [site.status for site in read_sites(tmp_path / "town.gpkg")] == ["ok"] * 10
    assert desk.feature("GOL05")["f0"] == pytest.approx(2.93, rel=0.02)
    assert desk.project.crs().authid() == "EPSG:32616"
    assert all(desk.canvas.extent().contains(desk.dock.link.map_point(site)) for site in desk.session.sites)
    assert "Sites computed: 10" in desk.messages()


def test_a_station_table_is_given_with_the_files(desk, survey, tmp_path):
    (tmp_path / "stations.csv").write_text("name,lon,lat\nC,8.5,46.5\n")
    desk.open(survey)
    desk.drop(files(write_saf(tmp_path / "C.saf", noise(3.0), STA_CODE="C")))
    desk.dialog().stations.setFilePath(str(tmp_path / "stations.csv"))
    desk.confirm()
    assert (desk.site("C").lon, desk.site("C").lat) == (8.5, 46.5)


def test_files_are_dropped_on_a_site_or_among_the_unassigned(desk, survey, tmp_path):
    more = [write_saf(tmp_path / f"x{n}.saf", noise(f0, seed=9 + n), STA_CODE="B") for n, f0 in enumerate((2, 3, 7))]
    desk.open(survey)
    desk.drop(files(more[0]), desk.item("A"))
    desk.tick(desk.dialog().compute_now)
    desk.confirm()
    desk.drop(files(*more[1:]), desk.tree.topLevelItem(1))
    desk.tick(desk.dialog().compute_now)
    desk.confirm()
    assert listing(desk) == [{"A": 2, "B": 1, "ROCK": 1}, {"x1": 0, "x2": 0}]
    assert desk.site("A").status == "stale"
    desk.click_item(desk.item("x1"))
    desk.click_item(desk.item("x2"), CONTROL)
    desk.press("ComputeSelected")
    assert [desk.site(name).f0 for name in ("x1", "x2")] == pytest.approx([3, 7], rel=0.05)
    assert desk.site("A").status == "stale"


def test_a_recording_is_dragged_to_another_site_and_out_again(desk, survey):
    desk.open(survey)
    windows = query(survey, "SELECT * FROM windows")
    desk.drop(desk.tree.mimeData([desk.item("B").child(0)]), desk.item("A"))
    assert listing(desk)[0] == {"A": 2, "B": 0, "ROCK": 1}
    assert [(each.status, each.f0) for each in [desk.site("B")]] == [("new", None)]
    assert desk.feature("A")["status"] == "stale"
    desk.drop(desk.tree.mimeData([desk.item("A").child(1)]), desk.tree.topLevelItem(1))
    assert listing(desk) == [{"A": 1, "B": 0, "ROCK": 1}, {"B_2": 0}]
    desk.drop(desk.tree.mimeData([desk.item("B_2")]), desk.item("B"))
    assert listing(desk) == [{"A": 1, "B": 1, "ROCK": 1}, {}]
    assert query(survey, "SELECT * FROM windows") == windows


def test_loading_again_respects_how_the_user_arranged_the_survey(desk, survey, folder):
    desk.open(survey)
    desk.drop(desk.tree.mimeData([desk.item("ROCK").child(0)]), desk.item("A"))
    desk.drop(desk.tree.mimeData([desk.item("B").child(0)]), desk.tree.topLevelItem(1))
    write_saf(folder / "B later.saf", noise(5.0, seed=7), STA_CODE="B", STA_X=45.01, STA_Y=7.01)
    desk.drop(files(folder))
    desk.confirm()
    assert listing(desk) == [{"A": 2, "B_2": 1, "ROCK": 0}, {"B": 0}]


def test_a_site_is_renamed_but_never_to_anothers_name(desk, survey):
    def rename(name, to):
        desk.click_item(desk.item(name))
        desk.key("F2", on=desk.tree)
        editor = desk.tree.findChildren(QLineEdit)[-1]
        QTest.keyClicks(editor, to)
        desk.key("Return", on=editor)

    desk.open(survey)
    rename("A", "<b>Pan $r_$")
    assert desk.feature("<b>Pan $r_$")["f0"] == pytest.approx(2, rel=0.05)
    desk.show_tab("Sites")
    rename("B", "rock")
    assert "already a site called rock" in desk.messages()
    assert desk.item("B").text(0) == "B"
    desk.press("Undo")
    assert [site.name for site in read_sites(survey)] == ["A", "B", "ROCK"]


def test_removing_asks_first_and_keeps_the_files(desk, survey, folder):
    desk.open(survey, "B")
    gone = desk.site("B").id
    for answer, names in (("Cancel", ["A", "B", "ROCK"]), ("Yes", ["A", "ROCK"])):
        desk.window.activateWindow()
        desk.click_item(desk.item("B"))
        answer_next_dialog(lambda box, answer=answer: press_button(box, answer))
        desk.key("Delete", on=desk.tree)
        assert [each["name"] for each in desk.dock.link.layer.getFeatures()] == names
    assert (
        query(survey, "SELECT site FROM curves WHERE site = ?1 UNION SELECT site FROM recordings WHERE site = ?1", gone)
        == []
    )
    assert (folder / "B.saf").is_file()


def test_moved_files_show_what_there_is_and_are_found_again(desk, survey, folder, tmp_path):
    write_saf(tmp_path / "disk" / "a decoy" / "A.saf", noise(9.0))
    folder.rename(tmp_path / "disk" / "field")
    desk.open(survey, "A")
    assert "A.saf is no longer in" in desk.traces.drawing.key
    assert desk.curve.drawing.numbers()["hv"].max() > 3
    desk.press("NoPeak")
    assert desk.site("A").status == "ok"
    answer_next_dialog(choosing(tmp_path / "disk"))
    desk.press("Relink")
    assert desk.current.stored.source.paths[0] == tmp_path / "disk" / "field" / "A.saf"
    assert desk.current.traces is not None


def test_a_site_is_placed_by_a_click_in_the_maps_crs(desk, survey, tmp_path):
    load_stations(survey, write_saf(tmp_path / "C.saf", noise(3.0)))
    desk.open(survey, "C")
    desk.canvas.setDestinationCrs(QgsCoordinateReferenceSystem("EPSG:32632"))
    desk.canvas.setExtent(QgsRectangle(341000, 4984000, 347000, 4988000))
    desk.press("PlaceSite")
    desk.click(desk.canvas.viewport(), desk.pixel_of("B"))
    assert (desk.site("C").lon, desk.site("C").lat) == pytest.approx((7.01, 45.01), abs=3e-4)
    assert desk.feature("C").hasGeometry()
    assert not desk.action("PlaceSite").isChecked()
    desk.press("Undo")
    assert not desk.feature("C").hasGeometry()
    assert "no coordinates" in desk.site("C").message


def test_selection_follows_both_ways_and_selected_sites_are_overlaid(desk, survey):
    desk.open(survey, "B")
    layer = desk.dock.link.layer
    assert [each["name"] for each in layer.selectedFeatures()] == ["B"]
    layer.selectByExpression("name != 'B'")
    desk.settle()
    assert [item.text(0) for item in desk.tree.selectedItems()] == ["A", "ROCK"]
    chart = desk.show_tab("Sites")
    assert [text.get_text() for text in chart.canvas.axes.get_legend().get_texts()] == ["A", "ROCK"]
    desk.project.removeMapLayer(layer)
    desk.key("N")
    assert desk.current.site.name == "B"


def test_keys_step_through_sites_and_the_filter_narrows_them(desk, survey):
    compute_hv(survey, sites="ROCK", settings={"min_windows": 50})  # So that it needs attention.
    desk.open(survey)
    visited = []
    for key in "NPPNA":
        desk.key(key, on=desk.tree)
        visited.append(desk.current.site.name)
    assert visited == ["B", "A", "ROCK", "A", "ROCK"]
    desk.press("NoPeak")
    desk.key("N")
    desk.key("A")
    assert "No other site needs attention" in desk.messages()
    QTest.keyClicks(desk.dock.browser.filter, "No p")
    assert listing(desk)[0] == {"ROCK": 1}


def test_resting_on_a_site_shows_its_curve_and_verdict(desk, survey):
    desk.open(survey)
    card = desk.dock.hover
    move(desk.canvas.viewport(), desk.pixel_of("B") + QPoint(3, 3))
    wait_until(card.isVisible, 20)
    assert card.title.text().startswith(f"B: F0 = {desk.site('B').f0:.3g} Hz")
    assert card.picture.isVisible()
    assert desk.canvas.rect().contains(card.geometry())
    move(desk.canvas.viewport(), QPoint(2, 2))
    QTest.qWait(400)
    assert not card.isVisible()


def test_settings_are_checked_and_saved_for_the_survey_or_one_site(desk, survey):
    desk.open(survey, "B")
    desk.press("Settings")
    dialog = desk.dialog()
    QTest.keyClick(dialog.scope, Qt.Key.Key_Down)
    type_into(dialog, "window_length", "-3")
    press_button(dialog, "Ok")
    assert "Window length" in dialog.refusal.text()
    type_into(dialog, "window_length", "20,5")
    desk.confirm()
    desk.press("Settings")
    type_into(desk.dialog(), "bandwidth", "30")
    desk.confirm()
    used = [read_result(survey, name).settings for name in "AB"]
    assert [(each.window_length, each.bandwidth) for each in used] == [(30, 30), (20.5, 30)]

    desk.press("Settings")
    QTest.keyClicks(desk.dialog().preset, "geo")
    desk.confirm()
    assert read_result(survey, "B").settings == type(used[0]).preset("geopsy")
    desk.press("Settings")
    press_button(desk.dialog(), "RestoreDefaults")
    desk.confirm()
    assert read_result(survey, "B").settings == type(used[0])()


def test_what_processing_writes_shows_at_once(desk, survey):
    desk.open(survey, "A")
    algorithm("computehv", SITES=survey, WINDOW_LENGTH=50)
    desk.settle()
    assert {round(each.end - each.start) for each in desk.current.windows} == {50}
    assert desk.tree.selectedItems() == [desk.item("A")]


def test_a_run_is_cancelled_from_the_dock(desk, real_survey):
    query(real_survey, "UPDATE sites SET status = 'stale'")
    desk.open(real_survey)
    desk.action("Compute").trigger()
    assert desk.dock.status.progress.isVisible()
    assert not desk.action("Settings").isEnabled()
    desk.click(desk.dock.status.cancel, QPoint(5, 5))
    assert "stale" in [site.status for site in desk.session.sites.values()]
    assert desk.action("Compute").isEnabled()
    assert desk.messages() == ""


def test_a_recent_survey_opens_again_and_a_wrong_file_is_refused(desk, survey, tmp_path):
    desk.open(survey)
    (tmp_path / "notes.gpkg").write_text("not a database at all")
    desk.drop(files(tmp_path / "notes.gpkg"))
    assert "is not a GeoPackage" in desk.messages()
    assert desk.session.path == survey
    desk.project.clear()
    menu = desk.dock.controls.recent
    menu.popup(QPoint())
    desk.click(menu, menu.actionGeometry(next(each for each in menu.actions() if each.text() == str(survey))).center())
    assert desk.current.site.name == "A"


def test_after_the_pin_the_map_has_its_tool_back_and_ctrl_z_undoes_the_move(desk, survey):
    desk.open(survey, "A")
    pan = QgsMapToolPan(desk.canvas)
    desk.canvas.setMapTool(pan)
    desk.press("PlaceSite")
    desk.click(desk.canvas.viewport(), QPoint(50, 50))
    assert desk.site("A").lon != 7
    assert desk.canvas.mapTool() is pan
    desk.key("Z", CONTROL, on=desk.window.focusWidget())
    assert (desk.site("A").lon, desk.site("A").lat) == (7, 45)


def test_the_settings_show_labels_the_overlap_in_use_and_only_what_applies(desk, survey):
    desk.open(survey)
    desk.press("Settings")
    overlap, sta, order = (desk.dialog().findChild(QWidget, name) for name in ("overlap", "sta", "merge_order"))
    assert (overlap.placeholderText(), sta.isEnabled()) == ("0 (automatic)", False)
    type_into(desk.dialog(), "window_length", "40")
    assert not desk.dialog().findChild(QWidget, "lengthen").isChecked()
    QTest.keyClicks(desk.dialog().preset, "ses")
    assert (overlap.placeholderText(), sta.isEnabled(), order.currentText()) == (
        "20 (automatic)",
        True,
        "After smoothing",
    )
    desk.tick(desk.dialog().findChild(QWidget, "reject"))
    assert (overlap.placeholderText(), sta.isEnabled()) == ("0 (automatic)", False)
    press_button(desk.dialog(), "Cancel")


def test_a_copy_in_another_folder_is_current_and_never_replaces_a_file(desk, survey, tmp_path):
    (tmp_path / "far" / "away").mkdir(parents=True)
    (tmp_path / "taken.gpkg").write_text("mine")
    desk.open(survey, "A")
    desk.press("NoPeak")
    for name in ("taken.gpkg", "far/away/copy.gpkg"):
        answer_next_dialog(choosing(tmp_path / name))
        desk.press("SaveAs")
    assert (tmp_path / "taken.gpkg").read_text() == "mine"
    assert "is left alone" in desk.messages()
    assert compute_hv(tmp_path / "far/away/copy.gpkg").unchanged == ["A", "B", "ROCK"]
    desk.press("Undo")
    assert desk.feature("A")["f0"] == pytest.approx(2, rel=0.05)
    assert read_sites(survey)[0].status == "no peak"
