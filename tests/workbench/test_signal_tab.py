import sys
import threading
import traceback

import numpy as np
import pytest
from qgis.core import QgsSettings
from qgis.PyQt.QtCore import QCoreApplication, Qt
from qgis.PyQt.QtTest import QTest

from hvsr_microzonation import read_recordings, run_survey
from hvsr_microzonation.hvsr_plugin.signals.table_files import read_signal_table
from hvsr_microzonation.hvsr_plugin.signals.tools import RESULTS, TOOLS, Tool
from support import write_saf
from support.signals import layer, on_soil, peak_of, white
from support.workbench import SHIFT, Desk, answer_next_dialog, choosing, type_into, wait_until

pytestmark = pytest.mark.qgis

SOIL = layer(2.0, 8)


@pytest.fixture
def desk(project, monkeypatch, tmp_path):
    """The Signal tab, on a site that was recorded together with rock. An exception in a slot fails the test."""
    errors = []
    monkeypatch.setattr(sys, "excepthook", lambda *error: errors.append("".join(traceback.format_exception(*error))))
    QgsSettings().remove("hvsr")
    rock = 1000 * white(400, 50)
    for index, (name, samples) in enumerate({"SOIL": on_soil(rock, 50, SOIL), "ROCK": rock}.items()):
        keys = {"STA_X": 45 + index / 100, "STA_Y": 7, "START_TIME": "2024 5 1 12 0 0", "UNITS": "nm/s"}
        write_saf(tmp_path / "in" / f"{name}.saf", samples, STA_CODE=name, **keys)
    run_survey(tmp_path / "survey.gpkg", tmp_path / "in")
    desk = Desk()
    desk.open(tmp_path / "survey.gpkg", "SOIL")
    desk.tab = desk.show_tab("Signal")
    settle(desk)
    yield desk
    desk.close()
    assert not errors, errors[0]


def settle(desk):
    for _ in range(2):
        desk.settle()
        QCoreApplication.processEvents()
        wait_until(lambda: not desk.tab.background.busy and not desk.tab.view.resizing.isActive())
    return desk.tab.table


def choose(desk, box, index):
    box.setCurrentIndex(index)
    box.activated.emit(index)
    return settle(desk)


def use(desk, tool):
    return choose(desk, desk.tab.tools, desk.tab.tools.findData(tool))


def use_rock(desk):
    return choose(desk, desk.tab.seconds, desk.tab.seconds.findText("ROCK: ROCK.saf"))


def try_steps(desk, text):
    type_into(desk.tab, "hvsrSteps", text)
    QTest.keyClick(desk.tab.steps.line, Qt.Key.Key_Return)
    return settle(desk)


def save(desk, path):
    answer_next_dialog(choosing(path))
    desk.press("SignalSave")
    settle(desk)


def test_every_tool_draws_off_the_main_thread_and_none_widens_the_dock(desk, monkeypatch):
    threads, run, width = set(), Tool.run, desk.dock.width()
    monkeypatch.setattr(Tool, "run", lambda *given: threads.add(threading.current_thread()) or run(*given))
    use_rock(desk)
    for name in reversed([name for name, tool in TOOLS.items() if tool.takes != RESULTS]):
        assert use(desk, name), desk.tab.view.label.text()
        picture = desk.tab.view.label.pixmap().toImage()
        assert len({picture.pixel(x, y) for x in range(0, 300, 2) for y in range(0, 100, 2)}) > 10
    assert threads
    assert threading.main_thread() not in threads
    assert desk.dock.width() == width


def test_the_result_follows_the_chosen_window_and_the_zoom(desk):
    assert len(desk.tab.table.get("time")) == 400 * 50
    desk.drag_times(100, 200, keys=SHIFT)
    assert settle(desk).get("time")[[0, -1]] == pytest.approx([100, 200], abs=2)
    desk.click_time(150)
    start, end = desk.current.window[:2]
    samples = desk.current.recording.data[1, round(start * 50) : round(end * 50)]
    assert np.array_equal(settle(desk).get("signal", "N"), samples)
    assert np.array_equal(try_steps(desk, "trim 50; calibrate 2 counts").get("signal", "N"), 2 * samples)
    assert np.array_equal(desk.tab.table.before.get("signal", "N"), samples)


def test_a_bad_request_shows_in_place_of_the_figure(desk):
    assert try_steps(desk, "lowpass 30") is None
    assert "less than 25 Hz" in desk.tab.view.label.text()
    assert not desk.action("SignalSave").isEnabled()


def test_settings_are_checked_and_applied(desk):
    use(desk, "response-spectrum")
    desk.press("SignalSettings")
    type_into(desk.dialog(), "damping", "5")
    desk.confirm()
    assert "at most 1" in desk.dialog().refusal.text()
    type_into(desk.dialog(), "damping", "0,02")
    type_into(desk.dialog(), "periods", "0.1,0.5")
    desk.confirm()
    assert (settle(desk).get("damping"), desk.tab.table.get("period").tolist()) == (0.02, [0.1, 0.5])


def test_steps_are_added_from_a_form_stored_and_taken_back(desk):
    desk.click_time(150)
    desk.key("R")
    desk.press("Step_decimate")
    type_into(desk.dialog(), "factor", "2")
    desk.confirm()
    assert desk.tab.steps.text == "decimate 2"
    desk.press("StoreSteps")
    assert settle(desk).recording.sample_rate == desk.current.recording.sample_rate == 25
    assert (desk.site("SOIL").status, desk.tab.steps.text, desk.session.undoable) == ("stale", "", [])
    assert "decimate 2" in desk.tab.steps.line.placeholderText()

    desk.press("EditSteps")
    type_into(desk.dialog(), "steps", " ")
    desk.confirm()
    assert settle(desk).recording.sample_rate == 50


def test_results_are_saved_and_then_averaged(desk, tmp_path):
    try_steps(desk, "decimate 2")
    save(desk, tmp_path / "new.saf")
    assert read_recordings(tmp_path / "new.saf")[0].sample_rate == 25
    use(desk, "spectrum")
    desk.press("SignalSettings")
    type_into(desk.dialog(), "window_length", "100")
    desk.confirm()
    settle(desk)
    save(desk, tmp_path / "spectra.csv")
    assert np.array_equal(read_signal_table(tmp_path / "spectra.csv").curves[0].values, desk.tab.table.curves[0].values)

    assert use(desk, "average") is None
    answer_next_dialog(choosing(tmp_path / "spectra.csv"))
    desk.press("SignalOpen")
    assert settle(desk).get("averaged") == 4


def test_the_spectral_ratio_is_shown_and_then_written_onto_the_map(desk):
    assert use(desk, "spectral-ratio") is None
    assert "Choose the reference" in desk.tab.view.label.text()
    amplification = use_rock(desk).get("amplification")
    assert amplification == pytest.approx(peak_of(SOIL)[1], rel=0.05)
    desk.press("SignalSites")
    settle(desk)
    assert desk.feature("SOIL")["ssr_amp"] == amplification
    desk.click_time(150)
    assert settle(desk).get("events") == 1
