"""H/V against azimuth, which is worked out in the background and only while it shows."""

from __future__ import annotations

from concurrent.futures import Future
from functools import partial
from typing import Any

from qgis.PyQt.QtGui import QShowEvent

from ...analysis.azimuthal import AzimuthalCurves
from ...figures.panels import curves_by_azimuth
from ..charts.chart import Chart, words
from ..charts.drawings import by_azimuth, why_no_curve, why_no_samples
from ..state.current import Current
from ..translation import tr


class AzimuthTab(Chart):
    def __init__(self, current: Current) -> None:
        super().__init__("azimuth", ("f0",), colour_bar=True)
        self._current = current
        self._inputs: Any = None
        self._turning: Future[AzimuthalCurves] | None = None
        current.changed.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _refresh(self) -> None:
        current, review, used = self._current, self._current.review, self._current.used
        spectra = review.spectra if review and used.any() else None
        if (spectra, used.tobytes()) != self._inputs:
            if self._turning:
                self._turning.cancel()
            self._inputs = self._turning = None
        if spectra and not self._turning and self.isVisible():
            self._inputs = (spectra, used.tobytes())
            self._turning = current.background.submit(
                partial(curves_by_azimuth, spectra, used), lambda _: self._refresh()
            )
        if spectra is None:
            self.show_drawing(why_no_curve(current) if review and review.live else why_no_samples(current))
        elif self._turning and self._turning.done():
            self.show_drawing(by_azimuth(current, self._turning.result()))
        else:
            self.show_drawing(words(tr("Turning the horizontals…")))
