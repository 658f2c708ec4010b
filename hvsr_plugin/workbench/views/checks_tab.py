"""The SESAME checklist, the site's notes and the settings that made its result."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape

from qgis.PyQt.QtWidgets import QTextBrowser

from ...analysis.result import Result
from ...analysis.settings import Settings
from ...options import options_of, without_a_say
from ..state.current import Current
from ..translation import tr
from ..verdicts import message

_MARKS = {None: "?", True: '<b style="color:#009e73">✔</b>', False: '<b style="color:#d55e00">✘</b>'}


class ChecksTab(QTextBrowser):
    def __init__(self, current: Current) -> None:
        super().__init__()
        self._current, self._shown = current, ""
        current.changed.connect(self._refresh)

    def showEvent(self, event: object) -> None:
        super().showEvent(event)
        self._refresh()

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        site, result = self._current.site, self._current.result
        parts = [_checklist(result), _readings(result)] if result else []
        if site and site.findings:
            parts.append(_heading(tr("Notes")) + escape(message(site)))
        # An imported curve has no recording, and only some of the settings that made it are known.
        page = "".join([*parts, _settings(result.settings) if result and self._current.stored else ""])
        if page != self._shown:
            self._shown = page
            self.setHtml(page)


def _checklist(result: Result) -> str:
    if not result.criteria:
        return escape(tr("The SESAME tests need a peak."))
    rows = []
    for letter, title in (
        ("R", tr("Reliable curve: {} of {}, all needed")),
        ("C", tr("Clear peak: {} of {}, 5 needed")),
    ):
        tests = [each for each in result.criteria if each.code.startswith(letter)]
        holds = result.reliable if letter == "R" else result.clear
        heads = (title.format(sum(each.passed for each in tests), len(tests)), tr("Value"), tr("Limit"))
        rows.append([_MARKS[holds], *(f"<b>{escape(each)}</b>" for each in heads)])
        rows += [
            [
                _MARKS[each.passed],
                escape(f"{each.code}  {tr(each.description)}"),
                _number(each.value),
                _number(each.limit),
            ]
            for each in tests
        ]
    return _table(rows)


def _readings(result: Result) -> str:
    spread, rows = result.f0_windows, []
    if spread.mean is not None:
        rows.append([tr("F0 of the mean curve"), f"{_number(result.f0)} Hz"])
        rows.append([tr("F0 from windows"), f"{_number(spread.mean)} ± {_number(spread.sd)} Hz"])
    if result.polarisation:
        text = tr("{0.azimuth:.0f}° from north, strength {0.strength:.2f}")
        rows.append([tr("Polarisation"), text.format(result.polarisation)])
    rows += [
        [tr("Machinery") if peak.machinery else tr("Peak"), f"{peak.frequency:.3g} Hz, H/V {peak.amplitude:.3g}"]
        for peak in result.peaks
    ]
    return _heading(tr("Peaks")) + _table([escape(cell) for cell in row] for row in rows) if rows else ""


def _settings(settings: Settings) -> str:
    rows, values = [], settings.in_force()
    idle = without_a_say(options_of(Settings), values)
    for option in (each for each in options_of(Settings) if each.name not in idle):
        shown = escape(tr("not set") if values[option.name] is None else tr(option.labelled(values[option.name])))
        usual = getattr(settings, option.name) == option.default
        rows.append([escape(tr(option.label)), shown if usual else f"<b>{shown}</b>"])
    return _heading(tr("Settings used (bold where not the default)")) + _table(rows)


def _number(value: float | None) -> str:
    return "–" if value is None else f"{value:.3g}" if value < 100 else f"{value:.0f}"


def _heading(text: str) -> str:
    return f"<h4>{escape(text)}</h4>"


def _table(rows: Iterable[Sequence[str]]) -> str:
    cells = ("".join(f'<td style="padding-right:10px">{cell}</td>' for cell in row) for row in rows)
    return f'<table cellspacing="0">{"".join(f"<tr>{row}</tr>" for row in cells)}</table>'
