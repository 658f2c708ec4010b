"""The Ground tab, under a user's hands."""

import numpy as np
import pytest
from qgis.PyQt.QtCore import QPoint
from qgis.PyQt.QtTest import QTest

from hvsr_microzonation import compute_hv
from hvsr_microzonation.hvsr_plugin.survey.storage.ground_results import read_ground
from support.workbench import LEFT, PLAIN, Desk, answer_next_dialog, choosing, drag, move

pytestmark = pytest.mark.qgis


@pytest.fixture
def desk(project):
    desk = Desk()
    yield desk
    desk.close()


def peak(tab):
    numbers = tab.fit.drawing.numbers()
    return numbers["frequency"][np.argmax(numbers["model"])]


def test_the_curve_follows_a_drag_and_a_kept_model_is_marked(desk, survey):
    desk.open(survey, "A")
    tab = desk.show_tab("Ground")
    (depth, vs), first = tab.rows[0, :2], peak(tab)
    assert first == pytest.approx(2, rel=0.15)
    start, end = tab.profile.point_of(vs, depth / 2), tab.profile.point_of(vs / 2, depth / 2)
    QTest.mousePress(tab.profile, LEFT, PLAIN, start)
    move(tab.profile, end, LEFT)
    assert peak(tab) == pytest.approx(first / 2, rel=0.15)
    QTest.mouseRelease(tab.profile, LEFT, PLAIN, end)
    base = tab.profile.point_of(400, depth)
    drag(tab.profile, base, QPoint(base.x(), tab.profile.point_of(400, depth / 2).y()))
    assert tab.rows[0, :2] == pytest.approx([depth / 2, vs / 2], rel=0.06)
    assert tab.summary.text().startswith("Not kept yet")

    tab.table.item(0, 0).setText("-3")
    assert "Layer 1: the thickness is negative" in desk.messages()
    tab.table.item(0, 0).setText("12,5")
    desk.press("SplitLayer")
    desk.click_item(desk.item("B"))
    desk.click_item(desk.item("A"))
    desk.press("KeepModel")
    assert read_ground(survey)["A"].own.thickness.tolist() == [6.25, 6.25, 0]
    assert (desk.feature("A")["g_source"], tab.summary.text()[:9]) == ("hand-made", "Hand-made")
    desk.press("ModelMeasured")
    assert "Eurocode 8 E" in tab.summary.text()
    desk.press("DiscardModel")
    assert desk.site("A").fields["g_source"] is None

    (file := survey.with_name("m.csv")).write_text("thickness,vs,vp\n5,100,200\n20,300,600\n0,900,1800\n")
    answer_next_dialog(choosing(file))
    desk.press("OpenModel")
    tab.table.setCurrentCell(0, 0)
    desk.press("RemoveLayer")
    tab.table.item(0, 1).setText("700")
    assert tab.rows[:, :2].tolist() == [[25, 700], [0, 900]]


def test_it_shows_the_ensemble_and_inverts_a_stale_site_again(desk, modelled):
    desk.open(modelled, "B")
    tab = desk.show_tab("Ground")
    assert tab.summary.text().startswith("By the velocity law: bedrock at 2")
    assert [each.get_text() for each in tab.profile.canvas.axes.get_legend().get_texts()] == ["Prior", "Models"]
    desk.session.run("", lambda _: compute_hv(modelled, sites=["B"], settings={"bandwidth": 30}), lambda _: None)
    desk.settle()
    assert tab.summary.text().startswith("Stale")
    desk.press("Invert")
    assert tab.summary.text().startswith("By the velocity law")
