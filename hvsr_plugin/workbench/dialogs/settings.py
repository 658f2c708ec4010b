"""The settings of the computation, for the survey or for some sites."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import suppress

from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QFormLayout, QTabWidget, QWidget

from ...analysis.settings import PRESETS, PeakSettings, Settings, WindowSettings
from ...choice_labels import choice_label
from ...errors import HvsrError
from ...options import Option, options_of
from ...survey.storage.site_settings import change_settings, settings_of, survey_settings
from ..state.session import Session
from ..translation import tr
from .forms import CheckedDialog, OptionsForm


class SettingsDialog(CheckedDialog):
    """Saves in the survey only what the user changed, so the sites keep their other settings of their own."""

    def __init__(
        self, session: Session, selected: Sequence[int], compute: Callable[[list[int] | None], None], parent: QWidget
    ) -> None:
        with session.reading() as survey:
            self._saved = [survey_settings(survey), *(settings_of(survey, site) for site in selected[:1])]
        super().__init__(tr("H/V settings"), parent)
        self._session, self._selected, self._compute = session, list(selected), compute
        self._whole, self._length = False, 0.0
        self.scope, self.preset = QComboBox(), QComboBox()
        self.scope.addItem(tr("The whole survey"))
        if selected:
            several = tr("The {} selected sites").format(len(selected))
            self.scope.addItem(several if selected[1:] else tr("Only {}").format(session.sites[selected[0]].name))
        self.preset.addItem(tr("Custom"))
        for name in PRESETS:
            self.preset.addItem(tr(choice_label("preset", name)), name)
        head = QFormLayout()
        head.addRow(tr("Settings of"), self.scope)
        head.addRow(tr("Preset"), self.preset)

        pages: dict[str, list[Option]] = {}
        for option in options_of(Settings):
            pages.setdefault(_page_of(option), []).append(option)
        tabs, self._forms = QTabWidget(), [OptionsForm(options) for options in pages.values()]
        for title, form in zip(pages, self._forms):
            tabs.addTab(form, title)
            form.edited.connect(self._follow_fields)
        self.compute_now = QCheckBox(tr("Compute H/V with these settings now"))
        self.compute_now.setChecked(True)
        self.body.addLayout(head)
        self.body.addWidget(tabs)
        self.body.addWidget(self.compute_now)
        self.resize(480, 600)
        self.scope.currentIndexChanged.connect(lambda index: self._fill(self._saved[index], whole=False))
        self.preset.activated.connect(self._take_preset)
        self._fill(self._saved[0], whole=False)

    def reset(self) -> None:
        self._fill(Settings(), whole=True)

    def commit(self) -> None:
        typed, saved = self._typed(), self._saved[self.scope.currentIndex()]
        changes = {
            name: value for name, value in typed.to_dict().items() if self._whole or value != getattr(saved, name)
        }
        # What the dialog shows is what holds, whatever a change would imply elsewhere.
        changes = {name: getattr(typed, name) for name in saved.with_consequences(changes)}
        sites = self._selected if self.scope.currentIndex() else None
        with self._session.writing() as survey:
            change_settings(survey, changes, sites)
        if self.compute_now.isChecked() and self._session.sites:
            self._compute(sites)

    def _take_preset(self, index: int) -> None:
        if index:
            self._fill(Settings.preset(self.preset.currentData()), whole=True)

    def _fill(self, settings: Settings, *, whole: bool) -> None:
        self._whole, self._length = whole, settings.window_length
        for form in self._forms:
            form.blockSignals(True)
            form.set_values(settings.to_dict())
            form.blockSignals(False)
        self._follow_fields()

    def _typed(self) -> Settings:
        return Settings(**{name: value for form in self._forms for name, value in form.values().items()})

    def _follow_fields(self) -> None:
        with suppress(HvsrError):  # Half a number is refused only when the user presses OK.
            if (typed := self._typed()).window_length != self._length:
                self._length = typed.window_length
                self.findChild(QCheckBox, "lengthen").setChecked(False)
                typed = self._typed()
            preset = next((name for name in PRESETS if Settings.preset(name) == typed), "")
            self.preset.setCurrentIndex(max(self.preset.findData(preset), 0))
            for form in self._forms:
                form.show_stand_ins(typed)


def _page_of(option: Option) -> str:
    if option.name.startswith("filter_"):
        return tr("Filter")
    if option in options_of(WindowSettings):
        return tr("Windows")
    return tr("Peak") if option in options_of(PeakSettings) else tr("Processing")
