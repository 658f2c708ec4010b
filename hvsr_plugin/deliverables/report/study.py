"""All that the report's chapters are written from."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...analysis.settings import Settings
from ...feedback import Feedback
from ...findings.finding import Finding
from ...gis.layers import Layer
from ...mapping.microzonation import Microzonation
from ...survey.model import Site
from ...survey.storage.ground_results import ground_settings
from ...survey.storage.results import load_result
from ...survey.storage.store import Survey
from ...symbology.classes import Classes
from ...text.language import Translator
from ..document.blocks import PAPERS, Paper
from ..used_settings import UsedSettings, used_settings
from .base_map import BaseMap, FileBaseMap
from .kept import Kept
from .map_frame import Frame
from .rows import Row
from .settings import ReportSettings

# A dark base map would hide the zones' colours.
_BASE_OPACITY = 0.7
# The folders of an absolute path. A name with blanks has up to three words and no stop, so it is not a sentence.
_FOLDER = re.compile(r"(?<![^\s('])(?:[A-Za-z]:)?(?:[\\/](?:[^\\/\s]+|[^\\/\s.,]+(?: [^\\/\s.,]+){1,2}))+[\\/](?=\S)")


@dataclass(eq=False)
class Study:
    """`rows` has the features of `layer`, placed in `crs`. Only a survey has `survey`, and `sites` in that order.

    `filled` is how much of the page the chapters so far have taken.
    """

    settings: ReportSettings
    kept: Kept
    layer: Layer
    rows: Sequence[Row]
    crs: str
    classes: Classes
    found: Microzonation
    base_map: BaseMap | None
    survey: Survey | None
    sites: Sequence[Site]
    feedback: Feedback
    filled: float = 0
    _figures: int = 0
    _grounds: dict[tuple[float, ...], np.ndarray | None] = field(default_factory=dict)

    @cached_property
    def tr(self) -> Translator:
        return Translator(self.kept.texts.get("language", "en"))

    @property
    def paper(self) -> Paper:
        return PAPERS[self.kept.texts.get("paper", "a4")]

    @property
    def title(self) -> str:
        return self.kept.texts.get("title") or self.tr("H/V microzonation report")

    @property
    def has_sheets(self) -> bool:
        return bool(self.sites and self.settings.site_pages)

    @cached_property
    def used(self) -> UsedSettings:
        return used_settings(self.survey, self.sites) if self.survey else UsedSettings()

    @cached_property
    def building_code(self) -> str:
        return ground_settings(self.survey).code if self.survey else ""

    @cached_property
    def settings_by_site(self) -> dict[str, Settings]:
        """What made each result that was not imported, with the length that its windows were given."""
        survey, imported = self.survey, set(self.used.imported)
        results = (
            (site.name, load_result(survey, site.id)) for site in self.sites if survey and site.name not in imported
        )
        return {
            name: result.settings_as_used.changed({"lengthen": result.settings.lengthen})
            for name, result in results
            if result
        }

    def says(self, finding: Finding) -> str:
        """For the client, who has no use for advice on the program."""
        return without_folders(finding.worded(self.tr, advice=False))

    def next_figure(self) -> str:
        self._figures += 1
        return self.tr("Figure {number}", number=self._figures)

    def ground_under(self, frame: Frame) -> np.ndarray | None:
        """The base map as RGB, if there is one and it reaches there."""
        if self.base_map and frame.bounds not in self._grounds:
            pixels = self.base_map.render(frame.crs, frame.bounds, frame.pixels)
            if pixels is not None and pixels[..., 3].any():
                opacity = pixels[..., 3:] * np.float32(_BASE_OPACITY / 255)
                self._grounds[frame.bounds] = np.rint(pixels[..., :3] * opacity + 255 * (1 - opacity)).astype(np.uint8)
            else:
                if not self._grounds:
                    self.feedback.warning("The base map has nothing where the sites are. Check its extent and CRS.")
                self._grounds[frame.bounds] = None
        return self._grounds.get(frame.bounds)

    def attribution(self, frame: Frame) -> str:
        if not self.base_map or self.ground_under(frame) is None:
            return ""
        # What is kept with a file is no credit for the layers that a front shows in its place.
        fits = isinstance(self.base_map, FileBaseMap) or not self.kept.base_map or self.settings.attribution
        typed = self.kept.texts.get("attribution", "") if fits else ""
        return " ".join((self.base_map.attribution or typed).split())


def without_folders(message: str) -> str:
    """
    >>> without_folders("/home/me/field work/A.saf has no H/V at F0/2.")
    'A.saf has no H/V at F0/2.'
    """
    return _FOLDER.sub("", message)
