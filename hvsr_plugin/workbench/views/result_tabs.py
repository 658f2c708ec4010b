"""The tabs under the traces."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

from qgis.PyQt.QtCore import QPoint
from qgis.PyQt.QtWidgets import QSplitter, QTabWidget

from ...survey.storage.results import load_result
from ..charts import drawings
from ..charts.chart import ALONG_TIME, Chart, Drawing
from ..charts.menu import add_chart_menu
from ..ground.tab import GroundTab
from ..state.choosing import choose_stretch, click_time
from ..state.current import Current
from ..translation import tr
from ..verdicts import curve_name
from .azimuth_tab import AzimuthTab
from .checks_tab import ChecksTab
from .curve_tab import CurveTab

_MOST_OVERLAID = 200


class ResultTabs(QTabWidget):
    """Only the chart that shows is ever drawn."""

    def __init__(self, current: Current) -> None:
        super().__init__()
        self._current = current
        self._selected: Sequence[int] = ()
        self._makers: dict[Chart, Callable[[Current], Drawing]] = {}
        self.curve, self.checks = CurveTab(current), ChecksTab(current)
        self.ground = GroundTab(current)
        self.overlay = Chart("sites", ("sites", "f0"))
        ratios, spectra = ("hv", "hv_ns", "hv_ew"), ("z", "n", "e")
        azimuth, window = AzimuthTab(current), QSplitter()
        window.addWidget(self._chart(partial(drawings.one_window, ratios=True), "window-ratios", ratios))
        window.addWidget(self._chart(partial(drawings.one_window, ratios=False), "window-spectra", spectra))
        self._in_time = self._chart(drawings.in_time, "time", ("f0", "chosen"), colour_bar=True)
        tabs = (
            (self.curve, "H/V", tr("The mean curve, and each window's")),
            (self.checks, "SESAME", tr("The SESAME tests, the peaks, and the settings used")),
            (self._chart(drawings.directions, "directions", (*ratios, "deviation", "f0")), "N, E", tr("N/Z and E/Z")),
            (
                self._chart(drawings.mean_spectra, "spectra", (*spectra, "deviation", "f0")),
                tr("Spectra"),
                tr("Average spectra"),
            ),
            (window, tr("Window"), tr("The chosen window's ratios and spectra")),
            (self._in_time, tr("Time"), tr("H/V against time")),
            (azimuth, tr("Azimuth"), tr("H/V against azimuth")),
            (self.overlay, tr("Sites"), tr("The curves of the selected sites together")),
            (self.ground, tr("Ground"), tr("Layered models that fit the curve")),
        )
        for widget, title, tip in tabs:
            self.setTabToolTip(self.addTab(widget, title), tip)
        self.setDocumentMode(True)
        self.setStyleSheet("QTabBar::tab { padding: 3px 6px; min-width: 0 }")
        self.charts = [self.curve.chart, self.overlay, azimuth, self.ground.fit, self.ground.profile, *self._makers]
        for chart in self.charts:
            add_chart_menu(chart, current.session)
        self._in_time.takes_strokes = ALONG_TIME
        self._in_time.clicked.connect(lambda point, held: click_time(current, self._time_at(point), held))
        self._in_time.stroked.connect(lambda *ends: choose_stretch(current, *map(self._time_at, ends)))
        self._in_time.zoomed.connect(current.zoom_to)
        self.currentChanged.connect(self._refresh_overlay)
        current.changed.connect(self._refresh)
        current.session.listed.connect(self._refresh_overlay)
        current.session.site_changed.connect(self._refresh_overlay)

    def overlay_sites(self, sites: Sequence[int]) -> None:
        self._selected = sites
        self._refresh_overlay()

    def _chart(
        self, make: Callable[[Current], Drawing], name: str, lines: Sequence[str], colour_bar: bool = False
    ) -> Chart:
        chart = Chart(name, lines, colour_bar=colour_bar)
        self._makers[chart] = make
        return chart

    def _refresh(self) -> None:
        for chart, make in self._makers.items():
            chart.show_drawing(make(self._current))
        if self._in_time.span != self._current.zoom:
            self._in_time.set_span(self._current.zoom)

    def _refresh_overlay(self) -> None:
        session = self._current.session
        if self.currentWidget() is not self.overlay:
            return
        sites, results = [session.sites[each] for each in self._selected if each in session.sites], []
        if len(sites) > _MOST_OVERLAID:
            text = tr("{} sites are selected. Select at most {} to see their curves together.")
            self.overlay.show_drawing(drawings.words(text.format(len(sites), _MOST_OVERLAID)))
            return
        if sites:
            with session.guarded(), session.reading() as survey:
                results = [(curve_name(site), result) for site in sites if (result := load_result(survey, site.id))]
        self.overlay.show_drawing(drawings.overlay(results))

    def _time_at(self, point: QPoint) -> float:
        return self._in_time.values_at(point)[0]
