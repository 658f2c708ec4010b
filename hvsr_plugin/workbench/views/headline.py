"""The current site's name, verdict and message, above its traces."""

from __future__ import annotations

from qgis.PyQt.QtWidgets import QVBoxLayout, QWidget

from ...analysis.result import Result
from ..labels import OneLine
from ..state.current import Current
from ..translation import tr
from ..verdicts import message, verdict


class Headline(QWidget):
    """Always two lines, so that the charts keep their size from site to site."""

    def __init__(self, current: Current) -> None:
        super().__init__()
        self._current = current
        self.title, self.message = OneLine(bold=True), OneLine(small=True)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(0)
        layout.addWidget(self.title)
        layout.addWidget(self.message)
        current.changed.connect(self._refresh)

    def _refresh(self) -> None:
        site = self._current.site
        self.title.say(f"{site.name}: {verdict(site)}" if site else "")
        self.message.say((site and message(site)) or _spread(self._current.result))


def _spread(result: Result | None) -> str:
    if result is None or result.f0_windows.mean is None or result.f0_windows.sd is None:
        return ""
    return tr("F0 from {0.count} windows: {0.mean:.3g} ± {0.sd:.2g} Hz").format(result.f0_windows)
