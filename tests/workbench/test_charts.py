"""The result charts: what they show, how they look, and saving them."""

import csv
from dataclasses import replace

import numpy as np
import pytest
from qgis.PyQt.QtCore import QPoint, QTranslator
from qgis.PyQt.QtGui import QColor
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QMenu, QToolButton, QWidget

from hvsr_microzonation import read_result, run_survey
from hvsr_microzonation.hvsr_plugin.exchange.geopsy.importing import import_geopsy
from hvsr_microzonation.hvsr_plugin.survey.storage.results import save_result
from hvsr_microzonation.hvsr_plugin.survey.storage.store import open_survey
from hvsr_microzonation.hvsr_plugin.workbench.charts.canvas import Canvas
from hvsr_microzonation.hvsr_plugin.workbench.charts.menu import save_chart
from support import noise, recording, write_saf
from support.workbench import Desk, answer_next_dialog, choosing, move, type_into

pytestmark = pytest.mark.qgis

TABS = ("H/V", "SESAME", "N, E", "Spectra", "Window", "Time", "Azimuth", "Sites")


def choose(desk, chart, text):
    desk.click(chart.findChild(QToolButton), QPoint(5, 5))
    menu = chart.findChild(QMenu)
    desk.click(menu, menu.actionGeometry(next(each for each in menu.actions() if text in each.text())).center())


def colours(widget):
    image = widget.grab().toImage()
    return {image.pixelColor(x, y).name() for x in range(0, image.width(), 2) for y in range(image.height())}


def test_every_chart_draws_reads_out_and_saves(desk, survey, tmp_path):
    desk.open(survey, "A")
    desk.key("Right")
    saved = set()
    for title in TABS:
        desk.show_tab(title)
        for chart in [each for each in (desk.traces, *desk.dock.tabs.charts) if each.isVisible() and each not in saved]:
            move(chart, chart.rect().center())
            assert (" s" if chart.name in ("traces", "time") else " Hz") in desk.dock.status.text.text()
            for ending, mark in {".svg": b"<svg", ".csv": b","}.items():
                save_chart(chart, tmp_path / f"chart{ending}")
                assert mark in (tmp_path / f"chart{ending}").read_bytes()
            saved.add(chart)
    assert len(saved) == 9


def test_the_saved_numbers_and_the_checklist_are_the_stored_ones(desk, survey, tmp_path):
    desk.open(survey, "B")
    result = read_result(survey, "B")
    for name in ("b.csv", "b.pdf", "b", "b.doc"):
        answer_next_dialog(choosing(tmp_path / name))
        next(each for each in desk.curve.findChild(QMenu).actions() if "Save" in each.text()).trigger()
    with (tmp_path / "b.csv").open() as stream:
        assert [float(row["hv"]) for row in csv.DictReader(stream)] == result.curve.hv.tolist()
    assert (tmp_path / "b.pdf").read_bytes().startswith(b"%PDF")
    assert (tmp_path / "b.png").read_bytes().startswith(b"\x89PNG")
    assert "The format of b.doc is not known" in desk.messages()

    text = " ".join(desk.show_tab("SESAME").toPlainText().split())
    assert f"✔ C3 A0 > 2 {result.a0:.3g} 2" in text
    assert "Konno-Ohmachi b 40" in text


def test_a_charts_look_is_changed_and_remembered(desk, survey):
    desk.open(survey, "A")
    choose(desk, desk.curve, "properties")
    dialog = desk.dialog()
    dialog.findChild(QWidget, "hv_colour").setColor(QColor("#ff00ff"))
    desk.tick(dialog.findChild(QWidget, "windows_shown"))
    QTest.keyClicks(dialog.findChild(QWidget, "y_scale"), "log")
    type_into(dialog, "x_min", "1")
    type_into(dialog, "x_max", "8")
    desk.confirm()

    later = Desk()
    later.open(survey, "B")
    axes, seen = later.curve.canvas.axes, colours(later.curve)
    assert (axes.get_xlim(), axes.get_yscale()) == ((1, 8), "log")
    assert "#ff00ff" in seen
    assert "Windows" not in [text.get_text() for text in axes.get_legend().get_texts()]
    later.close()


def test_a_chart_that_was_drawn_before_looks_as_a_fresh_one_does(desk, survey):
    desk.open(survey, "A")
    for title, name in {"H/V": "hv", "Azimuth": "azimuth", "Time": "time", "Spectra": "spectra"}.items():
        desk.show_tab(title)
        for key in ("Right", "R", "N"):
            desk.key(key)
            for chart in (desk.traces, desk.chart(name)):
                fresh = Canvas(colour_bar=chart.name in ("azimuth", "time"))
                images = [
                    each.render(chart.drawing.draw, chart.look, chart.size(), 1) for each in (chart.canvas, fresh)
                ]
                assert images[0] == images[1], (chart.name, key)


