"""Editing a site with the mouse and the keys."""

import shutil
from dataclasses import fields
from pathlib import Path

import numpy as np
import pytest
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtTest import QTest

from hvsr_microzonation import compute_curve, compute_hv, read_recordings, read_result, run_survey
from support import noise, query, write_saf
from support.deliverables import rules_matched
from support.neighbours import grid, two_peaks
from support.workbench import CONTROL, LEFT, PLAIN, RIGHT, SHIFT, answer_next_dialog, drag, move, press_button, wheel

pytestmark = pytest.mark.qgis


def assert_same_as_compute_hv(survey, site):
    copy = shutil.copy(survey, survey.with_name("copy.gpkg"))
    assert compute_hv(copy).done == []
    query(copy, "UPDATE curves SET state_key = ''")
    assert compute_hv(copy, sites=[site]).done == [site]
    ours, theirs = read_result(survey, site), read_result(copy, site)
    for each in fields(ours.curve):
        np.testing.assert_array_equal(getattr(ours.curve, each.name), getattr(theirs.curve, each.name))
    assert query(survey, "SELECT * FROM sites") == query(copy, "SELECT * FROM sites")


def states(survey, origin=None):
    rows = query(survey, "SELECT start_s, end_s, origin, state FROM windows WHERE state != 'used' OR origin = 'manual'")
    return sorted(row for row in rows if origin in (None, row[2]))


def test_a_real_site_is_picked_on_the_map_edited_and_found_again(desk, real_survey, data):
    desk.open(real_survey)
    desk.press("PickSite")
    desk.click(desk.canvas.viewport(), desk.pixel_of("EGG05"))
    assert desk.current.site.name == "EGG05"
    assert desk.tree.selectedItems() == [desk.item("EGG05")]

    before, spans = desk.feature("EGG05").attributes(), read_result(real_survey, "EGG05").windows[:, 1:]
    old_f0, recording = desk.feature("EGG05")["f0"], read_recordings(*data.glob("survey/EGG05*"))
    without = [compute_curve(recording, windows=[np.delete(spans, row, 0)]).f0 for row in range(len(spans))]
    row = next(row for row, f0 in enumerate(without) if f0 != old_f0)
    desk.click_time(spans[row].mean())
    desk.key("R")
    assert desk.feature("EGG05")["f0"] == without[row]
    assert desk.feature("EGG05")["n_windows"] == len(spans) - 1
    assert f"F0 = {without[row]:.3g} Hz" in desk.dock.headline.title.text()
    assert desk.dock.link.layer.selectedFeatureIds() == [desk.site("EGG05").id]

    desk.key("Z", CONTROL)
    assert desk.feature("EGG05").attributes() == before
    desk.key("Y", CONTROL)
    desk.project.clear()
    assert desk.session.path is None

    desk.open(real_survey, "EGG05")
    assert desk.current.result.f0 == desk.feature("EGG05")["f0"] == without[row]
    assert [each[:2] for each in desk.current.windows if each.state == "rejected"] == [tuple(spans[row])]


def test_a_drag_adds_a_window_and_the_result_is_that_of_compute_hv(desk, survey):
    desk.open(survey, "A")
    desk.drag_times(100, 150)
    ((start, end, _, state),) = states(survey, "manual")
    assert (start, end, state) == (pytest.approx(100, abs=1), pytest.approx(150, abs=1), "used")
    assert_same_as_compute_hv(survey, "A")
    # With the longest window rejected, the others are no longer padded to its length.
    desk.key("R")
    assert_same_as_compute_hv(survey, "A")
    desk.key("Delete")
    assert states(survey) == []


def test_fixed_length_fills_a_drag_with_whole_windows(desk, survey):
    desk.open(survey, "A")
    desk.tick(desk.dock.traces.fixed)
    desk.drag_times(205, 101)
    assert [round(end - start, 6) for start, end, *_ in states(survey, "manual")] == [30, 30, 30]
    desk.drag_times(385, 399)
    assert "No window fits" in desk.messages()
    desk.press("Undo")
    assert states(survey) == []


def test_edits_survive_selection_unless_the_user_says_otherwise(desk, survey):
    desk.open(survey, "A")
    desk.key("Right")
    desk.key("R")
    desk.key("Right")
    desk.key("Delete")
    edited = states(survey)
    assert [row[3] for row in edited] == ["rejected", "deleted"]
    desk.press("SelectWindows")
    assert states(survey) == edited
    answer_next_dialog(lambda box: press_button(box, "Yes"))
    desk.press("ResetWindows")
    assert states(survey) == []
    desk.key("Z", CONTROL)
    assert "no longer fits" in desk.messages()
    assert desk.site("A").status == "ok"


def test_quick_edits_are_all_computed_even_if_the_survey_closes_at_once(desk, survey):
    desk.open(survey, "A")
    n_windows = desk.current.result.n_windows
    for _ in range(3):
        QTest.keyClick(desk.traces, Qt.Key.Key_Right)
        desk.dock.traces.toggle_window()
    desk.dock.browser.step(1)
    desk.project.clear()
    assert read_result(survey, "A").n_windows == n_windows - 3
    assert_same_as_compute_hv(survey, "A")


