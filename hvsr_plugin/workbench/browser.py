"""The tree with its filter, joined to what the workbench shows."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QVBoxLayout, QWidget

from ..survey.model import FAILED, NEW, NO_PEAK_FOUND, OK, STALE, Site
from .actions import toolbar
from .state.current import Current
from .translation import tr
from .tree import SurveyTree


class Browser(QWidget):
    selected = pyqtSignal(list)

    def __init__(self, current: Current) -> None:
        super().__init__()
        self._current, self._session = current, current.session
        self.tree, self.filter, self.tools = SurveyTree(current.session), QComboBox(), toolbar()
        statuses = {
            OK: tr("With F0"),
            NO_PEAK_FOUND: tr("No peak"),
            NEW: tr("Not computed"),
            STALE: tr("Out of date"),
            FAILED: tr("Failed"),
        }
        self._filters: dict[str, Callable[[Site], bool]] = {
            tr("All sites"): lambda _: True,
            tr("Need attention"): lambda site: site.review,
            **{title: partial(_has_status, status) for status, title in statuses.items()},
            tr("Not on the map"): lambda site: site.lon is None,
        }
        self.filter.addItems(list(self._filters))
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(2)
        layout.addWidget(self.filter)
        layout.addWidget(self.tree, 1)
        layout.addWidget(self.tools)
        self.filter.currentTextChanged.connect(lambda title: self.tree.filter_by(self._filters[title]))
        self.filter.activated.connect(lambda: self.tree.setFocus())
        self.tree.itemSelectionChanged.connect(self._follow_selection)
        self._session.opened.connect(lambda: self.filter.setCurrentIndex(0))
        self._session.edited.connect(self._select_edited)

    def step(self, by: int) -> None:
        self._go_to(self._others(by))

    def step_to_attention(self) -> None:
        wanting = [site for site in self._others(1) if self._session.sites[site].review]
        if not self._go_to(wanting):
            self._session.inform(tr("No other site needs attention."))

    def _others(self, by: int) -> list[int]:
        """The listed sites from the one after the current one, round to the one before it."""
        sites, site = self.tree.listed_sites()[::by], self._current.site
        if site is None or site.id not in sites:
            return sites
        at = sites.index(site.id)
        return sites[at + 1 :] + sites[:at]

    def _go_to(self, sites: list[int]) -> bool:
        if sites:
            self.tree.select_sites(sites[:1])
        return bool(sites)

    def _follow_selection(self) -> None:
        nodes, item = self.tree.selected_nodes(), self.tree.currentItem()
        if nodes:
            node = item.node if item is not None and item.node in nodes else nodes[0]
            self._current.show(node.site, node.recording)
        elif self._current.site is None and self._go_to(self.tree.listed_sites()):
            return
        self.selected.emit(self.tree.selected_sites())

    def _select_edited(self) -> None:
        """An undo may go back to another site."""
        site = self._current.site
        if site and site.id not in self.tree.selected_sites():
            self.tree.select_sites([site.id])


def _has_status(status: str, site: Site) -> bool:
    return site.status == status
