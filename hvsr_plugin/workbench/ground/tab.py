"""The tab itself: the fit, the profile and the layers, with what to do with them."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QShowEvent
from qgis.PyQt.QtWidgets import QAction, QFileDialog, QLabel, QSizePolicy, QSplitter, QToolBar, QVBoxLayout, QWidget

from ...choice_labels import choice_label
from ...feedback import Feedback, Noting
from ...figures.ground import draw_fit
from ...findings.finding import as_finding
from ...ground.diffuse_field import diffuse_hv
from ...ground.fitted_band import as_quadratic
from ...ground.model import layered
from ...ground.model_file import read_model, rows_of
from ...ground.site_ground import ASSUMED, BY_LAW, CONSTRAINED, HAND_MADE, MEASURED, SiteGround
from ...ground.sketching import first_sketch, with_split, without_layer
from ...mapping.ground_models import model_ground
from ...survey.ground_by_hand import keep_model
from ...survey.storage.ground_results import ground_settings, load_ground
from ..charts.chart import Chart, Drawing
from ..charts.drawings import why_no_curve
from ..state.current import Current
from ..state.remembered import usual_folder
from ..translation import tr
from .layer_table import LayerTable
from .profile_chart import ProfileChart

_FREQUENCIES = 120


class GroundTab(QWidget):
    """What is shaped here is a draft until it is kept. Each site's draft lasts while the survey is open."""

    def __init__(self, current: Current) -> None:
        super().__init__()
        self._current, self._session = current, current.session
        self._ground, self._code = SiteGround(), ""
        self._drafts: dict[int, np.ndarray] = {}
        self._read: Any = None
        self.rows = first_sketch(None, None)
        self.fit, self.profile, self.table = Chart("fit", ("hv",)), ProfileChart(), LayerTable()
        self.summary, self._bar, panes = QLabel(), QToolBar(), QSplitter()
        self.summary.setTextFormat(Qt.TextFormat.PlainText)
        self.summary.setWordWrap(True)
        self.summary.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.summary.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
        self.summary.setFixedHeight(2 * self.fontMetrics().lineSpacing())
        self._add("Invert", tr("Invert"), tr("Find the models that fit, under the survey's constraints"), self._invert)
        self._add("SplitLayer", tr("Split"), tr("Split the chosen layer in two"), partial(self._relayer, with_split))
        self._add("RemoveLayer", tr("Remove"), tr("Remove the chosen layer"), partial(self._relayer, without_layer))
        self._add("OpenModel", tr("Open…"), tr("Start from a table of thickness and vs"), self._open)
        self._add("KeepModel", tr("Keep"), tr("Have this model stand for the site, marked as hand-made"), self._keep)
        self._discarding = self._add(
            "DiscardModel", tr("Discard"), tr("Drop the changes or, if there are none, the kept model"), self._discard
        )
        self._measured = self._add(
            "ModelMeasured", tr("Measured"), tr("These velocities were measured, so the model gets a class"), self._keep
        )
        self._measured.setCheckable(True)
        for pane, width in ((self.fit, 230), (self.profile, 180), (self.table, 105)):
            panes.addWidget(pane)
            panes.setStretchFactor(panes.count() - 1, width // 100)
        panes.setSizes([230, 180, 105])
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        for widget in (self._bar, panes, self.summary):
            layout.addWidget(widget, int(widget is panes))
        self.profile.shaped.connect(self._shape)
        self.profile.released.connect(self._show)
        self.table.shaped.connect(self._shape)
        self.table.refused.connect(self._session.warn)
        self._session.opened.connect(self._drafts.clear)
        self._session.site_changed.connect(self._refresh)
        current.changed.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def _add(self, name: str, text: str, tip: str, act: Callable[[], None]) -> QAction:
        action = self._bar.addAction(text)
        action.setObjectName(f"hvsr{name}")
        action.setToolTip(tip)
        action.triggered.connect(lambda: act())
        return action

    def _refresh(self) -> None:
        site, result = self._current.site, self._current.result
        if not self.isVisible() or (result and self._read and self._read[0] is site and self._read[1] is result):
            return
        self._read, self._ground = (site, result), SiteGround()
        if site and result:
            with self._session.guarded(), self._session.reading() as survey:
                self._ground, self._code = load_ground(survey, site.id), ground_settings(survey).code
        self._show()

    def _shape(self, rows: np.ndarray) -> None:
        if site := self._current.site:
            self._drafts[site.id] = rows
            self._show()

    def _show(self) -> None:
        site, result, ground = self._current.site, self._current.result, self._ground
        for widget in (self._bar, self.table):
            widget.setEnabled(bool(site and result))
        if not (site and result):
            for chart in (self.fit, self.profile):
                chart.show_drawing(why_no_curve(self._current))
            self.table.setRowCount(0)
            self.summary.clear()
            return
        ensemble, draft = None if ground.stale else ground.ensemble, self._drafts.get(site.id)
        kept = rows_of(ground.own) if ground.own else None
        self.rows = next(each for each in (draft, kept, first_sketch(result.f0, ensemble)) if each is not None)
        measured = result.curve.frequency, as_quadratic(result)
        frequency = np.geomspace(max(measured[0][0], 0.01), measured[0][-1], _FREQUENCIES)
        hv = diffuse_hv(layered(*self.rows.T), frequency, rough=bool(self.profile.held))
        self.fit.show_drawing(
            Drawing(
                (result, ensemble, hv.tobytes()),
                lambda axes, look: draw_fit(axes, look, measured, ensemble, (frequency, hv)),
                lambda: {"frequency": frequency, "measured": np.interp(frequency, *measured), "model": hv},
                lambda hz, height: f"{hz:.3g} Hz, H/V {height:.3g}",
                site.name,
            )
        )
        self.profile.show_model(self.rows, ensemble, site.name)
        self.table.show_rows(self.rows)
        self._discarding.setEnabled(draft is not None or kept is not None)
        self._measured.setEnabled(draft is None and kept is not None)
        self._measured.setChecked(ground.measured and draft is None)
        self.summary.setText(text := self._in_words(draft is not None))
        self.summary.setToolTip("\n".join([text, *ground.findings]))

    def _in_words(self, is_draft: bool) -> str:
        ground = self._ground
        if is_draft:
            return tr("Not kept yet: {}.").format(_figures(SiteGround(own=layered(*self.rows.T))))
        if ground.stale:
            return tr("Stale: the curve or the constraints have changed. Invert again, or keep this model.")
        if ground.models is None:
            return ground.failure or tr("A first guess, with assumed velocities. Drag its steps, type, or invert.")
        source = {
            CONSTRAINED: tr("Constrained"),
            BY_LAW: tr("By the velocity law"),
            ASSUMED: tr("Velocities assumed, so no class"),
            HAND_MADE: tr("Hand-made, so no class"),
            MEASURED: tr("Measured profile"),
        }[ground.source]
        name, probability = ground.class_in(self._code)
        named = f", {choice_label('code', self._code)} {name}" if name else ""
        named += f" ({probability:.0%})" if probability else ""
        return " ".join([f"{source}: {_figures(ground)}{named}.", *ground.doubts])

    def _relayer(self, change: Callable[[np.ndarray, int], np.ndarray]) -> None:
        chosen = self.table.currentRow()
        self._shape(change(self.rows, chosen if chosen >= 0 else max(len(self.rows) - 2, 0)))

    def _open(self) -> None:
        dialog = QFileDialog(self, tr("Open a model"), str(usual_folder()))
        dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
        if dialog.exec():
            with self._session.guarded():
                self._shape(rows_of(read_model(Path(dialog.selectedFiles()[0]))))
        dialog.deleteLater()

    def _keep(self) -> None:
        self._store(self.rows, self._measured.isChecked())

    def _discard(self) -> None:
        if (site := self._current.site) and self._drafts.pop(site.id, None) is None:
            self._store(None, False)
        self._show()

    def _store(self, rows: np.ndarray | None, measured: bool) -> None:
        if site := self._current.site:
            with self._session.guarded():
                with self._session.writing(site.id) as survey:
                    keep_model(survey, survey.site(site.id), None if rows is None else layered(*rows.T), measured)
                self._drafts.pop(site.id, None)
            self._show()

    def _invert(self) -> None:
        def job(path: Path, site: int, feedback: Feedback) -> list[str]:
            """The rest of what it says shows in the tab."""
            noting = Noting(feedback)
            failures = model_ground(path, sites=[site], feedback=noting).failures
            return [*failures, *(each for each in noting.warnings if as_finding(each).code == "models-outdated")]

        def ended(warnings: list[str]) -> None:
            for each in warnings:
                self._session.warn(each)

        if (site := self._current.site) and (path := self._session.path):
            title = tr("Inverting {}").format(site.name)
            self._session.run(title, partial(job, path, site.id), ended)


def _figures(ground: SiteGround) -> str:
    figures, words = ground.figures(), []
    for key, name, unit in (("depth", tr("bedrock at"), "m"), ("vs30", "Vs30", "m/s")):
        if key in figures:
            median, low, high = (f"{each:.{int(each < 10)}f}" for each in figures[key])
            words.append(f"{name} {median} {unit}" + ("" if ground.own else f" ({low}–{high})"))
    return ", ".join(words)