def test_undo_goes_back_to_the_site_that_was_edited(desk, survey):
    desk.open(survey, "A")
    desk.press("NoPeak")
    desk.key("N")
    desk.key("Z", CONTROL)
    assert desk.tree.selectedItems() == [desk.item("A")]
    assert desk.current.result.f0 == pytest.approx(2, rel=0.05)


def test_clicking_a_windows_curve_chooses_it_on_the_traces(desk, tmp_path):
    samples = noise(2.0)
    samples[1:, 6500:7000] += 5000 * np.sin(2 * np.pi * 8 * np.arange(500) / 50)
    run_survey(tmp_path / "s.gpkg", write_saf(tmp_path / "odd.saf", samples), settings={"reject": False})
    desk.open(tmp_path / "s.gpkg")
    spectra = desk.current.review.spectra
    at = np.searchsorted(spectra.frequency, 8)
    desk.click(desk.curve, desk.curve.point_of(spectra.frequency[at], spectra.hv[4, at]))
    assert desk.current.time_window == (120, 150)
    before = desk.current.result.curve.hv[at]
    desk.press("Reject")
    assert desk.current.result.curve.hv[at] < before
    assert desk.action("Reject").text() == "Restore"


def test_f0_is_picked_declared_absent_and_left_to_the_rule_again(desk, survey):
    desk.open(survey, "A")
    automatic = desk.site("A").f0
    desk.key("F")
    desk.click(desk.curve, desk.curve.point_of(2.6, 2))
    assert desk.feature("A")["f0"] == pytest.approx(2.6, rel=0.08)
    assert desk.feature("A")["f0_manual"]
    assert_same_as_compute_hv(survey, "A")
    desk.press("PickF0")
    desk.click(desk.curve, desk.curve.point_of(automatic * 1.04, 2))
    assert desk.site("A").f0 == automatic
    desk.press("NoPeak")
    assert (desk.site("A").status, desk.site("A").f0) == ("no peak", None)
    desk.press("AutomaticF0")
    assert (desk.site("A").f0, desk.feature("A")["f0_manual"]) == (automatic, False)


def test_the_peak_that_agrees_with_the_neighbours_is_taken_at_a_click(desk, tmp_path):
    desk.open(grid(tmp_path, two_peaks())[0], "S4")
    assert desk.action("OfferedF0").text().startswith("Take 2.")
    desk.press("OfferedF0")
    assert (desk.site("S4").f0, desk.site("S4").review) == (pytest.approx(2.1, rel=0.08), False)
    assert not desk.action("OfferedF0").isVisible()
    desk.key("Z", CONTROL)
    assert "neighbours-peak" in desk.site("S4").flags


def test_the_traces_zoom_pan_and_read_out(desk, survey, folder):
    desk.open(survey, "A")
    wheel(desk.traces, desk.traces.point_of(100, 2), 1)
    assert desk.current.zoom == pytest.approx((25, 325), abs=1)
    desk.drag_times(100, 140, LEFT, SHIFT)
    assert desk.current.zoom == pytest.approx((100, 140), abs=1)
    desk.drag_times(130, 120, RIGHT)
    assert desk.current.time_window == pytest.approx((110, 150), abs=1)
    assert desk.traces.canvas.axes.get_xlim() == desk.current.zoom

    point = desk.traces.point_of(125, 2)
    move(desk.traces, point)
    sample = read_recordings(folder / "A.saf")[0].data[0, round(desk.traces.values_at(point)[0] * 50)]
    assert f"Z {sample:.4g}" in desk.dock.status.text.text()
    wheel(desk.traces, point, -20)
    assert desk.current.zoom is None
    assert states(survey) == []


def test_filtered_traces_hold_only_the_band(desk, survey):
    desk.open(survey, "ROCK")
    desk.tick(desk.dock.traces.filtered)
    spectrum = np.abs(np.fft.rfft(desk.current.traces.envelope.recording.block(0, 5000)[0] * np.hanning(5000)))
    assert spectrum[2000:].max() < spectrum[100:500].mean() / 100


def test_edits_wait_for_the_layers_own_unsaved_edits(desk, survey):
    desk.open(survey, "A")
    layer = desk.dock.link.layer
    layer.startEditing()
    layer.changeAttributeValue(desk.site("B").id, layer.fields().indexOf("name"), "Mine")
    desk.key("Right")
    desk.key("R")
    assert "unsaved edits" in desk.messages()
    assert states(survey) == []
    assert layer.commitChanges()
    desk.settle()
    assert desk.item("Mine").text(0) == "Mine"


def test_a_file_that_changed_while_it_showed_gives_no_result(desk, survey, folder):
    desk.open(survey, "A")
    write_saf(folder / "A.saf", noise(7.0))
    desk.key("Right")
    desk.key("R")
    assert desk.site("A").status == "failed"
    assert "has changed since it was loaded" in desk.dock.headline.message.text()


