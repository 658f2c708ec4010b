"""The mean H/V curve, on which windows are chosen and F0 is picked."""

from __future__ import annotations

from itertools import compress

import numpy as np
from qgis.PyQt.QtCore import QPoint, Qt
from qgis.PyQt.QtWidgets import QGridLayout, QWidget

from ...analysis.verdict import NO_PEAK
from ...figures.curves import settings_line
from ...survey.site_in_memory import WindowKey, pick_between
from ...survey.undoable_edits import Checking, Picking
from ..actions import action, toolbar
from ..charts.chart import ACROSS_CURVES, Chart
from ..charts.drawings import mean_curve
from ..labels import OneLine
from ..state.choosing import click_window
from ..state.current import Current
from ..translation import tr
from ..verdicts import is_checked

_REACH_PIXELS = 7


class CurveTab(QWidget):
    def __init__(self, current: Current) -> None:
        super().__init__()
        self._current = current
        self.chart = Chart(
            "hv", ("hv", "deviation", "f0", "peaks", "windows", "rejected", "chosen"), takes_strokes=ACROSS_CURVES
        )
        tip = tr("Then click the curve. A click beside a maximum takes that maximum. (F)")
        self.picking = action(self, "PickF0", tr("Pick F0"), self._show_mode, "pick-f0", tip)
        self.picking.setCheckable(True)
        self.no_peak = action(self, "NoPeak", tr("No peak"), lambda: self._pick(NO_PEAK), "site-flat")
        self.automatic = action(self, "AutomaticF0", tr("Automatic"), lambda: self._pick(None), "/mActionRefresh")
        tip = tr("I have looked at this site, and it needs no more attention unless its result changes (C)")
        self.checked = action(self, "Checked", tr("Checked"), self._check, "site-sound", tip)
        self.checked.setCheckable(True)
        self.offered = action(self, "OfferedF0", "", lambda: self._pick(self._offer()), "pick-f0")
        self.offered.setToolTip(tr("Pick the peak that agrees with the neighbours"))
        self.offered.setVisible(False)
        self.settings = OneLine(small=True)
        # Beside the chart, which has width to spare and no height.
        bar = toolbar()
        bar.setOrientation(Qt.Orientation.Vertical)
        bar.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextUnderIcon)
        bar.addActions([self.picking, self.offered, self.no_peak, self.automatic, self.checked])
        layout = QGridLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.chart, 0, 0)
        layout.addWidget(bar, 0, 1)
        layout.addWidget(self.settings, 1, 0, 1, 2)
        self.chart.clicked.connect(self._click)
        self.chart.stroked.connect(self._choose_crossed)
        current.changed.connect(self._refresh)

    def _refresh(self) -> None:
        current, result = self._current, self._current.result
        self.chart.show_drawing(mean_curve(current))
        made = (
            result
            and current.stored
            and f"{result.n_windows} × {settings_line(result.settings_as_used, self.chart.look)}"
        )
        self.settings.say(made or "")
        pick = current.task.pick if current.task else None
        self.picking.setEnabled(result is not None)
        self.no_peak.setEnabled(result is not None and pick != NO_PEAK)
        self.automatic.setEnabled(pick is not None)
        site = current.site
        self.checked.setEnabled(site is not None and site.computed and (site.review or is_checked(site)))
        self.checked.setChecked(site is not None and is_checked(site))
        offer = self._offer()
        self.offered.setVisible(offer is not None)
        self.offered.setText(tr("Take {:.3g} Hz").format(offer or 0))

    def _offer(self) -> float | None:
        findings = self._current.site.findings if self._current.site else ()
        return next((each.values["frequency"] for each in findings if each.code == "neighbours-peak"), None)

    def _check(self) -> None:
        self._current.background.settle()  # What is checked is the result of the last edit.
        if site := self._current.site:
            self._current.session.edit(Checking(site.id, is_checked(site), not is_checked(site)))

    def _show_mode(self) -> None:
        self.chart.setCursor(Qt.CursorShape.CrossCursor if self.picking.isChecked() else Qt.CursorShape.ArrowCursor)

    def _click(self, point: QPoint, held: Qt.KeyboardModifier) -> None:
        result, reach = self._current.result, QPoint(_REACH_PIXELS, 0)
        if not (result and self.picking.isChecked()):
            return self._choose_near(point, held)
        low, high, frequency = (self.chart.values_at(each)[0] for each in (point - reach, point + reach, point))
        self.picking.trigger()
        return self._pick(pick_between(result.curve, low, high, frequency))

    def _pick(self, pick: float | None) -> None:
        with self._current.session.guarded():
            task = self._current.editable_task()
            if pick != task.pick:
                self._current.session.edit(Picking(task.site, task.pick, pick))
            elif self._current.site and self._current.site.review and self._current.site.computed:
                self._check()

    def _choose_near(self, point: QPoint, held: Qt.KeyboardModifier) -> None:
        """The window whose curve passes nearest on the screen."""
        keys, frequency, curves = self._shown_curves()
        if keys:
            distances = self.chart.canvas.distances(point, frequency, curves, _REACH_PIXELS)
            click_window(self._current, keys[distances.argmin()] if distances.min() <= _REACH_PIXELS else None, held)

    def _choose_crossed(self, start: QPoint, end: QPoint) -> None:
        keys, frequency, curves = self._shown_curves()
        if keys:
            crossed = self.chart.canvas.crossed(start, end, frequency, curves)
            self._current.choose([*self._current.chosen, *compress(keys, crossed)])

    def _shown_curves(self) -> tuple[list[WindowKey], np.ndarray, np.ndarray]:
        review, look = self._current.review, self.chart.look
        if review is None or review.spectra is None:
            return [], np.empty(0), np.empty(0)
        spectra, used = review.spectra, self._current.used
        shown = spectra.valid & np.where(used, look.line("windows").shown, look.line("rejected").shown)
        return list(compress(review.rows, shown)), spectra.frequency, spectra.hv[shown]