def test_time_and_azimuth_show_when_and_along_what_the_ground_shakes(desk, tmp_path):
    samples, shaking = noise(), noise(3.0, seed=1, a0=12)[1]
    samples[1:, 10000:] += np.outer([np.cos(np.radians(60)), np.sin(np.radians(60))], shaking[10000:])
    run_survey(tmp_path / "s.gpkg", write_saf(tmp_path / "x.saf", samples), settings={"reject": False})
    desk.open(tmp_path / "s.gpkg")

    def read(chart, x, y):
        move(chart, chart.point_of(x, y))
        return float(desk.dock.status.text.text().split()[-1])

    chart = desk.show_tab("Time")
    assert read(chart, 100, 3) < 2 < 5 < read(chart, 320, 3)
    drawn = chart.canvas.axes.collections[0].get_array().reshape(512, -1)
    assert (drawn[np.searchsorted(desk.current.result.curve.frequency, 3)] > 3).tolist()[7:] == [True] * 6
    chart = desk.show_tab("Azimuth")
    assert max(range(10, 180, 10), key=lambda azimuth: read(chart, 3, azimuth)) == 60


def test_charts_follow_a_dark_theme_and_are_saved_on_white(desk, survey, tmp_path):
    desk.open(survey, "A")
    desk.window.setStyleSheet("QWidget { background-color: #323232; color: #aaaaaa }")
    desk.settle()
    image = desk.curve.grab().toImage()
    assert image.pixelColor(2, image.height() - 2).name() == "#323232"
    assert "#eeeeee" in colours(desk.curve)
    save_chart(desk.curve, tmp_path / "a.svg")
    assert "#323232" not in (tmp_path / "a.svg").read_text()


def test_an_imported_curve_and_broken_recordings_show_what_there_is(desk, survey, data):
    result = read_result(survey, "A")
    blank = {name: np.full_like(values, np.nan) for name, values in vars(result.curve).items() if name[:2] != "hv"}
    blank.update(dict.fromkeys(("hv_ns", "hv_ew", "hv_sd"), blank["z"]), frequency=result.curve.frequency)
    with open_survey(survey, write=True) as opened:
        imported = replace(result, curve=replace(result.curve, **blank), windows=np.empty((0, 3)))
        save_result(opened, opened.add_site("Imported"), imported, {})
    run_survey(survey, [data / "refused" / name for name in ("dead_vertical.saf", "no_rate.saf")])
    desk.open(survey)
    shown = {}
    for site in [each for each in desk.session.sites.values() if each.name not in ("A", "B", "ROCK")]:
        desk.click_item(desk.item(site.name))
        for title in TABS:
            desk.show_tab(title)
        shown[site.message[:30]] = (desk.traces.drawing.numbers is not None, desk.curve.drawing.numbers is not None)
    assert sorted(shown.values()) == [(False, False), (False, True), (True, False)]


def test_f0_is_picked_on_a_curve_from_geopsy(desk, data, tmp_path):
    import_geopsy(tmp_path / "s.gpkg", sorted(data.glob("geopsy/*c050*.hv"))[:1])
    desk.open(tmp_path / "s.gpkg")
    automatic = desk.current.site.f0
    desk.press("PickF0")
    desk.click(desk.curve, desk.curve.point_of(5, 1))
    assert (desk.current.site.status, desk.current.result.f0) == ("ok", pytest.approx(5, rel=0.1))
    desk.press("Undo")
    assert desk.current.result.f0 == automatic
    assert "Settings used" not in desk.show_tab("SESAME").toPlainText()


def test_its_words_are_translated(project, survey):
    class Shouting(QTranslator):
        def isEmpty(self):
            return False

        def translate(self, context, text, *_):
            return text.replace("Compute", "CALCOLA").replace("Frequency", "FREQUENZA").replace("…", "!")

    translator = Shouting()
    QApplication.installTranslator(translator)
    desk = Desk()
    try:
        desk.open(survey)
        assert (desk.action("Compute").text(), desk.action("NewSurvey").text()) == ("CALCOLA", "New survey!")
        assert desk.curve.canvas.axes.get_xlabel() == "FREQUENZA (Hz)"
    finally:
        desk.close()
        QApplication.removeTranslator(translator)


@pytest.mark.parametrize("span", [(0, 4000), (1000.3, 1500), (1234, 1235)])
def test_the_envelope_keeps_a_one_sample_spike_and_a_gap_at_every_zoom(span):
    from hvsr_microzonation.hvsr_plugin.figures.envelope import Envelope

    samples = noise(seconds=4000, rate=100)
    samples[0, 123450], samples[1, 123470] = 1e6, np.nan
    times, low, high = Envelope(recording(samples, 100)).between(*span, 500)
    assert len(times) <= 1001
    assert high[0].max() == 1e6
    assert times[high[0].argmax()] == pytest.approx(1234.5, abs=(span[1] - span[0]) / 500)
    assert np.isnan(low[1]).sum() == 1


def test_the_translators_file_lists_buttons_settings_and_chart_labels(tmp_path):
    from xml.etree import ElementTree

    from write_translation import write_translation

    write_translation(tmp_path / "hvsr_it.ts")
    listed = {each.text for each in ElementTree.parse(tmp_path / "hvsr_it.ts").iter("source")}
    assert {"Compute", "Window length", "Frequency (Hz)", "± 1 deviation", "Open the workbench"} <= listed


def test_a_chart_is_copied_to_the_clipboard(desk, survey):
    desk.open(survey, "A")
    next(each for each in desk.curve.findChild(QMenu).actions() if each.text() == "Copy the picture").trigger()
    picture = QApplication.clipboard().image()
    assert picture.width() == pytest.approx(2 * desk.curve.width(), abs=1)
    assert len({picture.pixel(x, picture.height() * 3 // 4) for x in range(picture.width())}) > 10