def rejected(survey):
    return [start for (start,) in query(survey, "SELECT start_s FROM windows WHERE state = 'rejected' ORDER BY 1")]


def middles(desk):
    return [(each.start + each.end) / 2 for each in desk.current.windows]


def test_ctrl_and_shift_choose_many_windows_which_one_undo_restores(desk, survey):
    desk.open(survey, "A")
    whole, starts, at = desk.current.result, [each.start for each in desk.current.windows], middles(desk)
    for index, keys in ((1, PLAIN), (4, SHIFT), (2, CONTROL), (7, CONTROL)):
        desk.click(desk.traces, desk.traces.point_of(at[index], 2), keys)
    assert desk.action("Reject").text() == "Reject 4"
    desk.key("R")
    assert rejected(survey) == [starts[index] for index in (1, 3, 4, 7)]
    assert desk.current.result.n_windows == whole.n_windows - 4
    assert_same_as_compute_hv(survey, "A")
    desk.key("Z", CONTROL)
    assert rejected(survey) == []
    assert np.array_equal(desk.current.result.curve.hv, whole.curve.hv)


@pytest.mark.parametrize("how", ["ctrl", "button", "time tab", "keys"])
def test_a_stretch_of_time_is_chosen(desk, survey, how):
    desk.open(survey, "A")
    starts, at = [each.start for each in desk.current.windows], middles(desk)
    if how == "time tab":
        chart = desk.show_tab("Time")
        drag(chart, chart.point_of(at[5], 2), chart.point_of(at[2], 2), keys=CONTROL)
    elif how == "keys":
        desk.click_time(at[2])
        for _ in range(3):
            desk.key("Right", SHIFT)
    else:
        if how == "button":
            desk.press("ChooseWindows")
        desk.drag_times(at[2], at[5], keys=CONTROL if how == "ctrl" else PLAIN)
    desk.key("R")
    assert rejected(survey) == starts[2:6]
    assert len(desk.current.windows) == len(starts)
    desk.key("Escape")
    assert not desk.action("Reject").isEnabled()


def test_a_stroke_chooses_the_curves_that_it_crosses_in_all_of_a_sites_recordings(desk, real_survey):
    desk.open(real_survey, "BWDS4")
    review, whole = desk.current.review, desk.current.result.n_windows
    start, end = desk.curve.point_of(0.6, 4), desk.curve.point_of(0.6, 7)
    (frequency, low), (_, high) = desk.curve.values_at(start), desk.curve.values_at(end)
    heights = [np.interp(frequency, review.spectra.frequency, curve) for curve in review.spectra.hv]
    crossed = {row for row, height in zip(review.rows, heights) if low <= height <= high}
    assert len({recording for recording, *_ in crossed}) == 2
    drag(desk.curve, start, QPoint(start.x(), end.y()))
    desk.key("R")
    assert set(query(real_survey, "SELECT recording, start_s, end_s FROM windows WHERE state = 'rejected'")) == crossed
    desk.key("Z", CONTROL)
    assert desk.current.result.n_windows == whole


def test_a_pick_recolours_no_other_site(desk, real_survey):
    def legend():
        return [each.label() for each in desk.dock.link.layer.renderer().legendSymbolItems()]

    desk.open(real_survey, "BWDS1")
    before = legend()
    desk.press("PickF0")
    desk.click(desk.curve, desk.curve.point_of(15, 1))
    desk.press("Compute")
    assert desk.site("BWDS1").f0 > 12
    assert legend() == before


def test_checking_a_site_settles_its_tick_its_count_and_its_symbol_until_an_edit(desk, survey):
    def shown():
        icon = desk.item("ROCK").icon(0).pixmap(16).toImage()
        return desk.action("NextAttention").text(), rules_matched(desk.dock.link.layer)["ROCK"], icon

    compute_hv(survey, sites="ROCK", settings={"min_windows": 50})  # So that it needs attention.
    desk.open(survey, "ROCK")
    waiting = shown()
    assert waiting[:2] == ("Review (1)", ["No peak", "To review"])
    desk.key("C")
    checked = shown()
    assert checked[:2] == ("Review", ["No peak"])
    assert checked[2] != waiting[2]
    desk.key("Right")
    desk.key("R")
    assert shown() == waiting
    desk.key("Z", CONTROL)
    assert shown() == checked
    desk.key("Z", CONTROL)
    assert shown() == waiting


def test_a_survey_of_format_1_is_reviewed_while_its_layer_is_open(desk, tmp_path):
    folder = shutil.copytree(Path(__file__).parents[1] / "survey" / "format-1", tmp_path / "old")
    desk.open(folder / "survey.gpkg", "ROCK")
    desk.key("C")
    assert [desk.feature(name)["review"] for name in ("Città", "ROCK")] == [1, 0]
    assert "To review" in rules_matched(desk.dock.link.layer)["Città"]
